"""Decide which files of a folder belong together as one recording."""

import re
from pathlib import PurePosixPath

from afib.io import vocabulary
from afib.io.files import stem, suffix
from afib.io.formats import apple_health
from afib.io.stages.collect_files import FileCollection

_NOT_RECORDINGS = re.compile(
    r"(labels|reference[\w-]*)\.csv|readme.*|licen[sc]e.*|records|annotators|sha256sums.*|.*\.(md|afibmodel|ipynb)"
)


def group_recordings(source: FileCollection, skip: str = "") -> dict[str, list[str]]:
    """Return the files of each recording, by the name that its row will have.

    One recording is a WFDB record, with its segments; a subfolder with a bare `Accelerometer.csv` or its like;
    files that differ only in the sensor that they name; or any other single file.
    """
    names = [
        name
        for name in apple_health.without_summaries(source.file_sizes)
        if name != skip and not _NOT_RECORDINGS.fullmatch(PurePosixPath(name).name.lower())
    ]
    groups = _group_wfdb_records(source, names)
    for name in filter(_names_only_a_sensor, names):
        folder = PurePosixPath(name).parent.as_posix()
        if folder != "." and folder not in groups:
            groups[folder] = source.list_recording_files(folder)
    grouped_files = {file for files in groups.values() for file in files}
    groups |= _group_sensor_files([name for name in names if name not in grouped_files])
    return dict(sorted(groups.items()))


def _group_wfdb_records(source: FileCollection, names: list[str]) -> dict[str, list[str]]:
    records = {name: source.list_recording_files(name) for name in names if suffix(name) == ".hea"}
    members = {file for header, files in records.items() for file in files if file != header}
    return {header: files for header, files in records.items() if header not in members}  # which drops segments


def _group_sensor_files(names: list[str]) -> dict[str, list[str]]:
    """Group files that differ only in the sensor that they name. Any other file stands alone."""
    groups: dict[str, list[str]] = {}
    sensor_files: dict[str, list[str]] = {}
    for name in names:
        if vocabulary.find_motion_sensor(stem(name)) and suffix(name) != ".zip":
            sensor_files.setdefault(vocabulary.without_sensor_words(name), []).append(name)
        else:
            groups[name] = [name]
    return groups | {files[0]: files for files in sensor_files.values()}


def _names_only_a_sensor(name: str) -> bool:
    names_a_sensor = bool(vocabulary.find_motion_sensor(stem(name))) or stem(name).lower() == "raw data"
    return names_a_sensor and not vocabulary.without_sensor_words(stem(name)) and suffix(name) != ".zip"
