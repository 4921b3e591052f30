"""The P wave: whether the same small wave comes before each beat."""

from dataclasses import dataclass

import numpy as np

from afib.common.arrays import Floats, Ints, Mask
from afib.features.ecg.strips import EPSILON, Strips
from afib.features.formula import Formula
from afib.features.options import DEFAULT_ECG
from afib.features.ragged import keep_where, nanargmax, nanmax, nanmean, nanmedian, nanmin, nanquantile
from afib.features.table import P_WAVE_GROUP

# The lags at which a P wave is looked for by default.
WINDOW_S = DEFAULT_ECG.p_window_s


@dataclass(frozen=True)
class PWaveParameters:
    """How the P wave is cut out and measured."""

    # At a fast rate the window starts this fraction of the interval before the R peak, to keep the last T wave out.
    # Origin: set on the even-numbered `cinc2017` strips.
    window_start_rr_fraction: float = 0.42
    # But it starts at least this long before the R peak. Origin: set on the even-numbered `cinc2017` strips.
    min_window_start_s: float = 0.19
    # Each sample is averaged with the two that lie this far from it. Origin: set on the even-numbered `cinc2017`
    # strips.
    smoothing_offset_samples: int = 2
    # The distance across which a slope is taken. Origin: set on the even-numbered `cinc2017` strips.
    slope_samples: int = 4
    # The wave starts and ends at this fraction of its height. Origin: set on the even-numbered `cinc2017` strips.
    onset_height_fraction: float = 0.3
    # When the T wave is over at 60 bpm, after the R peak. Origin: physiology; a normal QT interval, scaled by Bazett's
    # square root.
    t_wave_end_s: float = 0.36
    # Added to the scatter before dividing by it, as a fraction of the QRS amplitude. Origin: numerical.
    min_scatter_fraction: float = 1e-3


P_WAVE_SEARCH = PWaveParameters()


def is_after_t_wave(preceding_rr_s: Floats, lags_s: Floats) -> Mask:
    """Tell, for beats after these intervals, at which lags the T wave of the beat before is over."""
    rr_s = preceding_rr_s[..., None]
    return rr_s + lags_s > P_WAVE_SEARCH.t_wave_end_s * np.sqrt(rr_s)


def _compute_norms(waves: Floats) -> Floats:
    return np.maximum(np.sqrt(np.einsum("sbt,sbt->sb", waves, waves)), EPSILON)


def correlate_with_other_beats(waves: Floats, is_included: Mask) -> Floats:
    """Correlate each beat's wave (strips, beats, samples), in percent, with the mean of its strip's other waves.

    The beat itself is left out of the mean, so that chance gives zero.
    """
    waves = np.where(is_included[..., None], waves, 0)
    unit_waves = waves / _compute_norms(waves)[..., None]
    sum_of_others = unit_waves.sum(axis=1, keepdims=True) - unit_waves
    correlation = 100 * np.einsum("sbt,sbt->sb", unit_waves, sum_of_others) / _compute_norms(sum_of_others)
    return keep_where(correlation, is_included)


def average_after_long_intervals(values: Floats, strips: Strips) -> Floats:
    """Return the mean over the typical beats that follow the longer half of the intervals."""
    follows_long_interval = strips.preceding_rr_s >= nanmedian(strips.preceding_rr_s)[:, None]
    return nanmean(keep_where(values, follows_long_interval))


def _cut_smoothed_waves(strips: Strips) -> Floats:
    window = strips.template.slice_lags(*strips.options.p_window_s)
    shifts = (-P_WAVE_SEARCH.smoothing_offset_samples, 0, P_WAVE_SEARCH.smoothing_offset_samples)
    shifted_waves = [strips.beat_waveforms[..., window.start + shift : window.stop + shift] for shift in shifts]
    return np.sum(shifted_waves, axis=0) / len(shifts)


def _detrend_in_place(waves: Floats, positions: Ints) -> None:
    """Subtract the straight line that fits each wave best at the samples whose position is not negative."""
    in_window, last_position = positions >= 0, positions[:, -1:]
    level = np.where(in_window, 1 / np.sqrt(last_position + 1), 0)
    ramp = np.where(in_window, 2 * positions - last_position, 0)
    for line in (level, ramp):  # they are orthogonal, so each can be projected out by itself
        unit_line = line / np.linalg.norm(line, axis=1, keepdims=True)
        waves -= (waves @ unit_line[..., None]) * unit_line[:, None]


