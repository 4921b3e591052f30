"""The whole recording at a glance, and any stretch of it at full resolution."""

import streamlit as st

from afib.analysis import THROUGHOUT, Analysis
from afib.export import tables
from afib.figures import rhythm, signals
from afib.figures import verdict as figures
from afib.lab.agreement import agreement
from afib.ui.notebook import review
from afib.ui.shared import findings, widgets
from afib.ui.shared.state import Notebook

_INTERVALS_VIEW_S = 120.0
_LEAD_IN_S = 4.0  # shown before an episode, so that its onset is in the picture


def whole(book: Notebook, analysis: Analysis) -> None:
    """Draw the score over time and the episodes. Picking either moves the close-up."""
    if len(analysis.judgement.timeline) > 1:
        plot = figures.timeline(analysis)

        def picked(chosen: widgets.Selection) -> None:
            if chosen.stretch and review.tool() == review.EXCLUDE:
                review.apply(book, analysis, chosen)
            elif chosen.start_s is not None:
                book.view_s = chosen.start_s

        widgets.selectable(plot, f"{analysis.judgement.scale.name} over time", f"overview.{book.revision}", picked)
    episodes = analysis.judgement.episodes
    if len(episodes) > 1 or (len(episodes) and (analysis.judgement.af_burden or 0) < THROUGHOUT):

        def chosen() -> None:
            if rows := st.session_state.episodes.selection.rows:
                book.view_s = episodes[rows[0], 0] - _LEAD_IN_S

        st.dataframe(
            tables.episodes_shown(analysis),
            hide_index=True,
            height=min(36 * len(episodes) + 38, 250),
            key="episodes",
            on_select=chosen,
            selection_mode="single-row",
            alt="Episodes of AF",
        )
        st.caption("Tick an episode, or drag across the plot, to see it close up.")
    findings.table(book, analysis)
    _agreement(analysis)


def _agreement(analysis: Analysis) -> None:
    if found := agreement(analysis):
        shares = (
            (found.beats_found, "of its beats were found"),
            (found.beats_right, "of ours are annotated"),
            (found.af_found, "of its AF time was found"),
            (found.af_right, "of ours is annotated as AF"),
            (found.time, "of the time has the same rhythm"),
        )
        parts = [f"**{share:.1%}** {what}" for share, what in shares if share is not None]
        st.markdown(f"Against the file's own annotations: {'; '.join(parts)}.")


def close_up(book: Notebook, analysis: Analysis) -> None:
    """Draw a stretch of the waveform with its beats, or of the intervals."""
    beats = analysis.measurement.beats
    if beats is None or analysis.recording.signal != "rr":
        view = widgets.view(book, analysis)
        plot = signals.strip(analysis, view)
    else:
        view = widgets.view(book, analysis, length_s=_INTERVALS_VIEW_S)
        plot = rhythm.tachogram(beats, view, analysis.judgement.episodes)
        signals.mark_findings(plot, analysis)
    review.show(book, analysis, plot, view)
