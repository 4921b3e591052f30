"""Apple Health's whole export: a few small ECG files beside gigabytes of everything else."""

import re
from collections.abc import Iterable, Mapping

from afib.errors import AfibError, SeveralRecordingsError, quoted
from afib.io.files import Files, is_clutter, stem

SOURCE = "Apple Health"
_ECG = re.compile(r"(.*/)?electrocardiograms/[^/]+\.csv", re.IGNORECASE)
_EXPORT = re.compile(r"apple_health_export/.*|export_cda\.xml")


def needed(names: Iterable[str]) -> list[str]:
    """Of an export, return only the ECGs, so that the rest is never read. Other files are all needed."""
    names = list(names)
    found = [name for name in names if _ECG.fullmatch(name) and not is_clutter(name)]
    if found and any(name.lower().endswith(".xml") for name in names):
        return found
    if not found and any(map(_EXPORT.fullmatch, names)):
        raise AfibError("This Apple Health export holds no ECG. Record one with the watch's ECG app, and export again.")
    return names


def choices(files: Mapping[str, bytes]) -> tuple[str, ...]:
    """Name the ECGs of an export, the newest first; none if these are other files."""
    return tuple(sorted(map(stem, files), reverse=True)) if all(map(_ECG.fullmatch, files)) else ()


def pick(files: Files, wanted: str | None) -> Files:
    """Return the one ECG that the user chose."""
    offered = choices(files)
    if wanted in offered or len(offered) == 1:
        return {name: content for name, content in files.items() if stem(name) == wanted or len(offered) == 1}
    raise SeveralRecordingsError(
        f"This export holds {len(offered)} ECGs, from {quoted(offered[-1])} to {quoted(offered[0])}. Choose one "
        "(--column ecg=NAME on the command line), or give the export to the Batch page or afib batch for all.",
        offered,
    )
