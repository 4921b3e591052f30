"""A long recording in a few numbers, as Holter software gives them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from afib.common import spans
from afib.common.arrays import ratio
from afib.common.spans import Span, Spans
from afib.findings import premature, rate
from afib.findings.finding import Finding, spans_of
from afib.recording import Beats

LONG_S = 240.0  # from here on, a recording gets this overview
_RATE_S, _RATE_STEP_S = 30.0, 5.0  # the lowest and highest rate are means over half a minute
_COVERED = 0.7  # of a window, by trusted intervals
_TREND_POINTS = 300
_HOUR_S = 3600.0


@dataclass(frozen=True, eq=False)
class Overview:
    """`readable` is the time that was judged, and `time_of_day_s` when the file starts, or zero if unknown."""

    beats: Beats
    whole: Span
    readable: Spans
    episodes: Spans
    findings: tuple[Finding, ...]
    time_of_day_s: float = 0.0

    def _rates(self, length_s: float, step_s: float) -> pd.Series:
        """Return the mean rate of windows, by their start; NaN where too little of one is trusted."""
        starts_s = np.arange(self.whole[0], max(self.whole[1] - length_s, self.whole[0]) + 1e-6, step_s)
        windows, trusted = starts_s[:, None] + [0, length_s], self.beats.intervals[self.beats.trusted]
        covered = spans.covered(trusted, windows) >= _COVERED * length_s
        return pd.Series(np.where(covered, rate.mean_bpm(trusted, windows), np.nan), starts_s)

    @cached_property
    def extremes(self) -> dict[str, tuple[float, float]]:
        """The lowest and the highest rate, each with the middle of its half minute."""
        rates = self._rates(_RATE_S, _RATE_STEP_S).dropna()
        starts_s = {"lowest": rates.idxmin(), "highest": rates.idxmax()} if len(rates) else {}
        return {name: (rates[start_s], float(start_s) + _RATE_S / 2) for name, start_s in starts_s.items()}

    @cached_property
    def trend(self) -> pd.Series:
        """The rate through the recording, by the middle of each window."""
        length_s = max(_RATE_S, (self.whole[1] - self.whole[0]) / _TREND_POINTS)
        rates = self._rates(length_s, length_s)
        return rates.set_axis(rates.index + length_s / 2)

    @cached_property
    def by_hour(self) -> pd.DataFrame:
        """AF's share of the readable time in each hour; of the clock, where the time of day is known."""
        first_s = self.whole[0] - (self.time_of_day_s + self.whole[0]) % _HOUR_S
        hours = np.clip(np.arange(first_s, self.whole[1], _HOUR_S)[:, None] + [0, _HOUR_S], *self.whole)
        in_af_s = spans.covered(spans.intersect(self.episodes, self.readable), hours)
        burden = ratio(in_af_s, spans.covered(self.readable, hours), np.nan)
        return pd.DataFrame({"start_s": hours[:, 0], "end_s": hours[:, 1], "af_burden": burden})

    @property
    def longest_episode(self) -> Span | None:
        return _longest(self.episodes)

    @property
    def longest_pause(self) -> Span | None:
        """The longest wait for a beat: a pause, or else the longest trusted interval."""
        return _longest(np.vstack((spans_of(self.findings, "pause"), self.beats.intervals[self.beats.trusted])))

    @cached_property
    def early(self) -> tuple[int, int]:
        """The early beats, and all the beats outside AF of which that can be told."""
        found, known = premature.early(self.beats, self.episodes)
        return int(found.sum()), int(known.sum())


def _longest(stretches: Spans) -> Span | None:
    if not len(stretches):
        return None
    start_s, end_s = stretches[np.diff(stretches)[:, 0].argmax()]
    return float(start_s), float(end_s)
