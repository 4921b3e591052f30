"""Pictures of heart rate variability, and of the rate and AF burden through a long recording."""

import numpy as np
import plotly.graph_objects as go

from afib.common import spans
from afib.common.spans import Span, Spans
from afib.features import intervals
from afib.figures import rhythm
from afib.figures.plot import BLUE, GREEN, GREY, ORANGE, PURPLE, Plot, with_opacity
from afib.findings.overview import Overview
from afib.hrv.measures import SEGMENT_S, Variability
from afib.recording import Beats

HOUR_BAR_WIDTH_FRACTION = 0.92  # leaves a gap between the bars of neighbouring hours
_BAND_STYLES = {"VLF": ("Very low", GREY), "LF": ("Low (LF)", PURPLE), "HF": ("High (HF): breathing", GREEN)}


def draw_hrv_tachogram(hrv: Variability, beats: Beats, view: Span, episodes: Spans) -> go.Figure:
    """Draw the intervals, with those that are not measured crossed out."""
    is_left_out = np.zeros(len(beats.trusted), bool)
    for mask in hrv.series.left_out.values():
        is_left_out |= mask
    plot = rhythm.draw_tachogram(beats, view, episodes)
    if is_left_out.any():
        left_out_rr_ms = np.where(is_left_out, np.diff(beats.times_s) * 1000, np.nan)
        times_s, rr_ms = rhythm.thin_intervals(beats.times_s[1:], left_out_rr_ms)
        marker_size = 7 if len(beats.times_s) < rhythm.MAX_LARGE_MARKERS else 3.5
        plot.add_markers(times_s, rr_ms, "Left out", ORANGE, size=marker_size, symbol="x")
    return plot.to_figure()


def draw_poincare_ellipse(hrv: Variability, beats: Beats) -> go.Figure:
    """Draw every pair of intervals, and the ellipse of SD1 and SD2 of those that are measured."""
    plot = rhythm.draw_poincare_plot(beats)
    rr_ms, next_rr_ms = hrv.series.pairs
    if len(rr_ms) > 2:
        sd1_ms, sd2_ms = intervals.compute_poincare_spread(rr_ms, next_rr_ms)
        angles = np.linspace(0, 2 * np.pi, 61)
        along_diagonal_ms = sd2_ms * np.cos(angles) / 2**0.5
        across_diagonal_ms = sd1_ms * np.sin(angles) / 2**0.5
        x = rr_ms.mean() + along_diagonal_ms - across_diagonal_ms
        y = next_rr_ms.mean() + along_diagonal_ms + across_diagonal_ms
        plot.add_line(x, y, f"SD1 {sd1_ms:.0f}, SD2 {sd2_ms:.0f} ms", ORANGE, width=2.5)
    return plot.to_figure()


def draw_hrv_spectrum(hrv: Variability) -> go.Figure | None:
    """Draw the spectrum of the measured intervals with its bands; None if no stretch is long enough."""
    mean_spectrum = hrv.compute_mean_spectrum()
    if mean_spectrum is None:
        return None
    frequencies_hz, density = mean_spectrum.hz, mean_spectrum.density
    plot = Plot("Frequency (Hz)", ["Power (ms²/Hz)"], x_range=(0, frequencies_hz[-1]))
    plot.add_line(frequencies_hz, density, hovertemplate="%{x:.3f} Hz, %{y:.0f} ms²/Hz<extra></extra>")
    for band, edges_hz in hrv.settings.bands_hz.items():
        name, colour = _BAND_STYLES[band]
        plot.shade(spans.from_pairs([edges_hz]), name, colour)
    # The slowest changes are far the strongest, and would flatten the two bands that are read.
    peak_density = density[frequencies_hz >= hrv.settings.lf_from_hz].max()
    plot.update_y_axis(range=[0, 1.5 * peak_density if peak_density > 0 else 1])
    return plot.to_figure()


def draw_hrv_trend(hrv: Variability, view: Span) -> go.Figure:
    """Draw the heart rate, SDNN and RMSSD of each five minutes."""
    table = hrv.trend
    plot = Plot.over_time(view, ["Rate (bpm)", "Variability (ms)"], height=340)
    middles_s = table["start_s"] + SEGMENT_S / 2
    plot.add_markers(middles_s, 60000 / table["mean_rr_ms"], "Heart rate")
    plot.add_markers(middles_s, table["sdnn_ms"], "SDNN", PURPLE, row=1, symbol="diamond")
    plot.add_markers(middles_s, table["rmssd_ms"], "RMSSD", GREEN, row=1)
    return plot.to_figure()


def has_hourly_burden(overview: Overview) -> bool:
    """Tell whether AF burden is worth drawing by the hour: the recording has AF, and covers several hours."""
    return len(overview.hourly_burden) > 1 and len(overview.episodes) > 0


def draw_rate_and_burden(overview: Overview) -> Plot:
    """Draw the rate through a long recording and, if it has AF and lasts hours, each hour's burden."""
    with_burden = has_hourly_burden(overview)
    titles = ["Rate (bpm)", "AF in the hour (%)"] if with_burden else ["Rate (bpm)"]
    plot = Plot.over_time(overview.span_s, titles, height=340 if with_burden else 220)
    plot.add_line(overview.rate_trend.index, overview.rate_trend.to_numpy(), colour=with_opacity(BLUE, 0.8))
    plot.add_markers(overview.rate_trend.index, overview.rate_trend.to_numpy(), "Mean rate", size=3)
    if with_burden:
        hours = overview.hourly_burden
        plot.add_trace(
            "bar",
            "AF burden",
            row=1,
            x=(hours["start_s"] + hours["end_s"]) / 2,
            y=100 * hours["af_burden"],
            width=HOUR_BAR_WIDTH_FRACTION * (hours["end_s"] - hours["start_s"]),
            marker={"color": ORANGE},
        )
        plot.update_y_axis(1, range=[0, 100])
    return plot
