"""Lessons on the signal and the rhythm. Every picture comes from the real pipeline."""

from typing import Any

import numpy as np
import streamlit as st

from afib.analysis import Analysis
from afib.figures import average_beat, rhythm, steps, teaching
from afib.recording import Signal
from afib.simulate.scenario import Scenario
from afib.ui.shared import real_cases, verdict, widgets
from afib.ui.shared.escaping import escape
from afib.ui.teaching import examples, listen, simulated

# The simulator's rhythm and the real case, by title.
_HEARTS = {"Sinus rhythm": ("sinus", "real-sinus"), "AF": ("af", "real-af")}
# A scenario, a real case if there is one, and the lesson.
_PITFALLS: dict[str, tuple[dict[str, Any], str, str]] = {
    "Premature beats": (
        {"rhythm": "premature", "irregularity": 2, "seed": 5},
        "real-premature",
        "An early beat gives one short interval. A pause may follow it, or may not. Either way the pulse "
        "then returns to its steady line, which AF never does.",
    ),
    "Deep breathing": (
        {"breathing": 4, "rate_bpm": 56, "seed": 6},
        "real-phone",
        "A healthy heart speeds up on each breath in, most of all in the young. The intervals swing, but smoothly.",
    ),
    "Movement": (
        {"motion": 4, "noise": 1.5, "seed": 7},
        "",
        "A cough or a shift of the arm is many times stronger than a heartbeat, and has no rhythm at all. "
        "It must be left out, and the rest can still be judged.",
    ),
    "A poor signal": (
        {"noise": 30, "seed": 8},
        "real-poor-phone",
        "Noise never repeats, and beats found in it fall anywhere, so it looks like AF. "
        "The only honest answer is no answer.",
    ),
}


def show_sensors() -> None:
    st.markdown(
        "The ECG records the electrical order to contract. A moment later the muscle moves, and the whole chest "
        "shakes by a hundredth of gravity. A phone's accelerometer records that shaking as the "
        "**seismocardiogram** (SCG), and its gyroscope records the twist as the **gyrocardiogram** (GCG)."
    )
    rate_bpm = st.slider("Heart rate (bpm)", 45, 130, 62, width=360)
    scenario = {"rate_bpm": rate_bpm, "fs": 400, "duration_s": 10, "noise": 0.3, "breathing": 0.3, "seed": 1}
    ecg, motion = (
        simulated.simulate_cached(Scenario.parse({"signal": signal, **scenario})) for signal in ("ecg", "mcg")
    )
    widgets.show_chart(teaching.draw_valve_events(ecg, motion), "ECG, SCG and GCG of two beats, with the valve events")
    st.markdown(
        "**MC** the mitral valve closes · **AO** the aortic valve opens, and blood is pushed out (shaded) · "
        "**AC** it closes · **MO** the mitral valve opens, and the heart refills.\n\n"
        "So each beat gives two bursts. Raise the rate: the rest between beats shrinks much faster than the beat, "
        "until the second burst is easy to mistake for another heartbeat."
    )


def show_heartbeat() -> None:
    st.markdown(
        "Follow one beat. The **P wave** is the atria's signal, and the tall **QRS** spike orders the ventricles to "
        "contract. The chest answers a moment later with the **first sound**, as valves move and blood is pushed out. "
        "The **T wave** is the muscle's recovery, and as it ends, the outflow valves shut: the **second sound**."
    )
    with st.container(horizontal=True, gap="large", vertical_alignment="bottom"):
        title = st.segmented_control("Rhythm", list(_HEARTS), default="Sinus rhythm", required=True)
        is_real = examples.choose_real_recordings(*(case for _, case in _HEARTS.values()))
    chest, ecg = (_analyze_heart(title, signal, is_real=is_real) for signal in ("mcg", "ecg"))
    widgets.show_chart(average_beat.draw_average_beat(chest.measurement.steps["beats"], chest, ecg), "The average beat")
    st.markdown(
        "This is the average of all the beats. Choose AF: the P wave goes, and the two sounds stay. The chest cannot "
        "show the P wave, so a phone must tell AF by the timing of many beats."
    )
    real_cases.show_origin(_HEARTS[title][1] if is_real else None, with_description=False)


def _analyze_heart(title: str, signal: Signal, rate_bpm: int = 75, *, is_real: bool) -> Analysis:
    rhythm_id, case = _HEARTS[title]
    if is_real:
        return examples.analyze_case(case, signal=signal)
    return simulated.analyze_scenario(signal=signal, rhythm=rhythm_id, rate_bpm=rate_bpm, fs=250, seed=2)


