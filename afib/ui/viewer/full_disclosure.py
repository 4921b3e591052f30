"""The samples of the full-disclosure page: one hour of one channel, sent only while that page is open."""

import base64
import math
from typing import Any

import numpy as np
import streamlit as st
from numpy.typing import NDArray

from afib.analysis import Analysis
from afib.common.arrays import Floats
from afib.common.spans import Span
from afib.figures.strip_samples import choose_clearest_channel, extract_samples
from afib.recording import Beats
from afib.ui.shared.state import Notebook

HOUR_S = 3600
COLUMNS_PER_S = 16  # a row of a minute then has 960 columns, at least one for each pixel
NO_SAMPLE = -128  # the other values of a byte are levels
MAX_LEVEL = 127
ROW_EDGE_LEVEL = 64  # the level at a row's edge, so that a trace can reach twice as far
_PEAK_WINDOW_S = 2  # long enough to hold a beat at 30 bpm
_PEAK_PERCENTILE = 80  # the peaks of this share of those windows fit in a row. Origin: chosen by eye.
_INTERVAL_PERCENTILES = (2, 98)  # of the intervals that fit in a row. Origin: chosen by eye.
_MIN_INTERVAL_RANGE_MS = 600  # so that the slight changes of a steady pulse look slight. Origin: chosen by eye.
_OPEN_HOUR_KEY = "full_disclosure_hour"


def handle(notebook: Notebook, analysis: Analysis, action: dict[str, Any]) -> None:
    """Note which hour of the file the browser shows. Anything but an hour of this recording is ignored."""
    hour = action.get("hour")
    start_s, end_s = analysis.recording.span_s
    if type(hour) is int and start_s // HOUR_S <= hour < end_s / HOUR_S:
        st.session_state[_OPEN_HOUR_KEY] = hour


def describe(notebook: Notebook, analysis: Analysis) -> dict[str, Any]:
    if notebook.display_options.get("layout") != "page" or _OPEN_HOUR_KEY not in st.session_state:
        return {"hour": None}
    return describe_hour(analysis, st.session_state[_OPEN_HOUR_KEY])


def describe_hour(analysis: Analysis, hour: int) -> dict[str, Any]:
    """Return the `Hour` of script/page_trace.js: the lowest and highest level in each column, as bytes."""
    recording = analysis.recording
    start_s = hour * HOUR_S
    view = max(start_s, recording.span_s[0]), min(start_s + HOUR_S, recording.span_s[1])
    if view[0] >= view[1]:  # the recording or its time range has changed since the browser asked
        return {"hour": None}
    edges_s = start_s + np.arange(math.ceil((view[1] - start_s) * COLUMNS_PER_S) + 1) / COLUMNS_PER_S
    if recording.beats is not None:
        extremes, caption = _trace_intervals(analysis.measurement.beats or recording.beats, edges_s)
    else:
        extremes, caption = _trace_waveform(analysis, view, edges_s)
    extremes[edges_s[1:] <= view[0]] = np.nan
    return {
        "hour": hour,
        "caption": caption,
        "columnsPerS": COLUMNS_PER_S,
        "rowEdgeLevel": ROW_EDGE_LEVEL,
        "levels": base64.b64encode(_to_levels(extremes).tobytes()).decode(),
    }


def _trace_waveform(analysis: Analysis, view: Span, edges_s: Floats) -> tuple[Floats, str]:
    """Return each column's extremes, scaled so that a usual beat reaches from -1 to 1, and the channel's name."""
    channel = choose_clearest_channel(analysis, view)
    extremes = _find_extremes(*extract_samples(analysis, channel, view), edges_s)
    window_starts = np.arange(0, len(extremes), _PEAK_WINDOW_S * COLUMNS_PER_S)
    lows, highs = np.fmin.reduceat(extremes[:, 0], window_starts), np.fmax.reduceat(extremes[:, 1], window_starts)
    has_signal = highs > lows
    if has_signal.any():
        low = np.percentile(lows[has_signal], 100 - _PEAK_PERCENTILE)
        extremes = _scale(extremes, low, np.percentile(highs[has_signal], _PEAK_PERCENTILE))
    return extremes, f"{channel}, scaled to fit"


def _find_extremes(times_s: Floats, samples: Floats, edges_s: Floats) -> Floats:
    """Return the lowest and the highest sample between each pair of edges; NaN where there is none."""
    bounds = np.searchsorted(times_s, edges_s)
    has_samples = np.diff(bounds) > 0
    starts, samples = bounds[:-1][has_samples], samples[: bounds[-1]]
    extremes = np.full((len(has_samples), 2), np.nan)
    extremes[has_samples] = np.column_stack((np.fmin.reduceat(samples, starts), np.fmax.reduceat(samples, starts)))
    return extremes


def _trace_intervals(beats: Beats, edges_s: Floats) -> tuple[Floats, str]:
    """Return the tachogram as steps, each as long and as high as its interval, and the range that a row spans."""
    padded_rr_ms = np.concatenate(([np.nan], beats.rr_ms, [np.nan]))
    rr_ms = padded_rr_ms[np.searchsorted(beats.times_s, edges_s[:-1], side="right")]
    if np.isnan(rr_ms).all():
        return np.column_stack((rr_ms, rr_ms)), "No interval here can be trusted"
    low_ms, high_ms = np.nanpercentile(rr_ms, _INTERVAL_PERCENTILES)
    margin_ms = max(_MIN_INTERVAL_RANGE_MS - (high_ms - low_ms), 0) / 2
    low_ms, high_ms = round(max(low_ms - margin_ms, 0), -1), round(high_ms + margin_ms, -1)
    caption = f"Intervals, {low_ms:,.0f} to {high_ms:,.0f} ms in each row"
    return _scale(np.column_stack((rr_ms, rr_ms)), low_ms, high_ms), caption


def _scale(values: Floats, low: float, high: float) -> Floats:
    """Move `low` to -1 and `high` to 1."""
    return 2 * (values - low) / (high - low) - 1


def _to_levels(values: Floats) -> NDArray[np.int8]:
    levels = np.clip(np.round(ROW_EDGE_LEVEL * values), -MAX_LEVEL, MAX_LEVEL)
    return np.nan_to_num(levels, nan=NO_SAMPLE).astype(np.int8)
