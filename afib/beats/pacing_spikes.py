"""Find pacing spikes in the unfiltered leads: narrower than any wave of the heart, and at a fixed time before beats."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from afib.beats.leads import Leads
from afib.common.arrays import Floats, Ints, Mask
from afib.dsp.windows import compute_row_medians, cut_windows
from afib.recording import Recording


@dataclass(frozen=True)
class PacingSpikeParameters:
    """What a spike looks like. A sample's height is how far it stands from the mean of the samples a step away."""

    # At a lower sampling rate an R wave is as narrow as a spike. Origin: numerical.
    min_rate_hz: float = 240.0
    # Where a spike is looked for, from the R peak. Origin: physiology; an atrial spike leads by up to 300 ms.
    search_s: tuple[float, float] = (-0.32, 0.04)
    # The short step. Origin: chosen by hand; a recorder spreads a spike over a few milliseconds.
    step_s: float = 0.004
    # The long step, in short ones. Origin: chosen by hand, not tuned.
    long_step_ratio: int = 3
    # A spike's height at the short step over that at the long one. A wave of the heart has about 0.2.
    # Origin: set on the pacing development data (see `pacing`).
    min_narrowness: float = 0.6
    # A spike this long before the R peak lies where the heart makes no sharp wave. Origin: physiology.
    min_early_lead_s: float = 0.1
    # The narrowness that is enough there, as a monitor's filter leaves it. Origin: set on the pacing development data.
    min_early_narrowness: float = 0.3
    # The trace moves by less than a spike's height over this time, up to one long step before it. At a notch in a
    # complex it moves by more. Origin: set on the pacing development data.
    level_s: float = 0.024
    # A spike's height over the median height in the searched time. Origin: set on the pacing development data.
    min_ratio_to_noise: float = 10.0
    # Its height over the range of the searched trace. Origin: set on the pacing development data.
    min_ratio_to_range: float = 0.1
    # The most by which the times from two spikes to their beats differ. Origin: set on the pacing development data.
    max_delay_difference_s: float = 0.01
    # A spike is compared with those of this many beats to each side. Origin: chosen by hand, not tuned.
    neighbours: int = 3
    # So many of them must have the same delay. Origin: set on the pacing development data.
    min_agreeing_neighbours: int = 3


PACING_SPIKE = PacingSpikeParameters()

_BEATS_PER_BLOCK = 512  # bounds the memory
_SAMPLING_STEP = 5  # beats; odd, so that it meets both kinds of beat in bigeminy
_SEARCHED_NEIGHBOURS = 15  # beats to each side of a sampled spike


def mark_beats_with_spikes(recording: Recording, leads: Leads, times_s: Floats) -> Mask:
    """Mark the beats that follow a spike by the same time as their neighbours do."""
    if recording.fs < PACING_SPIKE.min_rate_hz or not len(times_s):
        return np.zeros(len(times_s), bool)
    traces = [trace for trace, name in zip(recording.data, recording.channels, strict=True) if name in leads.names]
    peaks = np.round(times_s * recording.fs).astype(int)
    # Most recordings have no spike, so only the surroundings of those in a sample of the beats are searched.
    is_searched = np.zeros(len(peaks), bool)
    sampled_s = _locate_spikes_s(traces, peaks[::_SAMPLING_STEP], recording.fs)
    is_searched[::_SAMPLING_STEP] = np.isfinite(sampled_s).any(axis=0)
    is_searched = ndimage.maximum_filter1d(is_searched, 2 * _SEARCHED_NEIGHBOURS + 1)
    if not is_searched.any():
        return is_searched
    spike_times_s = np.full((len(sampled_s), len(peaks)), np.nan)
    spike_times_s[:, is_searched] = _locate_spikes_s(traces, peaks[is_searched], recording.fs)
    return np.logical_or.reduce([_mark_repeated(row) for row in spike_times_s])


def _mark_repeated(spike_times_s: Floats) -> Mask:
    count = PACING_SPIKE.neighbours
    padded_s = np.pad(spike_times_s, count, constant_values=np.nan)
    nearby_s = sliding_window_view(padded_s, 2 * count + 1)
    agrees = np.abs(nearby_s - spike_times_s[:, None]) <= PACING_SPIKE.max_delay_difference_s
    return agrees.sum(axis=1) - 1 >= PACING_SPIKE.min_agreeing_neighbours


def _locate_spikes_s(traces: list[Floats], peaks: Ints, fs: float) -> Floats:
    """Return the time of each beat's spike in the searched window, or NaN: a row for any spike, and one for early."""
    blocks = np.split(peaks, range(_BEATS_PER_BLOCK, len(peaks), _BEATS_PER_BLOCK))
    return np.hstack([_locate_in_block_s(traces, block, fs) for block in blocks])


def _locate_in_block_s(traces: list[Floats], peaks: Ints, fs: float) -> Floats:
    step = round(PACING_SPIKE.step_s * fs)
    long_step, level_samples = PACING_SPIKE.long_step_ratio * step, round(PACING_SPIKE.level_s * fs)
    start_s, end_s = PACING_SPIKE.search_s
    margin = long_step + level_samples
    windows = np.array([cut_windows(x, peaks, start_s - margin / fs, end_s + margin / fs, fs) for x in traces])
    windows[~np.isfinite(windows.sum(axis=-1))] = 0
    heights = _measure_heights(windows, step)[:, margin - step : step - margin]
    min_heights = PACING_SPIKE.min_ratio_to_range * _measure_ranges(windows)
    beats = np.arange(len(peaks))

    def locate(searched_heights: Floats, min_narrowness: float) -> Floats:
        columns = searched_heights.argmax(axis=1)
        height = heights[beats, columns]

        def cut(lags: Ints) -> Floats:
            return windows[:, beats[:, None], margin + columns[:, None] + lags]

        is_spike = (
            (height > min_heights)
            & (height > min_narrowness * _measure_heights(cut(long_step * np.arange(-1, 2)), 1)[:, 0])
            & (height > _measure_ranges(cut(np.arange(-margin, -long_step))))
        )
        is_spike[is_spike] = height[is_spike] > PACING_SPIKE.min_ratio_to_noise * compute_row_medians(heights[is_spike])
        return np.where(is_spike, columns / fs, np.nan)

    early_heights = heights[:, : round((-PACING_SPIKE.min_early_lead_s - start_s) * fs)]
    return np.array(
        [locate(heights, PACING_SPIKE.min_narrowness), locate(early_heights, PACING_SPIKE.min_early_narrowness)]
    )


def _measure_ranges(windows: Floats) -> Floats:
    """Return each beat's range over all leads together."""
    return np.linalg.norm(np.ptp(windows, axis=-1), axis=0)


def _measure_heights(windows: Floats, step: int) -> Floats:
    """Return the heights over all leads together, by beat and sample, without `step` samples at either end."""
    heights = windows[..., step:-step] - (windows[..., : -2 * step] + windows[..., 2 * step :]) / 2
    return np.sqrt(np.einsum("lbs,lbs->bs", heights, heights))
