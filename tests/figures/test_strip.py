"""The close-up, the average beat, the spectra and the sound."""

import io
import wave
from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import find_peaks

import afib
from afib.export import sound
from afib.figures import strip
from afib.figures.spectra import Spectra, SpectraSettings
from afib.simulate import simulate

TWELVE_LEADS = ("I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6")


def simulate_ecg(**scenario):
    return simulate(**{"signal": "ecg", "fs": 250, "duration_s": 40} | scenario)


def get_lines(plot):
    return [trace for trace in plot.traces if trace["mode"] == "lines"]


def get_marked_times_s(plot, name):
    (trace,) = [trace for trace in plot.traces if trace["name"] == name]
    return [x + plot.row_s * int(-y / plot.row_height) for x, y in zip(trace["x"], trace["y"], strict=True)]


@pytest.mark.parametrize(("narrow", "rows"), [(False, 2), (True, 4)])
def test_an_ecg_wraps_into_rows_and_each_mark_keeps_its_time(narrow, rows):
    analysis = afib.analyze(simulate_ecg())
    plot = strip.draw_strip(analysis, (10, 20), strip.StripOptions(narrow=narrow))
    assert len(get_lines(plot)) == rows
    assert get_marked_times_s(plot, "Beat") == pytest.approx(
        analysis.beats_s[(analysis.beats_s >= 10) & (analysis.beats_s <= 20)]
    )
    px_per_mv = plot.layout["height"] / (rows * plot.row_height)
    assert px_per_mv > 50


def test_an_ecg_is_drawn_in_millivolts_and_the_grid_says_so():
    analysis = afib.analyze(simulate_ecg())
    plot = strip.draw_strip(analysis, (0, 5))
    assert np.ptp(get_lines(plot)[0]["y"]) == pytest.approx(np.ptp(analysis.recording.data[0, :1250]), rel=0.2)
    assert "0.5 mV" in plot.layout["xaxis"]["title"]["text"]


def test_twelve_leads_come_in_the_usual_layout():
    one_lead = simulate_ecg(duration_s=10)
    plot = strip.draw_strip(
        afib.analyze(replace(one_lead, data=np.tile(one_lead.data, (12, 1)), channels=TWELVE_LEADS)), (0, 10)
    )
    labels = [(label["text"], label["x"]) for label in plot.layout["annotations"]]
    assert labels[:5] == [("I", 0), ("aVR", 2.5), ("V1", 5), ("V4", 7.5), ("II", 0)]
    assert (len(labels), labels[-1][0], np.ptp(get_lines(plot)[-1]["x"])) == (13, "II", pytest.approx(10, abs=0.1))


def test_edits_stay_visible():
    recording = simulate_ecg()
    removed_s = afib.analyze(recording).beats_s[3]
    added_s = recording.reference.beats_s[5:7].mean()
    edited = recording.edited(removed_beats_s=[removed_s], added_beats_s=[added_s], excluded_s=[(7, 9)])
    plot = strip.draw_strip(afib.analyze(edited), (0, 10))
    assert get_marked_times_s(plot, "Removed") + get_marked_times_s(plot, "Added") == pytest.approx(
        [removed_s, added_s]
    )
    assert "Excluded" in [shape["name"] for shape in plot.layout["shapes"]]
    assert [np.isfinite(line["y"]).all() for line in get_lines(plot)] == [True, True]


def test_the_files_own_labels_are_written(data):
    plot = strip.draw_strip(afib.analyze(afib.read(data / "mitdb/201.hea")), (1785, 1795))
    labels = next(trace["text"] for trace in plot.traces if trace["name"] == "The file's labels")
    assert {"N (AFIB)", "j (NOD)"} <= set(labels)


@pytest.mark.parametrize("signal", ["mcg", "ecg"])
@pytest.mark.parametrize("scale", ["linear", "dB"])
def test_the_spectrum_has_its_lines_at_the_marked_multiples_of_the_rate(signal, scale):
    analysis = afib.analyze(simulate(signal=signal, fs=250, rate_bpm=75, irregularity=0, breathing=0))
    figure = Spectra(analysis, analysis.recording.channels[-1], (5, 15), SpectraSettings(scale=scale)).draw_spectrum()
    marked_hz, line = np.array([shape.x0 for shape in figure.layout.shapes]), figure.data[0]
    assert marked_hz[:3] == pytest.approx([1.25, 2.5, 3.75], abs=0.02)
    assert np.abs(marked_hz - line.x[np.argmax(line.y)]).min() < 0.06
    assert max(line.y) == pytest.approx(1 if scale == "linear" else 0)


@pytest.mark.parametrize("signal", ["mcg", "ecg", "rr"])
def test_the_sound_is_loud_at_each_beat(signal):
    analysis = afib.analyze(simulate(signal=signal, rhythm="af", fs=250))
    with wave.open(io.BytesIO(sound.to_wav(analysis, (10, 20)))) as file:
        samples = np.frombuffer(file.readframes(10**6), "<i2").astype(float)
    assert len(samples) == 10 * sound.AUDIO_RATE_HZ
    loudness = np.abs(samples).reshape(-1, 80).max(axis=1)
    loud_times_s = 10 + find_peaks(loudness, height=0.25 * loudness.max())[0] / 100
    beats_s = analysis.beats_s[(analysis.beats_s > 10.1) & (analysis.beats_s < 19.9)]
    assert np.abs(loud_times_s - beats_s[:, None]).min(axis=1).max() < 0.08
    assert np.median(loudness) < 0.1 * loudness.max()
