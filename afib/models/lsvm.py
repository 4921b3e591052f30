"""The Lagrangian support vector machine (Mangasarian and Musicant 2001)."""

from collections.abc import Callable
from typing import Any, Literal, Self

import numpy as np
from scipy import linalg

from afib.common.arrays import Floats
from afib.models.binary import BinaryClassifier
from afib.models.predictors import Kernel, Linear, gaussian_kernel

_MAX_DOUBLE_PRECISION_ROWS = 4000  # above this, the kernel matrix is worth halving
_STEP_FACTOR = 1.9  # the iteration converges for any value between 0 and 2


class LagrangianSVM(BinaryClassifier):
    """A two-class SVM whose dual is solved by a fixed-point iteration, not by quadratic programming.

    The names are those of Czabanski et al. (2020): `gamma` weighs the squared errors, and the Gaussian kernel
    is ``exp(-chi * distance**2)``.
    """

    def __init__(
        self,
        kernel: Literal["linear", "gaussian"] = "gaussian",
        gamma: float = 10.0,
        chi: float = 4.0,
        max_iter: int = 100,
        tol: float = 1e-5,
    ) -> None:
        self.kernel = kernel
        self.gamma = gamma
        self.chi = chi
        self.max_iter = max_iter
        self.tol = tol

    def fit(self, X: Any, y: Any) -> Self:
        x, labels = self._validate_training_data(X, y)
        solve = self._linear_inverse(x) if self.kernel == "linear" else self._kernel_inverse(x)
        # Equation 20. Q is D M D, with D the labels; and Q times the multipliers is the last right-hand side.
        right_side = np.ones(len(x))
        multipliers = labels * solve(labels * right_side)
        for step in range(self.max_iter):
            self.n_iter_ = step + 1
            right_side = 1 + np.maximum(right_side - 1 - _STEP_FACTOR / self.gamma * multipliers, 0)
            previous, multipliers = multipliers, labels * solve(labels * right_side)
            if np.linalg.norm(multipliers - previous) <= self.tol:
                break
        self.multipliers_ = multipliers
        if self.kernel == "linear":
            weights: Floats = (labels * multipliers)[:, None]
            self.predictor_ = Linear(x.T @ weights, weights.sum(axis=0))
        else:
            # Rows outside the margin only tend to zero, and thousands of small multipliers add up. So they are set
            # to zero, and the support vectors, where the clipped term has vanished, are solved for exactly.
            support = right_side == 1
            weights = self._kernel_inverse(x[support])(labels[support])[:, None]
            self.predictor_ = Kernel(x[support], weights, np.zeros(1), np.array(float(self.chi)))
        return self

    def _linear_inverse(self, x: Floats) -> Callable[[Floats], Floats]:
        """Invert by the Sherman-Morrison-Woodbury identity, which needs only a matrix as small as a row."""
        augmented = np.column_stack((x, -np.ones(len(x))))
        small_inverse = np.linalg.inv(np.eye(augmented.shape[1]) / self.gamma + augmented.T @ augmented)
        return lambda v: self.gamma * (v - augmented @ (small_inverse @ (augmented.T @ v)))

    def _kernel_inverse(self, x: Floats) -> Callable[[Floats], Floats]:
        rows = x.astype(np.float32) if len(x) > _MAX_DOUBLE_PRECISION_ROWS else x
        matrix = gaussian_kernel(rows, rows, self.chi)
        matrix[np.diag_indices(len(x))] += 1 / self.gamma
        factor = linalg.cholesky(matrix.T, lower=True, overwrite_a=True, check_finite=False)
        (trsv,) = linalg.get_blas_funcs(("trsv",), (factor,))
        return lambda v: trsv(factor, trsv(factor, v, lower=True), lower=True, trans=1).astype(float)
