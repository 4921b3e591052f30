"""The server's one store of work, and what it needs of Streamlit's sessions."""

import gc
import logging
import threading
import time
from functools import cache

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from afib.ui.shared.retention import KEEP_MINUTES, WorkStore, read_cap_bytes

_SWEEP_INTERVAL_S = 5
_store_lock = threading.Lock()


class StreamlitSessions:
    @property
    def resumable_s(self) -> float:
        """A little less than Streamlit's own limit. Past that it can neither close a session, nor frees it unasked."""
        return min(st.get_option("server.disconnectedSessionTTL") - 4 * _SWEEP_INTERVAL_S, KEEP_MINUTES * 60)

    def is_connected(self, session_id: str) -> bool:
        return runtime.get_instance().is_active_session(session_id)

    def close(self, session_id: str) -> None:
        """Close a session now or, if it is connected, as soon as it disconnects."""
        # This is what signing out does. Unlike `close_session`, it may be called from any thread.
        runtime.get_instance().clear_user_info_for_session(session_id)


def current_session_id() -> str:
    context = get_script_run_ctx()
    assert context is not None
    return context.session_id


def get_store() -> WorkStore:
    with _store_lock:
        return _start_store()


@cache
def _start_store() -> WorkStore:
    store = WorkStore(StreamlitSessions(), read_cap_bytes())
    threading.Thread(target=_sweep_forever, args=(store,), name="afib kept work", daemon=True).start()
    return store


def _sweep_forever(store: WorkStore) -> None:
    has_freed = False
    while True:
        time.sleep(_SWEEP_INTERVAL_S)
        try:
            if has_freed:
                # Streamlit frees a download only at its second look, and otherwise looks only after a visitor's rerun.
                runtime.get_instance().media_file_mgr.remove_orphaned_files()
                gc.collect()
            has_freed = store.sweep()
        except Exception:  # if this thread ended, all work would be kept for ever
            logging.getLogger(__name__).exception("Could not free the work of closed tabs.")
