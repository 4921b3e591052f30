"""Trusted beats from any signal, for the methods that need only intervals."""

from dataclasses import replace

import numpy as np

from afib.analysis import Measurement
from afib.common import spans
from afib.errors import counted
from afib.findings import pauses, rate
from afib.recording import Beats, Recording
from afib.steps import ecg_beats, motion_beats
from afib.steps.step import Step

_POSSIBLE_S = (0.15, 3.0)
# The detectors' own steps, shown without settings: those belong to the default method of each signal.
STEPS = (
    Step("beats", "preprocessing", "Beats", "The beats are found as the default method for this signal finds them."),
    Step("quality", "preprocessing", "Signal quality", "Only the intervals between clear beats are passed on."),
)


def measure(recording: Recording) -> Measurement:
    """Return the recording's beats, or why there are none to trust."""
    if recording.signal == "mcg":
        return motion_beats.measure(recording, motion_beats.MotionSettings())
    if recording.signal == "ecg":
        return ecg_beats.measure(recording, ecg_beats.EcgSettings())
    assert recording.beats is not None
    given = Beats.at(recording.edits.apply(recording.beats.times_s)[0])
    unbroken, rr_s = spans.covered(recording.gaps, given.intervals) < 1e-9, np.diff(given.times_s)
    unbroken &= spans.contain(spans.of([recording.span_s]), given.intervals.mean(axis=1))
    impossible = unbroken & ((rr_s < _POSSIBLE_S[0]) | (rr_s > _POSSIBLE_S[1]))
    beats = Beats(given.times_s, unbroken & ~impossible)
    warning = (
        f"{impossible.sum():,} of the intervals are under {_POSSIBLE_S[0]:g} s or over {_POSSIBLE_S[1]:g} s. "
        "They are left out as lost signal, though a long one could be a real pause."
    )
    return Measurement(
        {},
        beats=beats,
        heart_rate_bpm=beats.heart_rate_bpm,
        warnings=(warning,) if impossible.any() else (),
        findings=(*pauses.in_intervals(given, unbroken), *rate.find(beats)),
        uncorrected=None if recording.uncorrected is recording else measure(recording.uncorrected).beats,
    )


def with_pulse(recording: Recording, measured: Measurement) -> Measurement:
    """Give a method that works without beats the rate and the findings of the found ones.

    Its own lags are no heart rate: at a fast pulse they span two or three beats.
    """
    found = measure(recording)
    return replace(
        measured,
        pulse=found.beats,
        heart_rate_bpm=found.heart_rate_bpm,
        warnings=found.warnings,
        findings=found.findings,
    )


def too_few(beats: Beats, needed: int) -> str:
    """Say why these beats are not enough."""
    count = int(beats.trusted.sum())
    have = counted(count, "usable interval") if count < needed else "the usable intervals are scattered"
    return f"Too short: {have}, and at least {needed} in a row are needed. Record for 30 s or more."
