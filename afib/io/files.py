"""Files in memory: their names, their bytes and their checksum."""

import hashlib
from collections.abc import Iterable, Mapping
from pathlib import Path, PurePosixPath
from typing import TypeAlias

from afib.errors import AfibError, quoted
from afib.io import annotation_files, limits

Files: TypeAlias = dict[str, bytes]
WFDB_ANNOTATION_SUFFIXES = annotation_files.STANDARD_SUFFIXES
WFDB_SUFFIXES = (".hea", ".dat", ".mat", *WFDB_ANNOTATION_SUFFIXES)


def suffix(name: str) -> str:
    return PurePosixPath(name).suffix.lower()


def stem(name: str) -> str:
    return PurePosixPath(name.removesuffix(".gz")).stem


def is_system_file(name: str) -> bool:
    """Tell whether a relative path is something that an operating system added."""
    parts = PurePosixPath(name).parts
    return not parts or "__MACOSX" in parts or parts[-1].startswith(".") or parts[-1].lower() == "thumbs.db"


def make_names_unique(files: Iterable[tuple[str, bytes]]) -> Files:
    """Keep every file, numbering those whose name is taken: "Raw Data (2).csv".

    The files of a WFDB record find each other by name, so those go to a folder: "2/100.hea".
    """
    renamed: Files = {}
    for name, content in files:
        path, unique_name, number = PurePosixPath(name), name, 1
        while unique_name in renamed:
            number += 1
            if suffix(name) in WFDB_SUFFIXES:
                unique_name = (path.parent / str(number) / path.name).as_posix()
            else:
                unique_name = (path.parent / f"{path.stem} ({number}){path.suffix}").as_posix()
        renamed[unique_name] = content
    return renamed


def read_bytes(path: Path) -> bytes:
    """Read a file from disk, if it is within the limit."""
    try:
        limits.check_bytes(path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise make_open_error(path, error.strerror) from None


def make_open_error(path: Path, cause: str | None) -> AfibError:
    return AfibError(f"Cannot open {quoted(path, 200)}: {cause}. Check the path.")


def compute_checksum(files: Mapping[str, bytes], *, include_annotations: bool) -> str:
    """Return the SHA-256 of the file; of several, that of their contents joined in order of name.

    WFDB annotations count only where they are the signal, so that it does not matter whether they came along.
    """
    digest, has_header = hashlib.sha256(), any(suffix(name) == ".hea" for name in files)
    for name in sorted(files):
        if include_annotations or not (has_header and annotation_files.is_annotation_file(name, files[name])):
            digest.update(files[name])
    return digest.hexdigest()
