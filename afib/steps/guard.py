"""Keep a poor signal away from the papers' chest-motion methods, which would take it for AF."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from afib.analysis import Measurement
from afib.common import spans
from afib.dsp.segments import Segments
from afib.recording import Recording
from afib.settings import setting
from afib.steps import any_beats, motion_beats

_LEAST_TRUSTED = 0.7  # of a segment


def guard_setting() -> bool:
    help = "Drop segments in which no heartbeat stands clear of the noise. Turn it off for the method as published."
    return setting(True, "Quality guard", help, step="segments", paper=False, fitted=False)


def trusted_segments(recording: Recording, segments: Segments) -> Segments:
    """Keep the segments that are mostly covered by trusted beats."""
    beats = any_beats.measure(recording).beats
    trusted_s = spans.covered(beats.readable if beats else spans.of(), segments.spans)
    kept = trusted_s >= _LEAST_TRUSTED * segments.length / segments.fs
    return replace(segments, starts=segments.starts[kept], poor=segments.spans[~kept])


def no_segment(recording: Recording, steps: Mapping[str, Any], segments: Segments) -> Measurement:
    """Return the measurement of a recording of which not one segment is left."""
    return any_beats.with_pulse(recording, Measurement(steps, problem=_why_none(recording, segments)))


def _why_none(recording: Recording, segments: Segments) -> str:
    length_s, wanted_s = recording.span_s[1] - recording.span_s[0], segments.length / segments.fs
    if length_s < wanted_s:
        return f"Too short: {length_s:.1f} s, and one segment needs {wanted_s:.3g} s. Record for a minute or more."
    if motion_beats.axis_warnings(recording) and spans.total(segments.spoilt) >= length_s - 1:
        return "This method needs an axis that has failed. Use Chest beats (mcg-beats), which can do without it."
    if len(segments.poor) and (problem := any_beats.measure(recording).problem):
        return problem
    return (
        f"No stretch of {wanted_s:.3g} s is free of movement, gaps and poor signal. "
        "Lie still with the phone flat on the breastbone, and record again."
    )
