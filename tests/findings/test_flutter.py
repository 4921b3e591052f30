"""Flutter, from its atrial waves."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

import afib
from afib.common import samples
from afib.io import read_files
from afib.recording import Recording
from afib.simulate import simulate


def make_flutter_ecg(conduction, atrial_bpm=280, duration_s=30, amplitude_mv=0.1):
    """A saw-tooth, and a beat after every few teeth, as `conduction` says in turn."""
    times_s = np.arange(0, duration_s, 1 / 200)
    trace = amplitude_mv * signal.sawtooth(2 * np.pi * atrial_bpm / 60 * times_s, 0.3)
    trace += np.random.default_rng(0).normal(0, 0.008, len(trace))
    for beat_s in 0.05 + np.cumsum(np.resize(conduction, 3 * duration_s)) * 60 / atrial_bpm:
        near = slice(*np.searchsorted(times_s, (beat_s - 0.1, beat_s + 0.6)))
        for delay_s, width_s, height_mv in ((0, 0.01, 1.0), (0.028, 0.01, -0.25), (0.22, 0.05, 0.1)):
            trace[near] += height_mv * np.exp(-0.5 * ((times_s[near] - beat_s - delay_s) / width_s) ** 2)
    return Recording("flutter", "ecg", trace[None], ("II",), fs=200, simulated=True)


def list_atrial_rates(analysis):
    texts = [finding["text"] for finding in analysis.findings if finding["kind"] == "flutter"]
    return [int(re.search(r"about (\d+) a minute", text)[1]) for text in texts]


@pytest.mark.parametrize("duration_s", [10, 80])
@pytest.mark.parametrize("atrial_bpm", [240, 300])
@pytest.mark.parametrize("conduction", [[2], [3], [4], [2, 4, 3, 2, 2, 4, 4]])
def test_flutter_is_found_with_its_rate_steady_or_not(conduction, atrial_bpm, duration_s):
    analysis = afib.analyze(make_flutter_ecg(conduction, atrial_bpm, duration_s))
    assert list_atrial_rates(analysis) == [pytest.approx(atrial_bpm, abs=10)]
    assert "atrial flutter" in analysis.statement.headline
    assert (analysis.statement.tone, analysis.rhythm in ("other", "af")) == ("warning", True)


def test_the_sample_is_possible_flutter_and_has_its_picture():
    analysis = afib.analyze(read_files(samples.read_sample_files("ecg-flutter")))
    assert (analysis.verdict, analysis.rhythm, list_atrial_rates(analysis)) == (
        "not_af",
        "other",
        [pytest.approx(300, abs=5)],
    )
    assert analysis.statement.headline == "Possible atrial flutter"
    assert "clinician" in analysis.statement.advice
    assert not [reason for reason in analysis.reasons if "P wave" in reason]
    trace, ticks = afib.plot(analysis, "atrial_waves")[0].data[:2]
    assert np.nanmax(np.abs(trace.y)) < 0.5 * analysis.recording.data.max()
    assert np.diff(ticks.x) == pytest.approx(0.2, abs=0.005)


def test_the_lead_that_shows_it_is_named():
    with_waves, without_waves = make_flutter_ecg([4]), make_flutter_ecg([4], amplitude_mv=0)
    analysis = afib.analyze(
        replace(with_waves, data=np.vstack((without_waves.data, with_waves.data)), channels=("I", "aVF"))
    )
    assert "clearest in aVF" in analysis.findings[0]["text"]


@pytest.mark.parametrize("rhythm", ["sinus", "af", "bigeminy"])
@pytest.mark.parametrize("rate_bpm", [45, 75, 100, 115, 130, 150])
def test_other_rhythms_get_none(rhythm, rate_bpm):
    analysis = afib.analyze(simulate(signal="ecg", rhythm=rhythm, rate_bpm=rate_bpm, fs=250, duration_s=30))
    assert analysis.verdict != "unreadable"
    assert not list_atrial_rates(analysis)


def test_a_fast_tremor_is_not_flutter_at_half_its_rate():
    recording = simulate(signal="ecg", rhythm="sinus", rate_bpm=62, fs=250, duration_s=30)
    tremor = 0.1 * np.sin(2 * np.pi * 9.5 * np.arange(7500) / 250)
    analysis = afib.analyze(replace(recording, data=recording.data + tremor))
    assert "atrial_waves" in analysis.measurement.steps  # the search ran
    assert not list_atrial_rates(analysis)


@pytest.mark.parametrize(("record", "atrial_bpm"), [("JS00406", 280), ("JS00880", 220), ("JS01040", 230)])
def test_real_flutter(data, record, atrial_bpm):
    assert list_atrial_rates(afib.analyze(afib.read(data / "chapman" / f"{record}.hea"))) == [
        pytest.approx(atrial_bpm, abs=10)
    ]
