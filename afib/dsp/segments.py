"""Cut clean stretches into segments of equal length."""

from dataclasses import dataclass, field

import numpy as np

from afib.common import spans
from afib.common.arrays import Floats, Ints, runs
from afib.common.spans import Spans


@dataclass(frozen=True, eq=False)
class Segments:
    """Where the segments start, in samples, the spans that none could be cut from, and segments dropped as poor."""

    starts: Ints
    length: int
    fs: float
    spoilt: Spans
    poor: Spans = field(default_factory=spans.of)

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def spans(self) -> Spans:
        return np.column_stack((self.starts, self.starts + self.length)) / self.fs

    def cut(self, x: Floats) -> Floats:
        """Return the segments of `x`, along a new axis before time."""
        return x[..., self.starts[:, None] + np.arange(self.length)]


def segment(samples: int, fs: float, spoilt: Spans, length_s: float, overlap: float = 0.0) -> Segments:
    """Lay segments inside the clean stretches. Joining stretches would make a regular rhythm look irregular."""
    length = round(length_s * fs)
    hop = max(round(length * (1 - overlap)), 1)
    clean = runs(~spans.to_mask(spoilt, samples, fs))
    starts = [np.arange(start, end - length + 1, hop) for start, end in clean]
    return Segments(np.concatenate([np.empty(0, int), *starts]), length, fs, spans.merge(spoilt))
