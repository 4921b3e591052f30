"""Rhythms last: a two-state hidden Markov model turns scores of single stretches into a steady probability."""

import numpy as np
from numba import njit

from afib.common.arrays import Floats


@njit(cache=True, nogil=True)
def _carry(log_odds: float, switch: float) -> float:
    """Return the log-odds one step later, when the state flips with probability `switch`."""
    odds = np.exp(min(max(log_odds, -40.0), 40.0))
    return np.log((odds * (1 - switch) + switch) / (odds * switch + 1 - switch))


@njit(cache=True, nogil=True)
def smooth(evidence: Floats, switch: Floats) -> Floats:
    """Return each step's log-odds given all steps (the forward-backward algorithm).

    `evidence` is each step's own log likelihood ratio; `switch[i]` the chance of a change after step i.
    """
    forward, backward = np.zeros(len(evidence)), np.zeros(len(evidence))
    for step in range(1, len(evidence)):
        forward[step] = _carry(forward[step - 1] + evidence[step - 1], switch[step - 1])
    for step in range(len(evidence) - 2, -1, -1):
        backward[step] = _carry(backward[step + 1] + evidence[step + 1], switch[step])
    return forward + evidence + backward
