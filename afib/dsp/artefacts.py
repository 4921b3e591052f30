"""Find artefacts: stretches of strong motion, and stretches in which the sensor was stuck."""

from dataclasses import dataclass

import numpy as np

from afib.common import spans
from afib.common.arrays import Floats, find_runs
from afib.common.spans import Spans
from afib.dsp.filters import moving_rms

# The shortest time without any change that counts as a stuck sensor. Origin: chosen by hand, not tuned.
_MIN_FLAT_S = 1.0


@dataclass(frozen=True, eq=False)
class Artefacts:
    """An envelope in multiples of its median, and the spans in which it exceeds the threshold or is missing."""

    envelope: Floats
    fs: float
    threshold: float
    spans: Spans


def blank_flat_stretches(data: Floats, fs: float) -> Floats:
    """Turn stretches in which no channel changes into gaps."""
    is_unchanged = np.atleast_2d(data[..., 1:] == data[..., :-1]).all(axis=0)
    unchanged_runs = find_runs(np.asarray(is_unchanged))
    flat_runs = unchanged_runs[unchanged_runs[:, 1] - unchanged_runs[:, 0] >= _MIN_FLAT_S * fs]
    if len(flat_runs):
        data = data.copy()
        for start, end in flat_runs:
            data[..., start : end + 1] = np.nan
    return data


def find_rms_artefacts(x: Floats, fs: float, window_s: float, threshold: float) -> Artefacts:
    """Mark where the moving RMS of one channel exceeds `threshold` times its median (Hurnanen 2017)."""
    return find_envelope_artefacts(moving_rms(x, fs, window_s), fs, threshold)


def find_envelope_artefacts(envelope: Floats, fs: float, threshold: float) -> Artefacts:
    """Mark where an envelope exceeds `threshold` times its median, or is missing."""
    positive_values = envelope[envelope > 0]
    if len(positive_values):
        relative_envelope = envelope / np.median(positive_values)
    else:
        relative_envelope = np.full(len(envelope), np.nan)
    is_artefact = (relative_envelope > threshold) | np.isnan(relative_envelope)
    return Artefacts(relative_envelope, fs, threshold, spans.from_mask(is_artefact, fs))
