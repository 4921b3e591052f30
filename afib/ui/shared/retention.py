"""Keep each tab's work under a secret: for a time after the tab has gone, and under a cap on memory. No Streamlit."""

from __future__ import annotations

import os
import secrets
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

from afib.errors import AfibError, quoted
from afib.ui.shared.memory_size import count_bytes
from afib.ui.shared.work import Work

KEEP_MINUTES = 30
DEFAULT_CAP_MB = 2000  # two visitors with a day of ECG each, or 200 with chest motion: see docs/serving.md
_SECRET_BYTES = 32


def read_cap_bytes() -> int:
    """Return how much the work of all disconnected tabs may hold together."""
    cap_mb = os.environ.get("AFIB_KEEP_MB") or str(DEFAULT_CAP_MB)
    if not cap_mb.isdecimal():
        raise AfibError(f"AFIB_KEEP_MB must be a whole number of megabytes, such as 500, not {quoted(cap_mb)}.")
    return int(cap_mb) * 1_000_000


class Sessions(Protocol):
    """The web server's sessions. A reload begins a new one; after a short drop, a tab resumes its old one."""

    @property
    def resumable_s(self) -> float:
        """How long a disconnected session is left open."""

    def is_connected(self, session_id: str) -> bool: ...

    def close(self, session_id: str) -> None:
        """Free a disconnected session, with its copies of uploads and downloads."""


@dataclass(eq=False)
class Slot:
    """One tab's place in the store."""

    work: Work
    session_id: str | None  # None once the session is closed
    secret: str = field(default_factory=lambda: secrets.token_urlsafe(_SECRET_BYTES), repr=False)
    family: object = field(default_factory=object)  # shared with the slots of duplicated tabs
    disconnected_at_s: float | None = None
    is_forgotten: bool = False  # its work is erased, and its session is about to end
    size_bytes: int = 0  # measured only while it is disconnected


class WorkStore:
    """Every secret is made here, so nobody can choose one. The clock must go on while the computer sleeps."""

    def __init__(self, sessions: Sessions, cap_bytes: int, clock: Callable[[], float] = time.time) -> None:
        self._sessions = sessions
        self._cap_bytes = cap_bytes
        self._clock = clock
        self._slots: dict[str, Slot] = {}  # by secret
        self._lock = threading.Lock()

    @property
    def has_work(self) -> bool:
        with self._lock:
            return any(not slot.work.is_empty for slot in self._slots.values())

    def add(self, work: Work, session_id: str) -> Slot:
        slot = Slot(work, session_id)
        with self._lock:
            self._slots[slot.secret] = slot
        return slot

    def claim(self, secret: object, new_slot: Slot) -> Slot | None:
        """Exchange a new session's slot for the one whose secret a browser gave. None if there is no such work.

        While another session is connected to that work, the new one gets a copy under its own secret. The other may be
        a duplicated tab, or this same tab on a connection whose loss the server has not noticed yet.
        """
        with self._lock:
            slot = self._slots.get(secret) if isinstance(secret, str) else None
            if slot is None or slot.work.is_empty:
                return None
            if slot.session_id == new_slot.session_id:
                return slot
            if self._is_connected(slot):
                new_slot.work, new_slot.family = slot.work.duplicate(), slot.family
                return new_slot
            if self._seconds_disconnected(slot) >= KEEP_MINUTES * 60:
                self._drop(slot)
                return None
            self._close_session(slot)
            slot.session_id, slot.disconnected_at_s = new_slot.session_id, None
            self._slots.pop(new_slot.secret, None)
            return slot

    def forget(self, slot: Slot) -> None:
        """Follow up on a tab that has erased its work: erase the copies of it that no connected tab holds."""
        with self._lock:
            for other in list(self._slots.values()):
                if other is not slot and other.family is slot.family and not self._is_connected(other):
                    self._drop(other)
            slot.is_forgotten = True

    def sweep(self) -> bool:
        """Note which tabs have gone, and free what is too old or too much. True if anything was freed."""
        with self._lock:
            disconnected = []
            has_freed = False
            for slot in list(self._slots.values()):
                if self._is_connected(slot):
                    slot.disconnected_at_s = None
                    continue
                if slot.disconnected_at_s is None:
                    slot.disconnected_at_s = self._clock()
                lifetime_s = self._sessions.resumable_s if slot.work.is_empty else KEEP_MINUTES * 60
                if slot.is_forgotten or self._seconds_disconnected(slot) >= lifetime_s:
                    self._drop(slot)
                    has_freed = True
                    continue
                if slot.session_id or slot.work.phone_session:  # an analysis may still finish, and phones still send
                    slot.size_bytes = count_bytes(slot.work)
                if slot.session_id and self._seconds_disconnected(slot) >= self._sessions.resumable_s:
                    self._close_session(slot)
                    has_freed = True
                disconnected.append(slot)
            if self._is_over_cap(disconnected):
                self._shrink_to_cap(sorted(disconnected, key=lambda slot: slot.disconnected_at_s or 0))
                has_freed = True
            return has_freed

    def _shrink_to_cap(self, oldest_first: list[Slot]) -> None:
        for slot in oldest_first:
            if self._is_over_cap(oldest_first):
                self._close_session(slot)
                slot.work.notebook.drop_results()
                slot.size_bytes = count_bytes(slot.work)
        # Work that could not fit even alone goes first, so that it pushes nobody else out.
        remaining = sorted(oldest_first, key=lambda slot: slot.size_bytes <= self._cap_bytes)
        while self._is_over_cap(remaining):
            self._drop(remaining.pop(0))

    def _is_over_cap(self, slots: list[Slot]) -> bool:
        return sum(slot.size_bytes for slot in slots) > self._cap_bytes

    def _is_connected(self, slot: Slot) -> bool:
        return slot.session_id is not None and self._sessions.is_connected(slot.session_id)

    def _seconds_disconnected(self, slot: Slot) -> float:
        return 0.0 if slot.disconnected_at_s is None else self._clock() - slot.disconnected_at_s

    def _close_session(self, slot: Slot) -> None:
        if slot.session_id is not None:
            self._sessions.close(slot.session_id)
            slot.session_id = None

    def _drop(self, slot: Slot) -> None:
        self._close_session(slot)
        del self._slots[slot.secret]
        phone_session = slot.work.phone_session
        if phone_session and not any(other.work.phone_session is phone_session for other in self._slots.values()):
            phone_session.erase()
        slot.work.erase()
