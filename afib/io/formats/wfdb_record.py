"""PhysioNet's WFDB: a header, its signal files or its segments, and optional annotations.

The wfdb library reads only from paths, and follows the file names in a header. So it is given a private
folder, removed at once, with copies under names of our own.
"""

import re
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import numpy as np

from afib.errors import AfibError, quoted
from afib.io import limits
from afib.io.annotation_files import is_annotation_file
from afib.io.contents import Contents
from afib.io.files import Files, stem
from afib.io.formats import wfdb_annotations
from afib.io.parsing import channels
from afib.io.parsing.cell_values import parse_time_of_day
from afib.io.parsing.channels import Channel

_BYTES_PER_SAMPLE = {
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
# For the FLAC formats, the least that a sample may take.
_FLAC_BYTES_PER_SAMPLE = dict.fromkeys(("508", "516", "524"), 2 / limits.MAX_COMPRESSION_RATIO)
_ALWAYS_ALLOWED_SAMPLES = 10**6
_RECORD_LINE = re.compile(r"\S+\s+(\d{1,9})(?:\s+(\d+\.?\d*)\S*)?(?:\s+(\d{1,30}))?(?:\s.*)?")
_SAMPLE_FORMAT = re.compile(r"(\d+)(?:x(\d{1,3}))?(?::\d{1,4})?(?:\+(\d{1,9}))?")
_DEFAULT_RATE_HZ = 250.0  # the format's own default


class _Header(NamedTuple):
    """`lines` holds the fields of each signal or, if `is_segmented`, of each segment."""

    name: str
    fs: float
    length: int
    is_segmented: bool
    lines: list[list[str]]


class _SampleFormat(NamedTuple):
    code: str
    samples_per_frame: int
    offset_bytes: int


def _split_lines(header: bytes) -> list[str]:
    lines = (line.strip() for line in header[: 2**20].decode("utf-8-sig", "replace").splitlines())
    return [line for line in lines if line and not line.startswith("#")]


def _without_folder(name: str) -> str:
    return re.split(r"[/\\]", name)[-1]


def _count_segments(lines: list[str]) -> int:
    """In "mitdb/100", 100 is the record's name, unless segments follow: each is a bare name and a length."""
    count = re.search(r"/(\d{1,9})\Z", lines[0].split()[0]) if len(lines) > 1 else None
    return int(count[1]) if count and re.fullmatch(r"[^\s.]+\s+\d+", lines[1]) else 0


def list_needed_files(header: bytes, read_file: Callable[[str], bytes | None]) -> list[str]:
    """Return the files that a header needs, with those of its segments. All are looked for beside it."""
    lines = _split_lines(header)[: 1 + limits.MAX_FILES]
    names = [_without_folder(line.split()[0]) for line in lines[1:]]
    names = [name for name in names if re.fullmatch(r"[\w-][\w.-]{0,200}", name)]
    if not _count_segments(lines):
        return names
    segments = [f"{name}.hea" for name in names]
    return segments + [
        name for segment in segments for name in list_needed_files(read_file(segment) or b"", lambda _: None)
    ]


def _parse_header(name: str, content: bytes) -> _Header:
    lines = _split_lines(content)
    record_line = _RECORD_LINE.fullmatch(lines[0]) if lines else None
    if record_line is None:
        found = f"its first line is {quoted(lines[0])}" if lines else "it holds no line but comments"
        raise AfibError(
            f"{quoted(name)} is not the header of a WFDB record: {found}. A header starts with the record's name, "
            'its number of signals and its rate, as in "100 2 360". Download it again.'
        )
    segments, (signals, rate, length) = _count_segments(lines), record_line.groups()
    count, fs = int(segments or signals), float(rate or _DEFAULT_RATE_HZ)
    if not 0 < fs <= limits.MAX_RATE_HZ:
        raise AfibError(f"{quoted(name)} gives a sampling rate of {fs:g} Hz. Correct its first line.")
    limits.check_shape(int(signals))
    if len(lines) - 1 < count:
        raise AfibError(
            f"{quoted(name)} declares {count:,} {'segments' if segments else 'signals'} and lists {len(lines) - 1}: "
            "a line is missing, or has run into another. Correct the header, or download it again."
        )
    fields = [line.split(maxsplit=2) for line in lines[1 : count + 1]]
    return _Header(
        name, fs, int(length or 0), bool(segments), [[_without_folder(file), *rest] for file, *rest in fields]
    )


def read(name: str, files: Files) -> Contents:
    """Read the record whose header is `files[name]`."""
    header, folder = _parse_header(name, files[name]), PurePosixPath(name).parent
    siblings = {PurePosixPath(file).name: files[file] for file in files if PurePosixPath(file).parent == folder}
    needed_files = (
        list_needed_files(files[name], siblings.get) if header.is_segmented else [fields[0] for fields in header.lines]
    )
    missing_files = [file for file in needed_files if file not in siblings]
    annotations = {
        file: content
        for file, content in siblings.items()
        if stem(file) == stem(name) and file not in needed_files and is_annotation_file(file, content)
    }

    contents = Contents("WFDB", simulated=b"# simulated" in files[name][:4096].lower())
    contents.time_of_day_s = parse_time_of_day(_split_lines(files[name])[0])
    try:
        with tempfile.TemporaryDirectory(prefix="afib-") as private_folder:
            record = Path(private_folder) / "record"
            signals: list[Channel] = []
            if needed_files and not missing_files:
                read_channels = _read_segments if header.is_segmented else _read_signals
                signals = read_channels(record, header, siblings)
            duration_s = len(signals[0].samples) / signals[0].fs if signals else header.length / header.fs
            if signals:
                contents.tables = [replace(table, signal_hint="ecg") for table in channels.to_tables(name, signals)]
            wfdb_annotations.add_to(contents, record.parent, annotations, header.fs, duration_s)
    except AfibError:
        raise
    except Exception as error:  # wfdb reports damaged input with whatever error it runs into
        raise AfibError(
            f"The WFDB record {quoted(name)} is damaged: its files do not match its header. Download it again."
        ) from error
    if not contents.tables:
        missing = quoted(missing_files[0]) if missing_files else "its signal or annotation file"
        found = f"has no beats in {quoted(min(annotations))}" if annotations else "is only a header"
        raise AfibError(f"{quoted(name)} {found}. Select it together with {missing}, or zip them.")
    return contents


def read_without_header(annotations: Files) -> Contents:
    """Read annotation files that state their own rate, which is all that a header would add."""
    name = min(annotations)
    if len({PurePosixPath(file).with_suffix("") for file in annotations}) > 1:
        raise AfibError("These are the WFDB annotations of several records. Give one at a time.")
    if not all(map(wfdb_annotations.states_rate, annotations.values())):
        raise AfibError(
            f"{quoted(name)} holds WFDB annotations, but no sampling rate. Select it together with its .hea file."
        )
    header = PurePosixPath(name).with_suffix(".hea").as_posix()
    return read(header, annotations | {header: b"record 0"})


def _read_segments(record: Path, header: _Header, siblings: Files) -> list[Channel]:
    """Lay the segments end to end. A signal that a segment lacks is a gap there."""
    names, lengths = [fields[0] for fields in header.lines], [int(fields[1]) for fields in header.lines]
    total_length = sum(lengths)
    recorded_length = sum(length for name, length in zip(names, lengths, strict=True) if name != "~")
    if total_length > max(limits.MAX_GRID_POINTS_PER_SAMPLE * recorded_length, _ALWAYS_ALLOWED_SAMPLES):
        raise AfibError(f"{quoted(header.name)} is almost all gap. Give one of its segments.")
    joined: dict[tuple[str, int], Channel] = {}  # by label, and how often the label came before in its segment
    for name, start, length in zip(names, np.cumsum([0, *lengths]), lengths, strict=False):
        if name == "~" or not length:  # a gap, or the layout
            continue
        segment = _parse_header(f"{name}.hea", siblings[f"{name}.hea"])._replace(length=length)
        labels: list[str] = []
        for channel in _read_signals(record, segment, siblings):
            key, per_frame = (channel.label, labels.count(channel.label)), round(channel.fs / header.fs)
            labels.append(channel.label)
            if key not in joined:
                limits.check_shape(len(joined) + 1, per_frame * total_length)
                joined[key] = channel._replace(samples=np.full(per_frame * total_length, np.nan, np.float32))
            joined[key].samples[per_frame * start : per_frame * (start + length)] = channel.samples
    return list(joined.values())


def _read_signals(record: Path, header: _Header, siblings: Files) -> list[Channel]:
    import wfdb

    signal_count, length = len(header.lines), header.length
    limits.check_shape(signal_count, length)
    sources = dict.fromkeys(fields[0] for fields in header.lines)
    copy_names = {source: f"signal{index}.dat" for index, source in enumerate(sources)}
    for source, copy_name in copy_names.items():
        formats = [_parse_format(fields[1], header.name, length) for fields in header.lines if fields[0] == source]
        stored_length = _count_frames(len(siblings[source]), formats)
        if stored_length < max(length, 1):
            raise AfibError(
                f"{quoted(source)} is cut short: it holds {max(stored_length, 0):,} of the {length:,} samples that its "
                "header promises. Download it again."
            )
        length = length or stored_length
        limits.check_shape(signal_count, length * max(sample_format.samples_per_frame for sample_format in formats))
        record.with_name(copy_name).write_bytes(siblings[source])
    lines = [f"record {signal_count} {header.fs:f} {length}"]
    lines += [" ".join([copy_names[source], *fields]) for source, *fields in header.lines]
    record.with_suffix(".hea").write_text("\n".join(lines), encoding="ascii", errors="replace")
    loaded = wfdb.rdrecord(str(record), return_res=32, smooth_frames=False)
    signals = zip(loaded.sig_name, loaded.units, loaded.samps_per_frame, loaded.e_p_signal, strict=True)
    return [Channel(label or "", unit, header.fs * per_frame, samples) for label, unit, per_frame, samples in signals]


def _parse_format(text: str, header_name: str, length: int) -> _SampleFormat:
    """Parse a signal's format. FLAC needs the length from the header, since a file's size does not tell it."""
    if match := _SAMPLE_FORMAT.fullmatch(text):
        code, samples_per_frame, offset_bytes = match.groups()
        if code in _BYTES_PER_SAMPLE or (code in _FLAC_BYTES_PER_SAMPLE and length):
            return _SampleFormat(code, int(samples_per_frame or "1"), int(offset_bytes or "0"))
    raise AfibError(
        f"{quoted(header_name)} uses the sample format {quoted(text)}, which afib cannot read. Convert it to format 16."
    )


def _count_frames(file_bytes: int, formats: list[_SampleFormat]) -> int:
    """Return how many frames a signal file holds; for FLAC, how many it could."""
    sample_bytes = _BYTES_PER_SAMPLE | _FLAC_BYTES_PER_SAMPLE
    frame_bytes = sum(sample_bytes[sample_format.code] * sample_format.samples_per_frame for sample_format in formats)
    data_bytes = file_bytes - max(sample_format.offset_bytes for sample_format in formats)
    frame_count = int(data_bytes / frame_bytes + 1e-6)
    return max(frame_count, _ALWAYS_ALLOWED_SAMPLES) if formats[0].code in _FLAC_BYTES_PER_SAMPLE else frame_count
