"""A question about uploaded files, kept with them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self
from uuid import uuid4

from afib.errors import AmbiguousFileError, Candidate, SeveralRecordingsError


@dataclass
class AmbiguousFiles:
    """Files that cannot be read until the user says more about them."""

    files: Mapping[str, bytes]
    columns: tuple[str, ...]
    read_options: dict[str, Any]  # what the user has said so far
    has_several_recordings: bool = False  # the columns are recordings to choose from
    message: str = ""
    candidates: tuple[Candidate, ...] = ()
    key: str = field(default_factory=lambda: uuid4().hex)  # of its widgets, so that no answer passes to another file

    @classmethod
    def from_error(cls, error: AmbiguousFileError, files: Mapping[str, bytes], read_options: dict[str, Any]) -> Self:
        has_several_recordings = isinstance(error, SeveralRecordingsError)
        return cls(files, error.columns, read_options, has_several_recordings, str(error), error.candidates)

    def options_for(self, candidate: Candidate) -> dict[str, Any]:
        """Return the options that choose a reading, with the rate and the columns that the user has given."""
        kept_names = ("fs", "columns") if candidate.needs_rate or candidate.suggested_fs else ("columns",)
        given_options = {name: value for name, value in self.read_options.items() if name in kept_names}
        return given_options | dict(candidate.read_options)
