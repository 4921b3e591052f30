"""The timeline on which methods are compared: a tachogram, and rows of HTML on the same time axis.

A row is HTML because it then appears as soon as its method is done, and costs the browser no chart of its own.
"""

import html

import numpy as np
import plotly.graph_objects as go

from afib.common import spans
from afib.common.arrays import Floats, Mask, find_runs
from afib.common.spans import Span, Spans
from afib.common.time_format import format_duration
from afib.figures import rhythm
from afib.figures.plot import BLUE, GREY, ORANGE, PURPLE, Plot, compute_time_ticks
from afib.recording import Beats

# A row is drawn in this many equal steps of time, about one a pixel, however long the recording is.
STEP_COUNT = 500
_TACHOGRAM_HEIGHT_PX = 124
_MAX_TICKS = 5
# The tachogram and the rows share these margins, and so their time axis.
_LEFT_MARGIN_PX = 56
_RIGHT_MARGIN_PX = 8
_MARK_NAMES = {"af": "AF", "not-af": "Not AF", "unjudged": "Not judged", "disputed": "Methods disagree"}

# Each mark has its own shape, so that colour is not the only sign.
STYLE = f"""
.timeline-row {{ position: relative; height: 22px; margin: 0 {_RIGHT_MARGIN_PX}px 0 {_LEFT_MARGIN_PX}px; }}
.timeline-row i, .timeline-key i {{ position: absolute; inset: 0; forced-color-adjust: none; }}
i.timeline-af {{ background: {ORANGE}; min-width: 2px; z-index: 1; }}
i.timeline-not-af {{ background: linear-gradient({BLUE} 0 0) center / 100% 6px no-repeat; }}
i.timeline-unjudged {{ background: repeating-linear-gradient(135deg, {GREY} 0 1.5px, transparent 1.5px 6px); }}
i.timeline-disputed {{ border: 3px solid {PURPLE}; border-top: 0; margin-block: 4px; box-sizing: border-box; }}
.timeline-legend {{ display: flex; flex-wrap: wrap; gap: 4px 16px; font-size: 0.85rem; }}
.timeline-legend > span {{ display: flex; align-items: center; gap: 6px; }}
.timeline-key {{ position: relative; width: 26px; height: 18px; }}
"""


def draw_tachogram(beats: Beats | None, view: Span) -> go.Figure:
    """Draw the intervals above the rows; without beats, only the time axis. Zooming would part it from the rows."""
    if beats is None:
        plot = Plot.over_time(view, [""], height=_TACHOGRAM_HEIGHT_PX)
        note = {"text": "No reliable beats to draw", "xref": "paper", "yref": "paper", "showarrow": False}
        plot.layout["annotations"] = [note]
        plot.update_y_axis(visible=False)
    else:
        plot = rhythm.draw_tachogram(beats, view, height=_TACHOGRAM_HEIGHT_PX, shade_untrusted=False)
    margin = {"l": _LEFT_MARGIN_PX, "r": _RIGHT_MARGIN_PX, "t": 4, "b": 26, "pad": 0, "autoexpand": False}
    plot.layout |= {"margin": margin, "showlegend": False}
    plot.update_x_axis(title=None, ticks="outside", ticklen=4, **compute_time_ticks(view, _MAX_TICKS))
    for update_axis in (plot.update_x_axis, plot.update_y_axis):
        update_axis(automargin=False, fixedrange=True)
    return plot.to_figure()


def draw_method_row(title: str, af_spans: Spans, not_af_spans: Spans, view: Span) -> str:
    """Draw one method's row. A step with any AF is AF, so that no episode is lost; others show what most of them is."""
    is_af = _covered_fractions(af_spans, view) > 0
    is_not_af = ~is_af & (_covered_fractions(not_af_spans, view) >= 0.5)
    af_s, not_af_s = spans.total_duration_s(af_spans), spans.total_duration_s(not_af_spans)
    unjudged_s = max(view[1] - view[0] - af_s - not_af_s, 0)
    alt = (
        f"{title}: AF for {format_duration(af_s)}, not AF for {format_duration(not_af_s)}, "
        f"not judged for {format_duration(unjudged_s)}"
    )
    return _draw_row({"af": is_af, "not-af": is_not_af, "unjudged": ~is_af & ~is_not_af}, alt)


def draw_disagreement_row(stretches: Spans, view: Span) -> str:
    """Draw a bracket under each stretch in which the methods disagree."""
    alt = f"The methods disagree for {format_duration(spans.total_duration_s(stretches))}"
    return _draw_row({"disputed": _covered_fractions(stretches, view) > 0}, alt)


def draw_legend() -> str:
    keys = "".join(
        f'<span><span class="timeline-key"><i class="timeline-{mark}"></i></span>{name}</span>'
        for mark, name in _MARK_NAMES.items()
        if mark != "disputed"  # its row is labelled
    )
    return f'<div class="timeline-legend">{keys}</div>'


def _covered_fractions(covered: Spans, view: Span) -> Floats:
    """Return the fraction of each step that lies inside the spans, without the dust that rounding leaves."""
    edges_s, step_s = np.linspace(*view, STEP_COUNT + 1, retstep=True)
    return (spans.overlap_s(covered, np.column_stack((edges_s[:-1], edges_s[1:]))) / step_s).round(6)


def _draw_row(steps_by_mark: dict[str, Mask], alt: str) -> str:
    marks = "".join(
        f'<i class="timeline-{mark}" title="{_MARK_NAMES[mark]}" '
        f'style="left:{first / STEP_COUNT:.1%};width:{(end - first) / STEP_COUNT:.1%}"></i>'
        for mark, steps in steps_by_mark.items()
        for first, end in find_runs(steps)
    )
    return f'<div class="timeline-row" role="img" aria-label="{html.escape(alt)}">{marks}</div>'
