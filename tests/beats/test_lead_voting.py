import numpy as np
import pytest

from afib.beats import lead_voting
from afib.beats.lead_voting import VotingLead, sample_beats, vote_on_beats
from tests.ecg_signals import FS, draw_ecg, draw_waves, make_beats

THRESHOLD = 4.0
BEATS_S = np.arange(1.0, 22)
WITH_EXTRA_BEAT_S = np.sort([*BEATS_S, 10.5])
WITH_SILENCE_S = np.concatenate((BEATS_S[:8], BEATS_S[12:]))  # no beat between 8 and 13 s


def find_contrast(weight):
    """Return the contrast that gives identical complexes this weight."""
    return THRESHOLD * np.exp(np.subtract(weight, 1)) / 1.9


def make_lead(times_s=BEATS_S, weight=2.0, **measures):
    return VotingLead(make_beats(times_s, contrast=find_contrast(weight), **measures), THRESHOLD)


def weigh(lead, *times_s, **options):
    return lead.compute_weights(np.array(times_s, float), **options)


def vote(*leads):
    return vote_on_beats(list(leads), leads[0].beats.filtered)


@pytest.mark.parametrize(("beat_count", "step"), [(199, 1), (200, 2), (1000, 6)])
def test_at_most_two_hundred_beats_are_sampled_evenly(beat_count, step):
    assert sample_beats(np.arange(beat_count)).tolist() == list(range(0, beat_count, step))


@pytest.mark.parametrize(("score", "weight"), [(3.9, 0), (4.001, 1), (8, 1 + np.log(2)), (100, 1 + np.log(5))])
def test_a_lead_gains_weight_with_its_quality_up_to_a_limit(score, weight):
    lead = VotingLead(make_beats(BEATS_S, contrast=score / 1.9), THRESHOLD)
    assert weigh(lead, 10.5) == pytest.approx([weight], abs=1e-3)


def test_the_total_quality_is_the_trusted_time_weighted_by_the_score():
    lead = VotingLead(make_beats(WITH_SILENCE_S * 0.9, contrast=10), THRESHOLD)
    assert lead.trusted_spans == pytest.approx(0.9 * np.array([[1, 8], [13, 21]]))
    assert lead.total_quality == pytest.approx(15 * 0.9 * np.log(20))


def test_a_lead_of_bare_spikes_has_no_say():
    lead = make_lead(trace=draw_waves(BEATS_S, 22))
    assert (lead.total_quality, len(lead.trusted_spans), weigh(lead, 10.5).tolist()) == (0, 0, [0])


def test_untrusted_intervals_lower_the_weight_around_them():
    lead = make_lead(correlation=np.where(BEATS_S == 10, 0.8, 1), disturbance=0.5)
    trusted_fractions = np.array([7, 6, 5, 5, 6, 7]) / 7
    assert weigh(lead, 5.5, 6.5, 7.5, 12.5, 13.5, 14.5) == pytest.approx(2 * trusted_fractions**2)


def test_a_noisy_interval_has_no_weight_even_beside_clear_ones():
    lead = make_lead(weight=np.where(BEATS_S < 10, 1.1, -5))
    assert weigh(lead, 8.5)[0] > 0
    assert weigh(lead, 9.5).tolist() == [0]


def test_a_lead_has_weight_from_just_before_its_first_beat_to_just_after_its_last():
    lead = make_lead()
    assert weigh(lead, 0.88, 0.9, 21.1, 21.12) == pytest.approx([0, 2, 2, 0])
    lead.delay_s = 0.05
    assert weigh(lead, 0.83, 0.85, 21.05, 21.07) == pytest.approx([0, 2, 2, 0])


def test_a_lead_has_no_weight_in_a_gap():
    trace = draw_ecg(BEATS_S, 22)
    trace[round(10.4 * FS) : round(10.6 * FS)] = np.nan
    assert weigh(make_lead(trace=trace), 10.3, 10.5) == pytest.approx([2 * (6 / 7) ** 2, 0])


@pytest.mark.parametrize(
    ("times_s", "correlation", "votes"),
    [(WITH_SILENCE_S, 0.85, 0), (WITH_SILENCE_S, 0.84, 2), (np.delete(BEATS_S, [8, 9, 10]), 1, 2)],
)
def test_a_silence_of_over_four_seconds_counts_only_against_an_atypical_beat(times_s, correlation, votes):
    assert make_lead(times_s).compute_votes_against(np.array([10.5]), np.array([correlation])) == pytest.approx([votes])


@pytest.mark.parametrize(("relative_amplitude", "votes"), [(0, 2), (0.5, 1.3), (1, 0.6), (3, 0.6)])
def test_a_lead_that_moves_at_a_missed_beat_objects_less(relative_amplitude, votes):
    trace = draw_ecg(BEATS_S, 22)
    qrs_amplitude = np.ptp(trace[FS - 16 : FS + 17])
    lead = make_lead(trace=3 * (trace + draw_waves([10.6], 22, amplitude=relative_amplitude * qrs_amplitude)))
    lead.delay_s = 0.12
    assert lead.qrs_amplitude == pytest.approx(3 * qrs_amplitude)
    assert lead.compute_votes_against(np.array([10.48]), np.ones(1)) == pytest.approx([votes], abs=1e-3)


