"""Find second-degree block, in which the beats between two dropped ones look early but come at the sinus rate."""

from dataclasses import dataclass

import numpy as np

from afib.beats.shape_groups import WeightedLeads
from afib.common.arrays import Floats, Ints, Mask
from afib.dsp import rank_filters
from afib.features.beat_types.conduction import remove_trend

_MAX_AVERAGED_BEATS = 100  # enough for a median P wave; more would only take longer
_TRIED_CYCLES = 40  # so that the blocked P wave is looked for about every 10 ms


@dataclass(frozen=True)
class BlockParameters:
    """Where P waves are looked for, and how closely they must match the sinus one."""

    # An interval may hold a blocked P wave if it is this multiple of one beside it. Origin: chosen by hand, not tuned.
    min_pause_ratio: float = 1.25
    # The length of a P wave. Origin: physiology.
    p_wave_s: float = 0.12
    # After a pause, the middle of the P wave lies this long before that of the complex. Origin: physiology.
    p_lead_s: tuple[float, float] = (0.12, 0.3)
    # Before the later beats, Wenckebach's type adds a delay in this range. Origin: physiology.
    added_delay_s: tuple[float, float] = (-0.02, 0.28)
    # A P wave is looked for in steps of this. Origin: numerical, for speed.
    step_s: float = 0.01
    # The sinus cycle is this fraction of a pause: a half, or more if the delay had grown. Origin: physiology.
    cycle_to_pause: tuple[float, float] = (0.46, 0.7)
    # The intervals between pauses are this multiple of the sinus cycle. Origin: physiology.
    rr_to_cycle: tuple[float, float] = (0.88, 1.35)
    # A wave is the sinus P wave if their difference has less than this fraction of its energy.
    # Origin: set on the DS1 records of `mitdb`, and on block made from the development people of `cinc2017`.
    max_mismatch: float = 0.8
    # The same, for the blocked P wave beside a single short interval.
    # Origin: set on the DS1 records of `mitdb`, and on block made from the development people of `cinc2017`.
    max_single_mismatch: float = 0.4
    # After a shorter interval, a beat is more likely ectopic, and its P wave lies on the T wave.
    # Origin: set on the DS1 records of `mitdb`, and the development people of `svdb`.
    min_rr_s: float = 0.55
    # The mismatch of a blocked P wave is the median over this many pauses. Origin: chosen by hand, not tuned.
    median_pauses: int = 5


BLOCK = BlockParameters()


def _cut_p_waves(leads: WeightedLeads, centres: Ints, leads_s: Floats) -> Floats:
    """Return the waves that lie these times before each centre, by beat, time, lead and sample."""
    samples = np.maximum(centres[:, None] - np.round(leads_s * leads.fs).astype(int), 0)
    waves = remove_trend(leads.cut(samples.ravel(), (-BLOCK.p_wave_s / 2, BLOCK.p_wave_s / 2)))
    return waves.reshape(*samples.shape, *waves.shape[1:])


def _find_sinus_p_wave(leads: WeightedLeads, centres: Ints) -> tuple[Floats, float]:
    """Return the median P wave of the beats, and how long before the complex it lies."""
    leads_s = np.arange(*BLOCK.p_lead_s, BLOCK.step_s)
    waves = np.median(_cut_p_waves(leads, centres[:: len(centres) // _MAX_AVERAGED_BEATS + 1], leads_s), axis=0)
    largest = np.square(waves).sum(axis=(1, 2)).argmax()
    return waves[largest], float(leads_s[largest])


def _measure_mismatch(waves: Floats, p_wave: Floats) -> Floats:
    energies = np.square(waves - p_wave).sum(axis=(2, 3))
    return np.asarray(energies / max(np.square(p_wave).sum(), np.finfo(np.float32).tiny))


def _fits_cycle(rr_s: Floats, cycle_s: Floats) -> Mask:
    low, high = BLOCK.rr_to_cycle
    return (rr_s > low * cycle_s) & (rr_s < high * cycle_s)


def mark_conducted_beats(leads: WeightedLeads, centres: Ints, is_usual: Mask, is_early: Mask, is_in_run: Mask) -> Mask:
    """Mark the early beats that only follow the sinus cycle, as a blocked P wave in the pause before or after shows.

    A single beat must also have the sinus P wave itself, at any delay, since atrial bigeminy has the same timing.
    """
    rr_s = np.diff(centres, prepend=np.nan) / leads.fs
    beside_s = np.fmin(np.roll(rr_s, 1), np.roll(rr_s, -1))
    beats = np.flatnonzero(is_early & (rr_s > BLOCK.min_rr_s))
    pauses = np.flatnonzero((rr_s > BLOCK.min_pause_ratio * beside_s) & is_usual & np.roll(is_usual, 1))
    is_conducted = np.zeros(len(centres), bool)
    if not len(beats) or not len(pauses):
        return is_conducted

    p_wave, lead_s = _find_sinus_p_wave(leads, centres[pauses])
    cycles_s = rr_s[pauses, None] * np.linspace(*BLOCK.cycle_to_pause, _TRIED_CYCLES)
    mismatches = _measure_mismatch(_cut_p_waves(leads, centres[pauses], lead_s + cycles_s), p_wave)
    mismatches[~_fits_cycle(beside_s[pauses, None], cycles_s)] = np.inf
    cycle_s = cycles_s[np.arange(len(pauses)), mismatches.argmin(axis=1)]
    pause_mismatch = rank_filters.median_filter(mismatches.min(axis=1), BLOCK.median_pauses, mode="mirror")

    nearest = np.clip(np.searchsorted(pauses, beats) - np.array([[1], [0]]), 0, len(pauses) - 1)
    blocked_mismatch = np.where(_fits_cycle(rr_s[beats], cycle_s[nearest]), pause_mismatch[nearest], np.inf).min(axis=0)
    own_waves = _cut_p_waves(leads, centres[beats], lead_s + np.arange(*BLOCK.added_delay_s, BLOCK.step_s))
    has_sinus_p = _measure_mismatch(own_waves, p_wave).min(axis=1) < BLOCK.max_mismatch
    is_conducted[beats] = np.where(
        is_in_run[beats],
        blocked_mismatch < BLOCK.max_mismatch,
        (blocked_mismatch < BLOCK.max_single_mismatch) & has_sinus_p,
    )
    return is_conducted
