"""Every method's answer on one recording, side by side."""

import streamlit as st

from afib import methods
from afib.analysis import Analysis
from afib.errors import AfibError
from afib.ui.shared import navigation, verdict, waiting
from afib.ui.shared.escaping import escape, escape_model_card
from afib.ui.shared.state import Notebook


def show(notebook: Notebook, default_analysis: Analysis) -> None:
    """Draw a row for each method as its result comes in, under a line on whether they agree."""
    summary, disagreements = st.empty(), []
    for method in _methods_to_compare(notebook, default_analysis):
        with st.container(border=True):
            analysis = _show_row(notebook, method)
        if analysis and analysis.verdict != default_analysis.verdict:
            disagreements.append(f"{methods.get(method).title} says {analysis.statement.verdict_name}")
    if disagreements:
        summary.warning(
            f"**The methods disagree.** {'; '.join(disagreements)}. The headline is the default method's; "
            "weigh the others by their measured accuracy.",
            icon=":material/call_split:",
        )
    else:
        summary.info("All methods that could run agree.", icon=":material/done_all:")


def _methods_to_compare(notebook: Notebook, default_analysis: Analysis) -> list[str]:
    """Leave out the interval method for chest motion, where it is the default's model on the default's beats."""
    method_ids = methods.for_signal(default_analysis.recording.signal)
    motion_method, interval_method = methods.DEFAULTS["mcg"], methods.DEFAULTS["rr"]
    is_customised = any(
        method in notebook.custom_models or notebook.setting_values.get(method)
        for method in (motion_method, interval_method)
    )
    if default_analysis.method == motion_method and not is_customised:
        method_ids.remove(interval_method)
    return method_ids


def _show_row(notebook: Notebook, method: str) -> Analysis | None:
    name_column, reason_column, accuracy_column = st.columns([2, 4, 3], gap="medium")
    title = f"**{methods.get(method).title}**"
    name_column.markdown(f"{title} :violet-badge[your model]" if method in notebook.custom_models else title)
    try:
        with reason_column, waiting.show_progress("Analysing…"):
            analysis = notebook.analysis(method)
            st.markdown(escape(" ".join(analysis.reasons[:2])))
    except AfibError as error:
        reason_column.markdown(escape(str(error)))
        return None
    name_column.markdown(f"{verdict.format_badge(analysis)}  \n{verdict.format_score(analysis)}")
    if name_column.button("See its steps", key=f"open.{method}", type="tertiary", icon=":material/arrow_forward:"):
        notebook.method = method
        st.switch_page(navigation.script_path("result"))
    for score in analysis.accuracy:
        interval = f"{score.low:.0%} to {score.high:.0%}"
        accuracy_column.caption(
            f"{escape_model_card(score.label)}: **{score.value:.0%}** ({score.counts_text}; {interval})"
        )
    if analysis.unfitted_settings:
        accuracy_column.caption(":orange[Its settings were changed, so these figures do not apply.]")
    return analysis
