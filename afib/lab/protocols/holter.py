"""R peaks, AF, findings and HRV on the signals of `mitdb`, against its publishers' annotations."""

from dataclasses import dataclass

import numpy as np

from afib import methods
from afib.analysis import Analysis
from afib.beats.matching import matched
from afib.common import spans
from afib.common.arrays import Floats
from afib.common.spans import Spans
from afib.findings import pauses, premature, rate, wide_fast
from afib.findings.finding import KIND_NAMES, Kind, spans_of
from afib.findings.flutter import WINDOW_S
from afib.lab import datasets, development, folds, metrics
from afib.lab.datasets import Case
from afib.models.model import Model, ScoreTable
from afib.recording import Beats, Reference

_EARLY_SYMBOLS, _NORMAL_SYMBOLS = list("AaJSV"), list("NLR")
_NOT_SINUS = {"AFIB", "AFL", "P"}
_CLOSE = 0.15
_SINUS_S, _LISTED_S = 60, 10  # of other rhythms, for AF to be paroxysmal; and of AF, for a record to be listed


@dataclass(frozen=True)
class _Result:
    """`beats` counts the R peaks found, missed and extra, and `af_s` the seconds of AF found, missed and false, and
    of other rhythms left alone.

    `findings` counts, by kind, those annotated, those of them that were found, and the false ones. `rmssd_ms` is
    the annotated value and ours, for a record in sinus rhythm.
    """

    beats: Floats
    af_s: Floats
    findings: dict[Kind, tuple[int, int, int]]
    hours: float
    rmssd_ms: tuple[float, float] | None


def _marked(case: Case, symbols: list[str]) -> Floats:
    import wfdb

    marks = wfdb.rdann(str(case.path.with_suffix("")), "atr")
    return marks.sample[np.isin(marks.symbol, symbols)] / marks.fs


def _ventricular_flutter(case: Case) -> Spans:
    """Return the ventricular flutter, which has no beats to find."""
    return _marked(case, ["[", "]"]).reshape(-1, 2)


def _atrial_flutter(reference: Reference) -> Spans:
    ends_s = [at_s for at_s, _ in reference.rhythms[1:]] + [reference.beats_s[-1]]
    return spans.of(
        (at_s, end_s) for (at_s, name), end_s in zip(reference.rhythms, ends_s, strict=True) if name == "AFL"
    )


def _annotated_findings(case: Case, reference: Reference) -> dict[Kind, Spans]:
    """Apply each finding's definition to the annotated beats and rhythms."""
    assert reference.af is not None
    flutter, every = _ventricular_flutter(case), Beats.at(reference.beats_s)
    beats = Beats(every.times_s, spans.covered(flutter, every.intervals) == 0)
    rates, atrial = rate.find(beats), _atrial_flutter(reference)
    early, outside = (~spans.contain(reference.af, t) for t in (_marked(case, _EARLY_SYMBOLS), beats.times_s))
    frequent = outside.any() and early.sum() >= premature.LEAST_SHARE * outside.sum()
    return {
        "wide_fast": flutter[np.diff(flutter)[:, 0] >= wide_fast.LASTING_S],
        "pause": spans_of(pauses.in_intervals(beats, beats.trusted), "pause"),
        "flutter": atrial[np.diff(atrial)[:, 0] >= 2 * WINDOW_S],
        "fast": spans_of(rates, "fast"),
        "slow": spans_of(rates, "slow"),
        "premature": spans.of([(beats.times_s[0], beats.times_s[-1])] if frequent else []),
    }


def _rmssd_ms(analysis: Analysis, reference: Reference) -> tuple[float, float] | None:
    if analysis.variability is None or {name for _, name in reference.rhythms} & _NOT_SINUS:
        return None
    normal = np.isin(reference.symbols, _NORMAL_SYMBOLS)
    changes_ms = np.diff(Beats(reference.beats_s, normal[:-1] & normal[1:]).rr_ms)
    ours = next(measure.value for measure in analysis.variability.measures if measure.key == "rmssd")
    return float(np.sqrt(np.nanmean(changes_ms**2))), ours or 0.0


def _result(case: Case, model: Model) -> _Result:
    recording, flutter = case.read("ecg"), _ventricular_flutter(case)
    analysis, reference = methods.analyze(recording, model=model), recording.reference
    assert reference is not None and reference.af is not None
    found, true = (times_s[~spans.contain(flutter, times_s)] for times_s in (analysis.beats_s, reference.beats_s))
    hits = matched(found, true, 0.15)
    ticks_s = np.arange(0.5, recording.duration_s)
    ticks_s = ticks_s[~spans.contain(_atrial_flutter(reference), ticks_s)]
    af = metrics.Counts.of(
        "", spans.contain(reference.af, ticks_s), spans.contain(analysis.judgement.episodes, ticks_s)
    )
    findings = {}
    for kind, theirs in _annotated_findings(case, reference).items():
        ours = spans_of(analysis.statement.findings, kind)
        findings[kind] = (
            len(theirs),
            int((spans.covered(ours, theirs) > 1).sum()),
            int((spans.covered(theirs, ours) <= 1).sum()),
        )
    return _Result(
        np.array([hits, len(true) - hits, len(found) - hits]),
        np.array(af[1:]),
        findings,
        recording.duration_s / 3600,
        _rmssd_ms(analysis, reference),
    )