class PWaves:
    """The P-wave windows of one lead.

    Attributes
    ----------
    waves, median_wave
        Each typical beat's window without its trend (strips, beats, samples), and their median. Both cover all of
        the P-wave window, and are NaN before the start of their own strip's window.
    correlation
        Each typical beat's correlation with the others, in percent.
    height_percent, depth_percent
        The median wave's top and bottom, against the QRS amplitude.
    """

    def __init__(self, strips: Strips) -> None:
        self.strips = strips
        earliest_s = strips.options.p_window_s[0]
        start_before_r_s = P_WAVE_SEARCH.window_start_rr_fraction * nanmedian(strips.preceding_rr_s)
        self._start_s = -np.clip(start_before_r_s, P_WAVE_SEARCH.min_window_start_s, -earliest_s)
        self._start_index = np.round(self._start_s * strips.fs).astype(int) - round(earliest_s * strips.fs)

        waves = _cut_smoothed_waves(strips)
        positions = np.arange(waves.shape[-1]) - self._start_index[:, None]
        _detrend_in_place(waves, positions)
        in_window = positions[:, None] >= 0
        self.correlation = correlate_with_other_beats(np.where(in_window, waves, 0), strips.is_typical)
        self.waves = keep_where(waves, strips.is_typical[..., None] & in_window)

        self.median_wave = nanmedian(self.waves.swapaxes(1, 2))
        self.peak_index = nanargmax(self.median_wave)
        height = nanmax(self.median_wave)
        self.is_above_onset = self.median_wave >= P_WAVE_SEARCH.onset_height_fraction * height[:, None]
        self.height_percent = 100 * height / strips.template.qrs_amplitude
        self.depth_percent = -100 * nanmin(self.median_wave) / strips.template.qrs_amplitude

    @property
    def amplitude_percent(self) -> Floats:
        return self.height_percent + self.depth_percent

    def to_ms_before_r_peak(self, index: Ints) -> Floats:
        return -1000 * (self._start_s + (index - self._start_index) / self.strips.fs)


def _find_onset_ms(p_waves: PWaves) -> Floats:
    is_above = p_waves.is_above_onset
    return p_waves.to_ms_before_r_peak(np.where(is_above.any(axis=1), is_above.argmax(axis=1), p_waves.peak_index))


def _compute_signal_to_noise(waves: Floats, median_wave: Floats, strips: Strips) -> Floats:
    """Return a median wave's amplitude over the scatter of the beats around it."""
    residuals = waves - median_wave[:, None]
    scatter = np.sqrt(np.maximum(nanmean(residuals**2) - nanmean(residuals) ** 2, 0))
    min_scatter = P_WAVE_SEARCH.min_scatter_fraction * strips.template.qrs_amplitude
    return (nanmax(median_wave) - nanmin(median_wave)) / (nanmedian(scatter) + min_scatter)


def _compute_slope_signal_to_noise(p_waves: PWaves) -> Floats:
    distance = P_WAVE_SEARCH.slope_samples
    slopes = p_waves.waves[..., distance:] - p_waves.waves[..., :-distance]
    return _compute_signal_to_noise(slopes, nanmedian(slopes.swapaxes(1, 2)), p_waves.strips)


FORMULAS: tuple[Formula[PWaves], ...] = (
    Formula("p_height", "P wave height", P_WAVE_GROUP, "%", lambda p_waves: p_waves.height_percent),
    Formula("p_depth", "P wave depth", P_WAVE_GROUP, "%", lambda p_waves: p_waves.depth_percent),
    Formula("p_time", "P peak before R", P_WAVE_GROUP, "ms",
            lambda p_waves: p_waves.to_ms_before_r_peak(p_waves.peak_index)),
    Formula("p_onset", "P onset before R", P_WAVE_GROUP, "ms", _find_onset_ms),
    Formula("p_width", "P wave width", P_WAVE_GROUP, "ms",
            lambda p_waves: 1000 * p_waves.is_above_onset.sum(axis=1) / p_waves.strips.fs),
    Formula("p_likeness", "P wave likeness", P_WAVE_GROUP, "%",
            lambda p_waves: nanmedian(p_waves.correlation), reason_key="p_likeness"),
    Formula("p_likeness_low", "P wave likeness, lower quartile", P_WAVE_GROUP, "%",
            lambda p_waves: nanquantile(p_waves.correlation, 0.25)),
    Formula("p_likeness_mean", "P wave likeness, mean", P_WAVE_GROUP, "%",
            lambda p_waves: nanmean(p_waves.correlation)),
    Formula("p_clarity", "P wave over scatter", P_WAVE_GROUP, "",
            lambda p_waves: _compute_signal_to_noise(p_waves.waves, p_waves.median_wave, p_waves.strips)),
    Formula("p_slope_clarity", "P wave slope over scatter", P_WAVE_GROUP, "", _compute_slope_signal_to_noise),
    Formula("p_late_likeness", "P wave likeness after long intervals", P_WAVE_GROUP, "%",
            lambda p_waves: average_after_long_intervals(p_waves.correlation, p_waves.strips)),
)  # fmt: skip
