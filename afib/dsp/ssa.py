"""Singular spectrum analysis: split a signal along the patterns that its own short windows have in common."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

from afib.common.arrays import Floats, Mask
from afib.dsp.filters import Filtered, by_stretch

_MOST_WINDOWS = 20_000


@dataclass(frozen=True, eq=False)
class Basis:
    """Eigenvectors as rows, strongest first; each one's share of the variance; and which are kept."""

    vectors: Floats
    shares: Floats
    kept: Mask


@dataclass(frozen=True, eq=False, kw_only=True)
class Decomposed(Filtered):
    """Channels after SSA, the same before it, and the basis of each."""

    raw: Floats
    bases: list[Basis]


def basis(x: Floats, window: int, keep: float, calm: float = 0.8) -> Basis:
    """Decompose one channel. Drop the trend, and the weak components past `keep` of the remaining variance.

    Only the quietest `calm` of the windows count, so that one movement does not become the pattern.
    """
    lagged = (
        sliding_window_view(x, window)[:: len(x) // _MOST_WINDOWS + 1] if len(x) >= window else np.empty((0, window))
    )
    lagged = lagged[np.isfinite(lagged).all(axis=1)]
    if len(lagged):
        loudness = lagged.var(axis=1)
        lagged = lagged[loudness <= np.quantile(loudness, calm)]
    values, vectors = np.linalg.eigh(lagged.T @ lagged)
    values, vectors = np.maximum(values[::-1], 0), vectors.T[::-1]
    waves = np.where(np.abs(vectors.sum(axis=1)) > 0.7 * window**0.5, 0, values)  # a trend's vector is nearly level
    kept = (waves > 0) & (np.cumsum(waves) - waves < keep * waves.sum())
    return Basis(vectors, values / (values.sum() or 1.0), kept)


def reconstruct(x: Floats, fs: float, vectors: Floats) -> Floats:
    """Project each window on the vectors and average the overlapping windows (diagonal averaging).

    Away from the ends that is one fixed filter, which is how it is done; the ends are mirrored.
    """
    window = vectors.shape[1]
    projection = vectors.T @ vectors
    kernel = np.array([np.trace(projection, lag) for lag in range(1 - window, window)]) / window
    return by_stretch(x, fs, lambda piece: signal.convolve(np.pad(piece, window - 1, "reflect"), kernel, "valid"))
