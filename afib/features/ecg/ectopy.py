"""What the beats' types say of a strip: how many are ectopic, and how regular the rhythm is without them.

Beats are typed before AF is known, so some early beats of AF count as supraventricular.
The intervals that remain are still uneven.
"""

import numpy as np

from afib.common.arrays import Floats
from afib.features.ecg.strips import Strips
from afib.features.formula import Formula
from afib.features.ragged import count_values, keep_where, move_nans_last, nanmean, nanmedian, nanquantile
from afib.features.table import ATYPICAL_BEATS_GROUP, IRREGULARITY_GROUP, PREMATURE_BEATS_GROUP
from afib.recording import BeatType


class Ectopy:
    """The intervals by the types of their beats, as 100 times their logarithm: a difference is a percentage.

    Attributes
    ----------
    log_nn
        For (strips, intervals): the trusted intervals between two normal beats; NaN elsewhere.
    nn_changes
        The absolute change between two such intervals that share a beat.
    clear_ventricular_count
        The ventricular beats between two trusted intervals, which are seldom artefacts.
    """

    def __init__(self, strips: Strips) -> None:
        self.strips, self.types = strips, strips.types
        self.log_rr = 100 * np.log(strips.rr_s)
        self.is_normal = self.types == BeatType.NORMAL
        self.log_nn = keep_where(self.log_rr, strips.trusted & self.is_normal[:, :-1] & self.is_normal[:, 1:])
        self.median_log_nn = nanmedian(self.log_nn)
        self.nn_changes = np.abs(np.diff(self.log_nn))
        is_clear = strips.trusted[:, :-1] & strips.trusted[:, 1:]
        self.clear_ventricular_count = (is_clear & (self.types[:, 1:-1] == BeatType.VENTRICULAR)).sum(axis=1)

    def count(self, beat_type: BeatType) -> Floats:
        return (self.types == beat_type).sum(axis=1, dtype=float)

    def compute_percent(self, beat_type: BeatType) -> Floats:
        return 100 * self.count(beat_type) / self.strips.has_beat.sum(axis=1)

    def compare_coupling(self, beat_type: BeatType) -> Floats:
        """Return the median interval from a normal beat to one of a type, against the normal one; zero without any."""
        is_coupling = self.is_normal[:, :-1] & (self.types[:, 1:] == beat_type)
        return np.where(
            is_coupling.any(axis=1), nanmedian(keep_where(self.log_rr, is_coupling)) - self.median_log_nn, 0
        )


FORMULAS: tuple[Formula[Ectopy], ...] = (
    Formula("supraventricular_share", "Supraventricular beats", PREMATURE_BEATS_GROUP, "%",
            lambda ectopy: ectopy.compute_percent(BeatType.SUPRAVENTRICULAR)),
    Formula("supraventricular_coupling", "The interval before them, against a normal one", PREMATURE_BEATS_GROUP, "%",
            lambda ectopy: ectopy.compare_coupling(BeatType.SUPRAVENTRICULAR)),
    Formula("ventricular_share", "Ventricular beats", ATYPICAL_BEATS_GROUP, "%",
            lambda ectopy: ectopy.compute_percent(BeatType.VENTRICULAR)),
    Formula("ventricular_coupling", "The interval before ventricular beats, against a normal one",
            ATYPICAL_BEATS_GROUP, "%", lambda ectopy: ectopy.compare_coupling(BeatType.VENTRICULAR)),
    Formula("clear_ventricular", "Ventricular beats in a clear trace", ATYPICAL_BEATS_GROUP, "",
            lambda ectopy: ectopy.clear_ventricular_count),
    Formula("clear_ectopic", "Ectopic beats in a clear trace", PREMATURE_BEATS_GROUP, "",
            lambda ectopy: ectopy.clear_ventricular_count + ectopy.count(BeatType.SUPRAVENTRICULAR)),
    Formula("unknown_share", "Beats of unknown type", ATYPICAL_BEATS_GROUP, "%",
            lambda ectopy: ectopy.compute_percent(BeatType.UNKNOWN)),
    Formula("nn_share", "Intervals between normal beats", PREMATURE_BEATS_GROUP, "%",
            lambda ectopy: 100 * count_values(ectopy.log_nn) / np.maximum(ectopy.strips.trusted.sum(axis=1), 1)),
    Formula("nn_change", "Median change between normal beats", IRREGULARITY_GROUP, "%",
            lambda ectopy: nanmedian(np.abs(np.diff(move_nans_last(ectopy.log_nn))))),
    Formula("nn_change_high", "Change between normal beats, upper quartile", IRREGULARITY_GROUP, "%",
            lambda ectopy: nanquantile(ectopy.nn_changes, 0.75)),
    Formula("nn_change_rms", "Change between normal beats, root mean square", IRREGULARITY_GROUP, "%",
            lambda ectopy: np.sqrt(nanmean(ectopy.nn_changes**2))),
    Formula("nn_spread", "Spread of intervals between normal beats", IRREGULARITY_GROUP, "%",
            lambda ectopy: nanmedian(np.abs(ectopy.log_nn - ectopy.median_log_nn[:, None]))),
)  # fmt: skip
