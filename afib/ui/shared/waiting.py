"""Show progress, once work has taken long enough to need it."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from afib.common import progress

_DELAY_S = 0.5
_REFRESH_INTERVAL_S = 0.15


@contextmanager
def show_progress(label: str) -> Iterator[None]:
    """Show a spinner during the work, and a bar for each loop in it that reports."""
    placeholder, next_update_s = st.empty(), time.monotonic() + _DELAY_S

    def report(step: str, done: int, total: int) -> None:
        nonlocal next_update_s
        if time.monotonic() >= next_update_s:
            placeholder.progress(done / total, f"{step}: {done:,} of {total:,}")
            next_update_s = time.monotonic() + _REFRESH_INTERVAL_S

    with st.spinner(label, show_time=True), progress.reporting(report):
        try:
            yield
        finally:
            placeholder.empty()
