"""What a tab gets back after a reload."""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from afib.ui.shared.state import Notebook

if TYPE_CHECKING:
    from afib.phone.session import PhoneSession


@dataclass(eq=False)
class Work:
    notebook: Notebook = field(default_factory=Notebook)
    report_texts: dict[str, str] = field(default_factory=dict)  # by their widgets' keys
    phone_session: PhoneSession | None = None

    @property
    def is_empty(self) -> bool:
        notebook = self.notebook
        return not (notebook.recording or notebook.ambiguous_files or notebook.custom_models or self.phone_session)

    def duplicate(self) -> Work:
        """Return work that can be changed apart from this. Both show the same phone session, as it has one QR code."""
        containers = {name: copy(value) for name, value in vars(self.notebook).items() if type(value) in (list, dict)}
        notebook = replace(self.notebook, **containers)
        notebook.drop_results()
        return Work(notebook, dict(self.report_texts), self.phone_session)

    def erase(self) -> None:
        """Empty this in place, because Streamlit's callbacks may refer to the notebook for a while yet."""
        if recording := self.notebook.recording:
            # Cached steps refer back to their recording, and so would wait for the garbage collector.
            recording.cache.clear()
            (recording.original or recording).cache.clear()
        vars(self.notebook).update(vars(Notebook()))
        self.report_texts.clear()
        self.phone_session = None
