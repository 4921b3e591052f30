"""The P wave: whether the same small wave comes before each beat."""

import numpy as np

from afib.common.arrays import Floats, Ints, Mask
from afib.features.ecg.strips import Strips
from afib.features.formula import Formula
from afib.features.ragged import Sorted, highest, lowest, mean, median, only, place_of_highest
from afib.features.table import P_WAVE

GROUP = P_WAVE
WINDOW_S = (-0.28, -0.07)
# At a fast rate the window starts at this share of the interval, to keep the last T wave out; but no later than this.
_SHARE_OF_INTERVAL, _LATEST_START_S = 0.42, 0.19
_SMOOTH, _SLOPE = 2, 4  # samples to each side that are averaged, and across which a slope is taken
_ONSET = 0.3  # of the wave's height
_T_END_S = 0.36  # after the R peak, at 60 bpm
_NOISE = 1e-3  # of the complex's size


def after_t_wave(since_s: Floats, lags_s: Floats) -> Mask:
    """Tell, for beats that come `since_s` after the last, at which lags that one's T wave is over."""
    return since_s[..., None] + lags_s > _T_END_S * np.sqrt(since_s[..., None])


def likeness(waves: Floats, present: Mask) -> Floats:
    """Correlate each beat's wave, in percent, with the mean of its strip's others, so that chance gives zero."""
    waves = np.where(present[..., None], waves, 0)
    unit = waves / np.maximum(np.sqrt(np.einsum("sbt,sbt->sb", waves, waves)), 1e-30)[..., None]
    others = unit.sum(axis=1, keepdims=True) - unit
    lengths = np.maximum(np.sqrt(np.einsum("sbt,sbt->sb", others, others)), 1e-30)
    return only(100 * np.einsum("sbt,sbt->sb", unit, others) / lengths, present)


class PWave:
    """`each` usual beat's window without its trend, and their median, the `wave`. Both are NaN before the window."""

    def __init__(self, strips: Strips) -> None:
        self.strips, self.size, fs = strips, strips.template.size, strips.fs
        self.start_s = -np.clip(_SHARE_OF_INTERVAL * median(strips.before_s), _LATEST_START_S, -WINDOW_S[0])
        widest = strips.template.between(*WINDOW_S)
        self.first = np.round(self.start_s * fs).astype(int) - round(WINDOW_S[0] * fs)
        place = np.arange(widest.stop - widest.start) - self.first[:, None]
        inside, last = place >= 0, place[:, -1:]
        shifted = (strips.beats[..., widest.start + by : widest.stop + by] for by in (-_SMOOTH, 0, _SMOOTH))
        each = np.sum(list(shifted), axis=0) / 3
        for line in (inside / np.sqrt(last + 1), inside * (2 * place - last)):
            line = line / np.linalg.norm(line, axis=1, keepdims=True)
            each -= (each @ line[..., None]) * line[:, None]
        self.likeness = likeness(each * inside[:, None], strips.usual)
        self.each = only(each, strips.usual[..., None] & inside[:, None])
        self.wave = median(self.each.swapaxes(1, 2))
        self.top = place_of_highest(self.wave)
        self.above = self.wave >= _ONSET * highest(self.wave)[:, None]
        self.height, self.depth = 100 * highest(self.wave) / self.size, -100 * lowest(self.wave) / self.size

    def before_r_ms(self, place: Ints) -> Floats:
        return -1000 * (self.start_s + (place - self.first) / self.strips.fs)

    def clarity(self, each: Floats, wave: Floats) -> Floats:
        """Return a median wave's size over the scatter of the beats around it."""
        left = each - wave[:, None]
        scatter = np.sqrt(np.maximum(mean(left**2) - mean(left) ** 2, 0))
        return (highest(wave) - lowest(wave)) / (median(scatter) + _NOISE * self.size)


def _slope_clarity(p: PWave) -> Floats:
    slopes = p.each[..., _SLOPE:] - p.each[..., :-_SLOPE]
    return p.clarity(slopes, median(slopes.swapaxes(1, 2)))


def after_long(likeness: Floats, strips: Strips) -> Floats:
    """Return the mean likeness of the beats that follow the longer half of the intervals."""
    return mean(only(likeness, strips.before_s >= median(strips.before_s)[:, None]))


FORMULAS: tuple[Formula[PWave], ...] = (
    Formula("p_height", "P wave height", GROUP, "%", lambda p: p.height),
    Formula("p_depth", "P wave depth", GROUP, "%", lambda p: p.depth),
    Formula("p_time", "P peak before R", GROUP, "ms", lambda p: p.before_r_ms(p.top)),
    Formula("p_onset", "P onset before R", GROUP, "ms",
            lambda p: p.before_r_ms(np.where(p.above.any(axis=1), p.above.argmax(axis=1), p.top))),
    Formula("p_width", "P wave width", GROUP, "ms", lambda p: 1000 * p.above.sum(axis=1) / p.strips.fs),
    Formula("p_likeness", "P wave likeness", GROUP, "%", lambda p: median(p.likeness), "p_likeness"),
    Formula("p_likeness_low", "P wave likeness, lower quartile", GROUP, "%",
            lambda p: Sorted(p.likeness).quantile(0.25)),
    Formula("p_likeness_mean", "P wave likeness, mean", GROUP, "%", lambda p: mean(p.likeness)),
    Formula("p_clarity", "P wave over scatter", GROUP, "", lambda p: p.clarity(p.each, p.wave)),
    Formula("p_slope_clarity", "P wave slope over scatter", GROUP, "", _slope_clarity),
    Formula("p_late_likeness", "P wave likeness after long intervals", GROUP, "%",
            lambda p: after_long(p.likeness, p.strips)),
)  # fmt: skip
