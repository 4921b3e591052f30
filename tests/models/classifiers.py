"""Classifiers whose scores a test can work out by hand."""

import numpy as np

from afib.models.classifier import PERCENTILES, Classifier
from afib.models.predictors import Linear


def linear_classifier(weights, features, classes=("not_af", "af"), **fields):
    """Return a classifier whose outputs are the features times `weights` (a row a feature, a column an output)."""
    weights, count = np.array(weights, float), len(features)
    defaults = {
        "centre": np.zeros(count),
        "scale": np.ones(count),
        "members": (Linear(weights, np.zeros(weights.shape[1])),),
        "slopes": np.ones(1),
        "ranges": np.zeros((2, len(PERCENTILES), count)),
        "cases": np.zeros((2, count)),
        "case_is_af": np.array([False, True]),
    }
    return Classifier(tuple(features), classes, **(defaults | fields))


def identity_classifier():
    """Return a classifier that takes the feature "score" as the log-odds of AF."""
    return linear_classifier([[1]], ["score"])
