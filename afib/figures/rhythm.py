"""Pictures of beat intervals."""

import numpy as np
import plotly.graph_objects as go

from afib.common import spans
from afib.common.arrays import Floats
from afib.common.spans import Span, Spans
from afib.figures.plot import BLUE, GREY, MAX_POINTS, ORANGE, Plot, choose_stride, downsample_indices, with_opacity
from afib.recording import Beats

MAX_LARGE_MARKERS = 600  # more intervals than this are drawn as small dots, with no line between them
_DEFAULT_RR_RANGE_MS = (300.0, 1300.0)
_RR_PADDING_MS = 50
_HISTOGRAM_BIN_MS = 20
_MAX_HISTOGRAM_RR_MS = 5000


def draw_tachogram(
    beats: Beats, view: Span, episodes: Spans | None = None, *, height: int = 280, shade_untrusted: bool = True
) -> Plot:
    """Draw each interval against the time at which it ends."""
    first, last = np.searchsorted(beats.times_s[1:], view)
    times_s, rr_ms = beats.times_s[1:][first : last + 1], beats.rr_ms[first : last + 1]
    plot = Plot.over_time(view, ["Interval (ms)"], height=height)
    if len(rr_ms) <= MAX_LARGE_MARKERS:
        plot.add_line(times_s, rr_ms, colour=with_opacity(BLUE, 0.35), hoverinfo="skip")
    times_s, rr_ms = thin_intervals(times_s, rr_ms)
    marker_size = 5 if len(rr_ms) <= MAX_LARGE_MARKERS else 2.5
    plot.add_markers(times_s, rr_ms, "Interval", size=marker_size, hovertemplate="%{y:.0f} ms<extra></extra>")
    if shade_untrusted and len(beats.times_s):
        plot.shade(spans.complement(beats.trusted_spans, beats.times_s[0], beats.times_s[-1]), "Not trusted")
    if episodes is not None:
        plot.shade(episodes, "AF", ORANGE)
    plot.update_y_axis(range=choose_rr_range_ms(rr_ms))
    return plot


def thin_intervals(times_s: Floats, rr_ms: Floats) -> tuple[Floats, Floats]:
    """Return as many of the trusted intervals as a picture can show."""
    trusted = np.flatnonzero(np.isfinite(rr_ms))
    # Extremes alone would draw two bands, so evenly spaced intervals fill in what lies between them.
    extremes = trusted[downsample_indices(rr_ms[trusted])]
    evenly_spaced = trusted[:: choose_stride(len(trusted), MAX_POINTS)]
    indices = np.union1d(extremes, evenly_spaced)
    return times_s[indices], rr_ms[indices]


def sample_interval_pairs(beats: Beats) -> tuple[Floats, Floats]:
    """Return as many pairs of neighbouring trusted intervals as a picture can show, the same ones each time."""
    pair_starts = np.flatnonzero(beats.trusted[:-1] & beats.trusted[1:])
    pair_starts = np.random.default_rng(0).choice(pair_starts, min(len(pair_starts), MAX_POINTS), replace=False)
    rr_ms = beats.rr_ms
    return rr_ms[pair_starts], rr_ms[pair_starts + 1]


def choose_rr_range_ms(rr_ms: Floats) -> list[float]:
    """Keep one scale for most recordings, so that a regular rhythm looks regular."""
    if not len(rr_ms):
        return list(_DEFAULT_RR_RANGE_MS)
    low_ms, high_ms = np.percentile(rr_ms, (0.1, 99.9))
    default_low_ms, default_high_ms = _DEFAULT_RR_RANGE_MS
    return [min(default_low_ms, low_ms - _RR_PADDING_MS), max(default_high_ms, high_ms + _RR_PADDING_MS)]


def draw_poincare_plot(beats: Beats) -> Plot:
    """Draw each interval against the one before."""
    rr_ms, next_rr_ms = sample_interval_pairs(beats)
    low_ms, high_ms = choose_rr_range_ms(beats.rr_ms[beats.trusted])
    plot = Plot("Interval (ms)", ["Next interval (ms)"], height=340, x_range=(low_ms, high_ms))
    plot.add_line([low_ms, high_ms], [low_ms, high_ms], "No change", GREY, dash="dash", width=1)
    plot.add_markers(rr_ms, next_rr_ms, colour=with_opacity(BLUE, 0.6), size=6 if len(rr_ms) < 500 else 3)
    plot.update_y_axis(range=[low_ms, high_ms], scaleanchor="x", constrain="domain")
    plot.update_x_axis(constrain="domain")
    return plot


def draw_histogram(beats: Beats) -> go.Figure:
    """Draw the distribution of the trusted intervals."""
    rr_ms = beats.rr_ms[beats.trusted]
    low_ms, high_ms = choose_rr_range_ms(rr_ms)
    first_edge_ms = low_ms // _HISTOGRAM_BIN_MS * _HISTOGRAM_BIN_MS
    edges_ms = np.arange(first_edge_ms, min(high_ms, _MAX_HISTOGRAM_RR_MS) + _HISTOGRAM_BIN_MS, _HISTOGRAM_BIN_MS)
    counts, _ = np.histogram(rr_ms, edges_ms)
    plot = Plot("Interval (ms)", ["Intervals (count)"], height=340)
    plot.add_trace("bar", x=edges_ms[:-1] + _HISTOGRAM_BIN_MS / 2, y=counts, marker={"color": BLUE})
    plot.layout["bargap"] = 0.08
    return plot.to_figure()
