"""From trusted beats to the intervals that are measured: by default, from one normal beat to the next."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from afib.common import spans
from afib.common.arrays import Floats, Mask, find_runs
from afib.common.spans import Spans
from afib.dsp import rank_filters
from afib.findings import premature
from afib.hrv.detrending import detrend
from afib.hrv.settings import HrvSettings
from afib.recording import Beats, BeatType

_MAX_BRIDGED_GAP_S = 5.0  # spectra and interpolation reach across a gap this long
_LOCAL_MEDIAN_INTERVALS = 11  # an interval is compared with the median of so many around it
_LOCAL_MEDIAN_CHANGES = 61  # and a change with the median of so many changes
_MIN_SUDDEN_CHANGE_RATIO = 4.0  # a sudden change is this multiple of that median
_MIN_SUDDEN_LOG_CHANGE = 0.08  # and at least this, in natural log units
_MIN_FRACTION_BEFORE_PAUSE = 0.9  # of the median interval; after a shorter one, a pause may be compensatory
_MIN_COMPARED_INTERVALS = 3  # among fewer, none can be called abnormal


@dataclass(frozen=True, eq=False)
class IntervalSeries:
    """The time at which each interval ends, and its length as it is measured; NaN where it is left out.

    `left_out` marks the trusted intervals that were not taken as they are, by the reason.
    """

    times_s: Floats
    rr_ms: Floats
    left_out: dict[str, Mask]
    all_af: bool = False

    @cached_property
    def is_measured(self) -> Mask:
        return np.isfinite(self.rr_ms)

    @cached_property
    def measured_times_s(self) -> Floats:
        return self.times_s[self.is_measured]

    @cached_property
    def measured_rr_ms(self) -> Floats:
        return self.rr_ms[self.is_measured]

    @cached_property
    def pairs(self) -> tuple[Floats, Floats]:
        """The intervals whose successor is measured too, and those successors."""
        is_pair = self.is_measured[:-1] & self.is_measured[1:]
        return self.rr_ms[:-1][is_pair], self.rr_ms[1:][is_pair]

    def split_at_long_gaps(self) -> list[tuple[Floats, Floats]]:
        """Return the times and the lengths of the measured intervals, for each stretch between long gaps."""
        times_s, rr_ms = self.measured_times_s, self.measured_rr_ms
        if not len(times_s):
            return []
        gaps_s = np.diff(times_s) - rr_ms[1:] / 1000
        starts = np.flatnonzero(gaps_s > _MAX_BRIDGED_GAP_S) + 1
        return list(zip(np.split(times_s, starts), np.split(rr_ms, starts), strict=True))


def select_intervals(beats: Beats, af_spans: Spans, settings: HrvSettings, *, all_af: bool = False) -> IntervalSeries:
    """Choose, correct and detrend the intervals. A recording that is `all_af` has no normal ones, and keeps all."""
    rr_ms, times_s = beats.rr_ms, beats.times_s[1:]
    left_out = {}
    if settings.intervals == "normal" and not all_af:
        is_in_af = beats.trusted & spans.contain(af_spans, beats.interval_spans.mean(axis=1))
        rr_ms[is_in_af] = np.nan
        is_abnormal = np.isfinite(rr_ms) & _find_abnormal_intervals(beats, rr_ms, af_spans, settings.tolerance / 100)
        rr_ms[is_abnormal] = np.nan
        left_out = {"in AF": is_in_af, "around early, odd or misplaced beats": is_abnormal}
    if settings.correction == "interpolate" and np.isfinite(rr_ms).any():
        _interpolate_short_gaps_in_place(rr_ms, beats.times_s)

    series = IntervalSeries(times_s, rr_ms, left_out, all_af)
    if settings.detrending == "none" or not series.is_measured.any():
        return series
    detrended_ms = np.full(len(rr_ms), np.nan)
    detrended_ms[series.is_measured] = np.concatenate(
        [detrend(*stretch, settings) for stretch in series.split_at_long_gaps()]
    )
    return IntervalSeries(times_s, detrended_ms + series.measured_rr_ms.mean(), left_out, all_af)


def _interpolate_short_gaps_in_place(rr_ms: Floats, beat_times_s: Floats) -> None:
    ends_s, is_measured = beat_times_s[1:], np.isfinite(rr_ms)
    interpolated_ms = np.interp(ends_s, ends_s[is_measured], rr_ms[is_measured], left=np.nan, right=np.nan)
    gaps = find_runs(~is_measured)
    durations_s = np.diff(beat_times_s[gaps])[:, 0]
    for start, end in gaps[durations_s <= _MAX_BRIDGED_GAP_S]:
        rr_ms[start:end] = interpolated_ms[start:end]


def _find_abnormal_intervals(beats: Beats, rr_ms: Floats, af_spans: Spans, tolerance_fraction: float) -> Mask:
    """Mark the intervals on both sides of a beat that is not normal, and any that is far from its neighbours.

    A long interval stays if the ECG shows that no beat was missed in it, and it does not follow a short one.
    """
    is_measured = np.isfinite(rr_ms)
    if is_measured.sum() < _MIN_COMPARED_INTERVALS:
        return np.zeros(len(rr_ms), bool)
    is_abnormal_beat = np.insert(
        premature.mark_premature_beats(beats, af_spans)[0] | _find_sudden_dips(rr_ms), 0, False
    )
    if beats.types is not None:
        is_abnormal_beat |= beats.types != BeatType.NORMAL
    is_abnormal_beat = np.where(beats.has_reader_label(), ~beats.has_reader_label("normal"), is_abnormal_beat)
    is_abnormal = is_abnormal_beat[:-1] | is_abnormal_beat[1:]
    is_remaining = is_measured & ~is_abnormal
    if is_remaining.any():
        local_median_ms = rank_filters.median_filter(rr_ms[is_remaining], _LOCAL_MEDIAN_INTERVALS, mode="mirror")
        excess_ms = rr_ms[is_remaining] - local_median_ms
        if beats.is_quiet is not None:
            previous_ms = np.insert(np.diff(beats.times_s)[:-1] * 1000, 0, np.inf)[is_remaining]
            is_real = beats.is_quiet[is_remaining] & (previous_ms >= _MIN_FRACTION_BEFORE_PAUSE * local_median_ms)
            excess_ms[is_real & (excess_ms > 0)] = 0
        is_abnormal[is_remaining] = np.abs(excess_ms) > tolerance_fraction * local_median_ms
    return is_abnormal


def _find_sudden_dips(rr_ms: Floats) -> Mask:
    """Mark a sudden drop with a rebound. In a very steady rhythm, it shows a beat that is only a little early."""
    is_measured = np.isfinite(rr_ms)
    changes = np.diff(np.log(rr_ms), prepend=np.nan)
    next_changes = np.append(changes[1:], np.nan)
    median_change = np.zeros(len(rr_ms))
    median_change[is_measured] = rank_filters.median_filter(
        np.nan_to_num(np.abs(changes[is_measured])), _LOCAL_MEDIAN_CHANGES, mode="mirror"
    )
    min_change = np.maximum(_MIN_SUDDEN_CHANGE_RATIO * median_change, _MIN_SUDDEN_LOG_CHANGE)
    return (changes < -min_change) & (next_changes > min_change)
