"""The types of the beats in `mitdb`, against its publishers' annotations, by the AAMI classes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from afib.common import spans
from afib.common.arrays import Floats
from afib.common.spans import Spans
from afib.lab import beat_classes, metrics
from afib.models.model import ScoreTable
from afib.recording import Reference

# Each type's class, and the classes that count neither for nor against it.
_SCORED_TYPES = {"ventricular": ("V", ["F"]), "supraventricular": ("S", [])}
_SAME_PERSON_AS_DS1 = "202"


class TypeCounts(NamedTuple):
    annotated: int
    detected: int
    false: int


def count_types(
    times_s: Floats, labels: NDArray[np.str_], reference: Reference, ventricular_flutter: Spans
) -> dict[str, TypeCounts]:
    """Count each type. A beat that was not detected is missed, and a detection that is no beat can be false."""
    is_scored = ~spans.contain(ventricular_flutter, times_s)
    classes = beat_classes.match_classes(times_s, reference, ventricular_flutter)[is_scored]
    annotated = beat_classes.list_classes(reference)[~spans.contain(ventricular_flutter, reference.beats_s)]
    counts = {}
    for label, (name, ignored) in _SCORED_TYPES.items():
        called = classes[labels[is_scored] == label]
        false_count = np.sum(~np.isin(called, [name, *ignored]))
        counts[label] = TypeCounts(int(np.sum(annotated == name)), int(np.sum(called == name)), int(false_count))
    return counts


def _name_group(record: str) -> str:
    if record in beat_classes.PACED_RECORDS:
        return "Paced"
    return "DS1, fitted on" if record in beat_classes.DS1 else "DS2, held out"


def _format_share(count: int, total: int) -> str:
    return f"{count / total:.1%} of {total:,}" if total else ""


def make_table(counts_by_record: dict[str, dict[str, TypeCounts]]) -> ScoreTable:
    rows = []
    for group in ("DS2, held out", "DS1, fitted on", "Paced"):
        records = [
            counts
            for record, counts in counts_by_record.items()
            if _name_group(record) == group and record != _SAME_PERSON_AS_DS1
        ]
        if records:
            row = [f"{group} ({len(records)})"]
            for label in _SCORED_TYPES:
                annotated, detected, false = np.sum([counts[label] for counts in records], axis=0)
                row += [_format_share(detected, annotated), _format_share(detected, detected + false)]
            rows.append(row)
    return metrics.make_table(
        "Beat types: `mitdb`",
        ["Records", "Ventricular: sensitivity", "PPV", "Supraventricular: sensitivity", "PPV"],
        rows,
        "The records are divided as by de Chazal et al. (2004), where their signals are at hand; 202 is left out, as "
        "it is of the same person as 201. Missed and extra beats count, ventricular flutter is left out, and a fusion "
        "beat may be called ventricular. Most of DS2's supraventricular beats are one person's, whose rhythm is "
        "described in the literature and was imitated in training. The R-peak detector was set on all the records. "
        "DS2's totals were seen once during design: their many false ventricular beats prompted the rule for "
        "intermittent bundle branch block.",
    )
