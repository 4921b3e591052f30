"""The breathing in a recording of chest motion, and whether the pulse follows it."""

from dataclasses import dataclass

from afib.common.spans import Span
from afib.dsp import breathing_coupling
from afib.dsp.breathing import Breathing, find_breathing
from afib.recording import Beats, Recording
from afib.results.judgement import Judgement

# A "breathing rate" this near to the heart rate is a very slow pulse. Origin: the accuracy that the rate aims at.
_MIN_DISTANCE_FROM_PULSE_PER_MINUTE = 2.0


@dataclass(frozen=True, eq=False)
class BreathingResult(Breathing):
    """The breathing, and its hold on the pulse.

    Attributes
    ----------
    explained_share
        The share of the intervals' variance that the breathing predicts; None if that cannot be measured.
    typical_span_s
        About a minute in which the share is typical.
    has_af
        Whether the model or the reader found any AF, however short.
    """

    explained_share: float | None = None
    typical_span_s: Span | None = None
    has_af: bool = False

    @property
    def explains_intervals(self) -> bool:
        """Whether the share is high, whatever the verdict."""
        return self.explained_share is not None and self.explained_share > breathing_coupling.MIN_FOLLOWING_SHARE

    @property
    def pulse_follows_breathing(self) -> bool:
        """Whether that may be said as a reassurance, which it never may beside AF."""
        return self.explains_intervals and not self.has_af


def find_cached_breathing(recording: Recording) -> Breathing | None:
    if "breathing" not in recording.cache:  # no setting changes it, and a copy with other gaps has a new cache
        recording.cache["breathing"] = find_breathing(recording.data, recording.fs, recording.channels)
    breathing: Breathing | None = recording.cache["breathing"]
    return breathing


def measure_breathing(recording: Recording, beats: Beats | None, judgement: Judgement) -> BreathingResult | None:
    """Return None for any signal but chest motion, and for a few seconds of that."""
    if recording.signal != "mcg":
        return None
    breathing = find_cached_breathing(recording)
    if breathing is None:
        return None
    trace, fs, rate = breathing.trace, breathing.fs, breathing.rate_per_minute
    if beats is None or judgement.verdict == "unreadable":
        return BreathingResult(trace, fs, rate, breathing.problem)
    if rate and beats.heart_rate_bpm and abs(rate - beats.heart_rate_bpm) < _MIN_DISTANCE_FROM_PULSE_PER_MINUTE:
        return BreathingResult(trace, fs, None, "unclear")

    pieces = breathing_coupling.compute_shares_by_piece(breathing, beats.times_s, beats.rr_ms)
    share = breathing_coupling.pool_shares(pieces)
    typical_span_s = None if share is None else min(pieces, key=lambda piece: abs(piece.share - share)).span_s
    has_af = judgement.verdict == "af" or len(judgement.episodes) > 0
    return BreathingResult(trace, fs, rate, breathing.problem, share, typical_span_s, has_af)
