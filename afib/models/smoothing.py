"""A two-state hidden Markov model, which smooths the scores of single stretches because a rhythm tends to persist."""

import numpy as np

from afib.common.arrays import Floats

_MAX_LOG_ODDS = 40.0  # more would change nothing, and could overflow


def smooth(evidence: Floats, switch_probabilities: Floats) -> Floats:
    """Return each step's log-odds given all steps (the forward-backward algorithm).

    `evidence` is each step's own log likelihood ratio, and `switch_probabilities[i]` the probability of a change
    after step i.
    """
    ratios = np.exp(np.clip(evidence, -_MAX_LOG_ODDS, _MAX_LOG_ODDS))
    forward = _predict_from_earlier_steps(ratios, switch_probabilities)
    backward = _predict_from_earlier_steps(ratios[::-1], switch_probabilities[::-1])[::-1]
    return forward + evidence + backward


def _predict_from_earlier_steps(ratios: Floats, switch_probabilities: Floats) -> Floats:
    """Return each step's log-odds given the steps before it."""
    prior_odds = [1.0]
    for ratio, switch_probability in zip(ratios[:-1].tolist(), switch_probabilities.tolist(), strict=True):
        posterior_odds = prior_odds[-1] * ratio
        af_weight = posterior_odds * (1 - switch_probability) + switch_probability
        not_af_weight = posterior_odds * switch_probability + 1 - switch_probability
        prior_odds.append(af_weight / not_af_weight)
    return np.log(prior_odds)
