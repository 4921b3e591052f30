"""What every notebook page starts with, and the screen of one step."""

import streamlit as st

from afib.analysis import Analysis
from afib.steps.step import Step
from afib.ui import viewer
from afib.ui.notebook import pipeline, result_bar, step_picture
from afib.ui.shared import browser, links, navigation, page, widgets
from afib.ui.shared.state import Notebook

# Their pictures show the whole recording, so there is no close-up to move.
_WHOLE_RECORDING_STEPS = ("artefacts", "segments", "quality")


def begin(page_name: str) -> tuple[Notebook, Analysis]:
    """Draw the result bar and the pipeline, and return the notebook and its result. Without one, the page ends here."""
    notebook = page.begin_without_title()
    bar = st.container(key="result_bar", gap=None)
    heading = bar.container(key="result_bar_heading", horizontal=True, vertical_alignment="center", gap="xsmall")
    heading.title(navigation.TITLES[page_name], anchor=False, width="content")
    pipeline_row = st.container(key="pipeline", horizontal=True, vertical_alignment="center", gap="xsmall")
    if notebook.recording is not None:  # before the analysis, so that a method that fails can be left
        with heading:
            result_bar.show_recording(notebook)
        with pipeline_row:
            pipeline.show_method_choice(notebook)
    analysis = page.require_analysis(notebook)
    with bar:
        result_bar.show_result(analysis, notebook.default_analysis())
    with pipeline_row if browser.is_narrow() else heading:  # a phone has no room to keep them in view
        result_bar.show_buttons(notebook)
    with pipeline_row:
        pipeline.show(notebook, analysis, page_name, get_chosen_step(notebook, page_name))
    return notebook, analysis


def get_chosen_step(notebook: Notebook, page_name: str) -> Step | None:
    """Return the step that a page should show, or None for the page's own view."""
    step = links.get_linked_step(notebook, page_name)
    if step is None and page_name == "preprocessing":  # which has no view of its own
        return next((step for step in notebook.steps_with_screens() if step.page == page_name), None)
    return step


def show_step(notebook: Notebook, analysis: Analysis, step: Step) -> None:
    """Draw a step's settings beside its sentence, its picture and the overview that moves the picture."""
    specs = widgets.step_specs(notebook, analysis.method, step.id)
    if specs:
        controls, picture_area = widgets.settings_and_picture_areas()
        with controls:
            widgets.show_settings(notebook, analysis.method, specs)
    else:
        picture_area = st.container()
    picture = picture_area.container(key="step_picture", gap="xsmall")
    with picture:
        st.markdown(f"**{step.title}.** {step.description}")
        step_picture.show(analysis, notebook.default_analysis(), step, viewer.close_up_span(notebook, analysis))
    if step.id in analysis.measurement.steps and step.id not in _WHOLE_RECORDING_STEPS:
        # On a phone the settings come right under the picture, so that both are in view.
        with st.container() if browser.is_narrow() else picture:
            viewer.show_overview(notebook, analysis)
