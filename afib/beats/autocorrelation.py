"""Cycle lengths without finding beats: the lag at which a short piece of signal repeats."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from afib.common.arrays import Floats, safe_divide
from afib.common.spans import Spans

_SEGMENTS_PER_BLOCK = 16  # transformed at once, so that they stay in the processor's cache
_HOP_TOLERANCE = 0.02  # of a hop: a last piece that overruns its segment by this, through rounding, still counts


@dataclass(frozen=True, eq=False)
class Cycles:
    """For each segment and each of its pieces: the correlation by lag, and the best lag."""

    correlation: Floats
    fs: float
    min_cycle_s: float
    lengths_s: Floats
    spans: Spans


def estimate_cycle_lengths(
    segments: Floats,
    fs: float,
    spans: Spans,
    piece_s: float = 2.5,
    hop_s: float = 1.0,
    template_s: float = 1.5,
    min_cycle_s: float = 1 / 3,
) -> Cycles:
    """Estimate a cycle length in each overlapping piece of each segment (Hurnanen 2017, equations 4 to 6).

    The first `template_s` of a piece is slid along the piece; the best lag past `min_cycle_s` is the cycle.
    """
    segment_samples = segments.shape[-1]
    piece_samples = round(piece_s * fs)
    piece_count = int((segment_samples / fs - piece_s) / hop_s + _HOP_TOLERANCE) + 1
    starts = np.minimum(np.round(np.arange(piece_count) * hop_s * fs).astype(int), segment_samples - piece_samples)
    template_samples = min(round(template_s * fs), piece_samples)
    min_lag = min(int(min_cycle_s * fs) + 1, piece_samples - 1)
    fft_length = fft.next_fast_len(piece_samples + template_samples, real=True)

    rows = segments.reshape(-1, segment_samples)
    correlation = np.empty((len(rows), piece_count, piece_samples), np.float32)
    best_lags = np.empty((len(rows), piece_count))
    for first_row in range(0, len(rows), _SEGMENTS_PER_BLOCK):
        block = slice(first_row, first_row + _SEGMENTS_PER_BLOCK)
        pieces = rows[block][:, starts[:, None] + np.arange(piece_samples)]
        cross_spectra = fft.rfft(pieces, fft_length) * fft.rfft(pieces[..., :template_samples], fft_length).conj()
        products = fft.irfft(cross_spectra, fft_length)[..., :piece_samples]
        correlation[block] = safe_divide(products, products[..., :1])
        best_lags[block] = min_lag + products[..., min_lag:].argmax(axis=-1)
    shape = (*segments.shape[:-1], piece_count)
    return Cycles(correlation.reshape(*shape, piece_samples), fs, min_cycle_s, best_lags.reshape(shape) / fs, spans)
