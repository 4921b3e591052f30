"""Follow one phone: its trace as it comes, and then its recording in the notebook."""

import streamlit as st

from afib.figures.live import draw_live_trace
from afib.phone import samples
from afib.phone.session import PhoneSession
from afib.ui.phone import qr_code
from afib.ui.shared import navigation, widgets
from afib.ui.shared.state import Notebook


@st.fragment(run_every=0.7)
def follow_phone(notebook: Notebook, session: PhoneSession) -> None:
    if session.judged_recording:
        qr_code.forget_session()
        is_opened = notebook.open({samples.FILE_NAME: samples.to_csv(session.judged_recording.rows())})
        st.switch_page(navigation.script_path("result" if is_opened else "recording"))
    if not session.is_open:
        st.rerun()
    if not session.recordings:
        qr_code.show_instructions()
        return
    if session.awaits_retry:
        st.subheader("The recording is unreadable", anchor=False)
        st.markdown("The phone says why. Tap **Record again** there, or **Use this recording anyway** to open it here.")
        return
    rows = session.recordings[0].rows()
    times_s, gyroscope = rows[:, 0], rows[:, 4:].T
    if len(rows) < 2:
        st.subheader("The phone is connected", anchor=False)
        st.markdown("Lay it on your breastbone, screen up, and let go.")
    else:
        st.subheader("Recording: keep still", anchor=False)
        st.progress(
            min(times_s[-1] / session.duration_s, 1.0), f"{times_s[-1]:.0f} of {session.duration_s} s have arrived."
        )
        widgets.show_chart(draw_live_trace(times_s, gyroscope), "The chest's motion, live")
        st.caption("Each heartbeat shakes the chest twice. The verdict follows when the minute is up.")
