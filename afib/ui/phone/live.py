"""Follow one phone: its trace as it comes, and then its recording in the notebook."""

import streamlit as st

from afib.figures.live import live_trace
from afib.phone import samples
from afib.phone.room import Room
from afib.ui.phone import code
from afib.ui.shared import navigation, widgets
from afib.ui.shared.state import Notebook


@st.fragment(run_every=0.7)
def follow(book: Notebook, room: Room) -> None:
    if room.result:
        code.forget()
        opened = book.open({samples.FILE_NAME: samples.to_csv(room.result.rows())})
        st.switch_page(navigation.script("result" if opened else "recording"))
    if not room.is_open:
        st.rerun()
    if not room.takes:
        code.steps()
    elif len(rows := room.takes[0].rows()) < 2:
        st.subheader("The phone is connected", anchor=False)
        st.markdown("Lay it on your breastbone, screen up, and let go.")
    else:
        st.subheader("Recording: keep still", anchor=False)
        st.progress(min(rows[-1, 0] / room.seconds, 1.0), f"{rows[-1, 0]:.0f} of {room.seconds} s have arrived.")
        widgets.chart(live_trace(rows[:, 0], rows[:, 4:].T), "The chest's motion, live")
        st.caption("Each heartbeat shakes the chest twice. The verdict follows when the minute is up.")
