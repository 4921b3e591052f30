"""Choose the likeliest sequence of beats among candidates, all at once (the Viterbi algorithm).

An interval earns nothing for resembling the one before it. Such a bonus would decide every unclear case in favour of a
steady pulse, and so make AF look more regular the poorer the signal is.
"""

from dataclasses import dataclass

import numpy as np

from afib.common.arrays import Floats, Ints

# The shortest interval between two beats. Origin: physiology (250 bpm).
MIN_RR_S = 0.24
# The longest interval between two beats; a longer one is a break in the sequence. Origin: physiology (25 bpm).
MAX_RR_S = 2.4
_NO_BEAT = -1


@dataclass(frozen=True)
class SequenceParameters:
    """What a sequence of beats pays for its intervals, in log-odds."""

    # The cost of a break in the sequence, as during movement.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    break_cost: float = 6.0
    # Of the Student's t distribution of log intervals: tails wide enough for a premature beat and its pause.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    degrees_of_freedom: int = 5


SEQUENCE = SequenceParameters()


def find_best_path(
    times_s: Floats, log_odds: Floats, typical_rr_s: float, log_rr_scale: float, min_rr_s: float = MIN_RR_S
) -> Ints:
    """Return the indices of the candidates that make the best sequence.

    Parameters
    ----------
    times_s
        The candidates' times, in order.
    log_odds
        Each candidate's log-odds of being a beat, from the waveform alone.
    typical_rr_s, log_rr_scale
        The centre and the width of the broad distribution of log intervals.
    min_rr_s
        The shortest interval allowed.
    """
    # A candidate may follow any in its range of predecessors, or, after a break, any over a typical interval earlier.
    predecessor_starts = np.searchsorted(times_s, times_s - MAX_RR_S)
    predecessor_ends = np.searchsorted(times_s, times_s - min_rr_s, side="right")
    break_ends = np.searchsorted(times_s, times_s - typical_rr_s)
    costs = _compute_interval_costs(times_s, predecessor_starts, predecessor_ends, typical_rr_s, log_rr_scale)

    scores = np.zeros(len(times_s))  # of the best sequence that ends at each candidate
    previous_beats = []  # the beat before each candidate in that sequence
    best_so_far = [(0.0, _NO_BEAT)]  # the score and the last beat of the best sequence among the first n candidates
    ranges = zip(predecessor_starts.tolist(), predecessor_ends.tolist(), break_ends.tolist(), strict=True)
    for candidate, (start, end, break_end) in enumerate(ranges):
        score, previous_beat = best_so_far[break_end]
        if previous_beat != _NO_BEAT:
            score -= SEQUENCE.break_cost
        if end > start:
            continued_scores = scores[start:end] - costs[candidate, : end - start]
            best = int(continued_scores.argmax())
            if continued_scores[best] > score:
                score, previous_beat = continued_scores[best], start + best
        score = score + log_odds[candidate]
        scores[candidate] = score
        previous_beats.append(previous_beat)
        best_score, _ = best_so_far[-1]
        best_so_far.append((score, candidate) if score > best_score else best_so_far[-1])

    path = []
    _, beat = best_so_far[-1]
    while beat != _NO_BEAT:
        path.append(beat)
        beat = previous_beats[beat]
    return np.array(path[::-1], np.int64)


def _compute_interval_costs(
    times_s: Floats, starts: Ints, ends: Ints, typical_rr_s: float, log_rr_scale: float
) -> Floats:
    """Return the negative log-likelihood of the interval from each candidate (row) back to each of its predecessors.

    Column 0 is for the predecessor at `starts`. Columns past a candidate's range are padding.
    """
    predecessors = np.minimum(starts[:, None] + np.arange((ends - starts).max(initial=0)), len(times_s) - 1)
    rr_s = np.maximum(times_s[:, None] - times_s[predecessors], MIN_RR_S)  # keeps the padding positive
    deviations = np.log(rr_s / typical_rr_s) / log_rr_scale
    return (SEQUENCE.degrees_of_freedom + 1) / 2 * np.log1p(deviations**2 / SEQUENCE.degrees_of_freedom)
