"""Rhythms last: a two-state hidden Markov model turns scores of single stretches into a steady probability."""

import numpy as np

from afib.common.arrays import Floats

_SUREST = 40.0  # log-odds; more would change nothing, and could overflow


def smooth(evidence: Floats, switch: Floats) -> Floats:
    """Return each step's log-odds given all steps (the forward-backward algorithm).

    `evidence` is each step's own log likelihood ratio; `switch[i]` the chance of a change after step i.
    """
    ratios = np.exp(np.clip(evidence, -_SUREST, _SUREST))
    return _carried(ratios, switch) + evidence + _carried(ratios[::-1], switch[::-1])[::-1]


def _carried(ratios: Floats, switch: Floats) -> Floats:
    """Return each step's log-odds given the steps before it."""
    carried = [1.0]
    for ratio, chance in zip(ratios[:-1].tolist(), switch.tolist(), strict=True):
        odds = carried[-1] * ratio
        carried.append((odds * (1 - chance) + chance) / (odds * chance + 1 - chance))
    return np.log(carried)
