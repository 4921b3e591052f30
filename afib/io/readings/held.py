"""Recover beat intervals that were written again and again, on a grid, until the next beat."""

import numpy as np

from afib.common.arrays import Floats, Ints

_MIN_ROWS_PER_SHORT_INTERVAL = 1.2  # on a coarser grid, some beats fall between two rows
_MIN_FITTING_FRACTION = 0.95  # of the runs of one value must last as long as their beats, within a row


def find_beat_rows(rr_s: Floats, timestamps_s: Floats) -> Ints:
    """Return a row for each beat: the first of each run of one value, once for every beat that the run lasts."""
    run_starts, beat_counts = _count_beats(rr_s, timestamps_s)
    run_lengths = np.diff(run_starts, append=len(rr_s))
    return np.repeat(run_starts, np.clip(beat_counts.round(), 1, run_lengths).astype(int))


def find_beat_rows_without_clock(rr_s: Floats) -> Ints | None:
    """Find the grid's step from how long each value is held. None if no step explains the runs, or it loses beats."""
    run_starts = np.flatnonzero(np.diff(rr_s, prepend=np.nan) != 0)
    steps_s = rr_s[run_starts] / np.diff(run_starts, append=len(rr_s))
    # Equal beats in succession make long runs and too small a step, so the search starts from the larger ones.
    step_s = float(np.percentile(steps_s, 60))
    for _ in range(4):
        rows = find_beat_rows(rr_s, step_s * np.arange(len(rr_s)))
        step_s = float(rr_s[rows].sum() / len(rr_s))
    _, beat_counts = _count_beats(rr_s, step_s * np.arange(len(rr_s)))
    misfits_s = np.abs(beat_counts - np.maximum(beat_counts.round(), 1)) * rr_s[run_starts]
    fits = np.mean(misfits_s <= 1.05 * step_s) >= _MIN_FITTING_FRACTION
    is_fine = np.percentile(rr_s[rows], 2) >= _MIN_ROWS_PER_SHORT_INTERVAL * step_s
    # Where a beat is only about two rows, any run fits some number of beats, and so proves nothing.
    is_proven = np.median(rr_s[rows]) > 2.5 * step_s
    return rows if fits and is_fine and is_proven else None


def _count_beats(rr_s: Floats, timestamps_s: Floats) -> tuple[Ints, Floats]:
    """Return where each run of one value starts, and for how many beats it lasts, unrounded."""
    run_starts = np.flatnonzero(np.diff(rr_s, prepend=np.nan) != 0)
    run_rr_s = rr_s[run_starts]
    run_durations_s = np.diff(timestamps_s[run_starts], append=timestamps_s[-1])
    next_rr_s = np.append(run_rr_s[1:], run_rr_s[-1])
    # A value is shown either during its own interval, or from the beat that ends it until the next beat.
    counts_if_during, counts_if_after = run_durations_s / run_rr_s, 1 + (run_durations_s - next_rr_s) / run_rr_s

    def compute_rounding_error(counts: Floats) -> float:
        return float(np.abs(counts - np.maximum(counts.round(), 1)).mean())

    return run_starts, min(counts_if_during, counts_if_after, key=compute_rounding_error)
