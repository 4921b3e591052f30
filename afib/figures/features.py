"""Features beside the training data: a group at a glance, one over time, and two against each other.

`default` is the result at the default settings, and is drawn faint. It is None while no setting is changed.
"""

import textwrap
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from afib.common.arrays import Floats
from afib.common.spans import Spans
from afib.features.definitions import Description
from afib.figures.features_source import FeatureSource
from afib.figures.plot import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    Plot,
    choose_stride,
    compute_time_ticks,
    downsample_indices,
    escape_label,
    with_opacity,
)
from afib.models.classifier import Classifier

_CLASSES = (("Not AF", BLUE), ("AF", ORANGE))  # in the order of `Classifier.ranges`
_RECORDING = "This recording"
_DEFAULT = "At the defaults"
_MARK = {"color": GREEN, "symbol": "star", "line": {"color": "white", "width": 1}}
_DEFAULT_MARK = {"color": GREY, "symbol": "circle-open", "line": {"width": 2.5}}
_ROW_HEIGHT_PX = 38
_MAX_ROW_LABEL_CHARS = 52  # what fits the width of a phone
_MAX_AXIS_TITLE_CHARS = 46  # on one line
_BAR_OFFSETS = (0.14, 0.34)  # of the two bars below the middle of their row, in rows
_LABEL_OFFSET = -0.2
_CLICK_TARGETS = 9  # invisible points along each row, so that all of it can be clicked
_MAX_COURSE_POINTS = 600
_MAX_COURSE_MARKERS = 40
_MAX_JOINED_GAP_S = 5.0  # a longer time without values breaks the line. Origin: chosen by hand.
_MAX_OTHER_STRETCHES = 40
_BOUNDARY_GRID_POINTS = 30  # along each feature


def format_value(value: float, unit: str = "") -> str:
    """Write a value to three significant digits, with its unit."""
    if not np.isfinite(value):
        return "no value"
    number = f"{value:,.0f}" if abs(value) >= 100 else f"{value + 0:.3g}"
    return number + (unit if unit in ("", "%") else f" {unit}")


def _add_mark(plot: Plot, x: Sequence[float], y: Sequence[float], *, size: int, is_default: bool = False) -> None:
    if np.isfinite(np.add(x, y)).any():
        name, style = (_DEFAULT, _DEFAULT_MARK) if is_default else (_RECORDING, _MARK)
        plot.add_trace("scatter", name, x=x, y=y, mode="markers", marker=style | {"size": size}, hoverinfo="skip")


def draw_group(source: FeatureSource, default: FeatureSource | None, names: Sequence[str], chosen: str) -> go.Figure:
    """Draw a row for each feature, on a scale of its own: the training ranges as two bars, and the recording."""
    plot = Plot("", [""], height=_ROW_HEIGHT_PX * len(names) + 52, x_range=(-0.04, 1.04))
    rows = np.arange(len(names))
    # For each feature: five percentiles of each class, the value, and the value at the defaults.
    numbers = np.full((len(names), 12), np.nan)
    for row, name in enumerate(names):
        if (percentiles := source.get_percentiles(name)) is not None:
            numbers[row, :10] = percentiles.ravel()
        numbers[row, 10:] = source.get_marked_value(name), default.get_marked_value(name) if default else np.nan
    low, high = np.fmin.reduce(numbers, axis=1)[:, None], np.fmax.reduce(numbers, axis=1)[:, None]
    positions = np.where(high > low, (numbers - low) / np.where(high > low, high - low, 1), 0 * numbers + 0.5)
    positions[np.isnan(numbers[:, 0])] = np.nan  # without training data, a place on the row would mean nothing

    breaks = np.full(len(names), np.nan)
    for index, ((label, colour), offset) in enumerate(zip(_CLASSES, _BAR_OFFSETS, strict=True)):
        p5, p25, median, p75, p95 = positions[:, 5 * index : 5 * index + 5].T
        y, name = np.repeat(rows + offset, 3), f"{label} ({'lower' if index else 'upper'})"
        for left, right, width in ((p25, p75, 6), (p5, p95, 1.5)):
            plot.add_line(
                np.column_stack((left, right, breaks)).ravel(), y, name, colour, width=width, hoverinfo="skip"
            )
        tick = {"symbol": "line-ns", "size": 6, "line": {"color": colour, "width": 2}}
        plot.add_trace("scatter", name, x=median, y=rows + offset, mode="markers", marker=tick, hoverinfo="skip")
    mark_y = (rows + np.mean(_BAR_OFFSETS)).tolist()
    _add_mark(plot, positions[:, 11].tolist(), mark_y, size=12, is_default=True)
    _add_mark(plot, positions[:, 10].tolist(), mark_y, size=14)

    has_one_variant = len({source.descriptions[name].variant for name in names}) == 1
    labels = [_label_row(source, name, is_chosen=name == chosen, with_variant=not has_one_variant) for name in names]
    plot.update_y_axis(tickvals=rows + _LABEL_OFFSET, ticktext=labels, ticklabelposition="inside", showgrid=False)
    target_x, target_y = np.meshgrid(np.linspace(0, 1, _CLICK_TARGETS), rows)
    plot.add_markers(target_x.ravel(), target_y.ravel(), colour="rgba(0,0,0,0)", size=30, hoverinfo="none")
    chosen_row = list(names).index(chosen)
    plot.layout["shapes"].append(
        {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "y0": chosen_row - 0.45, "y1": chosen_row + 0.55}
        | {"fillcolor": with_opacity(GREY, 0.16), "line": {"width": 0}, "layer": "below"}
    )
    plot.update_x_axis(visible=False, fixedrange=True)
    plot.update_y_axis(automargin=False, fixedrange=True, range=(len(names) - 0.4, -0.5))
    plot.layout["margin"] = {"l": 2, "r": 0, "t": 48, "b": 4, "pad": 0}
    plot.layout["legend"] |= {"font": {"size": 12}, "itemclick": False, "itemdoubleclick": False}
    return plot.to_figure()


