"""Early beats and pauses, by timing: among all trusted beats, and among the clean ones, which no artefact mimics."""

from collections.abc import Callable

import numpy as np

from afib.beats.ecg import USUAL_LIKENESS
from afib.common.arrays import Floats, Mask
from afib.features.ecg.strips import Strips
from afib.features.formula import Formula
from afib.features.ragged import Sorted, count, highest, lowest, median, moving_median, only, packed

GROUP = "Early beats and pauses"
_FEWEST_PAIRS = 3
_EARLY_SWING = 0.12  # in log units
_LESS_ALIKE, _MORE_DISTURBED = 0.05, 0.25  # than the strip's median, for a beat that is no longer clean
_PRECISION = 0.01  # of a log interval


class _Timing:
    """The kept intervals against their neighbours, and the steps between them; nothing if they are too few."""

    def __init__(self, strips: Strips, kept: Mask) -> None:
        paired = kept[:, :-1] & kept[:, 1:]
        enough = paired.sum(axis=1, keepdims=True) >= _FEWEST_PAIRS
        self.relative = Sorted(only(strips.relative, kept & enough))
        self.steps = only(np.diff(np.log(strips.rr_s)), paired & enough)
        # An early beat shortens one interval and lengthens the next; breathing does not turn so sharply.
        none = only(np.zeros((len(kept), 2)), enough)
        self.swings = Sorted(np.hstack((none, np.minimum(-self.steps[:, :-1], self.steps[:, 1:]))))


class EarlyBeats:
    def __init__(self, strips: Strips) -> None:
        likeness, disturbance = strips.qrs_likeness, strips.disturbance
        usual = likeness > np.minimum(USUAL_LIKENESS, median(likeness) - _LESS_ALIKE)[:, None]
        clean = usual & (disturbance < median(disturbance)[:, None] + _MORE_DISTURBED)
        self.timing = {
            "clean": _Timing(strips, strips.trusted & clean[:, :-1] & clean[:, 1:]),
            "trusted": _Timing(strips, strips.trusted),
        }
        known = only(strips.rr_s, strips.trusted | ~strips.trusted.any(axis=1, keepdims=True))
        self.known_s = packed(known)
        self.rates_bpm = 60 / moving_median(self.known_s, 5)


def _of(which: str, name: str, label: str, compute: Callable[[_Timing], Floats]) -> Formula[EarlyBeats]:
    return Formula(f"{name}_{which}", f"{label} ({which} beats)", GROUP, "", lambda e: compute(e.timing[which]))


_TIMING: tuple[tuple[str, str, Callable[[_Timing], Floats]], ...] = (
    ("shortest", "Shortest interval against its neighbours", lambda t: t.relative.values[:, 0]),
    ("second_shortest", "Second shortest interval against its neighbours", lambda t: t.relative.values[:, 1]),
    ("longest", "Longest interval against its neighbours", lambda t: highest(t.relative.values)),
    ("drop", "Largest shortening", lambda t: lowest(t.steps)),
    ("rise", "Largest lengthening", lambda t: highest(t.steps)),
    ("swing", "Largest short-long swing", lambda t: highest(t.swings.values)),
    ("second_swing", "Second largest short-long swing", lambda t: t.swings.at(t.swings.count - 2)),
    ("swing_contrast", "Largest swing against the usual change",
     lambda t: highest(t.swings.values) / (median(np.abs(t.steps)) + _PRECISION)),
    ("early", "Early beats", lambda t: only((t.swings.values > _EARLY_SWING).sum(axis=1), count(t.steps) > 0)),
)  # fmt: skip
FORMULAS: tuple[Formula[EarlyBeats], ...] = (
    *(_of(which, *entry) for which in ("clean", "trusted") for entry in _TIMING),
    Formula("slowest", "Slowest rate over five beats", "Heart rate", "bpm", lambda e: lowest(e.rates_bpm)),
    Formula("fastest", "Fastest rate over five beats", "Heart rate", "bpm", lambda e: highest(e.rates_bpm)),
    Formula("pause", "Longest interval", GROUP, "ms", lambda e: 1000 * highest(e.known_s)),
)
