"""The picture of one step."""

import pandas as pd
import streamlit as st

from afib.analysis import Analysis
from afib.common.spans import Span
from afib.figures.steps import draw
from afib.steps.step import Step
from afib.ui.shared import widgets
from afib.ui.shared.escaping import escape


def show(analysis: Analysis, default_analysis: Analysis, step: Step, view: Span) -> None:
    """Draw a step's result. `default_analysis` is `analysis` itself while no setting is changed."""
    if step.id not in analysis.measurement.steps:
        st.info(f"Nothing to show. {escape(analysis.measurement.problem)}")
        return
    for index, figure in enumerate(draw(analysis.measurement.steps[step.id], analysis.recording, view)):
        if isinstance(figure, pd.DataFrame):
            st.dataframe(figure, hide_index=True, alt=step.title)
        else:
            widgets.show_chart(figure, step.title, f"{step.id}.{index}")
