"""Beats from several leads together."""

from dataclasses import replace

import numpy as np
import pytest

import afib
from afib.beats.leads import Leads, merge_leads
from afib.common import spans
from afib.export import settings_file
from afib.export.report import to_html
from tests.ecg_signals import FS, as_lead, count_wrong_beats, draw_ecg, make_beats, simulate_ecg

SIMULATED_FS = 250
BEATS_S = np.arange(0.5, 40)
STRIPS = spans.from_pairs([(0, 20), (20, 40.01)])  # after resampling, the last strip can end a little past the trace


def make_lead(name, log_score=3.0, *, delay_s=0.0, gain=1.0, artefact_beats=(), gap_s=(0, 0)):
    """Return 40 s of a lead. Its total quality is `log_score` times its trusted time."""
    trace = gain * draw_ecg(BEATS_S + delay_s, 40)
    trace[round(gap_s[0] * FS) : round(gap_s[1] * FS)] = np.nan
    correlation = np.ones(len(BEATS_S))
    correlation[list(artefact_beats)] = 0.8
    contrast = np.expm1(log_score) / 1.9
    return make_beats(
        BEATS_S + delay_s, trace=trace, contrast=contrast, correlation=correlation, disturbance=1, name=name
    )


def merge(*beats_by_lead):
    return merge_leads(beats_by_lead, STRIPS, 4.0)


def test_a_single_lead_is_left_as_it_is():
    beats = make_lead("I", log_score=0)
    leads = merge(beats)
    assert (leads.names, leads.beats) == (("I",), beats)


@pytest.mark.parametrize(
    ("log_scores", "names"), [((3.84, 3, 4), "ACB"), ((3.76, 3, 4), "CAB"), ((2, 3.9, 4), "BCA"), ((0, 0, 0), "ABC")]
)
def test_the_first_lead_is_the_main_one_unless_another_is_clearly_better(log_scores, names):
    assert merge(*map(make_lead, "ABC", log_scores)).names == tuple(names)


def test_a_noisy_lead_neither_votes_nor_fills_a_gap():
    clear_lead = make_lead("II", gap_s=(10, 11))
    leads = merge(make_lead("I", log_score=1), clear_lead)
    assert (leads.names, leads.beats) == (("II", "I"), clear_lead)


@pytest.mark.parametrize(("artefact_beats", "is_replaced"), [((30,), False), ((30, 31), True)])
def test_another_lead_replaces_the_main_one_in_a_strip_where_it_is_much_more_trusted(artefact_beats, is_replaced):
    # Of the second strip's 19.5 s, 17.5 s or 16.5 s are trusted.
    main_lead = make_lead("I", 5, gain=3, artefact_beats=artefact_beats)
    other_lead = make_lead("II", gain=0.5, delay_s=0.04)
    other_lead.filtered.data[:] += 0.1
    leads = merge(main_lead, other_lead)
    expected = main_lead.filtered.data[0].copy()
    if is_replaced:
        expected[20 * FS :] += 0.1 * 3 / 0.5
    np.testing.assert_allclose(leads.beats.filtered.data[0], expected, atol=1e-3)
    assert (leads.beats.filtered is main_lead.filtered) != is_replaced
    assert leads.beats.times_s == pytest.approx(BEATS_S)


def test_a_short_gap_is_filled_from_the_best_lead_that_has_it():
    main_lead, second_lead, third_lead = (
        make_lead("I", 5, gap_s=(10, 11)),
        make_lead("II", 4, gap_s=(10.5, 11)),
        make_lead("III"),
    )
    second_lead.filtered.data[:] += 0.1
    third_lead.filtered.data[:] += 0.2
    expected = draw_ecg(BEATS_S, 40)
    expected[2000:2100] += 0.1
    expected[2100:2200] += 0.2
    np.testing.assert_allclose(merge(main_lead, third_lead, second_lead).beats.filtered.data[0], expected, atol=1e-6)
    assert np.isnan(main_lead.filtered.data).sum() == FS


def find_qrs_bounds(*slopes_by_lead):
    """Each lead's beats are flat but for steps, given by their time from the R peak."""
    traces = []
    for slopes in slopes_by_lead:
        steps = np.zeros(FS)
        for time_s, slope in slopes.items():
            steps[round((0.5 + time_s) * FS) + 1] = slope
        traces.append(as_lead(np.tile(np.cumsum(steps), 5)))
    return Leads(tuple(traces), make_beats(np.arange(0.5, 5))).qrs_bounds_s


