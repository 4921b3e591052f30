"""A student's own beats, pulse and breathing, as the few numbers from which page/chart.js draws them."""

import math
from dataclasses import dataclass, field

import numpy as np

from afib.analysis import Analysis
from afib.beats.motion import MotionBeats
from afib.common.arrays import Floats, safe_divide
from afib.recording import Beats
from afib.results.breathing import BreathingResult

Points = list[tuple[float, float | None]]

_STRIP_S = 5
_MARK_HEIGHT = 1.2  # above a trace that is scaled to ±1
_MIN_PULSE_RANGE_BPM = 30  # so that a steady pulse looks steady
_MAX_TICK_STEPS = 4


@dataclass(frozen=True)
class Chart:
    """A line and dots over time. A value of None breaks the line."""

    title: str
    caption: str
    line: Points
    span_s: tuple[float, float]
    time_ticks_s: list[int]
    value_range: tuple[float, float] = (-1, 1)
    value_ticks: list[int] = field(default_factory=list)
    dots: Points = field(default_factory=list)


def list_charts(analysis: Analysis) -> list[Chart]:
    """Return none for an unreadable recording, whose marks would pass for heartbeats."""
    beats, duration_s = analysis.measurement.beats, analysis.recording.duration_s
    if analysis.verdict == "unreadable" or beats is None:
        return []
    charts = [_chart_beats(analysis.measurement.steps["beats"], beats), _chart_pulse(beats, duration_s)]
    breathing = analysis.breathing
    if breathing is not None and np.isfinite(breathing.trace).any():
        charts.append(_chart_breathing(breathing, duration_s, is_af=analysis.verdict == "af"))
    return charts


def _chart_beats(detection: MotionBeats, beats: Beats) -> Chart:
    """Show the middle of the longest trusted stretch, on the axis in which the beats stand out most."""
    longest_span_s = max(beats.trusted_spans, key=lambda span: span[1] - span[0])
    start_s = max(round(longest_span_s.mean() - _STRIP_S / 2), 0)
    end_s, filtered = start_s + _STRIP_S, detection.filtered
    axis = safe_divide(np.abs(detection.mean_beat).max(axis=1), np.nanstd(filtered.data, axis=1)).argmax()
    times_s = np.arange(filtered.data.shape[1]) / filtered.fs
    is_shown = (times_s >= start_s) & (times_s <= end_s)
    marks_s = beats.times_s[(beats.times_s >= start_s) & (beats.times_s <= end_s)]
    return Chart(
        "Your heartbeats",
        f"{_STRIP_S} seconds of your chest's motion. Each dot marks a heartbeat that afib found.",
        _to_points(times_s[is_shown], _scale_to_one(filtered.data[axis, is_shown])),
        (start_s, end_s),
        list(range(start_s, end_s + 1)),
        value_range=(-1, _MARK_HEIGHT),
        dots=_to_points(marks_s, np.full(len(marks_s), _MARK_HEIGHT)),
    )


def _chart_pulse(beats: Beats, duration_s: float) -> Chart:
    times_s, pulse_bpm = beats.times_s[1:], 60000 / beats.rr_ms
    lowest_bpm, highest_bpm = np.nanmin(pulse_bpm), np.nanmax(pulse_bpm)
    margin_bpm = max(_MIN_PULSE_RANGE_BPM - (highest_bpm - lowest_bpm), 0) / 2
    low_bpm, high_bpm = 10 * math.floor((lowest_bpm - margin_bpm) / 10), 10 * math.ceil((highest_bpm + margin_bpm) / 10)
    return Chart(
        "Your pulse, beat by beat",
        "In beats a minute. Each dot comes from the time since the beat before."
        + ("" if beats.trusted.all() else " Unclear beats are left out."),
        _to_points(times_s, pulse_bpm),
        (0, math.ceil(duration_s)),
        _choose_ticks(0, math.ceil(duration_s)),
        value_range=(low_bpm, high_bpm),
        value_ticks=_choose_ticks(low_bpm, high_bpm),
        dots=_to_points(times_s[beats.trusted], pulse_bpm[beats.trusted]),
    )


def _chart_breathing(breathing: BreathingResult, duration_s: float, *, is_af: bool) -> Chart:
    if breathing.rate_per_minute is None:
        caption = "The slow tilt of your chest. It shows no clear breathing rate, and part of it may be other movement."
    else:
        caption = f"About {breathing.rate_per_minute:.0f} breaths a minute. Each wave is one breath."
    if breathing.pulse_follows_breathing and not is_af:  # beside a verdict of AF it would be false comfort
        caption += " The pulse follows the breathing: it rises and falls with each breath, as in many healthy people."
    return Chart(
        "Your breathing",
        caption,
        _to_points(breathing.times_s, _scale_to_one(breathing.trace)),
        (0, math.ceil(duration_s)),
        _choose_ticks(0, math.ceil(duration_s)),
    )


def _choose_ticks(low: int, high: int) -> list[int]:
    step = 10 * math.ceil((high - low) / _MAX_TICK_STEPS / 10)
    return list(range(low, high + 1, step))


def _scale_to_one(values: Floats) -> Floats:
    return values / (np.nanmax(np.abs(values)) or 1)


def _to_points(times_s: Floats, values: Floats) -> Points:
    return [
        (round(time_s, 2), round(value, 2) if math.isfinite(value) else None)
        for time_s, value in zip(times_s.tolist(), values.tolist(), strict=True)
    ]
