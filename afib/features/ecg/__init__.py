"""All features of ECG strips: rhythm, atrial activity, beat shape and quality. None depends on the unit."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from afib.common.arrays import Floats
from afib.dsp.filters import Filtered
from afib.features import formula, rhythm
from afib.features.ecg import all_leads, beat_shape, between_beats, early_beats, odd_beats, p_wave, quality, usual_beats
from afib.features.ecg.all_leads import AllLeads
from afib.features.ecg.strips import Strips
from afib.features.ragged import only

_IRREGULAR = "Beat-to-beat irregularity"
# An explanation has room for ten groups, so some of the rhythm's are joined.
_REGROUPED = {
    "Steady stretches": _IRREGULAR,
    "Spread of intervals": _IRREGULAR,
    "Smooth waves (breathing)": "Repeating patterns",
}
# Each list of formulas, and what they are applied to, given the strips of the main lead and all leads' atria.
_PARTS: tuple[tuple[tuple[formula.Formula[Any], ...], Callable[[Strips, AllLeads], Any]], ...] = (
    (early_beats.FORMULAS, lambda strips, _: early_beats.EarlyBeats(strips)),
    (odd_beats.FORMULAS, lambda strips, _: odd_beats.OddBeats(strips)),
    (p_wave.FORMULAS + between_beats.FORMULAS, lambda _, leads: leads.each[0]),
    (beat_shape.FORMULAS, lambda strips, _: beat_shape.Shape(strips)),
    (quality.FORMULAS, lambda strips, _: strips),
    (usual_beats.FORMULAS, lambda strips, _: usual_beats.UsualBeats(strips)),
    (all_leads.FORMULAS, lambda _, leads: leads),
)
FEATURES = (
    *(replace(feature, group=_REGROUPED.get(feature.group, feature.group)) for feature in rhythm.WINDOW_FEATURES),
    *(feature for formulas, _ in _PARTS for feature in formula.features(formulas)),
)


def describe(strips: Strips, others: Sequence[Filtered] = ()) -> Floats:
    """Return `FEATURES`, a row a strip. The `others` are further leads, which are searched for atrial activity."""
    leads = AllLeads([strips, *map(strips.in_lead, others)])
    parts = (formula.evaluate(formulas, source(strips, leads)) for formulas, source in _PARTS)
    return np.hstack((rhythm.whole_rhythms(only(strips.rr_s, strips.trusted)), *parts))
