"""RobustBoost (Freund 2009): boosting that gives up on examples whose labels look wrong."""

from typing import Any, Self

import numpy as np
from scipy import optimize, special
from sklearn.tree import DecisionTreeClassifier

from afib.common.arrays import Floats
from afib.models.binary import BinaryClassifier
from afib.models.convert import join_trees, tree_arrays

_MAX_STEP = 8.0  # a weak learner that makes no mistake would otherwise get infinite weight


class RobustBoost(BinaryClassifier):
    """Boosted trees under a bounded potential, which sharpens as a clock runs from 0 to 1.

    Each round moves the margins until the new tree has no edge left, and moves the clock as far as keeps the
    mean potential at `error_goal`. If the clock reaches 1, about that share of the examples, and no more,
    have a margin under `margin_goal`. `sigma` is the potential's final width.
    """

    def __init__(
        self,
        n_estimators: int = 100,
        error_goal: float = 0.1,
        margin_goal: float = 0.0,
        sigma: float = 0.1,
        max_depth: int = 1,
        random_state: int | None = 0,
    ) -> None:
        self.n_estimators = n_estimators
        self.error_goal = error_goal
        self.margin_goal = margin_goal
        self.sigma = sigma
        self.max_depth = max_depth
        self.random_state = random_state

    def _width(self, time: float) -> float:
        return float(np.sqrt((self.sigma**2 + 1) * np.exp(2 * (1 - time)) - 1))

    def _standardised_margins(self, margins: Floats, time: float) -> Floats:
        """Return how far margins are above the potential's midpoint, in its widths."""
        # The midpoint drifts from where the potential of a zero margin is the error goal, to the margin goal.
        start = self._width(0) * special.ndtri(self.error_goal)
        drift = (start - self.margin_goal * np.e) / (1 - np.e)
        return (margins - (self.margin_goal - drift) * np.exp(1 - time) - drift) / self._width(time)

    def potential(self, margins: Floats, time: float) -> float:
        """Return the mean potential, which boosting holds at the error goal."""
        return float(special.ndtr(-self._standardised_margins(margins, time)).mean())

    def _weights(self, margins: Floats, time: float) -> Floats:
        exponents = -(self._standardised_margins(margins, time) ** 2) / 2
        return np.exp(exponents - exponents.max())

    def _solve_step(self, margins: Floats, agreement: Floats, time: float) -> float:
        """Return the first step along a tree at which it is no better than chance on the new weights.

        `agreement` is +1 for each example that the tree classes correctly, and -1 for the others.
        """

        def edge(step: float) -> float:
            return float(agreement @ self._weights(margins + step * agreement, time))

        if edge(0) <= 0:
            return 0.0
        low, high = 0.0, 0.25 * self._width(time)
        while edge(high) > 0:
            if high >= _MAX_STEP:
                return _MAX_STEP
            low, high = high, 2 * high
        return float(optimize.brentq(edge, low, high, xtol=1e-8))

    def _advance(self, margins: Floats, agreement: Floats, time: float) -> tuple[float, float]:
        """Solve Freund's two equations. Returns how far the clock moves, and the tree's weight."""

        def excess(time_step: float) -> float:
            decayed = margins * np.exp(-time_step)
            step = self._solve_step(decayed, agreement, time + time_step)
            return self.potential(decayed + step * agreement, time + time_step) - self.error_goal

        time_step = 1 - time
        if excess(0) >= 0:
            time_step = 0.0
        elif excess(time_step) > 0:
            time_step = float(optimize.brentq(excess, 0, time_step, xtol=1e-8))
        return time_step, self._solve_step(margins * np.exp(-time_step), agreement, time + time_step)

    def fit(self, X: Any, y: Any) -> Self:
        x, labels = self._validate_training_data(X, y)
        margins, weights, self.time_ = np.zeros(len(x)), np.empty(0), 0.0
        trees: list[Any] = []
        while len(trees) < self.n_estimators and self.time_ < 1 - 1e-9:
            tree = DecisionTreeClassifier(max_depth=self.max_depth, random_state=self.random_state)
            tree.fit(x, labels, sample_weight=self._weights(margins, self.time_) + 1e-300)
            agreement = labels * tree.predict(x)
            time_step, step = self._advance(margins, agreement, self.time_)
            margins = margins * np.exp(-time_step) + step * agreement
            weights = np.append(weights * np.exp(-time_step), step)
            trees.append(tree.tree_)
            self.time_ += time_step
            if not step:
                break
        votes = [np.where(tree.value[:, 0].argmax(axis=1) == 1, 1.0, -1.0)[:, None] for tree in trees]
        self.predictor_ = join_trees(
            [tree_arrays(tree, weight * vote) for tree, weight, vote in zip(trees, weights, votes, strict=True)],
            np.zeros(1),
        )
        return self
