"""One budget of bytes and time for a whole upload, through every layer of packing.

`open_budget` starts it, and whatever unpacks or converts a part of the upload draws on `current()`. A converter runs
in a process of its own: it draws on the budget by taking a second parameter, ``convert(path, spend)``, and calling
``spend(byte_count)`` for each piece that it unpacks or draws. That call ends the process once the budget is used up.
"""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal, TypeAlias

from afib.errors import AfibError
from afib.io import limits

# What bytes are: packed once more, unpacked for good, unpacked by a converter, or handed back by one.
Layer: TypeAlias = Literal["packed", "unpacked", "converter", "converted"]

ALWAYS_ALLOWED_BYTES = 16 * 2**20  # unpacked, however small the upload
# Seconds of processor time, so that a busy machine uses no more of them. Both are twice what one converter may take.
_BASE_S = 120.0
_S_PER_BYTE = 2 / 2**20


class TooLargeError(AfibError):
    """The upload is over its budget. That ends all reading: no other file of it is tried."""


class Budget:
    """What an upload of `given_bytes` may still take.

    All layers together may hold `limits.MAX_COMPRESSION_RATIO` times the upload, and each `max_layer_bytes`.
    """

    def __init__(
        self, given_bytes: int, max_layer_bytes: int = limits.MAX_BYTES, clock: Callable[[], float] = time.thread_time
    ) -> None:
        self._given_bytes, self._max_layer_bytes, self._clock = given_bytes, max_layer_bytes, clock
        self._max_total_bytes = max(limits.MAX_COMPRESSION_RATIO * given_bytes, ALWAYS_ALLOWED_BYTES)
        self._layer_bytes: Counter[Layer] = Counter()
        self._start_s = clock()
        self._other_processes_s = 0.0

    @property
    def spent_bytes(self) -> int:
        return self._layer_bytes.total()

    @property
    def remaining_s(self) -> float:
        allowed_s = _BASE_S + _S_PER_BYTE * (self._given_bytes + self.spent_bytes)
        return allowed_s - (self._clock() - self._start_s) - self._other_processes_s

    def get_remaining_bytes(self, layer: Layer) -> int:
        return min(self._max_total_bytes - self.spent_bytes, self._max_layer_bytes - self._layer_bytes[layer])

    def spend(self, byte_count: int, layer: Layer = "unpacked") -> None:
        """Count bytes that were really unpacked, and refuse the upload if they or its time pass the budget."""
        self._layer_bytes[layer] += byte_count
        if self._layer_bytes[layer] > self._max_layer_bytes:
            raise TooLargeError(
                f"The upload is too large once unpacked: the limit is {self._max_layer_bytes // 2**20:,} MB. "
                "Export a shorter part, or fewer channels."
            )
        if self.spent_bytes > self._max_total_bytes:
            raise TooLargeError(
                f"The upload is too large: it unpacks to over {limits.MAX_COMPRESSION_RATIO} times its size. "
                "Sensor data does not pack like that. Export the recording again, or unpack it and give its files."
            )
        self.check_time()

    def spend_time(self, seconds: float) -> None:
        """Count the processor time of another process."""
        self._other_processes_s += seconds
        self.check_time()

    def check_time(self) -> None:
        if self.remaining_s <= 0:
            raise TooLargeError(
                "The upload is too large: reading it takes far longer than a recording of its size needs. "
                "Give only the files of one recording, or export it as CSV or EDF."
            )


_current: ContextVar[Budget] = ContextVar("budget")  # each thread has its own, and so each visitor


@contextmanager
def open_budget(budget: Budget) -> Iterator[Budget]:
    """Make all reading inside the block draw on one budget."""
    token = _current.set(budget)
    try:
        yield budget
    finally:
        _current.reset(token)


def current(given_bytes: int = 0) -> Budget:
    """Return the budget of the upload that is being read; outside one, a new budget for `given_bytes`."""
    return _current.get(None) or Budget(given_bytes)
