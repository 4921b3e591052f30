"""One phone's recording: it arrives in numbered chunks, and is answered with the verdict."""

import threading
import time
from http import HTTPStatus
from typing import Any

import numpy as np

from afib.common.arrays import Floats
from afib.errors import AfibError
from afib.io import read_files
from afib.methods import analyze
from afib.phone import replies, samples
from afib.recording import Beats

_MAX_ROWS_PER_CHUNK = 300
_MAX_RATE_HZ = 250  # the page sends no more than this
_MAX_OVERRUN_S = 5  # how far the samples may go past the length that was asked for
_MAX_ABS_VALUE = 1e5  # beyond any sensor's range
# The rate limit is a token bucket, which refills at this rate and holds this many requests.
_MAX_REQUESTS_PER_S = 10
_MAX_BURST_REQUESTS = 60


class RequestRefusedError(Exception):
    """A request that is not served: its HTTP status, and a sentence for the phone to show."""

    def __init__(self, status: HTTPStatus, message: str) -> None:
        super().__init__(message)
        self.status = status


class PhoneRecording:
    """The samples from one phone, and what became of them. Times are those of `time.monotonic`."""

    def __init__(self, duration_s: int) -> None:
        self.duration_s = duration_s
        self.joined_at_s = self.last_request_at_s = time.monotonic()
        self.reply: dict[str, Any] | None = None  # what the phone shows, once the recording is judged
        self.shareable_beats: Beats | None = None  # set only if the result gives no cause for concern
        self.is_shared = False
        self._chunks: dict[int, Floats] = {}
        self._requests_left = float(_MAX_BURST_REQUESTS)
        self._is_complete = False
        self._judging_lock = threading.Lock()

    def count_request(self) -> None:
        """Note that the phone is still there, and refuse the request if it is over the rate limit."""
        now_s = time.monotonic()
        refill = (now_s - self.last_request_at_s) * _MAX_REQUESTS_PER_S
        self._requests_left = min(self._requests_left + refill, _MAX_BURST_REQUESTS)
        self.last_request_at_s = now_s
        if self._requests_left < 1:
            raise RequestRefusedError(HTTPStatus.TOO_MANY_REQUESTS, "Too many requests. Wait a moment.")
        self._requests_left -= 1

    def add_chunk(self, number: int, rows: object) -> None:
        """Keep a chunk. Chunks may come in any order, and one that came before changes nothing."""
        if self._is_complete or number in self._chunks:
            return
        chunk = _parse_chunk(rows)
        max_duration_s, times_s = self.duration_s + _MAX_OVERRUN_S, chunk[:, 0]
        total_rows = sum(map(len, self._chunks.values())) + len(chunk)
        has_too_many_rows = len(chunk) > _MAX_ROWS_PER_CHUNK or total_rows > max_duration_s * _MAX_RATE_HZ
        has_too_many_chunks = number >= max_duration_s * _MAX_REQUESTS_PER_S
        if has_too_many_rows or has_too_many_chunks or times_s.min() < 0 or times_s.max() > max_duration_s:
            raise RequestRefusedError(
                HTTPStatus.REQUEST_ENTITY_TOO_LARGE,
                f"That is more than a recording of {self.duration_s} s holds. Reload the page.",
            )
        self._chunks[number] = chunk

    def rows(self) -> Floats:
        """Return the samples that have arrived, in order, with the columns of `samples.COLUMNS`."""
        chunks = self._chunks.copy()  # the listener's thread may be adding one
        if not chunks:
            return np.empty((0, len(samples.COLUMNS)))
        return np.vstack([chunks[number] for number in sorted(chunks)])

    def complete(self, chunk_count: int) -> None:
        """Accept no more chunks, if exactly the first `chunk_count` are here."""
        has_all_chunks = len(self._chunks) == chunk_count and max(self._chunks, default=0) == chunk_count - 1
        if not (self._is_complete or has_all_chunks):
            raise RequestRefusedError(HTTPStatus.CONFLICT, "Part of the recording has not arrived. Send it again.")
        self._is_complete = True

    def judge(self, *, keep_samples: bool) -> dict[str, Any]:
        """Analyse the recording, once, and return the reply to the phone."""
        with self._judging_lock:
            if self.reply is None:
                try:
                    analysis = analyze(read_files({samples.FILE_NAME: samples.to_csv(self.rows())}))
                except AfibError as error:
                    reply = replies.describe_error(error)
                else:
                    reply = replies.describe_analysis(analysis)
                    if reply["shareable"]:
                        self.shareable_beats = analysis.measurement.beats
                if not keep_samples:
                    self._chunks = {}
                self.reply = reply
            return self.reply


def _parse_chunk(rows: object) -> Floats:
    try:
        chunk = np.array(rows, float)
    except (ValueError, TypeError, OverflowError):
        chunk = np.empty(0)
    if chunk.shape[1:] != (len(samples.COLUMNS),) or not (np.abs(chunk) < _MAX_ABS_VALUE).all():
        raise RequestRefusedError(
            HTTPStatus.BAD_REQUEST, f"A chunk must be rows of {len(samples.COLUMNS)} numbers. Reload the page."
        )
    return chunk