def show_rhythms() -> None:
    st.markdown(
        "In **sinus rhythm** one pacemaker sets the pace. In **AF** the atria quiver hundreds of times a minute, and "
        "impulses get through to the ventricles at random. The rate can be the same; the order is what is lost."
    )
    with st.container(horizontal=True, gap="large", vertical_alignment="bottom"):
        signal_name = st.segmented_control("Signal", ["ECG", "Chest motion"], default="ECG", required=True)
        is_real = examples.choose_real_recordings(*(case for _, case in _HEARTS.values()))
        rate_bpm = 75 if is_real else st.slider("Heart rate (bpm)", 50, 140, 75, width=300)
    analyses = {
        title: _analyze_heart(title, "ecg" if signal_name == "ECG" else "mcg", rate_bpm, is_real=is_real)
        for title in _HEARTS
    }
    for title, analysis in analyses.items():
        st.markdown(f"**{title}** · afib says {verdict.format_badge(analysis)}")
        simulated.show_close_up(analysis, title, length_s=5)
    st.markdown(
        "The small bump before each spike is the P wave. In AF it is gone, and the baseline quivers."
        if signal_name == "ECG"
        else "In AF the beats differ in strength too, as a longer wait fills the heart more."
    )
    st.markdown("Below, each interval is drawn against the one before: a small cluster, or a wide cloud.")
    for column, (title, analysis) in zip(st.columns(2, border=True), analyses.items(), strict=True):
        with column:
            st.markdown(f"**{title}**")
            if analysis.measurement.beats is not None:
                widgets.show_chart(
                    rhythm.draw_poincare_plot(analysis.measurement.beats).to_figure(), f"Poincaré plot of {title}"
                )
            listen.show_button(analysis, (5, 15), f"{title}.listen")
            real_cases.show_origin(_HEARTS[title][1] if is_real else None, with_description=False)


def show_periodicity() -> None:
    st.markdown(
        "A signal that repeats is a sum of a few pure tones, so its spectrum has sharp peaks and its **spectral "
        "entropy** is low. It also matches itself when shifted by one beat, so its **autocorrelation** has a tall "
        "peak there. Neither needs a single beat to be found. Move the slider from a metronome to AF."
    )
    scatter_percent = st.select_slider("Scatter of the intervals (%)", [0, 5, 10, 22], width=360)
    analysis = simulated.analyze_scenario(
        "hurnanen2017", rhythm="af", irregularity=scatter_percent / 22, duration_s=120, seed=2
    )
    assert analysis.measurement.features is not None
    peak_correlation, autocorrelation_figure = teaching.draw_autocorrelation(analysis.measurement.steps["filter"])
    with st.container(horizontal=True, gap="large", vertical_alignment="center"):
        st.metric(
            "Spectral entropy", f"{np.median(analysis.measurement.features.values[:, 0]):.1f} nats", width="content"
        )
        st.metric("Correlation one beat later", f"{peak_correlation:.2f}", width="content")
        st.markdown(f"Hurnanen 2017 says {verdict.format_badge(analysis)}")
    left, right = st.columns(2)
    with left:
        widgets.show_chart(
            steps.draw(analysis.measurement.steps["entropy"], analysis.recording, (0, 10))[0], "Spectrum"
        )
    with right:
        widgets.show_chart(autocorrelation_figure, "Autocorrelation")


def show_pitfalls() -> None:
    st.markdown("AF is irregular, but not all that is irregular is AF. None of these people is thought to have it.")
    with st.container(horizontal=True, gap="large", vertical_alignment="center"):
        pitfall = st.segmented_control(
            "Pitfall", list(_PITFALLS), default="Premature beats", required=True, label_visibility="collapsed"
        )
        scenario, case, lesson = _PITFALLS[pitfall]
        is_real = bool(case) and examples.choose_real_recordings(case)
    st.markdown(lesson)
    if is_real:
        default = examples.analyze_case(case)
        published = examples.analyze_case(case, "hurnanen2017", quality_guard=False)
    else:
        default = simulated.analyze_scenario(None, None, **scenario)
        published = simulated.analyze_scenario("hurnanen2017", {"quality_guard": False}, **scenario)
    simulated.show_strip_and_tachogram(
        default, "pitfall", start_s=_find_strip_start_s(default, pitfall), hide_verdict=pitfall == "A poor signal"
    )
    titles = ("Measuring periodicity (Hurnanen 2017, as published)", "Finding and checking beats first (afib)")
    for column, title, analysis in zip(st.columns(2, border=True), titles, (published, default), strict=True):
        column.markdown(f"**{title}**\n\n{verdict.format_badge(analysis)} {escape(analysis.statement.summary)}")
    real_cases.show_origin(case if is_real else None, with_description=False)


def _find_strip_start_s(analysis: Analysis, pitfall: str) -> float:
    """Start the strip just before what the lesson speaks of: the strongest movement, or the longest pause."""
    event_s, beats = 7.0, analysis.measurement.beats
    if pitfall == "Movement":
        artefacts = analysis.measurement.steps["artefacts"]
        event_s = np.nanargmax(artefacts.envelope) / artefacts.fs
    elif pitfall == "Premature beats" and beats is not None:
        event_s = beats.times_s[np.nanargmax(np.diff(beats.rr_ms))]
    return max(float(np.floor(event_s)) - 2, 0)
