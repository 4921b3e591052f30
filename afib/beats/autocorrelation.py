"""Cycle lengths without finding beats: the lag at which a short piece of signal repeats."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from afib.arrays import Floats, ratio
from afib.spans import Spans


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
    pieces = segments[..., starts[:, None] + np.arange(piece)]
    template = pieces[..., : round(template_s * fs)]
    size = fft.next_fast_len(piece + template.shape[-1], real=True)
    correlation = fft.irfft(fft.rfft(pieces, size) * fft.rfft(template, size).conj(), size)[..., :piece]
    first = min(int(shortest_s * fs) + 1, piece - 1)
    lengths_s = (first + correlation[..., first:].argmax(axis=-1)) / fs
    return Cycles(ratio(correlation, correlation[..., :1]).astype(np.float32), fs, shortest_s, lengths_s, spans)
