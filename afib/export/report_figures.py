"""The report's pictures, as SVG at their printed size. Plotly's would need megabytes of script to show at all."""

import io
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator

from afib.analysis import Analysis
from afib.common import spans
from afib.common.spans import Span, Spans
from afib.common.time_format import format_timestamp
from afib.export import report_marks
from afib.export.report_strips import STRIP_S
from afib.figures import rhythm
from afib.figures.plot import BLUE, GREY, ORANGE, compute_time_ticks
from afib.figures.sheet import LARGE_BOX_MV, LARGE_BOX_S, SMALL_BOXES_PER_LARGE
from afib.figures.strip_samples import centre_in_millivolts, extract_samples
from afib.figures.variability import HOUR_BAR_WIDTH_FRACTION, has_hourly_burden
from afib.findings.overview import Overview
from afib.recording import Beats

_INCHES_PER_MM = 1 / 25.4
_PADDING_MM = 2  # to the right of a picture
_LEGEND_MM = 2.6  # above it
_PAPER_SPEED_MM_PER_S = 25
_STRIP_HEIGHT_MM = 30
_ECG_RANGE_MV = (-1.5, 1.5)  # fills that height at 10 mm/mV


def _create_axes(width_mm: float, height_mm: float, left_mm: float = 13, bottom_mm: float = 9) -> Axes:
    """Return axes of exactly this size, with room for labels to their left and below them."""
    total_width_mm = width_mm + left_mm + _PADDING_MM
    total_height_mm = height_mm + bottom_mm + _LEGEND_MM
    figure = Figure((total_width_mm * _INCHES_PER_MM, total_height_mm * _INCHES_PER_MM))
    axes = figure.add_axes(
        (left_mm / total_width_mm, bottom_mm / total_height_mm, width_mm / total_width_mm, height_mm / total_height_mm)
    )
    axes.tick_params(labelsize=7, length=2, pad=1.5)
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def _to_svg(axes: Axes) -> str:
    """Return the picture as an element for an HTML page: without the XML prologue, and without metadata."""
    assert isinstance(axes.figure, Figure)
    buffer = io.StringIO()
    axes.figure.savefig(buffer, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    document = buffer.getvalue()
    return document[document.index("<svg") :]


def _shade(axes: Axes, time_spans: Spans, colour: str) -> None:
    bars = [(start_s, end_s - start_s) for start_s, end_s in time_spans]
    axes.broken_barh(bars, (0, 1), color=colour, alpha=0.2, linewidth=0, transform=axes.get_xaxis_transform())


def _label_time_plot(axes: Axes, view: Span, y_label: str) -> None:
    ticks = compute_time_ticks(view, max_ticks=5)
    axes.set(xlim=view, xticks=ticks["tickvals"], xticklabels=ticks["ticktext"])
    axes.get_xticklabels()[-1].set_horizontalalignment("right")  # or the page's edge may cut it
    axes.set_ylabel(y_label, fontsize=7, labelpad=1)


def _choose_marker_size(interval_count: int) -> int:
    return 3 if interval_count < rhythm.MAX_LARGE_MARKERS else 1


def _draw_ecg_grid(axes: Axes, view: Span) -> None:
    axes.xaxis.set_minor_locator(MultipleLocator(LARGE_BOX_S / SMALL_BOXES_PER_LARGE))
    axes.yaxis.set_minor_locator(MultipleLocator(LARGE_BOX_MV / SMALL_BOXES_PER_LARGE))
    axes.grid(which="minor", color="#f7dcdc", linewidth=0.3)
    axes.vlines(np.arange(*view, LARGE_BOX_S), *_ECG_RANGE_MV, "#e9a9a9", linewidth=0.5, zorder=1.6)
    axes.hlines(np.arange(*_ECG_RANGE_MV, LARGE_BOX_MV), *view, "#e9a9a9", linewidth=0.5, zorder=1.6)
    axes.tick_params(which="minor", length=0)


def _mark_beats(axes: Axes, analysis: Analysis, view: Span) -> None:
    along_top = axes.get_xaxis_transform()
    for beat in report_marks.list_beats(analysis, view):
        axes.plot(beat.time_s, 0.95, "v", color=beat.colour, markersize=3, transform=along_top)
        if beat.label:
            axes.text(beat.time_s, 0.95, f"  {beat.label}", size=6, va="center", transform=along_top)


def _mark_stretches(axes: Axes, analysis: Analysis, view: Span, height: float) -> None:
    """Draw the model's AF and the reader's stretches up to a fraction of the height, with a legend above."""
    for stretches in report_marks.list_stretches(analysis, view):
        axes.broken_barh(
            [(start_s, end_s - start_s) for start_s, end_s in stretches.spans],
            (0, height),
            label=stretches.label,
            transform=axes.get_xaxis_transform(),
            **_choose_fill(stretches.colour, stretches.hatch),
        )
    _add_legend(axes)


def _choose_fill(colour: str, hatch: str) -> dict[str, Any]:
    if hatch:
        return {"facecolor": "none", "edgecolor": colour, "hatch": hatch, "linewidth": 0.5, "alpha": 0.6}
    return {"facecolor": colour, "linewidth": 0, "alpha": 0.3}


def _add_legend(axes: Axes) -> None:
    handles, _ = axes.get_legend_handles_labels()
    if handles:
        spacing = {"borderpad": 0, "borderaxespad": 0.1, "columnspacing": 1, "handletextpad": 0.4}
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=len(handles), fontsize=6, frameon=False, **spacing)


