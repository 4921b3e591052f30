"""Errors meant for the user: each message gives the cause and what to do."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    from numpy.typing import NDArray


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


@dataclass(frozen=True, eq=False)
class Candidate:
    """One way to read a file's numbers, for the user to choose.

    Attributes
    ----------
    signal
        What the numbers would be.
    label
        The same in plain words, such as "An ECG" or "Beat intervals in ms". It holds no text from the file.
    read_options
        What to pass to `afib.read` to choose this reading, without the rate.
    needs_rate
        Whether `fs` must be passed too.
    suggested_fs
        The rate in Hz, if the file or the user gave it; else a usual rate that fits the numbers, or None.
    values
        The first few thousand numbers, with a row for each channel. Intervals are in ms. Where "rr" needs a rate,
        they are those at `suggested_fs`.
    """

    signal: Literal["mcg", "ecg", "rr"]
    label: str
    read_options: Mapping[str, Any]
    needs_rate: bool
    suggested_fs: float | None
    values: "NDArray[Any]" = field(repr=False)


class AmbiguousFileError(AfibError):
    """The file is sound, but the user must say what it holds: the signal, the rate or the columns.

    `candidates` are the readings to choose from, best first.
    """

    def __init__(self, message: str, columns: Sequence[str] = (), candidates: Sequence[Candidate] = ()) -> None:
        super().__init__(message)
        self.columns = tuple(columns)
        self.candidates = tuple(candidates)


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
    """Return a value from a file, made short and printable, for use in a message.

    Exports withhold what stands in double quotes (`afib.common.privacy`), so it holds none itself.
    """
    clean = "".join(letter if letter.isprintable() else "?" for letter in str(text)[: limit + 1]).replace('"', "'")
    return f'"{clean[:limit]}…"' if len(clean) > limit else f'"{clean}"'


def format_count(count: int, noun: str) -> str:
    """Write "1 gap" or "3 gaps"."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
