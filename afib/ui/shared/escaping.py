"""Keep text from files and users from being read as Markdown."""

import re


def escape(text: str) -> str:
    """Make text from a file or a user show as itself, never as a link, an image or a formula."""
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(text.split()))
    # Bare addresses and :codes: are recognised even when escaped; a word joiner hides them.
    return re.sub(r"(\\[:@]|www)(?=\S)", "\\1\u2060", escaped, flags=re.IGNORECASE)


def escape_model_card(text: str) -> str:
    """Escape text from a model's card, dropping the backticks that mark data sets' names in the docs."""
    return escape(text.replace("`", ""))
