"""Candidate R peaks by Pan and Tompkins's detector (from sleepecg), made safe for real files.

The bare detector looks only for upward peaks, and sets its thresholds from the first two seconds, whatever they hold.
Here it searches a levelled signal in both directions, after a lead-in that is typical of the signal.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal

from afib.beats.qrs import QRS
from afib.common.arrays import Floats, Ints
from afib.dsp import filters, rank_filters
from afib.dsp.windows import cut_windows


@dataclass(frozen=True)
class PanTompkinsParameters:
    """How the signal is levelled for the detector, and which of the detector's peaks are kept."""

    # The band that the detector is given. Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
    band_hz: tuple[float, float] = (3, 45)
    # The slope of the QRS complexes is measured in blocks this long.
    # Origin: physiology; from 30 bpm up, each block holds a beat.
    block_s: float = 2.0
    # The local QRS slope is the median of this many blocks.
    # Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
    median_blocks: int = 9
    # The floor of the local QRS slope, as a fraction of the typical one. A quieter stretch is amplified no further,
    # or its noise would become beats. Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
    min_local_slope_fraction: float = 0.2
    # Anything steeper than this many times the local QRS slope is attenuated to it.
    # Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
    max_relative_slope: float = 1.2
    # The attenuation holds for this long around an artefact.
    # Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
    attenuation_hold_s: float = 0.25
    # The attenuation fades in and out over this time. Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
    attenuation_fade_s: float = 0.12
    # The part of the lead-in that is tapered, so that its ends are no steps. Origin: chosen by hand, not tuned.
    lead_in_taper_fraction: float = 0.1
    # The silence between the lead-in and the signal. Origin: chosen by hand, longer than the refractory period.
    lead_in_silence_s: float = 0.4
    # The slope that a peak must exceed, as a fraction of the QRS slope.
    # Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
    min_peak_slope_fraction: float = 0.13


PAN_TOMPKINS = PanTompkinsParameters()


def split_into_blocks(x: Floats, fs: float) -> Floats:
    """Return the signal in rows that are long enough to hold a beat. An incomplete last one is dropped."""
    block_samples = round(PAN_TOMPKINS.block_s * fs)
    return x[: len(x) // block_samples * block_samples].reshape(-1, block_samples)


def find_candidate_peaks(x: Floats, slope: Floats, fs: float) -> Ints:
    """Return the samples that may be R peaks in a gap-free signal. `slope` is its magnitude in the QRS band."""
    block_slopes = split_into_blocks(slope, fs).max(axis=1)
    typical_slope = np.median(block_slopes)
    if not typical_slope > 0:
        return np.empty(0, int)
    block_centres = (np.arange(len(block_slopes)) + 0.5) * PAN_TOMPKINS.block_s * fs
    smoothed_slopes = np.maximum(
        rank_filters.median_filter(block_slopes, PAN_TOMPKINS.median_blocks, mode="mirror"),
        PAN_TOMPKINS.min_local_slope_fraction * typical_slope,
    )
    local_slope = np.interp(np.arange(len(x)), block_centres, smoothed_slopes)
    levelled = _level(x, slope, local_slope, fs)
    typical_block = split_into_blocks(levelled, fs)[np.abs(block_slopes - typical_slope).argmin()]
    peaks = _move_to_steepest(_detect_after_lead_in(levelled, typical_block, fs), slope, fs)
    # When a beat is overdue the detector lowers its threshold, and at a slow rate it then takes every P and T wave.
    # They can outnumber the complexes, so they are measured against the seconds around them, not against each other.
    return peaks[slope[peaks] > PAN_TOMPKINS.min_peak_slope_fraction * np.minimum(local_slope[peaks], typical_slope)]


def _level(x: Floats, slope: Floats, local_slope: Floats, fs: float) -> Floats:
    """Even out slow changes of amplitude and attenuate artefacts, so that neither throws the thresholds off."""
    held_slope = ndimage.maximum_filter1d(slope, filters.count_odd_samples(PAN_TOMPKINS.attenuation_hold_s, fs))
    envelope = filters.moving_mean(held_slope, fs, PAN_TOMPKINS.attenuation_fade_s)
    divisor = np.maximum(local_slope, envelope / PAN_TOMPKINS.max_relative_slope)
    return filters.band_pass(x, fs, *PAN_TOMPKINS.band_hz) / divisor


def _detect_after_lead_in(levelled: Floats, typical_block: Floats, fs: float) -> Ints:
    """Run the detector upwards and downwards, since a ventricular beat often points the other way."""
    from sleepecg import detect_heartbeats

    taper = signal.windows.tukey(len(typical_block), PAN_TOMPKINS.lead_in_taper_fraction)
    lead_in = np.concatenate((typical_block * taper, np.zeros(round(PAN_TOMPKINS.lead_in_silence_s * fs))))
    padded = np.concatenate((lead_in, levelled))
    peaks = np.concatenate((detect_heartbeats(padded, fs), detect_heartbeats(-padded, fs))) - len(lead_in)
    return np.unique(peaks[peaks >= 0])


def _move_to_steepest(peaks: Ints, slope: Floats, fs: float) -> Ints:
    """Look ahead of each peak: the detector takes the first wave that is large enough, which can be a tall P wave."""
    searched = cut_windows(slope, peaks, -QRS.half_width_s, QRS.refractory_s, fs)
    offsets = searched.argmax(axis=1) - round(QRS.half_width_s * fs)
    return np.unique(np.clip(peaks + offsets, 0, len(slope) - 1))
