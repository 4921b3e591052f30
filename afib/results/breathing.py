"""The breathing in a recording of chest motion, and whether the pulse follows it."""

from dataclasses import dataclass

from afib.dsp.breathing import Breathing, find_breathing
from afib.dsp.breathing_coupling import MIN_FOLLOWING_SHARE, compute_explained_share
from afib.recording import Recording
from afib.results.measurement import Measurement


@dataclass(frozen=True, eq=False)
class BreathingResult(Breathing):
    """`explained_share` is the share of the intervals' variance that the breathing predicts; None if unknown."""

    explained_share: float | None = None

    @property
    def pulse_follows_breathing(self) -> bool:
        return self.explained_share is not None and self.explained_share > MIN_FOLLOWING_SHARE


def measure_breathing(recording: Recording, measurement: Measurement) -> BreathingResult | None:
    """Return None for any signal but chest motion, and if there is no trace."""
    if recording.signal != "mcg":
        return None
    breathing = find_breathing(recording.data, recording.fs, recording.channels)
    if breathing is None:
        return None
    beats = measurement.available_beats
    share = None if beats is None else compute_explained_share(breathing, beats.times_s, beats.rr_ms)
    return BreathingResult(breathing.trace, breathing.fs, breathing.rate_per_minute, share)
