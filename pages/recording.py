"""Open a recording, and see what was read from it."""

import streamlit as st

from afib.ui.phone import access
from afib.ui.shared import navigation, page, real_cases, uploads

notebook = page.begin(
    "Is this atrial fibrillation?",
    "A phone lying on the chest feels every heartbeat. **afib** reads that motion, an ECG or beat intervals, "
    "gives a verdict, and shows every step on the way to it.",
)
uploads.show_uploader(notebook)
if access.is_allowed():
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button("Record with a phone", type="primary", icon=":material/qr_code:"):
            st.session_state["phone.requested"] = True
            st.switch_page(navigation.script_path("phone"))
        st.caption("No app needed. This opens a port on your local network for the phone.")
uploads.show_sample_buttons(notebook)

if notebook.recording is not None:
    from afib.ui.notebook import recording_details

    with st.container(border=True):
        recording_details.show(notebook)
    page.link_to_next("preprocessing")

real_cases.show_gallery(notebook)
with st.expander("Record with an app, for a finer signal", icon=":material/smartphone:"):
    st.markdown(
        """
1. Install **phyphox** or **Sensor Logger**. Turn on the accelerometer, and the gyroscope if you can,
   at 100 Hz or more.
2. Lie on your back and rest for a minute. Take off a thick case.
3. Start recording, and lay the phone flat on the breastbone, screen up, on skin or a thin shirt.
4. Keep still and silent for **one to three minutes**. Breathe normally, and keep the screen on.
5. Export as CSV or zip, and upload it here. The movement at the start and the end is left out for you.
"""
    )
st.caption(
    "Uploads are held in the memory of the computer that runs afib. They are not saved or sent on. "
    "afib goes online only when you ask for a real recording."
)
