"""Find the stretches that motion or a stuck sensor has spoilt."""

from dataclasses import dataclass

import numpy as np

from afib.common import spans
from afib.common.arrays import Floats, runs
from afib.common.spans import Spans
from afib.dsp.filters import moving_rms


@dataclass(frozen=True, eq=False)
class Artefacts:
    """An envelope in multiples of its median, and the spans that are lost to it or to gaps."""

    envelope: Floats
    fs: float
    threshold: float
    spans: Spans


def without_flat(data: Floats, fs: float, shortest_s: float = 1.0) -> Floats:
    """Turn stretches in which no channel changes into gaps."""
    still = runs(np.logical_and.reduce(np.atleast_2d(data[..., 1:] == data[..., :-1])))
    flat = still[still[:, 1] - still[:, 0] >= shortest_s * fs]
    if len(flat):
        data = data.copy()
        for start, end in flat:
            data[..., start : end + 1] = np.nan
    return data


def rms_artefacts(x: Floats, fs: float, window_s: float, threshold: float) -> Artefacts:
    """Mark where the moving RMS of one channel exceeds `threshold` times its median (Hurnanen 2017)."""
    return over_median(moving_rms(x, fs, window_s), fs, threshold)


def over_median(envelope: Floats, fs: float, threshold: float) -> Artefacts:
    """Mark where an envelope exceeds `threshold` times its median, or is missing."""
    known = envelope[envelope > 0]
    relative = envelope / np.median(known) if len(known) else np.full(len(envelope), np.nan)
    return Artefacts(relative, fs, threshold, spans.from_mask(~(relative <= threshold), fs))
