"""Who may open a port for phones. This is on the first screen, so it loads nothing heavy."""

import os

import streamlit as st

from afib.phone.network import is_loopback

DISABLED_MESSAGE = (
    "Recording with a phone is off, because this afib is served to others. Whoever runs it can turn it on with "
    "`AFIB_PHONE=on`. Until then, record with an app and upload the file."
)
_PROXY_HEADERS = ("X-Forwarded-For", "X-Forwarded-Host", "X-Real-Ip", "Forwarded")


def is_allowed() -> bool:
    """By default, only someone at the computer itself may, and only while the notebook is served to no one else."""
    if switch := os.environ.get("AFIB_PHONE"):
        return switch.lower() in ("on", "1", "true", "yes")
    return not is_served_to_others()


def is_served_to_others() -> bool:
    """Whether afib listens on the network, or this visitor came through a proxy."""
    headers = st.context.headers
    addresses = [
        st.get_option("server.address") or "0.0.0.0",
        st.get_option("browser.serverAddress"),
        *(headers.get(name) or "localhost" for name in ("Host", "Origin")),
    ]
    return not all(map(is_loopback, addresses)) or any(headers.get(name) for name in _PROXY_HEADERS)
