"""When an ECG can be judged, and how it is cut into strips."""

from dataclasses import replace

import numpy as np
import pytest

from afib.beats.leads import Leads
from afib.common import spans
from afib.recording import Beats
from afib.steps import ecg_beats
from afib.steps.ecg_beats import EcgSettings
from tests.ecg_signals import FS, as_lead, as_recording, draw_ecg, draw_waves, make_beats, simulate_ecg


@pytest.fixture
def measure(monkeypatch):
    """Measure a recording in which the detector finds exactly the given R peaks."""

    def measure_peaks(r_peaks, settings=None, *, main_lead=None, **edits):
        leads = Leads((main_lead or r_peaks.filtered,), r_peaks)
        monkeypatch.setattr(ecg_beats, "find_beats", lambda *_: leads)
        recording = as_recording(r_peaks.filtered.data[0])
        return ecg_beats.measure(recording.edited(**edits) if edits else recording, settings or EcgSettings())

    return measure_peaks


def make_sinus_beats(duration_s, *, gap_s=(0, 0), **measures):
    times_s = np.arange(0.5, duration_s)
    trace = draw_ecg(times_s, duration_s)
    trace[round(gap_s[0] * FS) : round(gap_s[1] * FS)] = np.nan
    return make_beats(times_s[~spans.contain(spans.from_pairs([gap_s]), times_s)], trace=trace, **measures)


def test_a_clear_ecg_gives_its_beats_and_its_rate(measure):
    measurement = measure(make_sinus_beats(20))
    assert (measurement.problem, measurement.findings, measurement.uncorrected_beats) == ("", (), None)
    assert measurement.beats.times_s == pytest.approx(np.arange(0.5, 20))
    assert measurement.heart_rate_bpm == pytest.approx(60)
    assert set(measurement.steps) == {"filter", "beats", "quality", "atrial_waves"}


def test_an_ecg_needs_eight_seconds(measure):
    assert measure(make_sinus_beats(8)).problem == ""
    too_short = measure(make_sinus_beats(7.9))
    assert (too_short.problem.split(",")[0], too_short.beats) == ("Too short: 7.9 s", None)
    assert measure(make_sinus_beats(30), range_s=(10, 17)).problem.startswith("Too short: 7.0 s")


def test_eight_seconds_must_hold_a_signal(measure):
    assert measure(make_sinus_beats(20, gap_s=(8, 20))).problem == ""
    assert "flat or missing for all but 8 s" in measure(make_sinus_beats(20, gap_s=(7.9, 20))).problem


@pytest.mark.parametrize(
    ("duration_s", "gap_s", "trusted_s", "is_readable"),
    [
        (29, (0, 0), 9, True),
        (31, (0, 0), 9, False),
        (40, (29, 40), 9, True),
        (100, (0, 0), 15, True),
        (100, (0, 0), 14, False),
    ],
)
def test_trusted_intervals_must_cover_three_tenths_or_15_s(measure, duration_s, gap_s, trusted_s, is_readable):
    r_peaks = make_sinus_beats(duration_s, gap_s=gap_s, disturbance=1)
    r_peaks.template_correlation[trusted_s + 1 :] = 0.8
    problem = measure(r_peaks).problem
    assert problem.split(":")[0] == ("" if is_readable else "The trace is too noisy")


@pytest.mark.parametrize(("long_rr_s", "is_scattered"), [(2.45, False), (2.55, True)])
def test_peaks_more_scattered_than_a_hearts_are_refused(measure, long_rr_s, is_scattered):
    problem = measure(make_beats(np.cumsum([0.5, long_rr_s] * 10))).problem
    assert "more scattered" in problem if is_scattered else problem == ""


def test_spikes_without_p_or_t_waves_are_refused(measure):
    times_s = np.arange(0.5, 20)
    assert "without the shape of a heartbeat" in measure(make_beats(times_s, trace=draw_waves(times_s, 20))).problem


def test_peaks_in_noise_are_no_beats_unless_the_threshold_is_lowered(measure):
    r_peaks = make_sinus_beats(30, contrast=np.repeat([2.2, 2.0], [20, 10]))  # scores of 4.18 and 3.8
    assert measure(r_peaks).beats.times_s == pytest.approx(r_peaks.times_s[:20])
    assert measure(r_peaks, EcgSettings(least_contrast=3.7)).beats.times_s == pytest.approx(r_peaks.times_s)
    assert "too noisy" in measure(r_peaks, EcgSettings(least_contrast=4.3)).problem


def test_an_edit_changes_the_beats_and_keeps_those_from_before_it(measure):
    measurement = measure(make_sinus_beats(20), removed_beats_s=(5.5,), excluded_s=((10, 12),))
    assert np.setdiff1d(measurement.uncorrected_beats.times_s, measurement.beats.times_s).tolist() == [5.5, 10.5, 11.5]
    assert measurement.beats.trusted_spans.tolist() == [[0.5, 9.5], [12.5, 19.5]]
    assert np.isnan(measurement.steps["filter"].data).sum() == 2 * FS


