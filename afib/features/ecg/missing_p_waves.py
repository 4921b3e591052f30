"""Whether each beat has its P wave, judged against the P waves that the same recording shows within minutes of it.

Beats in a run of similar P-wave windows are the reference beats. Their median window is the template, and each beat
is weighed by how much of that template it holds.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from afib.beats.ecg import ATYPICAL_BEAT_CORRELATION, TYPICAL_BEAT_CORRELATION, EcgBeats
from afib.beats.leads import Leads
from afib.beats.qrs import TEMPLATE_WINDOW_S
from afib.common.arrays import Floats, Mask
from afib.common.spans import Span
from afib.dsp import rank_filters
from afib.dsp.windows import compute_row_medians, correlate_rows, cut_windows
from afib.features.ecg import p_wave
from afib.features.ecg.strips import EPSILON


@dataclass(frozen=True)
class MissingPWaveParameters:
    """How a recording's own P wave is learned, and how much its absence from a beat counts."""

    # One in so many samples is kept. Origin: numerical.
    decimation: int = 2
    # Slopes are taken across so many of the kept samples. Origin: chosen by hand.
    slope_samples: int = 3
    # The fewest slopes, over all leads, that a reference beat has clear of the T wave. Origin: chosen by hand.
    min_usable_samples: int = 10
    # The correlation of neighbouring beats over which they show P waves; f waves stay under it. Origin: chosen by hand.
    min_run_correlation: float = 0.6
    # The pairs of neighbours in a run. Origin: chosen by hand.
    run_length: int = 9
    # The percentile of a run's correlations that must be over the limit too. Origin: chosen by hand.
    run_percentile: float = 30
    # Each block of this length learns its template from itself and the blocks beside it. Origin: chosen by hand.
    block_s: float = 300.0
    # The fewest reference beats for a template. Origin: chosen by hand.
    min_reference_beats: int = 15
    # The neighbouring samples that share their noise, and so count as one. Origin: chosen by hand.
    correlated_samples: float = 5.0
    # How much a P wave's amplitude varies from breathing alone, as a standard deviation. Origin: chosen by hand.
    amplitude_sd_fraction: float = 0.3
    # The most that a missing P wave counts for AF. It is little, as other rhythms lack P waves too. Origin: chosen by
    # hand.
    max_log_odds: float = 1.5
    # The most that a P wave counts against AF, which never has one. Origin: chosen by hand.
    min_log_odds: float = -3.0
    # A beat in a run of similar P waves counts against AF at least this much. Origin: chosen by hand.
    max_log_odds_in_run: float = -1.0
    # The beats, about a minute's worth, over which faint P waves are averaged to tell that they are there.
    # Origin: chosen by hand, not tuned.
    nearby_beats: int = 75


MISSING_P_WAVE = MissingPWaveParameters()
_MAX_TEMPLATE_BEATS = 200  # more reference beats than this are thinned, for speed
_NOISE_DECIMATION = 4  # a lead's noise is estimated from one in so many slopes, for speed
_MIN_ENERGY = 1e-9  # keeps a divisor above zero
_TIME_BEFORE_FIRST_BEAT_S = -1.0  # stands in for the beat before the recording


class PWindows(NamedTuple):
    """The slopes before each beat (beats, samples), with the leads laid end to end. Unusable slopes are zero."""

    slopes: Floats
    is_usable: Mask
    window_s: Span

    def select(self, is_selected: Mask) -> "PWindows":
        return PWindows(self.slopes[is_selected], self.is_usable[is_selected], self.window_s)


