"""Atrial activity in all leads together, each counting by how well it shows it. One lead is a case of that."""

from collections.abc import Iterable, Sequence

import numpy as np
from scipy import ndimage

from afib.common.arrays import Floats
from afib.features.ecg import p_wave
from afib.features.ecg.between_beats import GROUP as F_GROUP
from afib.features.ecg.between_beats import Atria, against_p, main_hz
from afib.features.ecg.strips import Strips
from afib.features.formula import Formula
from afib.features.ragged import Sorted, at, highest, mean, median, only, place_of_highest

_USUAL_PR_S, _LONG_PR_S = (-0.26, -0.07), (-0.4, -0.2)
_SLOPE_S, _STEP = 0.03, 2
_FEWEST_SAMPLES = 4
_MOST_MISSING = 0.2  # of a strip


class AllLeads:
    """Arrays go by strip, then lead or beat. A lead that is missing from a strip is NaN."""

    def __init__(self, leads: Sequence[Strips]) -> None:
        self.there = there = np.column_stack([lead.missing < _MOST_MISSING for lead in leads])
        there[:, 0], strips = True, leads[0]
        for lead, present in zip(leads, there.T, strict=True):
            lead.x[~present] = strips.x[~present]  # measured in vain, but with numbers that do not overflow
        self.each = each = [Atria(lead) for lead in leads]
        self.own = self.of(median(a.likeness) for a in each)
        self.power = self.of(a.power.max(axis=1) / a.power.sum(axis=1) for a in each)
        scaled = ((lead.x / lead.template.size[:, None]).astype(np.float32) for lead in leads)
        slopes = [np.gradient(ndimage.uniform_filter1d(x, round(_SLOPE_S * strips.fs)), axis=1) for x in scaled]
        self.slopes = [np.where(there[:, [lead]], slope, 0) for lead, slope in enumerate(slopes)]
        self.usual_pr, self.long_pr = self._before(*_USUAL_PR_S), self._before(*_LONG_PR_S)
        self.likeness = p_wave.likeness(self.usual_pr, strips.usual)

    def of(self, values: Iterable[Floats]) -> Floats:
        """Lay a value of each lead side by side."""
        return only(np.array(list(values)).T, self.there)

    def _before(self, start_s: float, end_s: float) -> Floats:
        """Return each beat's slopes, lead after lead, in units of the lead's scatter, and without the last T wave."""
        strips, parts = self.each[0].strips, []
        for slope in self.slopes:
            waves = only(strips.around(slope, start_s, end_s)[..., ::_STEP], strips.usual[..., None])
            scatter = median(np.sqrt(mean((waves - median(waves.swapaxes(1, 2))[:, None]) ** 2)))
            parts.append(waves / (scatter[:, None, None] + 1e-30))
        lags_s = start_s + _STEP * np.arange(parts[0].shape[-1]) / strips.fs
        clear = p_wave.after_t_wave(strips.before_s, lags_s)
        clear[..., -_FEWEST_SAMPLES:] = True
        return np.concatenate([np.where(clear, part, 0) for part in parts], axis=-1)

    def where_best(self, values: Iterable[Floats], by: Floats) -> Floats:
        return at(self.of(values), place_of_highest(by))


def _twins(a: AllLeads) -> Floats:
    """Return how like its most alike fellow a beat's P window is. P waves of two or three shapes still find one."""
    waves = np.nan_to_num(a.usual_pr)
    unit = waves / np.maximum(np.linalg.norm(waves, axis=-1, keepdims=True), 1e-30)
    pairs = np.full(waves.shape[:2], -1.0)
    for lag in range(1, min(5, waves.shape[1])):
        likeness = (unit[:, lag:] * unit[:, :-lag]).sum(axis=-1)
        pairs[:, lag:] = np.maximum(pairs[:, lag:], likeness)
        pairs[:, :-lag] = np.maximum(pairs[:, :-lag], likeness)
    return 100 * median(only(pairs, a.each[0].strips.usual))


FORMULAS: tuple[Formula[AllLeads], ...] = (
    Formula("leads", "Leads", "Signal quality", "", lambda a: a.there.sum(axis=1)),
    Formula("leads_p", "P wave likeness, all leads", p_wave.GROUP, "%", lambda a: median(a.likeness)),
    Formula("leads_p_low", "P wave likeness, all leads, lower quartile", p_wave.GROUP, "%",
            lambda a: Sorted(a.likeness).quantile(0.25)),
    Formula("leads_p_high", "P wave likeness, all leads, upper quartile", p_wave.GROUP, "%",
            lambda a: Sorted(a.likeness).quantile(0.75)),
    Formula("leads_p_late", "P wave likeness, all leads, after long intervals", p_wave.GROUP, "%",
            lambda a: p_wave.after_long(a.likeness, a.each[0].strips)),
    Formula("leads_p_early", "Likeness of an earlier P wave, all leads", p_wave.GROUP, "%",
            lambda a: median(p_wave.likeness(a.long_pr, a.each[0].strips.usual))),
    Formula("leads_p_twins", "P wave likeness with the most alike neighbour", p_wave.GROUP, "%", _twins),
    Formula("leads_p_best", "P wave likeness in the best lead", p_wave.GROUP, "%", lambda a: highest(a.own)),
    Formula("leads_p_mean", "P wave likeness, mean of the leads", p_wave.GROUP, "%", lambda a: mean(a.own)),
    Formula("leads_p_height", "P wave size in the best lead", p_wave.GROUP, "%",
            lambda a: a.where_best((e.height + e.depth for e in a.each), a.own)),
    Formula("leads_f_peak", "Peak's share of the waves between beats, in the best lead", F_GROUP, "%",
            lambda a: 100 * highest(a.power)),
    Formula("leads_f_hz", "Their main frequency there", F_GROUP, "Hz",
            lambda a: a.where_best(map(main_hz, a.each), a.power)),
    Formula("leads_f_share", "Left over at 5–10 Hz, in the lead with most", F_GROUP, "%",
            lambda a: highest(a.of(e.shares[:, 2:4].sum(axis=1) for e in a.each))),
    Formula("leads_f_against_p", "Waves between beats against the P wave, mean of the leads", F_GROUP, "",
            lambda a: mean(a.of(map(against_p, a.each)))),
)  # fmt: skip
