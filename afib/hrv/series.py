"""From trusted beats to the intervals that are measured: by default, from one normal beat to the next."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg, ndimage, signal

from afib.common import spans
from afib.common.arrays import Floats, Mask, runs
from afib.common.spans import Spans
from afib.findings import premature
from afib.hrv.settings import HrvSettings
from afib.recording import Beats

HOLE_S = 5.0  # spectra and interpolation reach across a hole this long
_AROUND = 11  # intervals that give the usual length
_STEPS_AROUND = 61  # and the usual change
_SUDDEN_TIMES, _SUDDEN_FLOOR = 4.0, 0.08  # a step is sudden at this many usual changes, and this much in log units


@dataclass(frozen=True, eq=False)
class Series:
    """Each interval's end, and its length as it is measured; NaN where it is left out.

    `left_out` marks the trusted intervals that were not taken as they are, by the reason.
    """

    times_s: Floats
    rr_ms: Floats
    left_out: dict[str, Mask]
    all_af: bool = False

    @cached_property
    def known(self) -> Mask:
        return np.isfinite(self.rr_ms)

    @cached_property
    def values(self) -> Floats:
        return self.rr_ms[self.known]

    @cached_property
    def pairs(self) -> tuple[Floats, Floats]:
        """The intervals whose successor is measured too, and those successors."""
        both = self.known[:-1] & self.known[1:]
        return self.rr_ms[:-1][both], self.rr_ms[1:][both]

    def stretches(self) -> list[tuple[Floats, Floats]]:
        """Return the times and lengths of the intervals, split at the holes that are too long to reach across."""
        times_s = self.times_s[self.known]
        breaks = np.flatnonzero(np.diff(times_s) - self.values[1:] / 1000 > HOLE_S) + 1
        return list(zip(np.split(times_s, breaks), np.split(self.values, breaks), strict=True)) if len(times_s) else []


def select(beats: Beats, af: Spans, settings: HrvSettings, *, all_af: bool = False) -> Series:
    """Choose, correct and detrend the intervals. A recording that is `all_af` has no normal ones, and keeps all."""
    rr_ms, times_s, left_out = beats.rr_ms, beats.times_s[1:], {}
    if settings.intervals == "normal" and not all_af:
        in_af = beats.trusted & spans.contain(af, beats.intervals.mean(axis=1))
        rr_ms[in_af] = np.nan
        abnormal = np.isfinite(rr_ms) & _abnormal(beats, rr_ms, af, settings.tolerance / 100)
        rr_ms[abnormal] = np.nan
        left_out = {"in AF": in_af, "around early, odd or misplaced beats": abnormal}
    if settings.correction == "interpolate" and np.isfinite(rr_ms).any():
        holes, known = runs(np.isnan(rr_ms)), np.isfinite(rr_ms)
        filled = np.interp(times_s, times_s[known], rr_ms[known], np.nan, np.nan)
        for start, end in holes[np.diff(beats.times_s[holes])[:, 0] <= HOLE_S]:
            rr_ms[start:end] = filled[start:end]
    series = Series(times_s, rr_ms, left_out, all_af)
    if settings.detrending == "none" or not series.known.any():
        return series
    level = np.full(len(rr_ms), np.nan)
    level[series.known] = np.concatenate([_detrended(values, settings) for _, values in series.stretches()])
    return Series(times_s, level + series.values.mean(), left_out, all_af)


def _abnormal(beats: Beats, rr_ms: Floats, af: Spans, tolerance: float) -> Mask:
    """Mark the intervals on both sides of an early or odd beat, and any that is far from its neighbours."""
    known = np.isfinite(rr_ms)
    if known.sum() < 3:
        return np.zeros(len(rr_ms), bool)
    log_rr, far, usual_step = np.log(rr_ms), np.zeros(len(rr_ms), bool), np.zeros(len(rr_ms))
    ends_ectopic = premature.early(beats, af)[0]
    steps = np.diff(log_rr, prepend=np.nan)
    usual_step[known] = ndimage.median_filter(np.nan_to_num(np.abs(steps[known])), _STEPS_AROUND, mode="mirror")
    # In a very steady rhythm, a beat that is only a little early still stands out: a sudden drop, and a rebound.
    sudden = np.maximum(_SUDDEN_TIMES * usual_step, _SUDDEN_FLOOR)
    ends_ectopic |= (steps < -sudden) & (np.r_[steps[1:], np.nan] > sudden)
    marked = ends_ectopic | np.r_[False, ends_ectopic[:-1]]
    if beats.odd is not None:
        marked |= beats.odd[:-1] | beats.odd[1:]
    if (rest := known & ~marked).any():
        usual = ndimage.median_filter(rr_ms[rest], _AROUND, mode="mirror")
        far[rest] = np.abs(rr_ms[rest] - usual) > tolerance * usual
    return marked | far


def _detrended(rr_ms: Floats, settings: HrvSettings) -> Floats:
    """Return the intervals less their trend: a line, or the smoothest near series (Tarvainen et al. 2002)."""
    if settings.detrending == "linear" or len(rr_ms) < 4:
        return np.asarray(signal.detrend(rr_ms))
    # The bands of I + λ² DᵀD, with D the second differences.
    ones, weight = np.ones(len(rr_ms) - 2), settings.smoothness**2
    bands = [np.r_[0, 0, ones], np.r_[0, np.convolve(ones, [-2, -2])], np.convolve(ones, [1, 4, 1]) + 1 / weight]
    return np.asarray(rr_ms - linalg.solveh_banded(weight * np.array(bands), rr_ms))
