"""All features of ECG strips: rhythm, atrial activity, beat shape and quality. None depends on the unit.

The docstrings give the shapes of arrays in strips, leads, beats, intervals and samples. A lag is a time from the
R peak, negative before it. A typical beat has its strip's usual shape, and an atypical one has another.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from afib.common.arrays import Floats
from afib.dsp.filters import Filtered
from afib.features import formula, rhythm, rhythm_formulas
from afib.features.ecg import (
    all_leads,
    atrial_residual,
    atypical_beats,
    beat_shape,
    ectopy,
    p_wave,
    premature_beats,
    qrs_bounds,
    quality,
    sinus_p_waves,
    typical_beats,
    underlying_rhythm,
)
from afib.features.ecg.all_leads import AllLeads
from afib.features.ecg.strips import Strips
from afib.features.ragged import keep_where
from afib.features.table import IRREGULARITY_GROUP


class _Family(NamedTuple):
    """Formulas, and how to get the object that they are applied to."""

    formulas: tuple[formula.Formula[Any], ...]
    make_source: Callable[[AllLeads], Any]


_FAMILIES = (
    _Family(premature_beats.FORMULAS, lambda leads: premature_beats.PrematureBeats(leads.main_strips)),
    _Family(atypical_beats.FORMULAS, lambda leads: atypical_beats.AtypicalBeats(leads.main_strips)),
    _Family(p_wave.FORMULAS, lambda leads: leads.atrial_activities[0].p_waves),
    _Family(atrial_residual.FORMULAS, lambda leads: leads.atrial_activities[0]),
    _Family(beat_shape.FORMULAS, lambda leads: beat_shape.BeatShape(leads.main_strips)),
    _Family(quality.FORMULAS, lambda leads: leads.main_strips),
    _Family(typical_beats.FORMULAS, lambda leads: typical_beats.TypicalRhythm(leads.main_strips)),
    _Family(all_leads.FORMULAS, lambda leads: leads),
    _Family(underlying_rhythm.FORMULAS, lambda leads: underlying_rhythm.UnderlyingRhythm(leads.main_strips)),
    _Family(sinus_p_waves.FORMULAS, sinus_p_waves.SinusPWaves),
    _Family(ectopy.FORMULAS, lambda leads: ectopy.Ectopy(leads.main_strips)),
    _Family(qrs_bounds.FORMULAS, lambda leads: qrs_bounds.QrsBounds(leads.main_strips, leads.other_leads)),
)
# An explanation has room for ten groups, so some of the rhythm's are merged into others.
_MERGED_GROUPS = {
    rhythm_formulas.STEADINESS_GROUP: IRREGULARITY_GROUP,
    rhythm_formulas.DISTRIBUTION_GROUP: IRREGULARITY_GROUP,
    rhythm_formulas.BREATHING_GROUP: rhythm_formulas.REPETITION_GROUP,
}
FEATURES = (
    *(replace(feature, group=_MERGED_GROUPS.get(feature.group, feature.group)) for feature in rhythm.WINDOW_FEATURES),
    *(feature for family in _FAMILIES for feature in formula.list_features(family.formulas)),
)


def compute_strip_features(strips: Strips, other_leads: Sequence[Filtered] = ()) -> Floats:
    """Return `FEATURES`, a row for each strip. The other leads add to the atrial activity and QRS width."""
    leads = AllLeads(strips, other_leads)
    rhythm_values = rhythm.compute_window_features(keep_where(strips.rr_s, strips.trusted), strips.options.rhythm)
    family_values = [formula.evaluate(family.formulas, family.make_source(leads)) for family in _FAMILIES]
    return np.hstack((rhythm_values, *family_values))
