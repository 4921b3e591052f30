"""Strips of one lead with their beats, side by side, so that all are measured at once."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from afib.beats.ecg import TYPICAL_BEAT_CORRELATION, EcgBeats
from afib.beats.qrs import TEMPLATE_WINDOW_S
from afib.common.arrays import Floats, Ints, Mask
from afib.common.spans import Span, Spans
from afib.dsp.filters import Filtered
from afib.features.options import DEFAULT_ECG, EcgOptions
from afib.features.ragged import SortedRows, keep_where, moving_median, nanmedian
from afib.recording import Beats, BeatType

# The fewest beats in a strip that is measured. Origin: chosen by hand.
MIN_STRIP_BEATS = 5
# Keeps a divisor above zero in a flat signal, whatever the signal's unit. Origin: numerical.
EPSILON = 1e-30


@dataclass(frozen=True)
class StripParameters:
    """Which strips are measured, and how their beats are cut out."""

    # The shortest strip that is measured. Origin: chosen by hand.
    min_duration_s: float = 3.0
    # The lags that are cut out for each beat. Origin: physiology; they hold the P wave and the T wave.
    beat_window_s: Span = (-0.4, 0.5)
    # The lags whose mean is a beat's zero level. Origin: physiology; the PR segment.
    baseline_window_s: Span = (-0.11, -0.06)
    # The lags over which a QRS complex's amplitude is taken. Origin: set on the even-numbered `cinc2017` strips.
    amplitude_window_s: Span = (-0.08, 0.1)
    # Each interval is compared with the median of so many around it. Origin: set on the even-numbered `cinc2017`
    # strips.
    local_median_intervals: int = 9


STRIP = StripParameters()
_STRIPS_PER_BATCH = 32  # so that their beats stay in the processor's cache
_MIN_ENERGY_PRODUCT = 1e-60  # keeps the correlation of a flat signal finite


def _find_r_peak_index(fs: float) -> int:
    """Return where the R peak lies among the samples that are cut out for a beat."""
    return -round(STRIP.beat_window_s[0] * fs)


@dataclass(frozen=True, eq=False)
class MedianBeat:
    """The median and the quartiles of a strip's typical beats. The shape is (samples,) or (strips, samples).

    `p_window_s` holds the lags at which its P wave was looked for.
    """

    fs: float
    median: Floats
    lower_quartile: Floats
    upper_quartile: Floats
    p_window_s: Span = DEFAULT_ECG.p_window_s

    @property
    def lags_s(self) -> Floats:
        return (np.arange(self.median.shape[-1]) - _find_r_peak_index(self.fs)) / self.fs

    def slice_lags(self, start_s: float, end_s: float) -> slice:
        """Return the samples from one lag to another, both included."""
        r_peak = _find_r_peak_index(self.fs)
        return slice(r_peak + round(start_s * self.fs), r_peak + round(end_s * self.fs) + 1)

    @cached_property
    def qrs_amplitude(self) -> Floats:
        """The QRS complex from top to bottom, which every other amplitude is measured against."""
        return np.ptp(self.median[..., self.slice_lags(*STRIP.amplitude_window_s)], axis=-1) + EPSILON

    def split_by_strip(self) -> list["MedianBeat"]:
        return [
            MedianBeat(self.fs, median, lower, upper, self.p_window_s)
            for median, lower, upper in zip(self.median, self.lower_quartile, self.upper_quartile, strict=True)
        ]


class Strips:
    """Strips of the same number of samples. Those with fewer beats than the others are padded with NaN.

    Attributes
    ----------
    x, missing_fraction
        The signal (strips, samples), with zeros in its gaps, and how much of each strip is a gap.
    has_beat, peaks
        For (strips, beats): false in the padding, and the sample of each R peak within its strip.
    contrast, template_correlation, disturbance
        The detector's measures of each beat, as in `EcgBeats`.
    is_typical
        The beats that make the median beat: those like the detector's template, and at least the better half.
    types
        Each beat's `BeatType`, which is normal if none was assigned; NaN in the padding.
    rr_s, trusted
        For (strips, intervals): every interval, and whether it is trusted.
    """

    def __init__(self, ecg_beats: EcgBeats, beats: Beats, spans: Spans, options: EcgOptions = DEFAULT_ECG) -> None:
        self.options = options
        self.ecg_beats = ecg_beats
        self._beats = beats
        self.fs = ecg_beats.filtered.fs
        self.spans = spans
        edges = np.round(spans * self.fs).astype(int)
        x = np.array([ecg_beats.filtered.data[0, start:end] for start, end in edges])
        self.missing_fraction: Floats = np.isnan(x).mean(axis=1)
        self.x = np.nan_to_num(x, copy=False).astype(float)

        first_beats, end_beats = np.searchsorted(beats.times_s, spans).T
        indices = first_beats[:, None] + np.arange((end_beats - first_beats).max())
        self.has_beat: Mask = indices < end_beats[:, None]
        indices = np.minimum(indices, end_beats[:, None] - 1)
        peaks = np.round(beats.times_s[indices] * self.fs).astype(int) - edges[:, :1]
        self.peaks: Ints = np.clip(peaks, 0, self.x.shape[1] - 1)
        self.contrast = keep_where(ecg_beats.contrast[indices], self.has_beat)
        self.template_correlation = keep_where(ecg_beats.template_correlation[indices], self.has_beat)
        self.disturbance = keep_where(ecg_beats.disturbance[indices], self.has_beat)
        min_correlation = np.minimum(TYPICAL_BEAT_CORRELATION, nanmedian(self.template_correlation))
        self.is_typical = self.template_correlation >= min_correlation[:, None]
        types = np.full(indices.shape, BeatType.NORMAL) if beats.types is None else beats.types[indices]
        self.types = keep_where(types.astype(float), self.has_beat)

        self.rr_s = np.diff(keep_where(beats.times_s[indices], self.has_beat))
        starts_trusted_interval = np.append(beats.trusted, False)
        self.trusted = starts_trusted_interval[indices[:, :-1]] & self.has_beat[:, 1:]

    def with_lead(self, lead: Filtered) -> "Strips":
        """Return the same strips and beats in another lead."""
        return Strips(replace(self.ecg_beats, filtered=lead), self._beats, self.spans, self.options)

    def cut_around_beats(self, x: Floats, start_s: float, end_s: float) -> Floats:
        """Cut a signal (strips, samples) into (strips, beats, samples), reflecting it at the strip's ends."""
        start, end = round(start_s * self.fs), round(end_s * self.fs)
        padded = np.pad(x, ((0, 0), (-start, max(end, 0))), "reflect")
        windows = sliding_window_view(padded, end - start + 1, axis=1)[np.arange(len(x))[:, None], self.peaks]
        windows[~self.has_beat] = np.nan
        return windows

    @cached_property
    def beat_waveforms(self) -> Floats:
        """The signal around each beat (strips, beats, samples), with the level just before the QRS complex at zero."""
        waveforms = self.cut_around_beats(self.x, *STRIP.beat_window_s)
        start, end = (_find_r_peak_index(self.fs) + round(lag_s * self.fs) for lag_s in STRIP.baseline_window_s)
        waveforms -= waveforms[..., start:end].mean(axis=-1, keepdims=True)
        return waveforms

    @cached_property
    def preceding_rr_s(self) -> Floats:
        """The interval before each typical beat. A strip's first beat is given the median interval."""
        return keep_where(np.column_stack((nanmedian(self.rr_s), self.rr_s)), self.is_typical)

    @cached_property
    def template(self) -> MedianBeat:
        typical_waveforms = keep_where(self.beat_waveforms.astype(np.float32), self.is_typical[..., None])
        across_beats = SortedRows(typical_waveforms.swapaxes(1, 2))
        last_rank = across_beats.counts - 1
        lower, upper = across_beats.at_rank(last_rank // 4), across_beats.at_rank(last_rank - last_rank // 4)
        return MedianBeat(self.fs, across_beats.median, lower, upper, self.options.p_window_s)

    @cached_property
    def qrs_correlation(self) -> Floats:
        """Each QRS complex's correlation with that of its own strip's median beat."""
        window = self.template.slice_lags(*TEMPLATE_WINDOW_S)
        complexes, median_complex = self.beat_waveforms[..., window], self.template.median[:, window]
        complexes = complexes - complexes.mean(axis=-1, keepdims=True)
        median_complex = median_complex - median_complex.mean(axis=-1, keepdims=True)
        energies = np.einsum("sbt,sbt->sb", complexes, complexes) * (median_complex**2).sum(axis=1, keepdims=True)
        return np.einsum("sbt,st->sb", complexes, median_complex) / np.sqrt(energies + _MIN_ENERGY_PRODUCT)

    @cached_property
    def relative_log_rr(self) -> Floats:
        """The logarithm of each interval over the median of those around it."""
        log_rr = np.log(self.rr_s)
        return log_rr - moving_median(log_rr, STRIP.local_median_intervals)


def split_into_batches(ecg_beats: EcgBeats, spans: Spans) -> list[Spans]:
    """Return the strips that can be measured, in batches of equal length, and so out of order."""
    lead = ecg_beats.filtered
    edges = np.minimum(np.round(spans * lead.fs), lead.data.shape[1])
    lengths = edges[:, 1] - edges[:, 0]
    beat_counts = np.diff(np.searchsorted(ecg_beats.times_s, spans))[:, 0]
    is_measurable = (beat_counts >= MIN_STRIP_BEATS) & (lengths >= STRIP.min_duration_s * lead.fs)
    groups = [spans[is_measurable & (lengths == length)] for length in np.unique(lengths[is_measurable])]
    return [
        group[start : start + _STRIPS_PER_BATCH]
        for group in groups
        for start in range(0, len(group), _STRIPS_PER_BATCH)
    ]
