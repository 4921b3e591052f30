"""The rules for a pause, on hand-made traces whose beats are given."""

import numpy as np
import pytest

from afib.beats.ecg import EcgBeats
from afib.beats.motion import MotionBeats
from afib.common import spans
from afib.dsp.filters import Filtered
from afib.findings import ecg_pauses, pauses, still_trace
from afib.findings.finding import Finding
from afib.recording import Beats, Recording

FS = 200
TIMES_S = np.arange(25 * FS) / FS
BEATS_S = np.array([*range(1, 11), *range(15, 25)], float)
PAUSE = Finding("pause", 10, 15, "No heartbeat for 5.0 s.")
CAVEAT = " Either the heart stood still or a lead was loose: the trace cannot tell which."
DOUBTFUL_PAUSE = PAUSE._replace(text=PAUSE.text + CAVEAT)


def make_pulses(centres_s, width_s=0.01, times_s=TIMES_S):
    return np.exp(-0.5 * ((times_s - np.reshape(centres_s, (-1, 1))) / width_s) ** 2).sum(axis=0)


def make_hum(amplitude=0.005, times_s=TIMES_S):
    """Stand in for noise, with a tone in the band of the QRS complex."""
    return amplitude * np.sin(2 * np.pi * 17 * times_s)


def trust_short_intervals(beats_s):
    return Beats(beats_s, np.diff(beats_s) < 2)


def find_ecg_pauses(
    *leads, beats_s=BEATS_S, assessed=None, main_lead=0, correlation=1.0, contrast=20.0, still=(), waves=()
):
    names = ("I", "II")[: len(leads)]
    ones = np.ones(len(beats_s))
    detected = EcgBeats(
        Filtered(leads[main_lead][None], FS, (names[main_lead],)), beats_s, contrast * ones, correlation * ones, ones
    )
    recording = Recording("test", "ecg", np.array(leads), names, fs=FS)
    return ecg_pauses.find_pauses(
        detected,
        assessed or trust_short_intervals(beats_s),
        recording,
        spans.from_pairs(still),
        spans.from_pairs(waves),
    )


def find_chest_pauses(channels, beats_s=BEATS_S, contrast=None):
    filtered = Filtered(np.array(channels), FS, ("acc_z", "gyro_x")[: len(channels)])
    contrast, unused = np.full(len(beats_s), 10.0) if contrast is None else contrast, np.empty(0)
    detected = MotionBeats(filtered, beats_s, unused, contrast, unused, unused, unused)
    return pauses.find_in_motion(detected, trust_short_intervals(beats_s))


@pytest.fixture
def trace():
    return make_pulses(BEATS_S) + make_hum()


@pytest.mark.parametrize(("rr_s", "count"), [(2.99, 0), (3, 1), (60, 1), (60.1, 0)])
def test_an_interval_of_three_to_sixty_seconds_may_be_a_pause(rr_s, count):
    findings = pauses.find_in_intervals(Beats.from_times(np.array([0, 1, 1 + rr_s])), np.array([True, True]))
    text = f"No heartbeat for {rr_s:.1f} s. This may be a pause or lost signal: intervals alone cannot tell."
    assert findings == [Finding("pause", 1, 1 + rr_s, text)] * count


def test_three_seconds_count_despite_rounding_but_not_in_a_marked_gap():
    beats = Beats.from_times(np.array([1.1, 4.1]))  # 2.9999999999999996 apart
    assert len(pauses.find_in_intervals(beats, np.array([True]))) == 1
    assert pauses.find_in_intervals(beats, np.array([False])) == []


@pytest.mark.parametrize(("rr_s", "count"), [(2.95, 0), (3, 1)])
def test_a_pause_in_an_ecg_lasts_three_seconds(rr_s, count):
    beats_s = np.array([*range(1, 11), *np.arange(10 + rr_s, 25)])
    assert len(find_ecg_pauses(make_pulses(beats_s) + make_hum(), beats_s=beats_s)) == count


