"""The rhythm of the usual beats alone. It needs few intervals, and an ectopic beat and its pause do not disturb it."""

import numpy as np

from afib.beats.ecg import ODD_LIKENESS
from afib.features.ecg.strips import Strips
from afib.features.formula import Formula
from afib.features.ragged import Sorted, count, highest, lowest, mean, median, only, packed

_GROUP = "Beat-to-beat irregularity"
_NEAR = 3.0  # percent


class UsualBeats:
    """Intervals are 100 times their logarithm, so that differences are percentages."""

    def __init__(self, strips: Strips) -> None:
        usual = strips.qrs_likeness >= np.minimum(ODD_LIKENESS, median(strips.qrs_likeness))[:, None]
        x = 100 * np.log(strips.rr_s)
        self.every = only(x, strips.trusted)
        self.x = only(x, strips.trusted & usual[:, :-1] & usual[:, 1:])
        self.ordered = Sorted(self.x)
        in_a_row = packed(self.x)
        self.changes = Sorted(np.abs(np.diff(in_a_row)))
        self.bends = np.abs(np.diff(in_a_row, 2))
        self.off_centre = np.abs(self.x - self.ordered.median[:, None])


FORMULAS: tuple[Formula[UsualBeats], ...] = (
    Formula("usual_change", "Median change between usual beats", _GROUP, "%", lambda u: u.changes.median),
    Formula("usual_change_low", "That change, lower quartile", _GROUP, "%", lambda u: u.changes.quantile(0.25)),
    Formula("usual_bend", "Median change of that change", _GROUP, "%", lambda u: median(u.bends)),
    Formula("usual_spread", "Spread of intervals between usual beats", _GROUP, "%", lambda u: median(u.off_centre)),
    Formula("usual_range", "Their range", _GROUP, "%", lambda u: highest(u.x) - lowest(u.x)),
    Formula("usual_near", "Those of them near the median", _GROUP, "%",
            lambda u: 100 * mean(only(1.0 * (u.off_centre < _NEAR), np.isfinite(u.x)))),
    Formula("usual_share", "Intervals between usual beats", "Beats of another shape", "%",
            lambda u: 100 * count(u.x) / np.maximum(count(u.every), 1)),
    Formula("usual_rate", "Rate of the usual beats", "Heart rate", "bpm",
            lambda u: 60 / np.exp(u.ordered.median / 100)),
    Formula("strip_intervals", "Intervals in the strip", "Heart rate", "", lambda u: count(u.every)),
)  # fmt: skip
