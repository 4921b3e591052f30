"""Let slow loops say how far they are, without knowing whether a page, a terminal or nobody is watching."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")
_MAX_THREADS = 4
Listener = Callable[[str, int, int], None]
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def reporting(listener: Listener | None) -> Iterator[None]:
    """Call `listener(description, done, total)` from the loops that run inside."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def track(items: Iterable[T], description: str, total: int) -> Iterator[T]:
    """Yield the items, reporting after each."""
    listener = _listener.get()
    for done, item in enumerate(items, 1):
        yield item
        if listener:
            listener(description, done, total)


def map_in_threads(work: Callable[[T], R], items: Sequence[T], description: str) -> list[R]:
    """Do work that releases Python's global interpreter lock, as filters do, on a few cores, in order."""
    threads = min(len(items), os.cpu_count() or 1, _MAX_THREADS)
    if threads < 2:
        return list(track(map(work, items), description, len(items)))
    pool = ThreadPoolExecutor(threads)
    try:
        return list(track(pool.map(work, items), description, len(items)))
    finally:  # a listener raises when its visitor moves on, and the rest is then not wanted
        pool.shutdown(cancel_futures=True)
