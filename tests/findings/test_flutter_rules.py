"""The rules for flutter, on hand-made traces and on windows whose margins are given."""

import numpy as np
import pytest

from afib.beats.ecg import EcgBeats
from afib.beats.leads import Leads
from afib.common import spans
from afib.dsp.filters import Filtered
from afib.findings import flutter
from afib.findings.finding import Finding
from afib.recording import Beats

FS = 200
TIMES_S = np.arange(10 * FS) / FS
BEATS_S = np.arange(0.1, 10, 0.8)
NO_SPANS = spans.from_pairs()


def make_leads(traces, beats_s=BEATS_S):
    filtered = tuple(Filtered(trace[None], FS, (f"V{number}",)) for number, trace in enumerate(traces, 1))
    ones = np.ones(len(beats_s))
    return Leads(filtered, EcgBeats(filtered[0], beats_s, ones, ones, ones))


def make_trace(period_s=0.2, amplitude=0.1, seed=0):
    complexes = np.exp(-0.5 * ((TIMES_S - BEATS_S[:, None]) / 0.01) ** 2).sum(axis=0)
    noise = np.random.default_rng(seed).normal(0, 0.003, len(TIMES_S))
    return complexes + amplitude * np.sin(2 * np.pi * TIMES_S / period_s) + noise


def search(traces, strips=((0, 10),), trusted=True, excluded_spans=NO_SPANS):
    beats = Beats(BEATS_S, np.full(len(BEATS_S) - 1, trusted))
    return flutter.search_atrial_waves(make_leads(traces), beats, spans.from_pairs(strips), excluded_spans)


def find(margins, periods_s=0.2, starts_s=None, best_leads=0, lead_count=1):
    count = len(margins)
    starts_s = 10.0 * np.arange(count) if starts_s is None else np.array(starts_s, float)
    waves = flutter.AtrialWaves(
        make_leads(np.zeros((lead_count, 1))),
        Beats.from_times(BEATS_S),
        np.column_stack((starts_s, starts_s + 10)),
        np.resize(best_leads, count),
        np.resize(periods_s, count),
        np.array(margins, float),
    )
    return flutter.find_flutter(waves)


def find_spans(*arguments, **options):
    return [(finding.start_s, finding.end_s) for finding in find(*arguments, **options)]


def compute_needed(rr_s, period_s, is_broad=False):
    beats = Beats.from_times(np.cumsum([0, *rr_s]))
    return flutter._compute_needed_correlation(
        beats, spans.from_pairs([(0, 100)]), np.array([is_broad]), np.array([period_s])
    )[0, 0]


@pytest.mark.parametrize("period_s", [0.2, 0.8 / 3])
def test_the_search_gives_the_period_and_the_clearest_lead(period_s):
    waves = search([make_trace(amplitude=0, seed=1), make_trace(period_s)])
    assert (waves.lead_index.tolist(), waves.period_s[0]) == ([1], pytest.approx(period_s, abs=0.002))
    assert 0.2 < waves.margin[0] < 0.5


def test_untrusted_and_excluded_time_is_not_searched():
    assert search([make_trace()], trusted=False).margin[0] < 0
    assert search([make_trace()], excluded_spans=spans.from_pairs([(0, 10)])).margin[0] < 0


@pytest.mark.parametrize("has_waves", [[True, False], [False, True]])
def test_each_window_is_searched_in_its_own_time(has_waves):
    trace = np.where(np.repeat(has_waves, 5 * FS), make_trace(), make_trace(amplitude=0))
    assert (search([trace], strips=[(0, 5), (5, 10)]).margin > 0).tolist() == has_waves


def test_atrial_waves_at_150_a_minute_are_too_slow_for_flutter():
    assert search([make_trace(period_s=0.4)]).margin[0] < 0


def test_a_short_strip_does_not_borrow_the_waves_after_it():
    trace = np.where(TIMES_S < 8.1, make_trace(amplitude=0), make_trace())
    assert search([trace], strips=[(0, 8)]).margin[0] < 0


@pytest.mark.parametrize(("lead_count", "leads_with_waves", "has_waves"), [(5, 1, True), (6, 1, False), (6, 2, True)])
def test_among_six_leads_two_must_show_the_waves(lead_count, leads_with_waves, has_waves):
    traces = [make_trace(amplitude=0.1)] * leads_with_waves + [np.zeros(len(TIMES_S))] * (lead_count - leads_with_waves)
    assert (search(traces).margin[0] > 0) == has_waves


def test_there_is_no_flutter_where_no_period_could_drive_the_pulse():
    beats_s = np.arange(0.1, 10, 0.28)
    waves = flutter.search_atrial_waves(
        make_leads([make_trace()], beats_s), Beats.from_times(beats_s), spans.from_pairs([(0, 10)]), NO_SPANS
    )
    assert waves.margin.tolist() == [-np.inf]


def test_every_window_of_a_long_recording_is_searched():
    waves = search([make_trace()], strips=[(0, 10)] * 258)
    assert waves.margin == pytest.approx(np.full(258, search([make_trace()]).margin[0]), abs=1e-4)


@pytest.mark.parametrize(
    ("strips", "windows"),
    [
        ([], []),
        ([(2, 10)], [[2, 10]]),
        ([(0, 11.5)], [[0, 10]]),
        ([(0, 12.5)], [[0, 10], [2.5, 12.5]]),
        ([(0, 25), (40, 50)], [[0, 10], [7.5, 17.5], [15, 25], [40, 50]]),
    ],
)
def test_windows_are_spread_evenly_over_each_strip(strips, windows):
    assert flutter._split_into_windows(spans.from_pairs(strips)).tolist() == windows


