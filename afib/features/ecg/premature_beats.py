"""Premature beats and pauses, by timing: among all trusted beats, and among the clean ones, which are no artefacts."""

from dataclasses import dataclass

import numpy as np

from afib.beats.ecg import TYPICAL_BEAT_CORRELATION
from afib.common.arrays import Floats, Mask
from afib.features.ecg.strips import Strips
from afib.features.formula import Formula
from afib.features.ragged import (
    SortedRows,
    count_values,
    keep_where,
    move_nans_last,
    moving_median,
    nanmax,
    nanmedian,
    nanmin,
)
from afib.features.table import HEART_RATE_GROUP, PREMATURE_BEATS_GROUP


@dataclass(frozen=True)
class BeatTimingParameters:
    """Which beats are clean, and how their timing is measured."""

    # How far a clean beat's QRS correlation may always lie under its strip's median. Origin: set on the even-numbered
    # `cinc2017` strips.
    correlation_margin: float = 0.05
    # How far a clean beat's disturbance may lie over its strip's median. Origin: set on the even-numbered `cinc2017`
    # strips.
    disturbance_margin: float = 0.25
    # The fewest pairs of neighbouring intervals for the features of timing. Origin: chosen by hand.
    min_pairs: int = 3
    # Added to the median change before dividing by it, in natural log units. Origin: about the timing precision of
    # the detector.
    precision: float = 0.01
    # The intervals in the moving median that gives the slowest and fastest rate. Origin: set on the even-numbered
    # `cinc2017` strips.
    rate_median_intervals: int = 5


BEAT_TIMING = BeatTimingParameters()


class _Timing:
    """The included intervals, in natural log units. All is NaN in a strip that has too few.

    A swing is the smaller of an interval's shortening and the next one's lengthening. A premature beat makes both
    large; breathing does not turn so sharply.
    """

    def __init__(self, strips: Strips, is_included: Mask) -> None:
        is_pair = is_included[:, :-1] & is_included[:, 1:]
        has_enough_pairs = is_pair.sum(axis=1, keepdims=True) >= BEAT_TIMING.min_pairs
        self.relative_rr = SortedRows(keep_where(strips.relative_log_rr, is_included & has_enough_pairs))
        self.changes = keep_where(np.diff(np.log(strips.rr_s)), is_pair & has_enough_pairs)
        swings = np.minimum(-self.changes[:, :-1], self.changes[:, 1:])
        self.min_premature_swing = strips.options.rhythm.early_percent / 100
        # Two swings of zero are added, so that the largest two are always there and never negative.
        zero_swings = keep_where(np.zeros((len(swings), 2)), has_enough_pairs)
        self.swings = SortedRows(np.hstack((zero_swings, swings)))


class PrematureBeats:
    """Each strip's timing among its clean and among its trusted beats, and its intervals and running rate."""

    def __init__(self, strips: Strips) -> None:
        median_correlation = nanmedian(strips.qrs_correlation)
        min_correlation = np.minimum(TYPICAL_BEAT_CORRELATION, median_correlation - BEAT_TIMING.correlation_margin)
        max_disturbance = nanmedian(strips.disturbance) + BEAT_TIMING.disturbance_margin
        is_clean = (strips.qrs_correlation > min_correlation[:, None]) & (strips.disturbance < max_disturbance[:, None])
        self.timing_by_selection = {
            "clean": _Timing(strips, strips.trusted & is_clean[:, :-1] & is_clean[:, 1:]),
            "trusted": _Timing(strips, strips.trusted),
        }
        # A strip without a trusted interval falls back on all of its intervals.
        has_none_trusted = ~strips.trusted.any(axis=1, keepdims=True)
        self.rr_s = move_nans_last(keep_where(strips.rr_s, strips.trusted | has_none_trusted))
        self.rates_bpm = 60 / moving_median(self.rr_s, BEAT_TIMING.rate_median_intervals)


def _compute_swing_contrast(timing: _Timing) -> Floats:
    return nanmax(timing.swings.values) / (nanmedian(np.abs(timing.changes)) + BEAT_TIMING.precision)


def _count_premature_beats(timing: _Timing) -> Floats:
    counts = (timing.swings.values > timing.min_premature_swing).sum(axis=1)
    return keep_where(counts, count_values(timing.changes) > 0)


_TIMING_FORMULAS: tuple[Formula[_Timing], ...] = (
    Formula("shortest", "Shortest interval against its neighbours", PREMATURE_BEATS_GROUP, "",
            lambda timing: timing.relative_rr.values[:, 0]),
    Formula("second_shortest", "Second shortest interval against its neighbours", PREMATURE_BEATS_GROUP, "",
            lambda timing: timing.relative_rr.values[:, 1]),
    Formula("longest", "Longest interval against its neighbours", PREMATURE_BEATS_GROUP, "",
            lambda timing: nanmax(timing.relative_rr.values)),
    Formula("drop", "Largest shortening", PREMATURE_BEATS_GROUP, "", lambda timing: nanmin(timing.changes)),
    Formula("rise", "Largest lengthening", PREMATURE_BEATS_GROUP, "", lambda timing: nanmax(timing.changes)),
    Formula("swing", "Largest short-long swing", PREMATURE_BEATS_GROUP, "",
            lambda timing: nanmax(timing.swings.values)),
    Formula("second_swing", "Second largest short-long swing", PREMATURE_BEATS_GROUP, "",
            lambda timing: timing.swings.at_rank(timing.swings.counts - 2)),
    Formula("swing_contrast", "Largest swing against the usual change", PREMATURE_BEATS_GROUP, "",
            _compute_swing_contrast),
    Formula("early", "Early beats", PREMATURE_BEATS_GROUP, "", _count_premature_beats),
)  # fmt: skip


def _apply_to_selection(formula: Formula[_Timing], selection: str) -> Formula[PrematureBeats]:
    def compute(beats: PrematureBeats) -> Floats:
        return formula.compute(beats.timing_by_selection[selection])

    label = f"{formula.label} ({selection} beats)"
    return Formula(f"{formula.name}_{selection}", label, formula.group, formula.unit, compute)


FORMULAS: tuple[Formula[PrematureBeats], ...] = (
    *(_apply_to_selection(formula, selection) for selection in ("clean", "trusted") for formula in _TIMING_FORMULAS),
    Formula("slowest", "Slowest rate over five beats", HEART_RATE_GROUP, "bpm", lambda beats: nanmin(beats.rates_bpm)),
    Formula("fastest", "Fastest rate over five beats", HEART_RATE_GROUP, "bpm", lambda beats: nanmax(beats.rates_bpm)),
    Formula("pause", "Longest interval", PREMATURE_BEATS_GROUP, "ms", lambda beats: 1000 * nanmax(beats.rr_s)),
)
