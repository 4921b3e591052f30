"""Tell which beats a pacemaker drives.

Most recorders filter a pacing spike down to a notch, or away. So a very wide complex counts as paced too, if it starts
with its sharpest turn, or comes at a rate that is steadier than a heart's.

"The pacing development data" are `mitdb` and the development people of `chapman`, `ptbxl`, `cinc2017` and `wards`.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from afib.beats import qrs_width
from afib.beats.leads import Leads
from afib.beats.median_beats import MEDIAN_BEAT
from afib.beats.pacing_spikes import mark_beats_with_spikes
from afib.beats.qrs_width import UsualComplexes
from afib.common.arrays import Floats, Mask
from afib.dsp.windows import correlate_rows, cut_windows
from afib.recording import Recording


@dataclass(frozen=True)
class PacedShapeParameters:
    """When complexes without a clear spike are paced."""

    # The shortest such complex, which bundle branch block seldom reaches. Origin: set on the pacing development data.
    min_width_s: float = 0.18
    # What is left of a spike lies within this time of the onset. Origin: set on the pacing development data.
    onset_s: float = 0.04
    # The rest of the complex starts this long after the onset. Origin: set on the pacing development data.
    rest_s: float = 0.055
    # How many times as sharply the onset turns as the rest. Origin: set on the pacing development data.
    min_sharpness_ratio: float = 1.4
    # A steady run has this many intervals. Origin: set on the pacing development data.
    steady_intervals: int = 6
    # The most by which they differ. Origin: set on the pacing development data.
    max_steady_range_s: float = 0.005
    # The shortest usual interval, since ventricular tachycardia can be as wide and as steady.
    # Origin: clinical convention, 100 a minute with a margin.
    min_interval_s: float = 0.59
    # A beat with a higher correlation has the shape of the paced median beat. Origin: chosen by hand, not tuned.
    min_correlation: float = 0.8


PACED_SHAPE = PacedShapeParameters()


def mark_paced_beats(recording: Recording, leads: Leads, times_s: Floats) -> Mask:
    """Mark the beats that follow a pacing spike, in the atria or the ventricles, or that have a paced shape."""
    return mark_beats_with_spikes(recording, leads, times_s) | _mark_paced_shapes(leads, times_s)


def _mark_paced_shapes(leads: Leads, times_s: Floats) -> Mask:
    complexes = qrs_width.measure_complexes(leads, times_s)
    is_paced = np.zeros(len(times_s), bool)
    for stretch in np.flatnonzero(complexes.width_s >= PACED_SHAPE.min_width_s).tolist():
        in_stretch = slice(*np.searchsorted(times_s, complexes.median_beats.spans[stretch]))
        is_alike = _correlate_with_median(leads, times_s[in_stretch], complexes, stretch) > PACED_SHAPE.min_correlation
        rr_s = np.diff(times_s[in_stretch][is_alike])
        is_slow = len(rr_s) > 0 and np.median(rr_s) >= PACED_SHAPE.min_interval_s
        if is_slow and (_starts_sharply(complexes, stretch) or _has_steady_run(rr_s)):
            is_paced[in_stretch] = is_alike
    return is_paced


def _cut_median_complex(complexes: UsualComplexes, stretch: int) -> Floats:
    """Return a stretch's median complex from its onset to its end, by lead and sample."""
    fs = complexes.median_beats.fs
    r_peak = -round(MEDIAN_BEAT.window_s[0] * fs)
    onset, end = r_peak + round(complexes.onset_s[stretch] * fs), r_peak + round(complexes.end_s[stretch] * fs)
    return complexes.median_beats.samples[:, stretch, onset : end + 1]


def _correlate_with_median(leads: Leads, times_s: Floats, complexes: UsualComplexes, stretch: int) -> Floats:
    """Return each complex's correlation with the median one, over all leads."""
    fs, bounds_s = complexes.median_beats.fs, (complexes.onset_s[stretch], complexes.end_s[stretch])
    peaks = np.round(times_s * fs).astype(int)
    beats = np.stack([cut_windows(lead.data[0], peaks, *bounds_s, fs) for lead in leads.traces], axis=1)
    beats = np.nan_to_num(beats - beats.mean(axis=-1, keepdims=True))
    median = _cut_median_complex(complexes, stretch)
    return correlate_rows(beats.reshape(len(peaks), -1), (median - median.mean(axis=-1, keepdims=True)).ravel())


def _starts_sharply(complexes: UsualComplexes, stretch: int) -> bool:
    fs, median = complexes.median_beats.fs, _cut_median_complex(complexes, stretch)
    sharpness = np.linalg.norm(np.gradient(np.gradient(median, axis=1), axis=1), axis=0)
    at_onset, in_rest = sharpness[: round(PACED_SHAPE.onset_s * fs) + 1], sharpness[round(PACED_SHAPE.rest_s * fs) :]
    return bool(at_onset.max() > PACED_SHAPE.min_sharpness_ratio * in_rest.max())


def _has_steady_run(rr_s: Floats) -> bool:
    if len(rr_s) < PACED_SHAPE.steady_intervals:
        return False
    ranges_s = np.ptp(sliding_window_view(rr_s, PACED_SHAPE.steady_intervals), axis=1)
    return bool(ranges_s.min() <= PACED_SHAPE.max_steady_range_s)