def compute_missing_p_log_odds(leads: Leads, edited_beats: EcgBeats, p_windows: PWindows) -> Floats:
    """Return each beat's log-odds of having no P wave; zero where that cannot be told.

    `p_windows` are those of the edited beats. The P waves are learned from the unedited beats in `leads`, so that an
    edit changes only its neighbourhood.
    """
    times_s, unedited_times_s = edited_beats.times_s, leads.beats.times_s
    is_in_run = _find_runs_of_p_waves(p_windows)
    if np.array_equal(times_s, unedited_times_s):
        unedited_windows, is_reference = p_windows, is_in_run
    else:
        unedited_windows = cut_p_windows(leads, leads.beats, p_windows.window_s)
        is_reference = _find_runs_of_p_waves(unedited_windows)

    log_odds = np.zeros(len(times_s))
    blocks, unedited_blocks = times_s // MISSING_P_WAVE.block_s, unedited_times_s // MISSING_P_WAVE.block_s
    for block in np.unique(blocks):
        is_nearby_reference = is_reference & (np.abs(unedited_blocks - block) <= 1)
        if is_nearby_reference.sum() < MISSING_P_WAVE.min_reference_beats:
            continue
        in_block = blocks == block
        template = _compute_template(unedited_windows.select(is_nearby_reference))
        block_log_odds = _weigh_against_template(p_windows.select(in_block), template)
        if block_log_odds.max() > 0:
            # A ventricular beat lacks a P wave without AF, and its T wave can hide that of the next beat.
            is_conducted = _has_reference_qrs(leads, times_s[in_block], unedited_times_s[is_nearby_reference])
            follows_conducted = np.concatenate(([True], is_conducted[:-1]))
            block_log_odds = np.where(is_conducted & follows_conducted, block_log_odds, np.minimum(block_log_odds, 0))
        log_odds[in_block] = block_log_odds
    return np.where(is_in_run, np.minimum(log_odds, MISSING_P_WAVE.max_log_odds_in_run), log_odds)


def correlate_with_nearby_p_waves(leads: Leads, p_windows: PWindows) -> Floats:
    """Return how alike the P-wave windows are around each beat that has one: 0 by chance, and 1 if all are equal."""
    slopes = p_windows.slopes[p_windows.is_usable.sum(axis=1) >= MISSING_P_WAVE.min_usable_samples]
    if len(slopes) < 2:
        return np.empty(0)
    # Each lead counts the same at each beat, so that one which is noisy for a while does not drown the others.
    unit_slopes = _to_unit_length(np.hstack([_to_unit_length(lead) for lead in np.hsplit(slopes, len(leads.traces))]))
    count = MISSING_P_WAVE.nearby_beats

    def sum_nearby(values: Floats) -> Floats:
        return count * ndimage.uniform_filter1d(values, count, axis=0, mode="constant")

    # Each beat is left out of the sum that it is compared with, so that chance gives zero.
    correlation = np.einsum("bt,bt->b", unit_slopes, _to_unit_length(sum_nearby(unit_slopes) - unit_slopes))
    return sum_nearby(correlation) / sum_nearby(np.ones(len(correlation)))


def _to_unit_length(rows: Floats) -> Floats:
    return rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), EPSILON)


def _cut_from_each_lead(leads: Leads, times_s: Floats, start_s: float, end_s: float) -> list[Floats]:
    main_lead = leads.traces[0]
    peaks = np.minimum(np.round(times_s * main_lead.fs).astype(int), main_lead.data.shape[1] - 1)
    return [cut_windows(lead.data[0], peaks, start_s, end_s, main_lead.fs) for lead in leads.traces]


def cut_p_windows(leads: Leads, beats: EcgBeats, window_s: Span = p_wave.WINDOW_S) -> PWindows:
    """Cut out the slopes before each beat. Those in a gap, under a T wave or before an atypical beat are unusable."""
    start_s, latest_end_s = window_s
    qrs_onset_s = leads.qrs_bounds_s[0]
    decimation, distance = MISSING_P_WAVE.decimation, MISSING_P_WAVE.slope_samples
    waves_by_lead = _cut_from_each_lead(leads, beats.times_s, start_s, min(latest_end_s, qrs_onset_s))
    waves = np.array([lead_waves[:, ::decimation] for lead_waves in waves_by_lead])
    slopes = waves[..., distance:] - waves[..., :-distance]

    lags_s = start_s + decimation * np.arange(slopes.shape[-1]) / leads.traces[0].fs
    preceding_rr_s = np.diff(beats.times_s, prepend=_TIME_BEFORE_FIRST_BEAT_S)
    is_typical = beats.template_correlation >= ATYPICAL_BEAT_CORRELATION
    is_usable = p_wave.is_after_t_wave(preceding_rr_s, lags_s) & is_typical[:, None] & np.isfinite(slopes)

    # Subtracting the mean slope removes drift. A window with no usable slope is averaged whole, to avoid a warning.
    is_averaged = is_usable | ~is_usable.any(axis=-1, keepdims=True)
    slopes = np.where(is_usable, slopes - slopes.mean(axis=-1, keepdims=True, where=is_averaged), 0)
    # Each lead counts in units of its noise, so that a noisy one counts little.
    noise_by_lead = np.array([_estimate_noise(lead_slopes) for lead_slopes in slopes], np.float32)
    return PWindows(np.hstack(list(slopes / noise_by_lead[:, None, None])), np.hstack(list(is_usable)), window_s)


