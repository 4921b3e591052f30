"""What one QR code opens: a session in which one phone records, or a whole class."""

import secrets
import threading
import time
from http import HTTPStatus

from afib.phone.recording import PhoneRecording, RequestRefusedError
from afib.recording import Beats

DEFAULT_DURATION_S = 60
_MAX_CLASS_SIZE = 100
# How long a QR code lets phones join.
_SINGLE_LIFETIME_S = 15 * 60
_CLASS_LIFETIME_S = 2 * 3600
# A phone that has begun may take this much longer than its recording, as when Wi-Fi is lost.
_MAX_DELAY_S = 300
# In a full session, a phone that is silent for longer gives way. If it comes back, it sends everything again.
_MAX_SILENCE_S = 30
# How long a single phone can ask for its verdict again, should the first answer be lost.
_REPLY_LIFETIME_S = 60
# How long a single phone may take to record again after an unreadable recording, before that one is handed on.
_RETRY_WAIT_S = 180
EXPIRED_MESSAGE = "This code is no longer open. Ask for a new one, and scan that."


class PhoneSession:
    """The token is the secret in the link. Each recording has a secret key, which only its phone knows."""

    def __init__(self, duration_s: int = DEFAULT_DURATION_S, *, for_class: bool = False) -> None:
        self.token = secrets.token_urlsafe(16)
        self.link = ""
        self.duration_s = duration_s
        self.for_class = for_class
        self.lifetime_s = _CLASS_LIFETIME_S if for_class else _SINGLE_LIFETIME_S
        self.expires_at_s = time.monotonic() + self.lifetime_s
        self.closed = threading.Event()
        self._recordings: dict[str, PhoneRecording] = {}  # by the phone's key

    @property
    def recordings(self) -> list[PhoneRecording]:
        return list(self._recordings.copy().values())

    @property
    def judged_recording(self) -> PhoneRecording | None:
        """A single phone's recording, once it is judged and final. A class's are never handed on."""
        if self.for_class:
            return None
        return next(filter(self._is_final, self.recordings), None)

    @property
    def awaits_retry(self) -> bool:
        """Whether a single phone's recording was unreadable, and the phone may still record again."""
        return not self.for_class and any(
            recording.reply and not self._is_final(recording) for recording in self.recordings
        )

    def _is_final(self, recording: PhoneRecording) -> bool:
        if recording.reply is None:
            return False
        has_waited = time.monotonic() >= recording.last_request_at_s + _RETRY_WAIT_S
        return recording.reply["readable"] or has_waited or self.closed.is_set()

    @property
    def shared_beats(self) -> list[Beats]:
        """The beats of each student who chose to share them with the class."""
        return [
            recording.shareable_beats
            for recording in self.recordings
            if recording.is_shared and recording.shareable_beats is not None
        ]

    @property
    def is_open(self) -> bool:
        if self.closed.is_set():
            return False
        now_s, time_to_finish_s = time.monotonic(), self.duration_s + _MAX_DELAY_S
        if recording := self.judged_recording:
            return now_s < min(recording.last_request_at_s + _REPLY_LIFETIME_S, self.expires_at_s + time_to_finish_s)
        may_be_recording = any(now_s < recording.joined_at_s + time_to_finish_s for recording in self.recordings)
        return now_s < self.expires_at_s or may_be_recording

    @property
    def is_in_use(self) -> bool:
        """Whether phones may still come, or a recording waits to be shown."""
        return self.is_open or self.awaits_retry or self.judged_recording is not None

    def erase(self) -> None:
        """Close the code, and forget what its phones have sent."""
        self.closed.set()
        self._recordings = {}

    def has_joined(self, phone_key: str) -> bool:
        return phone_key in self._recordings

    def join(self, phone_key: str, *, replaces: str = "") -> None:
        """Begin a recording. With the key of its earlier one, a phone keeps its place, and that one is erased."""
        if phone_key in self._recordings:
            return
        if time.monotonic() >= self.expires_at_s or self.judged_recording:
            raise RequestRefusedError(HTTPStatus.GONE, EXPIRED_MESSAGE)
        self._recordings.pop(replaces, None)
        if len(self._recordings) >= (_MAX_CLASS_SIZE if self.for_class else 1):
            self._drop_a_silent_phone()
        self._recordings[phone_key] = PhoneRecording(self.duration_s)

    def _drop_a_silent_phone(self) -> None:
        for phone_key, recording in self._recordings.items():
            if time.monotonic() - recording.last_request_at_s > _MAX_SILENCE_S and not recording.is_shared:
                del self._recordings[phone_key]
                return
        cause = "The class is full." if self.for_class else "Another phone is using this code."
        raise RequestRefusedError(HTTPStatus.LOCKED, f"{cause} Try again in a minute, or ask for a new code.")

    def accept_request(self, phone_key: str) -> PhoneRecording:
        """Return the recording of a phone that has joined and keeps to the rate limit."""
        if phone_key not in self._recordings:
            raise RequestRefusedError(HTTPStatus.CONFLICT, "This phone has not joined. Reload the page.")
        self._recordings[phone_key].count_request()
        return self._recordings[phone_key]

    def leave(self, phone_key: str) -> None:
        """Forget a phone. A single phone that leaves with its verdict closes the session, and its recording stays."""
        recording = self._recordings.get(phone_key)
        if recording and recording.reply and not self.for_class:
            self.closed.set()
        else:
            self._recordings.pop(phone_key, None)
