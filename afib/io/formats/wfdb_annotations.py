"""The beats and rhythm marks in WFDB annotation files."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from afib.common import spans
from afib.common.arrays import Floats
from afib.errors import AfibError
from afib.io import limits
from afib.io.files import Files
from afib.recording import Reference

_RHYTHM_CODES = frozenset(
    ("AB", "AFIB", "AFL", "B", "BII", "IVR", "J", "N", "NOD", "P", "PREX", "SBR", "SVTA", "T", "VFL", "VT")
)
_BEAT_SYMBOLS = frozenset("NLRBAaJSVrFejnE/fQ?")
_WAVE_CHANGE_SYMBOLS = ("s", "T")  # of the ST segment and the T wave, whose notes also start with a bracket
_NOTE_START = re.compile(rb"(?<=[\3-\xff]\xfc)## ")  # a note follows its length and the code 63


def read_reference(record: Path, annotations: Files, fs: float, duration_s: float) -> Reference | None:
    """Take beats from the first file that has any, and rhythm marks likewise; `.atr` is the audited one."""
    beats_s, labels = np.empty(0), np.empty(0, str)
    marks: list[tuple[float, str]] = []
    for extension in sorted(annotations):
        times_s, symbols, notes = _read_annotation_file(record, extension, annotations[extension], fs)
        if not len(beats_s):
            is_beat = np.array([symbol in _BEAT_SYMBOLS for symbol in symbols], bool)
            beats_s, first_indices = np.unique(times_s[is_beat], return_index=True)
            labels = np.array(symbols, str)[is_beat][first_indices]
        marks = marks or _find_rhythm_marks(times_s, symbols, notes)
    if not marks:
        return Reference(beats_s, symbols=tuple(labels.tolist()), fs=fs) if len(beats_s) else None
    # Annotations often end before the signal does; where there are no beats to show that, the last rhythm lasts.
    last_s = beats_s[-1] + 1e-3 if len(beats_s) else duration_s
    ends_s = [*(time_s for time_s, _ in marks[1:]), max(last_s, marks[-1][0])]
    af_pairs = [(time_s, end_s) for (time_s, name), end_s in zip(marks, ends_s, strict=True) if name == "AFIB"]
    af_spans = spans.merge(spans.from_pairs(af_pairs))
    labelled_spans = spans.from_pairs([(marks[0][0], ends_s[-1])])
    return Reference(beats_s, af_spans, labelled_spans, tuple(labels.tolist()), tuple(marks), fs)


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


def _read_annotation_file(
    record: Path, extension: str, content: bytes, fs: float
) -> tuple[Floats, list[Any], list[str]]:
    import wfdb

    if len(content) > limits.MAX_ANNOTATION_BYTES:
        raise AfibError(f"The annotations take over {limits.MAX_ANNOTATION_BYTES // 2**20} MB. Export a shorter part.")

    def blank_unknown_note(note: re.Match[bytes]) -> bytes:
        """wfdb loops for ever on a "## " note that it does not know, which is any but a first one with the rate."""
        is_rate = note.start() < 32 and re.match(rb"time resolution: [1-9]", content[note.end() : note.end() + 18])
        is_inside_other_data = note.start() % 2 == 1  # a note starts on a 16-bit word
        return note[0] if is_rate or is_inside_other_data else b"   "

    record.with_suffix(f".{extension}").write_bytes(_NOTE_START.sub(blank_unknown_note, content))
    annotation = wfdb.rdann(str(record), extension)
    return annotation.sample / (annotation.fs or fs), annotation.symbol, annotation.aux_note