def _estimate_noise(slopes: Floats) -> float:
    """Return the median change of one lead's slopes from beat to beat; one if they never change."""
    changes = np.abs(np.diff(slopes[:, ::_NOISE_DECIMATION], axis=0))
    return float(np.median(changes[changes > 0])) if changes.any() else 1.0


def _find_runs_of_p_waves(p_windows: PWindows) -> Mask:
    """Mark the beats whose window is like a neighbour's, in a run of such beats."""
    is_in_run = np.zeros(len(p_windows.slopes), bool)
    candidates = np.flatnonzero(p_windows.is_usable.sum(axis=1) >= MISSING_P_WAVE.min_usable_samples)
    if len(candidates) < MISSING_P_WAVE.run_length:
        return is_in_run
    unit_slopes = _to_unit_length(p_windows.slopes)
    earlier_beats, later_beats = candidates[:-1], candidates[1:]
    pair_correlation = np.einsum("bt,bt->b", unit_slopes[later_beats], unit_slopes[earlier_beats])
    run_correlation = rank_filters.percentile_filter(
        pair_correlation, MISSING_P_WAVE.run_percentile, MISSING_P_WAVE.run_length, mode="mirror"
    )
    is_similar_pair = np.minimum(pair_correlation, run_correlation) > MISSING_P_WAVE.min_run_correlation
    is_in_run[earlier_beats[is_similar_pair]] = True
    is_in_run[later_beats[is_similar_pair]] = True
    return is_in_run


def _thin_reference_beats(values: Floats) -> Floats:
    return values[:: len(values) // _MAX_TEMPLATE_BEATS + 1]


def _compute_template(references: PWindows) -> Floats:
    """Return the median window of the half of the reference beats that T waves and gaps hide least."""
    usable_counts = references.is_usable.sum(axis=1)
    return compute_row_medians(_thin_reference_beats(references.slopes[usable_counts >= np.median(usable_counts)]).T)


def _weigh_against_template(p_windows: PWindows, template: Floats) -> Floats:
    """Return the log-odds that each beat holds none of the template rather than all of it, given the beat's noise."""
    slopes, is_usable = p_windows.slopes, p_windows.is_usable
    usable_energy = np.maximum(is_usable @ template**2, _MIN_ENERGY)
    relative_amplitude = slopes @ template / usable_energy
    residuals = np.where(is_usable, slopes - relative_amplitude[:, None] * template, 0)
    noise_variance = (residuals**2).sum(axis=1) / np.maximum(is_usable.sum(axis=1) - 1, 1)
    amplitude_variance = (
        MISSING_P_WAVE.correlated_samples * noise_variance / usable_energy + MISSING_P_WAVE.amplitude_sd_fraction**2
    )
    # The log ratio of two Gaussians of this variance, one around an amplitude of zero and one around one.
    log_odds = (0.5 - relative_amplitude) / amplitude_variance
    # A beat counts less once over half of the template's energy would lie under the T wave.
    weight = np.minimum(2 * usable_energy / (template @ template + _MIN_ENERGY), 1)
    return weight * np.clip(log_odds, MISSING_P_WAVE.min_log_odds, MISSING_P_WAVE.max_log_odds)


def _has_reference_qrs(leads: Leads, times_s: Floats, reference_times_s: Floats) -> Mask:
    """Tell which beats have, over all leads, the QRS complex of the beats that follow P waves."""
    all_times_s = np.concatenate((times_s, _thin_reference_beats(reference_times_s)))
    complexes_by_lead = [np.nan_to_num(waves) for waves in _cut_from_each_lead(leads, all_times_s, *TEMPLATE_WINDOW_S)]
    all_complexes = np.hstack([waves - waves.mean(axis=1, keepdims=True) for waves in complexes_by_lead])
    complexes, reference_complexes = np.split(all_complexes, [len(times_s)])
    return correlate_rows(complexes, compute_row_medians(reference_complexes.T)) >= TYPICAL_BEAT_CORRELATION
