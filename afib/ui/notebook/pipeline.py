"""The diagram of a method's steps, which is also the way from one to the next."""

from dataclasses import dataclass

import streamlit as st

from afib import methods
from afib.analysis import Analysis
from afib.steps.step import Step
from afib.ui.shared import links, navigation
from afib.ui.shared.state import VIEW_SETTING_GROUPS, Notebook

# Ten of these fit one line beside the method. A step that is not listed goes by its title.
_SHORT_LABELS = {
    "filter": "Filter",
    "artefacts": "Movement",
    "beats": "Beats",
    "quality": "Quality",
    "respiration": "Breathing",
    "entropy": "Entropy",
    "cycles": "Cycles",
    "welch": "Welch",
    "afev": "ΔRR plot",
    "hankel": "HankDist",
    "median_beat": "Median beat",
    "atrial_waves": "Atrial waves",
}
_METHOD_CHOICE_WIDTH_PX = 195
CHANGED_ICON = ":material/edit:"
UNREADABLE_ICON = ":material/block:"


@dataclass(frozen=True)
class Node:
    """A place in the pipeline: the screen of a step, or a page's own view."""

    id: str  # a step's id, or the name of a view's group of settings
    label: str
    page: str
    is_step: bool = False


_INTERVALS = Node("intervals", "Intervals", "preprocessing")
_SPECTRUM = Node("spectra", "Spectrum", "spectra")
_HRV = Node("hrv", "HRV", "rhythm")
_FEATURES = Node("features", "Features", "features")
_VERDICT = Node("verdict", "Verdict", "result")


def list_nodes(notebook: Notebook) -> list[Node]:
    """Return the chosen method's steps and the views, in the order in which they are walked."""
    steps = [
        Node(step.id, _SHORT_LABELS.get(step.id, step.title), step.page, is_step=True)
        for step in notebook.steps_with_screens()
    ]

    def steps_on(page_name: str) -> list[Node]:
        return [node for node in steps if node.page == page_name]

    return [
        *(steps_on("preprocessing") or [_INTERVALS]),
        _SPECTRUM,
        *steps_on("spectra"),
        _HRV,
        *steps_on("rhythm"),
        *steps_on("result"),
        _FEATURES,
        _VERDICT,
    ]


def find_unreadable_step(analysis: Analysis) -> str | None:
    """Return the id of the step that left too little to judge; None if there is a verdict."""
    measurement = analysis.measurement
    if analysis.verdict != "unreadable":
        return None
    if measurement.features is not None:
        return _VERDICT.id
    if "segments" in measurement.steps:
        return "segments"
    return "quality" if "quality" in measurement.steps and measurement.beats is None else _FEATURES.id


def show_method_choice(notebook: Notebook) -> None:
    assert notebook.recording is not None
    st.session_state.method = notebook.method
    st.selectbox(
        "Method",
        methods.for_signal(notebook.recording.signal),
        format_func=lambda method: methods.get(method).title,
        key="method",
        help=methods.get(notebook.method).summary,
        on_change=lambda: setattr(notebook, "method", st.session_state.method),
        width=_METHOD_CHOICE_WIDTH_PX,
    )


def show(notebook: Notebook, analysis: Analysis, page_name: str, chosen_step: Step | None) -> None:
    """Draw a link for each node, marked if it is shown, has changed settings, or made the recording unreadable."""
    unreadable_step = find_unreadable_step(analysis)
    query = links.notebook_query(notebook) or {}  # so that a node can be opened in a new tab
    query.pop("step", None)
    with st.container(key="pipeline_nodes", horizontal=True, vertical_alignment="center", gap=None):
        for node in list_nodes(notebook):
            is_shown = node.id == chosen_step.id if chosen_step else node.page == page_name and not node.is_step
            label, notes = node.label, []
            if changed_labels := _list_changed_settings(notebook, node):
                label += f" {CHANGED_ICON}"
                notes.append(f"Changed: {', '.join(changed_labels)}.")
            if node.id == unreadable_step:
                label += f" {UNREADABLE_ICON} unreadable"
                notes.append("The recording became unreadable at this step.")
            st.page_link(
                navigation.script_path(node.page),
                label=f"**{label}**" if is_shown else label,
                help=" ".join(notes) or None,
                query_params=query | {"step": node.id} if node.is_step else query,
            )


def _list_changed_settings(notebook: Notebook, node: Node) -> list[str]:
    if node.id in VIEW_SETTING_GROUPS:
        return [spec.label for spec in notebook.changed_settings(node.id)]
    return [spec.label for spec in notebook.changed_settings(notebook.method) if spec.step == node.id]
