"""Trusted beats from any signal, for the methods that need only intervals."""

from dataclasses import dataclass, replace

import numpy as np

from afib.common import spans
from afib.errors import format_count
from afib.findings import pauses, rate
from afib.recording import Beats, Recording
from afib.results.measurement import Measurement
from afib.steps import ecg_beats, motion_beats
from afib.steps.step import Step


@dataclass(frozen=True)
class IntervalParameters:
    """Which intervals of an interval file are trusted."""

    # No heart beats again sooner. Origin: physiology.
    min_rr_s: float = 0.15
    # A longer interval is lost signal or a pause. Origin: clinical convention for a pause.
    max_rr_s: float = 3.0


INTERVALS = IntervalParameters()

_ROUNDING_S = 1e-9
# The detectors' own steps, shown without settings: those belong to the default method of each signal.
# fmt: off
STEPS = (
    Step("beats", "preprocessing", "Beats",
         "Check that each heartbeat has one mark, and that no mark falls between two beats."),
    Step("quality", "preprocessing", "Signal quality",
         "Look for stretches where the quality falls below the line, since beats there are not used."),
)
# fmt: on


def measure(recording: Recording) -> Measurement:
    """Return the recording's beats, or why there are none to trust."""
    if recording.signal == "mcg":
        return motion_beats.measure(recording, motion_beats.MotionSettings())
    if recording.signal == "ecg":
        return ecg_beats.measure(recording, ecg_beats.EcgSettings())
    return _measure_intervals(recording)


def _measure_intervals(recording: Recording) -> Measurement:
    assert recording.beats is not None
    all_beats = Beats.from_times(recording.edits.apply(recording.beats.times_s)[0])
    is_in_range = spans.contain(spans.from_pairs([recording.span_s]), all_beats.interval_spans.mean(axis=1))
    is_unbroken = is_in_range & (spans.overlap_s(recording.gaps, all_beats.interval_spans) < _ROUNDING_S)
    rr_s = np.diff(all_beats.times_s)
    is_implausible = is_unbroken & ((rr_s < INTERVALS.min_rr_s) | (rr_s > INTERVALS.max_rr_s))
    beats = Beats(all_beats.times_s, is_unbroken & ~is_implausible)
    warnings: tuple[str, ...] = ()
    if is_implausible.any():
        warnings = (
            f"{is_implausible.sum():,} of the intervals are under {INTERVALS.min_rr_s:g} s or over "
            f"{INTERVALS.max_rr_s:g} s. They are left out as lost signal, though a long one could be a real pause.",
        )
    uncorrected_beats = (
        None if recording.without_corrections is recording else measure(recording.without_corrections).beats
    )
    return Measurement(
        {},
        beats=beats,
        heart_rate_bpm=beats.heart_rate_bpm,
        warnings=warnings,
        findings=(*pauses.find_in_intervals(all_beats, is_unbroken), *rate.find_abnormal_rates(beats)),
        uncorrected_beats=uncorrected_beats,
    )


def add_detected_beats(recording: Recording, measurement: Measurement) -> Measurement:
    """Add the detected beats, their rate and their findings to the measurement of a method that works without beats.

    Such a method's own lags are no heart rate: at a fast pulse they span two or three beats.
    """
    beat_measurement = measure(recording)
    return replace(
        measurement,
        auxiliary_beats=beat_measurement.beats,
        heart_rate_bpm=beat_measurement.heart_rate_bpm,
        warnings=beat_measurement.warnings,
        findings=beat_measurement.findings,
    )


def format_too_few_intervals(beats: Beats, min_intervals: int) -> str:
    """Say why these beats are not enough."""
    count = int(beats.trusted.sum())
    cause = format_count(count, "usable interval") if count < min_intervals else "the usable intervals are scattered"
    return f"Too short: {cause}, and at least {min_intervals} in a row are needed. Record for 30 s or more."
