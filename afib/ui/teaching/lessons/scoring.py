"""Lessons on judging a detector. The figures come from the packaged models' cards."""

import numpy as np
import streamlit as st

from afib import methods
from afib.figures import teaching
from afib.figures import verdict as figures
from afib.models.file import packaged
from afib.models.model import NEW_PATIENTS, SAME_PATIENTS
from afib.ui.shared import verdict, widgets
from afib.ui.shared.escaping import plain
from afib.ui.teaching import simulated

_PEOPLE = 10_000


def voting() -> None:
    st.markdown(
        "One short segment is easily misjudged. Here is a steady heart with a few early beats. "
        "Each mark is a segment, and a ring marks one that votes."
    )
    votes = st.segmented_control("Voting segments", ["1", "3", "5", "all"], default="1", required=True)
    found = simulated.analysis(
        "hurnanen2017", {"votes": votes}, rhythm="premature", irregularity=0.5, duration_s=200, seed=18
    )
    st.markdown(f"{verdict.badge(found)} {found.statement.summary}")
    widgets.chart(figures.timeline(found).figure(), "Each segment's AF score")
    st.markdown(
        "A majority cancels mistakes only if they are independent. If some people mislead in every segment, as "
        "those with strong breathing arrhythmia do, no number of votes will help them."
    )
    with st.container(horizontal=True, gap="large"):
        each = st.slider("Segments judged right (%)", 55, 95, 80, width=300)
        hopeless = st.slider("People who always mislead (%)", 0, 100 - each, min(10, 100 - each), width=300)
    widgets.chart(teaching.voting(each / 100, hopeless / 100), "Accuracy against the size of the vote")


def prevalence() -> None:
    st.markdown(
        "**Sensitivity** is the share of AF that is found, and **specificity** the share of the rest that is cleared. "
        "A person with an alarm wants to know something else: how likely is it to be true? That is the **positive "
        "predictive value** (PPV), and it depends on who is being tested."
    )
    cards = {name: packaged(name).card.evaluation for name in methods.REGISTRY}
    counted = [name for name, evaluation in cards.items() if evaluation.false_alarms]
    with st.container(horizontal=True, gap="large"):
        first = counted.index("ecg-rhythm")
        method = st.selectbox("Method", counted, first, lambda name: methods.get(name).title, width=260)
        percent = st.select_slider("People who have AF (%)", [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50], 2, width=360)
    evaluation = cards[method]
    sensitivity, cleared, alarms = evaluation.sensitivity, evaluation.specificity, evaluation.false_alarms
    assert sensitivity is not None and cleared is not None and alarms is not None
    ill, well = _PEOPLE * percent / 100, _PEOPLE * (1 - percent / 100)
    share, worst = (
        teaching.ppv(found, 1 - false, np.array(percent / 100))
        for found, false in ((sensitivity.value, alarms.value), (sensitivity.low, alarms.high))
    )
    st.markdown(
        f"Of {_PEOPLE:,} people, {ill:,.0f} have AF. **{ill * sensitivity.value:,.0f}** of them get an alarm, "
        f"and so do **{well * alarms.value:,.0f}** others. So **{share:.0%}** of the alarms are true; "
        f"given the size of the test, it could be as few as {worst:.0%}. "
        f"Another {well * abs(1 - cleared.value - alarms.value):,.0f} without AF "
        "get no verdict and are asked to record again, which is no alarm."
    )
    widgets.chart(teaching.ppv_by_prevalence(sensitivity, alarms, percent / 100), "PPV against prevalence")
    st.caption(
        f"{plain(sensitivity.label)}: {sensitivity}. {plain(alarms.label)}: {alarms}. A figure for recordings is "
        f"taken to hold for people. {plain(evaluation.protocol)}"
    )


def leakage() -> None:
    st.markdown(
        "A heart repeats itself. If some of a patient's beats are used for training and others for testing, the "
        "classifier can score by recognising the patient. Czabanski 2020 was tested that way. Here it is again with "
        "the same features and classifier, tested also on patients that it has never seen."
    )
    aggregated = st.toggle("Join beats into episodes first", value=True)
    table = packaged("czabanski2020").card.evaluation.tables[0]
    rows = [dict(zip(table.columns, row, strict=True)) for row in table.rows]
    chosen = {row["Tested on"]: row for row in rows if row["Aggregation"].startswith("vote" if aggregated else "none")}
    wrong = {
        who: {
            "AF missed": 100 - float(chosen[who]["Sensitivity"]),
            "False alarms": 100 - float(chosen[who]["Specificity"]),
        }
        for who in (SAME_PATIENTS, NEW_PATIENTS)
    }
    widgets.chart(teaching.mistakes(wrong), "Mistakes under the two ways of testing")
    same, new = (float(chosen[who]["F1"]) for who in (SAME_PATIENTS, NEW_PATIENTS))
    st.markdown(
        f"F1 falls from **{same:.1f}%** to **{new:.1f}%**. That sounds small, but the mistakes are "
        f"**{(100 - new) / (100 - same):.1f} times** as many. Every user is a new patient, so always ask whether "
        "the test was split by person."
    )
