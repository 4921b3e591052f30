"""Singular spectrum analysis: split a signal along the patterns that its own short windows have in common."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

from afib.common.arrays import Floats, Mask
from afib.dsp.filters import Filtered, filter_between_gaps

# A longer signal's windows are thinned out to about this many, which bounds time and memory.
_MAX_WINDOW_COUNT = 20_000
# An eigenvector is a trend if its cosine with a constant vector exceeds this. Origin: chosen by hand, not tuned.
_MIN_TREND_COSINE = 0.7


@dataclass(frozen=True, eq=False)
class Basis:
    """The components of one channel, strongest first."""

    vectors: Floats  # the eigenvectors, as rows
    variance_fractions: Floats  # each component's fraction of the variance
    is_selected: Mask  # the components that the reconstruction uses


@dataclass(frozen=True, eq=False, kw_only=True)
class Decomposed(Filtered):
    """Channels after SSA, the same before it, and the basis of each."""

    raw: Floats
    bases: list[Basis]


def compute_basis(x: Floats, window_samples: int, variance_fraction: float, quiet_fraction: float = 0.8) -> Basis:
    """Decompose one channel. Drop the trend, and the weak components past `variance_fraction` of what remains.

    Only the quietest `quiet_fraction` of the windows count, so that one movement does not become the pattern.
    """
    trajectory = _build_trajectory_matrix(x, window_samples, quiet_fraction)
    eigenvalues, eigenvectors = np.linalg.eigh(trajectory.T @ trajectory)
    variances, vectors = np.maximum(eigenvalues[::-1], 0), eigenvectors.T[::-1]
    is_trend = np.abs(vectors.sum(axis=1)) > _MIN_TREND_COSINE * window_samples**0.5
    wave_variances = np.where(is_trend, 0, variances)
    stronger_variance = np.cumsum(wave_variances) - wave_variances
    is_selected = (wave_variances > 0) & (stronger_variance < variance_fraction * wave_variances.sum())
    total_variance = variances.sum()
    return Basis(vectors, variances / total_variance if total_variance else variances, is_selected)


def _build_trajectory_matrix(x: Floats, window_samples: int, quiet_fraction: float) -> Floats:
    """Return the quieter of the gap-free windows, a row each."""
    if len(x) < window_samples:
        return np.empty((0, window_samples))
    windows = sliding_window_view(x, window_samples)[:: len(x) // _MAX_WINDOW_COUNT + 1]
    windows = windows[np.isfinite(windows).all(axis=1)]
    if not len(windows):
        return windows
    variances = windows.var(axis=1)
    return windows[variances <= np.quantile(variances, quiet_fraction)]


def reconstruct(x: Floats, fs: float, vectors: Floats) -> Floats:
    """Project each window on the vectors and average the overlapping windows (diagonal averaging).

    Away from the ends that equals one fixed filter, so it is computed as a convolution. The ends are mirrored.
    """
    window_samples = vectors.shape[1]
    projection = vectors.T @ vectors
    kernel = np.array([np.trace(projection, lag) for lag in range(1 - window_samples, window_samples)]) / window_samples

    def convolve(stretch: Floats) -> Floats:
        return signal.convolve(np.pad(stretch, window_samples - 1, "reflect"), kernel, "valid")

    return filter_between_gaps(x, fs, convolve)
