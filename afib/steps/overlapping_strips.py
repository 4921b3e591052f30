"""Where an ECG gets further strips, which overlap its main ones.

A strip that is only partly AF is seldom called AF. So wherever the beats leave room for AF to start or end inside a
main strip, the classifier takes a second look.
"""

from dataclasses import dataclass

import numpy as np

from afib.common import spans
from afib.common.arrays import find_runs
from afib.common.spans import Span, Spans
from afib.results.measurement import BeatEvidence
from afib.steps.beat_evidence import compute_unevenness
from afib.steps.ecg_beats import STRIP_S
from afib.steps.episodes import smooth_rows


@dataclass(frozen=True)
class SuspectedRunParameters:
    """Which runs of beats may be AF. The rule is lenient, because the classifier then examines each run."""

    # The weight of a beat's log-odds from the intervals. Origin: chosen by hand.
    interval_weight: float = 0.15
    # What is added to those log-odds first. Origin: chosen by hand.
    interval_bias: float = 1.5
    # The weight of its log-odds from the P wave. Origin: chosen by hand.
    p_wave_weight: float = 0.7
    # The log-odds that a fully uneven pulse adds, and a steady one takes away. Origin: chosen by hand.
    unevenness_log_odds: float = 0.4
    # The chance that the rhythm changes from one beat to the next. Origin: chosen by hand.
    switch_probability: float = 0.03
    # The shortest run that is examined. Origin: chosen by hand; a strip needs five beats.
    min_run_s: float = 4.0


@dataclass(frozen=True)
class OverlapParameters:
    """Which further strips are cut."""

    # The lengths that a run's strips may have. They are few, because strips of one length are measured together.
    # Origin: chosen by hand.
    run_strip_lengths_s: tuple[float, ...] = (6, 8, 11, 15, 21, 30)
    # One strip is enough for a run that is at most this much longer. Origin: chosen by hand; about a beat.
    max_uncovered_s: float = 1.0
    # Runs fill a main strip if they cover this fraction of it. Origin: chosen by hand, not tuned.
    min_filled_fraction: float = 0.85
    # A main strip longer than this has its first and its last 30 s examined too. Origin: chosen by hand, not tuned.
    max_undivided_s: float = 45.0
    # A beat shows a P wave if its log-odds of lacking one are under this. Origin: chosen by hand, not tuned.
    max_p_wave_log_odds: float = -0.5
    # A strip is not AF throughout if such beats cover this fraction of it. Origin: chosen by hand, not tuned.
    min_p_wave_fraction: float = 0.25


SUSPECTED_RUN = SuspectedRunParameters()
OVERLAP = OverlapParameters()


def place(beats: BeatEvidence, main_strips: Spans) -> Spans:
    """Return strips cut to the runs that may be AF, and strips between the main ones where P waves are not seen."""
    stretches = spans.merge(main_strips)
    runs = spans.intersect(find_suspected_runs(beats), stretches)
    run_strips = spans.from_pairs(
        strip
        for start_s, end_s in runs.tolist()
        for strip in _cut_to_run(start_s, end_s, stretches[np.searchsorted(stretches[:, 1], end_s)])
    )
    shifted_strips = _shift_by_half(main_strips)
    with_p_waves = beats.intervals[beats.missing_p_log_odds < OVERLAP.max_p_wave_log_odds]
    p_wave_fractions = spans.overlap_s(with_p_waves, shifted_strips) / np.diff(shifted_strips)[:, 0]
    strips = np.vstack((run_strips, shifted_strips[p_wave_fractions < OVERLAP.min_p_wave_fraction]))
    # A main strip that runs fill is already the right strip for them.
    is_filled = spans.overlap_s(runs, main_strips) >= OVERLAP.min_filled_fraction * np.diff(main_strips)[:, 0]
    return np.unique(strips[spans.overlap_s(main_strips[~is_filled], strips) > 0], axis=0)


def find_suspected_runs(beats: BeatEvidence) -> Spans:
    """Return the runs in which the intervals and the P waves alone suggest AF."""
    if not len(beats.intervals):
        return spans.from_pairs()
    evidence = (
        SUSPECTED_RUN.interval_weight * (beats.interval_log_odds + SUSPECTED_RUN.interval_bias)
        + SUSPECTED_RUN.p_wave_weight * beats.missing_p_log_odds
        + SUSPECTED_RUN.unevenness_log_odds * (2 * compute_unevenness(beats.intervals) - 1)
    )
    first, end = find_runs(smooth_rows(evidence, beats.intervals, SUSPECTED_RUN.switch_probability) > 0).T
    runs = np.column_stack((beats.intervals[first, 0], beats.intervals[end - 1, 1]))
    return runs[np.diff(runs)[:, 0] >= SUSPECTED_RUN.min_run_s]


def _cut_to_run(start_s: float, end_s: float, stretch_s: Span) -> list[Span]:
    """Return the longest strip that fits at each end of a run, or one in its middle if that is enough."""
    run_s, lengths_s = end_s - start_s, OVERLAP.run_strip_lengths_s
    length_s = max((length_s for length_s in lengths_s if length_s <= run_s), default=min(lengths_s))
    if run_s - length_s <= OVERLAP.max_uncovered_s:
        starts_s = [(start_s + end_s - length_s) / 2]
    else:
        starts_s = [start_s, end_s - length_s]
    earliest_s, latest_s = stretch_s
    return [(first_s, first_s + length_s) for first_s in np.clip(starts_s, earliest_s, latest_s - length_s).tolist()]


def _shift_by_half(main_strips: Spans) -> Spans:
    """Return a strip from the middle of each main strip to that of the next, and one at each end of a long strip."""
    starts_s, ends_s = main_strips.T
    middles_s = main_strips.mean(axis=1)
    between = np.column_stack((middles_s[:-1], middles_s[1:]))[ends_s[:-1] == starts_s[1:]]
    is_long = ends_s - starts_s > OVERLAP.max_undivided_s
    first = np.column_stack((starts_s, starts_s + STRIP_S))[is_long]
    last = np.column_stack((ends_s - STRIP_S, ends_s))[is_long]
    return np.vstack((between, first, last))
