"""Cycle lengths without finding beats: the lag at which a short piece of signal repeats."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from afib.common.arrays import Floats, ratio
from afib.common.spans import Spans

_BLOCK = 16  # segments at once, so that their transforms stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Cycles:
    """For each segment and each of its pieces: the correlation by lag, and the best lag."""

    correlation: Floats
    fs: float
    shortest_s: float
    lengths_s: Floats
    spans: Spans


def cycle_lengths(
    segments: Floats,
    fs: float,
    spans: Spans,
    piece_s: float = 2.5,
    hop_s: float = 1.0,
    template_s: float = 1.5,
    shortest_s: float = 1 / 3,
) -> Cycles:
    """Estimate a cycle length in each overlapping piece of each segment (Hurnanen 2017, equations 4 to 6).

    The first `template_s` of a piece is slid along the piece; the best lag past `shortest_s` is the cycle.
    """
    piece = round(piece_s * fs)
    count = int((segments.shape[-1] / fs - piece_s) / hop_s + 0.02) + 1
    starts = np.minimum(np.round(np.arange(count) * hop_s * fs).astype(int), segments.shape[-1] - piece)
    template, first = min(round(template_s * fs), piece), min(int(shortest_s * fs) + 1, piece - 1)
    size = fft.next_fast_len(piece + template, real=True)
    rows = segments.reshape(-1, segments.shape[-1])
    correlation, lags = np.empty((len(rows), count, piece), np.float32), np.empty((len(rows), count))
    for start in range(0, len(rows), _BLOCK):
        block = slice(start, start + _BLOCK)
        pieces = rows[block][:, starts[:, None] + np.arange(piece)]
        found = fft.irfft(fft.rfft(pieces, size) * fft.rfft(pieces[..., :template], size).conj(), size)[..., :piece]
        correlation[block], lags[block] = ratio(found, found[..., :1]), first + found[..., first:].argmax(axis=-1)
    shape = (*segments.shape[:-1], count)
    return Cycles(correlation.reshape(*shape, piece), fs, shortest_s, lags.reshape(shape) / fs, spans)
