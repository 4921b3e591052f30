"""The shape of the median beat: its QRS complex, its T wave, and its height at fixed lags."""

from dataclasses import dataclass

import numpy as np

from afib.common.arrays import Floats
from afib.common.spans import Span
from afib.features.ecg import p_wave
from afib.features.ecg.strips import Strips
from afib.features.formula import Formula
from afib.features.ragged import nanmedian, take_per_row
from afib.features.table import BEAT_SHAPE_GROUP, P_WAVE_GROUP


@dataclass(frozen=True)
class BeatShapeParameters:
    """Where the waves of the median beat are measured."""

    # The lags of the QRS complex. Origin: set on the even-numbered `cinc2017` strips.
    qrs_window_s: Span = (-0.11, 0.15)
    # The QRS complex spans the slopes of this fraction of its steepest. Origin: set on the even-numbered `cinc2017`
    # strips.
    min_qrs_slope_fraction: float = 0.12
    # Or it lies between these fractions of its slopes' energy. Origin: set on the even-numbered `cinc2017` strips.
    qrs_energy_fractions: tuple[float, float] = (0.02, 0.98)
    # The lags at which the T wave's peak is looked for. Origin: set on the even-numbered `cinc2017` strips.
    t_window_s: Span = (0.14, 0.45)
    # At a fast rate that window ends at this fraction of the interval. Origin: set on the even-numbered `cinc2017`
    # strips.
    t_window_end_rr_fraction: float = 0.6
    # But it ends no earlier than this. Origin: set on the even-numbered `cinc2017` strips.
    min_t_window_end_s: float = 0.22
    # The lags at which the beat's height is a feature. Origin: set on the even-numbered `cinc2017` strips.
    sampled_lags_ms: tuple[int, ...] = (
        *(-360, -320, -280, -250, -220, -200, -180, -160, -140, -120, -100, -80, -60, -40, -20),
        *(20, 40, 60, 80, 110, 150, 200, 250, 300, 350, 400),
    )


BEAT_SHAPE = BeatShapeParameters()
_MIN_ENERGY_PER_SAMPLE = 1e-12  # keeps the cumulative energy rising, so that it can be inverted
_MIN_R_HEIGHT = 1e-9  # keeps a divisor above zero


class BeatShape:
    """Each strip's median beat (strips, samples), as a fraction of its QRS amplitude."""

    def __init__(self, strips: Strips) -> None:
        template = strips.template
        self.fs = strips.fs
        self.lags_ms = 1000 * template.lags_s
        self.beat = template.median / template.qrs_amplitude[:, None]
        self.qrs = self.beat[:, template.slice_lags(*BEAT_SHAPE.qrs_window_s)]
        self.qrs_slopes = np.diff(self.qrs)

        start_s, latest_end_s = BEAT_SHAPE.t_window_s
        self.rr_s = nanmedian(strips.preceding_rr_s)
        end_s = np.clip(BEAT_SHAPE.t_window_end_rr_fraction * self.rr_s, BEAT_SHAPE.min_t_window_end_s, latest_end_s)
        last_index = np.round(end_s * self.fs) - round(start_s * self.fs)
        t_wave = self.beat[:, template.slice_lags(start_s, latest_end_s)]
        in_window = np.arange(t_wave.shape[1]) <= last_index[:, None]
        t_peak_index = np.where(in_window, np.abs(t_wave), 0).argmax(axis=1)
        self.t_height = take_per_row(t_wave, t_peak_index)
        self.t_peak_s = start_s + t_peak_index / self.fs


def _measure_width_by_slope_ms(shape: BeatShape) -> Floats:
    """Return the time from the first steep slope to the last."""
    slopes = np.abs(shape.qrs_slopes)
    is_steep = slopes >= BEAT_SHAPE.min_qrs_slope_fraction * slopes.max(axis=1, keepdims=True)
    samples_before, samples_after = is_steep.argmax(axis=1), is_steep[:, ::-1].argmax(axis=1)
    return 1000 * (is_steep.shape[1] - samples_before - samples_after) / shape.fs


def _measure_width_by_energy_ms(shape: BeatShape) -> Floats:
    indices = np.arange(shape.qrs_slopes.shape[1])
    cumulative_energies = np.cumsum(shape.qrs_slopes**2, axis=1) + _MIN_ENERGY_PER_SAMPLE * indices
    edges = [
        np.interp(np.multiply(BEAT_SHAPE.qrs_energy_fractions, energy[-1]), energy, indices)
        for energy in cumulative_energies
    ]
    return 1000 * np.diff(edges)[:, 0] / shape.fs


def _measure_width_at_half_height_ms(shape: BeatShape) -> Floats:
    """Return the time above half the R wave's height. Samples between a quarter and three quarters count in part."""
    r_height = shape.qrs.max(axis=1, keepdims=True) + _MIN_R_HEIGHT
    return 1000 * np.clip(2 * shape.qrs / r_height - 0.5, 0, 1).sum(axis=1) / shape.fs


def _make_height_formula(lag_ms: int) -> Formula[BeatShape]:
    def interpolate_height(shape: BeatShape) -> Floats:
        index, fraction = divmod((lag_ms - shape.lags_ms[0]) * shape.fs / 1000, 1)
        return 100 * shape.beat[:, int(index) : int(index) + 2] @ np.array([1 - fraction, fraction])

    group = P_WAVE_GROUP if lag_ms < 1000 * p_wave.WINDOW_S[1] else BEAT_SHAPE_GROUP
    return Formula(f"beat_{lag_ms}", f"Median beat at {lag_ms} ms", group, "%", interpolate_height)


FORMULAS: tuple[Formula[BeatShape], ...] = (
    Formula("qrs_width", "QRS width", BEAT_SHAPE_GROUP, "ms", _measure_width_by_slope_ms),
    Formula("qrs_energy_width", "QRS width by energy", BEAT_SHAPE_GROUP, "ms", _measure_width_by_energy_ms),
    Formula("qrs_half_width", "R wave width", BEAT_SHAPE_GROUP, "ms", _measure_width_at_half_height_ms),
    Formula("qrs_slope", "Steepest slope", BEAT_SHAPE_GROUP, "", lambda shape: shape.qrs_slopes.max(axis=1)),
    Formula("qrs_fall", "Steepest fall", BEAT_SHAPE_GROUP, "", lambda shape: shape.qrs_slopes.min(axis=1)),
    Formula("qrs_path", "QRS path length", BEAT_SHAPE_GROUP, "", lambda shape: np.abs(shape.qrs_slopes).sum(axis=1)),
    Formula("s_depth", "S wave depth", BEAT_SHAPE_GROUP, "%", lambda shape: -100 * shape.qrs.min(axis=1)),
    Formula("t_height", "T wave height", BEAT_SHAPE_GROUP, "%", lambda shape: 100 * shape.t_height),
    Formula("t_time", "T peak after R, at 60 bpm", BEAT_SHAPE_GROUP, "ms",
            lambda shape: 1000 * shape.t_peak_s / np.sqrt(shape.rr_s)),
    *(_make_height_formula(lag_ms) for lag_ms in BEAT_SHAPE.sampled_lags_ms),
)  # fmt: skip
