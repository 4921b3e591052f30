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
        count, outputs = len(self.features), 1 if len(self.classes) == 2 else len(self.classes)
        require(count and "af" in self.classes[1 if outputs == 1 else 0 :] and len(self.classes) > 1, "classes")
        require(self.centre.shape == self.scale.shape == (count,) and (self.scale > 0).all(), "scaling")
        require(self.members and self.slopes.shape == (len(self.members),), "members")
        require(all(m.accepts(count) and len(m.bias) == outputs for m in self.members), "predictor")
        require(self.ranges.shape == (2, len(PERCENTILES), count), "ranges")
        require(self.case_is_af.dtype == bool and self.case_is_af.ndim == 1, "training labels")
        require(len(self.cases) and self.cases.shape == (len(self.case_is_af), count), "training cases")

    def _each(self, x: Floats) -> list[Floats]:
        z = standardise(x, self.centre, self.scale)
        return [member(z) for member in self.members]

    def _joined(self, each: list[Floats]) -> Floats:
        scaled = [scores * slope for scores, slope in zip(each, self.slopes, strict=True)]
        return scaled[0] if len(scaled) == 1 else np.median(scaled, axis=0)

    def votes(self, x: Floats) -> Mask:
        """Tell, for each two-class member and each row, whether it says AF."""
        return np.array(self._each(x))[..., -1] > 0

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
        return self._log_odds(self._joined(self._each(x)))

    def score_mixtures(self, row: Floats, groups: Ints) -> Floats:
        """Return the log-odds of AF for all `mixtures` of a row with each of the `cases`."""
        z, cases = (standardise(x, self.centre, self.scale) for x in (row, self.cases))
        each = [
            member.on_mixtures(z, cases, groups)
            if isinstance(member, Trees)
            else np.array([member(mixtures(z, case, groups)) for case in cases])
            for member in self.members
        ]
        return self._log_odds(self._joined(each))

    def _log_odds(self, outputs: Floats) -> Floats:
        if outputs.shape[-1] == 1:
            return outputs[..., 0]
        af = self.classes.index("af")
        return outputs[..., af] - np.logaddexp.reduce(np.delete(outputs, af, axis=-1), axis=-1)

    def probabilities(self, x: Floats) -> Floats:
        """Return the probability of each of `classes` for each row."""
        outputs = self._joined(self._each(x))
        return expit(outputs * [-1, 1]) if outputs.shape[1] == 1 else softmax(outputs, axis=1)


def standardise(x: Floats, centre: Floats, scale: Floats) -> Floats:
    """Centre and scale rows of features; missing values become zero."""
    return np.clip(np.nan_to_num((x - centre) / scale), -1e6, 1e6)
