"""Beats from several leads together."""

from dataclasses import replace

import numpy as np
import pytest

import afib
from afib.beats.matching import matched
from afib.export import settings_file
from afib.export.report import to_html
from afib.simulate import simulate

FS = 250


def three_leads(**scenario):
    """One heart from three sides: as it is, smaller and upside down, and 24 ms later."""
    one = simulate(**{"signal": "ecg", "fs": FS, "duration_s": 120, "rhythm": "af", "rate_bpm": 85} | scenario)
    x, random = one.data[0], np.random.default_rng(0)
    data = np.array([x, -0.6 * x, np.roll(x, 6)]) + random.normal(0, [[0.002], [0.01], [0.02]], (3, len(x)))
    return replace(one, data=data, channels=("II", "V1", "V5"), units=("mV",) * 3)


def spoilt(recording, fault, *stretches):
    data, random = recording.data.copy(), np.random.default_rng(1)
    for row, start_s, end_s in stretches:
        size = {"missing": np.nan, "flat": 0.0, "off": 1e-4, "noise": 1.0}[fault]
        data[row, start_s * FS : end_s * FS] = size * random.normal(size=(end_s - start_s) * FS)
    return replace(recording, data=data)


def wrong_beats(analysis):
    true_s = analysis.recording.reference.beats_s
    return len(true_s) + len(analysis.beats_s) - 2 * matched(analysis.beats_s, true_s, 0.04)


@pytest.mark.parametrize("fault", ["missing", "flat", "off", "noise"])
@pytest.mark.parametrize(("rhythm", "called"), [("af", "af"), ("sinus", "normal")])
def test_leads_that_fail_in_turn_cost_nothing(fault, rhythm, called):
    recording = spoilt(three_leads(rhythm=rhythm), fault, (0, 20, 45), (1, 35, 85), (2, 70, 115))
    analysis = afib.analyze(recording)
    assert (analysis.rhythm, analysis.findings) == (called, [])
    assert wrong_beats(analysis) <= 1
    assert analysis.readable_share > 0.97


def test_spikes_in_one_lead_are_outvoted():
    recording = three_leads(rhythm="sinus", rate_bpm=55)
    beats_s, data = recording.reference.beats_s, recording.data.copy()
    for at_s in beats_s[3:-3:3]:
        start = round(at_s * FS) - 15
        data[0, start + 130 : start + 160] += recording.data[0, start : start + 30]
    recording = replace(recording, data=data)
    assert wrong_beats(afib.analyze(recording, settings={"leads": "II"})) > 20
    assert wrong_beats(afib.analyze(recording)) == 0


def test_the_chosen_leads_alone_are_used_and_stored():
    recording = spoilt(three_leads(), "noise", (1, 0, 120))
    assert afib.analyze(recording, settings={"leads": "v1"}).verdict == "unreadable"
    chosen = afib.analyze(recording, settings={"leads": "V5, V1"})
    assert (chosen.verdict, chosen.unfitted_settings) == ("af", [])
    assert chosen.beats_s == pytest.approx(afib.analyze(recording.select(("V5",))).beats_s)
    assert b"V5, V1" in settings_file.Setup.of(chosen).to_bytes()
    with pytest.raises(afib.AfibError, match=r"no lead .avf.*II, V1, V5"):
        afib.analyze(recording, settings={"leads": "II,aVF"})


def test_a_report_shows_a_lead_that_is_there():
    report = to_html(afib.analyze(spoilt(three_leads(), "missing", (0, 50, 70), (1, 0, 45), (2, 0, 45)))).decode()
    assert "AF · V1 ·" in report or "AF · V5 ·" in report
