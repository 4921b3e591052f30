from dataclasses import replace

import numpy as np
import pytest

from afib.common import spans
from afib.dsp.segments import Segments, place_segments
from afib.recording import Beats
from afib.results.measurement import Measurement
from afib.simulate import simulate
from afib.steps import any_beats, quality_guard

FS = 100


def make_empty_segments(length_s=10, artefact_spans=(), low_quality_spans=()):
    return Segments(
        np.empty(0, int),
        round(length_s * FS),
        FS,
        spans.from_pairs(artefact_spans),
        spans.from_pairs(low_quality_spans),
    )


@pytest.mark.parametrize(
    ("beats", "starts_s"),
    [(Beats.from_times([3, 10, 16.9]), [0]), (Beats.from_times([3.1, 10, 30]), [10, 20]), (None, [])],
)
def test_trusted_beats_must_cover_70_percent_of_a_segment(monkeypatch, beats, starts_s):
    monkeypatch.setattr(any_beats, "measure", lambda recording: Measurement({}, beats=beats))
    segments = quality_guard.keep_trusted_segments(None, place_segments(30 * FS, FS, spans.from_pairs(), 10))
    assert segments.spans[:, 0].tolist() == starts_s
    assert segments.low_quality_spans[:, 0].tolist() == sorted({0, 10, 20} - set(starts_s))


@pytest.mark.parametrize(
    ("fault", "segments", "problem"),
    [
        (None, make_empty_segments(30.1), "Too short: 30.0 s, and one segment needs 30.1 s"),
        (None, make_empty_segments(30), "No stretch of 30 s"),
        (None, make_empty_segments(artefact_spans=[(0, 30)]), "No stretch of 10 s"),
        (None, make_empty_segments(low_quality_spans=[(0, 10)]), "No stretch of 10 s"),
        ("stuck axis", make_empty_segments(artefact_spans=[(0, 29)]), "This method needs an axis that has failed"),
        ("stuck axis", make_empty_segments(artefact_spans=[(0, 30)]), "This method needs an axis that has failed"),
        ("stuck axis", make_empty_segments(artefact_spans=[(0, 28.9)]), "No stretch of 10 s"),
        ("noise", make_empty_segments(low_quality_spans=[(0, 10)]), "No heartbeat stands clear"),
        ("noise", make_empty_segments(), "No stretch of 10 s"),
    ],
)
def test_the_cause_is_named_when_no_segment_is_left(fault, segments, problem):
    recording = simulate(duration_s=30)
    if fault == "stuck axis":
        recording.data[1] = 0
    elif fault == "noise":
        recording = replace(recording, data=np.random.default_rng(0).normal(0, 0.01, recording.data.shape))
    assert quality_guard.measure_without_segments(recording, {}, segments).problem.startswith(problem)


def test_a_chosen_range_must_hold_a_segment():
    recording = simulate(duration_s=30).edited(range_s=(16, 25))
    problem = quality_guard.measure_without_segments(recording, {}, make_empty_segments()).problem
    assert problem.startswith("Too short: 9.0 s")
