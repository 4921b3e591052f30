"""How closely the pulse follows the breathing (respiratory sinus arrhythmia)."""

from dataclasses import dataclass

import numpy as np

from afib.common.arrays import Floats
from afib.dsp.breathing import Breathing, split_into_pieces


@dataclass(frozen=True)
class CouplingParameters:
    """How the intervals are predicted from the breathing."""

    # The trace is read this long before an interval ends, which allows for any delay of the pulse.
    # Origin: physiology (a quarter of a usual breath apart).
    lags_s: tuple[float, ...] = (0.0, 0.8, 1.6)
    # Each of this many parts of the intervals is predicted from the others. Origin: convention.
    folds: int = 5
    # The fewest intervals in a piece: three for each number that is fitted. Origin: chosen by hand, not tuned.
    min_intervals: int = 12
    # A smaller standard deviation may be only the error in timing the beats. Origin: one sample at 100 Hz.
    min_sd_ms: float = 10.0
    # Under this correlation of neighbouring intervals, they alternate, as in bigeminy, which can itself rock the
    # sensor. A breath every three beats gives -0.5. Origin: chosen by hand, not tuned.
    min_neighbour_correlation: float = -0.75


COUPLING = CouplingParameters()
# Above this share the pulse follows the breathing. Origin: a trial on `mscardio` and `vhd`, where AF stayed below it.
MIN_FOLLOWING_SHARE = 0.3


def compute_explained_share(breathing: Breathing, beats_s: Floats, rr_ms: Floats) -> float | None:
    """Return the share of the intervals' variance that the breathing predicts, from 0 to 1.

    `rr_ms` holds the interval between each beat and the next, or NaN. The prediction is cross-validated, so that
    chance explains little. None if the intervals are too few or too steady, or alternate.
    """
    return pool_shares(compute_shares_by_piece(breathing, beats_s, rr_ms))


@dataclass(frozen=True)
class PieceShare:
    """The variance of about a minute's intervals, and what the breathing leaves unexplained of it, in ms²."""

    span_s: tuple[float, float]
    variance: float
    unexplained: float

    @property
    def share(self) -> float:
        return max(1 - self.unexplained / self.variance, 0.0)


def pool_shares(pieces: list[PieceShare]) -> float | None:
    """Return the share of all pieces together, in which an irregular one weighs most."""
    if not pieces:
        return None
    return max(1 - sum(piece.unexplained for piece in pieces) / sum(piece.variance for piece in pieces), 0.0)


def compute_shares_by_piece(breathing: Breathing, beats_s: Floats, rr_ms: Floats) -> list[PieceShare]:
    """Fit each piece by itself, because the trace's direction and the pulse's delay change with time."""
    ends_s = beats_s[1:]
    lagged = np.interp(ends_s[:, None] - COUPLING.lags_s, breathing.times_s, breathing.trace, np.nan, np.nan)
    is_usable = np.isfinite(rr_ms) & np.isfinite(lagged).all(axis=1)
    ends_s, lagged, rr_ms = ends_s[is_usable], lagged[is_usable], rr_ms[is_usable]
    shares = []
    for piece in split_into_pieces(np.isfinite(breathing.trace)):
        span_s = piece.start / breathing.fs, piece.stop / breathing.fs
        inside = slice(*np.searchsorted(ends_s, span_s))
        if _can_follow_breathing(rr_ms[inside]):
            errors_ms = rr_ms[inside] - _predict_each_fold(lagged[inside], rr_ms[inside])
            shares.append(PieceShare(span_s, float(rr_ms[inside].var()), float(np.mean(errors_ms**2))))
    return shares


def _can_follow_breathing(rr_ms: Floats) -> bool:
    if len(rr_ms) < COUPLING.min_intervals or rr_ms.std() < COUPLING.min_sd_ms:
        return False
    deviations_ms = rr_ms - rr_ms.mean()
    return bool(np.mean(deviations_ms[:-1] * deviations_ms[1:]) / rr_ms.var() > COUPLING.min_neighbour_correlation)


def _predict_each_fold(lagged: Floats, rr_ms: Floats) -> Floats:
    design = np.column_stack((lagged, np.ones(len(rr_ms))))
    predicted_ms = np.empty(len(rr_ms))
    for fold in np.array_split(np.arange(len(rr_ms)), COUPLING.folds):
        weights = np.linalg.lstsq(np.delete(design, fold, axis=0), np.delete(rr_ms, fold), rcond=None)[0]
        predicted_ms[fold] = design[fold] @ weights
    return predicted_ms
