"""Fitted models reduced to arrays. Each maps standardised features to one score an output.

A predictor checks its arrays when it is made, because they may come from a stranger's file.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from afib.common.arrays import Floats, Ints, Mask
from afib.models.tree_walk import Nodes, sum_leaves, sum_leaves_of_mixtures

_SHARE_SMOOTHING = 0.005  # added to each share of a forest's vote: a unanimous forest is not certain
_KERNEL_BLOCK_ROWS = 128  # keeps one kernel matrix in the processor's cache


def require(condition: object, part: str) -> None:
    """Raise ValueError, naming the part that is wrong, unless the condition holds."""
    if not condition:
        raise ValueError(f"inconsistent {part}")


@dataclass(frozen=True, eq=False)
class Linear:
    """A weighted sum. `weights` has a row a feature and a column an output."""

    weights: Floats
    bias: Floats

    def __post_init__(self) -> None:
        require(self.weights.ndim == 2 and self.bias.shape == self.weights.shape[1:], "weights")

    def accepts(self, feature_count: int) -> bool:
        return len(self.weights) == feature_count

    def __call__(self, x: Floats) -> Floats:
        return x @ self.weights + self.bias


@dataclass(frozen=True, eq=False)
class Kernel:
    """A weighted sum of Gaussians, ``exp(-gamma * distance**2)``, around the support vectors."""

    vectors: Floats
    weights: Floats
    bias: Floats
    gamma: Floats

    def __post_init__(self) -> None:
        require(self.vectors.ndim == 2 and self.bias.ndim == 1, "support vectors")
        require(self.weights.shape == (len(self.vectors), len(self.bias)), "kernel weights")
        require(self.gamma.shape == () and self.gamma > 0, "kernel width")

    def accepts(self, feature_count: int) -> bool:
        return self.vectors.shape[1] == feature_count

    def __call__(self, x: Floats) -> Floats:
        x, weights = x.astype(self.vectors.dtype), self.weights.astype(self.vectors.dtype)
        scores = np.empty((len(x), len(self.bias)))
        for start in range(0, len(x), _KERNEL_BLOCK_ROWS):
            rows = slice(start, start + _KERNEL_BLOCK_ROWS)
            scores[rows] = gaussian_kernel(x[rows], self.vectors, float(self.gamma)) @ weights
        return scores + self.bias


def gaussian_kernel(a: Floats, b: Floats, gamma: float) -> Floats:
    """Return ``exp(-gamma * distance**2)`` between each row of `a` and each row of `b`."""
    kernel = a @ (2 * gamma * b.T)
    kernel -= gamma * (a**2).sum(axis=1)[:, None]
    kernel -= gamma * (b**2).sum(axis=1)
    # The lower bound changes nothing that matters, and avoids subnormal numbers, which are very slow.
    return np.exp(np.clip(kernel, -30, 0, out=kernel), out=kernel)


@dataclass(frozen=True, eq=False)
class Trees(Nodes):
    """A sum of decision trees, their nodes laid end to end.

    A node sends a row to its first child if ``x[feature] <= threshold``; a leaf has feature -1 and adds
    its `value`. With `shares`, the sums are class shares (a forest), and their logarithm is the score; of two
    classes, only the second's share is kept, and the score is its log-odds.
    """

    bias: Floats
    shares: Ints

    def __post_init__(self) -> None:
        node_count = len(self.feature)
        require(all(array.dtype == np.int32 for array in (self.roots, self.feature, self.children)), "tree types")
        require(self.roots.ndim == self.bias.ndim == 1 and self.shares.shape == (), "tree shapes")
        require(self.feature.shape == self.threshold.shape == (node_count,), "tree splits")
        require(
            self.children.shape == (node_count, 2) and self.value.shape == (node_count, len(self.bias)), "tree nodes"
        )
        require(((self.roots >= 0) & (self.roots < node_count)).all(), "tree roots")
        # Children come after their parent, so every walk ends, and inside the arrays.
        splits = np.flatnonzero(self.feature >= 0)
        require(((self.children[splits] > splits[:, None]) & (self.children[splits] < node_count)).all(), "branches")

    def accepts(self, feature_count: int) -> bool:
        return bool(self.feature.max(initial=-1) < feature_count)

    def __call__(self, x: Floats) -> Floats:
        return self._scores(sum_leaves(np.ascontiguousarray(x, np.float32), self))

    def score_mixtures(self, row: Floats, others: Floats, groups: Ints) -> Floats:
        """Return what the `mixtures` of a row with each other one would score, without walking the trees for each."""
        return self._scores(sum_leaves_of_mixtures(row.astype(np.float32), others.astype(np.float32), groups, self))

    def _scores(self, leaf_sums: Floats) -> Floats:
        sums = leaf_sums + self.bias
        if not self.shares:
            return sums
        log_shares = np.log(np.maximum(sums, 0) + _SHARE_SMOOTHING)
        if sums.shape[-1] > 1:
            return log_shares
        return log_shares - np.log(np.maximum(1 - sums, 0) + _SHARE_SMOOTHING)


def mixtures(row: Floats, other: Floats, groups: Ints) -> Floats:
    """Return every mixture of two rows. The m-th takes a feature from `row` if m has the bit of its group."""
    return np.where(unpack_bits(np.arange(2 ** (groups.max() + 1)), groups), row, other)


def unpack_bits(numbers: Ints, bits: Ints) -> Mask:
    """Tell, for each number (a row) and each bit (a column), whether the number has that bit set."""
    return ((numbers[:, None] >> bits) & 1).astype(bool)


Predictor: TypeAlias = Linear | Kernel | Trees
PREDICTORS: dict[str, type[Predictor]] = {"linear": Linear, "kernel": Kernel, "trees": Trees}
