"""What every notebook page starts with: the result bar, and the pipeline that leads from step to step."""

import streamlit as st

from afib import methods
from afib.analysis import Analysis
from afib.steps.step import Step
from afib.ui.notebook import step_picture
from afib.ui.shared import navigation, page, verdict, viewer, widgets
from afib.ui.shared.state import Notebook


def begin(page_name: str) -> tuple[Notebook, Analysis]:
    """Draw the top of a page, and return the notebook and its result. Without a result, the page ends here."""
    notebook = page.begin(navigation.TITLES[page_name])
    analysis = page.require_analysis(notebook)
    verdict.show_one_line(notebook, analysis)
    return notebook, analysis


def get_chosen_step(notebook: Notebook, page_name: str) -> Step | None:
    """Return the step that a page should show, or None for the page's own view."""
    steps = [step for step in methods.get(notebook.method).steps[:-1] if step.page == page_name]
    chosen = [step for step in steps if step.id == st.query_params.get("step")]
    return next(iter(chosen or (steps if page_name == "preprocessing" else [])), None)


def show_step(notebook: Notebook, analysis: Analysis, step: Step) -> None:
    """Draw a step's settings beside its sentence and its picture."""
    controls, picture = widgets.settings_and_picture_areas()
    with controls:
        widgets.show_settings(notebook, analysis.method, widgets.step_specs(notebook, analysis.method, step.id))
    with picture:
        st.markdown(step.description)
        step_picture.show(analysis, notebook.default_analysis(), step, viewer.close_up_span(notebook, analysis))
