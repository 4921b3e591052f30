"""PhysioNet's WFDB: a header, its signal files, and optional annotations.

The wfdb library reads only from paths, and follows the file names in a header. So it is given a private
folder, removed at once, with copies under names of our own.
"""

import re
import tempfile
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from afib.common import spans
from afib.common.arrays import Floats
from afib.errors import AfibError, quoted
from afib.io import limits
from afib.io.contents import Contents, Table
from afib.io.files import Files, stem, suffix
from afib.io.parsing.cell_values import time_of_day
from afib.recording import Reference

_RHYTHMS = frozenset(
    ("AB", "AFIB", "AFL", "B", "BII", "IVR", "J", "N", "NOD", "P", "PREX", "SBR", "SVTA", "T", "VFL", "VT")
)
BEAT_SYMBOLS = frozenset("NLRBAaJSVrFejnE/fQ?")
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
_RECORD_LINE = re.compile(r"[^\s/]+\s+(\d{1,9})(?:\s+(\d+\.?\d*)\S*)?(?:\s+(\d{1,30}))?(?:\s.*)?")
_FORMAT = re.compile(r"(\d+)(?:x(\d{1,3}))?(?::\d{1,4})?(?:\+(\d{1,9}))?")
_DEFAULT_RATE_HZ = 250.0  # the format's own default


def _lines(header: bytes) -> list[str]:
    lines = (line.strip() for line in header[: 2**20].decode("utf-8-sig", "replace").splitlines())
    return [line for line in lines if line and not line.startswith("#")]


def signal_files(header: bytes) -> list[str]:
    """Return the file names that a header gives, leaving out any that point to another folder."""
    names = (line.split()[0] for line in _lines(header)[1 : limits.MAX_CHANNELS + 1])
    return [name for name in names if re.fullmatch(r"[\w-][\w.-]{0,200}", name)]


def read(name: str, files: Files) -> Contents:
    """Read the record whose header is `files[name]`."""
    lines = _lines(files[name])
    record_line = _RECORD_LINE.fullmatch(lines[0]) if lines else None
    if record_line is None:
        raise AfibError(
            f"{quoted(name)} is not the header of a single WFDB record. Check that it is complete; "
            "of a record in several segments, give one segment."
        )
    count, fs, length = (
        int(record_line[1]),
        float(record_line[2] or _DEFAULT_RATE_HZ),
        int(record_line[3] or 0),
    )
    if not 0 < fs <= limits.MAX_RATE_HZ:
        raise AfibError(f"{quoted(name)} gives a sampling rate of {fs:g} Hz. Correct its first line.")
    limits.check_shape(count)
    folder = PurePosixPath(name).parent
    beside = {PurePosixPath(n).name: content for n, content in files.items() if PurePosixPath(n).parent == folder}
    signals = [line.split(maxsplit=2) for line in lines[1 : count + 1]]
    missing = [fields[0] for fields in signals if fields[0] not in beside]
    annotations = {
        suffix(n)[1:]: c for n, c in beside.items() if suffix(n) in (".atr", ".qrs") and stem(n) == stem(name)
    }

    contents = Contents("WFDB", simulated=b"# simulated" in files[name][:4096].lower())
    contents.time_of_day_s = time_of_day(lines[0])
    try:
        with tempfile.TemporaryDirectory(prefix="afib-") as private:
            record = Path(private) / "record"
            contents.reference = _reference(record, annotations, fs)
            if signals and not missing:
                contents.tables = _signals(record, name, signals, beside, fs, length)
    except AfibError:
        raise
    except Exception as error:  # wfdb reports damaged input with whatever error it runs into
        raise AfibError(
            f"The WFDB record {quoted(name)} is damaged: its files do not match its header. Download it again."
        ) from error
    if contents.reference is not None and len(contents.reference.beats_s):
        contents.tables.append(Table("annotations", {"beat times (s)": contents.reference.beats_s}))
    if not contents.tables:
        wanted = quoted(missing[0]) if missing else "its signal or annotation file"
        raise AfibError(f"{quoted(name)} is only a header. Select it together with {wanted}, or zip them.")
    return contents


