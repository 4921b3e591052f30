"""Each beat's type as users see it, once the verdict is known."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from afib.common import spans
from afib.common.spans import Spans
from afib.findings import premature
from afib.findings.finding import Finding, select_spans
from afib.recording import Beats, BeatType

# The letter that marks a beat on a strip. A normal beat has none.
LETTERS = {"supraventricular": "S", "ventricular": "V", "paced": "P", "unknown": "?"}
_EDGE_TOLERANCE_S = 1e-6  # so that the beats at an episode's edges lie inside it, whatever the rounding


def join_af_and_flutter(episodes: Spans, findings: Iterable[Finding]) -> Spans:
    """Return the time in which the atria have no beat that another could come before."""
    return np.vstack((episodes, select_spans(findings, "flutter")))


def label_beats(beats: Beats, af_spans: Spans) -> NDArray[np.str_]:
    """Return the name of each beat's `BeatType`; or without shapes, "normal", "early" or "unknown".

    In AF an early beat of the usual shape is normal. Without shapes, a beat beside no trusted interval is unknown.
    A type that the reader gave stands, whatever the rhythm and the signal.
    """
    if not len(beats.times_s):
        return np.empty(0, str)
    labels = _name_types(beats, af_spans)
    return labels if beats.reader_labels is None else np.where(beats.has_reader_label(), beats.reader_labels, labels)


def _name_types(beats: Beats, af_spans: Spans) -> NDArray[np.str_]:
    if beats.types is None:
        is_early = np.insert(premature.mark_premature_beats(beats, af_spans)[0], 0, False)
        is_trusted = np.append(beats.trusted, False) | np.insert(beats.trusted, 0, False)
        return np.select([is_early, is_trusted], ["early", "normal"], "unknown")
    is_in_af = spans.contain(af_spans + np.array([-_EDGE_TOLERANCE_S, _EDGE_TOLERANCE_S]), beats.times_s)
    types = np.where(is_in_af & (beats.types == BeatType.SUPRAVENTRICULAR), BeatType.NORMAL, beats.types)
    return np.array([beat_type.name.lower() for beat_type in BeatType])[types]
