"""Show progress, once work has taken long enough to need it."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from afib.common import progress

_PATIENCE_S = 0.5
_REFRESH_S = 0.15


@contextmanager
def shown(what: str) -> Iterator[None]:
    """Show a spinner during the work, and a bar for each loop in it that reports."""
    slot, due = st.empty(), time.monotonic() + _PATIENCE_S

    def report(step: str, done: int, total: int) -> None:
        nonlocal due
        if time.monotonic() >= due:
            slot.progress(done / total, f"{step}: {done:,} of {total:,}")
            due = time.monotonic() + _REFRESH_S

    with st.spinner(what, show_time=True), progress.reporting(report):
        try:
            yield
        finally:
            slot.empty()
