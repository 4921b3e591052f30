"""The report's pictures, as SVG at their printed size. Plotly's would need megabytes of script to show at all."""

import io

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator

from afib.analysis import Analysis
from afib.common import spans
from afib.common.spans import Span, Spans
from afib.export.report_strips import STRIP_S
from afib.figures import rhythm
from afib.figures.plot import BLUE, GREEN, GREY, ORANGE, in_view, time_ticks
from afib.figures.strip import in_millivolts, samples, telling_channel
from afib.findings.overview import Overview
from afib.recording import Beats

_MM = 1 / 25.4


def _panel(width_mm: float, height_mm: float, left_mm: float = 13, bottom_mm: float = 9) -> Axes:
    """Return axes of exactly this size, with room for labels around them."""
    total = width_mm + left_mm + 2, height_mm + bottom_mm + 2
    figure = Figure((total[0] * _MM, total[1] * _MM))
    axes = figure.add_axes((left_mm / total[0], bottom_mm / total[1], width_mm / total[0], height_mm / total[1]))
    axes.tick_params(labelsize=7, length=2, pad=1.5)
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def _svg(axes: Axes) -> str:
    text = io.StringIO()
    axes.figure.savefig(text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))  # type: ignore[union-attr]
    return text.getvalue()[text.getvalue().index("<svg") :]


def lead(analysis: Analysis, start_s: float) -> str:
    """Return the channel that a strip shows."""
    return telling_channel(analysis, (start_s, start_s + STRIP_S))


def strip(analysis: Analysis, start_s: float) -> str:
    """Draw seven seconds at 25 mm/s; an ECG on its grid, and at 10 mm/mV where its unit is known."""
    recording, view, axes = analysis.recording, (start_s, start_s + STRIP_S), _panel(25 * STRIP_S, 30, 2, 5)
    times_s, x = samples(analysis, channel := lead(analysis, start_s), view)
    if recording.signal == "ecg":
        x, limits = in_millivolts(x, recording.unit(channel))[0], (-1.5, 1.5)
        for axis, box in ((axes.xaxis, 0.2), (axes.yaxis, 0.5)):
            axis.set_minor_locator(MultipleLocator(box / 5))
        axes.grid(which="minor", color="#f7dcdc", linewidth=0.3)
        axes.vlines(np.arange(view[0], view[1], 0.2), *limits, "#e9a9a9", linewidth=0.5, zorder=1.6)
        axes.hlines(np.arange(*limits, 0.5), *view, "#e9a9a9", linewidth=0.5, zorder=1.6)
        axes.tick_params(which="minor", length=0)
    else:
        top = 1.25 * np.nanmax(np.abs(x), initial=1e-12)
        limits = -top, top
    axes.plot(times_s, x, color="#1d2630", linewidth=0.6)
    beats_s = analysis.beats_s[in_view(analysis.beats_s, view)]
    axes.plot(
        beats_s, np.full(len(beats_s), 0.95), "v", color=GREEN, markersize=3, transform=axes.get_xaxis_transform()
    )
    _tint(axes, np.sort(spans.of(recording.edits.excluded_s)), GREY)
    axes.set(xlim=view, ylim=limits, xticks=start_s + np.arange(1, STRIP_S), yticks=[])
    axes.xaxis.set_major_formatter(lambda value, _: spans.timestamp(value))
    return _svg(axes)


def _tint(axes: Axes, stretches: Spans, colour: str) -> None:
    bars = [(start_s, end_s - start_s) for start_s, end_s in stretches]
    axes.broken_barh(bars, (0, 1), color=colour, alpha=0.2, linewidth=0, transform=axes.get_xaxis_transform())


def _over_time(axes: Axes, whole: Span, label: str) -> str:
    ticks = time_ticks(whole, 5)
    axes.set(xlim=whole, xticks=ticks["tickvals"], xticklabels=ticks["ticktext"])
    axes.get_xticklabels()[-1].set_horizontalalignment("right")  # or the page's edge may cut it
    axes.set_ylabel(label, fontsize=7, labelpad=1)
    return _svg(axes)


def tachogram(analysis: Analysis, beats: Beats) -> str:
    whole, axes = analysis.recording.span_s, _panel(118, 30)
    times_s, rr_ms = rhythm.thinned(beats.times_s[1:], beats.rr_ms)
    axes.plot(times_s, rr_ms, ".", color=BLUE, markersize=3 if len(rr_ms) < 600 else 1)
    _tint(axes, analysis.judgement.episodes, ORANGE)
    _tint(axes, spans.complement(analysis.readable, *whole), GREY)
    axes.set(ylim=rhythm.limits(rr_ms))
    return _over_time(axes, whole, "Interval (ms)")


def course(overview: Overview) -> list[str]:
    """Draw the rate and, if there are hours with AF, each hour's burden."""
    hours = overview.by_hour
    hourly = len(hours) > 1 and len(overview.episodes) > 0
    rate = _panel(74 if hourly else 165, 20, bottom_mm=5)
    rate.plot(overview.trend.index, overview.trend.to_numpy(), color=BLUE, linewidth=0.7)
    if not hourly:
        return [_over_time(rate, overview.whole, "Rate (bpm)")]
    burden, widths_s = _panel(74, 20, bottom_mm=5), 0.92 * (hours["end_s"] - hours["start_s"])
    burden.bar(hours["start_s"], 100 * hours["af_burden"].fillna(0), widths_s, align="edge", color=ORANGE)
    burden.set(ylim=(0, 100))
    return [_over_time(rate, overview.whole, "Rate (bpm)"), _over_time(burden, overview.whole, "AF (%)")]


def poincare(beats: Beats) -> str:
    axes, limits = _panel(30, 30), rhythm.limits(beats.rr_ms[beats.trusted])
    before, after = rhythm.pairs(beats)
    axes.plot(limits, limits, "--", color=GREY, linewidth=0.5)
    axes.plot(before, after, ".", color=BLUE, markersize=3 if len(before) < 600 else 1)
    axes.set(xlim=limits, ylim=limits)
    axes.set_xlabel("Interval (ms)", fontsize=7, labelpad=1)
    axes.set_ylabel("Next interval (ms)", fontsize=7, labelpad=1)
    return _svg(axes)
