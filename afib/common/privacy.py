"""Keep a file's text out of whatever can be passed on.

A title, a column's name or a sheet's name may be a patient's. Messages put such text in double quotes
(`afib.errors.quoted`), and so whatever stands in them is withheld here, unless it is known to be harmless.
"""

import re
from collections.abc import Iterable, Mapping, Sequence

from afib.errors import AfibError, AmbiguousFileError, SeveralRecordingsError, quoted

WITHHELD = "[name withheld]"
_QUOTATION = re.compile(r'"([^"]*)("|$)')
_STANDARD_WORD = re.compile(
    r"e[ck]g|lead|(ml|d)?i{1,3}|av[rlf]|v|r|mcl|mv|c[mcs]|ml|ch|channel|signal|column|recording|pages?|strip|joined"
    r"|(acc|gyro|[ag])?[xyz]|acc(elerometer)?|gyro(scope)?|time(stamp)?|t|rr|hr|s|ms|[µu]v|bpm|csv|txt|\d{1,2}"
)
_MAX_STANDARD_WORDS = 4  # so that no date or number of a patient passes as several small numbers
# Unquoted names are looked for from this length on, and unless they are plain words in lower case like afib's own.
_MIN_UNQUOTED_CHARACTERS = 8


def is_standard_name(name: str) -> bool:
    """Tell whether a name is only that of a lead, an axis or a role, such as "ECG II", "acc_x" or "column 2"."""
    words = re.findall(r"[^\W\d_]+|\d+", name.lower())
    return (
        0 < len(words) <= _MAX_STANDARD_WORDS
        and sum(word.isdigit() for word in words) <= 1
        and all(map(_STANDARD_WORD.fullmatch, words))
    )


def name_channel(channel: str, channels: Sequence[str]) -> str:
    """Return a standard name as it is, and any other as the channel's number."""
    return channel if is_standard_name(channel) else f"channel {channels.index(channel) + 1}"


def withhold_file_text(message: str, descriptions: Mapping[str, str] | None = None) -> str:
    """Replace each quotation by its entry in `descriptions`, or else withhold it. Standard names stay.

    A name in `descriptions` is also found where a message forgot to quote it.
    """
    descriptions = descriptions or {}

    def describe(quotation: re.Match[str]) -> str:
        if is_standard_name(quotation[1]):
            return quotation[0]
        description = _find_description(quotation[1], descriptions)
        starts_sentence = quotation.start() == 0 or message[: quotation.start()].endswith(". ")
        return description[0].upper() + description[1:] if starts_sentence else description

    message = _quote_names(message, descriptions)
    return _QUOTATION.sub(describe, message)


def _quote_names(message: str, names: Iterable[str]) -> str:
    for name in sorted(names, key=len, reverse=True):
        is_plain = re.fullmatch("[a-z ]*", name) or is_standard_name(name)
        if len(name) >= _MIN_UNQUOTED_CHARACTERS and name in message and not is_plain:
            pieces = re.split(r'("[^"]*")', message)  # every second one is a quotation already
            pieces[::2] = [piece.replace(name, quoted(name)) for piece in pieces[::2]]
            message = "".join(pieces)
    return message


def _find_description(text: str, descriptions: Mapping[str, str]) -> str:
    """Find a quotation's description, also if it was cut short."""
    if text in descriptions:
        return descriptions[text]
    matches = {description for name, description in descriptions.items() if name.startswith(text.removesuffix("…"))}
    return matches.pop() if text.endswith("…") and len(matches) == 1 else WITHHELD


def describe_error(error: AfibError, given_names: Iterable[str] = ()) -> str:
    """Word an error for a table or for JSON. The names that the user gave, of files or of columns, stay."""
    columns = error.columns if isinstance(error, AmbiguousFileError) else ()
    noun = "recording" if isinstance(error, SeveralRecordingsError) else "numeric column"
    descriptions = {name: f"{noun} {number}" for number, name in enumerate(columns, 1)}
    descriptions |= {name: quoted(name, 200) for name in given_names}
    message = withhold_file_text(str(error), descriptions)
    if message.count('"') < str(error).count('"'):
        message += " To see the names, open the file by itself in the app, or with afib analyze."
    return message
