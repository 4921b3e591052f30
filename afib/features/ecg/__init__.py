"""All features of ECG strips: rhythm, atrial activity, beat shape and quality. None depends on the unit."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from afib.common.arrays import Floats
from afib.features import formula, rhythm
from afib.features.ecg import beat_shape, between_beats, early_beats, odd_beats, p_wave, quality
from afib.features.ecg.strips import Strips
from afib.features.ragged import only

_IRREGULAR = "Beat-to-beat irregularity"
# An explanation has room for ten groups, so some of the rhythm's are joined.
_REGROUPED = {
    "Steady stretches": _IRREGULAR,
    "Spread of intervals": _IRREGULAR,
    "Smooth waves (breathing)": "Repeating patterns",
}
# Each list of formulas, and what they are applied to.
_PARTS: tuple[tuple[tuple[formula.Formula[Any], ...], Callable[[Strips], Any]], ...] = (
    (early_beats.FORMULAS, early_beats.EarlyBeats),
    (odd_beats.FORMULAS, odd_beats.OddBeats),
    (p_wave.FORMULAS + between_beats.FORMULAS, between_beats.Atria),
    (beat_shape.FORMULAS, beat_shape.Shape),
    (quality.FORMULAS, lambda strips: strips),
)
FEATURES = (
    *(replace(feature, group=_REGROUPED.get(feature.group, feature.group)) for feature in rhythm.WINDOW_FEATURES),
    *(feature for formulas, _ in _PARTS for feature in formula.features(formulas)),
)


def describe(strips: Strips) -> Floats:
    """Return `FEATURES`, a row a strip."""
    parts = (formula.evaluate(formulas, source(strips)) for formulas, source in _PARTS)
    return np.hstack((rhythm.whole_rhythms(only(strips.rr_s, strips.trusted)), *parts))
