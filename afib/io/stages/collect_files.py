"""Many recordings in one place: a folder on disk, or files in memory."""

import os
import sys
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from pathlib import Path, PurePosixPath, PureWindowsPath

from afib.errors import AfibError, quoted
from afib.io import annotation_files, limits, unpacked_size
from afib.io.budget import Budget
from afib.io.files import WFDB_ANNOTATION_SUFFIXES, WFDB_SUFFIXES, Files, is_system_file, make_open_error, read_bytes
from afib.io.formats import apple_health, wfdb_record
from afib.io.stages import decompress


class FileCollection(ABC):
    """Files by relative name. Only names in `file_sizes` are ever read, so none can lead outside."""

    file_sizes: Mapping[str, int]  # in bytes

    @abstractmethod
    def _read_file(self, name: str) -> bytes: ...

    def list_recording_files(self, name: str) -> list[str]:
        """Return the files of a recording: one file, a WFDB record with its companions, or a folder's files."""
        path = PurePosixPath(name)
        has_wfdb_suffix = path.suffix.lower() in WFDB_SUFFIXES or self._is_annotation_of_record(name)
        header = path.with_suffix(".hea").as_posix() if has_wfdb_suffix else f"{name}.hea"
        if header in self.file_sizes and (has_wfdb_suffix or name not in self.file_sizes):
            return self._list_wfdb_files(header, path)
        if name in self.file_sizes:
            return [name]
        return [file for file in self.file_sizes if file.startswith(f"{name}/")]

    def _list_namesakes(self, header: str) -> list[str]:
        """Return the files that differ from a header only in their extension."""
        return self._files_by_record.get(header.removesuffix(".hea"), [])

    @cached_property
    def _files_by_record(self) -> dict[str, list[str]]:
        return _group_by_record(self.file_sizes)

    def _is_annotation_of_record(self, name: str) -> bool:
        return (
            f"{name.rpartition('.')[0]}.hea" in self.file_sizes
            and PurePosixPath(name).suffix.lower() not in WFDB_SUFFIXES
            and 0 < self.file_sizes.get(name, 0) <= limits.MAX_ANNOTATION_BYTES
            and annotation_files.is_annotation_file(name, self._read_file(name))
        )

    def _list_wfdb_files(self, header: str, record: PurePosixPath) -> list[str]:
        def locate(file_name: str) -> str:
            return (record.parent / file_name).as_posix()

        def read_if_present(file_name: str) -> bytes | None:
            return self._read_file(locate(file_name)) if locate(file_name) in self.file_sizes else None

        companions = wfdb_record.list_needed_files(self._read_file(header), read_if_present)
        companions += [record.stem + extension for extension in WFDB_ANNOTATION_SUFFIXES]
        annotations = filter(self._is_annotation_of_record, self._list_namesakes(header))
        files = dict.fromkeys([header, *map(locate, companions), *annotations])
        return [file for file in files if file in self.file_sizes]

    def read_recording(self, name: str) -> Files:
        """Read the files of one recording."""
        names = self.list_recording_files(name)
        if not names:
            raise AfibError(f"The file {quoted(name)} is missing. Add it, or correct its name.")
        return self.read_files(names, PurePosixPath(name).parent.as_posix())

    def read_files(self, names: list[str], folder: str) -> Files:
        """Read files within the limits of one recording, naming them from `folder`."""
        limits.check_file_count(len(names))
        limits.check_bytes(sum(self.file_sizes[name] for name in names))
        return {PurePosixPath(name).relative_to(folder).as_posix(): self._read_file(name) for name in names}


def _group_by_record(names: Iterable[str]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for name in sorted(names):
        groups.setdefault(name.rpartition(".")[0], []).append(name)
    return groups


def read_from_path(path: Path) -> Files:
    """Read one recording from disk: a file, a WFDB record with its companions, or every file of a folder."""
    if "\0" in str(path):
        raise make_open_error(path, "No path can hold a null character")
    try:
        is_folder, exists = path.is_dir(), path.exists()
    except OSError as error:  # such as a name that is too long
        raise make_open_error(path, error.strerror) from None
    if is_folder:
        folder = Folder(path)
        return folder.read_files(apple_health.select_needed_files(folder.file_sizes), ".")
    if path.suffix.lower() in WFDB_SUFFIXES or not exists or path.with_suffix(".hea").is_file():
        parent_folder = Folder(path.parent, "*")
        if parent_folder.list_recording_files(path.name):
            return parent_folder.read_recording(path.name)
    return {path.name: read_bytes(path)}


class _FileSizes(Mapping[str, int]):
    """The sizes of a folder's files. Looking one up does not list the folder, which may be huge."""

    def __init__(self, root: Path, pattern: str) -> None:
        self._root, self._pattern = root, pattern

    def __getitem__(self, name: str) -> int:
        relative = PurePosixPath(name)
        is_inside = not relative.is_absolute() and ".." not in relative.parts and not PureWindowsPath(name).anchor
        if not (is_inside and os.path.isfile(self._root / name)):  # noqa: PTH113 (pathlib raises on odd names)
            raise KeyError(name)
        return (self._root / name).stat().st_size

    @cached_property
    def _names(self) -> list[str]:
        names = (path.relative_to(self._root).as_posix() for path in self._root.glob(self._pattern) if path.is_file())
        return sorted(name for name in names if not is_system_file(name))

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


class Folder(FileCollection):
    def __init__(self, root: Path, pattern: str = "**/*") -> None:
        self.root = root
        self.file_sizes = _FileSizes(root, pattern)
        self._records_by_folder: dict[PurePosixPath, dict[str, list[str]]] = {}

    def _list_namesakes(self, header: str) -> list[str]:
        """List only the header's own folder, and only once."""
        folder = PurePosixPath(header).parent
        if folder not in self._records_by_folder:
            self._records_by_folder[folder] = _group_by_record(path.name for path in (self.root / folder).glob("*"))
        return [
            (folder / name).as_posix() for name in self._records_by_folder[folder].get(PurePosixPath(header).stem, [])
        ]

    def _read_file(self, name: str) -> bytes:
        return read_bytes(self.root / name)


class UploadedFiles(FileCollection):
    """Files in memory. A lone zip is taken as the folder that it holds, and so is any Apple Health export."""

    def __init__(self, files: Mapping[str, bytes]) -> None:
        # Recordings are unpacked one at a time, so only the ratio to the upload's size limits all of them together.
        unpacked_size.count(files.items(), Budget(sum(map(len, files.values())), max_layer_bytes=sys.maxsize))
        self._files: Files = {}
        for name, content in files.items():
            is_zip = unpacked_size.is_archive(content)
            if is_zip and len(files) == 1:
                self._files = decompress.unzip(name, content, limits.MAX_COLLECTION_FILES)
            elif is_zip and apple_health.is_export(decompress.list_members(name, content)):
                ecgs = decompress.unzip(name, content, limits.MAX_COLLECTION_FILES)
                self._files |= {f"{name}/{member}": ecg for member, ecg in ecgs.items()}
            else:
                self._files[name] = content
        self.file_sizes = {name: len(self._files[name]) for name in sorted(self._files) if not is_system_file(name)}

    def _read_file(self, name: str) -> bytes:
        return self._files[name]


def open_collection(path: Path) -> FileCollection:
    """Open a folder, or a zip of one."""
    return Folder(path) if path.is_dir() else UploadedFiles({path.name: read_bytes(path)})
