"""R peaks, beat types, AF, findings and HRV on the signals of `mitdb`, against its publishers' annotations."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from afib import methods
from afib.analysis import Analysis
from afib.beats.matching import count_matched_beats
from afib.common import spans
from afib.common.arrays import find_runs
from afib.common.spans import Spans
from afib.findings import pauses, premature, rate, wide_fast
from afib.findings.finding import Kind, select_spans
from afib.findings.flutter import WINDOW_S
from afib.lab import beat_classes, folds, metrics
from afib.lab.agreement import BEAT_TOLERANCE_S
from afib.lab.beat_classes import read_annotation_times, read_ventricular_flutter
from afib.lab.datasets import Case
from afib.lab.protocols import holter_beat_types
from afib.models.model import Model, ScoreTable
from afib.recording import Beats, Reference

_PREMATURE_SYMBOLS = list("AaJSV")
_NORMAL_SYMBOLS = list("NLR")
_NON_SINUS_RHYTHMS = {"AFIB", "AFL", "P"}
_RMSSD_TOLERANCE_FRACTION = 0.15
# A record has paroxysms if it has AF, and this much of other rhythms.
_MIN_NON_AF_S = 60
# A record gets a row of its own with this much annotated or detected AF, or with more errors in its beats than this.
_MIN_LISTED_AF_S = 10
_MAX_UNLISTED_BEAT_ERRORS = 10
# A finding matches an annotated one if they overlap by more than this.
_MIN_OVERLAP_S = 1
# Annotated ventricular beats count as `wide_fast` from so many in a row, at over this rate.
_MIN_RUN_BEATS = 4
_MIN_RUN_BPM = 100
# A record counts as `wide` if most of its beats have bundle branch block, and as `paced` if a tenth are paced.
_WIDE_SYMBOLS = ["L", "R"]
_MIN_WIDE_FRACTION = 0.5
_PACED_SYMBOLS = ["/", "f"]
_MIN_PACED_FRACTION = 0.1
_KINDS_COUNTED_ONCE = ("wide", "paced")


class _BeatCounts(NamedTuple):
    detected: int
    missed: int
    extra: int


class _FindingCounts(NamedTuple):
    annotated: int
    detected: int
    false: int


@dataclass(frozen=True)
class _RecordResult:
    """`rmssd_ms` is the annotated value and afib's, for a record in sinus rhythm."""

    beats: _BeatCounts
    af_seconds: metrics.ConfusionCounts
    findings: dict[Kind, _FindingCounts]
    hours: float
    rmssd_ms: tuple[float, float] | None
    types: dict[str, holter_beat_types.TypeCounts]


def _find_ventricular_runs(reference: Reference) -> Spans:
    """Return the runs of four or more ventricular beats whose mean rate is over 100 bpm."""
    runs = find_runs(beat_classes.list_classes(reference) == "V")
    runs = runs[runs[:, 1] - runs[:, 0] >= _MIN_RUN_BEATS] - np.array([0, 1])
    run_spans = reference.beats_s[runs]
    return run_spans[60 * np.diff(runs)[:, 0] > _MIN_RUN_BPM * np.diff(run_spans)[:, 0]]


def _span_frequent_beats(reference: Reference, symbols: list[str], min_fraction: float) -> Spans:
    """Return the time from the first such beat to the last, if they are frequent enough."""
    times_s = reference.beats_s[np.flatnonzero(np.isin(reference.symbols, symbols))]
    return spans.from_pairs([(times_s[0], times_s[-1])] if len(times_s) > min_fraction * len(reference.beats_s) else [])


def _find_atrial_flutter(reference: Reference) -> Spans:
    ends_s = [start_s for start_s, _ in reference.rhythms[1:]] + [reference.beats_s[-1]]
    return spans.from_pairs(
        (start_s, end_s) for (start_s, rhythm), end_s in zip(reference.rhythms, ends_s, strict=True) if rhythm == "AFL"
    )