def tables(model: Model) -> list[ScoreTable]:
    cases = [case for case in datasets.records("mitdb") if case.path.with_suffix(".dat").exists()]
    results = folds.parallel(lambda case: _result(case, model), cases, "mitdb")
    named = {case.path.stem: result for case, result in zip(cases, results, strict=True)}
    return [_durations(named), _beats(named), _findings(named), _variability(named)]


def _durations(results: dict[str, _Result]) -> ScoreTable:
    counts = {name: result.af_s for name, result in results.items()}
    paroxysmal = [c for c in counts.values() if c[:2].sum() and c[2:].sum() >= _SINUS_S]
    rows = {f"All {len(counts)}": list(counts.values()), f"The {len(paroxysmal)} with paroxysms": paroxysmal}
    rows |= {name: [c] for name, c in counts.items() if c[:3].sum() >= _LISTED_S}
    cells = []
    for name, parts in rows.items():
        found, missed, false, _ = np.sum(parts, axis=0)
        shares = (f"{found / (found + wrong):.1%}" if found + missed else "" for wrong in (missed, false))
        cells.append([name, *shares, *(f"{seconds:,}" for seconds in (found, missed, false))])
    return metrics.table(
        "AF by duration: `mitdb`",
        ["Records", "Sensitivity", "PPV", "Found (s)", "Missed (s)", "False (s)"],
        cells,
        "Never trained on. Annotated atrial flutter is left out, runs under 30 s count, and unreadable time counts as "
        "not AF. The AF is of five people, so the figures are rough. Record 223 was looked at during design: it showed "
        "that a run of ventricular beats lacks P waves too.",
    )


def _beats(results: dict[str, _Result]) -> ScoreTable:
    counts = {name: result.beats for name, result in results.items() if result.beats[1:].sum() > 10}
    counts[f"All {len(results)}"] = np.sum([result.beats for result in results.values()], axis=0)
    return metrics.table(
        "R peaks: `mitdb`",
        ["Record", "R peak F1", "Found", "Missed", "Extra"],
        [[name, f"{2 * c[0] / (2 * c[0] + c[1] + c[2]):.4f}", *(f"{n:,}" for n in c)] for name, c in counts.items()],
        "Records with over ten errors are listed. R peaks within 150 ms; ventricular flutter is left out. The "
        "detector's handling of P and T waves, of downward and of wide beats, and of several leads, answers misses "
        "seen on these records, so its figures may be a little optimistic.",
    )


def _findings(results: dict[str, _Result]) -> ScoreTable:
    hours, rows = sum(result.hours for result in results.values()), []
    for kind in KIND_NAMES:
        annotated, found, false = np.sum([result.findings[kind] for result in results.values()], axis=0)
        by_record = [
            f"{name}: {r.findings[kind][1]} of {r.findings[kind][0]}"
            for name, r in results.items()
            if r.findings[kind][0]
        ]
        rows.append([f"`{kind}`", f"{found} of {annotated}", "; ".join(by_record), false, f"{false / hours:.2f}"])
    return metrics.table(
        "Findings: `mitdb`",
        ["Kind", "Found", "By record", "False", "False an hour"],
        rows,
        f"{hours:.0f} hours. The reference is each kind's rule applied to the annotated beats; for `wide_fast` it "
        "is the annotated ventricular flutter, for `flutter` the annotated runs of 20 s or more, and `premature` is "
        "counted once a record. The rules were set while looking at these records, which hold the only long "
        "examples at hand, so this is not an independent test.",
    )


def _variability(results: dict[str, _Result]) -> ScoreTable:
    values = [(name, *result.rmssd_ms) for name, result in results.items() if result.rmssd_ms]
    rows = []
    for title, part in (("All", values), ("Not looked at during design", development.select_held_out_half(values))):
        off = [f"{name}: {ours:.0f} for {true:.0f} ms" for name, true, ours in part if abs(ours / true - 1) > _CLOSE]
        rows.append([title, f"{len(part) - len(off)} of {len(part)}", "; ".join(off)])
    note = "Records without AF, flutter or pacing. The reference is RMSSD between the beats annotated as normal."
    return metrics.table("RMSSD: `mitdb`", ["Records", f"Within {_CLOSE:.0%}", "The others"], rows, note)
