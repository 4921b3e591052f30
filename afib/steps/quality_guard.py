"""Keep a poor signal away from the papers' chest-motion methods, which would take it for AF."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from afib.common import spans
from afib.dsp.segments import Segments
from afib.recording import Recording
from afib.results.measurement import Measurement
from afib.settings import setting
from afib.steps import any_beats, motion_beats

# The fraction of a segment that trusted beats must cover. Origin: chosen by hand.
_MIN_TRUSTED_FRACTION = 0.7
# Artefacts that leave no more than this of a recording count as covering all of it. Origin: numerical.
_COVERAGE_TOLERANCE_S = 1.0


def make_guard_setting() -> bool:
    description = (
        "Drop segments in which no heartbeat stands clear of the noise. Turn it off for the method as published."
    )
    return setting(True, "Quality guard", description, step="segments", paper=False, fitted=False)


def keep_trusted_segments(recording: Recording, segments: Segments) -> Segments:
    """Keep the segments that are mostly covered by trusted beats."""
    beats = any_beats.measure(recording).beats
    trusted_s = spans.overlap_s(beats.trusted_spans if beats else spans.from_pairs(), segments.spans)
    is_trusted = trusted_s >= _MIN_TRUSTED_FRACTION * segments.length_samples / segments.fs
    return replace(segments, starts=segments.starts[is_trusted], low_quality_spans=segments.spans[~is_trusted])


def measure_without_segments(recording: Recording, steps: Mapping[str, Any], segments: Segments) -> Measurement:
    """Return the measurement of a recording of which not one segment is left."""
    return any_beats.add_detected_beats(recording, Measurement(steps, problem=_explain_no_segment(recording, segments)))


def _explain_no_segment(recording: Recording, segments: Segments) -> str:
    length_s = recording.selected_duration_s
    segment_s = segments.length_samples / segments.fs
    if length_s < segment_s:
        return f"Too short: {length_s:.1f} s, and one segment needs {segment_s:.3g} s. Record for a minute or more."
    if (
        motion_beats.format_axis_warnings(recording)
        and spans.total_duration_s(segments.artefact_spans) >= length_s - _COVERAGE_TOLERANCE_S
    ):
        return "This method needs an axis that has failed. Use Chest beats (mcg-beats), which can do without it."
    if len(segments.low_quality_spans):
        problem = any_beats.measure(recording).problem
        if problem:
            return problem
    return (
        f"No stretch of {segment_s:.3g} s is free of movement, gaps and poor signal. "
        "Lie still with the phone flat on the breastbone, breathe quietly, and record again."
    )
