"""Descriptors of the order in an interval series, as Mei et al. (2018) use them."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from afib.common.arrays import Floats, Ints, safe_divide
from afib.features.intervals import compute_poincare_spread

# AFEv is by Sarkar, Ritscher and Mehra (2008). Its bins, regions and scaling by rate are those of the implementation
# by Clifford, Colloca and Oster.
BIN_MS = 40
MAX_BINNED_CHANGE_MS = 600  # larger changes fall into the outermost bins
ORIGIN_HALF_WIDTH_MS = 20
_MIN_OUTLIER_MS = 1500  # a change this large is in no bin
_FAST_RR_MS = 500  # a change counts double next to a shorter interval than this
_SLOW_RR_MS = 1000  # and otherwise half next to a longer one than this
_REGION_HALF_WIDTH_BINS = 2  # of the regions around the origin, along the axes and along the diagonals


@dataclass(frozen=True, eq=False)
class AfEvidence:
    """The plot of each change of interval against the one before, and the three counts that make AFEv.

    They are the occupied bins away from the origin, the points at the origin, and the repeated points that are
    typical of premature beats.
    """

    previous_ms: Floats
    current_ms: Floats
    irregularity_evidence: int
    origin_count: int
    premature_evidence: int

    @property
    def value(self) -> int:
        return self.irregularity_evidence - self.origin_count - 2 * self.premature_evidence


@dataclass(frozen=True, eq=False)
class HankelMap:
    """The frequency of each eigenvector of a series' Hankel matrix, by ascending eigenvalue."""

    frequencies: Ints

    @property
    def distance(self) -> float:
        """HankDist: how far the first half of the map lies from its diagonal (Mei 2018, equation 4)."""
        length = len(self.frequencies)
        diagonal = np.arange(1, length // 2 + 1)
        return float(4 * np.abs(self.frequencies[: length // 2] - diagonal).sum() / length**2)


def compute_complex_correlation(rr: Floats, *, signed: bool = True) -> float:
    """Return CCM: the mean area of the triangles of three successive Poincaré points, over the ellipse's area.

    Mei's equation 6 leaves out the factor of a half in a triangle's area; Karmakar et al. (2009), and this, keep it.
    """
    changes = np.diff(rr)
    areas = (changes[:-2] * changes[2:] - changes[1:-1] ** 2) / 2
    if not signed:
        areas = np.abs(areas)
    sd1, sd2 = compute_poincare_spread(rr[:-1], rr[1:])
    return float(safe_divide(areas.mean(), np.pi * sd1 * sd2))


def compute_hankel_map(series: Floats) -> HankelMap:
    """Order the eigenvectors of the wrapped Hankel matrix, without building it.

    Each frequency between zero and the Nyquist frequency gives two eigenvalues, plus and minus its Fourier magnitude.
    Those two frequencies give one each, which is the Fourier coefficient itself.
    """
    spectrum = fft.rfft(series)
    inner_frequencies = np.arange(1, (len(series) + 1) // 2)
    edge_frequencies = np.array([0] if len(series) % 2 else [0, len(series) // 2])
    magnitudes = np.abs(spectrum[inner_frequencies])
    eigenvalues = np.concatenate((-magnitudes, magnitudes, spectrum[edge_frequencies].real))
    frequencies = np.concatenate((inner_frequencies, inner_frequencies, edge_frequencies))
    return HankelMap(frequencies[np.argsort(eigenvalues, kind="stable")])


def compute_af_evidence(rr_ms: Floats) -> AfEvidence:
    """Return AFEv (Sarkar, Ritscher and Mehra 2008).

    AF spreads the points over many bins; sinus rhythm stays at the origin; premature beats hit the same bins
    again and again.
    """
    shorter_ms, longer_ms = np.minimum(rr_ms[:-1], rr_ms[1:]), np.maximum(rr_ms[:-1], rr_ms[1:])
    changes_ms = np.diff(rr_ms) * np.select([shorter_ms < _FAST_RR_MS, longer_ms > _SLOW_RR_MS], [2, 0.5], 1)
    previous_ms, current_ms = changes_ms[:-1], changes_ms[1:]
    larger_change_ms = np.maximum(np.abs(previous_ms), np.abs(current_ms))
    points_ms = np.column_stack((previous_ms, current_ms))[larger_change_ms < _MIN_OUTLIER_MS]
    # Bins are named by their centres, in bin widths: ±0.5, ±1.5, and so on.
    centres = np.floor(np.clip(points_ms, -MAX_BINNED_CHANGE_MS, MAX_BINNED_CHANGE_MS - 1) / BIN_MS) + 0.5
    occupied_bins, counts = np.unique(centres, axis=0, return_counts=True)
    x, y = occupied_bins.T
    is_off_origin = np.abs(x) + np.abs(y) > _REGION_HALF_WIDTH_BINS
    return AfEvidence(
        previous_ms,
        current_ms,
        int(is_off_origin.sum()),
        int((larger_change_ms <= ORIGIN_HALF_WIDTH_MS).sum()),
        int((_weigh_repeats(x, y) * (counts - 1))[is_off_origin].sum()),
    )


def _weigh_repeats(x: Floats, y: Floats) -> Floats:
    """Return how a repeated point counts towards premature beats in the bins with these centres: 1, 0 or -1.

    Along the axes and the rising diagonal, it counts for them where intervals shorten and against them where they
    lengthen. On the falling diagonal, where intervals alternate, it does not count. Elsewhere it counts for them.
    """
    on_diagonal = np.abs(np.abs(x) - np.abs(y)) <= _REGION_HALF_WIDTH_BINS
    on_y_axis = np.abs(x) < _REGION_HALF_WIDTH_BINS
    on_x_axis = np.abs(y) < _REGION_HALF_WIDTH_BINS
    return np.select(
        [on_diagonal & (x * y < 0), on_diagonal, on_y_axis, on_x_axis], [0, -np.sign(x), -np.sign(y), -np.sign(x)], 1
    )
