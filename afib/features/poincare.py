"""Descriptors of the order in an interval series, as Mei et al. (2018) use them."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from afib.common.arrays import Floats, Ints, ratio
from afib.features.intervals import poincare

BIN_MS, REACH_MS, ORIGIN_MS = 40, 600, 20
_OUTLIER_MS = 1500


@dataclass(frozen=True, eq=False)
class AfEvidence:
    """The plot of each change of interval against the one before, and the counts that make AFEv."""

    previous_ms: Floats
    current_ms: Floats
    irregularity: int
    origin: int
    premature: int

    @property
    def value(self) -> int:
        return self.irregularity - self.origin - 2 * self.premature


@dataclass(frozen=True, eq=False)
class HankelMap:
    """The frequency of each eigenvector of a series' Hankel matrix, by ascending eigenvalue."""

    frequencies: Ints

    @property
    def distance(self) -> float:
        """HankDist: how far the first half of the map lies from its diagonal (Mei 2018, equation 4)."""
        count = len(self.frequencies)
        return float(4 * np.abs(self.frequencies[: count // 2] - np.arange(1, count // 2 + 1)).sum() / count**2)


def complex_correlation(rr: Floats, *, signed: bool = True) -> float:
    """Return CCM: the mean area of the triangles of three successive Poincaré points, over the ellipse's.

    Mei's equation 6 leaves out the half of a triangle's area; Karmakar et al. (2009), and this, keep it.
    """
    steps = np.diff(rr)
    areas = (steps[:-2] * steps[2:] - steps[1:-1] ** 2) / 2
    sd1, sd2 = poincare(rr[:-1], rr[1:])
    return float(ratio((areas if signed else np.abs(areas)).mean(), np.pi * sd1 * sd2))


def hankel_map(series: Floats) -> HankelMap:
    """Order the eigenvectors of the wrapped Hankel matrix, without building it.

    Each frequency between zero and the highest gives two eigenvalues, plus and minus its Fourier magnitude;
    those two give one each, the coefficient itself.
    """
    spectrum = fft.rfft(series)
    paired = np.arange(1, (len(series) + 1) // 2)
    single = np.array([0] if len(series) % 2 else [0, len(series) // 2])
    eigenvalues = np.r_[-np.abs(spectrum[paired]), np.abs(spectrum[paired]), spectrum[single].real]
    return HankelMap(np.r_[paired, paired, single][np.argsort(eigenvalues, kind="stable")])


def af_evidence(rr_ms: Floats) -> AfEvidence:
    """Return AFEv (Sarkar, Ritscher and Mehra 2008).

    AF spreads the points over many bins; sinus rhythm stays at the origin; premature beats hit the same bins
    again and again.
    """
    shorter, longer = np.minimum(rr_ms[:-1], rr_ms[1:]), np.maximum(rr_ms[:-1], rr_ms[1:])
    changes = np.diff(rr_ms) * np.select([shorter < 500, longer > 1000], [2, 0.5], 1)
    previous, current = changes[:-1], changes[1:]
    furthest = np.maximum(np.abs(previous), np.abs(current))
    points = np.column_stack((previous, current))[furthest < _OUTLIER_MS]
    # Bins are named by their centres, in bin widths: ±0.5, ±1.5, and so on.
    bins, counts = np.unique(
        np.floor(np.clip(points, -REACH_MS, REACH_MS - 1) / BIN_MS) + 0.5, axis=0, return_counts=True
    )
    x, y = bins.T
    outside = np.abs(x) + np.abs(y) > 2
    diagonal = np.abs(np.abs(x) - np.abs(y)) <= 2
    # Repeats count towards premature beats off the diagonals and the axes, and along the arms that shorten;
    # along the arms that lengthen they count against, and on the diagonal of alternation not at all.
    weight = np.select(
        [diagonal & (x * y < 0), diagonal, np.abs(x) < 2, np.abs(y) < 2], [0, -np.sign(x), -np.sign(y), -np.sign(x)], 1
    )
    premature = int((weight * (counts - 1))[outside].sum())
    return AfEvidence(previous, current, int(outside.sum()), int((furthest <= ORIGIN_MS).sum()), premature)