@pytest.mark.parametrize(
    ("at_s", "width_s", "height", "is_pause"),
    [
        (12.5, 0.01, 0.32, True),
        (12.5, 0.01, 0.38, False),  # as steep as a small complex
        (12.5, 0.04, 0.65, True),
        (12.5, 0.04, 0.85, False),  # a broad escape beat: not steep, but tall
        (10.55, 0.01, 0.5, True),  # it belongs to the last beat
        (14.8, 0.01, 0.5, True),  # it belongs to the next
    ],
)
def test_a_wave_like_a_missed_beat_rules_a_pause_out(trace, at_s, width_s, height, is_pause):
    assert find_ecg_pauses(trace + height * make_pulses(at_s, width_s)) == ([PAUSE] if is_pause else [])


@pytest.mark.parametrize(("at_s", "span_s"), [(10.7, (10.7, 15)), (14.65, (10, 14.65))])
def test_a_wave_like_a_missed_beat_ends_a_pause(trace, at_s, span_s):
    (pause,) = find_ecg_pauses(trace + 0.5 * make_pulses(at_s))
    assert (pause.start_s, pause.end_s) == pytest.approx(span_s, abs=0.05)


@pytest.mark.parametrize(("drift", "expected"), [(1.25, [PAUSE]), (1.35, [])])
def test_a_baseline_that_swings_far_is_an_overloaded_amplifier_however_still(trace, drift, expected):
    assert find_ecg_pauses(trace + drift * make_pulses(12.5, 0.5), still=[(10.5, 14.75)]) == expected


def test_a_slow_drift_does_not_hide_a_long_pause():
    assert len(find_ecg_pauses(make_pulses(BEATS_S[:10]) + make_hum() + 0.2 * TIMES_S, beats_s=BEATS_S[:10])) == 1


@pytest.mark.parametrize(
    ("hum", "expected"),
    [(0, []), (0.0001, [DOUBTFUL_PAUSE]), (0.001, [PAUSE]), (0.065, [PAUSE]), (0.09, []), (np.nan, [])],
)
def test_a_very_quiet_lead_may_be_loose_and_a_flat_noisy_or_missing_one_shows_no_pause(trace, hum, expected):
    assert find_ecg_pauses(np.where(np.abs(TIMES_S - 12.5) < 2.2, make_hum(hum), trace)) == expected


@pytest.mark.parametrize(("level", "expected"), [(0, [DOUBTFUL_PAUSE]), (0.5, [])])
def test_a_baseline_rounded_to_one_value_may_be_a_pause_but_a_step_to_it_is_a_gap(trace, level, expected):
    rounded = np.where(np.abs(TIMES_S - 12.5) < 2.2, level, np.round(trace / 0.005) * 0.005)
    assert find_ecg_pauses(rounded) == expected
    assert find_ecg_pauses(rounded, trace + make_hum(2)) == []


@pytest.mark.parametrize(
    ("contrast", "waves", "start_s"), [(4, [], 10), (10, [], 11.5), (4, [(10.2, 11.5)], 11.5)], ids=str
)
def test_a_pause_reaches_across_artefact_but_not_an_escape_beat_or_ventricular_waves(trace, contrast, waves, start_s):
    beats_s = np.sort([*BEATS_S, 11.5])
    is_odd = beats_s == 11.5
    (pause,) = find_ecg_pauses(
        trace, beats_s=beats_s, correlation=~is_odd, contrast=np.where(is_odd, contrast, 20), waves=waves
    )
    assert (pause.start_s, pause.end_s, "Artefact covers 1.5 s" in pause.text) == (start_s, 15, start_s == 10)


def test_another_lead_shows_the_pause_where_the_main_one_is_noisy(trace):
    assert find_ecg_pauses(trace + make_hum(2), trace) == [PAUSE]


