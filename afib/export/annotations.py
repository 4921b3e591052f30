"""Beats and episodes as WFDB annotations, for LightWAVE, the WFDB tools and the wfdb library."""

import re
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from afib import methods
from afib.analysis import Analysis
from afib.common import spans
from afib.export.packing import pack
from afib.findings.finding import KIND_NAMES, select_spans
from afib.io.annotation_files import OWN_NOTE
from afib.io.files import stem
from afib.recording import Recording

MODEL_ANNOTATOR = "afib"
READER_ANNOTATOR = "reader"
# WFDB has no code for an early beat of unknown origin, so that one is unclassified, with a note.
_BEAT_SYMBOLS = {"normal": "N", "supraventricular": "S", "ventricular": "V", "paced": "/", "unknown": "Q", "early": "Q"}
_RHYTHM_SYMBOL = "+"
_COMMENT_SYMBOL = '"'
_INTERVAL_RATE_HZ = 1000.0  # for intervals that came without a sampling rate, so that a sample is a millisecond
# Less unjudged time than this is no change of rhythm. Origin: the least that a result mentions.
_MIN_UNJUDGED_S = 4.0
_MAX_NAME_CHARACTERS = 80

_CODES = (
    "Beats: N normal, S supraventricular, V ventricular, / paced, Q unknown. Without the shapes of an ECG, an early "
    'beat is Q with the note "early".\n'
    "Rhythms (+): (AFIB is AF, runs under 30 s included. (N is judged and not AF, which need not be sinus rhythm. "
    "(OTHER is a pause, flutter waves, or fast, broad beats. (NOISE was not judged.\n"
    'Comments (") name each finding where it starts.'
)


class _Annotation(NamedTuple):
    time_s: float
    symbol: str
    note: str = ""


def to_wfdb(analysis: Analysis) -> dict[str, bytes]:
    """Return each annotation file by its name.

    RECORD.afib is the model's work alone. If the reader made corrections, RECORD.reader is the corrected result, with
    a note on each of their changes.
    """
    recording, name = analysis.recording, name_record(analysis.recording)
    rate_hz = choose_rate_hz(recording)
    if not recording.edits.has_corrections:
        return {f"{name}.{MODEL_ANNOTATOR}": _write(_annotate(analysis), rate_hz)}
    uncorrected = methods.get(analysis.method).run(recording.without_corrections, analysis.settings, analysis.model)
    return {
        f"{name}.{MODEL_ANNOTATOR}": _write(_annotate(uncorrected), rate_hz),
        f"{name}.{READER_ANNOTATOR}": _write(_annotate(analysis), rate_hz),
    }


def to_zip(analysis: Analysis) -> bytes:
    """Return the annotation files in one zip, with a README.txt that explains them."""
    files = to_wfdb(analysis)
    paragraphs = [f"{name}\n{describe_file(name)}" for name in files] + [describe_codes(analysis.recording)]
    return pack(files | {"README.txt": ("\n\n".join(paragraphs) + "\n").encode()})


def name_record(recording: Recording) -> str:
    """Return the file's name without its ending, in the characters that a WFDB record may have."""
    return re.sub(r"[^A-Za-z0-9_-]+", "_", stem(recording.name))[:_MAX_NAME_CHARACTERS] or "recording"


def choose_rate_hz(recording: Recording) -> float:
    """Return the rate at which the original file numbers its samples."""
    reference_hz = recording.reference.fs if recording.reference else 0.0
    return recording.fs or reference_hz or recording.read_options.get("fs") or _INTERVAL_RATE_HZ


def describe_file(name: str) -> str:
    if name.endswith(f".{MODEL_ANNOTATOR}"):
        return "WFDB annotations of the beats and episodes as the model found them, without the reader's corrections."
    return 'WFDB annotations after the reader\'s corrections. A comment that starts with "Reader:" names each of them.'


def describe_codes(recording: Recording) -> str:
    return (
        f"Annotations count samples from the start of the recording, {choose_rate_hz(recording):g} a second, gaps "
        f"included. Put them beside the record's own files, and read them with "
        f'wfdb.rdann("{name_record(recording)}", "{MODEL_ANNOTATOR}").\n{_CODES}'
    )


def _annotate(analysis: Analysis) -> list[_Annotation]:
    findings = [
        _Annotation(finding.start_s, _COMMENT_SYMBOL, KIND_NAMES[finding.kind])
        for finding in analysis.statement.findings
    ]
    edits = [
        _Annotation(entry.start_s, _COMMENT_SYMBOL, f"Reader: {entry.text}")
        for entry in analysis.recording.edits.list_entries()
        if 0 <= entry.start_s <= analysis.recording.duration_s
    ]
    annotations = [*_annotate_rhythms(analysis), *findings, *edits, *_annotate_beats(analysis)]
    return sorted(annotations, key=lambda annotation: annotation.time_s)


def _annotate_beats(analysis: Analysis) -> list[_Annotation]:
    return [
        _Annotation(time_s, _BEAT_SYMBOLS[label], "early" if label == "early" else "")
        for time_s, label in zip(analysis.beats_s.tolist(), analysis.beat_labels.tolist(), strict=True)
    ]


def _annotate_rhythms(analysis: Analysis) -> list[_Annotation]:
    """Return the rhythm at the start, and each change of it. Where two hold, the first of them below is named."""
    start_s, end_s = analysis.recording.span_s
    unjudged = spans.complement(analysis.readable_spans, start_s, end_s)
    if analysis.verdict != "unreadable":
        unjudged = unjudged[np.diff(unjudged)[:, 0] >= _MIN_UNJUDGED_S]
    spans_by_rhythm = {
        "(AFIB": analysis.judgement.episodes,
        "(OTHER": select_spans(analysis.statement.findings, "wide_fast", "pause", "flutter"),
        "(NOISE": np.vstack((unjudged, spans.from_pairs([(end_s, np.inf)]))),
    }
    changes_s = np.union1d(start_s, np.vstack(list(spans_by_rhythm.values())))
    changes_s = changes_s[(changes_s == start_s) | (changes_s > start_s) & (changes_s < analysis.recording.duration_s)]
    holds = [spans.contain(rhythm_spans, changes_s) for rhythm_spans in spans_by_rhythm.values()]
    rhythms = np.select(holds, list(spans_by_rhythm), "(N")
    is_new = np.insert(rhythms[1:] != rhythms[:-1], 0, True)
    return [
        _Annotation(time_s, _RHYTHM_SYMBOL, rhythm)
        for time_s, rhythm in zip(changes_s[is_new].tolist(), rhythms[is_new].tolist(), strict=True)
    ]


def _write(annotations: list[_Annotation], rate_hz: float) -> bytes:
    import wfdb

    times_s, symbols, notes = zip(*annotations, strict=True)
    samples = np.round(np.maximum(times_s, 0) * rate_hz).astype(np.int64)
    # The library takes a comment at sample 0 for a part of the file's own definitions, and drops it on reading.
    samples[(samples == 0) & (np.array(symbols) == _COMMENT_SYMBOL)] = 1
    order = np.argsort(samples, kind="stable")
    with tempfile.TemporaryDirectory(prefix="afib-") as folder:
        wfdb.wrann(
            "record",
            "ann",
            np.insert(samples[order], 0, 0),
            [_COMMENT_SYMBOL, *(symbols[index] for index in order)],
            aux_note=[OWN_NOTE, *(notes[index] for index in order)],
            fs=rate_hz,
            write_dir=folder,
        )
        return (Path(folder) / "record.ann").read_bytes()
