"""Lessons on the signal and the rhythm. Every picture comes from the real pipeline."""

from typing import Any

import numpy as np
import streamlit as st

from afib.analysis import Analysis
from afib.figures import average_beat, rhythm, steps, teaching
from afib.recording import Signal
from afib.simulate.scenario import Scenario
from afib.ui.shared import real, verdict, viewer, widgets
from afib.ui.shared.escaping import escape
from afib.ui.teaching import examples, simulated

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


def sensors() -> None:
    st.markdown(
        "The ECG records the electrical order to contract. A moment later the muscle moves, and the whole chest "
        "shakes by a hundredth of gravity. A phone's accelerometer records that shaking as the "
        "**seismocardiogram** (SCG), and its gyroscope records the twist as the **gyrocardiogram** (GCG)."
    )
    rate = st.slider("Heart rate (bpm)", 45, 130, 62, width=360)
    shared = {"rate_bpm": rate, "fs": 400, "duration_s": 10, "noise": 0.3, "breathing": 0.3, "seed": 1}
    ecg, motion = (simulated.recording(Scenario.parse({"signal": signal, **shared})) for signal in ("ecg", "mcg"))
    widgets.chart(teaching.valve_events(ecg, motion), "ECG, SCG and GCG of two beats, with the valve events")
    st.markdown(
        "**MC** the mitral valve closes · **AO** the aortic valve opens, and blood is pushed out (shaded) · "
        "**AC** it closes · **MO** the mitral valve opens, and the heart refills.\n\n"
        "So each beat gives two bursts. Raise the rate: the rest between beats shrinks much faster than the beat, "
        "until the second burst is easy to mistake for another heartbeat."
    )


def heartbeat() -> None:
    st.markdown(
        "Follow one beat. The **P wave** is the atria's signal, and the tall **QRS** spike orders the ventricles to "
        "contract. The chest answers a moment later with the **first sound**, as valves move and blood is pushed out. "
        "The **T wave** is the muscle's recovery, and as it ends, the outflow valves shut: the **second sound**."
    )
    with st.container(horizontal=True, gap="large", vertical_alignment="bottom"):
        title = st.segmented_control("Rhythm", list(_HEARTS), default="Sinus rhythm", required=True)
        is_real = examples.chosen(*(case for _, case in _HEARTS.values()))
    chest, ecg = (_heart(title, signal, is_real=is_real) for signal in ("mcg", "ecg"))
    widgets.chart(average_beat.average_beat(chest.measurement.steps["beats"], chest, ecg), "The average beat")
    st.markdown(
        "This is the average of all the beats. Choose AF: the P wave goes, and the two sounds stay. The chest cannot "
        "show the P wave, so a phone must tell AF by the timing of many beats."
    )
    real.about(_HEARTS[title][1] if is_real else None, look=False)


def _heart(title: str, signal: Signal, rate_bpm: int = 75, *, is_real: bool) -> Analysis:
    name, case = _HEARTS[title]
    if is_real:
        return examples.analysis(case, signal=signal)
    return simulated.analysis(signal=signal, rhythm=name, rate_bpm=rate_bpm, fs=250, seed=2)


