"""Record with a phone's browser: alone, or as a class."""

import streamlit as st

from afib.ui.phone import access, board, code, live
from afib.ui.shared import page

book = page.begin("Record with a phone")
if not access.allowed():
    st.info(access.OFF, icon=":material/info:")
    st.stop()
room = code.current()
if st.session_state.pop("phone.wanted", False) and not (room and room.in_use):
    code.open_new(for_class=False)
    room = code.current()
code.error()

if room and room.in_use:
    left, right = st.columns([2, 3] if room.for_class else [1, 2], gap="large")
    with left:
        code.show(room)
    with right:
        if room.for_class:
            code.steps()
            st.markdown("Each student sees their own result, on their own phone only.")
        else:
            live.follow(book, room)
else:
    if room:
        st.info("The code is closed, and phones can no longer use it.", icon=":material/timer_off:")
    st.markdown(
        "Scan a code, lie down with the phone on your chest for a minute, and read the verdict. There is no app to "
        "install. While a code is open, afib opens a port on the local network for the phone."
    )
    with st.container(horizontal=True):
        st.button("A code for me", type="primary", on_click=code.open_new, kwargs={"for_class": False})
        st.button("A code for a class", on_click=code.open_new, kwargs={"for_class": True})
if room and room.for_class:
    board.show(room)
