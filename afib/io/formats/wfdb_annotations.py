"""The beats and rhythm marks in WFDB annotation files."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from afib.common import spans
from afib.common.arrays import Floats
from afib.errors import AfibError
from afib.io import limits
from afib.io.annotation_files import OWN_SUFFIXES, STANDARD_SUFFIXES, is_own_export
from afib.io.contents import Contents, Table
from afib.io.files import Files, suffix
from afib.recording import Reference

_RHYTHM_CODES = frozenset(
    ("AB", "AFIB", "AFL", "B", "BII", "IVR", "J", "N", "NOD", "P", "PREX", "SBR", "SVTA", "T", "VFL", "VT")
)
_BEAT_SYMBOLS = frozenset("NLRBAaJSVrFejnE/fQ?")
_WAVE_CHANGE_SYMBOLS = ("s", "T")  # of the ST segment and the T wave, whose notes also start with a bracket
_MAX_USUAL_INTERVAL_S = 3.0  # 20 beats a minute
_NOTE_START = re.compile(rb"(?<=[\3-\xff]\xfc)## ")  # a note follows its length and the code 63


def add_to(contents: Contents, folder: Path, annotations: Files, fs: float, duration_s: float) -> None:
    """Add a record's labels and beats. afib's exports are never labels, and give beats only if nothing else does."""
    own_files = {name: content for name, content in annotations.items() if is_own_export(name, content)}
    others = {name: content for name, content in annotations.items() if name not in own_files}
    contents.reference = _read_reference(folder, others, fs, duration_s)
    beats_s = contents.reference.beats_s if contents.reference else np.empty(0)
    if own_files and not (contents.tables or len(beats_s)):
        corrected = [name for name in own_files if suffix(name) == OWN_SUFFIXES[0]]
        content = own_files[min(corrected or own_files)]
        beats_s, _ = _select_beats(*_read_annotation_file(folder, content, fs)[:2])
        contents.warnings.append(
            "These beats were exported by afib. They are its own result, and not reference labels."
        )
    elif own_files:
        contents.notes.append("The annotations that afib exported were left out: they are not the record's own labels.")
    if len(beats_s):
        contents.tables.append(Table("annotations", {"beat times (s)": beats_s}))


def states_rate(content: bytes) -> bool:
    return bool(re.search(rb"## time resolution: [1-9]", content[:56]))


def _select_beats(times_s: Floats, symbols: list[Any]) -> tuple[Floats, tuple[str, ...]]:
    is_beat = np.array([symbol in _BEAT_SYMBOLS for symbol in symbols], bool)
    beats_s, first_indices = np.unique(times_s[is_beat], return_index=True)
    return beats_s, tuple(np.array(symbols, str)[is_beat][first_indices].tolist())


def _read_reference(folder: Path, annotations: Files, fs: float, duration_s: float) -> Reference | None:
    """Take beats from the first file that has any, and rhythm marks likewise; `.atr` is the audited one."""
    beats_s, labels = _select_beats(np.empty(0), [])
    marks: list[tuple[float, str]] = []
    has_standard_file = any(suffix(name) in STANDARD_SUFFIXES for name in annotations)
    for name in sorted(annotations, key=lambda name: (suffix(name) not in STANDARD_SUFFIXES, suffix(name))):
        is_standard = suffix(name) in STANDARD_SUFFIXES
        if not is_standard and len(beats_s) and (marks or has_standard_file):
            break
        times_s, symbols, notes = _read_annotation_file(folder, annotations[name], fs)
        if not len(beats_s):
            file_beats_s, file_labels = _select_beats(times_s, symbols)
            # Other annotators use the same letters for other things, such as a minute of apnoea.
            if is_standard or (len(file_beats_s) > 1 and np.median(np.diff(file_beats_s)) < _MAX_USUAL_INTERVAL_S):
                beats_s, labels = file_beats_s, file_labels
        marks = marks or _find_rhythm_marks(times_s, symbols, notes)
    if not marks:
        return Reference(beats_s, symbols=labels, fs=fs) if len(beats_s) else None
    # Annotations often end before the signal does; where there are no beats to show that, the last rhythm lasts.
    last_s = beats_s[-1] + 1e-3 if len(beats_s) else duration_s
    ends_s = [*(time_s for time_s, _ in marks[1:]), max(last_s, marks[-1][0])]
    af_pairs = [(time_s, end_s) for (time_s, name), end_s in zip(marks, ends_s, strict=True) if name == "AFIB"]
    af_spans = spans.merge(spans.from_pairs(af_pairs))
    labelled_spans = spans.from_pairs([(marks[0][0], ends_s[-1])])
    return Reference(beats_s, af_spans, labelled_spans, labels, tuple(marks), fs)


def _find_rhythm_marks(times_s: Floats, symbols: list[Any], notes: list[str]) -> list[tuple[float, str]]:
    """Return where a rhythm opens, or is closed by a bracket. Only standard codes are kept: a note can hold a name."""
    marks: list[tuple[float, str]] = []
    for time_s, symbol, text in zip(times_s, symbols, notes, strict=False):
        if text and symbol not in _WAVE_CHANGE_SYMBOLS:
            note = text.strip("\0 ")
            if note.startswith("(") or (marks and note in (")", f"{marks[-1][1]})")):
                is_standard = note.startswith("(") and note[1:] in _RHYTHM_CODES
                marks.append((float(time_s), note[1:] if is_standard else "?"))
    return marks


def _read_annotation_file(folder: Path, content: bytes, fs: float) -> tuple[Floats, list[Any], list[str]]:
    import wfdb

    if len(content) > limits.MAX_ANNOTATION_BYTES:
        raise AfibError(f"The annotations take over {limits.MAX_ANNOTATION_BYTES // 2**20} MB. Export a shorter part.")

    def blank_unknown_note(note: re.Match[bytes]) -> bytes:
        """wfdb loops for ever on a "## " note that it does not know, which is any but a first one with the rate."""
        is_rate = note.start() < 32 and re.match(rb"time resolution: [1-9]", content[note.end() : note.end() + 18])
        is_inside_other_data = note.start() % 2 == 1  # a note starts on a 16-bit word
        return note[0] if is_rate or is_inside_other_data else b"   "

    (folder / "marks.ann").write_bytes(_NOTE_START.sub(blank_unknown_note, content))
    annotation = wfdb.rdann(str(folder / "marks"), "ann")
    return annotation.sample / (annotation.fs or fs), annotation.symbol, annotation.aux_note