def test_the_filter_step_shows_the_main_lead_without_its_patches(measure):
    main_lead = as_lead(draw_ecg(np.arange(0.5, 10), 20))
    assert measure(make_sinus_beats(20), main_lead=main_lead).steps["filter"] is main_lead


def test_rate_and_pause_findings_are_reported():
    def find_kinds(times_s):
        noise = np.random.default_rng(0).normal(0, 0.005, 30 * FS)
        measurement = ecg_beats.measure(as_recording(draw_ecg(times_s, 30) + noise), EcgSettings())
        return [finding.kind for finding in measurement.findings]

    assert find_kinds(np.arange(0.5, 30, 1.5)) == ["slow"]
    assert find_kinds(np.delete(np.arange(0.5, 30, 0.8), [15, 16, 17, 18])) == ["pause"]


def test_flutter_is_reported_but_not_searched_for_in_fast_wide_beats(monkeypatch):
    recording = simulate_ecg(rhythm="flutter")
    findings = ecg_beats.measure(recording, EcgSettings()).findings
    assert [finding.kind for finding in findings] == ["flutter"]
    wide_fast = findings[0]._replace(kind="wide_fast", start_s=0, end_s=30)
    monkeypatch.setattr(ecg_beats.ecg_danger, "find_urgent", lambda *_: (wide_fast,))
    assert ecg_beats.measure(replace(recording), EcgSettings()).findings == (wide_fast,)


@pytest.mark.parametrize(("setting", "value", "frequency_hz"), [("low_hz", 3, 1), ("high_hz", 20, 30)])
def test_the_band_settings_reach_the_filter(setting, value, frequency_hz):
    recording = as_recording(np.sin(2 * np.pi * frequency_hz * np.arange(10 * FS) / FS))
    default_sd, narrow_sd = (
        ecg_beats.find_beats(recording, settings).beats.filtered.data.std()
        for settings in (EcgSettings(), EcgSettings(**{setting: value}))
    )
    assert narrow_sd < default_sd / 4


def list_strips(duration_s, gap_s=(0, 0), **edits):
    trace = np.zeros(round(duration_s * FS))
    trace[round(gap_s[0] * FS) : round(gap_s[1] * FS)] = np.nan
    return ecg_beats.split_into_strips(as_recording(trace).edited(**edits)).tolist()


@pytest.mark.parametrize(
    ("duration_s", "strips"),
    [
        (7.9, []),
        (8, [[0, 8]]),
        (65, [[0, 65]]),
        (66, [[0, 33], [33, 66]]),
        (89, [[0, 44.5], [44.5, 89]]),
        (90, [[0, 30], [30, 60], [60, 90]]),
    ],
)
def test_a_long_recording_is_cut_into_equal_strips_of_at_least_30_s(duration_s, strips):
    assert list_strips(duration_s) == strips


@pytest.mark.parametrize(
    ("gap_s", "strips"),
    [((20, 30), [[0, 60]]), ((20, 30.5), [[0, 20], [30.5, 60]]), ((7, 30), [[30, 60]]), ((0, 60), [])],
)
def test_a_strip_reaches_across_a_gap_of_up_to_ten_seconds(gap_s, strips):
    assert list_strips(60, gap_s) == strips


@pytest.mark.parametrize(
    ("excluded_s", "strips"),
    [
        ((25, 40), [[0, 25], [40, 60], [60, 90]]),
        ((40, 25), [[0, 25], [40, 60], [60, 90]]),
        ((30, 45), [[0, 30], [45, 60], [60, 90]]),
        ((45, 60), [[0, 30], [30, 45], [60, 90]]),
        ((35, 55), [[0, 30], [30, 60], [60, 90]]),
        ((5, 65), [[65, 90]]),
    ],
)
def test_an_excluded_stretch_shortens_the_strips_that_it_reaches_into(excluded_s, strips):
    assert list_strips(90, excluded_s=[excluded_s]) == strips


def test_strips_are_laid_over_the_chosen_range():
    assert list_strips(200, range_s=(100, 170)) == [[100, 135], [135, 170]]


def test_only_strips_with_enough_trusted_time_are_readable():
    beats = Beats(np.array([0.0, 5, 10, 14, 20, 26, 40]), np.array([1, 0, 1, 0, 1, 0], bool))
    strips = spans.from_pairs([(0, 10), (10, 20), (20, 30), (30, 40)])
    assert ecg_beats.select_readable_strips(strips, beats, 0.5).tolist() == [[20, 30]]
    assert ecg_beats.select_readable_strips(strips, beats, 0.45).tolist() == [[0, 10], [20, 30]]
