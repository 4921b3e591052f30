import numpy as np
import pytest

from afib.beats import quality
from afib.beats.motion import MotionBeats
from afib.common import spans
from afib.recording import Beats
from tests.ecg_signals import make_beats

TIMES_S = np.arange(1.0, 22)


def with_value(values, indices, value):
    """Return a value for each beat, with another at some."""
    values = np.full(len(TIMES_S), values, float)
    values[indices] = value
    return values


def with_interval(rr_s):
    """Return beat times whose interval 10 has this length."""
    return np.concatenate((TIMES_S[:11], TIMES_S[11:] + rr_s - 1))


def judge_motion(times_s=TIMES_S, contrast=10.0, runner_up=0.0, artefact_spans=()):
    contrast = np.full(len(times_s), contrast, float)
    runner_up = np.full(len(times_s[1:]), runner_up, float)
    motion_beats = MotionBeats(None, times_s, None, contrast, runner_up, None, None)
    return quality.judge_motion(motion_beats, spans.from_pairs(artefact_spans), 5.0)


def judge_ecg(times_s=TIMES_S, gaps=(), **measures):
    return quality.judge_ecg(make_beats(times_s, trace=np.zeros(1), **measures), spans.from_pairs(gaps), 5.0)


def list_untrusted(beat_quality):
    return np.flatnonzero(~beat_quality.beats.trusted).tolist()


@pytest.mark.parametrize("judge", [judge_motion, judge_ecg])
@pytest.mark.parametrize(("beat_count", "trusted"), [(0, []), (1, []), (2, [True])])
def test_an_interval_needs_two_beats(judge, beat_count, trusted):
    beat_quality = judge(TIMES_S[:beat_count])
    assert beat_quality.beats.times_s.tolist() == TIMES_S[:beat_count].tolist()
    assert beat_quality.beats.trusted.tolist() == trusted
    assert (len(beat_quality.scores), beat_quality.threshold) == (len(trusted), 5)


@pytest.mark.parametrize(
    ("contrast", "runner_up", "score", "is_trusted"),
    [(5, 0, 5, True), (4.9, 0, 4.9, False), (10, 7.9, 5.25, True), (10, 8.1, 4.75, False)],
)
def test_chest_beats_must_stand_out_from_noise_and_from_other_matches(contrast, runner_up, score, is_trusted):
    beat_quality = judge_motion(contrast=contrast, runner_up=runner_up)
    assert beat_quality.scores == pytest.approx(np.full(20, score))
    assert beat_quality.beats.trusted.tolist() == [is_trusted] * 20


@pytest.mark.parametrize(("contrast", "untrusted"), [(3, []), (2.9, [9, 10])])
def test_a_faint_chest_beat_among_clear_ones_costs_its_two_intervals(contrast, untrusted):
    assert list_untrusted(judge_motion(contrast=with_value(10, 10, contrast))) == untrusted


@pytest.mark.parametrize(
    ("judge", "rr_s", "untrusted"),
    [(judge_motion, 2.39, []), (judge_motion, 2.41, [10]), (judge_ecg, 4, []), (judge_ecg, 4.01, [10])],
)
def test_a_very_long_interval_is_not_trusted(judge, rr_s, untrusted):
    assert list_untrusted(judge(with_interval(rr_s))) == untrusted


@pytest.mark.parametrize(
    ("span_s", "untrusted"), [((5.4, 5.5), [4]), ((5, 6), [4]), ((4.9, 6.1), [3, 4, 5]), ((0, 1), [])]
)
def test_intervals_that_overlap_an_artefact_or_a_gap_are_not_trusted(span_s, untrusted):
    assert list_untrusted(judge_motion(artefact_spans=[span_s])) == untrusted
    assert list_untrusted(judge_ecg(gaps=[span_s])) == untrusted


def compute_local_medians(interval_values):
    mirrored = np.pad(interval_values, 4, "reflect")
    return np.array([np.median(mirrored[start : start + 9]) for start in range(len(interval_values))])


def average_neighbours(beat_values):
    return np.convolve(beat_values, [0.5, 0.5], "valid")


def test_a_chest_score_is_the_median_over_nine_intervals():
    random = np.random.default_rng(0)
    contrast, runner_up = random.uniform(4, 12, 21), random.uniform(2, 8, 20)
    local_contrast = compute_local_medians(average_neighbours(contrast))
    local_margin = compute_local_medians(average_neighbours(contrast) - runner_up)
    expected = np.minimum(local_contrast, 2.5 * local_margin)
    assert 0 < np.mean(expected == local_contrast) < 1
    assert judge_motion(contrast=contrast, runner_up=runner_up).scores == pytest.approx(expected)


def test_an_ecg_score_is_the_median_over_nine_intervals():
    random = np.random.default_rng(0)
    contrast, correlation = random.uniform(2, 12, 21), random.uniform(0.7, 1, 21)
    bonus = 3 * (compute_local_medians(average_neighbours(correlation)) - 0.7)
    expected = compute_local_medians(average_neighbours(contrast)) * (1 + bonus)
    assert judge_ecg(contrast=contrast, correlation=correlation).scores == pytest.approx(expected)


@pytest.mark.parametrize(
    ("contrast", "correlation", "score", "is_trusted"),
    [(5, 0.2, 5, True), (4.9, 0.7, 4.9, False), (3, 1, 5.7, True), (3, 0.9, 4.8, False)],
)
def test_identical_complexes_make_up_for_a_low_contrast(contrast, correlation, score, is_trusted):
    beat_quality = judge_ecg(contrast=contrast, correlation=correlation)
    assert beat_quality.scores == pytest.approx(np.full(20, score))
    assert beat_quality.beats.trusted.tolist() == [is_trusted] * 20


@pytest.mark.parametrize(
    ("correlation", "disturbance", "untrusted"),
    [(0.84, 0.31, [9, 10]), (0.84, 0.3, []), (0.85, 0.9, [])],
)
def test_an_atypical_beat_is_distrusted_only_in_a_disturbed_trace(correlation, disturbance, untrusted):
    beat_quality = judge_ecg(correlation=with_value(1, 10, correlation), disturbance=disturbance)
    assert list_untrusted(beat_quality) == untrusted


def test_only_the_beats_of_selected_intervals_are_kept():
    times_s = np.arange(8.0)
    beats = Beats(times_s, np.array([1, 1, 0, 1, 1, 1, 1], bool), np.arange(8) % 2, np.arange(8), np.arange(7) > 1)
    selection = quality.select_intervals(beats, np.array([0, 1, 1, 0, 0, 1, 0], bool))
    assert selection.times_s.tolist() == [1, 2, 3, 5, 6]
    assert selection.trusted.tolist() == [True, False, False, True]
    assert (selection.types.tolist(), selection.groups.tolist()) == ([1, 0, 1, 1, 0], [1, 2, 3, 5, 6])
    assert selection.is_quiet.tolist() == [False, True, False, True]


def test_a_selection_works_without_beat_shapes_and_without_intervals():
    beats = Beats.from_times(np.arange(3.0))
    selection = quality.select_intervals(beats, np.array([True, True]))
    assert (selection.times_s.tolist(), selection.types) == ([0, 1, 2], None)
    assert not len(quality.select_intervals(beats, np.array([False, False])).times_s)
    assert not len(quality.select_intervals(Beats.from_times(np.empty(0)), np.empty(0, bool)).times_s)
