"""Lessons on judging a detector. The figures come from the packaged models' cards."""

import numpy as np
import streamlit as st

from afib import methods
from afib.figures import teaching
from afib.figures import verdict as figures
from afib.models.file import load_packaged
from afib.models.model import NEW_PATIENTS, SAME_PATIENTS
from afib.ui.shared import verdict, widgets
from afib.ui.shared.escaping import escape_model_card
from afib.ui.teaching import simulated

_POPULATION = 10_000


def show_voting() -> None:
    st.markdown(
        "One short segment is easily misjudged. Here is a steady heart with a few early beats. "
        "Each mark is a segment, and a ring marks one that votes."
    )
    votes = st.segmented_control("Voting segments", ["1", "3", "5", "all"], default="1", required=True)
    analysis = simulated.analyze_scenario(
        "hurnanen2017", {"votes": votes}, rhythm="premature", irregularity=0.5, duration_s=200, seed=18
    )
    st.markdown(f"{verdict.format_badge(analysis)} {analysis.statement.summary}")
    widgets.show_chart(figures.draw_timeline(analysis).to_figure(), "Each segment's AF score")
    st.markdown(
        "A majority cancels mistakes only if they are independent. If some people mislead in every segment, as "
        "those with strong breathing arrhythmia do, no number of votes will help them."
    )
    with st.container(horizontal=True, gap="large"):
        correct_percent = st.slider("Segments judged right (%)", 55, 95, 80, width=300)
        misleading_percent = st.slider(
            "People who always mislead (%)", 0, 100 - correct_percent, min(10, 100 - correct_percent), width=300
        )
    widgets.show_chart(
        teaching.draw_voting_accuracy(correct_percent / 100, misleading_percent / 100),
        "Accuracy against the size of the vote",
    )


def show_prevalence() -> None:
    st.markdown(
        "**Sensitivity** is the share of AF that is found, and **specificity** the share of the rest that is cleared. "
        "A person with an alarm wants to know something else: how likely is it to be true? That is the **positive "
        "predictive value** (PPV), and it depends on who is being tested."
    )
    evaluations = {name: load_packaged(name).card.evaluation for name in methods.REGISTRY}
    method_ids = [name for name, evaluation in evaluations.items() if evaluation.false_alarms]
    with st.container(horizontal=True, gap="large"):
        default_index = method_ids.index("ecg-rhythm")
        method = st.selectbox("Method", method_ids, default_index, lambda name: methods.get(name).title, width=260)
        prevalence_percent = st.select_slider(
            "People who have AF (%)", [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50], 2, width=360
        )
    evaluation = evaluations[method]
    sensitivity, specificity, false_alarms = evaluation.sensitivity, evaluation.specificity, evaluation.false_alarms
    assert sensitivity is not None and specificity is not None and false_alarms is not None
    with_af, without_af = _POPULATION * prevalence_percent / 100, _POPULATION * (1 - prevalence_percent / 100)
    ppv = teaching.compute_ppv(sensitivity.value, 1 - false_alarms.value, np.array(prevalence_percent / 100))
    lowest_ppv = teaching.compute_ppv(sensitivity.low, 1 - false_alarms.high, np.array(prevalence_percent / 100))
    st.markdown(
        f"Of {_POPULATION:,} people, {with_af:,.0f} have AF. **{with_af * sensitivity.value:,.0f}** of them "
        f"get an alarm, and so do **{without_af * false_alarms.value:,.0f}** others. "
        f"So **{ppv:.0%}** of the alarms are true; given the size of the test, it could be as few as {lowest_ppv:.0%}. "
        f"Another {without_af * abs(1 - specificity.value - false_alarms.value):,.0f} without AF "
        "get no verdict and are asked to record again, which is no alarm."
    )
    widgets.show_chart(
        teaching.draw_ppv_by_prevalence(sensitivity, false_alarms, prevalence_percent / 100), "PPV against prevalence"
    )
    st.caption(
        f"{escape_model_card(sensitivity.label)}: {sensitivity}. "
        f"{escape_model_card(false_alarms.label)}: {false_alarms}. "
        f"A figure for recordings is taken to hold for people. {escape_model_card(evaluation.protocol)}"
    )


def show_leakage() -> None:
    st.markdown(
        "A heart repeats itself. If some of a patient's beats are used for training and others for testing, the "
        "classifier can score by recognising the patient. Czabanski 2020 was tested that way. Here it is again with "
        "the same features and classifier, tested also on patients that it has never seen."
    )
    is_aggregated = st.toggle("Join beats into episodes first", value=True)
    table = load_packaged("czabanski2020").card.evaluation.tables[0]
    rows = [dict(zip(table.columns, row, strict=True)) for row in table.rows]
    row_by_split = {
        row["Tested on"]: row for row in rows if row["Aggregation"].startswith("vote" if is_aggregated else "none")
    }
    error_percents = {
        split: {
            "AF missed": 100 - float(row_by_split[split]["Sensitivity"]),
            "False alarms": 100 - float(row_by_split[split]["Specificity"]),
        }
        for split in (SAME_PATIENTS, NEW_PATIENTS)
    }
    widgets.show_chart(teaching.draw_errors_by_protocol(error_percents), "Mistakes under the two ways of testing")
    same_patients_f1, new_patients_f1 = (float(row_by_split[split]["F1"]) for split in (SAME_PATIENTS, NEW_PATIENTS))
    st.markdown(
        f"F1 falls from **{same_patients_f1:.1f}%** to **{new_patients_f1:.1f}%**. That sounds small, but the "
        f"mistakes are **{(100 - new_patients_f1) / (100 - same_patients_f1):.1f} times** as many. Every user is a "
        "new patient, so always ask whether the test was split by person."
    )
