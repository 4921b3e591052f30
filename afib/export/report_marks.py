"""What the report's pictures mark. The reader's marks differ from the model's in words as well as in colour."""

from typing import NamedTuple

import numpy as np

from afib.analysis import Analysis
from afib.common import spans
from afib.common.spans import Span, Spans
from afib.figures.plot import GREEN, GREY, ORANGE, PURPLE, is_in_view
from afib.findings.beat_labels import LETTERS

READER_COLOUR = PURPLE
MARKED_LABEL = "AF marked by the reader"
MARKED_HATCH = "////"
_READER_LETTERS = LETTERS | {"normal": "N", "early": "E"}


class BeatMark(NamedTuple):
    time_s: float
    label: str
    colour: str


class Stretches(NamedTuple):
    """`hatch` is Matplotlib's pattern, which only the reader's stretches have."""

    label: str
    spans: Spans
    colour: str
    hatch: str = ""


def list_beats(analysis: Analysis, view: Span) -> list[BeatMark]:
    """Return the beats in view, with the reader's signs: "*" for a type that was set, "+" added and "×" removed."""
    recording, marks = analysis.recording, []
    is_added = analysis.is_added_by_reader
    for index in np.flatnonzero(is_in_view(analysis.beats_s, view)):
        beat_type, is_typed = analysis.beat_labels[index], analysis.is_typed_by_reader[index]
        label = LETTERS.get(beat_type, "") if recording.signal == "ecg" else ""
        if is_typed:
            label = f"{_READER_LETTERS[beat_type]}*"
        if is_added[index]:
            label = f"+{label}"
        marks.append(BeatMark(analysis.beats_s[index], label, READER_COLOUR if is_typed or is_added[index] else GREEN))
    removed_s = np.array(recording.edits.removed_beats_s)
    return marks + [BeatMark(time_s, "×", READER_COLOUR) for time_s in removed_s[is_in_view(removed_s, view)]]


def list_stretches(analysis: Analysis, view: Span) -> list[Stretches]:
    """Return the model's AF and each kind of the reader's stretches, cut to the view. An absent kind is left out."""
    kinds = (
        Stretches("AF by the model", analysis.model_episodes, ORANGE),
        Stretches(MARKED_LABEL, analysis.marked_episodes, READER_COLOUR, MARKED_HATCH),
        Stretches("AF rejected by the reader", analysis.rejected_episodes, GREY, "xxxx"),
        Stretches("Excluded by the reader", analysis.recording.edits.excluded_spans, GREY, "...."),
    )
    in_view = [kind._replace(spans=spans.intersect(kind.spans, spans.from_pairs([view]))) for kind in kinds]
    return [kind for kind in in_view if len(kind.spans)]