def _derive_annotated_findings(case: Case, reference: Reference) -> dict[Kind, Spans]:
    """Apply each finding's definition to the annotated beats and rhythms."""
    assert reference.af_spans is not None
    ventricular_flutter, atrial_flutter = read_ventricular_flutter(case), _find_atrial_flutter(reference)
    all_beats = Beats.from_times(reference.beats_s)
    beats = Beats(all_beats.times_s, spans.overlap_s(ventricular_flutter, all_beats.interval_spans) == 0)
    rate_findings = rate.find_abnormal_rates(beats)
    non_af_count = np.sum(~spans.contain(reference.af_spans, beats.times_s))
    premature_count = np.sum(~spans.contain(reference.af_spans, read_annotation_times(case, _PREMATURE_SYMBOLS)))
    has_frequent_premature = non_af_count > 0 and premature_count >= premature.MIN_PREMATURE_FRACTION * non_af_count
    long_flutter = ventricular_flutter[np.diff(ventricular_flutter)[:, 0] >= wide_fast.MIN_DURATION_S]
    return {
        "wide_fast": spans.merge(np.vstack((long_flutter, _find_ventricular_runs(reference)))),
        "pause": select_spans(pauses.find_in_intervals(beats, beats.trusted), "pause"),
        "flutter": atrial_flutter[np.diff(atrial_flutter)[:, 0] >= 2 * WINDOW_S],
        "fast": select_spans(rate_findings, "fast"),
        "slow": select_spans(rate_findings, "slow"),
        "paced": _span_frequent_beats(reference, _PACED_SYMBOLS, _MIN_PACED_FRACTION),
        "wide": _span_frequent_beats(reference, _WIDE_SYMBOLS, _MIN_WIDE_FRACTION),
        "premature": spans.from_pairs([(beats.times_s[0], beats.times_s[-1])] if has_frequent_premature else []),
    }


def _compare_rmssd(analysis: Analysis, reference: Reference) -> tuple[float, float] | None:
    if analysis.variability is None or {rhythm for _, rhythm in reference.rhythms} & _NON_SINUS_RHYTHMS:
        return None
    is_normal = np.isin(reference.symbols, _NORMAL_SYMBOLS)
    differences_ms = np.diff(Beats(reference.beats_s, is_normal[:-1] & is_normal[1:]).rr_ms)
    measured_ms = next(measure.value for measure in analysis.variability.measures if measure.key == "rmssd")
    return float(np.sqrt(np.nanmean(differences_ms**2))), 0.0 if measured_ms is None else measured_ms


def _evaluate_record(case: Case, model: Model) -> _RecordResult:
    recording = case.read("ecg")
    analysis, reference = methods.analyze(recording, model=model), recording.reference
    assert reference is not None and reference.af_spans is not None

    ventricular_flutter = read_ventricular_flutter(case)
    detected_s = analysis.beats_s[~spans.contain(ventricular_flutter, analysis.beats_s)]
    annotated_s = reference.beats_s[~spans.contain(ventricular_flutter, reference.beats_s)]
    hits = count_matched_beats(detected_s, annotated_s, BEAT_TOLERANCE_S)
    beats = _BeatCounts(detected=hits, missed=len(annotated_s) - hits, extra=len(detected_s) - hits)

    midpoints_s = np.arange(0.5, recording.duration_s)  # of each second
    midpoints_s = midpoints_s[~spans.contain(_find_atrial_flutter(reference), midpoints_s)]
    af_seconds = metrics.count_confusion(
        spans.contain(reference.af_spans, midpoints_s), spans.contain(analysis.judgement.episodes, midpoints_s)
    )

    findings = {}
    for kind, annotated in _derive_annotated_findings(case, reference).items():
        detected = select_spans(analysis.statement.findings, kind)
        if kind in _KINDS_COUNTED_ONCE:
            detected = spans.merge(detected, bridge_s=recording.duration_s)
        findings[kind] = _FindingCounts(
            annotated=len(annotated),
            detected=int((spans.overlap_s(detected, annotated) > _MIN_OVERLAP_S).sum()),
            false=int((spans.overlap_s(annotated, detected) <= _MIN_OVERLAP_S).sum()),
        )
    types = holter_beat_types.count_types(analysis.beats_s, analysis.beat_labels, reference, ventricular_flutter)
    hours = recording.duration_s / 3600
    return _RecordResult(beats, af_seconds, findings, hours, _compare_rmssd(analysis, reference), types)


def make_tables(model: Model) -> list[ScoreTable]:
    cases = beat_classes.list_records_with_signals()
    record_results = folds.map_in_parallel(lambda case: _evaluate_record(case, model), cases, "mitdb")
    results = {case.path.stem: result for case, result in zip(cases, record_results, strict=True)}
    return [
        _make_af_table(results),
        _make_beat_table(results),
        holter_beat_types.make_table({name: result.types for name, result in results.items()}),
        _make_finding_table(results),
        _make_rmssd_table(results),
    ]


