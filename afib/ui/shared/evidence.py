"""Why the model decided as it did, and how far it can be trusted."""

from collections.abc import Callable

import pandas as pd
import streamlit as st

from afib.analysis import Analysis
from afib.common.time_format import format_timestamp
from afib.export import markdown
from afib.figures import scores
from afib.figures import verdict as figures
from afib.figures.reasons import draw_reason
from afib.models.explain import Explanation
from afib.models.model import ScoreTable
from afib.ui.shared import widgets
from afib.ui.shared.escaping import escape, escape_model_card
from afib.wording.reasons import Reason, format_number


def show_reasons(analysis: Analysis) -> None:
    """Draw the reasons side by side, each as a sentence over its picture and its scale."""
    if analysis.evidence:
        with st.container(key="reasons"):
            for reason in analysis.evidence:
                with st.container(gap=None, height="stretch"):
                    _show_reason(reason, draw_reason(analysis, reason))


def show_small_reasons(analysis: Analysis, show_button: Callable[[int, Reason], None]) -> None:
    """Draw the reasons without their scales. `show_button` adds a button to a picture's corner."""
    if analysis.evidence:
        with st.container(key="small_reasons"):
            for index, reason in enumerate(analysis.evidence):
                with st.container(gap=None, height="stretch"):
                    _show_reason(reason, draw_reason(analysis, reason, small=True))
                    if reason.evidence and reason.comparison:
                        show_button(index, reason)


def _show_reason(reason: Reason, picture: str) -> None:
    st.markdown(escape(reason.caption))
    # `st.html` would remove the SVG, and in `st.image` it could not take the theme's text colour.
    if picture:
        st.markdown(f"<div>{picture}</div>", unsafe_allow_html=True)


def show_explanation(analysis: Analysis) -> None:
    """Draw the recording among the training cases, the contributions, and the features."""
    explanation = analysis.explanation
    if explanation is None:
        st.markdown("Without a verdict there is nothing to explain.")
        return
    left, right = st.columns(2, gap="medium")
    with left:
        st.markdown("**Among the training cases**")
        widgets.show_chart(figures.draw_among_training_cases(analysis), "This recording among the training cases")
    with right:
        st.markdown("**What pushed the score**")
        widgets.show_chart(figures.draw_contributions(explanation), "Each group of features' contribution")
    start_s, end_s = explanation.span_s
    st.caption(
        f"Shapley values for the stretch around {format_timestamp((start_s + end_s) / 2)}, which is typical of the "
        f"verdict. They lead from the training cases' mean, {explanation.baseline:+.2f} (half of them AF), to its "
        f"score, {explanation.score:+.2f}; above zero is AF."
    )
    if components := figures.draw_principal_components(analysis):
        with st.expander("Principal components of the features, a point for each axis"):
            widgets.show_chart(components, "Principal components of the features")
    with st.expander("Each feature against the training data"):
        st.dataframe(_feature_table(explanation), hide_index=True, alt="Feature values and their usual ranges")


def _feature_table(explanation: Explanation) -> pd.DataFrame:
    not_af_ranges, af_ranges = (
        [
            f"{format_number(low)} to {format_number(high)}"
            for low, high in zip(percentiles[0], percentiles[4], strict=True)
        ]
        for percentiles in explanation.ranges
    )
    return pd.DataFrame(
        {
            "Group": [feature.group for feature in explanation.features],
            "Feature": [feature.label for feature in explanation.features],
            "Here": [format_number(value) for value in explanation.values],
            "Not AF (middle 90%)": not_af_ranges,
            "AF (middle 90%)": af_ranges,
            "Unit": [feature.unit for feature in explanation.features],
        }
    )


def show_model_card(analysis: Analysis) -> None:
    """Draw the model's card. Its text may come from a stranger's file, so all of it is escaped."""
    card, evaluation = analysis.model.card, analysis.model.card.evaluation
    for score in analysis.accuracy:
        st.markdown(f"**{escape_model_card(score.label)}:** {escape(score.full_text)}")
    st.caption(f"In brackets: the counts, and a 95% interval by person. {escape_model_card(evaluation.protocol)}")
    st.markdown(f"**Trained on** {escape_model_card(card.training_data)}")
    if card.limits:
        st.markdown(f"**Limits** {escape_model_card(card.limits)}")
    if evaluation.tables:
        with st.expander("All measurements"):
            for table in evaluation.tables:
                show_score_table(table)
            if evaluation.roc:
                widgets.show_chart(scores.draw_roc_curves(evaluation.roc), "ROC curves")


def show_score_table(table: ScoreTable) -> None:
    st.markdown(f"**{escape_model_card(table.title)}**")
    if table.note:
        st.caption(escape_model_card(table.note))
    rows = [[escape_model_card(cell) for cell in row] for row in table.rows]
    st.markdown(markdown.format_table([escape_model_card(column) for column in table.columns], rows))