def test_each_qrs_complex_is_hidden():
    leads = make_leads([make_trace()])
    visible = flutter._mark_visible_samples(leads, Beats.from_times(BEATS_S), NO_SPANS)
    start_s, end_s = leads.qrs_bounds_s
    lags_s = TIMES_S[::2, None] - BEATS_S
    in_complex = ((lags_s >= start_s) & (lags_s < end_s)).any(axis=1)
    between_beats = (TIMES_S[::2] > BEATS_S[0]) & (TIMES_S[::2] < BEATS_S[-1])
    on_an_edge = (np.isclose(lags_s, start_s) | np.isclose(lags_s, end_s)).any(axis=1)
    assert np.array_equal(visible[~on_an_edge], (between_beats & ~in_complex)[~on_an_edge])


@pytest.mark.parametrize(
    ("waves_per_beat", "period_s", "needed"),
    [
        (1, 0.3, np.inf),
        (1.91, 0.2, np.inf),
        (1.93, 0.2, 0.53),
        (2.07, 0.23, 0.53),
        (2.09, 0.2, np.inf),
        (2, 0.235, 0.76),
        (2.87, 0.2, np.inf),
        (2.89, 0.2, 0.65),
        (3.11, 0.2, 0.65),
        (3.13, 0.2, np.inf),
        (3.84, 0.2, np.inf),
        (3.86, 0.2, 0.52),
        (5.14, 0.2, 0.52),
        (5.16, 0.2, np.inf),
        (6.45, 0.2, np.inf),
        (6.55, 0.2, 0.52),  # an escape rhythm, out of step with the waves
    ],
)
def test_a_steady_pulse_must_keep_step_with_the_waves(waves_per_beat, period_s, needed):
    assert compute_needed([waves_per_beat * period_s] * 10, period_s) == needed


@pytest.mark.parametrize(
    ("rr_s", "needed"),
    [
        ([0.5] * 4 + [0.472, 0.528] * 3, np.inf),
        ([0.5] * 4 + [0.468, 0.532] * 3, 0.4),
        ([0.5] * 6 + [0.4, 0.6] * 2, np.inf),
        ([0.5] * 5 + [0.4, 0.6] * 2, 0.4),
    ],
)
def test_an_uneven_pulse_allows_any_period(rr_s, needed):
    assert compute_needed(rr_s, 0.2) == needed


@pytest.mark.parametrize(
    ("rr_s", "period_s", "extra"),
    [([0.66], 0.22, 0.16), ([0.52], 0.26, 0.16), ([0.4], 0.2, 0), ([0.8], 0.2, 0), ([0.4, 0.6, 0.8], 0.2, 0)],
)
def test_broad_complexes_need_a_closer_likeness_where_t_and_p_waves_could_pass_for_flutter(rr_s, period_s, extra):
    assert compute_needed(rr_s * 9, period_s, is_broad=True) == pytest.approx(
        compute_needed(rr_s * 9, period_s) + extra
    )


def test_a_window_holds_only_its_own_trusted_intervals():
    beats = Beats(np.array([0, 1, 3, 6, 10, 15.0]), np.array([True, True, False, True, True]))
    rr_s = flutter._gather_intervals_s(beats, spans.from_pairs([(0.5, 11), (9, 16), (20, 30)]))
    np.testing.assert_allclose(rr_s, [[2, np.nan, 4], [5, np.nan, np.nan], [np.nan] * 3])


def test_a_finding_gives_the_median_rate_and_the_lead_that_is_most_often_clearest():
    text = "Regular atrial waves at about 285 a minute for 30 s"
    periods_s = [0.3, 0.2, 0.21, 0.212, 0.3]
    assert find([0, 1, 1, 1, 0], periods_s) == [Finding("flutter", 10, 40, f"{text}.")]
    (finding,) = find([0, 1, 1, 1, 0], periods_s, best_leads=[0, 0, 1, 1, 0], lead_count=2)
    assert finding.text == f"{text}, clearest in V2."


@pytest.mark.parametrize(
    ("margins", "starts_s", "expected"),
    [
        ([], [], []),
        ([0], [0], []),
        ([0.01], [0], [(0, 10)]),
        ([0, 1], [0, 9], [(0, 19)]),
        ([0, 1], [0, 10], []),  # from 20 s on, one window is not enough
        ([1, 1], [0, 20], [(0, 30)]),
        ([1, 1], [0, 21], []),  # too far apart
        ([1, 1, 0, 1, 1], [0, 10, 20, 30, 40], [(0, 50)]),
        ([1, 1, 0, 1, 1], [0, 10, 20, 31, 41], [(0, 20), (31, 51)]),
    ],
)
def test_neighbouring_windows_make_a_run(margins, starts_s, expected):
    assert find_spans(margins, starts_s=starts_s) == expected


@pytest.mark.parametrize(("period_s", "expected"), [(0.215, [(0, 20)]), (0.2175, []), (0.1825, [])])
def test_the_windows_of_a_run_agree_on_the_rate(period_s, expected):
    assert find_spans([1, 1], [0.2, period_s]) == expected


@pytest.mark.parametrize(
    ("margins", "count"),
    [
        ([0.01] * 2 + [0] * 5, 1),
        ([0.01] * 2 + [0] * 6, 0),
        ([0.01, 0.13, 0.13] + [0] * 5, 1),
        ([0.01, 0.12, 0.5] + [0] * 5, 0),
        ([0.01] * 9 + [0], 1),  # throughout
        ([0.01] * 8 + [0], 0),
    ],
)
def test_sporadic_waves_in_a_long_recording_must_be_clearer(margins, count):
    assert len(find(margins)) == count


def test_the_windows_beside_a_run_do_not_count_towards_it():
    assert find([0.5, 0.01, 0.2, 0.5, 0, 0, 0, 0], [0.3, 0.2, 0.2, 0.3]) == []
