"""Warn of a sampling rate that seems wrong. A recording gets one such warning at most, from the best evidence.

That is first the file's own clock, then the spacing of an ECG's spikes, and last the heart rate that a method found.
"""

import numpy as np
from scipy import ndimage

from afib.common.arrays import Floats, find_runs
from afib.io.phrases import Phrases
from afib.recording import Recording

MIN_POSSIBLE_BPM = 25
MAX_POSSIBLE_BPM = 250
# The beat detectors follow little beyond these rates.
_MIN_DETECTED_BPM = 30
_MAX_DETECTED_BPM = 210
_MAX_RATE_DIFFERENCE_FRACTION = 0.05
_MAX_INSPECTED_SAMPLES = 60_000
_MIN_SPIKES = 8
# The closing sentence for each kind of evidence. By these, a later check knows that the rate was already doubted.
_ADVICE = {"clock": "Check the rate.", "spikes": "Check the sampling rate.", "heart rate": "Check that rate."}


def warn_on_reading(recording: Recording, given_hz: float | None, file_hz: float | None, phrases: Phrases) -> list[str]:
    """Warn if the given rate is not the file's own, or if an ECG's spikes come faster or slower than a heart beats."""
    if given_hz and file_hz and abs(given_hz / file_hz - 1) > _MAX_RATE_DIFFERENCE_FRACTION:
        return [
            f"The rate was given as {given_hz:g} Hz, but the {phrases.noun} itself says {file_hz:.4g} Hz. "
            + _ADVICE["clock"]
        ]
    if recording.signal == "ecg" and (spacing_samples := _measure_spike_spacing(recording.data[0])):
        rate_bpm = 60 * recording.fs / spacing_samples
        return warn_of_impossible_heart_rate(rate_bpm, f"At {recording.fs:.4g} Hz", _ADVICE["spikes"])
    return []


def warn_after_analysis(recording: Recording, heart_rate_bpm: float | None) -> list[str]:
    """Warn if a rate that the user gave led to no plausible heart rate, unless reading has warned of it already."""
    given_hz = recording.read_options.get("fs")
    if not given_hz or recording.signal == "rr":
        return []
    if any(warning.endswith(tuple(_ADVICE.values())) for warning in recording.warnings):
        return []
    if not heart_rate_bpm:
        evidence = "no heartbeat was found"
    elif _MIN_DETECTED_BPM <= heart_rate_bpm <= _MAX_DETECTED_BPM:
        return []
    else:
        evidence = f"a heart rate of {heart_rate_bpm:.0f} bpm is hardly possible"
    return [f"The sampling rate was given as {given_hz:g} Hz, and {evidence}. {_ADVICE['heart rate']}"]


def warn_of_impossible_heart_rate(rate_bpm: float, assumption: str, advice: str) -> list[str]:
    if MIN_POSSIBLE_BPM <= rate_bpm <= MAX_POSSIBLE_BPM:
        return []
    return [f"{assumption} the heart would beat {rate_bpm:.3g} times a minute, which is hardly possible. {advice}"]


def _measure_spike_spacing(ecg: Floats) -> float | None:
    """Return the median number of samples from one steep spike to the next, without knowing the rate.

    None unless the spikes stand clear and come as evenly as a heart's.
    """
    steps = np.abs(np.diff(np.nan_to_num(ecg[:_MAX_INSPECTED_SAMPLES]).astype(float)))
    slope = ndimage.uniform_filter1d(steps, 5)
    median_slope, spike_slope = np.percentile(slope, (50, 99.7))
    starts = find_runs(slope > 0.4 * spike_slope)[:, 0]
    if spike_slope < 8 * median_slope or len(starts) < _MIN_SPIKES:
        return None
    # A QRS complex has several steep slopes. Only the first counts.
    spacings = np.diff(starts)
    is_first_slope = np.append(True, spacings > 0.25 * np.percentile(spacings, 85))
    spacings = np.diff(starts[is_first_slope])
    if len(spacings) < _MIN_SPIKES:
        return None
    short, median, long = np.percentile(spacings, (20, 50, 80))
    return float(median) if long < 1.8 * short else None
