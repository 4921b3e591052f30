"""What one code opens: a place for one phone, or for a class."""

import secrets
import threading
import time

from afib.phone.take import RefusedError, Take
from afib.recording import Beats

SECONDS = 60
CLASS_SIZE = 100
OPEN_S = {False: 15 * 60, True: 2 * 3600}  # for one phone, and for a class
_LATE_S = 300  # a phone that has begun may take this much longer than its recording, as when Wi-Fi is lost
_SILENT_S = 30  # then a phone gives way in a full room. If it comes back, it sends everything again.
_REPLY_S = 60  # for a single phone to fetch its verdict, should the first answer be lost
EXPIRED = "This code is no longer open. Ask for a new one, and scan that."


class Room:
    """The token is the secret in the link. Each phone has a secret key of its own, which no one else is told."""

    def __init__(self, seconds: int = SECONDS, *, for_class: bool = False) -> None:
        self.token = secrets.token_urlsafe(16)
        self.link = ""
        self.seconds, self.for_class = seconds, for_class
        self.expires = time.monotonic() + OPEN_S[for_class]
        self.closed = threading.Event()
        self._takes: dict[str, Take] = {}

    @property
    def takes(self) -> list[Take]:
        return list(self._takes.copy().values())

    @property
    def result(self) -> Take | None:
        """A single phone's recording, once it is judged. A class's are never handed on."""
        return None if self.for_class else next((take for take in self.takes if take.reply), None)

    @property
    def shared(self) -> list[Beats]:
        return [take.beats for take in self.takes if take.shared and take.beats is not None]

    @property
    def is_open(self) -> bool:
        now = time.monotonic()
        if self.closed.is_set():
            return False
        if result := self.result:
            return now < result.heard + _REPLY_S and now < self.expires + self.seconds + _LATE_S
        return now < self.expires or any(now < take.joined + self.seconds + _LATE_S for take in self.takes)

    @property
    def in_use(self) -> bool:
        """Whether phones may still come, or a recording waits to be shown."""
        return self.is_open or self.result is not None

    def join(self, key: str) -> None:
        if key in self._takes:
            return
        now = time.monotonic()
        if now >= self.expires or self.result:
            raise RefusedError(410, EXPIRED)
        if len(self._takes) >= (CLASS_SIZE if self.for_class else 1):
            silent = [old for old, take in self._takes.items() if now - take.heard > _SILENT_S and not take.shared]
            if not silent:
                full = "The class is full." if self.for_class else "Another phone is using this code."
                raise RefusedError(423, f"{full} Try again in a minute, or ask for a new code.")
            del self._takes[silent[0]]
        self._takes[key] = Take(self.seconds)

    def take(self, key: str) -> Take:
        if key not in self._takes:
            raise RefusedError(409, "This phone has not joined. Reload the page.")
        self._takes[key].count_request()
        return self._takes[key]

    def leave(self, key: str) -> None:
        """Forget a phone. A single phone that leaves with its verdict closes the room, and its recording stays."""
        if self.result is None:
            self._takes.pop(key, None)
        elif key in self._takes:
            self.closed.set()
