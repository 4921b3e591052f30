"""The phone's page as one file, so that a phone needs one request, and can go on without a network."""

import base64
import hashlib
import re
from functools import cache
from html import escape
from pathlib import Path

_FOLDER = Path(__file__).with_name("page")
_IMPORT_PATTERN = re.compile(r'^import \{[^}]*\} from "\./([\w.]+)";\n', re.MULTILINE)
_EXPORT_PATTERN = re.compile(r"^export ", re.MULTILINE)


def _join_modules(name: str, joined_names: set[str]) -> str:
    """Return a module's code after that of its imports. They share one scope, so their top-level names must differ."""
    if name in joined_names:
        return ""
    joined_names.add(name)
    code = (_FOLDER / name).read_text("utf-8")
    imported_code = "".join(_join_modules(imported, joined_names) for imported in _IMPORT_PATTERN.findall(code))
    return imported_code + _EXPORT_PATTERN.sub("", _IMPORT_PATTERN.sub("", code))


@cache
def build_page() -> tuple[str, str]:
    """Return the page, and a policy under which it can load nothing and reach only the listener."""
    html = (_FOLDER / "page.html").read_text("utf-8")
    directives = ["default-src 'none'", "connect-src 'self'", "img-src data:", "frame-ancestors 'none'"]
    contents = {"style": (_FOLDER / "page.css").read_text("utf-8"), "script": _join_modules("main.js", set())}
    for tag, text in contents.items():
        html = html.replace(f"</{tag}>", f"{text}</{tag}>")
        digest = base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()
        directives.append(f"{tag}-src 'sha256-{digest}'")
    return html, "; ".join(directives)


def build_notice(message: str) -> str:
    """Return a page of one message, at a size that can be read on a phone."""
    return (
        '<!doctype html><html lang="en"><meta name="viewport" content="width=device-width, initial-scale=1">'
        '<meta name="color-scheme" content="light dark"><title>afib</title>'
        f'<p style="margin: 1.5rem; font: 1.2rem/1.45 system-ui, sans-serif">{escape(message)}</p></html>'
    )