def _make_af_table(results: dict[str, _RecordResult]) -> ScoreTable:
    seconds_by_record = {name: result.af_seconds for name, result in results.items()}
    paroxysmal = [
        seconds
        for seconds in seconds_by_record.values()
        if seconds.tp + seconds.fn > 0 and seconds.fp + seconds.tn >= _MIN_NON_AF_S
    ]
    groups = {
        f"All {len(results)}": list(seconds_by_record.values()),
        f"The {len(paroxysmal)} with paroxysms": paroxysmal,
    }
    for name, seconds in seconds_by_record.items():
        if seconds.tp + seconds.fn + seconds.fp >= _MIN_LISTED_AF_S:
            groups[name] = [seconds]
    rows = []
    for name, records in groups.items():
        tp, fn, fp, _ = np.sum(records, axis=0)
        sensitivity, ppv = (f"{tp / (tp + fn):.1%}", f"{tp / (tp + fp):.1%}") if tp + fn else ("", "")
        rows.append([name, sensitivity, ppv, f"{tp:,}", f"{fn:,}", f"{fp:,}"])
    return metrics.make_table(
        "AF by duration: `mitdb`",
        ["Records", "Sensitivity", "PPV", "Found (s)", "Missed (s)", "False (s)"],
        rows,
        "Only the beat types were fitted on some of these records. "
        "Annotated atrial flutter is left out, runs under 30 s count, and unreadable time counts as "
        "not AF. The AF is of five people, so the figures are rough. The weights that join strips and beats into "
        "episodes were set on these records too, so this is not an independent test.",
    )


def _make_beat_table(results: dict[str, _RecordResult]) -> ScoreTable:
    counts = {
        name: result.beats
        for name, result in results.items()
        if result.beats.missed + result.beats.extra > _MAX_UNLISTED_BEAT_ERRORS
    }
    counts[f"All {len(results)}"] = _BeatCounts(*np.sum([result.beats for result in results.values()], axis=0))
    rows = [
        [name, f"{2 * detected / (2 * detected + missed + extra):.4f}", f"{detected:,}", f"{missed:,}", f"{extra:,}"]
        for name, (detected, missed, extra) in counts.items()
    ]
    return metrics.make_table(
        "R peaks: `mitdb`",
        ["Record", "R peak F1", "Found", "Missed", "Extra"],
        rows,
        "Records with over ten errors are listed. R peaks within 150 ms; ventricular flutter is left out. The "
        "detector's handling of P and T waves, of downward and of wide beats, and of several leads, answers misses "
        "seen on these records, so its figures may be a little optimistic.",
    )


def _make_finding_table(results: dict[str, _RecordResult]) -> ScoreTable:
    hours = sum(result.hours for result in results.values())
    rows = []
    for kind in next(iter(results.values())).findings:
        by_record = {name: result.findings[kind] for name, result in results.items()}
        annotated, detected, false = np.sum(list(by_record.values()), axis=0)
        listed = [
            f"{name}: {counts.detected} of {counts.annotated}" for name, counts in by_record.items() if counts.annotated
        ]
        rows.append([f"`{kind}`", f"{detected} of {annotated}", "; ".join(listed), false, f"{false / hours:.2f}"])
    return metrics.make_table(
        "Findings: `mitdb`",
        ["Kind", "Found", "By record", "False", "False an hour"],
        rows,
        f"{hours:.0f} hours. The reference is each kind's rule applied to the annotated beats; for `wide_fast` it "
        "is the annotated ventricular flutter, and four or more ventricular beats in a row at over 100 bpm; for "
        "`flutter` the annotated runs of 20 s or more; for `wide` bundle branch block in most beats, and for `paced` a "
        "tenth of the beats. Those two and `premature` are counted once a record. "
        "The rules were set while looking at these records, which hold the only long "
        "examples at hand, so this is not an independent test.",
    )


def _make_rmssd_table(results: dict[str, _RecordResult]) -> ScoreTable:
    sinus_records = [(name, *result.rmssd_ms) for name, result in results.items() if result.rmssd_ms]
    outside_ds1 = [record for record in sinus_records if record[0] not in beat_classes.DS1]
    rows = []
    for title, records in (("All", sinus_records), ("Beat types not fitted on (DS2)", outside_ds1)):
        outliers = [
            f"{name}: {measured_ms:.0f} for {annotated_ms:.0f} ms"
            for name, annotated_ms, measured_ms in records
            if abs(measured_ms / annotated_ms - 1) > _RMSSD_TOLERANCE_FRACTION
        ]
        rows.append([title, f"{len(records) - len(outliers)} of {len(records)}", "; ".join(outliers)])
    note = (
        "Records without AF, flutter or pacing. The reference is RMSSD between the beats annotated as normal. The "
        "R-peak detector and the rules for intervals were set while looking at all of these records. In 207, the "
        "reference counts stretches of ventricular flutter as intervals."
    )
    return metrics.make_table(
        "RMSSD: `mitdb`", ["Records", f"Within {_RMSSD_TOLERANCE_FRACTION:.0%}", "The others"], rows, note
    )
