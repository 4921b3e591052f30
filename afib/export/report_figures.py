"""The report's pictures, as SVG at their printed size. Plotly's would need megabytes of script to show at all."""

import io

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator

from afib.analysis import Analysis
from afib.common import spans
from afib.common.spans import Span
from afib.figures import ecg, rhythm
from afib.figures.plot import BLUE, GREEN, GREY, ORANGE, time_unit
from afib.figures.signals import main_row
from afib.recording import Beats

STRIP_S = 7.0  # 175 mm at 25 mm/s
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


def strip(analysis: Analysis, start_s: float) -> str:
    """Draw seven seconds at 25 mm/s; an ECG on its grid, and at 10 mm/mV where its unit is known."""
    recording, filtered = analysis.recording, analysis.measurement.steps["filter"]
    view, axes = (start_s, start_s + STRIP_S), _panel(25 * STRIP_S, 30, left_mm=2, bottom_mm=5)
    if recording.signal == "ecg":
        times_s, x, middle, _ = ecg.trace(filtered, recording, view)
        limits = middle - 1.5, middle + 1.5
        for axis, box in ((axes.xaxis, 0.2), (axes.yaxis, 0.5)):
            axis.set_minor_locator(MultipleLocator(box / 5))
        axes.grid(which="minor", color="#f7dcdc", linewidth=0.3)
        axes.vlines(np.arange(view[0], view[1], 0.2), *limits, "#e9a9a9", linewidth=0.5, zorder=1.6)
        axes.hlines(np.arange(*limits, 0.5), *view, "#e9a9a9", linewidth=0.5, zorder=1.6)
        axes.tick_params(which="minor", length=0)
    else:
        first = int(start_s * filtered.fs)
        x = filtered.data[main_row(filtered.channels), first : first + round(STRIP_S * filtered.fs)]
        times_s, top = (first + np.arange(len(x))) / filtered.fs, 1.25 * np.nanmax(np.abs(x), initial=1e-12)
        limits = -top, top
    axes.plot(times_s, x, color="#1d2630", linewidth=0.6)
    beats_s = analysis.beats_s[(analysis.beats_s > view[0]) & (analysis.beats_s < view[1])]
    axes.plot(
        beats_s, np.full(len(beats_s), 0.95), "v", color=GREEN, markersize=3, transform=axes.get_xaxis_transform()
    )
    axes.set(xlim=view, ylim=limits, xticks=start_s + np.arange(1, STRIP_S), yticks=[])
    axes.xaxis.set_major_formatter(lambda value, _: spans.timestamp(value))
    return _svg(axes)


def tachogram(analysis: Analysis, beats: Beats) -> str:
    whole: Span = analysis.recording.span_s
    unit, scale = time_unit(whole)
    axes, (times_s, rr_ms) = _panel(105, 42), rhythm.thinned(beats.times_s[1:], beats.rr_ms)
    axes.plot(times_s / scale, rr_ms, ".", color=BLUE, markersize=3 if len(rr_ms) < 600 else 1)
    for stretches, colour in (
        (analysis.judgement.episodes, ORANGE),
        (spans.complement(analysis.readable, *whole), GREY),
    ):
        bars = [(start / scale, (end - start) / scale) for start, end in stretches]
        axes.broken_barh(bars, (0, 1), color=colour, alpha=0.2, linewidth=0, transform=axes.get_xaxis_transform())
    axes.set(xlim=np.divide(whole, scale), ylim=rhythm.limits(rr_ms))
    axes.set_xlabel(f"Time ({unit})", fontsize=7, labelpad=1)
    axes.set_ylabel("Interval (ms)", fontsize=7, labelpad=1)
    return _svg(axes)


def poincare(beats: Beats) -> str:
    axes, limits = _panel(42, 42), rhythm.limits(beats.rr_ms[beats.trusted])
    before, after = rhythm.pairs(beats)
    axes.plot(limits, limits, "--", color=GREY, linewidth=0.5)
    axes.plot(before, after, ".", color=BLUE, markersize=3 if len(before) < 600 else 1)
    axes.set(xlim=limits, ylim=limits)
    axes.set_xlabel("Interval (ms)", fontsize=7, labelpad=1)
    axes.set_ylabel("Next interval (ms)", fontsize=7, labelpad=1)
    return _svg(axes)
