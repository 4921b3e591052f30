"""The modules that add tools to the viewer. `script/main.js` lists their counterparts in the browser."""

from typing import Any, Protocol

from afib.analysis import Analysis
from afib.ui.shared.state import Notebook
from afib.ui.viewer import editing, full_disclosure


class Extension(Protocol):
    def describe(self, notebook: Notebook, analysis: Analysis) -> dict[str, Any]:
        """Return what the browser gets as `viewer.data.extensions[name]`. It is called at every exchange."""

    def handle(self, notebook: Notebook, analysis: Analysis, action: dict[str, Any]) -> None:
        """Check and carry out what `viewer.send(name, action)` sent. The viewer shows the text of an AfibError."""


EXTENSIONS: dict[str, Extension] = {"editing": editing, "full_disclosure": full_disclosure}
