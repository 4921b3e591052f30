"""Every method's answer on one recording, side by side."""

import streamlit as st

from afib import methods
from afib.analysis import VERDICT_NAMES, Analysis, percent
from afib.errors import AfibError
from afib.ui import navigation, verdict, waiting
from afib.ui.state import Notebook
from afib.ui.text import escape, plain


def show(book: Notebook, default: Analysis) -> None:
    """Draw a row for each method as its result comes in, under a line on whether they agree."""
    summary, dissent = st.empty(), []
    ids = methods.for_signal(default.recording.signal)
    for method in ids:
        with st.container(border=True):
            analysis = _row(book, method)
        if analysis and analysis.verdict != default.verdict:
            dissent.append(f"{methods.get(method).title} says {VERDICT_NAMES[analysis.verdict]}")
    if dissent:
        summary.warning(
            f"**The methods disagree.** {'; '.join(dissent)}. The headline is the default method's; "
            "weigh the others by their measured accuracy.",
            icon=":material/call_split:",
        )
    else:
        summary.info("All methods that could run agree.", icon=":material/done_all:")


def _row(book: Notebook, method: str) -> Analysis | None:
    name, reason, accuracy = st.columns([2, 4, 3], gap="medium")
    name.markdown(f"**{methods.get(method).title}**" + " :violet-badge[your model]" * (method in book.models))
    try:
        with reason, waiting.shown("Analysing…"):
            analysis = book.analysis(method)
            st.markdown(escape(" ".join(analysis.reasons[:2])))
    except AfibError as error:
        reason.markdown(escape(str(error)))
        return None
    chance = "" if analysis.probability is None else f" {escape(percent(analysis.probability))} AF"
    name.markdown(verdict.badge(analysis.verdict) + chance)
    if name.button("See its steps", key=f"open.{method}", type="tertiary", icon=":material/arrow_forward:"):
        book.method = method
        st.switch_page(navigation.script("result"))
    evaluation = analysis.model.card.evaluation
    for score in filter(None, (evaluation.sensitivity, evaluation.specificity)):
        accuracy.caption(f"**{score.value:.0%}** ({score.low:.0%} to {score.high:.0%}) {plain(score.label)}")
    if analysis.unfitted_settings:
        accuracy.caption(":orange[Its settings were changed, so these figures do not apply.]")
    return analysis
