"""A class's board. It is projected, so it shows no verdict, and no count from which one could be told."""

import streamlit as st

from afib.errors import format_count
from afib.figures import board
from afib.figures.plot import ORANGE
from afib.phone.session import PhoneSession
from afib.ui.shared import widgets
from afib.ui.teaching import simulated

_TILE_WIDTH_PX = 285


@st.fragment(run_every=2)
def _rerun_on_change(session: PhoneSession, drawn_ids: list[int], was_open: bool) -> None:
    """Redraw the page only when the board has changed: a class's plots are too many to send every two seconds."""
    if list(map(id, session.shared_beats)) != drawn_ids or session.is_open != was_open:
        st.rerun()
    st.caption(f"{format_count(len(session.recordings), 'phone')} joined. Sharing is up to each student.")


def show(session: PhoneSession) -> None:
    shared_beats = session.shared_beats
    af_beats = simulated.analyze_scenario(rhythm="af", duration_s=session.duration_s).measurement.beats
    assert af_beats is not None
    st.subheader("The class's hearts", anchor=False)
    st.markdown("Each dot is the time between two beats: over the minute, and against the one before.")
    _rerun_on_change(session, list(map(id, shared_beats)), session.is_open)
    with st.container(horizontal=True):
        with st.container(border=True, width=_TILE_WIDTH_PX, gap=None):
            st.markdown(":orange[**AF, to compare**] :violet-badge[simulated]")
            widgets.show_chart(board.draw_tile(af_beats, ORANGE), "Intervals in simulated AF")
        # By heart rate, and not by who came first.
        for index, beats in enumerate(sorted(shared_beats, key=lambda beats: beats.heart_rate_bpm or 0)):
            with st.container(border=True, width=_TILE_WIDTH_PX, gap=None):
                st.markdown(f"**{beats.heart_rate_bpm:.0f}** beats a minute")
                widgets.show_chart(board.draw_tile(beats), "A student's intervals", f"board.{index}")
