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
from afib.export import remade_samples
from afib.models import file
from afib.models.model import Model
from afib.recording import Recording, Signal

# 2 lacks marked AF and beats' types, and 1 also the HRV settings and rejected episodes. All of those have defaults.
FORMAT_VERSION = 3
_MAX_BYTES = 2**22
_DAMAGED_MESSAGE = "This is not an afib settings file, or it is damaged. Save the settings again."


class ReadOptions(BaseModel):
    """The options of `afib.read` that were given."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    signal: Signal | None = None
    fs: float | None = None
    columns: dict[str, str] = {}
    unit: Literal["s", "ms"] | None = None


class SettingsFile(BaseModel):
    """The content of a settings file. The fields' names are its keys, so they never change.

    `checksum` identifies the recording that the edits belong to, and `model_checksum` a model of the user's own.
    """

    model_config = ConfigDict(frozen=True, extra="forbid")

    format: Literal["afib-settings"]
    format_version: int
    afib_version: str = ""
    method: str
    settings: dict[str, bool | int | float | str]
    hrv: dict[str, bool | int | float | str] = {}
    reading: ReadOptions = ReadOptions()
    edits: Edits = Edits()
    checksum: str = ""
    model_checksum: str = ""

    @classmethod
    def from_analysis(cls, analysis: Analysis) -> "SettingsFile":
        """Every setting is written out, so that a later change of a default changes nothing."""
        is_custom_model = analysis.model is not file.load_packaged(analysis.method)
        return cls(
            format="afib-settings",
            format_version=FORMAT_VERSION,
            afib_version=__version__,
            method=analysis.method,
            settings=analysis.settings.model_dump(),
            hrv=analysis.hrv_settings.model_dump(),
            reading=ReadOptions(**analysis.recording.read_options),
            edits=analysis.recording.edits,
            checksum=analysis.recording.checksum,
            model_checksum=compute_model_checksum(analysis.model) if is_custom_model else "",
        )

    @classmethod
    def from_bytes(cls, content: bytes) -> "SettingsFile":
        if len(content) > _MAX_BYTES:
            raise AfibError(_DAMAGED_MESSAGE)
        try:
            document: Any = json.loads(content)
            if document["format"] == "afib-settings" and document["format_version"] > FORMAT_VERSION:
                raise AfibError("This settings file was made by a newer afib. Upgrade afib to open it.")
            return cls.model_validate(document)
        except AfibError:
            raise
        except ValidationError as error:
            key_path = ".".join(map(str, error.errors()[0]["loc"]))
            raise AfibError(
                f"This settings file has a fault at {quoted(key_path)}. Correct it, or save the settings again."
            ) from None
        except (ValueError, LookupError, TypeError, RecursionError):
            raise AfibError(_DAMAGED_MESSAGE) from None

    def to_bytes(self) -> bytes:
        return self.model_dump_json(indent=2).encode()

    def dump_as_in_its_version(self) -> dict[str, Any]:
        """Return the content as the release that wrote it had it: before version 3, without the new kinds of edit."""
        later_edits = ("marked_s", "beat_types", "group_types") if self.format_version < 3 else ()
        return self.model_dump(exclude={"edits": {name for name in later_edits if not getattr(self.edits, name)}})

    def require_model(self, model: Model | None) -> None:
        """Refuse to go on without the user's own model, if the analysis was made with one."""
        if self.model_checksum and (model is None or compute_model_checksum(model) != self.model_checksum):
            raise AfibError(
                "These settings were saved with a model of your own. Load that model file first: "
                "on the Lab page, or with --model."
            )

    def apply_edits(self, recording: Recording) -> Recording:
        """Apply the edits if this is their recording; otherwise warn of what came from another one."""
        if recording.checksum == self.checksum or remade_samples.is_remake(recording.checksum, self.checksum):
            return recording.edited(**self.edits.model_dump())
        notes = []
        if self.edits != Edits():
            notes.append("its edits were not applied")
        if self.reading.fs == recording.fs:
            notes.append(f"its sampling rate of {recording.fs:g} Hz was used")
        if not notes:
            return recording
        warning = f"The settings were saved for another recording: {' and '.join(notes)}."
        return replace(recording, warnings=(*recording.warnings, warning))


def compute_model_checksum(model: Model) -> str:
    """Identify a model by its numbers, however its file was packed.

    Settings files store this, so the predictors' fields must keep their order.
    """
    digest = hashlib.sha256()
    for name, classifier in sorted(model.classifiers.items()):
        digest.update(name.encode() + classifier.centre.tobytes() + classifier.slopes.tobytes())
        for member in classifier.members:
            digest.update(b"".join(array.tobytes() for array in vars(member).values()))
    return digest.hexdigest()
