"""Pictures of heart rate variability, and of the rate and AF burden through a long recording."""

import numpy as np
import plotly.graph_objects as go

from afib.common import spans
from afib.common.arrays import Floats
from afib.common.spans import Span, Spans
from afib.dsp.breathing import Breathing
from afib.features import intervals
from afib.figures import rhythm
from afib.figures.breathing import add_breathing_panel
from afib.figures.plot import BLUE, GREEN, GREY, ORANGE, PURPLE, Plot, with_opacity
from afib.findings.overview import Overview
from afib.hrv import dfa
from afib.hrv.measures import SEGMENT_S, Variability
from afib.recording import Beats

HOUR_BAR_WIDTH_FRACTION = 0.92  # leaves a gap between the bars of neighbouring hours
_BAND_COLOURS = {"VLF": GREY, "LF": PURPLE, "HF": GREEN}
_DFA_STYLES = {
    "dfa_alpha1": (dfa.SHORT_TERM_BOX_LENGTHS, BLUE, "circle"),
    "dfa_alpha2": (dfa.LONG_TERM_BOX_LENGTHS, PURPLE, "diamond"),
}
# The tachogram, and a row of two small plots under it, share a screen of 720 px with the measures.
_TACHOGRAM_HEIGHT_PX = 165
_SMALL_HEIGHT_PX = 225


def draw_hrv_tachogram(
    hrv: Variability, beats: Beats, view: Span, episodes: Spans, breathing: Breathing | None = None
) -> go.Figure:
    """Draw the intervals, with those that are not measured crossed out, and any that are measured at another length."""
    is_left_out = np.zeros(len(beats.trusted), bool)
    for mask in hrv.series.left_out.values():
        is_left_out |= mask
    plot = rhythm.draw_tachogram(beats, view, episodes, height=_TACHOGRAM_HEIGHT_PX)
    marker_size = 7 if len(beats.times_s) < rhythm.MAX_LARGE_MARKERS else 3.5
    if is_left_out.any():
        left_out_rr_ms = np.where(is_left_out, np.diff(beats.times_s) * 1000, np.nan)
        times_s, rr_ms = rhythm.thin_intervals(beats.times_s[1:], left_out_rr_ms)
        plot.add_markers(times_s, rr_ms, "Left out", ORANGE, size=marker_size, symbol="x")
    is_corrected = hrv.series.is_measured & (hrv.series.rr_ms != beats.rr_ms)
    if is_corrected.any():
        times_s, rr_ms = rhythm.thin_intervals(hrv.series.times_s, np.where(is_corrected, hrv.series.rr_ms, np.nan))
        name = "Filled in" if hrv.settings.detrending == "none" else "Without the trend"
        plot.add_markers(times_s, rr_ms, name, GREEN, size=marker_size - 1, symbol="diamond-open")
    add_breathing_panel(plot, breathing)
    plot.update_x_axis(title=None)  # the ticks are written as times
    return plot.to_figure()


def _trace_ellipse(hrv: Variability) -> tuple[Floats, Floats, str] | None:
    """Return the ellipse of SD1 and SD2, and those two in words; None if there are too few pairs."""
    rr_ms, next_rr_ms = hrv.series.pairs
    if len(rr_ms) <= 2:
        return None
    sd1_ms, sd2_ms = intervals.compute_poincare_spread(rr_ms, next_rr_ms)
    angles = np.linspace(0, 2 * np.pi, 61)
    along_diagonal_ms = sd2_ms * np.cos(angles) / 2**0.5
    across_diagonal_ms = sd1_ms * np.sin(angles) / 2**0.5
    x = rr_ms.mean() + along_diagonal_ms - across_diagonal_ms
    y = next_rr_ms.mean() + along_diagonal_ms + across_diagonal_ms
    return x, y, f"SD1 {sd1_ms:.0f}, SD2 {sd2_ms:.0f} ms"


def draw_poincare_ellipse(hrv: Variability, beats: Beats, default: Variability | None = None) -> go.Figure:
    """Draw every pair of intervals, and the ellipse of SD1 and SD2 of those that are measured."""
    plot = rhythm.draw_poincare_plot(beats)
    plot.traces[0]["showlegend"] = False  # the diagonal; a small plot has room for one line of legend
    if ellipse := _trace_ellipse(hrv):
        plot.add_line(*ellipse, ORANGE, width=2.5)
    if default and (ellipse := _trace_ellipse(default)):
        plot.add_default_line(*ellipse[:2])
    plot.layout["height"] = _SMALL_HEIGHT_PX
    return plot.to_figure()


def draw_hrv_spectrum(
    hrv: Variability, default: Variability | None = None, *, height: int = _SMALL_HEIGHT_PX
) -> go.Figure | None:
    """Draw the spectrum of the measured intervals with its bands; None if no stretch is long enough."""
    spectrum = hrv.compute_mean_spectrum()
    if spectrum is None:
        return None
    plot = Plot("Frequency (Hz)", ["Power (ms²/Hz)"], height=height, x_range=(0, spectrum.hz[-1]))
    plot.add_line(spectrum.hz, spectrum.density, hovertemplate="%{x:.3f} Hz, %{y:.0f} ms²/Hz<extra></extra>")
    spectra = [spectrum]
    if default and (default_spectrum := default.compute_mean_spectrum()):
        plot.add_default_line(default_spectrum.hz, default_spectrum.density)
        spectra.append(default_spectrum)
    plot.layout["annotations"] = []
    for band, edges_hz in hrv.settings.bands_hz.items():
        plot.shade(spans.from_pairs([edges_hz]), colour=_BAND_COLOURS[band])
        place = {"x": np.mean(edges_hz), "y": 1, "yref": "paper", "yanchor": "top"}
        plot.layout["annotations"].append({"text": band, "showarrow": False, "font": {"size": 11}, **place})
    # The slowest changes are far the strongest, and would flatten the two bands that are read.
    peak_density = max(each.density[each.hz >= hrv.settings.lf_from_hz].max() for each in spectra)
    plot.update_y_axis(range=[0, 1.5 * peak_density if peak_density > 0 else 1])
    return plot.to_figure()


def draw_dfa(hrv: Variability) -> go.Figure | None:
    """Draw the fluctuation against the box length, for each exponent that is defined; None if neither is."""
    plot = Plot("Box length (beats)", ["Fluctuation (ms)"], height=300)
    for measure in hrv.compute_measures(_DFA_STYLES):
        if measure.value is not None:
            box_lengths, colour, symbol = _DFA_STYLES[measure.key]
            fluctuations_ms = dfa.compute_fluctuations_ms(hrv.series.measured_rr_ms, box_lengths)
            plot.add_markers(box_lengths, fluctuations_ms, f"{measure.name} {measure.value:.2f}", colour, symbol=symbol)
    plot.update_x_axis(type="log", tickvals=[4, 8, 16, 32, 64])
    plot.update_y_axis(type="log", dtick="D2", minorloglabels="complete")
    return plot.to_figure() if plot.traces else None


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
