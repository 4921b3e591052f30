"""The store of tabs' work, under a clock and connections that the tests control."""

import gc
import weakref
from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pytest
from streamlit.runtime.fragment import MemoryFragmentStorage
from streamlit.runtime.state import SessionState
from streamlit.runtime.state.common import WidgetMetadata

from afib.errors import AfibError
from afib.phone.session import PhoneSession
from afib.ui.shared import server_sessions
from afib.ui.shared.memory_size import count_bytes
from afib.ui.shared.retention import KEEP_MINUTES, WorkStore, read_cap_bytes
from afib.ui.shared.work import Work
from tests.app_driver import click, notebook_of, page_text, visit

KEEP_S = KEEP_MINUTES * 60
MB = 1_000_000


class Server:
    resumable_s = 100

    def __init__(self, cap_bytes=100 * MB):
        self.now_s, self.connected, self.closed, self.session_count = 0.0, set(), set(), 0
        self.store = WorkStore(self, cap_bytes, lambda: self.now_s)

    def is_connected(self, session_id):
        return session_id in self.connected

    def close(self, session_id):
        assert session_id not in self.connected
        self.closed.add(session_id)

    def connect(self, work=None):
        self.session_count += 1
        self.connected.add(str(self.session_count))
        return self.store.add(work or Work(), str(self.session_count))

    def disconnect(self, slot):
        self.connected.remove(slot.session_id)
        self.wait(1)

    def wait(self, duration_s):
        self.now_s += duration_s
        self.store.sweep()

    def reload(self, secret):
        return self.store.claim(secret, self.connect())


def make_work(upload_mb=0, cached_mb=0):
    work = Work()
    assert work.notebook.open({"beats.txt": b"800\n810\n790\n" * 40}), work.notebook.error
    work.notebook.files = {"beats.txt": bytes(upload_mb * MB)}
    work.notebook.recording.cache["step"] = work.notebook.recording, np.zeros(cached_mb * MB, np.uint8)[:1]
    return work


def exclude(notebook, span_s):
    notebook.edit(notebook.recording.edited(excluded_s=[span_s]).edits)


def test_the_minutes_count_from_the_last_connection():
    server, work = Server(), make_work()
    slot = server.connect(work)
    server.wait(10 * KEEP_S)
    for _ in range(2):
        session_id = slot.session_id
        server.disconnect(slot)
        server.wait(KEEP_S - 1)
        assert session_id in server.closed
        assert server.reload(slot.secret).work is work
    server.disconnect(slot)
    server.now_s += KEEP_S
    assert server.reload(slot.secret) is None


def test_a_session_that_resumes_is_left_open_and_starts_its_minutes_anew():
    server = Server()
    slot = server.connect(make_work())
    server.disconnect(slot)
    server.wait(server.resumable_s - 1)
    server.connected.add(slot.session_id)
    server.wait(KEEP_S)
    server.disconnect(slot)
    assert not server.closed
    assert server.reload(slot.secret) is slot


def test_expired_work_is_freed_without_a_visitor_or_the_garbage_collector():
    server, work, board = Server(), make_work(), PhoneSession(for_class=True)
    work.phone_session = board
    board.join("a phone")
    samples = weakref.ref(work.notebook.recording)
    slot, empty_slot = server.connect(work), server.connect()
    server.disconnect(slot)
    server.disconnect(empty_slot)
    server.wait(KEEP_S - 2)
    assert (board.is_open, len(board.recordings), server.closed) == (True, 1, {"1", "2"})
    gc.disable()
    try:
        server.wait(1)
        assert samples() is None
    finally:
        gc.enable()
    assert (board.is_open, board.recordings, work.notebook.files, server.store.has_work) == (False, [], {}, False)


def test_only_the_secret_gives_the_work_and_an_unknown_one_is_never_adopted():
    server = Server()
    slot = server.connect(make_work())
    server.disconnect(slot)
    assert len(slot.secret) >= 43
    assert slot.secret not in repr(slot)
    for secret in ("", None, 0, True, [slot.secret], {}, slot.secret[:-1], slot.secret + " ", "A" * 43):
        visitor = server.connect()
        assert server.store.claim(secret, visitor) is None
        visitor.work = make_work()
        assert server.reload(secret) is None
    assert server.reload(slot.secret) is slot


