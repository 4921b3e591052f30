"""The verdicts of `mcg-beats` on short clips, and on an accelerometer whose readings are rounded."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from afib import methods
from afib.analysis import Analysis
from afib.common.arrays import Floats
from afib.lab import datasets, folds, metrics, retime
from afib.lab.datasets import Case
from afib.lab.development import select_chest_development_people
from afib.lab.protocols.chest import PHONE_GROUP, cut_clips
from afib.models.model import Model, Score, ScoreTable
from afib.recording import Recording

_CLIP_LENGTHS_S = (20, 30, 60)
_ROUNDED_CLIP_S = 60
# The step in m/s², and the sampling rate in Hz.
_ROUNDINGS = {
    "0.05 m/s² at 60 Hz": (0.05, 60),
    "0.1 m/s² at 60 Hz": (0.1, 60),
    "0.2 m/s² at 60 Hz": (0.2, 60),
    "0.01 g at 100 Hz": (0.0980665, 100),
}
# A heart rate is wrong if it differs by more than this fraction from that of the clip before rounding.
_RATE_TOLERANCE = 0.1
_HEALTHY = "`mscardio`"
_AF = "`vhd` AF"
_RETIMED = "Simulated: re-timed to AF"


def round_readings(recording: Recording, step: float, fs: float, random: np.random.Generator) -> Recording:
    """Take the latest reading at each tick, and round it. Gravity would put each axis anywhere between two steps."""
    samples = (np.arange(int(recording.duration_s * fs)) * recording.fs / fs).astype(int)
    offsets = random.uniform(0, step, (len(recording.channels), 1))
    return replace(recording, data=np.round((recording.data[:, samples] + offsets) / step) * step, fs=fs)


def _judge_without_second_look(analysis: Analysis) -> str:
    if analysis.classifier is None:
        return analysis.verdict
    measurement = replace(analysis.measurement, chest_evidence=None)
    return methods.get("mcg-beats").judge(measurement, analysis.classifier, analysis.settings).verdict


def _test_lengths(recording: Recording, source: str, model: Model) -> Iterator[dict[str, Any]]:
    for length_s in _CLIP_LENGTHS_S:
        for _, clip in cut_clips(recording, length_s):
            analysis = methods.analyze(clip, model=model)
            yield {
                "source": source,
                "form": length_s,
                "verdict": analysis.verdict,
                "first_verdict": _judge_without_second_look(analysis),
                "has_early_beats": any(finding["kind"] == "premature" for finding in analysis.findings),
            }


def _test_roundings(
    clip: Recording, source: str, model: Model, random: np.random.Generator
) -> Iterator[dict[str, Any]]:
    true_bpm = methods.analyze(clip, model=model).heart_rate_bpm
    for name, (step, fs) in _ROUNDINGS.items():
        analysis = methods.analyze(round_readings(clip, step, fs, random), model=model)
        bpm = analysis.heart_rate_bpm
        yield {
            "source": source,
            "form": name,
            "verdict": analysis.verdict,
            "has_wrong_rate": bool(bpm and true_bpm and abs(bpm / true_bpm - 1) > _RATE_TOLERANCE),
            "names_rounding": "rounded" in analysis.judgement.summary,
        }


def _test_case(case: Case, af_rr_s: Floats, model: Model) -> list[dict[str, Any]]:
    recording, random = case.read("mcg"), datasets.make_seeded_generator(case.path.name)
    if case.group == PHONE_GROUP:
        first_minute = recording.clip(0, min(_ROUNDED_CLIP_S, recording.duration_s))
        rows = [*_test_lengths(recording, _HEALTHY, model), *_test_roundings(first_minute, _HEALTHY, model, random)]
        beats = methods.analyze(recording, model=model).measurement.beats
        if beats is not None:
            rows += _test_lengths(retime.retime(recording, beats, af_rr_s), _RETIMED, model)
    else:
        recording = retime.reduce_to_phone_accelerometer(recording)
        rows = list(_test_lengths(recording, _AF, model))
        for _, clip in cut_clips(recording, _ROUNDED_CLIP_S):
            rows += _test_roundings(clip, _AF, model, random)
    return [{"person": case.person, **row} for row in rows]


def _score(results: pd.DataFrame, hits: pd.Series) -> Score:
    return metrics.compute_proportion("", hits.astype(bool), results["person"])


def _group_results(results: pd.DataFrame, forms: tuple[object, ...]) -> Iterator[tuple[str, object, pd.DataFrame]]:
    for source in (_HEALTHY, _AF, _RETIMED):
        for form in forms:
            group = results[(results["source"] == source) & (results["form"] == form)]
            if len(group):
                yield f"{source} ({group['person'].nunique()} people)", form, group


def _make_length_table(half: str, results: pd.DataFrame) -> ScoreTable:
    rows = [
        [
            f"{source}, {length_s} s",
            _score(clips, clips["verdict"] == "af"),
            int((clips["first_verdict"] == "af").sum()),
            int((clips["verdict"] == "not_af").sum()),
            int((clips["first_verdict"] == "not_af").sum()),
            _score(clips, clips["verdict"] == "unreadable"),
            int(clips["has_early_beats"].sum()),
        ]
        for source, length_s, clips in _group_results(results, _CLIP_LENGTHS_S)
    ]
    columns = ["Clips", "Called AF", "AF at first", "Not AF", "Not AF at first", "Unreadable", "Early beats"]
    note = (
        "Clips do not overlap. The patients' are of the accelerometer alone at 100 Hz, as a phone would give them. "
        "Re-timing lays phone beats on `afdb` intervals. The counts at first are those before the second look."
    )
    return metrics.make_table(f"Short clips: {half}", columns, rows, note)


def _make_rounding_table(half: str, results: pd.DataFrame) -> ScoreTable:
    rows = []
    for source, rounding, clips in _group_results(results, tuple(_ROUNDINGS)):
        is_af, is_unreadable = clips["verdict"] == "af", clips["verdict"] == "unreadable"
        has_wrong_rate = clips["has_wrong_rate"].astype(bool)
        rows.append(
            [
                f"{source}, {rounding}",
                _score(clips, is_af),
                int((is_af & has_wrong_rate).sum()),
                int((~is_af & has_wrong_rate).sum()),
                _score(clips, is_unreadable),
                int(clips["names_rounding"].sum()),
            ]
        )
    columns = ["Clips", "Called AF", "AF at a wrong rate", "Not AF at a wrong rate", "Unreadable", "Rounding named"]
    note = (
        "Simulated rounding of the accelerometer alone: the first minute of each phone recording, and each minute of "
        f"the patients. A rate is wrong if it is over {_RATE_TOLERANCE:.0%} from that of the same clip unrounded."
    )
    return metrics.make_table(f"Rounded readings: {half}", columns, rows, note)


def make_short_and_coarse_tables(model: Model) -> list[ScoreTable]:
    """Return the tables of short clips and of rounded readings, for the test and the development people."""
    cases = datasets.list_labelled_cases("vhd") + datasets.list_labelled_cases("mscardio")
    in_development = select_chest_development_people(cases)
    afdb = folds.map_in_parallel(datasets.read_annotated_beats, datasets.list_physionet_records("afdb"), "afdb")
    random = np.random.default_rng(2)
    jobs = [
        (case, retime.draw_intervals(afdb, max(_CLIP_LENGTHS_S), random, af=True))
        for case in cases
        if case.group in (PHONE_GROUP, "af")
    ]
    results = pd.DataFrame(chain(*folds.map_in_parallel(lambda job: _test_case(*job, model), jobs, "short clips")))
    is_development = results["person"].isin(in_development)
    halves = {"test people": results[~is_development], "development people": results[is_development]}
    return [make(half, rows) for make in (_make_length_table, _make_rounding_table) for half, rows in halves.items()]
