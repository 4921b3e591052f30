"""The viewer of recordings. It runs in the browser: this package feeds it, and `script/` draws it."""

from afib.ui.viewer.component import show, show_overview
from afib.ui.viewer.position import close_up_span

__all__ = ["close_up_span", "show", "show_overview"]
