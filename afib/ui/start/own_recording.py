"""The two ways to bring one's own recording: upload it, or record it with a phone."""

import streamlit as st

from afib.ui.phone import access
from afib.ui.shared import navigation, uploads
from afib.ui.shared.state import Notebook
from afib.ui.start import question

_FORMATS = (
    "CSV, Excel, zip or JSON from a sensor app; a PDF from Apple Watch, Kardia or Fitbit; Apple Health's export.zip; "
    "XML, DICOM, SCP, ISHNE, EDF, WFDB, BIOPAC, MATLAB or Parquet. Select the files of one recording together."
)
_APP_STEPS = """
1. Install **phyphox** or **Sensor Logger**. Turn on the accelerometer, and the gyroscope if you can,
   at 100 Hz or more.
2. Lie on your back and rest for a minute. Take off a thick case.
3. Start recording, and lay the phone flat on the breastbone, screen up, on skin or a thin shirt.
4. Keep still and silent for **one to three minutes**. Breathe normally, and keep the screen on.
5. Export as CSV or zip, and upload it here. The movement at the start and the end is left out for you.
"""


def show(notebook: Notebook) -> None:
    """Draw the two side by side. They are smaller while a recording or a question is open, to leave room for it."""
    is_compact = bool(notebook.recording or notebook.ambiguous_files)
    with st.container(key="ways_in_compact" if is_compact else "ways_in"):
        with st.container(key="way_upload", gap="xsmall"):
            st.subheader("Upload another recording" if notebook.recording else "Upload a recording", anchor=False)
            if not is_compact:
                st.caption("A phone's export, a watch's PDF, a hospital ECG or beat intervals.", help=_FORMATS)
            uploads.show_uploader(notebook)
        messages = st.container(key="upload_messages")
        with st.container(key="way_phone", gap="xsmall"):
            _show_phone(is_compact)
    with messages:
        question.show(notebook)


def _show_phone(is_compact: bool) -> None:
    st.subheader("Record with a phone", anchor=False)
    if access.is_allowed():
        if not is_compact:
            st.caption(
                "Scan a code, and lie still for a minute with the phone on your chest. No app is needed. "
                "This opens a port on your local network."
            )
        if st.button(
            "Record with a phone",
            icon=":material/qr_code:",
            width="stretch",
            help="This opens a port on your local network for the phone." if is_compact else None,
        ):
            st.session_state["phone.requested"] = True
            st.switch_page(navigation.script_path("phone"))
        app_label = "Or use an app, for a finer signal"
    else:
        st.caption("Record your chest's motion with a free sensor app, and upload the file.")
        app_label = "How to record with an app"
    st.popover(app_label, type="tertiary").markdown(_APP_STEPS)
