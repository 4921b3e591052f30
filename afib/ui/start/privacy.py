"""What the first screen says of where an upload goes, and how long it stays."""

import streamlit as st

from afib.phone.network import is_loopback
from afib.ui.phone import access
from afib.ui.shared.escaping import escape
from afib.ui.shared.retention import KEEP_MINUTES


def show_server_notice() -> None:
    """Where afib is served to others, say so before anything is uploaded."""
    if not access.is_served_to_others():
        return
    origin = st.context.headers.get("Origin") or ""
    is_remote = bool(origin) and not is_loopback(origin)
    server = f"the server {escape(origin.partition('//')[2])}" if is_remote else "the server that runs afib"
    notice = f"**Files that you upload go to {server}.** Upload a patient's recording only if your rules allow that."
    if is_remote and origin.startswith("http:"):
        notice += " The connection is not encrypted."
    st.info(notice, icon=":material/dns:")


def show_retention() -> None:
    st.caption(
        "Your upload, settings and edits are held in the memory of the computer that runs afib, until at most "
        f"{KEEP_MINUTES} minutes after you close this tab. A reload keeps them. They are not saved or sent on. "
        "Once a recording is open, **Forget my work** in the sidebar removes them. "
        "afib goes online only when you ask for a real recording."
    )
