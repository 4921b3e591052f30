"""Lessons on the signal and the rhythm. Every picture comes from the real pipeline, on simulated recordings."""

from typing import Any

import numpy as np
import streamlit as st

from afib.figures import rhythm, steps, teaching
from afib.simulate.scenario import Scenario
from afib.ui.shared import verdict, widgets
from afib.ui.shared.escaping import escape
from afib.ui.teaching import simulated

_PITFALLS: dict[str, tuple[dict[str, Any], str]] = {
    "Premature beats": (
        {"rhythm": "premature", "irregularity": 2, "seed": 5},
        "Early beats make the pulse irregular, but in a pattern: short, long, and back to steady.",
    ),
    "Deep breathing": (
        {"breathing": 4, "rate_bpm": 56, "seed": 6},
        "A healthy heart speeds up on each breath in, most of all in the young. The intervals swing, but smoothly.",
    ),
    "Movement": (
        {"motion": 12, "noise": 6, "seed": 7},
        "A cough or a shift of the arm is many times stronger than a heartbeat, and has no rhythm at all.",
    ),
    "A poor signal": (
        {"noise": 30, "seed": 8},
        "Noise never repeats, so any measure of periodicity calls it AF. The only honest answer is no answer.",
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


def rhythms() -> None:
    st.markdown(
        "In **sinus rhythm** one pacemaker sets the pace. In **AF** the atria quiver hundreds of times a minute, and "
        "impulses get through to the ventricles at random. The rate can be the same; the order is what is lost."
    )
    with st.container(horizontal=True, gap="large"):
        rate = st.slider("Heart rate (bpm)", 50, 140, 75, width=360)
        signal = st.segmented_control("Signal", ["Chest motion", "ECG"], default="Chest motion", required=True)
    sensor = {"signal": "ecg", "fs": 250} if signal == "ECG" else {"signal": "mcg", "fs": 100}
    for column, name, title in zip(st.columns(2, border=True), ("sinus", "af"), ("Sinus rhythm", "AF"), strict=True):
        found = simulated.analysis(None, None, rhythm=name, rate_bpm=rate, seed=2, **sensor)
        with column:
            st.markdown(f"**{title}** · afib says {verdict.badge(found)}")
            simulated.pictures(found, name, length_s=6, blind=True)
            if found.measurement.beats is not None:
                widgets.chart(rhythm.poincare_plot(found.measurement.beats).figure(), f"Poincaré plot of {title}")
    st.markdown(
        "In AF the beats differ in strength too, as a longer wait fills the heart more. In the ECG, the P wave is gone."
    )


def periodicity() -> None:
    st.markdown(
        "A signal that repeats is a sum of a few pure tones, so its spectrum has sharp peaks and its **spectral "
        "entropy** is low. It also matches itself when shifted by one beat, so its **autocorrelation** peaks at the "
        "same lag every time. Neither needs a single beat to be found. Move the slider from a metronome to AF."
    )
    scatter = st.slider("Scatter of the intervals (%)", 0, 30, 0, 2, width=360)
    found = simulated.analysis("hurnanen2017", rhythm="af", irregularity=scatter / 22, duration_s=40, seed=1)
    if found.measurement.features is None:
        st.info(escape(found.measurement.problem))
        return
    entropy, log_hrv = np.median(found.measurement.features.values, axis=0)
    with st.container(horizontal=True, gap="large", vertical_alignment="center"):
        st.metric("Spectral entropy", f"{entropy:.1f} nats", width="content")
        st.metric("Change of lag", f"{np.expm1(log_hrv):.0f} ms", width="content")
        st.markdown(f"Hurnanen 2017 says {verdict.badge(found)}")
    for column, step, alt in zip(st.columns(2), ("entropy", "cycles"), ("Spectrum", "Autocorrelation"), strict=True):
        with column:
            widgets.chart(steps.draw(found.measurement.steps[step], found.recording, (0, 10))[0], alt)


def pitfalls() -> None:
    st.markdown("AF is irregular, but not all that is irregular is AF. None of these simulated people has it.")
    chosen = st.segmented_control(
        "Pitfall", list(_PITFALLS), default="Premature beats", required=True, label_visibility="collapsed"
    )
    scenario, lesson = _PITFALLS[chosen]
    st.markdown(lesson)
    ours = simulated.analysis(None, None, **scenario)
    published = simulated.analysis("hurnanen2017", {"quality_guard": False}, **scenario)
    simulated.pictures(ours, "pitfall", blind=True)
    titles = ("Measuring periodicity (Hurnanen 2017, as published)", "Finding and checking beats first (afib)")
    for column, title, found in zip(st.columns(2, border=True), titles, (published, ours), strict=True):
        column.markdown(f"**{title}**\n\n{verdict.badge(found)} {escape(found.statement.summary)}")
