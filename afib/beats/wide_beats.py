"""Search long RR intervals for ventricular beats: as large as the other beats, but too slow for the detector."""

from dataclasses import dataclass

import numpy as np

from afib.beats import qrs
from afib.beats.qrs import QRS
from afib.common.arrays import Floats, Ints, Mask
from afib.dsp import filters, rank_filters
from afib.dsp.windows import cut_windows

_MIN_SEARCHED_SAMPLES = 3  # a peak, and a sample to each side of it


@dataclass(frozen=True)
class WideBeatParameters:
    """Where a missed wide beat is looked for, and how large it must be."""

    # The band in which a wide complex stands out. Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
    band_hz: tuple[float, float] = (2.5, 12)
    # An interval is searched if it is longer than this many local RR intervals.
    # Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
    min_relative_rr: float = 1.4
    # So is one longer than this, which may hide a beat even where all are as long.
    # Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
    min_bigeminy_rr_s: float = 1.4
    # The search keeps this far from the beats on either side.
    # Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
    clearance_s: float = 0.28
    # Where the T wave's amplitude is measured, from the R peak. Origin: physiology.
    t_wave_s: tuple[float, float] = (0.2, 0.4)
    # The amplitude that a wide beat must exceed, over that of the median complex.
    # Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
    min_ratio_to_qrs: float = 0.5
    # The same over that of the median T wave. Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
    min_ratio_to_t_wave: float = 2
    # The same over the median amplitude of the searched stretch.
    # Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
    min_ratio_to_baseline: float = 3


WIDE_BEAT = WideBeatParameters()


def find_wide_beats(x: Floats, peaks: Ints, fs: float) -> Ints:
    """Return the samples of the wide beats between the peaks, at most one an interval."""
    rr_samples = np.diff(peaks)
    if not len(rr_samples):
        return np.empty(0, int)
    clearance_samples = round(WIDE_BEAT.clearance_s * fs)
    local_rr_samples = rank_filters.median_filter(rr_samples, QRS.local_intervals, mode="mirror")
    is_overdue = rr_samples > WIDE_BEAT.min_relative_rr * local_rr_samples
    is_long = rr_samples > WIDE_BEAT.min_bigeminy_rr_s * fs
    has_room = rr_samples >= 2 * clearance_samples + _MIN_SEARCHED_SAMPLES
    searched_intervals = np.flatnonzero((is_overdue | is_long) & has_room)
    if not len(searched_intervals):
        return np.empty(0, int)

    amplitude = np.abs(filters.band_pass(x, fs, *WIDE_BEAT.band_hz))
    qrs_amplitude = float(np.median(qrs.compute_qrs_maxima(amplitude, peaks, fs)))
    t_wave_amplitude = np.median(cut_windows(amplitude, peaks, *WIDE_BEAT.t_wave_s, fs).max(axis=1))
    min_amplitude = max(WIDE_BEAT.min_ratio_to_qrs * qrs_amplitude, WIDE_BEAT.min_ratio_to_t_wave * t_wave_amplitude)
    coupling_samples = np.full(len(rr_samples), np.nan)
    for interval in searched_intervals:
        stretch = amplitude[peaks[interval] + clearance_samples : peaks[interval + 1] - clearance_samples]
        peak = int(stretch.argmax())
        is_large_peak = 0 < peak < len(stretch) - 1 and stretch[peak] > min_amplitude
        if is_large_peak and stretch[peak] > WIDE_BEAT.min_ratio_to_baseline * np.median(stretch):
            coupling_samples[interval] = clearance_samples + peak
    # In bigeminy no interval is longer than the rest, but the hidden beat has the same coupling interval each time.
    has_wide_beat = np.isfinite(coupling_samples) & (is_overdue | _has_fixed_coupling(coupling_samples, fs))
    return peaks[:-1][has_wide_beat] + coupling_samples[has_wide_beat].astype(int)


def _has_fixed_coupling(coupling_samples: Floats, fs: float) -> Mask:
    """Tell which coupling intervals are about as long as the previous one or the next."""
    is_repeated = np.abs(np.diff(coupling_samples)) < QRS.half_width_s * fs
    return np.append(is_repeated, False) | np.insert(is_repeated, 0, False)
