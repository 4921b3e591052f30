"""Choose the likeliest sequence of beats among candidates, all at once (the Viterbi algorithm)."""

import numpy as np
from numba import njit

from afib.arrays import Floats, Ints

SHORTEST_S, LONGEST_S = 0.24, 2.4
_REACH = 32  # earlier candidates that a beat may follow
_BREAK_COST = 6.0  # of giving up for a while, as during movement


@njit(cache=True, nogil=True)
def best_path(times_s: Floats, evidence: Floats, usual_s: float, spread: float, steady: float) -> Ints:
    """Return the indices of the candidates that make the best sequence.

    Parameters
    ----------
    evidence
        Each candidate's log-odds of being a beat, from the waveform alone.
    usual_s, spread
        Any interval is possible, on a broad bell around `usual_s` whose width in log units is `spread`.
    steady
        The most that an interval gains for resembling the one before. It settles doubtful beats in a regular
        rhythm; an irregular one loses nothing by it.
    """
    count = len(times_s)
    # score[i, k]: the best path that ends with candidates i - k and i; k = 0 starts afresh at i.
    score = np.full((count, _REACH), -np.inf)
    origin = np.full((count, _REACH), -1, np.int64)
    log_rr = np.zeros((count, _REACH))
    best, best_state, settled = 0.0, -1, 0
    for i in range(count + 1):
        while settled < i and (i == count or times_s[i] - times_s[settled] > usual_s):
            k = int(np.argmax(score[settled]))
            if score[settled, k] > best:
                best, best_state = score[settled, k], settled * _REACH + k
            settled += 1
        if i == count:
            break
        score[i, 0], origin[i, 0] = best + evidence[i] - (_BREAK_COST if best_state >= 0 else 0.0), best_state
        for k in range(1, min(_REACH, i + 1)):
            rr_s = times_s[i] - times_s[i - k]
            if rr_s > LONGEST_S:
                break
            if rr_s >= SHORTEST_S:
                log_rr[i, k] = np.log(rr_s / usual_s)
                own = evidence[i] - 3 * np.log1p((log_rr[i, k] / spread) ** 2 / 5)
                for m in range(_REACH):
                    total = score[i - k, m] + own
                    if total + steady > score[i, k]:
                        if m:
                            total += steady / (1 + ((log_rr[i, k] - log_rr[i - k, m]) / 0.1) ** 2)
                        if total > score[i, k]:
                            score[i, k], origin[i, k] = total, (i - k) * _REACH + m
    path = []
    while best_state >= 0:
        path.append(best_state // _REACH)
        best_state = origin[best_state // _REACH, best_state % _REACH]
    return np.array(path[::-1], np.int64)
