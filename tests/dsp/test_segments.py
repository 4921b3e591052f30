import numpy as np

from afib.common import spans
from afib.dsp.segments import segment

FS = 200
T = np.arange(40 * FS) / FS


def test_segments_never_span_an_artefact():
    assert segment(len(T), FS, spans.of([(14, 15)]), 12.5).spans.tolist() == [
        [0, 12.5],
        [15, 27.5],
        [27.5, 40],
    ]


def test_segments_overlap_as_asked():
    assert segment(20 * FS, FS, spans.of(), 10, overlap=0.75).spans[:, 0].tolist() == [0, 2.5, 5, 7.5, 10]
