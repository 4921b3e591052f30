"""Notebook cells: a step's sentence, its settings and its picture."""

import pandas as pd
import streamlit as st

from afib import methods
from afib.analysis import Analysis
from afib.common.spans import Span
from afib.figures.steps import draw
from afib.steps.step import Step
from afib.ui.shared import widgets
from afib.ui.shared.escaping import escape
from afib.ui.shared.state import Notebook


def steps_on(page: str, analysis: Analysis) -> list[Step]:
    """Return the steps that a page shows: those that ran, and for an unreadable recording those that did not."""
    step_results = analysis.measurement.steps
    has_stopped_early = step_results and analysis.measurement.problem
    steps = methods.get(analysis.method).steps[:-1]  # the last is the model, which has a place of its own
    return [step for step in steps if step.page == page and (step.id in step_results or has_stopped_early)]


def show(notebook: Notebook, analysis: Analysis, steps: list[Step], view: Span) -> None:
    """Draw a cell for each step."""
    for step in steps:
        specs = widgets.step_specs(notebook, analysis.method, step.id)
        with st.container(border=True):
            st.subheader(step.title, anchor=False)
            st.markdown(step.description)
            picture = st.container()
            if specs:
                controls, picture = widgets.settings_and_picture_areas()
                with controls:
                    widgets.show_settings(notebook, analysis.method, specs)
            with picture:
                if step.id not in analysis.measurement.steps:
                    st.info(f"Nothing to show. {escape(analysis.measurement.problem)}")
                    continue
                for index, figure in enumerate(draw(analysis.measurement.steps[step.id], analysis.recording, view)):
                    if isinstance(figure, pd.DataFrame):
                        st.dataframe(figure, hide_index=True, alt=step.title)
                    else:
                        widgets.show_chart(figure, step.title, f"{step.id}.{index}")
