"""The server's one store of work, and what it needs of Streamlit's sessions."""

import gc
import logging
import threading
import time
from functools import cache
from weakref import WeakValueDictionary

import streamlit as st
from streamlit import runtime
from streamlit.runtime.app_session import AppSession
from streamlit.runtime.fragment import FragmentStorage
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.state import SessionState

from afib.ui.shared.retention import KEEP_MINUTES, WorkStore, read_cap_bytes

_SWEEP_INTERVAL_S = 5
_store_lock = threading.Lock()
_app_sessions: WeakValueDictionary[str, AppSession] = WeakValueDictionary()  # both by the session's id
_fragment_storages: WeakValueDictionary[str, FragmentStorage] = WeakValueDictionary()


class StreamlitSessions:
    @property
    def resumable_s(self) -> float:
        """A little less than Streamlit's own limit. Past that it can neither close a session, nor frees it unasked."""
        return min(st.get_option("server.disconnectedSessionTTL") - 4 * _SWEEP_INTERVAL_S, KEEP_MINUTES * 60)

    def is_connected(self, session_id: str) -> bool:
        return runtime.get_instance().is_active_session(session_id)

    def close(self, session_id: str) -> None:
        end_on_disconnection(session_id)
        # Streamlit holds on to the last session that it served, and through that session's callbacks to its analyses.
        if session := _app_sessions.pop(session_id, None):
            SessionState.__init__(session.session_state)  # `clear` would leave the callbacks
        if fragments := _fragment_storages.pop(session_id, None):
            fragments.clear()


def end_on_disconnection(session_id: str) -> None:
    """Free a session's uploads and downloads as soon as it is not connected, and let nobody resume it."""
    # This is what signing out does. Unlike `close_session`, it may be called from any thread.
    runtime.get_instance().clear_user_info_for_session(session_id)


def track_current_session() -> str:
    """Return the id of the running script's session, and note what `StreamlitSessions.close` must empty."""
    context = get_script_run_ctx()
    assert context is not None
    if session := runtime.get_instance().get_app_session(context.session_id):
        _app_sessions[context.session_id] = session
    _fragment_storages[context.session_id] = context.fragment_storage
    return context.session_id


def get_store() -> WorkStore:
    with _store_lock:
        return _start_store()


@cache
def _start_store() -> WorkStore:
    store = WorkStore(StreamlitSessions(), read_cap_bytes())
    threading.Thread(target=_sweep_forever, args=(store,), name="afib kept work", daemon=True).start()
    return store


def _refreeze() -> None:
    """Collect what the warm-up froze by chance: the runs that were waiting for it, with the uploads that they read."""
    gc.unfreeze()
    gc.collect()
    gc.freeze()


def _sweep_forever(store: WorkStore) -> None:
    has_freed = has_refrozen = False
    while True:
        time.sleep(_SWEEP_INTERVAL_S)
        try:
            if has_freed:
                # Streamlit frees a download only at its second look, and otherwise looks only after a visitor's rerun.
                runtime.get_instance().media_file_mgr.remove_orphaned_files()
                gc.collect()
                if not has_refrozen and gc.get_freeze_count() and not store.has_work:
                    _refreeze()
                    has_refrozen = True
            has_freed = store.sweep()
        except Exception:  # if this thread ended, all work would be kept for ever
            logging.getLogger(__name__).exception("Could not free the work of closed tabs.")
