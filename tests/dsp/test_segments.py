import numpy as np

from afib.common import spans
from afib.dsp.segments import place_segments

FS = 200


def test_segments_never_span_an_artefact():
    segments = place_segments(40 * FS, FS, spans.from_pairs([(14.5, 15), (14, 14.6)]), 12.5)
    assert segments.spans.tolist() == [[0, 12.5], [15, 27.5], [27.5, 40]]
    assert segments.artefact_spans.tolist() == [[14, 15]]


def test_segments_overlap_as_asked():
    segments = place_segments(20 * FS, FS, spans.from_pairs(), 10, overlap=0.75)
    assert segments.spans[:, 0].tolist() == [0, 2.5, 5, 7.5, 10]


def test_segments_advance_by_at_least_a_sample():
    segments = place_segments(4, 1, spans.from_pairs(), 2, overlap=0.99)
    assert segments.cut(np.arange(4)).tolist() == [[0, 1], [1, 2], [2, 3]]


def test_a_stretch_one_sample_too_short_gives_no_segment():
    segments = place_segments(10 * FS - 1, FS, spans.from_pairs(), 10)
    assert len(segments) == 0
    assert segments.cut(np.zeros((3, 10 * FS - 1))).shape == (3, 0, 10 * FS)
