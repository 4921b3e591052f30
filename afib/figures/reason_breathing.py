"""The picture of the reason "The pulse follows the breathing": the heart rate above the breathing, on one time axis."""

import numpy as np

from afib.analysis import Analysis
from afib.common.arrays import Floats
from afib.common.spans import Span
from afib.common.time_format import format_timestamp
from afib.figures import svg
from afib.figures.plot import BLUE, GREEN, is_in_view
from afib.figures.svg import Box

_VIEW_S = 30.0  # in which single breaths can still be seen
# In pixels, as in the other reasons' pictures.
_TITLE_BASELINE = 11
_LABEL_WIDTH = 64
_TOP = 17
_ROW_GAP = 4
_CAPTION_HEIGHT = 16


def choose_view(analysis: Analysis) -> Span:
    """Return the half minute with the most trusted beats and breathing, in a minute that is typical."""
    breathing, beats = analysis.breathing, analysis.available_beats
    assert breathing is not None and breathing.typical_span_s is not None and beats is not None
    start_s, end_s = breathing.typical_span_s
    ends_s = beats.times_s[1:][beats.trusted]
    ends_s = ends_s[np.isfinite(np.interp(ends_s, breathing.times_s, breathing.trace))]
    starts_s = np.arange(start_s, max(end_s - _VIEW_S, start_s) + 0.5)
    counts = np.searchsorted(ends_s, starts_s + _VIEW_S) - np.searchsorted(ends_s, starts_s)
    best_start_s = float(starts_s[counts.argmax()])
    return best_start_s, min(best_start_s + _VIEW_S, end_s)


def draw_breathing_reason(analysis: Analysis, width: float, height: float) -> str:
    breathing, beats = analysis.breathing, analysis.available_beats
    assert breathing is not None and breathing.explained_share is not None and beats is not None
    view = choose_view(analysis)
    middles_s = beats.interval_spans.mean(axis=1)
    is_beat_shown, is_trace_shown = is_in_view(middles_s, view), is_in_view(breathing.times_s, view)
    middles_s, rates_bpm = middles_s[is_beat_shown], 60000 / beats.rr_ms[is_beat_shown]
    times_s, trace = breathing.times_s[is_trace_shown], breathing.trace[is_trace_shown]
    # Which way is up depends only on how the sensor lay, so it is chosen to match the heart rate.
    if np.nansum(np.interp(middles_s, times_s, trace) * (rates_bpm - np.nanmean(rates_bpm))) < 0:
        trace = -trace

    row_height = (height - _TOP - _CAPTION_HEIGHT - _ROW_GAP) / 2
    upper = Box(_LABEL_WIDTH, _TOP, width - _LABEL_WIDTH - 1, row_height)
    lower = upper._replace(top=upper.bottom + _ROW_GAP)
    title = f"Breathing explains {breathing.explained_share:.0%} of the variation"
    caption = (
        f"{format_timestamp(view[0])} to {format_timestamp(view[1])}, "
        f"{np.nanmin(rates_bpm):.0f} to {np.nanmax(rates_bpm):.0f} bpm"
    )
    elements = [
        svg.text(0, _TITLE_BASELINE, title),
        *_draw_row(upper, "Heart rate", upper.to_x(middles_s, view), rates_bpm, BLUE),
        *_draw_row(lower, "Breathing", lower.to_x(times_s, view), trace, GREEN),
        svg.text(width, height - 3, caption, "end"),
    ]
    return svg.picture(
        elements, width, height, f"The heart rate rises and falls with the breathing. {title}. {caption}."
    )


def _draw_row(box: Box, label: str, x: Floats, values: Floats, colour: str) -> list[str]:
    y = box.to_y(values, (float(np.nanmin(values)), float(np.nanmax(values))))
    return [svg.text(0, box.top + box.height / 2 + 4, label, bold=True), svg.line(x, y, colour, 1.6)]