def test_a_duplicated_tab_works_on_a_copy_whose_expiry_leaves_the_original_whole():
    server, work = Server(), make_work()
    work.phone_session = PhoneSession(for_class=True)
    exclude(work.notebook, (5, 10))
    slot = server.connect(work)
    duplicate = server.reload(slot.secret)
    assert duplicate.secret != slot.secret
    assert duplicate.work.notebook.recording.edits == work.notebook.recording.edits
    duplicate.work.notebook.undo()
    duplicate.work.notebook.reset_settings("hrv")
    server.disconnect(duplicate)
    server.wait(KEEP_S)
    assert duplicate.work.is_empty
    assert (len(work.notebook.undo_stack), work.notebook.redo_stack, work.notebook.setting_values) == (1, [], {})
    assert work.notebook.recording.edits.excluded_s
    assert work.phone_session.is_open


def test_forgetting_reaches_the_copy_that_a_lost_connection_left_behind():
    server = Server()
    left_behind, stranger = server.connect(make_work()), server.connect(make_work())
    slot, open_duplicate = server.reload(left_behind.secret), server.reload(left_behind.secret)
    server.disconnect(left_behind)
    server.disconnect(stranger)
    slot.work.erase()
    server.store.forget(slot)
    assert server.reload(slot.secret) is None
    session_id = slot.session_id
    server.disconnect(slot)
    assert session_id in server.closed
    assert [other.work.is_empty for other in (left_behind, stranger, open_duplicate)] == [True, False, False]


def test_the_cap_takes_results_first_then_the_oldest_and_nothing_from_a_connected_tab():
    server = Server(cap_bytes=10 * MB)
    connected = server.connect(make_work(upload_mb=20, cached_mb=1))
    slots = [server.connect(make_work(upload_mb=3, cached_mb=1)) for _ in range(4)]
    exclude(slots[0].work.notebook, (5, 10))
    for slot in slots[:2]:
        server.disconnect(slot)
    assert [count_bytes(slot.work) // MB for slot in slots] == [4, 4, 4, 4]
    server.disconnect(slots[2])
    assert [count_bytes(slot.work) // MB for slot in slots] == [3, 3, 3, 4]
    assert slots[0].work.notebook.analysis().recording.edits.excluded_s
    server.disconnect(slots[3])
    assert [count_bytes(slot.work) // MB for slot in slots] == [0, 3, 3, 3]
    assert count_bytes(connected.work) // MB == 21

    server.disconnect(connected)  # too large by itself
    assert [slot.work.is_empty for slot in (connected, *slots)] == [True, True, False, False, False]


def test_the_size_counts_an_analysis_and_shared_samples_once():
    work = Work()
    assert work.notebook.open_sample("af")
    work.notebook.drop_results()
    held_bytes = work.notebook.recording.data.nbytes + sum(map(len, work.notebook.files.values()))
    assert held_bytes < count_bytes([work, work.duplicate()]) < 2 * held_bytes
    bare_bytes = count_bytes(work)
    work.notebook.analysis()
    assert count_bytes(work) > bare_bytes + work.notebook.recording.data.nbytes / 2


def test_a_closed_session_holds_nothing_even_while_streamlit_holds_the_session(monkeypatch):
    session, fragments, signed_out = Mock(session_state=SessionState()), MemoryFragmentStorage(), []
    server = Mock(get_app_session=lambda _: session, clear_user_info_for_session=signed_out.append)
    context = SimpleNamespace(session_id="1", fragment_storage=fragments)
    monkeypatch.setattr("streamlit.runtime.get_instance", lambda: server)
    monkeypatch.setattr(server_sessions, "get_script_run_ctx", lambda: context)
    work = Work()
    session.session_state["work"] = work
    session.session_state._set_widget_metadata(WidgetMetadata("button", str, str, "trigger_value", callback=work.erase))
    fragments.register("fragment", work.erase)
    reference = weakref.ref(work)
    del work
    server_sessions.StreamlitSessions().close(server_sessions.track_current_session())
    assert (reference(), signed_out) == (None, ["1"])


def test_the_cap_comes_from_the_environment(monkeypatch):
    monkeypatch.setenv("AFIB_KEEP_MB", "50")
    assert read_cap_bytes() == 50 * MB
    monkeypatch.setenv("AFIB_KEEP_MB", "2 GB")
    with pytest.raises(AfibError, match="whole number of megabytes"):
        read_cap_bytes()


def test_the_sidebar_says_what_is_kept_and_forgets_it():
    app = visit("spectra", sample="af")
    assert f"up to {KEEP_MINUTES} minutes" in page_text(app)
    click(app, "Forget my work")
    assert notebook_of(app).files == {}
    assert "No recording is open yet." in page_text(app)
