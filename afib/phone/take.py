"""One phone's recording: numbered chunks in, and what the phone is told out."""

import threading
import time
from typing import Any

import numpy as np

from afib.analysis import Analysis
from afib.common.arrays import Floats
from afib.errors import AfibError
from afib.findings.finding import by_kind
from afib.io import read_files
from afib.methods import analyze
from afib.phone import samples
from afib.recording import Beats
from afib.wording.statement import DISCLAIMER, HEADLINES, URGENT

MOST_ROWS_A_CHUNK = 300
_FASTEST_HZ = 250  # the page sends no more than this
_OVERRUN_S = 5
_LARGEST = 1e5  # beyond any sensor's range
_REQUESTS_A_SECOND, _BURST = 10, 60
_NO_HEART = "Lie on your back with the phone flat on the breastbone, and record again."


class RefusedError(Exception):
    """A request that is not served: its HTTP status, and a sentence for the phone to show."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


class Take:
    """Once it is judged, `reply` is what the phone shows, and `beats` is set if they may be shared."""

    def __init__(self, seconds: int) -> None:
        self.seconds = seconds
        self.joined = self.heard = time.monotonic()
        self.reply: dict[str, Any] | None = None
        self.beats: Beats | None = None
        self.shared = False
        self._chunks: dict[int, Floats] = {}
        self._allowance = float(_BURST)
        self._closed = False
        self._judging = threading.Lock()

    def count_request(self) -> None:
        now = time.monotonic()
        self._allowance = min(self._allowance + (now - self.heard) * _REQUESTS_A_SECOND, _BURST)
        self.heard = now
        if self._allowance < 1:
            raise RefusedError(429, "Too many requests. Wait a moment.")
        self._allowance -= 1

    def add(self, number: int, rows: object) -> None:
        """Keep a chunk. They may come in any order, and one that came before changes nothing."""
        if self._closed or number in self._chunks:
            return
        try:
            chunk = np.array(rows, float)
        except (ValueError, TypeError, OverflowError):
            chunk = np.empty(0)
        if chunk.shape[1:] != (len(samples.COLUMNS),) or not (np.abs(chunk) < _LARGEST).all():
            raise RefusedError(400, f"A chunk must be rows of {len(samples.COLUMNS)} numbers. Reload the page.")
        longest_s, held = self.seconds + _OVERRUN_S, sum(map(len, self._chunks.values()))
        too_many = len(chunk) > MOST_ROWS_A_CHUNK or held + len(chunk) > longest_s * _FASTEST_HZ
        too_long = number >= longest_s * _REQUESTS_A_SECOND or chunk[:, 0].min() < 0 or chunk[:, 0].max() > longest_s
        if too_many or too_long:
            raise RefusedError(413, f"That is more than a recording of {self.seconds} s holds. Reload the page.")
        self._chunks[number] = chunk

    def rows(self) -> Floats:
        chunks = self._chunks.copy()  # the listener's thread may be adding one
        return np.vstack([np.empty((0, len(samples.COLUMNS))), *(chunks[number] for number in sorted(chunks))])

    def close(self, count: int) -> None:
        """Take no more chunks, if exactly the first `count` are here."""
        if not self._closed and (len(self._chunks) != count or max(self._chunks, default=0) != count - 1):
            raise RefusedError(409, "Part of the recording has not arrived. Send it again.")
        self._closed = True

    def judge(self, *, keep: bool) -> dict[str, Any]:
        """Analyse the recording, once. Without `keep`, its samples are then forgotten."""
        with self._judging:
            if self.reply is None:
                try:
                    analysis = analyze(read_files({samples.FILE_NAME: samples.to_csv(self.rows())}))
                except AfibError as error:
                    reply = {"tone": "unknown", "headline": HEADLINES["unreadable"], "lines": [str(error), _NO_HEART]}
                else:
                    reply = _told(analysis)
                    if analysis.verdict == "not_af" and analysis.statement.tone != "warning":
                        self.beats = analysis.measurement.beats
                if not keep:
                    self._chunks = {}
                self.reply = reply | {"caution": f"{URGENT} {DISCLAIMER}", "shareable": self.beats is not None}
            return self.reply


def _told(analysis: Analysis) -> dict[str, Any]:
    statement = analysis.statement
    lines = [
        f"{statement.summary} {statement.advice}".strip(),
        *(line for _, line in by_kind(statement.findings)),
        *([f"Heart rate: {analysis.heart_rate_bpm:.0f} beats a minute."] if analysis.heart_rate_bpm else []),
    ]
    return {"tone": statement.tone, "headline": statement.headline, "lines": lines}