@pytest.mark.parametrize(
    ("slopes_by_lead", "onset_s", "end_s"),
    [
        pytest.param([{-0.05: 0.32, 0: 2, 0.07: -0.32}], -0.05, 0.07, id="steep enough"),
        pytest.param([{-0.05: 0.28, 0: 2, 0.07: -0.28}], -0.03, 0.03, id="too flat, so the narrowest"),
        pytest.param([{-0.15: 1, 0: 2, 0.195: 1}], -0.1, 0.13, id="the widest"),
        pytest.param([{-0.155: 1, 0: 2, 0.2: 1}], -0.03, 0.03, id="P and T waves are not searched"),
        pytest.param([{-0.06: 0.22, 0: 2}, {-0.06: -0.22, 0.08: 1}], -0.06, 0.08, id="all leads together"),
    ],
)
def test_the_complex_lasts_while_the_leads_are_steep(slopes_by_lead, onset_s, end_s):
    assert find_qrs_bounds(*slopes_by_lead) == pytest.approx((onset_s - 0.015, end_s + 0.025))


def simulate_three_leads(**scenario):
    """One heart from three sides: as it is, smaller and upside down, and 24 ms later."""
    recording = simulate_ecg(**{"fs": SIMULATED_FS, "duration_s": 120, "rhythm": "af", "rate_bpm": 85} | scenario)
    x = recording.data[0]
    noise = np.random.default_rng(0).normal(0, [[0.002], [0.01], [0.02]], (3, len(x)))
    data = np.array([x, -0.6 * x, np.roll(x, 6)]) + noise
    return replace(recording, data=data, channels=("II", "V1", "V5"), units=("mV",) * 3)


def with_fault(recording, fault, *stretches):
    data, random = recording.data.copy(), np.random.default_rng(1)
    noise_sd = {"missing": np.nan, "flat": 0.0, "off": 1e-4, "noise": 1.0}[fault]
    for row, start_s, end_s in stretches:
        start, end = start_s * SIMULATED_FS, end_s * SIMULATED_FS
        data[row, start:end] = noise_sd * random.normal(size=end - start)
    return replace(recording, data=data)


def test_the_clearest_lead_is_chosen():
    recording = simulate_ecg()
    noise = np.random.default_rng(0).normal(0, 0.4, 9000)
    data = np.vstack((recording.data + noise, np.zeros(9000), recording.data))
    analysis = afib.analyze(replace(recording, data=data, channels=("I", "II", "III")))
    assert analysis.measurement.steps["filter"].channels == ("III",)


@pytest.mark.parametrize("fault", ["missing", "flat", "off", "noise"])
@pytest.mark.parametrize(("rhythm", "expected_rhythm"), [("af", "af"), ("sinus", "normal")])
def test_leads_that_fail_in_turn_cost_nothing(fault, rhythm, expected_rhythm):
    recording = with_fault(simulate_three_leads(rhythm=rhythm), fault, (0, 20, 45), (1, 35, 85), (2, 70, 115))
    analysis = afib.analyze(recording)
    assert (analysis.rhythm, analysis.findings) == (expected_rhythm, [])
    assert count_wrong_beats(analysis, tolerance_s=0.04) <= 1
    assert analysis.readable_share > 0.97


def test_spikes_in_one_lead_are_outvoted():
    recording = simulate_three_leads(rhythm="sinus", rate_bpm=55)
    beats_s, data = recording.reference.beats_s, recording.data.copy()
    for beat_s in beats_s[3:-3:3]:
        start = round(beat_s * SIMULATED_FS) - 15
        data[0, start + 130 : start + 160] += recording.data[0, start : start + 30]
    recording = replace(recording, data=data)
    assert count_wrong_beats(afib.analyze(recording, settings={"leads": "II"}), tolerance_s=0.04) > 20
    assert count_wrong_beats(afib.analyze(recording), tolerance_s=0.04) == 0


def test_the_chosen_leads_alone_are_used_and_stored():
    recording = with_fault(simulate_three_leads(), "noise", (1, 0, 120))
    assert afib.analyze(recording, settings={"leads": "v1"}).verdict == "unreadable"
    analysis = afib.analyze(recording, settings={"leads": "V5, V1"})
    assert (analysis.verdict, analysis.unfitted_settings) == ("af", [])
    assert analysis.beats_s == pytest.approx(afib.analyze(recording.select_channels(("V5",))).beats_s)
    assert b"V5, V1" in settings_file.SettingsFile.from_analysis(analysis).to_bytes()
    with pytest.raises(afib.AfibError, match=r"no lead .avf.*II, V1, V5"):
        afib.analyze(recording, settings={"leads": "II,aVF"})


def test_a_report_shows_a_lead_that_is_there():
    recording = with_fault(simulate_three_leads(), "missing", (0, 50, 70), (1, 0, 45), (2, 0, 45))
    report = to_html(afib.analyze(recording)).decode()
    assert "AF · V1 ·" in report or "AF · V5 ·" in report
