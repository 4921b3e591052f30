"""Many recordings in one place: a folder on disk, or files in memory."""

import os
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path, PurePosixPath, PureWindowsPath

from afib.errors import AfibError, quoted
from afib.io import files as file_tools
from afib.io import limits
from afib.io.files import WFDB_SUFFIXES, Files
from afib.io.formats import apple_health
from afib.io.stages import decompress


class Collection(ABC):
    """Files by relative name. Only names in `names` are ever read, so none can lead outside."""

    names: Mapping[str, int]  # with their sizes

    @abstractmethod
    def _content(self, name: str) -> bytes: ...

    def parts(self, name: str) -> list[str]:
        """Return the files of a recording: one file, a WFDB record with its companions, or a folder's files."""
        path = PurePosixPath(name)
        in_record = path.suffix.lower() in WFDB_SUFFIXES
        header = path.with_suffix(".hea").as_posix() if in_record else f"{name}.hea"
        if header in self.names and (in_record or name not in self.names):
            from afib.io.formats.wfdb_record import named_files

            def content(other: str) -> bytes | None:
                return self._content(own) if (own := (path.parent / other).as_posix()) in self.names else None

            beside = [*named_files(self._content(header), content), *(path.stem + end for end in (".atr", ".qrs"))]
            wanted = dict.fromkeys([header, *((path.parent / other).as_posix() for other in beside)])
            return [part for part in wanted if part in self.names]
        return [name] if name in self.names else [part for part in self.names if part.startswith(f"{name}/")]

    def recording(self, name: str) -> Files:
        """Read the files of one recording."""
        parts = self.parts(name)
        if not parts:
            raise AfibError(f"The file {quoted(name)} is missing. Add it, or correct its name.")
        return self.read(parts, PurePosixPath(name).parent.as_posix())

    def read(self, parts: list[str], folder: str) -> Files:
        """Read files within the limits of one recording, naming them from `folder`."""
        limits.check_files(len(parts))
        limits.check_bytes(sum(self.names[part] for part in parts))
        return {PurePosixPath(part).relative_to(folder).as_posix(): self._content(part) for part in parts}


def from_path(path: Path) -> Files:
    """Read one recording from disk: a file, a WFDB record with its companions, or every file of a folder."""
    if path.is_dir():
        folder = Folder(path)
        return folder.read(apple_health.needed(folder.names), ".")
    if path.suffix.lower() in WFDB_SUFFIXES or not path.exists():
        beside = Folder(path.parent, "*")
        if beside.parts(path.name):
            return beside.recording(path.name)
    return {path.name: file_tools.read_bytes(path)}


class _Sizes(Mapping[str, int]):
    """The sizes of a folder's files. Looking one up does not list the folder, which may be huge."""

    def __init__(self, root: Path, pattern: str) -> None:
        self._root, self._pattern = root, pattern

    def __getitem__(self, name: str) -> int:
        relative = PurePosixPath(name)
        inside = not relative.is_absolute() and ".." not in relative.parts and not PureWindowsPath(name).anchor
        if not (inside and os.path.isfile(self._root / name)):  # noqa: PTH113 (pathlib raises on odd names)
            raise KeyError(name)
        return (self._root / name).stat().st_size

    @cached_property
    def _listed(self) -> list[str]:
        found = (path.relative_to(self._root).as_posix() for path in self._root.glob(self._pattern) if path.is_file())
        return sorted(name for name in found if not file_tools.is_clutter(name))

    def __iter__(self) -> Iterator[str]:
        return iter(self._listed)

    def __len__(self) -> int:
        return len(self._listed)


class Folder(Collection):
    def __init__(self, root: Path, pattern: str = "**/*") -> None:
        self.root = root
        self.names = _Sizes(root, pattern)

    def _content(self, name: str) -> bytes:
        return file_tools.read_bytes(self.root / name)


class Uploaded(Collection):
    """Files in memory. A lone zip is taken as the folder that it holds, and so is any Apple Health export."""

    def __init__(self, files: Mapping[str, bytes]) -> None:
        name, content = next(iter(files.items()), ("", b""))
        lone = len(files) == 1 and decompress.is_archive(name, content)
        self._files = decompress.unzip(name, content, limits.MAX_COLLECTION) if lone else dict(files)
        for name, content in files.items():
            if not lone and decompress.is_archive(name, content) and b"apple_health_export/" in content[:200]:
                del self._files[name]
                self._files |= {
                    f"{name}/{own}": ecg for own, ecg in decompress.unzip(name, content, limits.MAX_COLLECTION).items()
                }
        self.names = {name: len(self._files[name]) for name in sorted(self._files) if not file_tools.is_clutter(name)}

    def _content(self, name: str) -> bytes:
        return self._files[name]


def open_collection(path: Path) -> Collection:
    """Open a folder, or a zip of one."""
    return Folder(path) if path.is_dir() else Uploaded({path.name: file_tools.read_bytes(path)})
