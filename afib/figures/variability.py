"""Pictures of heart rate variability, and of a long recording's course."""

import numpy as np
import plotly.graph_objects as go

from afib.common import spans
from afib.common.spans import Span, Spans
from afib.features import intervals
from afib.figures import rhythm
from afib.figures.plot import BLUE, GREEN, GREY, ORANGE, PURPLE, Plot, faint
from afib.findings.overview import Overview
from afib.hrv.measures import SEGMENT_S, Variability
from afib.recording import Beats

_BANDS = {"VLF": ("Very low", GREY), "LF": ("Low (LF)", PURPLE), "HF": ("High (HF): breathing", GREEN)}


def _unmeasured(found: Variability, beats: Beats) -> Beats:
    """Return the beats with trust only in the intervals that were left out."""
    return Beats(beats.times_s, np.logical_or.reduce([0 * beats.trusted, *found.series.left_out.values()]))


def tachogram(found: Variability, beats: Beats, whole: Span, episodes: Spans) -> go.Figure:
    """Draw the intervals, with those that are not measured crossed out."""
    left = _unmeasured(found, beats)
    plot = rhythm.tachogram(beats, whole, episodes)
    if left.trusted.any():
        times_s, rr_ms = rhythm.thinned(beats.times_s[1:], left.rr_ms)
        plot.dots(times_s, rr_ms, "Left out", ORANGE, size=7 if len(beats.times_s) < 600 else 3.5, symbol="x")
    return plot.figure()


def poincare(found: Variability, beats: Beats) -> go.Figure:
    """Draw every pair of intervals, and the ellipse of SD1 and SD2 of those that are measured."""
    plot, (before, after) = rhythm.poincare_plot(beats), found.series.pairs
    if len(before) > 2:
        (sd1, sd2), turn = intervals.poincare(before, after), np.linspace(0, 2 * np.pi, 61)
        along, across = sd2 * np.cos(turn) / 2**0.5, sd1 * np.sin(turn) / 2**0.5
        name = f"SD1 {sd1:.0f}, SD2 {sd2:.0f} ms"
        plot.line(before.mean() + along - across, after.mean() + along + across, name, ORANGE, width=2.5)
    return plot.figure()


def spectrum(found: Variability) -> go.Figure | None:
    """Draw the spectrum of the measured intervals with its bands; None if no stretch is long enough."""
    if (mean := found.spectrum()) is None:
        return None
    plot = Plot("Frequency (Hz)", ["Power (ms²/Hz)"], x_range=(0, mean.hz[-1]))
    plot.line(mean.hz, mean.density, hovertemplate="%{x:.3f} Hz, %{y:.0f} ms²/Hz<extra></extra>")
    for band, edges_hz in found.settings.bands_hz.items():
        plot.shade(spans.of([edges_hz]), *_BANDS[band])
    # The slowest changes are far the strongest, and would flatten the two bands that are read.
    plot.y_axis(range=[0, 1.5 * mean.density[mean.hz >= found.settings.lf_from_hz].max() or 1])
    return plot.figure()


def trend(found: Variability, whole: Span) -> go.Figure:
    table = found.trend
    plot = Plot.over_time(whole, ["Rate (bpm)", "Variability (ms)"], height=340)
    middles_s = table["start_s"] + SEGMENT_S / 2
    plot.dots(middles_s, 60000 / table["mean_rr_ms"], "Heart rate")
    plot.dots(middles_s, table["sdnn_ms"], "SDNN", PURPLE, row=1, symbol="diamond")
    plot.dots(middles_s, table["rmssd_ms"], "RMSSD", GREEN, row=1)
    return plot.figure()


def course(overview: Overview) -> Plot:
    """Draw the rate through a long recording and, if it has AF and lasts hours, each hour's burden."""
    hours = overview.by_hour
    hourly = len(hours) > 1 and len(overview.episodes) > 0
    titles = ["Rate (bpm)", "AF in the hour (%)"] if hourly else ["Rate (bpm)"]
    plot = Plot.over_time(overview.whole, titles, height=340 if hourly else 220)
    plot.line(overview.trend.index, overview.trend.to_numpy(), colour=faint(BLUE, 0.8))
    plot.dots(overview.trend.index, overview.trend.to_numpy(), "Mean rate", size=3)
    if hourly:
        middles_s, widths_s = (hours["start_s"] + hours["end_s"]) / 2, 0.92 * (hours["end_s"] - hours["start_s"])
        plot.add(
            "bar", "AF burden", 1, x=middles_s, y=100 * hours["af_burden"], width=widths_s, marker={"color": ORANGE}
        )
        plot.y_axis(1, range=[0, 100])
    return plot
