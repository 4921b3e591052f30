"""A long recording in a few numbers, as Holter software gives them."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from afib.common import spans
from afib.common.arrays import Mask, find_runs, safe_divide
from afib.common.spans import Span, Spans
from afib.findings import beat_labels, premature, rate
from afib.findings.finding import Finding, select_spans
from afib.recording import Beats


@dataclass(frozen=True)
class OverviewParameters:
    """How a long recording is summed up."""

    # The lowest and the highest rate are means over a window this long. Origin: chosen by hand, not tuned.
    rate_window_s: float = 30.0
    # The step between those windows. Origin: chosen by hand, not tuned.
    rate_step_s: float = 5.0
    # A window has a rate if trusted intervals cover this fraction of it. Origin: chosen by hand, not tuned.
    min_trusted_fraction: float = 0.7
    # The trend's windows grow so that there are no more than this. Origin: chosen by hand, not tuned.
    max_trend_points: int = 300
    # So many ectopic beats in a row are a run. Origin: the usual definition in Holter reports.
    min_run_beats: int = 3
    # An interval this long ends a run, since it may hide beats that were not read. Origin: chosen by hand, not tuned.
    max_run_rr_s: float = 2.0


OVERVIEW = OverviewParameters()

# The shortest recording that gets an overview. Origin: chosen by hand, not tuned.
MIN_OVERVIEW_S = 240.0
_HOUR_S = 3600.0
_ROUNDING_S = 1e-6


class BeatTally(NamedTuple):
    """The beats of one type: their number, their runs, and the length and start of the longest run, if there is one."""

    beat_count: int
    run_count: int = 0
    longest_run_beats: int = 0
    longest_run_start_s: float | None = None


@dataclass(frozen=True, eq=False)
class Overview:
    """`readable_spans` is the time that was judged, and `time_of_day_s` when the file starts, or zero if unknown."""

    beats: Beats
    span_s: Span
    readable_spans: Spans
    episodes: Spans
    findings: tuple[Finding, ...]
    time_of_day_s: float = 0.0

    @property
    def _trusted_intervals(self) -> Spans:
        return self.beats.interval_spans[self.beats.trusted]

    def _compute_rates_bpm(self, window_s: float, step_s: float) -> pd.Series:
        """Return the mean rate of windows, by their start; NaN where too little of one is trusted."""
        start_s, end_s = self.span_s
        starts_s = np.arange(start_s, max(end_s - window_s, start_s) + _ROUNDING_S, step_s)
        windows, intervals = np.column_stack((starts_s, starts_s + window_s)), self._trusted_intervals
        has_rate = spans.overlap_s(intervals, windows) >= OVERVIEW.min_trusted_fraction * window_s
        return pd.Series(np.where(has_rate, rate.compute_mean_bpm(intervals, windows), np.nan), starts_s)

    @cached_property
    def extreme_rates(self) -> dict[str, tuple[float, float]]:
        """The "lowest" and the "highest" rate, each with the middle of its window; empty if no window has a rate."""
        rates_bpm = self._compute_rates_bpm(OVERVIEW.rate_window_s, OVERVIEW.rate_step_s).dropna()
        if rates_bpm.empty:
            return {}
        return {
            name: (rates_bpm[start_s], float(start_s) + OVERVIEW.rate_window_s / 2)
            for name, start_s in (("lowest", rates_bpm.idxmin()), ("highest", rates_bpm.idxmax()))
        }

    @cached_property
    def rate_trend(self) -> pd.Series:
        """The rate through the recording, by the middle of each window."""
        start_s, end_s = self.span_s
        window_s = max(OVERVIEW.rate_window_s, (end_s - start_s) / OVERVIEW.max_trend_points)
        rates_bpm = self._compute_rates_bpm(window_s, window_s)
        return rates_bpm.set_axis(rates_bpm.index + window_s / 2)

    @cached_property
    def hourly_burden(self) -> pd.DataFrame:
        """AF's share of the readable time in each hour. The hours are the clock's, where the time of day is known."""
        start_s, end_s = self.span_s
        hour_starts_s = np.arange(start_s - (self.time_of_day_s + start_s) % _HOUR_S, end_s, _HOUR_S)
        hours = np.clip(np.column_stack((hour_starts_s, hour_starts_s + _HOUR_S)), start_s, end_s)
        af_s = spans.overlap_s(spans.intersect(self.episodes, self.readable_spans), hours)
        burden = safe_divide(af_s, spans.overlap_s(self.readable_spans, hours), np.nan)
        return pd.DataFrame({"start_s": hours[:, 0], "end_s": hours[:, 1], "af_burden": burden})

    @property
    def longest_episode(self) -> Span | None:
        return _find_longest(self.episodes)

    @property
    def longest_pause(self) -> Span | None:
        """The longest time without a beat: a pause, or else the longest trusted interval."""
        return _find_longest(np.vstack((select_spans(self.findings, "pause"), self._trusted_intervals)))

    @cached_property
    def premature_counts(self) -> tuple[int, int]:
        """The number of premature beats, and of all the beats outside AF and flutter that could be assessed."""
        is_premature, is_assessable = premature.mark_premature_beats(self.beats, self._af_or_flutter)
        return int(is_premature.sum()), int(is_assessable.sum())

    @property
    def _af_or_flutter(self) -> Spans:
        return beat_labels.join_af_and_flutter(self.episodes, self.findings)

    @cached_property
    def beat_tallies(self) -> dict[str, BeatTally]:
        """The "ventricular", "supraventricular" and "paced" beats; empty for a signal that shows no shapes."""
        if self.beats.types is None:
            return {}
        labels = beat_labels.label_beats(self.beats, self._af_or_flutter)
        return {name: self._tally(labels == name) for name in ("ventricular", "supraventricular", "paced")}

    def _tally(self, is_counted: Mask) -> BeatTally:
        is_adjacent = np.diff(self.beats.times_s) < OVERVIEW.max_run_rr_s
        runs = find_runs(is_counted[:-1] & is_counted[1:] & is_adjacent)  # of intervals, which are one fewer than beats
        lengths = runs[:, 1] - runs[:, 0] + 1
        run_count = int(np.sum(lengths >= OVERVIEW.min_run_beats))
        if not run_count:
            return BeatTally(int(is_counted.sum()))
        start_s = float(self.beats.times_s[runs[lengths.argmax(), 0]])
        return BeatTally(int(is_counted.sum()), run_count, int(lengths.max()), start_s)


def _find_longest(stretches: Spans) -> Span | None:
    if not len(stretches):
        return None
    start_s, end_s = stretches[np.diff(stretches)[:, 0].argmax()]
    return float(start_s), float(end_s)
