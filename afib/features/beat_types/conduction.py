"""Tell a second shape of conducted beats, as in intermittent bundle branch block, from a ventricular rhythm."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from afib.beats.shape_groups import WeightedLeads
from afib.common.arrays import Floats, Ints, Mask, safe_divide

_MAX_AVERAGED_BEATS = 100  # enough for a median beat; more would only take longer


@dataclass(frozen=True)
class ConductionParameters:
    """When a group of beats comes from the atria. Times are from the centre of a complex."""

    # At least this fraction of its beats follow a beat of about the same shape. Origin: chosen by hand, not tuned.
    min_sustained_fraction: float = 0.6
    # And at least this many. Origin: chosen by hand, not tuned.
    min_sustained_beats: int = 3
    # The window of the usual beat's P wave. It ends early, to leave out the start of the complex. Origin: physiology.
    p_wave_s: tuple[float, float] = (-0.26, -0.08)
    # How much earlier and later that wave may lie in the group, since a broad complex has a late centre.
    # Origin: physiology.
    p_shifts_s: tuple[float, float] = (-0.08, 0.04)
    # The similarity, in shape and size, that the group's P wave must exceed.
    # Origin: chosen by hand, not tuned.
    min_p_similarity: float = 0.75
    # The group's median interval must be over this, or a T wave could pass for that P wave. Origin: physiology.
    min_rr_s: float = 0.5
    # A group of this many beats needs no P wave if it is slow: it is far more often a change of conduction or of
    # posture than a ventricular rhythm. Origin: chosen by hand, not tuned.
    min_lasting_beats: int = 150
    # It is slow if its median interval is over this. Origin: the usual limit of tachycardia, 100 bpm.
    min_lasting_rr_s: float = 0.6


CONDUCTION = ConductionParameters()


def _cut_median_wave(leads: WeightedLeads, centres: Ints, window_s: tuple[float, float]) -> Floats:
    return np.asarray(np.median(leads.cut(centres[:: len(centres) // _MAX_AVERAGED_BEATS + 1], window_s), axis=0))


def remove_trend(waves: Floats) -> Floats:
    """Subtract the straight line that fits each wave best, along the last axis."""
    ramp = np.linspace(-1, 1, waves.shape[-1], dtype=waves.dtype)
    return waves - waves.mean(axis=-1, keepdims=True) - (waves @ ramp / (ramp @ ramp))[..., None] * ramp


def compare_p_waves(leads: WeightedLeads, usual_centres: Ints, centres: Ints) -> float:
    """Return the similarity of two sets of beats' median P waves, at the best shift: 1 if they are the same."""
    (start_s, end_s), (earlier_s, later_s) = CONDUCTION.p_wave_s, CONDUCTION.p_shifts_s
    usual = remove_trend(_cut_median_wave(leads, usual_centres, (start_s, end_s)))[:, None]
    searched = _cut_median_wave(leads, centres, (start_s + earlier_s, end_s + later_s))
    shifted = remove_trend(sliding_window_view(searched, usual.shape[2], axis=1))
    energies = (shifted**2).sum(axis=(0, 2)) + (usual**2).sum()
    return float(safe_divide(2 * (shifted * usual).sum(axis=(0, 2)), energies).max())


def is_conducted(
    leads: WeightedLeads, centres: Ints, is_in_usual_group: Mask, is_member: Mask, follows_alike: Mask
) -> bool:
    """Tell whether a group's beats follow one another, and either have the usual P wave or are slow and lasting."""
    sustained = np.flatnonzero(is_member[1:] & follows_alike[1:]) + 1
    if len(sustained) < max(CONDUCTION.min_sustained_beats, CONDUCTION.min_sustained_fraction * is_member.sum()):
        return False
    rr_s = np.median(centres[sustained] - centres[sustained - 1]) / leads.fs
    if len(sustained) >= CONDUCTION.min_lasting_beats and rr_s > CONDUCTION.min_lasting_rr_s:
        return True
    if rr_s <= CONDUCTION.min_rr_s or not is_in_usual_group.any():
        return False
    return compare_p_waves(leads, centres[is_in_usual_group], centres[sustained]) > CONDUCTION.min_p_similarity
