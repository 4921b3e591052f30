"""Cut clean stretches into segments of equal length."""

from dataclasses import dataclass, field

import numpy as np

from afib.common import spans
from afib.common.arrays import Floats, Ints, find_runs
from afib.common.spans import Spans


@dataclass(frozen=True, eq=False)
class Segments:
    """Segments of equal length, and what was left out."""

    starts: Ints  # in samples
    length_samples: int
    fs: float
    artefact_spans: Spans  # the artefacts and gaps, which no segment overlaps
    low_quality_spans: Spans = field(default_factory=spans.from_pairs)  # the segments that were dropped

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def spans(self) -> Spans:
        return np.column_stack((self.starts, self.starts + self.length_samples)) / self.fs

    def cut(self, x: Floats) -> Floats:
        """Return the segments of `x`, along a new axis before time."""
        return x[..., self.starts[:, None] + np.arange(self.length_samples)]


def place_segments(
    sample_count: int, fs: float, artefact_spans: Spans, length_s: float, overlap: float = 0.0
) -> Segments:
    """Lay segments inside the clean stretches. Joining stretches would make a regular rhythm look irregular."""
    length_samples = round(length_s * fs)
    hop_samples = max(round(length_samples * (1 - overlap)), 1)
    clean_runs = find_runs(~spans.to_mask(artefact_spans, sample_count, fs))
    starts = [start for first, end in clean_runs for start in range(first, end - length_samples + 1, hop_samples)]
    return Segments(np.array(starts, int), length_samples, fs, spans.merge(artefact_spans))
