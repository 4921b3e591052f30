"""The pictures of the steps, and their comparison with the defaults."""

import numpy as np
import pytest

import afib
from afib.features.table import AxisFeatures
from afib.figures import steps
from afib.figures.steps import beat_changes, filters
from afib.simulate import simulate

VIEW = (10.0, 20.0)
CHANGES = {
    "mcg-beats": ("mcg", {"low_hz": 12}),
    "hurnanen2017": ("mcg", {"high_hz": 30, "segment_s": 10}),
    "lahdenoja2018": ("mcg", {"high_hz": 30}),
    "tadi2019": ("mcg", {"envelope_s": 0.3}),
    "ecg-rhythm": ("ecg", {"high_hz": 20}),
    "rr-episodes": ("ecg", {"threshold": 0.4}),
    "mei2018": ("ecg", {"quality_guard": False}),
    "czabanski2020": ("ecg", {"half_window": 5}),
}


@pytest.fixture(scope="module")
def recordings():
    return {signal: simulate(signal=signal, rhythm="af", duration_s=45) for signal in ("mcg", "ecg")}


def list_names(plot):
    return [item["name"] for item in (*plot.traces, *plot.layout["shapes"]) if item["showlegend"]]


@pytest.mark.parametrize("method", CHANGES)
def test_every_step_names_the_default_only_when_there_is_one_to_compare(recordings, method):
    signal, settings = CHANGES[method]
    recording = recordings[signal]
    default_results = afib.analyze(recording, method).measurement.steps
    for step, result in afib.analyze(recording, method, settings).measurement.steps.items():
        default = default_results[step]
        if isinstance(result, AxisFeatures):  # the Features page draws it
            continue
        assert "Default" in str(list_names(steps.draw_plots(result, default, recording, VIEW)[0])), step
        assert "Default" not in str(list_names(steps.draw_plots(result, None, recording, VIEW)[0])), step


def test_a_filter_shows_the_default_behind_it_and_both_bands_over_the_spectrum(recordings):
    recording = recordings["mcg"]
    default, result = (
        afib.analyze(recording, "hurnanen2017", settings).measurement.steps["filter"]
        for settings in ({}, {"low_hz": 5})
    )
    behind = steps.draw_plots(result, default, recording, VIEW)[0].traces[0]
    assert behind["name"] == "Default"
    assert behind["y"] == pytest.approx(default.data[0, np.round(behind["x"] * default.fs).astype(int)], abs=1e-5)

    spectrum = filters.draw_spectrum(result, default, recording, VIEW)
    filters.mark_band(spectrum, (5, 45), (1, 45))
    assert {"Band 5–45 Hz", "Default band 1–45 Hz"} <= set(list_names(spectrum))
    decibels = {trace["name"]: np.interp([3, 15], trace["x"], trace["y"]) for trace in spectrum.traces}
    assert decibels["Default"] == pytest.approx(decibels["Raw"], abs=2)
    assert decibels["After"][0] < decibels["Raw"][0] - 20
    assert decibels["After"][1] == pytest.approx(decibels["Raw"][1], abs=2)


@pytest.mark.parametrize("shift_s", [0, 0.3, -0.3])
@pytest.mark.parametrize("extra_s", [[7.1], [7.1, 8.5, 9.5]])
def test_beats_are_paired_one_to_one_whatever_their_common_shift(shift_s, extra_s):
    default_s = np.arange(20.0)
    times_s = np.sort(np.append(np.delete(default_s, [3, 12]), extra_s)) + shift_s
    changes = beat_changes.compare("detected", times_s, default_s)
    assert changes.gained_s == pytest.approx(np.add(extra_s, shift_s))
    assert changes.lost_s.tolist() == [3, 12]


def test_a_stricter_quality_loses_trusted_beats_and_no_detected_ones():
    recording = simulate(duration_s=45, noise=5)
    default = afib.analyze(recording).measurement
    strictest = afib.analyze(recording).settings.specs()["least_contrast"].limits[1]
    strict = afib.analyze(recording, settings={"least_contrast": strictest}).measurement
    assert beat_changes.find_changes("filter", strict, default).summary.startswith("The same beats are detected")
    changes = beat_changes.find_changes("quality", strict, default)
    (plot,) = steps.draw_plots(strict.steps["quality"], default.steps["quality"], recording, VIEW)
    changes.mark(plot)
    (marks,) = (trace for trace in plot.to_figure().data if trace.name.startswith("Beat "))
    assert marks.name == "Beat lost"
    assert list(marks.x) == list(changes.lost_s)
