"""Errors meant for the user: each message gives the cause and what to do."""

from collections.abc import Sequence


class AfibError(ValueError):
    """A file, array, setting or model that afib cannot use. The message gives the cause and the fix.

    A poor signal raises no error: its verdict is ``"unreadable"``.

    Examples
    --------
    >>> import afib
    >>> try:
    ...     afib.analyze("sample_data/simulated_af.csv", settings={"threshold": 2})
    ... except afib.AfibError as error:
    ...     print(error)
    threshold cannot be "2": use 0.05 to 0.95.
    """


class AmbiguousFileError(AfibError):
    """The file is sound, but the user must say what it holds: the signal, the rate or the columns."""

    def __init__(self, message: str, columns: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.columns = tuple(columns)


class SeveralRecordingsError(AmbiguousFileError):
    """The file holds several ECGs. `columns` names them, and the user must choose one."""


def require_type(value: object, types: type | tuple[type, ...], argument: str, expected: str) -> None:
    """Refuse an argument of a public function that has the wrong type. `expected` says in words what to pass."""
    if not isinstance(value, types):
        raise wrong_type(value, argument, expected)


def wrong_type(value: object, argument: str, expected: str) -> AfibError:
    actual = "None" if value is None else f"a value of type {type(value).__name__}"
    return AfibError(f"`{argument}` cannot be {actual}. Pass {expected}.")


def quoted(text: object, limit: int = 60) -> str:
    """Return a value from a file, made short and printable, for use in a message."""
    clean = "".join(letter if letter.isprintable() else "?" for letter in str(text)[: limit + 1])
    return f'"{clean[:limit]}…"' if len(clean) > limit else f'"{clean}"'


def format_count(count: int, noun: str) -> str:
    """Write "1 gap" or "3 gaps"."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
