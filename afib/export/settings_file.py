"""The settings file: all that it takes to repeat an analysis, apart from the recording itself."""

import hashlib
import json
from dataclasses import replace
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, ValidationError

from afib.analysis import Analysis
from afib.common.edits import Edits
from afib.common.version import __version__
from afib.errors import AfibError, quoted
from afib.models import file
from afib.models.model import Model
from afib.recording import Recording, Signal

FORMAT_VERSION = 2  # 1 lacks the HRV settings and rejected episodes, which have defaults
_MAX_BYTES = 2**22


class Reading(BaseModel):
    """The options of `afib.read` that were given."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    signal: Signal | None = None
    fs: float | None = None
    columns: dict[str, str] = {}
    unit: Literal["s", "ms"] | None = None


class Setup(BaseModel):
    """`checksum` names the recording that the edits belong to, and `model_checksum` a model of the user's own."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    format: Literal["afib-settings"]
    format_version: int
    afib_version: str = ""
    method: str
    settings: dict[str, bool | int | float | str]
    hrv: dict[str, bool | int | float | str] = {}
    reading: Reading = Reading()
    edits: Edits = Edits()
    checksum: str = ""
    model_checksum: str = ""

    @classmethod
    def of(cls, analysis: Analysis) -> "Setup":
        """Every setting is written out, so that a later change of a default changes nothing."""
        own_model = analysis.model is not file.packaged(analysis.method)
        return cls(
            format="afib-settings",
            format_version=FORMAT_VERSION,
            afib_version=__version__,
            method=analysis.method,
            settings=analysis.settings.model_dump(),
            hrv=analysis.hrv.model_dump(),
            reading=Reading(**analysis.recording.reading),
            edits=analysis.recording.edits,
            checksum=analysis.recording.checksum,
            model_checksum=fingerprint(analysis.model) if own_model else "",
        )

    @classmethod
    def from_bytes(cls, content: bytes) -> "Setup":
        try:
            document: Any = json.loads(content if len(content) <= _MAX_BYTES else b"")
            if document["format"] == "afib-settings" and document["format_version"] > FORMAT_VERSION:
                raise AfibError("This settings file was made by a newer afib. Upgrade afib to open it.")
            return cls.model_validate(document)
        except AfibError:
            raise
        except ValidationError as error:
            where = ".".join(map(str, error.errors()[0]["loc"]))
            raise AfibError(
                f"This settings file has a fault at {quoted(where)}. Correct it, or save the settings again."
            ) from None
        except (ValueError, LookupError, TypeError, RecursionError):
            raise AfibError("This is not an afib settings file, or it is damaged. Save the settings again.") from None

    def to_bytes(self) -> bytes:
        return self.model_dump_json(indent=2).encode()

    def require_model(self, model: Model | None) -> None:
        """Refuse to go on without the user's own model, if the analysis was made with one."""
        if self.model_checksum and (model is None or fingerprint(model) != self.model_checksum):
            raise AfibError(
                "These settings were saved with a model of your own. Load that model file first: "
                "on the Lab page, or with --model."
            )

    def restore(self, recording: Recording) -> Recording:
        """Apply the edits if this is their recording; otherwise say what came from another one."""
        if recording.checksum == self.checksum:
            return recording.edited(**self.edits.model_dump())
        notes = ["its edits were not applied"] if self.edits != Edits() else []
        if self.reading.fs == recording.fs:
            notes.append(f"its sampling rate of {recording.fs:g} Hz was used")
        warning = f"The settings were saved for another recording: {' and '.join(notes)}."
        return replace(recording, warnings=(*recording.warnings, warning)) if notes else recording


def fingerprint(model: Model) -> str:
    """Identify a model by its numbers, however its file was packed."""
    digest = hashlib.sha256()
    for name, classifier in sorted(model.classifiers.items()):
        digest.update(name.encode() + classifier.centre.tobytes() + classifier.slopes.tobytes())
        for member in classifier.members:
            digest.update(b"".join(array.tobytes() for array in vars(member).values()))
    return digest.hexdigest()
