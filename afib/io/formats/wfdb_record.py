"""PhysioNet's WFDB: a header, its signal files or its segments, and optional annotations.

The wfdb library reads only from paths, and follows the file names in a header. So it is given a private
folder, removed at once, with copies under names of our own.
"""

import re
import tempfile
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import numpy as np

from afib.errors import AfibError, quoted
from afib.io import limits
from afib.io.contents import Contents, Table
from afib.io.files import Files, stem, suffix
from afib.io.formats import wfdb_annotations
from afib.io.parsing import channels
from afib.io.parsing.cell_values import time_of_day
from afib.io.parsing.channels import Channel

_BYTES_A_SAMPLE = {
    "8": 1,
    "80": 1,
    "16": 2,
    "61": 2,
    "160": 2,
    "212": 1.5,
    "310": 4 / 3,
    "311": 4 / 3,
    "24": 3,
    "32": 4,
}
_FLAC = dict.fromkeys(("508", "516", "524"), 2 / limits.MAX_COMPRESSION)  # the least that a sample may take
_RECORD_LINE = re.compile(r"[^\s/]+(?:/(\d{1,9}))?\s+(\d{1,9})(?:\s+(\d+\.?\d*)\S*)?(?:\s+(\d{1,30}))?(?:\s.*)?")
_FORMAT = re.compile(r"(\d+)(?:x(\d{1,3}))?(?::\d{1,4})?(?:\+(\d{1,9}))?")
_DEFAULT_RATE_HZ = 250.0  # the format's own default


class _Header(NamedTuple):
    """`lines` holds the fields of each signal or, if `segmented`, of each segment."""

    name: str
    fs: float
    length: int
    segmented: bool
    lines: list[list[str]]


def _lines(header: bytes) -> list[str]:
    lines = (line.strip() for line in header[: 2**20].decode("utf-8-sig", "replace").splitlines())
    return [line for line in lines if line and not line.startswith("#")]


def named_files(header: bytes, read_file: Callable[[str], bytes | None]) -> list[str]:
    """Return the files that a header needs, with those of its segments; but none in another folder."""
    first, *rest = _lines(header) or ["-"]
    names = [n for line in rest[: limits.MAX_FILES] if re.fullmatch(r"[\w-][\w.-]{0,200}", n := line.split()[0])]
    if "/" not in first.split()[0]:
        return names
    headers = [f"{name}.hea" for name in names]
    return headers + [name for own in headers for name in named_files(read_file(own) or b"", lambda _: None)]


def _header(name: str, content: bytes) -> _Header:
    lines = _lines(content)
    record_line = _RECORD_LINE.fullmatch(lines[0]) if lines else None
    if record_line is None:
        raise AfibError(f"{quoted(name)} is not the header of a WFDB record. Check that it is complete.")
    segments, signals, rate, length = record_line.groups()
    count, fs = int(segments or signals), float(rate or _DEFAULT_RATE_HZ)
    if not 0 < fs <= limits.MAX_RATE_HZ:
        raise AfibError(f"{quoted(name)} gives a sampling rate of {fs:g} Hz. Correct its first line.")
    limits.check_shape(int(signals))
    if len(lines) - 1 < count:
        raise AfibError(
            f"{quoted(name)} declares {count:,} {'segments' if segments else 'signals'} and lists {len(lines) - 1}: "
            "a line is missing, or has run into another. Correct the header, or download it again."
        )
    return _Header(
        name, fs, int(length or 0), bool(segments), [line.split(maxsplit=2) for line in lines[1 : count + 1]]
    )


