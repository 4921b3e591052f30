"""Files in memory: their names, their bytes and their checksum."""

import hashlib
from collections.abc import Iterable, Mapping
from pathlib import Path, PurePosixPath
from typing import TypeAlias

from afib.errors import AfibError, quoted
from afib.io import limits

Files: TypeAlias = dict[str, bytes]
WFDB_SUFFIXES = (".hea", ".dat", ".mat", ".atr", ".qrs")


def suffix(name: str) -> str:
    return PurePosixPath(name).suffix.lower()


def stem(name: str) -> str:
    return PurePosixPath(name.removesuffix(".gz")).stem


def is_clutter(name: str) -> bool:
    """Tell whether a relative path is something that an operating system added."""
    parts = PurePosixPath(name).parts
    return not parts or "__MACOSX" in parts or parts[-1].startswith(".") or parts[-1].lower() == "thumbs.db"


def distinct(files: Iterable[tuple[str, bytes]]) -> Files:
    """Keep every file, numbering those whose name is taken: "Raw Data (2).csv".

    The files of a WFDB record find each other by name, so those go to a folder: "2/100.hea".
    """
    found: Files = {}
    for name, content in files:
        path, own, number = PurePosixPath(name), name, 1
        while own in found:
            number += 1
            in_record = suffix(name) in WFDB_SUFFIXES
            own = (
                path.parent / (f"{number}/{path.name}" if in_record else f"{path.stem} ({number}){path.suffix}")
            ).as_posix()
        found[own] = content
    return found


def read_bytes(path: Path) -> bytes:
    """Read a file from disk, if it is within the limit."""
    try:
        limits.check_bytes(path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise AfibError(f"Cannot open {quoted(path, 200)}: {error.strerror}. Check the path.") from None


def checksum(files: Mapping[str, bytes], *, annotations: bool) -> str:
    """Return the SHA-256 of the file; of several, that of their contents joined in order of name.

    WFDB annotations count only where they are the signal, so that it does not matter whether they came along.
    """
    digest = hashlib.sha256()
    for name in sorted(files):
        if annotations or suffix(name) not in (".atr", ".qrs"):
            digest.update(files[name])
    return digest.hexdigest()
