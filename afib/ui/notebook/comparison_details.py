"""What the comparison folds away: each method's reasons and accuracy in full, and how to read the timeline."""

from collections.abc import Sequence

import streamlit as st

from afib import methods
from afib.analysis import Analysis
from afib.common.spans import Spans
from afib.common.time_format import format_span
from afib.ui.notebook.disagreement import MIN_DISAGREEMENT_S
from afib.ui.shared import findings, verdict
from afib.ui.shared.escaping import escape, escape_model_card

_MAX_LISTED_STRETCHES = 20
_ACCURACY_NOTE = (
    "**Accuracy.** Sensitivity is the share of AF cases that a method called AF, and specificity the share of other "
    "cases that it called not AF. The figures come from different data, so compare only those of the same data set. "
    "In brackets: the counts, and a 95% interval by person. vhd is model-labelled from the simultaneous ECG."
)
_TIMELINE_NOTE = (
    "**The timeline.** Methods disagree where one marks AF and another marks not AF, for at least "
    f"{MIN_DISAGREEMENT_S:.0f} s or a quarter of the recording. Some methods give one verdict for the whole recording, "
    "so their row cannot show when AF starts or ends. A very short episode is drawn wider than it is, to stay visible."
)
_SHARED_MODEL_NOTE = (
    "On chest motion, the two afib methods use the same packaged model on the same beats, so their agreement is not a "
    "second opinion. Figures from afdb were measured on ECG beats, not on chest motion."
)


def show(analyses: Sequence[Analysis], stretches: Spans) -> None:
    """Draw the details, but only once they are unfolded, because reasons are slow to find."""
    details = st.expander("Each method's reasons and accuracy", key="comparison-details", on_change="rerun")
    if not details.open:
        return
    with details:
        st.markdown(_ACCURACY_NOTE)
        st.markdown(_TIMELINE_NOTE)
        if any(analysis.recording.signal == "mcg" for analysis in analyses):
            st.markdown(_SHARED_MODEL_NOTE)
        if len(stretches):
            times = "; ".join(format_span(*stretch) for stretch in stretches[:_MAX_LISTED_STRETCHES])
            unlisted_count = len(stretches) - _MAX_LISTED_STRETCHES
            rest = f"; and {unlisted_count:,} more" if unlisted_count > 0 else ""
            st.markdown(f"**Where they disagree.** {escape(times)}{rest}.")
        for analysis in analyses:
            with st.container(border=True):
                _show_method(analysis)


def _show_method(analysis: Analysis) -> None:
    heading = f"**{methods.get(analysis.method).title}: {escape(analysis.statement.headline)}.**"
    st.markdown(f"{heading} {verdict.format_score(analysis)}")
    reasons, accuracy = st.columns([3, 2], gap="medium")
    with reasons:
        st.markdown("\n".join(f"- {escape(reason)}" for reason in analysis.reasons))
        findings.show_as_text(analysis)
    for score in analysis.accuracy:
        accuracy.markdown(f"{escape_model_card(score.label)}: {escape(score.full_text)}")
    if changed_settings := analysis.unfitted_settings:
        accuracy.markdown(f"**These figures no longer apply:** {escape('; '.join(changed_settings))}.")
