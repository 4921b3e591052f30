"""The small HTML summaries that Jupyter shows for a recording and an analysis."""

from collections.abc import Mapping, Sequence
from html import escape


def format_html_summary(
    title: str, rows: Mapping[str, str], lists: Mapping[str, Sequence[str]], footer: str = ""
) -> str:
    """Lay out a title, a table of labelled values, titled lists and a footer. All text is escaped."""
    # The two classes stop Jupyter from typesetting the text between two dollar signs as mathematics.
    parts = ['<div class="tex2jax_ignore mathjax_ignore">', f"<p><strong>{escape(title)}</strong></p>", "<table>"]
    for label, value in rows.items():
        parts.append(
            f'<tr><th style="text-align:left">{escape(label)}</th><td style="text-align:left">{escape(value)}</td></tr>'
        )
    parts.append("</table>")
    for heading, items in lists.items():
        if items:
            parts += [f"<p>{escape(heading)}</p><ul>", *(f"<li>{escape(item)}</li>" for item in items), "</ul>"]
    if footer:
        parts.append(f"<p>{escape(footer.strip())}</p>")
    return "\n".join([*parts, "</div>"])