def test_a_pause_is_not_measured_against_artefacts(trace):
    assert find_ecg_pauses(trace, correlation=0.5) == []


def test_a_still_trace_joins_the_pause_that_it_overlaps(trace):
    assert find_ecg_pauses(trace, still=[(10.5, 14.75)]) == [PAUSE]
    assert find_ecg_pauses(trace, still=[(10.5, 18)]) == [Finding("pause", 10, 18, "No heartbeat for 8.0 s." + CAVEAT)]


def find_still(*leads, unit="mV", waves=()):
    traces = [Filtered(lead[None], FS, ("II",)) for lead in leads]
    return still_trace.find_still_spans(traces, {"II": unit}, spans.from_pairs(waves)).tolist()


@pytest.mark.parametrize(
    ("amplitude", "unit", "is_still"), [(0.02, "mV", True), (20, "µV", True), (2000, "µV", False), (0.02, "", False)]
)
def test_a_trace_without_beats_is_still_if_it_is_known_to_be_small(amplitude, unit, is_still):
    assert find_still(amplitude * np.sin(50 * TIMES_S), unit=unit) == [[0, 25]] * is_still


def test_a_trace_is_not_still_if_any_lead_shows_complexes_however_small():
    assert find_still(make_hum(), 0.01 * make_pulses(np.arange(25)) + make_hum(1e-4)) == []


@pytest.mark.parametrize(("height_mv", "count"), [(0.2, 1), (0.6, 2)])
def test_a_still_trace_carries_on_through_a_small_wave(height_mv, count):
    assert len(find_still(make_hum() + height_mv * make_pulses(12, 0.04))) == count


def test_a_missing_lead_is_neither_still_nor_in_the_way():
    missing = np.full(len(TIMES_S), np.nan)
    assert (find_still(missing), find_still(missing, make_hum())) == ([], [[0, 25]])


@pytest.mark.parametrize(("waves_end_s", "count"), [(20, 1), (21.5, 0)])
def test_four_seconds_of_stillness_after_ventricular_waves_need_no_unit(waves_end_s, count):
    trace = np.sin(25 * TIMES_S) * (waves_end_s > TIMES_S) + make_hum()
    assert find_still(trace, unit="", waves=[(0, waves_end_s)]) == [[20.25, 25]] * count


@pytest.mark.parametrize(("height", "expected"), [(0.66, [PAUSE]), (0.74, [])])
def test_another_lead_must_show_a_clear_beat_to_rule_a_pause_out(trace, height, expected):
    other_lead = 3 * (trace + height * make_pulses(12.5))
    assert find_ecg_pauses(trace, other_lead) == expected
    assert find_ecg_pauses(other_lead, trace, main_lead=1) == expected


def test_a_noisy_lead_has_no_say(trace):
    assert find_ecg_pauses(trace, trace + make_hum(2)) == [PAUSE]


@pytest.mark.parametrize(("trusted_from_s", "expected"), [(6, []), (7, [PAUSE]), (17, [PAUSE]), (18, [])])
def test_a_pause_needs_a_trusted_interval_within_three_seconds(trace, trusted_from_s, expected):
    assert find_ecg_pauses(trace, assessed=Beats(BEATS_S, BEATS_S[:-1] == trusted_from_s)) == expected


@pytest.mark.parametrize(("beats_s", "span_s"), [(BEATS_S[:10], (10, 25)), (BEATS_S[10:], (0, 15))])
def test_a_pause_at_either_end_of_an_ecg_may_be_a_loose_lead(beats_s, span_s):
    expected = Finding("pause", *span_s, "No heartbeat for 15.0 s." + CAVEAT)
    assert find_ecg_pauses(make_pulses(beats_s) + make_hum(), beats_s=beats_s) == [expected]


def test_a_missed_beat_is_compared_with_the_beats_nearby():
    beats_s = np.array([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 23, 24], float)
    trace = 4 * make_pulses(beats_s[:13]) + make_pulses([*beats_s[13:], 21]) + make_hum()
    assert find_ecg_pauses(trace, beats_s=beats_s) == []