@pytest.mark.parametrize(("shift_s", "delay_s"), [(0.14, 0.14), (-0.14, -0.14), (0.16, 0), (-0.16, 0)])
def test_the_delay_between_leads_is_measured_on_peaks_of_the_same_beat(shift_s, delay_s):
    lead = make_lead(np.sort([*(BEATS_S + shift_s), 10.5]))
    lead.measure_delay(make_lead())
    assert lead.delay_s == pytest.approx(delay_s)


@pytest.mark.parametrize(("opposing_weight", "is_accepted"), [(1.8, True), (1.9, False)])
@pytest.mark.parametrize(
    ("weight", "correlation", "disturbance", "opposing_trace_s"),
    [
        pytest.param(1.1, 0.85, 1, BEATS_S, id="a typical beat has the lead's whole weight"),
        pytest.param(2.2, 0.84, 0, BEATS_S, id="an atypical beat has half"),
        # Its two untrusted intervals leave (5/7)² of the weight, and the other lead, which moves there, keeps 0.3.
        pytest.param(2.6, 0.84, 1, WITH_EXTRA_BEAT_S, id="a possible artefact has a quarter"),
    ],
)
def test_a_beat_needs_six_votes_to_ten(
    weight, correlation, disturbance, opposing_trace_s, opposing_weight, is_accepted
):
    correlations = np.where(WITH_EXTRA_BEAT_S == 10.5, correlation, 1)
    lead = make_lead(WITH_EXTRA_BEAT_S, weight, correlation=correlations, disturbance=disturbance)
    opposing_lead = make_lead(weight=opposing_weight, trace=draw_ecg(opposing_trace_s, 22))
    assert vote(lead, opposing_lead).times_s.tolist() == (WITH_EXTRA_BEAT_S if is_accepted else BEATS_S).tolist()


def test_the_votes_of_several_leads_add_up():
    supporter, opponent = make_lead(WITH_EXTRA_BEAT_S, 1.2), make_lead(weight=2.5)
    assert 10.5 not in vote(opponent, supporter).times_s
    assert 10.5 in vote(opponent, supporter, supporter).times_s
    assert 10.5 not in vote(opponent, opponent, supporter, supporter).times_s


def test_two_peaks_of_one_lead_in_one_beat_are_one_vote():
    supporter = make_lead(np.sort([*BEATS_S, 10.5, 10.55]), 1.2)
    assert vote(make_lead(weight=2.5), supporter).times_s.tolist() == BEATS_S.tolist()


def test_where_no_lead_is_clear_only_the_main_leads_beats_stand():
    assert vote(make_lead(weight=0), make_lead(BEATS_S + 0.5, weight=0)).times_s.tolist() == BEATS_S.tolist()


@pytest.mark.parametrize(("other_weight", "winner"), [(1.95, 0), (1.98, 1)])
def test_the_main_lead_times_a_beat_unless_another_is_much_clearer(other_weight, winner):
    leads = make_lead(weight=1.5, disturbance=0.1), make_lead(BEATS_S - 0.02, other_weight, disturbance=0.2)
    beats, expected = vote(*leads), leads[winner].beats
    for measure in ("times_s", "contrast", "disturbance"):
        assert getattr(beats, measure) == pytest.approx(getattr(expected, measure))


def test_a_leads_delay_is_taken_off_its_beats():
    late_lead = make_lead(BEATS_S + 0.14, 2.5)
    late_lead.delay_s = 0.14
    assert vote(make_lead(weight=1.1), late_lead).times_s == pytest.approx(BEATS_S)


@pytest.mark.parametrize(("distance_s", "is_one_beat"), [(0.1, True), (0.12, False)])
def test_peaks_within_110_ms_pool_their_votes(distance_s, is_one_beat):
    supporters = [make_lead(np.sort([*BEATS_S, time_s]), 1.05) for time_s in (10.5, 10.5 + distance_s)]
    assert len(vote(make_lead(weight=2.5), *supporters).times_s) == (22 if is_one_beat else 21)


@pytest.mark.parametrize(
    ("distance_s", "weights", "extra_beats_s"),
    [(0.19, (2, 1.9), [10.45]), (0.19, (1.9, 2), [10.64]), (0.21, (2, 1.9), [10.45, 10.66])],
)
def test_of_two_beats_in_one_refractory_period_the_one_with_more_votes_stays(distance_s, weights, extra_beats_s):
    leads = [
        make_lead(np.sort([*BEATS_S, time_s]), weight)
        for time_s, weight in zip((10.45, 10.45 + distance_s), weights, strict=True)
    ]
    assert np.setdiff1d(vote(*leads).times_s, BEATS_S) == pytest.approx(extra_beats_s)


def test_beats_exactly_a_refractory_period_apart_both_stay():
    assert lead_voting._enforce_refractory_period(np.arange(2), np.array([0, 0.2]), np.ones(2)).tolist() == [0, 1]


def test_past_the_end_a_lead_is_judged_by_its_last_80_ms():
    trace = draw_ecg(BEATS_S, 22)[: round(21.5 * FS)]
    trace[-17] = 1
    assert make_lead(trace=trace)._measure_amplitudes(np.array([21.6])) == pytest.approx([1], abs=1e-3)
