"""The picture of one step, with the result at the default settings behind it."""

import streamlit as st

from afib.analysis import Analysis
from afib.common.spans import Span
from afib.dsp.filters import Filtered
from afib.figures import steps
from afib.figures.plot import Plot, compute_time_ticks
from afib.figures.steps import beat_changes, filters
from afib.settings import Settings
from afib.steps.step import Step
from afib.ui.shared import browser, widgets
from afib.ui.shared.escaping import escape

_HEIGHT_PX = 325  # leaves room on a screen of 720 px for the step's sentence, a caption and the overview
_NARROW_HEIGHTS_PX = (290, 210)  # of the first plot and the second, stacked on a phone
_COLUMN_WIDTHS = (5, 3)
_MAX_TIME_TICKS = (6, 3)  # of two plots side by side


def show(analysis: Analysis, default_analysis: Analysis, step: Step, view: Span) -> None:
    """Draw a step's result. `default_analysis` is `analysis` itself while no setting is changed."""
    result = analysis.measurement.steps.get(step.id)
    is_changed = default_analysis is not analysis
    default = default_analysis.measurement.steps.get(step.id) if is_changed else None
    plots = [] if result is None else steps.draw_plots(result, default, analysis.recording, view)
    if not plots:
        st.info(_explain_no_picture(analysis, has_default=result is None and default is not None))
        return
    if isinstance(result, Filtered) and (spectrum := filters.draw_spectrum(result, default, analysis.recording, view)):
        band_hz, default_band_hz = _get_band_hz(analysis.settings, step), _get_band_hz(default_analysis.settings, step)
        if band_hz and default_band_hz:
            filters.mark_band(spectrum, band_hz, default_band_hz)
        plots.insert(1, spectrum)
    changes = (
        beat_changes.find_changes(step.id, analysis.measurement, default_analysis.measurement) if default else None
    )
    if changes:
        changes.mark(plots[0])
    _show_plots(plots[:2], step)
    if changes:
        st.caption(changes.summary)
    elif is_changed and default is None:
        st.caption("At the default settings this step has no result to compare with.")
    if plots[2:]:
        _show_folded(plots[2:], step)


def _get_band_hz(settings: Settings, step: Step) -> Span | None:
    """Return the band that a step passes, if it is a band-pass filter."""
    values = {name: getattr(settings, name) for name, spec in settings.specs().items() if spec.step == step.id}
    return (values["low_hz"], values["high_hz"]) if {"low_hz", "high_hz"} <= values.keys() else None


def _explain_no_picture(analysis: Analysis, *, has_default: bool) -> str:
    if problem := analysis.measurement.problem:
        advice = " At the default settings it does run." if has_default else ""
        return f"This step did not run. {escape(problem)}{advice}"
    if analysis.recording.signal == "rr":
        return "This recording holds only the intervals between beats, so this step has no signal to work on."
    return "No stretch of this recording has enough clear beats in a row for this step."


def _show_plots(plots: list[Plot], step: Step) -> None:
    """Draw one plot, or two side by side. On a phone they are stacked."""
    is_beside = len(plots) > 1 and not browser.is_narrow()
    places = st.columns(_COLUMN_WIDTHS, gap="xsmall") if is_beside else [st.container() for _ in plots]
    for index, (plot, place) in enumerate(zip(plots, places, strict=True)):
        plot.layout["height"] = _NARROW_HEIGHTS_PX[index] if browser.is_narrow() else _HEIGHT_PX
        if is_beside and plot.x_range and "ticktext" in plot.layout["xaxis"]:
            plot.update_x_axis(**compute_time_ticks(plot.x_range, _MAX_TIME_TICKS[index]))
        with place:
            widgets.show_chart(plot.to_figure(), _describe(plot, step), f"{step.id}.{index}")


def _show_folded(plots: list[Plot], step: Step) -> None:
    details = st.expander("The components, kept and dropped", key=f"{step.id}.parts", on_change="rerun", type="compact")
    if details.open:
        with details:
            for index, plot in enumerate(plots):
                widgets.show_chart(plot.to_figure(), _describe(plot, step), f"{step.id}.part.{index}")


def _describe(plot: Plot, step: Step) -> str:
    """Name a plot for a screen reader."""
    return f"{step.title}: {plot.layout['xaxis']['title']['text']}"