def _label_row(source: FeatureSource, name: str, *, is_chosen: bool, with_variant: bool) -> str:
    description = source.descriptions[name]
    ending = "" if source.table is None else f": {format_value(source.get_marked_value(name), description.unit)}"
    if not source.is_used(name):
        ending += " (not used)"
    title, room = description.label if with_variant else description.title, _MAX_ROW_LABEL_CHARS - len(ending)
    if len(title) > room:  # similar titles differ at either end
        title = f"{title[: room // 2].rstrip()}…{title[-(room // 2) :].lstrip()}"
    text = escape_label(title + ending)
    return f"<b>{text}</b>" if is_chosen else text


def _trace_course(stretches: Spans, values: Floats) -> tuple[Floats, Floats]:
    """Return the points of a line through a feature's values, broken where nothing was measured."""
    if len(values) == 1:
        return stretches[0], np.repeat(values, 2)
    after_gaps = np.flatnonzero(stretches[1:, 0] - stretches[:-1, 1] > _MAX_JOINED_GAP_S) + 1
    times_s = np.insert(stretches.mean(axis=1), after_gaps, stretches[after_gaps, 0])
    values = np.insert(values.astype(float), after_gaps, np.nan)
    if len(values) > _MAX_COURSE_POINTS:  # thinning keeps every gap, so many short ones would hide the values
        kept = np.flatnonzero(np.isfinite(values))
        long_gap_s = max(np.ptp(times_s) / _MAX_COURSE_POINTS * 8, _MAX_JOINED_GAP_S)
        after_gaps = np.flatnonzero(np.diff(times_s[kept]) > long_gap_s) + 1
        times_s = np.insert(times_s[kept], after_gaps, times_s[kept][after_gaps])
        values = np.insert(values[kept], after_gaps, np.nan)
    indices = downsample_indices(values, _MAX_COURSE_POINTS)
    return times_s[indices], values[indices]


