"""Every method's answer on one recording, side by side."""

import streamlit as st

from afib import methods
from afib.analysis import Analysis
from afib.errors import AfibError
from afib.ui.shared import navigation, verdict, waiting
from afib.ui.shared.escaping import escape, plain
from afib.ui.shared.state import Notebook
from afib.wording.statement import VERDICT_NAMES


def show(book: Notebook, default: Analysis) -> None:
    """Draw a row for each method as its result comes in, under a line on whether they agree."""
    summary, dissent = st.empty(), []
    for method in _distinct(book, default):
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


def _distinct(book: Notebook, default: Analysis) -> list[str]:
    """Leave out the interval method for chest motion, where it is the default's model on the default's beats."""
    ids, twins = methods.for_signal(default.recording.signal), (methods.DEFAULTS["mcg"], methods.DEFAULTS["rr"])
    if default.method == twins[0] and not any(twin in book.models or book.values.get(twin) for twin in twins):
        ids.remove(twins[1])
    return ids


def _row(book: Notebook, method: str) -> Analysis | None:
    name, reason, accuracy = st.columns([2, 4, 3], gap="medium")
    title = f"**{methods.get(method).title}**"
    name.markdown(f"{title} :violet-badge[your model]" if method in book.models else title)
    try:
        with reason, waiting.shown("Analysing…"):
            analysis = book.analysis(method)
            st.markdown(escape(" ".join(analysis.reasons[:2])))
    except AfibError as error:
        reason.markdown(escape(str(error)))
        return None
    name.markdown(f"{verdict.badge(analysis)}  \n{verdict.score(analysis)}")
    if name.button("See its steps", key=f"open.{method}", type="tertiary", icon=":material/arrow_forward:"):
        book.method = method
        st.switch_page(navigation.script("result"))
    for score in analysis.accuracy:
        interval = f"{score.low:.0%} to {score.high:.0%}"
        accuracy.caption(f"{plain(score.label)}: **{score.value:.0%}** ({score.counted}; {interval})")
    if analysis.unfitted_settings:
        accuracy.caption(":orange[Its settings were changed, so these figures do not apply.]")
    return analysis
