"""Pictures of beat intervals."""

import numpy as np
import plotly.graph_objects as go

from afib.common import spans
from afib.common.arrays import Floats
from afib.common.spans import Span, Spans
from afib.figures.plot import BLUE, GREY, ORANGE, POINTS, Plot, extremes, faint
from afib.recording import Beats


def tachogram(
    beats: Beats, view: Span, episodes: Spans | None = None, *, height: int = 280, untrusted: bool = True
) -> Plot:
    """Draw each interval against the time at which it ends."""
    first, last = np.searchsorted(beats.times_s[1:], view)
    times_s, rr_ms = beats.times_s[1:][first : last + 1], beats.rr_ms[first : last + 1]
    plot = Plot.over_time(view, ["Interval (ms)"], height=height)
    if len(rr_ms) <= 600:
        plot.line(times_s, rr_ms, colour=faint(BLUE, 0.35), hoverinfo="skip")
    times_s, rr_ms = thinned(times_s, rr_ms)
    plot.dots(
        times_s, rr_ms, "Interval", size=5 if len(rr_ms) <= 600 else 2.5, hovertemplate="%{y:.0f} ms<extra></extra>"
    )
    if untrusted and len(beats.times_s):
        plot.shade(spans.complement(beats.readable, beats.times_s[0], beats.times_s[-1]), "Not trusted")
    if episodes is not None:
        plot.shade(episodes, "AF", ORANGE)
    plot.y_axis(range=limits(rr_ms))
    return plot


def thinned(times_s: Floats, rr_ms: Floats) -> tuple[Floats, Floats]:
    """Return as many of the trusted intervals as a picture can show."""
    known = np.flatnonzero(np.isfinite(rr_ms))
    # Extremes alone would draw two bands, so an even draw fills in what lies between them.
    kept = np.union1d(known[extremes(rr_ms[known])], known[:: len(known) // POINTS + 1])
    return times_s[kept], rr_ms[kept]


def pairs(beats: Beats) -> tuple[Floats, Floats]:
    """Return as many pairs of neighbouring intervals as a picture can show."""
    first, rr_ms = np.flatnonzero(beats.trusted[:-1] & beats.trusted[1:]), beats.rr_ms
    first = np.random.default_rng(0).choice(first, min(len(first), POINTS), replace=False)
    return rr_ms[first], rr_ms[first + 1]


def limits(rr_ms: Floats) -> list[float]:
    """Keep one scale for most recordings, so that a regular rhythm looks regular."""
    low, high = np.percentile(rr_ms, (0.1, 99.9)) if len(rr_ms) else (400, 1200)
    return [min(300.0, low - 50), max(1300.0, high + 50)]


def poincare_plot(beats: Beats) -> Plot:
    """Draw each interval against the one before."""
    before, after = pairs(beats)
    low, high = limits(beats.rr_ms[beats.trusted])
    plot = Plot("Interval (ms)", ["Next interval (ms)"], height=340, x_range=(low, high))
    plot.line([low, high], [low, high], "No change", GREY, dash="dash", width=1)
    plot.dots(before, after, colour=faint(BLUE, 0.6), size=6 if len(before) < 500 else 3)
    plot.y_axis(range=[low, high], scaleanchor="x", constrain="domain")
    plot.x_axis(constrain="domain")
    return plot


def histogram(beats: Beats) -> go.Figure:
    """Count the intervals in bins of 20 ms."""
    rr_ms = beats.rr_ms[beats.trusted]
    low, high = limits(rr_ms)
    counts, edges = np.histogram(rr_ms, np.arange(low // 20 * 20, min(high, 5000) + 20, 20))
    plot = Plot("Interval (ms)", ["Intervals (count)"], height=340)
    plot.add("bar", x=edges[:-1] + 10, y=counts, marker={"color": BLUE})
    plot.layout["bargap"] = 0.08
    return plot.figure()
