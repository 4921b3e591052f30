"""Decide which files of a folder belong together as one recording."""

import re
from pathlib import PurePosixPath

from afib.io import vocabulary
from afib.io.files import stem, suffix
from afib.io.stages.collect_files import Collection

_NOT_RECORDINGS = re.compile(
    r"(labels|reference[\w-]*)\.csv|readme.*|licen[sc]e.*|records|annotators|sha256sums.*|.*\.(md|afibmodel|ipynb)"
)


def recordings(source: Collection, skip: str = "") -> dict[str, list[str]]:
    """Return the files of each recording, by the name that its row will have.

    One recording is a WFDB record, with its segments; a subfolder with a bare `Accelerometer.csv` or its like;
    files that differ only in the sensor that they name; or any other single file.
    """
    names = [
        name
        for name in _without_summaries(list(source.names))
        if name != skip and not _NOT_RECORDINGS.fullmatch(PurePosixPath(name).name.lower())
    ]
    found = {name: source.parts(name) for name in names if suffix(name) == ".hea"}
    segments = {part for name, parts in found.items() for part in parts if part != name}
    found = {name: parts for name, parts in found.items() if name not in segments}
    for name in filter(_is_bare_sensor, names):
        if (folder := PurePosixPath(name).parent.as_posix()) != "." and folder not in found:
            found[folder] = source.parts(folder)
    taken = {part for parts in found.values() for part in parts}
    sensors: dict[str, list[str]] = {}
    for name in names:
        if name in taken:
            continue
        if vocabulary.file_sensor(stem(name)) and suffix(name) != ".zip":
            sensors.setdefault(vocabulary.recording_name(name), []).append(name)
        else:
            found[name] = [name]
    return dict(sorted((found | {parts[0]: parts for parts in sensors.values()}).items()))


def _without_summaries(names: list[str]) -> list[str]:
    """Of an unpacked Apple Health export, keep only the ECGs."""
    roots = tuple({name.partition("electrocardiograms/")[0] for name in names if "electrocardiograms/" in name})
    exports = tuple(root for root in roots if f"{root}export_cda.xml" in names or root.endswith("apple_health_export/"))
    return [name for name in names if not name.startswith(exports) or "electrocardiograms/" in name]


def _is_bare_sensor(name: str) -> bool:
    known = vocabulary.file_sensor(stem(name)) or stem(name).lower() == "raw data"
    return bool(known) and not vocabulary.recording_name(stem(name)) and suffix(name) != ".zip"
