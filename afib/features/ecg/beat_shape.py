"""The shape of the median beat: its QRS complex, its T wave, and its height at fixed times."""

import numpy as np

from afib.common.arrays import Floats
from afib.features.ecg import p_wave
from afib.features.ecg.strips import Strips
from afib.features.formula import Formula
from afib.features.ragged import at, median

_GROUP = "Beat shape"
_QRS_S = (-0.11, 0.15)
_T_S, _EARLIEST_T_END_S, _T_SHARE = (0.14, 0.45), 0.22, 0.6  # the window ends at this share of the interval
_STEEP = 0.12  # of the steepest slope
_ENERGY_SHARES = (0.02, 0.98)
_PROFILE_MS = (-360, -320, -280, -250, *range(-220, 0, 20), *range(20, 100, 20), 110, *range(150, 450, 50))


class Shape:
    """Heights are in parts of the QRS complex's."""

    def __init__(self, strips: Strips) -> None:
        template, self.fs = strips.template, strips.fs
        self.beat, self.lags_ms = template.median / template.size[:, None], 1000 * template.lags_s
        self.qrs = self.beat[:, template.between(*_QRS_S)]
        self.slope = np.diff(self.qrs)
        self.rr_s = median(strips.before_s)
        self.t_wave = self.beat[:, template.between(*_T_S)]
        last = np.round(np.clip(_T_SHARE * self.rr_s, _EARLIEST_T_END_S, _T_S[1]) * self.fs) - round(_T_S[0] * self.fs)
        self.t_top = (np.abs(self.t_wave) * (np.arange(self.t_wave.shape[1]) <= last[:, None])).argmax(axis=1)


def _width(s: Shape) -> Floats:
    """Return the time from the first steep slope to the last."""
    steep = np.abs(s.slope) >= _STEEP * np.abs(s.slope).max(axis=1, keepdims=True)
    return 1000 * (steep.shape[1] - steep.argmax(axis=1) - steep[:, ::-1].argmax(axis=1)) / s.fs


def _energy_width(s: Shape) -> Floats:
    places = np.arange(s.slope.shape[1])
    energies = np.cumsum(s.slope**2, axis=1) + 1e-12 * places
    edges = [np.interp(np.multiply(_ENERGY_SHARES, energy[-1]), energy, places) for energy in energies]
    return 1000 * np.diff(edges)[:, 0] / s.fs


def _half_width(s: Shape) -> Floats:
    """Return the time above half the R wave's height, counting samples near that level in part."""
    return 1000 * np.clip(2 * s.qrs / (s.qrs.max(axis=1, keepdims=True) + 1e-9) - 0.5, 0, 1).sum(axis=1) / s.fs


def _profile(ms: int) -> Formula[Shape]:
    def height(s: Shape) -> Floats:
        before, beyond = divmod((ms - s.lags_ms[0]) * s.fs / 1000, 1)
        return 100 * s.beat[:, int(before) : int(before) + 2] @ np.array([1 - beyond, beyond])

    group = p_wave.GROUP if ms < 1000 * p_wave.WINDOW_S[1] else _GROUP
    return Formula(f"beat_{ms}", f"Median beat at {ms} ms", group, "%", height)


FORMULAS: tuple[Formula[Shape], ...] = (
    Formula("qrs_width", "QRS width", _GROUP, "ms", _width),
    Formula("qrs_energy_width", "QRS width by energy", _GROUP, "ms", _energy_width),
    Formula("qrs_half_width", "R wave width", _GROUP, "ms", _half_width),
    Formula("qrs_slope", "Steepest slope", _GROUP, "", lambda s: s.slope.max(axis=1)),
    Formula("qrs_fall", "Steepest fall", _GROUP, "", lambda s: s.slope.min(axis=1)),
    Formula("qrs_path", "QRS path length", _GROUP, "", lambda s: np.abs(s.slope).sum(axis=1)),
    Formula("s_depth", "S wave depth", _GROUP, "%", lambda s: -100 * s.qrs.min(axis=1)),
    Formula("t_height", "T wave height", _GROUP, "%", lambda s: 100 * at(s.t_wave, s.t_top)),
    Formula("t_time", "T peak after R, at 60 bpm", _GROUP, "ms",
            lambda s: 1000 * (_T_S[0] + s.t_top / s.fs) / np.sqrt(s.rr_s)),
    *map(_profile, _PROFILE_MS),
)  # fmt: skip
