"""The Features page: the feature settings beside one of three views."""

from functools import partial

import streamlit as st

from afib import methods
from afib.analysis import Analysis
from afib.common.time_format import format_span
from afib.export import tables
from afib.figures import features as figures
from afib.figures.features_source import FeatureSource
from afib.ui.notebook import features_group
from afib.ui.notebook.features_choice import Choices, show_select
from afib.ui.shared import navigation, widgets
from afib.ui.shared.escaping import escape, escape_model_card
from afib.ui.shared.state import Notebook

_STEP_ID = "features"
_BY_GROUP = "By group"
_SCATTER = "Two features"
_DEFINITIONS = "Definitions"
_VIEWS = (_BY_GROUP, _SCATTER, _DEFINITIONS)
_FEATURE_PAGES = ("features", "spectra", "rhythm")  # whose steps compute features
_DEFINITIONS_HEIGHT_PX = 340
_MAX_UNSCROLLED_DEFINITIONS = 6


def show(notebook: Notebook, analysis: Analysis) -> None:
    """Draw the page below the frame. Only the chosen view is computed."""
    default_analysis = notebook.default_analysis()
    source = FeatureSource(analysis)
    default = None if default_analysis is analysis else FeatureSource(default_analysis)
    choices = Choices.load(notebook, source)

    controls, picture = widgets.settings_and_picture_areas()
    with controls:
        _show_settings(notebook, analysis, choices)
    with picture:
        st.session_state["features.view"] = choices.view or _BY_GROUP
        view = st.segmented_control(
            "View",
            _VIEWS,
            required=True,
            label_visibility="collapsed",
            key="features.view",
            on_change=lambda: setattr(choices, "view", st.session_state["features.view"]),
        )
        if view == _DEFINITIONS:
            _show_definitions(source, choices)
            return
        if source.table is None:
            reason = escape(analysis.judgement.summary)
            st.info(f"This recording is unreadable, so it has no mark here. {reason}", icon=":material/info:")
        if view == _SCATTER:
            _show_scatter(source, default, choices)
        else:
            features_group.show(source, default, choices)
        _show_origin(source, default)


def _show_settings(notebook: Notebook, analysis: Analysis, choices: Choices) -> None:
    """Draw the settings of one of the steps that compute features, and say where that step is."""
    steps = {
        step.id: step
        for step in sorted(methods.get(analysis.method).steps, key=lambda step: step.id != _STEP_ID)
        if (step.id == _STEP_ID or step.page in _FEATURE_PAGES)
        and widgets.step_specs(notebook, analysis.method, step.id)
    }
    if not steps:
        st.caption("These features depend only on the settings of the earlier steps.")
        return
    step = steps.get(choices.step) or next(iter(steps.values()))
    if len(steps) > 1:
        titles = {step.id: step.title for step in steps.values()}
        show_select("Settings of the step", titles, step.id, lambda step_id: setattr(choices, "step", step_id))
    if step.page != "features" and step.id != _STEP_ID:
        label = f"This step is on {navigation.TITLES[step.page]}"
        st.page_link(
            navigation.script_path(step.page),
            label=label,
            icon=":material/arrow_forward:",
            query_params={"step": step.id},
        )
    widgets.show_settings(notebook, analysis.method, widgets.step_specs(notebook, analysis.method, step.id))


def _show_scatter(source: FeatureSource, default: FeatureSource | None, choices: Choices) -> None:
    labels = {name: description.label for name, description in source.descriptions.items()}
    left, right = st.columns(2)
    with left:
        show_select("Across", labels, choices.x_name, lambda name: setattr(choices, "x_name", name))
    with right:
        show_select("Up", labels, choices.y_name, lambda name: setattr(choices, "y_name", name))
    names = choices.x_name, choices.y_name
    alt = f"{labels[choices.y_name]} against {labels[choices.x_name]}, in the training cases and this recording"
    widgets.show_chart(figures.draw_scatter(source, default, *names), alt, "features.scatter")

    if trained := source.find_trained_classifier(*names):
        notes = [
            f"The points are {len(trained.cases)} training cases, half of them AF, chosen evenly across the "
            "model's scores. A missing value is drawn at a central value."
        ]
    else:
        notes = ["The model keeps no training cases with both of these features."]
    if figures.has_boundary(source, *names):
        notes.append("The dashed line is where the classifier changes its answer.")
    elif source.classifier and len(source.classifier.features) > len(names):
        notes.append(f"The classifier sees {len(source.classifier.features)} features, so no boundary can be drawn.")
    for name in dict.fromkeys(names):
        if source.table is not None and not source.has_marked_value(name):
            notes.append(f"There is no star: {escape(labels[name])} could not be measured in the marked stretch.")
    st.caption(" ".join(notes))


def _show_origin(source: FeatureSource, default: FeatureSource | None) -> None:
    """Say which stretch is marked, and what the training data are."""
    notes = []
    if (span := source.marked_span) and source.table is not None:
        part = "the typical stretch that the verdict's reasons describe"
        notes.append(f"The star is {format_span(*span)}" + (f", {part}." if len(source.table.values) > 1 else "."))
    if default:
        notes.append(
            "The grey ring is the result at the default settings. The training data do not follow the settings."
        )
    if notes:
        st.caption(" ".join(notes))
    with st.expander("What the training data are", type="compact"):
        st.markdown(escape_model_card(source.analysis.model.card.training_data))
        st.markdown("“Not AF” is every training case without AF, whether its rhythm is normal or not.")


def _show_definitions(source: FeatureSource, choices: Choices) -> None:
    """List a group's features with their units and definitions. Those that share a definition share a line."""
    features_group.show_group_select(source, choices)
    group = source.descriptions[choices.name].group
    lines = dict.fromkeys(
        f"- **{escape(description.title)}**"
        + (f" ({escape(description.unit)})" if description.unit else "")
        + f": {escape(description.definition)}"
        for description in source.descriptions.values()
        if description.group == group
    )
    with st.container(
        height=_DEFINITIONS_HEIGHT_PX if len(lines) > _MAX_UNSCROLLED_DEFINITIONS else "content", border=True
    ):
        st.markdown("\n".join(lines))
    st.caption(escape(source.terms))
    with st.container(horizontal=True, gap="xsmall"):
        for label, table in (("Features (CSV)", "features"), ("Definitions (CSV)", "feature_definitions")):
            st.download_button(
                label,
                partial(tables.to_csv, source.analysis, table),
                f"{source.analysis.method}_{table}.csv",
                on_click="ignore",
                icon=":material/download:",
            )
