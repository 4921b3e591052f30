"""Short episodes: runs of real AF laid into the ECGs of `vhd`, on which the ECG classifier is never trained."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd

from afib import methods
from afib.beats.ecg import EcgBeats
from afib.common import spans
from afib.lab import datasets, development, folds, metrics, paroxysms
from afib.lab.datasets import Case
from afib.models.model import Model, ScoreTable
from afib.recording import Recording
from afib.steps import ecg_beats

_RUN_LENGTHS_S = (7, 11, 16, 25, 45)
_SINUS_BETWEEN_RUNS_S = 22
_MAX_SHORT_RUN_S = 20
# The minute that ends in AF has this much of each rhythm.
_LEADING_SINUS_S = 28
_TRAILING_AF_S = 32


class _Count(NamedTuple):
    measure: str
    hits: int
    total: int


def make_tables(model: Model) -> list[ScoreTable]:
    cases = [case for case in datasets.list_labelled_cases("vhd") if case.label]
    columns = {}
    for title, is_held_out in (("Development people", False), ("Held-out people", True)):
        people = [case for case in cases if development.is_held_out(case.path) == is_held_out]
        columns[title] = _score(people, model)
    table = pd.DataFrame(columns)
    note = (
        "Simulated, and no evidence of clinical accuracy. In each run, a patient without AF gets the intervals and the "
        "fibrillatory waves of a patient with AF, and loses the P waves. Each such pair is tried with runs of "
        f"{min(_RUN_LENGTHS_S)} to {max(_RUN_LENGTHS_S)} s. A run is found if most of it is. The intervals are by the "
        f"patient without AF, and few patients give the AF; {datasets.VHD_LABEL_NOTE}."
    )
    return [metrics.make_table("Simulated paroxysms", ["Measure", *columns], table.reset_index().values.tolist(), note)]


def _score(people: list[Case], model: Model) -> dict[str, str]:
    donors = [_find_r_peaks(case) for case in people if case.label == "af"]

    def try_host(case: Case) -> list[tuple[str, str, int, int]]:
        host, random = _find_r_peaks(case), datasets.make_seeded_generator(case.person)
        return [(case.person, *count) for donor in donors for count in _try_pair(host, donor, model, random)]

    counts = folds.map_in_parallel(try_host, [case for case in people if case.label != "af"], "Paroxysms")
    results = pd.DataFrame(chain(*counts), columns=["person", *_Count._fields])
    return {
        str(measure): str(metrics.compute_proportion("", rows["hits"], rows["person"], rows["total"]))
        for measure, rows in results.groupby("measure", sort=False)
    }


def _find_r_peaks(case: Case) -> EcgBeats:
    return ecg_beats.find_beats(case.read("ecg"), ecg_beats.EcgSettings()).beats


def _try_pair(host: EcgBeats, donor: EcgBeats, model: Model, random: np.random.Generator) -> Iterator[_Count]:
    lengths_s = random.permutation(_RUN_LENGTHS_S)
    ends_s = np.cumsum(lengths_s + _SINUS_BETWEEN_RUNS_S)
    runs = np.column_stack((ends_s - lengths_s, ends_s))[ends_s < host.times_s[-1]]
    recording, true_runs = paroxysms.lay_in_af(host, donor, runs, random)
    episodes = methods.analyze(recording, model=model).judgement.episodes
    found_s, true_s = spans.overlap_s(episodes, true_runs), np.diff(true_runs)[:, 0]
    is_short, is_found = true_s < _MAX_SHORT_RUN_S, found_s > true_s / 2
    yield _Count("AF time that is found (s)", round(found_s.sum()), round(true_s.sum()))
    yield _Count("Time called AF that is AF (s)", round(found_s.sum()), round(spans.total_duration_s(episodes)))
    yield _Count(f"Runs under {_MAX_SHORT_RUN_S} s found", int(is_found[is_short].sum()), int(is_short.sum()))

    long_run = spans.from_pairs([(2 * _LEADING_SINUS_S, 2 * _LEADING_SINUS_S + max(_RUN_LENGTHS_S))])
    recording, ((onset_s, _),) = paroxysms.lay_in_af(host, donor, long_run, random)
    first, end = (round(time_s * recording.fs) for time_s in (onset_s - _LEADING_SINUS_S, onset_s + _TRAILING_AF_S))
    minute = Recording("minute", "ecg", recording.data[:, first:end], ("ecg",), fs=recording.fs, simulated=True)
    is_af = methods.analyze(minute, model=model).verdict == "af"
    yield _Count(f"A minute whose last {_TRAILING_AF_S} s are AF is called AF", int(is_af), 1)