def test_a_missed_beat_is_not_compared_with_those_before_the_electrodes_were_moved():
    times_s, beats_s = np.arange(87 * FS) / FS, np.array([*range(1, 9), 80, 81, 85, 86], float)
    trace = 4 * make_pulses(beats_s[:8], times_s=times_s) + make_pulses([*beats_s[8:], 83], times_s=times_s)
    trace[(times_s > 9) & (times_s < 79)] = np.nan
    assert find_ecg_pauses(trace + make_hum(times_s=times_s), beats_s=beats_s) == []


def test_an_ecg_without_beats_has_no_pause():
    assert find_ecg_pauses(make_hum(), beats_s=np.empty(0)) == []


@pytest.mark.parametrize(("height", "expected"), [(0.57, [PAUSE]), (0.63, [])])
def test_a_vibration_like_a_beat_rules_a_pause_of_the_chest_out(trace, height, expected):
    assert find_chest_pauses([trace + height * make_pulses(12.5)]) == expected


@pytest.mark.parametrize(("filler_contrast", "expected"), [(5.3, [PAUSE]), (5.7, [])])
def test_faint_detections_do_not_fill_a_pause_of_the_chest(trace, filler_contrast, expected):
    beats_s = np.arange(1.0, 25)
    assert find_chest_pauses([trace], beats_s, np.where(np.isin(beats_s, BEATS_S), 10, filler_contrast)) == expected


def test_a_beat_in_the_gyroscope_counts_whatever_its_unit(trace):
    gyroscope = 1e-3 * (trace + make_pulses(12.5))
    assert find_chest_pauses([trace, gyroscope]) == []


def test_a_phone_that_is_lifted_off_the_chest_shows_no_pause():
    assert find_chest_pauses([make_pulses(BEATS_S[:10]) + make_hum()], BEATS_S[:10]) == []


@pytest.mark.parametrize(
    ("beats_s", "neighbours_s", "excerpt_s"),
    [
        ([*range(80, 101), *range(105, 125)], [*range(92, 101), *range(105, 113)], (91, 113)),
        ([39.5, 40.5, 99, 100, 105, 164.5, 165.5], [40.5, 99, 100, 105, 164.5], (39.5, 165.5)),
        ([40, 99, 100, 105, 165], [99, 100, 105], (98, 106)),
        ([99, 100], [99, 100], (98, 106)),
    ],
)
def test_a_pause_is_cut_out_with_up_to_eight_beats_from_a_minute_on_each_side(beats_s, neighbours_s, excerpt_s):
    beats_s = np.array(beats_s, float)
    candidates = pauses.find_candidates(beats_s, trust_short_intervals(beats_s), (beats_s[0], 105), FS)
    (candidate,) = (candidate for candidate in candidates if candidate.start_s == 100)
    times_s = (np.arange(200 * FS) / FS)[candidate.excerpt]
    assert (times_s[0], times_s[-1] + 1 / FS) == pytest.approx(excerpt_s)
    assert times_s[0] + candidate.neighbours_s == pytest.approx(neighbours_s)
    assert times_s[candidate.silence][[0, -1]] == pytest.approx([100.65, 104.7 - 1 / FS])


def test_the_excerpt_of_an_early_pause_starts_with_the_recording():
    beats_s = np.array([0.5, 1.5, 6, 7])
    (candidate,) = pauses.find_candidates(beats_s, trust_short_intervals(beats_s), (0, 8), FS)
    assert (candidate.excerpt.start, candidate.neighbours_s.tolist()) == (0, beats_s.tolist())


def test_a_beat_at_the_very_end_falls_on_the_last_sample():
    assert pauses.to_samples(np.array([0.503, 0.999]), FS, FS).tolist() == [101, FS - 1]
