"""Choose the likeliest sequence of beats among candidates, all at once (the Viterbi algorithm).

An interval earns nothing for resembling the one before it. Such a bonus would settle every doubt in favour of a steady
pulse, and so make AF look more regular the poorer the signal is.
"""

import numpy as np

from afib.common.arrays import Floats, Ints

SHORTEST_S, LONGEST_S = 0.24, 2.4
_BREAK_COST = 6.0  # of giving up for a while, as during movement
_TAIL_DEGREES = 5  # of Student's t: tails wide enough for a premature beat and its pause


def best_path(times_s: Floats, evidence: Floats, usual_s: float, spread: float, shortest_s: float = SHORTEST_S) -> Ints:
    """Return the indices of the candidates that make the best sequence.

    Parameters
    ----------
    evidence
        Each candidate's log-odds of being a beat, from the waveform alone.
    usual_s, spread
        Any interval is possible, on a broad bell around `usual_s` whose width in log units is `spread`.
    """
    # A candidate may follow those from `first` to before `last`, or start afresh after those before `settled`.
    first = np.searchsorted(times_s, times_s - LONGEST_S)
    last = np.searchsorted(times_s, times_s - shortest_s, side="right")
    settled = np.searchsorted(times_s, times_s - usual_s)
    earlier = np.minimum(first[:, None] + np.arange((last - first).max(initial=0)), len(times_s) - 1)
    unusual = np.log(np.maximum(times_s[:, None] - times_s[earlier], SHORTEST_S) / usual_s) / spread
    costs = (_TAIL_DEGREES + 1) / 2 * np.log1p(unusual**2 / _TAIL_DEGREES)

    scores, origins = np.zeros(len(times_s)), []
    best_before = [(0.0, -1)]  # the best score among the first n candidates, and whose it is
    for index, (start, end, done) in enumerate(zip(first.tolist(), last.tolist(), settled.tolist(), strict=True)):
        score, origin = best_before[done]
        score -= _BREAK_COST * (origin >= 0)
        if end > start:
            following = scores[start:end] - costs[index, : end - start]
            if following[best := int(following.argmax())] > score:
                score, origin = following[best], start + best
        scores[index] = score = score + evidence[index]
        origins.append(origin)
        best_before.append((score, index) if score > best_before[-1][0] else best_before[-1])
    path = [best_before[-1][1]]
    while path[-1] >= 0:
        path.append(origins[path[-1]])
    return np.array(path[-2::-1], np.int64)
