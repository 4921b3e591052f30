"""A reason's picture shows what the feature was computed from, and puts the value on the side that it speaks for."""

import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

import afib
from afib.features.intervals import compute_median_change
from afib.figures import reason_data
from afib.figures.plot import BLUE, ORANGE
from afib.figures.reasons import draw_reason
from afib.simulate import simulate
from afib.wording.reasons import Comparison, Quartiles, Reason


def read_points(picture, **attributes):
    """Return the points of the first path with these attributes."""
    paths = ElementTree.fromstring(picture).iter("path")
    path = next(path for path in paths if attributes.items() <= path.attrib.items())
    return np.array(re.findall(r"-?[\d.]+", path.get("d")), float).reshape(-1, 2)


def find_reason(analysis, evidence):
    return next(reason for reason in analysis.evidence if reason.evidence == evidence)


@pytest.mark.parametrize("direction", [1, -1])
def test_af_is_always_on_the_right_and_the_marker_is_at_the_value(direction):
    not_af, af = (Quartiles(*sorted(direction * np.array(usual))) for usual in ([10, 20, 30], [60, 70, 80]))

    def locate(value):
        comparison = Comparison("<b>", "ms", direction * value, not_af, af)
        picture = draw_reason(None, Reason("A fact", True, comparison=comparison))
        assert "<b>" not in picture
        return [read_points(picture, fill=colour)[:, 0].mean() for colour in (BLUE, ORANGE, "currentColor")]

    not_af_x, af_x, marker_x = locate(70)
    assert not_af_x < af_x == pytest.approx(marker_x, abs=0.2)
    not_af_x, af_x, marker_x = locate(1e6)
    assert not_af_x + 50 < af_x < marker_x < 288


@pytest.mark.parametrize("method", ["rr-episodes", "czabanski2020"])
def test_the_intervals_are_those_that_were_measured(method):
    analysis = afib.analyze(simulate(signal="rr", rhythm="paroxysmal", duration_s=300), method)
    changes_ms = np.abs(np.diff(reason_data.select_intervals_ms(analysis)))
    values = {
        feature.reason_key: value
        for feature, value in zip(analysis.explanation.features, analysis.explanation.values, strict=True)
    }
    if method == "czabanski2020":
        assert 100 * np.mean(changes_ms > 50) == pytest.approx(values["pnn50"])
    else:
        assert np.median(changes_ms) == pytest.approx(values["change"], rel=0.15)


@pytest.mark.parametrize("method", ["hurnanen2017", "lahdenoja2018", "tadi2019"])
def test_the_cycles_are_those_that_were_measured(method):
    analysis = afib.analyze(simulate(rhythm="af", duration_s=30), method)
    explanation = analysis.explanation
    values = explanation.values[["cycle_change" in feature.reason_key for feature in explanation.features]]
    reasons = [Reason("", True, evidence="cycles", signal_index=index) for index in range(len(values))]
    drawn = [compute_median_change(1000 * reason_data.select_cycles_s(analysis, reason)) for reason in reasons]
    assert drawn == pytest.approx(np.expm1(values) if method == "hurnanen2017" else values, abs=6)


@pytest.mark.parametrize("polarity", [1, -1])
def test_the_p_wave_is_drawn_in_its_window_the_way_up_that_it_was_recorded(polarity):
    recording = simulate(signal="ecg", fs=200, duration_s=20)
    analysis = afib.analyze(replace(recording, data=polarity * recording.data))
    picture = draw_reason(analysis, find_reason(analysis, "beat"))
    window = read_points(picture, **{"fill-opacity": "0.22"})
    x, y = read_points(picture, stroke=BLUE).T
    heights = window[:, 1].mean() - y[(x > window[:, 0].min()) & (x < window[:, 0].max())]
    assert (polarity * heights).max() > 10


def test_the_waves_between_the_beats_have_a_gap_for_each_qrs_complex():
    analysis = afib.analyze(simulate(signal="ecg", fs=200, duration_s=20, rate_bpm=60))
    picture = draw_reason(analysis, replace(find_reason(analysis, "beat"), evidence="atrial_waves"))
    (trace,) = (path for path in ElementTree.fromstring(picture).iter("path") if path.get("stroke") == BLUE)
    assert trace.get("d").count("M") in (4, 5)