def draw_strip(analysis: Analysis, channel: str, view: Span) -> str:
    """Draw a view of `STRIP_S` at 25 mm/s; an ECG on its grid, and at 10 mm/mV where its unit is known."""
    recording = analysis.recording
    axes = _create_axes(_PAPER_SPEED_MM_PER_S * STRIP_S, _STRIP_HEIGHT_MM, left_mm=2, bottom_mm=5)
    times_s, samples = extract_samples(analysis, channel, view)
    if recording.signal == "ecg":
        samples, _ = centre_in_millivolts(samples, recording.unit(channel))
        y_range = _ECG_RANGE_MV
        _draw_ecg_grid(axes, view)
    else:
        y_limit = 1.25 * np.nanmax(np.abs(samples), initial=1e-12)
        y_range = -y_limit, y_limit
    axes.plot(times_s, samples, color="#1d2630", linewidth=0.6)
    _mark_beats(axes, analysis, view)
    _mark_stretches(axes, analysis, view, height=0.08)
    axes.set(xlim=view, ylim=y_range, xticks=view[0] + np.arange(1, STRIP_S), yticks=[])
    axes.xaxis.set_major_formatter(lambda time_s, _: format_timestamp(time_s))
    return _to_svg(axes)


def draw_tachogram(analysis: Analysis, beats: Beats) -> str:
    axes = _create_axes(118, 30)
    times_s, rr_ms = rhythm.thin_intervals(beats.times_s[1:], beats.rr_ms)
    axes.plot(times_s, rr_ms, ".", color=BLUE, markersize=_choose_marker_size(len(rr_ms)))
    _mark_stretches(axes, analysis, analysis.recording.span_s, height=1)
    _shade(axes, spans.complement(analysis.readable_spans, *analysis.recording.span_s), GREY)
    axes.set(ylim=rhythm.choose_rr_range_ms(rr_ms))
    _label_time_plot(axes, analysis.recording.span_s, "Interval (ms)")
    return _to_svg(axes)


def draw_rate_and_burden(overview: Overview, model_episodes: Spans) -> list[str]:
    """Draw the rate and, if there are hours with AF, each hour's burden: the model's, then the reader's."""
    with_burden = has_hourly_burden(overview)
    width_mm = 74 if with_burden else 165
    rate_axes = _create_axes(width_mm, 20, bottom_mm=5)
    rate_axes.plot(overview.rate_trend.index, overview.rate_trend.to_numpy(), color=BLUE, linewidth=0.7)
    _label_time_plot(rate_axes, overview.span_s, "Rate (bpm)")
    if not with_burden:
        return [_to_svg(rate_axes)]
    hours = overview.hourly_burden
    widths_s = HOUR_BAR_WIDTH_FRACTION * (hours["end_s"] - hours["start_s"])
    burden_axes = _create_axes(width_mm, 20, bottom_mm=5)
    model_percent = 100 * replace(overview, episodes=model_episodes).hourly_burden["af_burden"].fillna(0)
    reader_percent = 100 * hours["af_burden"].fillna(0) - model_percent
    burden_axes.bar(hours["start_s"], model_percent, widths_s, align="edge", color=ORANGE)
    if (reader_percent > 0).any():
        fill = _choose_fill(report_marks.READER_COLOUR, report_marks.MARKED_HATCH)
        label = report_marks.MARKED_LABEL
        burden_axes.bar(hours["start_s"], reader_percent, widths_s, model_percent, align="edge", label=label, **fill)
        _add_legend(burden_axes)
    burden_axes.set(ylim=(0, 100))
    _label_time_plot(burden_axes, overview.span_s, "AF (%)")
    return [_to_svg(rate_axes), _to_svg(burden_axes)]


def draw_poincare_plot(beats: Beats) -> str:
    axes = _create_axes(30, 30)
    range_ms = rhythm.choose_rr_range_ms(beats.rr_ms[beats.trusted])
    rr_ms, next_rr_ms = rhythm.sample_interval_pairs(beats)
    axes.plot(range_ms, range_ms, "--", color=GREY, linewidth=0.5)
    axes.plot(rr_ms, next_rr_ms, ".", color=BLUE, markersize=_choose_marker_size(len(rr_ms)))
    axes.set(xlim=range_ms, ylim=range_ms)
    axes.set_xlabel("Interval (ms)", fontsize=7, labelpad=1)
    axes.set_ylabel("Next interval (ms)", fontsize=7, labelpad=1)
    return _to_svg(axes)
