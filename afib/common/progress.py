"""Let slow loops say how far they are, without knowing whether a page, a terminal or nobody is watching."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
Listener = Callable[[str, int, int], None]
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def reporting(listener: Listener | None) -> Iterator[None]:
    """Call `listener(what, done, total)` from the loops that run inside."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report(what: str, done: int, total: int) -> None:
    if listener := _listener.get():
        listener(what, done, total)


def track(items: Iterable[T], what: str, total: int) -> Iterator[T]:
    """Yield the items, reporting after each."""
    for done, item in enumerate(items, 1):
        yield item
        report(what, done, total)
