"""Tie a Streamlit session to its tab's work: give that back after a reload, and forget it on request.

A session starts with empty work and a new secret. The tab's script reports the secret that it held before, if any, and
then stores the one that the server answers with. That one is the old one, if the server still had its work.
"""

import uuid
from dataclasses import dataclass, field

import streamlit as st

from afib.ui.shared import browser, server_sessions
from afib.ui.shared.retention import KEEP_MINUTES, Slot
from afib.ui.shared.state import get_notebook
from afib.ui.shared.work import Work

_VISIT_KEY = "visit"
_REPORT_KEY_PREFIX = "report."  # of the widgets for the report's identifier and comment
_PAGES_WITH_OWN_UPLOADS = ("batch", "lab")
_LOST_NOTICE = f"Your earlier work is gone: {KEEP_MINUTES} minutes passed, or afib restarted or ran short of memory."
_FORGOTTEN_NOTICE = "afib has forgotten your work."


@dataclass
class Visit:
    """One session. Streamlit can stop a run at any use of its state, so what must change together is held here."""

    slot: Slot
    waits_for_tab: bool = False  # the page is not drawn until the tab has reported
    id: str = field(default_factory=lambda: uuid.uuid4().hex)  # tells this session's report from an earlier one's
    is_answered: bool = False
    is_reload: bool = False  # the address is the one that afib wrote, and no link to follow
    notice: str = ""


def current_work() -> Work:
    return st.session_state[_VISIT_KEY].slot.work


def resume() -> Visit:
    """Put the tab's work into this session. End the run if the tab has yet to say whose it is, or is to start anew."""
    visit: Visit | None = st.session_state.get(_VISIT_KEY)
    if visit is None:
        visit = st.session_state[_VISIT_KEY] = _begin_visit()
    report = browser.read_tab_report()
    if not visit.is_answered and report.get("visitId") == visit.id:
        _answer(visit, report)
    if visit.slot.is_forgotten or (visit.waits_for_tab and not visit.is_answered):
        with st.sidebar:
            browser.update(None, describe_for_tab(visit))
        st.stop()
    if browser.is_present():
        st.session_state.notebook = visit.slot.work.notebook
    else:
        visit.slot.work.notebook = get_notebook()
    _keep_report_texts(visit.slot.work)
    _show_notice(visit)
    return visit


def _begin_visit() -> Visit:
    if not browser.is_present():
        return Visit(Slot(Work(), session_id=None))
    session_id = server_sessions.track_current_session()
    store = server_sessions.get_store()
    # Waiting costs a trip to the browser. The first screen is much the same without the work, so it never waits.
    is_first_screen = not st.session_state.get("page") and not st.query_params
    return Visit(store.add(Work(), session_id), waits_for_tab=not is_first_screen and store.has_work)


def _answer(visit: Visit, report: dict[str, object]) -> None:
    if slot := server_sessions.get_store().claim(report.get("secret"), visit.slot):
        visit.slot, visit.is_reload = slot, bool(report.get("isReload"))
    elif report.get("hadWork"):
        visit.notice = _LOST_NOTICE
    elif report.get("wasForgotten"):
        visit.notice = _FORGOTTEN_NOTICE
    visit.is_answered = True


def _keep_report_texts(work: Work) -> None:
    state = st.session_state
    for key, text in work.report_texts.items():
        state.setdefault(key, text)
    keys = [key for key in state if isinstance(key, str) and key.startswith(_REPORT_KEY_PREFIX)]
    work.report_texts = {key: state[key] for key in keys if isinstance(state[key], str)}


def _show_notice(visit: Visit) -> None:
    """Show it as a toast, which moves nothing on the page, and outlasts the reruns that follow a page's loading."""
    if visit.notice:
        st.toast(visit.notice, icon=":material/info:", duration="infinite" if visit.notice == _LOST_NOTICE else "long")
        visit.notice = ""


def describe_for_tab(visit: Visit) -> dict[str, object]:
    """Return the `Visit` of browser.js."""
    return {
        "id": visit.id,
        "secret": visit.slot.secret,
        "hasWork": not visit.slot.work.is_empty,
        "waitsForTab": visit.waits_for_tab,
        "isAnswered": visit.is_answered,
        "isForgotten": visit.slot.is_forgotten,
    }


def show_forget_button(visit: Visit) -> None:
    work = visit.slot.work
    if work.is_empty and not work.notebook.error and st.session_state.get("page") not in _PAGES_WITH_OWN_UPLOADS:
        return
    st.button("Forget my work", icon=":material/delete:", on_click=_forget, args=(visit,))
    st.caption(
        "Your recording, settings, edits and class board stay in afib's memory, for this tab only, "
        f"up to {KEEP_MINUTES} minutes after you close it."
    )


def _forget(visit: Visit) -> None:
    """Erase the work. The tab then loads the page anew, which ends this session with its widgets' copies of uploads."""
    work = visit.slot.work
    if work.phone_session:
        work.phone_session.erase()
    work.erase()
    if session_id := visit.slot.session_id:
        server_sessions.get_store().forget(visit.slot)
        server_sessions.end_on_disconnection(session_id)
