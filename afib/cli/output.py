"""Let the command print in any encoding. Redirected output on Windows has one, such as cp1252, that lacks signs."""

import codecs
import io
import sys

_HANDLER = "afib.spell_out"
_SPELLINGS = {
    **{"≥": ">=", "≤": "<=", "≈": "~", "±": "+/-", "−": "-", "–": "-", "×": "x", "→": "->", "’": "'", "·": "|"},
    **{"α": "alpha", "γ": "gamma", "κ": "kappa", "λ": "lambda", "χ": "chi", "²": "^2", "…": "...", "\u202f": " "},
}


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """Write a sign in ASCII, and any other character, as of a file's name, by its code."""
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    return _SPELLINGS.get(character) or character.encode("ascii", "backslashreplace").decode(), error.start + 1


def allow_any_character() -> None:
    codecs.register_error(_HANDLER, _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and codecs.lookup(stream.encoding).name != "utf-8":
            stream.reconfigure(errors=_HANDLER)
