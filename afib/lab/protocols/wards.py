"""Dangerous rhythms, false alarms and healthy people on the strips of `wards`, and pauses laid into the healthy."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from afib import methods
from afib.analysis import Analysis
from afib.common import spans
from afib.common.spans import Spans
from afib.lab import datasets, folds, metrics, simulated_pauses, ward_strips
from afib.lab.ward_strips import SUSTAINED_VENTRICULAR_LABELS, WardStrip
from afib.models.model import Model, ScoreTable

_ALARMING_KINDS = {"pause", "wide_fast", "flutter", "wide", "paced"}
_LENGTH_TOLERANCE_S = 1.5


class _PauseTrial(NamedTuple):
    """A simulated pause: the fractions are of the QRS amplitude, and a start under 0 is the start of the strip."""

    name: str
    span_s: tuple[float, float]
    noise_fraction: float
    p_wave_fraction: float = 0


_PAUSE_TRIALS = (
    _PauseTrial("5 s, very quiet", (12, 16.2), 0.001),
    _PauseTrial("5 s, noisy", (12, 16.2), 0.03),
    _PauseTrial("14 s, with P waves", (8, 21.2), 0.01, 0.12),
    _PauseTrial("The first 10 s", (-1, 9.6), 0.01),
    _PauseTrial("The last 24 s", (6.4, 99), 0.01),
    _PauseTrial("The whole strip", (-1, 99), 0.005),
)


class _Measure(NamedTuple):
    """A row of a table: the outcome that is counted among the strips with some labels."""

    name: str
    labels: Sequence[str]
    outcome: str


_VFDB_ASYSTOLE = ("asystole", "asystole_onset")
_EARLY_ATRIAL = ("sve_10", "sve_30")
_MEASURES = (
    _Measure(
        "Ventricular fibrillation, flutter or tachycardia given `wide_fast`", SUSTAINED_VENTRICULAR_LABELS, "wide_fast"
    ),
    _Measure("… called AF alone", SUSTAINED_VENTRICULAR_LABELS, "af_alone"),
    _Measure("Ventricular fibrillation called AF", ["vf"], "af"),
    _Measure("Ventricular runs of 5 to 30 s given `wide_fast`", ["vt_run"], "wide_fast"),
    _Measure("True ventricular alarms, some of a few beats, given `wide_fast`", ["vt_true"], "wide_fast"),
    _Measure("False ventricular alarms given `wide_fast`", ["vt_false", "vf_false"], "wide_fast"),
    _Measure("True asystole alarms given `pause`", ["asystole_true"], "pause"),
    _Measure("False asystole alarms given `pause`", ["asystole_false"], "pause"),
    _Measure("Asystole of `vfdb` given `pause`", _VFDB_ASYSTOLE, "pause"),
    _Measure(f"… with the length right to {_LENGTH_TOLERANCE_S} s", _VFDB_ASYSTOLE, "right_length"),
    _Measure("… given `pause` or `wide_fast`", _VFDB_ASYSTOLE, "urgent"),
    _Measure("Paced rhythm called normal", ["paced", "paced af"], "normal"),
    _Measure("10% or more early atrial beats called AF", _EARLY_ATRIAL, "af"),
    _Measure("… given `premature`", _EARLY_ATRIAL, "premature"),
    _Measure("AF called AF", ["af"], "af"),
    _Measure("Healthy given `pause`, `wide_fast`, `flutter`, `wide` or `paced`", ["healthy"], "alarming"),
    _Measure("Healthy called normal", ["healthy"], "normal"),
)
_PAUSE_MEASURES = tuple(
    measure
    for trial in _PAUSE_TRIALS
    for measure in (
        _Measure(f"{trial.name}: given `pause`", [trial.name], "pause"),
        _Measure(f"{trial.name}: length right to {_LENGTH_TOLERANCE_S} s", [trial.name], "right_length"),
    )
)


def make_tables(model: Model) -> list[ScoreTable]:
    labels = {label for measure in _MEASURES for label in measure.labels}
    strips = [strip for strip in ward_strips.list_strips() if strip.label in labels]
    rows_by_strip = folds.map_in_parallel(lambda strip: _judge_strip(strip, model), strips, "wards")
    results = pd.DataFrame(row for rows in rows_by_strip for row in rows)
    return [
        _make_table(
            "Dangerous and deceptive rhythms: `wards`",
            _MEASURES,
            results,
            "Strips of about 30 s, labelled by their publishers; the intervals are by record. The detector of "
            "ventricular waves, the strip classifier and the beat types were fitted to the development records, so "
            "only the held-out ones test them. An alarm's label says nothing of the rest of its strip. The asystole "
            "of `vfdb` follows a shock, and some of it shows waves or complexes.",
        ),
        _make_table(
            "Simulated pauses",
            _PAUSE_MEASURES,
            results,
            "Beats of the healthy strips of `wards` are replaced by a straight baseline with simulated noise, whose "
            "standard deviation is 0.1% (very quiet) to 3% (noisy) of the QRS amplitude. The length is that of the "
            "longest pause found, against the time from beat to beat, or to the end of the strip.",
        ),
    ]


def _judge_strip(strip: WardStrip, model: Model) -> list[dict[str, Any]]:
    """Return a row for the strip, and for a healthy one a row for each simulated pause."""
    recording = strip.read()
    analysis = methods.analyze(recording, model=model)
    outcomes = {strip.label: _list_outcomes(analysis, strip.locate_rhythm(recording.duration_s))}
    if strip.label == "healthy" and len(analysis.beats_s):
        random = datasets.make_seeded_generator(strip.path.stem)
        for trial in _PAUSE_TRIALS:
            with_pause, pause_s = simulated_pauses.insert_pause(
                recording,
                analysis.beats_s,
                trial.span_s,
                random,
                noise_fraction=trial.noise_fraction,
                p_wave_fraction=trial.p_wave_fraction,
            )
            outcomes[trial.name] = _list_outcomes(methods.analyze(with_pause, model=model), spans.from_pairs([pause_s]))
    return [
        {"label": label, "person": strip.person, "held_out": strip.is_held_out} | row for label, row in outcomes.items()
    ]


def _list_outcomes(analysis: Analysis, true_spans: Spans) -> dict[str, bool]:
    kinds = {finding["kind"] for finding in analysis.findings}
    pauses = spans.from_pairs(
        (float(finding["start_s"]), float(finding["end_s"]))
        for finding in analysis.findings
        if finding["kind"] == "pause"
    )
    lengths_s = np.diff(pauses[spans.overlap_s(true_spans, pauses) > 0])
    length_error_s = lengths_s.max(initial=-np.inf) - spans.total_duration_s(true_spans)
    return {kind: kind in kinds for kind in ("wide_fast", "pause", "premature")} | {
        "af": analysis.verdict == "af",
        "af_alone": analysis.verdict == "af" and "wide_fast" not in kinds,
        "normal": analysis.rhythm == "normal",
        "urgent": bool(kinds & {"pause", "wide_fast"}),
        "alarming": bool(kinds & _ALARMING_KINDS),
        "right_length": bool(abs(length_error_s) <= _LENGTH_TOLERANCE_S),
    }


def _make_table(title: str, measures: Sequence[_Measure], results: pd.DataFrame, note: str) -> ScoreTable:
    rows = []
    for name, labels, outcome in measures:
        strips = results[results["label"].isin(labels)]
        halves = (strips[~strips["held_out"]], strips[strips["held_out"]])
        rows.append([name, *(metrics.compute_proportion("", half[outcome], half["person"]) for half in halves)])
    return metrics.make_table(title, ["Strips", "Development records", "Held-out records"], rows, note)
