"""A strip as sound. A heartbeat is too low for a loudspeaker, so its envelope sets the volume of a tone."""

import io
import wave

import numpy as np

from afib.analysis import Analysis
from afib.beats import qrs
from afib.common.arrays import Floats
from afib.common.spans import Span
from afib.dsp import filters
from afib.figures.strip_samples import choose_clearest_channel, extract_samples

AUDIO_RATE_HZ = 8000
MAX_DURATION_S = 60.0
_PITCH_HZ = {"mcg": 180.0, "ecg": 660.0, "rr": 660.0}  # a thump for the chest, a monitor's beep for the others
_OVERTONE_AMPLITUDE = 0.4  # of the octave above, relative to the fundamental
_ENVELOPE_WINDOW_S = 0.04
_BEEP_DECAY_S = 0.03
_FULL_VOLUME_PERCENTILE = 98  # of the envelope
_FULL_VOLUME_AMPLITUDE = 30_000  # a little under the limit of 16 bits


def _compute_beep_volume(beats_s: Floats, audio_times_s: Floats) -> Floats:
    """Return a volume that jumps to one at each beat and then decays. It is zero before the first beat."""
    beats_s = np.concatenate(([-np.inf], beats_s))
    last_beats_s = beats_s[np.searchsorted(beats_s, audio_times_s, side="right") - 1]
    return np.exp(-(audio_times_s - last_beats_s) / _BEEP_DECAY_S)


def _compute_waveform_volume(analysis: Analysis, view: Span, audio_times_s: Floats) -> Floats:
    """Return the envelope of the waveform's fast part, from zero to one."""
    times_s, samples = extract_samples(analysis, choose_clearest_channel(analysis, view), view)
    if len(samples) < 2:
        return np.zeros(len(audio_times_s))
    fs = 1 / (times_s[1] - times_s[0])
    band_passed = np.nan_to_num(qrs.filter_qrs_band(np.nan_to_num(samples), fs))
    envelope = filters.moving_mean(band_passed**2, fs, _ENVELOPE_WINDOW_S)
    full_volume = np.percentile(envelope, _FULL_VOLUME_PERCENTILE)
    if full_volume != 0:
        envelope = envelope / full_volume
    return np.interp(audio_times_s, times_s, np.clip(envelope, 0, 1))


def to_wav(analysis: Analysis, view: Span) -> bytes:
    """Return the view in real time, up to `MAX_DURATION_S` of it. A waveform is played as it is, noise and all."""
    view = view[0], min(view[1], view[0] + MAX_DURATION_S)
    audio_times_s = np.arange(*view, 1 / AUDIO_RATE_HZ)
    if analysis.recording.signal == "rr":
        volume = _compute_beep_volume(analysis.beats_s, audio_times_s)
    else:
        volume = _compute_waveform_volume(analysis, view, audio_times_s)
    phase = 2 * np.pi * _PITCH_HZ[analysis.recording.signal] * audio_times_s
    audio = volume * (np.sin(phase) + _OVERTONE_AMPLITUDE * np.sin(2 * phase)) / (1 + _OVERTONE_AMPLITUDE)
    buffer = io.BytesIO()
    with wave.open(buffer, "wb") as file:
        file.setnchannels(1)
        file.setsampwidth(2)
        file.setframerate(AUDIO_RATE_HZ)
        file.writeframes((_FULL_VOLUME_AMPLITUDE * audio).astype("<i2").tobytes())
    return buffer.getvalue()
