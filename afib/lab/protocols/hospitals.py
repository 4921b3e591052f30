"""Ten-second twelve-lead ECGs of `chapman` and `ptbxl`: training strips, and the tables of their results."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from afib import methods
from afib.dsp import filters
from afib.lab import datasets, development, metrics
from afib.lab.datasets import Case
from afib.models.model import Model, ScoreTable
from afib.recording import BeatType, Recording

DATA_SETS = ("chapman", "ptbxl")
_ALL_LEADS_TRIAL = "All twelve"
_OTHER_SET_TRIAL = "Other set"
# As in `cinc2017`, a sinus rhythm outside these rates is "other".
_MIN_NORMAL_BPM = 50
_MAX_NORMAL_BPM = 100
# AF outside these rates gets rows of its own.
_SLOW_AF_BPM = 55
_FAST_AF_BPM = 130
_PTBXL_RATE_HZ = 100.0
# The SNOMED CT codes of ventricular premature beats, in a header's list of diagnoses.
_VENTRICULAR_CODES = re.compile(r"Dx:.*\b(17338001|427172004|164884008)\b")
# Those of right and left bundle branch block. The right one is also given to incomplete blocks, which are narrow.
_BUNDLE_BRANCH_BLOCK_CODES = re.compile(r"Dx:.*\b(59118001|164909002)\b")
# Those, and the code of a block within the ventricles that is neither.
_CONDUCTION_CODES = re.compile(r"Dx:.*\b(59118001|164909002|698252002)\b")


def list_cases() -> list[Case]:
    """Return the strips of both sets, with the set's name before each person's."""
    return [
        replace(case, person=f"{name}/{case.person}")
        for name in DATA_SETS
        for case in datasets.list_labelled_cases(name)
    ]


def get_data_set(case: Case) -> str:
    return case.person.partition("/")[0]


def is_hospital_case(case: Case) -> bool:
    return get_data_set(case) in DATA_SETS


def make_lead_subsets(case: Case) -> Iterator[Recording]:
    """Yield a strip with all its leads, with I, with II, with one other, and with two or three.

    The two sets differ in their sampling rate and in their mix of rhythms. Half of the subsets are brought to the
    lower rate, so that fine detail says little of the source.
    """
    recording, random = case.read("ecg"), datasets.make_seeded_generator(case.path.stem)
    lead_count = len(recording.channels)
    two_or_three = random.choice(lead_count, random.integers(2, 4), replace=False)
    for rows in (range(lead_count), [0], [1], [random.integers(2, lead_count)], two_or_three):
        subset = recording.select_channels(tuple(recording.channels[row] for row in rows))
        data, fs = filters.resample(subset.data, subset.fs, _PTBXL_RATE_HZ if random.random() < 0.5 else subset.fs)
        yield replace(subset, data=data, fs=fs)


def to_cinc2017_class(case: Case, rate_bpm: float | None) -> str:
    if case.label == "af":
        return "af"
    has_normal_rate = rate_bpm is not None and _MIN_NORMAL_BPM <= rate_bpm <= _MAX_NORMAL_BPM
    return "normal" if case.group.startswith("sinus") and has_normal_rate else "other"


def judge_strip(case: Case, model_without_person: Model, model_without_set: Model) -> list[dict[str, Any]]:
    """Return a row for each trial: a choice of leads and of the model."""
    recording, header = case.read("ecg"), case.path.read_text("utf-8")
    trials = [
        (_ALL_LEADS_TRIAL, "", model_without_person),
        (_OTHER_SET_TRIAL, "", model_without_set),
        ("I", "I", model_without_person),
        ("II", "II", model_without_person),
    ]
    rows = []
    for trial, leads, model in trials:
        analysis = methods.analyze(recording, settings={"leads": leads}, model=model)
        beats, rate_bpm = analysis.available_beats, analysis.measurement.heart_rate_bpm
        types = () if beats is None or beats.types is None else beats.types
        kinds = {finding["kind"] for finding in analysis.findings}
        rows.append(
            {
                "trial": trial,
                "person": case.person,
                "label": case.label,
                "group": case.group,
                "af": analysis.verdict == "af",
                "unreadable": analysis.verdict == "unreadable",
                "flutter": "flutter" in kinds,
                "wide": "wide" in kinds,
                "paced": "paced" in kinds,
                "normal": analysis.rhythm == "normal",
                "rate_bpm": np.nan if rate_bpm is None else rate_bpm,
                "coded_ventricular": bool(_VENTRICULAR_CODES.search(header)),
                "coded_bundle_branch_block": bool(_BUNDLE_BRANCH_BLOCK_CODES.search(header)),
                "coded_conduction": bool(_CONDUCTION_CODES.search(header)),
                "has_ventricular_beat": BeatType.VENTRICULAR in types,
            }
        )
    return rows


def make_tables(results: pd.DataFrame) -> list[ScoreTable]:
    results = results.assign(af_or_flutter=results["af"] | results["flutter"])
    held_out = results[results["person"].map(development.has_held_out_number)]
    other_set = results[results["trial"] == _OTHER_SET_TRIAL]
    twelve_leads = _make_table(
        "Twelve leads: `chapman` and `ptbxl`",
        {
            "Odd-numbered people": held_out[held_out["trial"] == _ALL_LEADS_TRIAL],
            "All": results[results["trial"] == _ALL_LEADS_TRIAL],
        },
        "Ten seconds each, in the same ten folds by person; unreadable counts as missed. Labels by the publishers. "
        "The features and the flutter rule were designed on the even-numbered people, so the odd ones are the fairer "
        "test; their totals were seen twice before the design was settled. No flutter strip is trained on. "
        "Some that are labelled flutter look like coarse AF, so either name counts. Only `chapman` codes ventricular "
        "beats; rates and beat types are as afib finds them.",
        with_af_subgroups=True,
    )
    one_lead = _make_table(
        "One lead of the twelve",
        {f"Lead {lead}": held_out[held_out["trial"] == lead] for lead in ("I", "II")},
        "Odd-numbered people.",
    )
    by_set = _make_table(
        "A hospital that was not trained on",
        {f"`{name}`": other_set[other_set["person"].str.startswith(name)] for name in DATA_SETS},
        "Twelve leads, all people; trained on `cinc2017` and the other set.",
    )
    return [twelve_leads, one_lead, by_set, _make_shape_table(results)]


def _make_shape_table(results: pd.DataFrame) -> ScoreTable:
    results = results.assign(wide_or_paced=results["wide"] | results["paced"])
    is_held_out = results["person"].map(development.has_held_out_number)
    results_by_column = {
        f"{leads}, {people}": results[(results["trial"] == trial) & is_selected]
        for leads, trial in (("Twelve leads", _ALL_LEADS_TRIAL), ("Lead I", "I"))
        for people, is_selected in (("held out", is_held_out), ("development", ~is_held_out))
    }
    block, paced = "coded_bundle_branch_block", "group == 'paced'"
    sinus = "group == 'sinus' and not coded_conduction and person.str.startswith('chapman')"
    uncoded_sinus = "group == 'sinus' and person.str.startswith('ptbxl')"
    measures = [
        ("Bundle branch block called normal", block, "normal"),
        ("Bundle branch block given `wide`", block, "wide"),
        ("Bundle branch block without AF or flutter given `flutter`", f"{block} and label == 'not_af'", "flutter"),
        ("Paced called normal", paced, "normal"),
        ("Paced given `paced`", paced, "paced"),
        ("Sinus rhythm without block called normal", sinus, "normal"),
        ("Sinus rhythm without block given `wide` or `paced`", sinus, "wide_or_paced"),
        ("Sinus rhythm of `ptbxl` called normal", uncoded_sinus, "normal"),
        ("Sinus rhythm of `ptbxl` given `wide` or `paced`", uncoded_sinus, "wide_or_paced"),
    ]
    note = (
        "Labels by the publishers; the odd-numbered people are held out. Only `chapman` codes blocks here, so the "
        "sinus rhythm of `ptbxl` includes some. The code for right bundle branch block covers incomplete blocks, which "
        "are narrow. The paced strips are of `ptbxl`, whose 100 Hz show no spike, and some hold few or no paced beats."
    )
    return _tabulate("Broad and paced beats", measures, results_by_column, note)


def _make_table(
    title: str, results_by_column: dict[str, pd.DataFrame], note: str, *, with_af_subgroups: bool = False
) -> ScoreTable:
    # Each measure is a name, a query that selects strips, and the outcome that is counted among them.
    af, non_af, flutter = "label == 'af'", "label == 'not_af'", "label == 'flutter'"
    measures = [("AF called AF", af, "af")]
    if with_af_subgroups:
        measures += [
            (f"… under {_SLOW_AF_BPM} bpm", f"{af} and rate_bpm < {_SLOW_AF_BPM}", "af"),
            (f"… over {_FAST_AF_BPM} bpm", f"{af} and rate_bpm > {_FAST_AF_BPM}", "af"),
            ("… with coded ventricular premature beats", f"{af} and coded_ventricular", "af"),
            ("… with any beat typed ventricular", f"{af} and has_ventricular_beat", "af"),
        ]
    measures += [
        ("Other rhythms called AF", non_af, "af"),
        ("Other rhythms given `flutter`", non_af, "flutter"),
        ("Other rhythms unreadable", non_af, "unreadable"),
        ("Flutter called AF or given `flutter`", flutter, "af_or_flutter"),
        ("Flutter given `flutter`", flutter, "flutter"),
        ("Flutter called normal", flutter, "normal"),
    ]
    return _tabulate(title, measures, results_by_column, note)


def _tabulate(
    title: str, measures: list[tuple[str, str, str]], results_by_column: dict[str, pd.DataFrame], note: str
) -> ScoreTable:
    rows = []
    for name, query, outcome in measures:
        selections = [results.query(query) for results in results_by_column.values()]
        rows.append(
            [name, *(metrics.compute_proportion("", strips[outcome], strips["person"]) for strips in selections)]
        )
    return metrics.make_table(title, ["Strips", *results_by_column], rows, note)
