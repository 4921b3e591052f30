"""Record with a phone's browser: alone, or as a class."""

import streamlit as st

from afib.phone.session import PhoneSession
from afib.ui.phone import access, class_board, live, qr_code
from afib.ui.shared import page

notebook, heading = page.begin_with_heading_row("Record with a phone")
if not access.is_allowed():
    st.info(access.DISABLED_MESSAGE, icon=":material/info:")
    st.stop()
session = qr_code.current_session()
if st.session_state.pop("phone.requested", False) and not (session and session.is_in_use):
    qr_code.open_session(for_class=False)
    session = qr_code.current_session()
qr_code.show_error()


def show_open_code(session: PhoneSession) -> None:
    left, right = st.columns([2, 3] if session.for_class else [1, 2], gap="large")
    with left:
        qr_code.show(session)
    with right:
        qr_code.show_address_choice(session)
        if session.for_class:
            qr_code.show_instructions()
            st.markdown("Each student sees their own result, on their own phone only.")
        else:
            live.follow_phone(notebook, session)


def offer_new_code() -> None:
    if session:
        st.info("The code is closed, and phones can no longer use it.", icon=":material/timer_off:")
    st.markdown(
        "Scan a code, lie down with the phone on your chest for a minute, and read the verdict. There is no app to "
        "install. While a code is open, afib opens a port on the local network for the phone."
    )
    with st.container(horizontal=True):
        st.button("A code for me", type="primary", on_click=qr_code.open_session, kwargs={"for_class": False})
        st.button("A code for a class", on_click=qr_code.open_session, kwargs={"for_class": True})


is_board_alone = session is not None and session.for_class and heading.toggle("Show only the board")
if not is_board_alone:
    if session and session.is_in_use:
        show_open_code(session)
    else:
        offer_new_code()
if session and session.for_class:
    class_board.show(session)