def read(name: str, files: Files) -> Contents:
    """Read the record whose header is `files[name]`."""
    header, folder = _header(name, files[name]), PurePosixPath(name).parent
    beside = {PurePosixPath(n).name: content for n, content in files.items() if PurePosixPath(n).parent == folder}
    wanted = named_files(files[name], beside.get) if header.segmented else [fields[0] for fields in header.lines]
    missing = [part for part in wanted if part not in beside]
    annotations = {
        suffix(n)[1:]: c for n, c in beside.items() if suffix(n) in (".atr", ".qrs") and stem(n) == stem(name)
    }

    contents = Contents("WFDB", simulated=b"# simulated" in files[name][:4096].lower())
    contents.time_of_day_s = time_of_day(_lines(files[name])[0])
    try:
        with tempfile.TemporaryDirectory(prefix="afib-") as private:
            record = Path(private) / "record"
            found = (
                (_segments if header.segmented else _signals)(record, header, beside) if wanted and not missing else []
            )
            duration_s = len(found[0].samples) / found[0].fs if found else header.length / header.fs
            contents.reference = wfdb_annotations.reference(
                record.with_name("marks"), annotations, header.fs, duration_s
            )
    except AfibError:
        raise
    except Exception as error:  # wfdb reports damaged input with whatever error it runs into
        raise AfibError(
            f"The WFDB record {quoted(name)} is damaged: its files do not match its header. Download it again."
        ) from error
    for table in channels.to_tables(name, found) if found else []:
        table.hint = "ecg"
        contents.tables.append(table)
    if contents.reference is not None and len(contents.reference.beats_s):
        contents.tables.append(Table("annotations", {"beat times (s)": contents.reference.beats_s}))
    if not contents.tables:
        lacking = quoted(missing[0]) if missing else "its signal or annotation file"
        raise AfibError(f"{quoted(name)} is only a header. Select it together with {lacking}, or zip them.")
    return contents


def _segments(record: Path, header: _Header, beside: Files) -> list[Channel]:
    """Lay the segments end to end. A signal that a segment lacks is a gap there."""
    lengths = [int(fields[1]) for fields in header.lines]
    held = sum(length for length, fields in zip(lengths, header.lines, strict=True) if fields[0] != "~")
    if sum(lengths) > max(limits.MAX_GAP * held, 1e6):
        raise AfibError(f"{quoted(header.name)} is almost all gap. Give one of its segments.")
    joined: dict[tuple[str, int], Channel] = {}
    for fields, start, length in zip(header.lines, np.cumsum([0, *lengths]), lengths, strict=False):
        if fields[0] == "~" or not length:  # a gap, or the layout
            continue
        own = _header(f"{fields[0]}.hea", beside[f"{fields[0]}.hea"])._replace(length=length)
        labels: list[str] = []
        for channel in _signals(record, own, beside):
            key, frame = (channel.label, labels.count(channel.label)), round(channel.fs / header.fs)
            labels.append(channel.label)
            if key not in joined:
                limits.check_shape(len(joined) + 1, frame * sum(lengths))
                joined[key] = channel._replace(samples=np.full(frame * sum(lengths), np.nan, np.float32))
            joined[key].samples[frame * start : frame * (start + length)] = channel.samples
    return list(joined.values())


def _signals(record: Path, header: _Header, beside: Files) -> list[Channel]:
    import wfdb

    signals, length, sizes = header.lines, header.length, _BYTES_A_SAMPLE | _FLAC
    limits.check_shape(len(signals), length)
    copies = {source: f"signal{i}.dat" for i, source in enumerate(dict.fromkeys(f[0] for f in signals))}
    for source, copy in copies.items():
        matches = [_FORMAT.fullmatch(fields[1]) for fields in signals if fields[0] == source]
        formats = [form for form in matches if form and form[1] in sizes and (length or form[1] not in _FLAC)]
        if len(formats) < len(matches):
            raise AfibError(
                f"{quoted(header.name)} uses a sample format that afib cannot read. Convert it to format 16."
            )
        frame = sum(sizes[form[1]] * int(form[2] or 1) for form in formats)
        held = int((len(beside[source]) - max(int(form[3] or 0) for form in formats)) / frame + 1e-6)
        held = max(held, 10**6) if formats[0][1] in _FLAC else held
        if held < max(length, 1):
            raise AfibError(
                f"{quoted(source)} is cut short: it holds {max(held, 0):,} of the {length:,} samples that its "
                "header promises. Download it again."
            )
        length = length or held
        limits.check_shape(len(signals), length * max(int(form[2] or 1) for form in formats))
        record.with_name(copy).write_bytes(beside[source])
    lines = [f"record {len(signals)} {header.fs:f} {length}", *(" ".join([copies[f[0]], *f[1:]]) for f in signals)]
    record.with_suffix(".hea").write_text("\n".join(lines), encoding="ascii", errors="replace")
    loaded = wfdb.rdrecord(str(record), return_res=32, smooth_frames=False)
    each = zip(loaded.sig_name, loaded.units, loaded.samps_per_frame, loaded.e_p_signal, strict=True)
    return [Channel(label or "", unit, header.fs * frame, samples) for label, unit, frame, samples in each]
