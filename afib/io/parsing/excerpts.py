"""Show the user what a refused file holds, in a few safe words."""

from typing import Any

from afib.errors import format_count, quoted
from afib.io import vocabulary

_MAX_LINES = 3
_MAX_MEMBERS = 6
_MAX_DEPTH = 4


def describe_text(text: str) -> str:
    """Quote a text's first lines, but none that says that it names a person."""
    lines = [line.strip().replace("\t", " ") for line in text[:5000].split("\n") if line.strip()]
    shown = [quoted(line, 50) for line in lines if not vocabulary.is_private(line)][:_MAX_LINES]
    return f"It begins: {', '.join(shown)}." if shown else ""


def describe_document(document: Any) -> str:
    """Name a document's largest members and their kinds, with none of their values."""
    members = sorted(_list_members(document, ()), key=lambda member: -member[0])
    descriptions = [description for _, description in members[:_MAX_MEMBERS]]
    return f"It holds {', '.join(descriptions)}{', and more' if len(members) > _MAX_MEMBERS else ''}."


def _list_members(node: Any, keys: tuple[str, ...]) -> list[tuple[int, str]]:
    """Return the size and the description of each member. Of a list, the first item stands for all."""
    if isinstance(node, list) and node and isinstance(node[0], dict):
        return _list_members(node[0], keys)
    if isinstance(node, dict) and node and len(keys) < _MAX_DEPTH:
        return [member for key in list(node)[:100] for member in _list_members(node[key], (*keys, key))]
    size = len(node) if isinstance(node, list | dict | str) else 0
    if isinstance(node, str):
        kind = f"text of {format_count(size, 'character')}"
    elif isinstance(node, list | dict):
        kind = f"a list of {format_count(size, 'item')}"
    else:
        kind = "a number" if isinstance(node, float) else "no number"
    return [(size, f"{quoted('.'.join(keys), 40)} ({kind})" if keys else kind)]
