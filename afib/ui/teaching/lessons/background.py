"""Lessons on why AF is looked for, and on what others have done."""

import pandas as pd
import streamlit as st

from afib.figures import rhythm, teaching
from afib.models.file import load_packaged
from afib.ui.shared import real_cases, verdict, widgets
from afib.ui.teaching import examples, simulated

_AF_PERCENT_BY_AGE = {50: 0.4, 60: 1.9, 70: 4.6, 80: 12.5, 90: 15.7}
_PAPERS = {
    "Hurnanen 2017": ("One accelerometer axis", "Tells AF from chest motion, by how well it repeats."),
    "Lahdenoja 2018": ("A phone's six axes", "Moves to a phone, with its gyroscope and 18 features an axis."),
    "Jafari Tadi 2019": ("A phone's six axes", "Cleans the signal first, and tests on a second group of patients."),
    "Mei 2018": ("A short ECG", "Adds the spectrum to the intervals, and tells AF from other odd rhythms too."),
    "Czabanski 2020": ("Hours of intervals", "Judges every beat, and joins the beats into episodes."),
}  # fmt: skip


def show_why_af_matters() -> None:
    st.markdown(
        "In AF the heart's upper chambers, the atria, quiver and do not pump. Blood that lingers there can clot, and "
        "a clot that reaches the brain is a **stroke**. AF makes one about five times as likely, and blood thinners "
        "prevent about two in three of them. Many people feel nothing, so it has to be looked for."
    )
    age = st.slider("Age of those who are tested", 50, 90, 70, 10, width=360)
    st.markdown(f"At {age}, about **1 in {100 / _AF_PERCENT_BY_AGE[age]:.0f}** has AF.")
    widgets.show_chart(teaching.draw_af_by_age(_AF_PERCENT_BY_AGE, age), "The share of people with AF, by age")
    st.markdown(
        "That is why screening is for older people. Europe's cardiologists advise a rhythm check at every health "
        "visit from 65. The US task force on prevention finds the benefit of screening unproven, as blood thinners "
        "also cause bleeding. A phone can only raise the question: **the diagnosis needs an ECG**."
    )
    st.caption(
        "Ages: men in Gothenburg, Mandalenakis et al. 2015; women get AF later. Stroke: Wolf et al. 1991, and Hart "
        "et al. 2007. Advice: ESC guidelines 2024, and USPSTF 2022."
    )


def show_papers() -> None:
    st.table(pd.DataFrame(_PAPERS, ["Reads", "What it adds"]).T)
    method_ids = ("hurnanen2017", "mcg-beats")
    hurnanen_alarms, default_alarms = (load_packaged(method).card.evaluation.false_alarms for method in method_ids)
    assert hurnanen_alarms is not None and default_alarms is not None
    st.markdown(
        f"Hurnanen's rule, refitted to patients, calls **{hurnanen_alarms.count} of {hurnanen_alarms.total}** "
        "recordings of phone users AF, though they are presumed healthy. It asks only how well the signal repeats. "
        "An old heart in sinus rhythm is almost a metronome; a young one speeds up with each breath. afib finds the "
        f"beats, and asks whether they follow a pattern. Of {default_alarms.total} such recordings from people it "
        f"was not tuned on, it calls {default_alarms.count} AF."
    )
    if examples.choose_real_recordings("real-phone"):
        hurnanen, default = (examples.analyze_case("real-phone", method) for method in method_ids)
        real_cases.show_origin("real-phone")
    else:
        depth = st.slider("Depth of breathing", 0, 4, 4, width=360)
        hurnanen, default = (
            simulated.analyze_scenario(method, breathing=depth, rate_bpm=56, seed=6) for method in method_ids
        )
    st.markdown(f"Hurnanen 2017 says {verdict.format_badge(hurnanen)} and afib says {verdict.format_badge(default)}")
    if beats := default.measurement.beats:
        widgets.show_chart(
            rhythm.draw_tachogram(beats, default.recording.span_s, height=230).to_figure(), "Its intervals"
        )
