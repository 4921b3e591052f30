"""A fitted classifier: scaling, predictors, and what it remembers of its training data."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, softmax

from afib.common.arrays import Floats, Ints, Mask
from afib.models.predictors import Predictor, Trees, mixtures, require

PERCENTILES = (5, 25, 50, 75, 95)


@dataclass(frozen=True, eq=False)
class Classifier:
    """Features in, log-odds of AF out.

    Attributes
    ----------
    classes
        ``("not_af", "af")`` with one output, or more classes with an output each.
    centre, scale
        Standardise the features. A missing value becomes the centre.
    members, slopes
        Predictors, and the factor that turns each one's score into log-odds. Several members give their
        median, which for an odd number of two-class members is their majority vote.
    ranges
        `PERCENTILES` of each feature in the training data: without AF, then with it.
    cases, case_is_af
        Training rows, the two classes alternating: the background of explanations and plots.
    """

    features: tuple[str, ...]
    classes: tuple[str, ...]
    centre: Floats
    scale: Floats
    members: tuple[Predictor, ...]
    slopes: Floats
    ranges: Floats
    cases: Floats
    case_is_af: Mask

    def __post_init__(self) -> None:
        feature_count, is_binary = len(self.features), len(self.classes) == 2
        output_count = 1 if is_binary else len(self.classes)
        require(feature_count, "features")
        require(self.classes[1] == "af" if is_binary else len(self.classes) > 2 and "af" in self.classes, "classes")
        require(self.centre.shape == self.scale.shape == (feature_count,) and (self.scale > 0).all(), "scaling")
        require(self.members and self.slopes.shape == (len(self.members),), "members")
        for member in self.members:
            require(member.accepts(feature_count) and len(member.bias) == output_count, "predictor")
        require(self.ranges.shape == (2, len(PERCENTILES), feature_count), "ranges")
        require(self.case_is_af.dtype == bool and self.case_is_af.ndim == 1, "training labels")
        require(len(self.cases) and self.cases.shape == (len(self.case_is_af), feature_count), "training cases")

    def _member_scores(self, x: Floats) -> list[Floats]:
        standardised = standardise(x, self.centre, self.scale)
        return [member(standardised) for member in self.members]

    def _combine(self, member_scores: list[Floats]) -> Floats:
        scaled = [scores * slope for scores, slope in zip(member_scores, self.slopes, strict=True)]
        return scaled[0] if len(scaled) == 1 else np.median(scaled, axis=0)

    def votes(self, x: Floats) -> Mask:
        """Tell, for each two-class member and each row, whether it says AF."""
        return np.array(self._member_scores(x))[..., -1] > 0

    def member(self, index: int) -> Classifier:
        """Return one member of a vote as a classifier of its own."""
        return replace(self, members=(self.members[index],), slopes=self.slopes[[index]])

    def favouring_af(self, odds: float) -> Classifier:
        """Return a forest or a kernel machine of several classes with its odds of AF multiplied."""
        (member,), (slope,) = self.members, self.slopes
        shift = np.where(np.array(self.classes) == "af", np.log(odds) / slope, 0)
        if isinstance(member, Trees):  # a forest's score is the logarithm of its summed shares
            return replace(self, members=(replace(member, value=(member.value * np.exp(shift)).astype(np.float32)),))
        return replace(self, members=(replace(member, bias=member.bias + shift),))

    def score(self, x: Floats) -> Floats:
        """Return the log-odds of AF for each row."""
        return self._log_odds(self._combine(self._member_scores(x)))

    def score_mixtures(self, row: Floats, groups: Ints) -> Floats:
        """Return the log-odds of AF for all `mixtures` of a row with each of the `cases`."""
        row, cases = (standardise(x, self.centre, self.scale) for x in (row, self.cases))
        member_scores = [
            member.score_mixtures(row, cases, groups)
            if isinstance(member, Trees)
            else np.array([member(mixtures(row, case, groups)) for case in cases])
            for member in self.members
        ]
        return self._log_odds(self._combine(member_scores))

    def _log_odds(self, outputs: Floats) -> Floats:
        if outputs.shape[-1] == 1:
            return outputs[..., 0]
        af_index = self.classes.index("af")
        return outputs[..., af_index] - np.logaddexp.reduce(np.delete(outputs, af_index, axis=-1), axis=-1)

    def probabilities(self, x: Floats) -> Floats:
        """Return the probability of each of `classes` for each row."""
        outputs = self._combine(self._member_scores(x))
        if outputs.shape[1] == 1:
            return expit(np.hstack((-outputs, outputs)))
        return softmax(outputs, axis=1)


def standardise(x: Floats, centre: Floats, scale: Floats) -> Floats:
    """Centre and scale rows of features; missing values become zero."""
    return np.clip(np.nan_to_num((x - centre) / scale), -1e6, 1e6)
