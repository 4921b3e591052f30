"""The whole recording: its Holter summary, its average beat or flutter waves, and its agreement with its labels."""

import streamlit as st

from afib.analysis import Analysis
from afib.beats.heart_sounds import HEART_SOUND
from afib.common.time_format import format_timestamp
from afib.figures import average_beat, variability
from afib.figures.steps import draw
from afib.findings.finding import summarise_by_kind
from afib.lab.agreement import compare_with_annotations
from afib.ui.shared import jumps, widgets
from afib.ui.shared.state import Notebook
from afib.wording import key_figures
from afib.wording.heart_sounds import describe_heart_sounds

_MIN_FULL_BAND_RATE_HZ = 2 * HEART_SOUND.band_hz[1]


def show_holter_summary(notebook: Notebook, analysis: Analysis) -> None:
    """Draw the figures that a Holter report begins with."""
    if analysis.overview is None:
        return
    with st.container(horizontal=True, gap=None, key="key_figures"):
        for label, value, at_s in key_figures.list_key_figures(analysis.overview):
            with st.container(width="content", gap=None):
                st.metric(label, value, width="content")
                if at_s is not None:
                    jumps.show_button(notebook, analysis, at_s, f"course.{label}", label=format_timestamp(at_s))
    widgets.show_chart(
        variability.draw_rate_and_burden(analysis.overview).to_figure(), "Heart rate over time, and AF by the hour"
    )
    caption = "The lowest and highest rates are means over 30 s. Any early beats are counted only outside AF."
    if analysis.overview.beat_tallies:
        caption += " Any ventricular beats are counted, also during AF. A run is three or more beats in a row."
    if analysis.recording.edits.describe():
        caption += " These figures include the reader's marks."
    st.caption(caption)


def show_flutter_waves(analysis: Analysis) -> None:
    """Draw the waves behind the main finding of flutter, if there is one."""
    waves = analysis.measurement.steps.get("atrial_waves")
    for finding, _ in summarise_by_kind(analysis.statement.findings):
        if waves and finding.kind == "flutter":
            st.markdown("**The flutter waves.** The QRS complexes are taken out, so that the waves between them show.")
            for figure in draw(waves, analysis.recording, (finding.start_s, finding.end_s)):
                widgets.show_chart(figure, "The flutter waves, without the QRS complexes", "finding.waves")


def show_average_beat(notebook: Notebook, analysis: Analysis) -> None:
    search = analysis.heart_sound_search
    if search is None:
        return
    st.markdown(f"**The average beat.** {describe_heart_sounds(search)}")
    beats = analysis.measurement.steps["beats"]
    widgets.show_chart(
        average_beat.draw_average_beat(beats, analysis, notebook.analyze_simultaneous_ecg()),
        "The average beat and its two sounds",
    )
    caption = "The envelope is the strength of the fast vibrations (15 to 45 Hz), and each heart sound is a peak in it."
    if search.sounds:
        caption += " The time between them is shorter at a higher heart rate. It is not a clinical measurement."
    elif analysis.recording.fs < _MIN_FULL_BAND_RATE_HZ:
        caption += (
            f" At {analysis.recording.fs:.0f} samples a second, part of that band is lost. "
            "A sensor app that records 100 or more shows the sounds more often."
        )
    st.caption(caption)


def show_agreement_with_labels(analysis: Analysis) -> None:
    if scores := compare_with_annotations(analysis):
        shares = (
            (scores.beat_sensitivity, "of its beats were found"),
            (scores.beat_ppv, "of ours are annotated"),
            (scores.af_sensitivity, "of its AF time was found"),
            (scores.af_ppv, "of ours is annotated as AF"),
            (scores.same_rhythm_fraction, "of the time has the same rhythm"),
        )
        parts = [f"**{share:.1%}** {description}" for share, description in shares if share is not None]
        st.markdown(f"Against the file's own annotations: {'; '.join(parts)}.")