def _signals(record: Path, name: str, signals: list[list[str]], beside: Files, fs: float, length: int) -> list[Table]:
    import wfdb

    limits.check_shape(len(signals), length)
    copies = {source: f"signal{i}.dat" for i, source in enumerate(dict.fromkeys(f[0] for f in signals))}
    for source, copy in copies.items():
        formats = [_FORMAT.fullmatch(fields[1]) for fields in signals if fields[0] == source]
        if not all(form and form[1] in _BYTES_A_SAMPLE for form in formats):
            raise AfibError(f"{quoted(name)} uses a sample format that afib cannot read. Convert it to format 16.")
        frame = sum(_BYTES_A_SAMPLE[form[1]] * int(form[2] or 1) for form in formats if form)
        held = int((len(beside[source]) - max(int(form[3] or 0) for form in formats if form)) / frame + 1e-6)
        if held < max(length, 1):
            raise AfibError(
                f"{quoted(source)} is cut short: it holds {max(held, 0):,} of the {length:,} samples that its "
                "header promises. Download it again."
            )
        length = length or held
        limits.check_shape(len(signals), length)
        record.with_name(copy).write_bytes(beside[source])
    header = [f"record {len(signals)} {fs:f} {length}", *(" ".join([copies[f[0]], *f[1:]]) for f in signals)]
    record.with_suffix(".hea").write_text("\n".join(header), encoding="ascii", errors="replace")
    loaded = wfdb.rdrecord(str(record), return_res=32)
    columns: dict[str, Floats] = {}
    for index, (label, unit) in enumerate(zip(loaded.sig_name, loaded.units, strict=True)):
        label = label if label and loaded.sig_name.count(label) == 1 else f"{label or 'signal'} {index + 1}"
        columns[f"{label} ({unit})"] = loaded.p_signal[:, index]
    return [Table(name, columns, fs=fs, hint="ecg")]


def _reference(record: Path, annotations: Files, fs: float) -> Reference | None:
    """Take beats from the first file that has any, and rhythm marks likewise; `.atr` is the audited one."""
    beats_s, labels = np.empty(0), np.empty(0, str)
    marks: list[tuple[float, str]] = []
    for extension in sorted(annotations):
        times_s, symbols, notes = _annotations(record, extension, annotations[extension], fs)
        if not len(beats_s):
            is_beat = np.array([symbol in BEAT_SYMBOLS for symbol in symbols], bool)
            beats_s, once = np.unique(times_s[is_beat], return_index=True)
            labels = np.array(symbols, str)[is_beat][once]
        marks = marks or [(t, n.strip("\0 ")) for t, n in zip(times_s, notes, strict=False) if n.startswith("(")]
    if not len(beats_s):
        return None
    if not marks:
        return Reference(beats_s, symbols=tuple(labels.tolist()))
    ends_s = [*(time_s for time_s, _ in marks[1:]), max(beats_s[-1] + 1e-3, marks[-1][0])]
    af = spans.of((time_s, end_s) for (time_s, note), end_s in zip(marks, ends_s, strict=True) if note == "(AFIB")
    # Only the standard codes are kept, because a free note could name the patient.
    rhythms = tuple((float(time_s), note[1:] if note[1:] in _RHYTHMS else "?") for time_s, note in marks)
    labelled = spans.of([(marks[0][0], ends_s[-1])])
    return Reference(beats_s, spans.merge(af), labelled, tuple(labels.tolist()), rhythms)


def _annotations(record: Path, extension: str, content: bytes, fs: float) -> tuple[Floats, list[Any], list[str]]:
    import wfdb

    if len(content) > limits.MAX_ANNOTATION_BYTES:
        raise AfibError(f"The annotations take over {limits.MAX_ANNOTATION_BYTES // 2**20} MB. Export a shorter part.")
    # wfdb loops for ever on a "## " note that it does not know, so all but the first rate are disarmed.
    rate = re.search(rb"(?<=[\x14-\x28]\xfc)## time resolution: [1-9]", content[:32])
    keep = rate.end() if rate else 0
    record.with_suffix(f".{extension}").write_bytes(content[:keep] + content[keep:].replace(b"##", b"  "))
    found = wfdb.rdann(str(record), extension)
    return found.sample / (found.fs or fs), found.symbol, found.aux_note
