"""A strip as sound. A heartbeat is too low for a loudspeaker, so its strength is given to a tone."""

import io
import wave

import numpy as np

from afib.analysis import Analysis
from afib.beats import qrs
from afib.common.arrays import Floats
from afib.common.spans import Span
from afib.dsp import filters
from afib.figures import strip

RATE_HZ = 8000
LONGEST_S = 60.0
_PITCH_HZ = {"mcg": 180.0, "ecg": 660.0, "rr": 660.0}  # a thump for the chest, a monitor's beep for the rest
_SMOOTH_S, _BEEP_S = 0.04, 0.03
_LOUD = 98  # the percentile of the strength that is played at full volume


def _strength(analysis: Analysis, view: Span, times_s: Floats) -> Floats:
    if analysis.recording.signal == "rr":
        beats_s = np.r_[-np.inf, analysis.beats_s]
        return np.exp(-(times_s - beats_s[np.searchsorted(beats_s, times_s, side="right") - 1]) / _BEEP_S)
    at_s, x = strip.samples(analysis, strip.telling_channel(analysis, view), view)
    if len(x) < 2:
        return np.zeros(len(times_s))
    fs, x = 1 / (at_s[1] - at_s[0]), np.nan_to_num(x)
    energy = filters.moving_mean(np.nan_to_num(qrs.steep(x, fs)) ** 2, fs, _SMOOTH_S)
    return np.interp(times_s, at_s, np.clip(energy / (np.percentile(energy, _LOUD) or 1), 0, 1))


def to_wav(analysis: Analysis, view: Span) -> bytes:
    """Return the stretch in real time, up to `LONGEST_S` of it. A waveform is played as it is, noise and all."""
    view = view[0], min(view[1], view[0] + LONGEST_S)
    times_s = np.arange(*view, 1 / RATE_HZ)
    phase = 2 * np.pi * _PITCH_HZ[analysis.recording.signal] * times_s
    samples = _strength(analysis, view, times_s) * (np.sin(phase) + 0.4 * np.sin(2 * phase)) / 1.4
    content = io.BytesIO()
    with wave.open(content, "wb") as file:
        file.setparams((1, 2, RATE_HZ, 0, "NONE", ""))
        file.writeframes((30_000 * samples).astype("<i2").tobytes())
    return content.getvalue()