def draw_course(source: FeatureSource, default: FeatureSource | None, name: str) -> go.Figure:
    """Draw a feature over time, beside its distributions in the training data."""
    view = source.analysis.recording.span_s
    plot = Plot("Time", [escape_label(source.descriptions[name].unit)], height=250, x_range=view)
    plot.update_x_axis(**compute_time_ticks(view, max_ticks=3))
    for result, colour, dash in ((default, GREY, "dot"), (source, GREEN, "solid")):
        if result is None or (span := result.marked_span) is None:
            continue
        times_s, values = _trace_course(*result.get_course(name))
        plot.add_line(times_s, values, colour=colour, dash=dash)
        if len(times_s) <= _MAX_COURSE_MARKERS:
            plot.add_markers(times_s, values, colour=colour, size=4)
        _add_mark(plot, [sum(span) / 2], [result.get_marked_value(name)], size=15, is_default=result is default)

    if (percentiles := source.get_percentiles(name)) is not None:
        has_course = source.table is not None or (default is not None and default.table is not None)
        plot.update_x_axis(domain=(0, 0.64), visible=has_course)
        plot.layout["xaxis2"] = {"domain": (0.72 if has_course else 0, 1), "tickangle": 0, "fixedrange": True}
        for (label, colour), row in zip(_CLASSES, percentiles.tolist(), strict=True):
            box = {
                key: [value] for key, value in zip(("lowerfence", "q1", "median", "q3", "upperfence"), row, strict=True)
            }
            x = [label.replace(" ", "<br>")]
            plot.add_trace("box", label, row=0, x=x, xaxis="x2", marker={"color": colour}, hoverinfo="skip", **box)
    plot.layout |= {"showlegend": False, "margin": {"l": 8, "r": 8, "t": 8, "b": 8}}
    return plot.to_figure()


def _format_axis_title(description: Description) -> str:
    title = f"{description.label}, {description.unit}" if description.unit else description.label
    return "<br>".join(map(escape_label, textwrap.wrap(title, _MAX_AXIS_TITLE_CHARS)))


def has_boundary(source: FeatureSource, x_name: str, y_name: str) -> bool:
    """Tell whether the classifier sees nothing but these two features, so that its boundary lies in their plane."""
    return x_name != y_name and source.classifier is not None and set(source.classifier.features) <= {x_name, y_name}


def draw_scatter(source: FeatureSource, default: FeatureSource | None, x_name: str, y_name: str) -> go.Figure:
    """Draw the training cases by two features, with the recording, and the boundary where there is one."""
    x_title, y_title = (_format_axis_title(source.descriptions[name]) for name in (x_name, y_name))
    plot = Plot(x_title, [y_title], height=380)
    if trained := source.find_trained_classifier(x_name, y_name):
        x, y = (trained.cases[:, trained.features.index(name)] for name in (x_name, y_name))
        for (label, colour), symbol, is_af in zip(_CLASSES, ("circle", "diamond"), (False, True), strict=True):
            cases = trained.case_is_af == is_af
            plot.add_markers(x[cases], y[cases], label, with_opacity(colour, 0.7), size=7, symbol=symbol)
    x, y = source.get_values(x_name), source.get_values(y_name)
    if len(x) > 1:
        stride = choose_stride(len(x), _MAX_OTHER_STRETCHES)
        plot.add_markers(x[::stride], y[::stride], "Other stretches", GREEN, size=7, symbol="x")
    marks = [
        (result.get_marked_value(x_name), result.get_marked_value(y_name)) for result in (default, source) if result
    ]
    if default:
        plot.add_line([x for x, _ in marks], [y for _, y in marks], colour=GREY, dash="dot", hoverinfo="skip")
        _add_mark(plot, [marks[0][0]], [marks[0][1]], size=19, is_default=True)
    _add_mark(plot, [marks[-1][0]], [marks[-1][1]], size=22)
    if has_boundary(source, x_name, y_name) and source.classifier and trained:
        _add_boundary(plot, source.classifier, x_name)
    return plot.to_figure()


def _add_boundary(plot: Plot, classifier: Classifier, x_name: str) -> None:
    """Draw where the classifier scores zero, across all points so far. It scales the features itself."""
    x, y = (
        np.linspace(np.nanmin(points), np.nanmax(points), _BOUNDARY_GRID_POINTS)
        for points in (np.concatenate([trace[axis] for trace in plot.traces]) for axis in "xy")
    )
    grid_x, grid_y = np.meshgrid(x, y)
    rows = np.column_stack([(grid_x if name == x_name else grid_y).ravel() for name in classifier.features])
    plot.add_trace(
        "contour",
        "Boundary",
        x=x,
        y=y,
        z=classifier.score(rows).reshape(grid_x.shape),
        contours={"start": 0, "end": 0, "size": 1, "coloring": "none"},
        line={"color": GREY, "width": 2, "dash": "dash"},
        showscale=False,
        hoverinfo="skip",
    )
