"""A class's board. It is projected, so it shows no verdict, and no count from which one could be told."""

import streamlit as st

from afib.errors import counted
from afib.figures import board
from afib.figures.plot import ORANGE
from afib.phone.room import Room
from afib.ui.shared import widgets
from afib.ui.teaching import simulated

_TILE_PX = 285


@st.fragment(run_every=2)
def _watch(room: Room, drawn: list[int], was_open: bool) -> None:
    """Redraw the page only when the board has changed: a class's plots are too many to send every two seconds."""
    if list(map(id, room.shared)) != drawn or room.is_open != was_open:
        st.rerun()
    st.caption(f"{counted(len(room.takes), 'phone')} joined. Sharing is up to each student.")


def show(room: Room) -> None:
    shared, example = room.shared, simulated.analysis(rhythm="af", duration_s=room.seconds).measurement.beats
    assert example is not None
    st.subheader("The class's hearts", anchor=False)
    st.markdown("Each dot is the time between two beats: over the minute, and against the one before.")
    _watch(room, list(map(id, shared)), room.is_open)
    with st.container(horizontal=True):
        with st.container(border=True, width=_TILE_PX, gap=None):
            st.markdown(":orange[**AF, to compare**] :violet-badge[simulated]")
            widgets.chart(board.tile(example, ORANGE), "Intervals in simulated AF")
        # By heart rate, and not by who came first.
        for index, beats in enumerate(sorted(shared, key=lambda beats: beats.heart_rate_bpm or 0)):
            with st.container(border=True, width=_TILE_PX, gap=None):
                st.markdown(f"**{beats.heart_rate_bpm:.0f}** beats a minute")
                widgets.chart(board.tile(beats), "A student's intervals", f"board.{index}")