def rhythms() -> None:
    st.markdown(
        "In **sinus rhythm** one pacemaker sets the pace. In **AF** the atria quiver hundreds of times a minute, and "
        "impulses get through to the ventricles at random. The rate can be the same; the order is what is lost."
    )
    with st.container(horizontal=True, gap="large", vertical_alignment="bottom"):
        shown = st.segmented_control("Signal", ["ECG", "Chest motion"], default="ECG", required=True)
        is_real = examples.chosen(*(case for _, case in _HEARTS.values()))
        rate = 75 if is_real else st.slider("Heart rate (bpm)", 50, 140, 75, width=300)
    hearts = {title: _heart(title, "ecg" if shown == "ECG" else "mcg", rate, is_real=is_real) for title in _HEARTS}
    for title, found in hearts.items():
        st.markdown(f"**{title}** · afib says {verdict.badge(found)}")
        simulated.close_up(found, title, length_s=5)
    st.markdown(
        "The small bump before each spike is the P wave. In AF it is gone, and the baseline quivers."
        if shown == "ECG"
        else "In AF the beats differ in strength too, as a longer wait fills the heart more."
    )
    st.markdown("Below, each interval is drawn against the one before: a small cluster, or a wide cloud.")
    for column, (title, found) in zip(st.columns(2, border=True), hearts.items(), strict=True):
        with column:
            st.markdown(f"**{title}**")
            if found.measurement.beats is not None:
                widgets.chart(rhythm.poincare_plot(found.measurement.beats).figure(), f"Poincaré plot of {title}")
            viewer.listen(found, (5, 15), f"{title}.listen")
            real.about(_HEARTS[title][1] if is_real else None, look=False)


def periodicity() -> None:
    st.markdown(
        "A signal that repeats is a sum of a few pure tones, so its spectrum has sharp peaks and its **spectral "
        "entropy** is low. It also matches itself when shifted by one beat, so its **autocorrelation** has a tall "
        "peak there. Neither needs a single beat to be found. Move the slider from a metronome to AF."
    )
    scatter = st.select_slider("Scatter of the intervals (%)", [0, 5, 10, 22], width=360)
    found = simulated.analysis("hurnanen2017", rhythm="af", irregularity=scatter / 22, duration_s=120, seed=2)
    assert found.measurement.features is not None
    peak, picture = teaching.self_match(found.measurement.steps["filter"])
    with st.container(horizontal=True, gap="large", vertical_alignment="center"):
        st.metric("Spectral entropy", f"{np.median(found.measurement.features.values[:, 0]):.1f} nats", width="content")
        st.metric("Correlation one beat later", f"{peak:.2f}", width="content")
        st.markdown(f"Hurnanen 2017 says {verdict.badge(found)}")
    left, right = st.columns(2)
    with left:
        widgets.chart(steps.draw(found.measurement.steps["entropy"], found.recording, (0, 10))[0], "Spectrum")
    with right:
        widgets.chart(picture, "Autocorrelation")


def pitfalls() -> None:
    st.markdown("AF is irregular, but not all that is irregular is AF. None of these people is thought to have it.")
    with st.container(horizontal=True, gap="large", vertical_alignment="center"):
        chosen = st.segmented_control(
            "Pitfall", list(_PITFALLS), default="Premature beats", required=True, label_visibility="collapsed"
        )
        scenario, case, lesson = _PITFALLS[chosen]
        is_real = bool(case) and examples.chosen(case)
    st.markdown(lesson)
    if is_real:
        ours, published = examples.analysis(case), examples.analysis(case, "hurnanen2017", quality_guard=False)
    else:
        ours = simulated.analysis(None, None, **scenario)
        published = simulated.analysis("hurnanen2017", {"quality_guard": False}, **scenario)
    simulated.pictures(ours, "pitfall", start_s=_telling_s(ours, chosen), blind=chosen == "A poor signal")
    titles = ("Measuring periodicity (Hurnanen 2017, as published)", "Finding and checking beats first (afib)")
    for column, title, found in zip(st.columns(2, border=True), titles, (published, ours), strict=True):
        column.markdown(f"**{title}**\n\n{verdict.badge(found)} {escape(found.statement.summary)}")
    real.about(case if is_real else None, look=False)


def _telling_s(found: Analysis, pitfall: str) -> float:
    """Start the strip just before what the lesson speaks of: the strongest movement, or the longest pause."""
    at_s, beats = 7.0, found.measurement.beats
    if pitfall == "Movement":
        moving = found.measurement.steps["artefacts"]
        at_s = np.nanargmax(moving.envelope) / moving.fs
    elif pitfall == "Premature beats" and beats is not None:
        at_s = beats.times_s[np.nanargmax(np.diff(beats.rr_ms))]
    return max(float(np.floor(at_s)) - 2, 0)
