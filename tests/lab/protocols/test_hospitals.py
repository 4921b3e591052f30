from collections import Counter
from itertools import product
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest

from afib import methods
from afib.lab.datasets import Case
from afib.lab.protocols import hospitals
from afib.models.model import Evaluation
from afib.recording import BeatType, Recording
from tests.lab.protocols.stand_ins import make_case
from tests.lab.tables import read_counts, read_table

FLAGS = ("af", "flutter", "wide", "paced", "unreadable", "normal", "has_ventricular_beat")
FLAGS += ("coded_ventricular", "coded_bundle_branch_block", "coded_conduction")


@pytest.mark.parametrize(
    ("group", "rate_bpm", "expected"),
    [
        ("sinus_slow", 50, "normal"),
        ("sinus_slow", 49.9, "other"),
        ("sinus", 100, "normal"),
        ("sinus", 100.1, "other"),
        ("sinus", None, "other"),
        ("premature", 70, "other"),
        ("af", 70, "af"),
    ],
)
def test_a_hospital_strip_is_normal_if_in_sinus_rhythm_at_a_normal_rate(group, rate_bpm, expected):
    case = Case(Path(), "", "af" if group == "af" else "not_af", group)
    assert hospitals.to_cinc2017_class(case, rate_bpm) == expected


def test_each_hospital_measure_counts_its_own_strips_and_outcome():
    strips = [("af", 54, "af has_ventricular_beat"), ("af", 55, "has_ventricular_beat"), ("af", 130, "af")]
    strips += [("af", 131, "coded_ventricular"), ("af", 140, "flutter")]
    strips += [("not_af", 40, outcome) for outcome in ("af", "flutter", "flutter", *["unreadable"] * 3)]
    strips += [("flutter", 150, outcome) for outcome in ("af", "flutter", "flutter", "normal")]
    results = pd.DataFrame(
        {"trial": "All twelve", "person": f"ptbxl/{2 * number}", "label": label, "group": "", "rate_bpm": rate_bpm}
        | {flag: flag in outcomes.split() for flag in FLAGS}
        for number, (label, rate_bpm, outcomes) in enumerate(strips)
    )
    evaluation = Evaluation(tables=hospitals.make_tables(results))
    assert len(read_table(evaluation, "One lead")) == 7  # without the subgroups of AF
    table = read_table(evaluation, "Twelve leads")
    assert {cells[0] for cells in table.values()} == {"no cases"}  # everyone has an even number
    assert {name: read_counts(cells)[1] for name, cells in table.items()} == {
        "AF called AF": (2, 5),
        "… under 55 bpm": (1, 1),
        "… over 130 bpm": (0, 2),
        "… with coded ventricular premature beats": (0, 1),
        "… with any beat typed ventricular": (1, 2),
        "Other rhythms called AF": (1, 6),
        "Other rhythms given `flutter`": (2, 6),
        "Other rhythms unreadable": (3, 6),
        "Flutter called AF or given `flutter`": (3, 4),
        "Flutter given `flutter`": (2, 4),
        "Flutter called normal": (1, 4),
    }


def test_broad_and_paced_strips_are_counted_by_leads_and_people():
    block = "coded_bundle_branch_block coded_conduction"
    strips = [("chapman/1", "sinus", f"{block} {outcome}") for outcome in ("normal", "wide", "wide flutter")]
    strips += [("chapman/3", "sinus", outcome) for outcome in ("normal", "normal", "paced", "coded_conduction wide")]
    strips += [("ptbxl/1", "paced", outcome) for outcome in ("paced", "wide")]
    strips += [("ptbxl/3", "sinus", "wide"), ("chapman/2", "sinus", f"{block} wide")]
    results = pd.DataFrame(
        {"trial": "All twelve", "person": person, "label": "not_af", "group": group, "rate_bpm": 70}
        | {flag: flag in outcomes.split() for flag in FLAGS}
        for person, group, outcomes in strips
    )
    table = read_table(Evaluation(tables=hospitals.make_tables(results)), "Broad and paced")
    held_out = [read_counts(cells[:1])[0] for cells in table.values()]
    assert held_out == [(1, 3), (2, 3), (1, 3), (0, 2), (1, 2), (2, 3), (1, 3), (0, 1), (1, 1)]
    _, development, *one_lead = table["Bundle branch block given `wide`"]
    assert (read_counts([development]), one_lead) == ([(1, 1)], ["no cases"] * 2)


def test_training_strips_have_all_leads_one_or_a_few_and_half_have_the_lower_rate(patch):
    patch(hospitals.filters, resample=lambda data, fs, new_fs: (data, new_fs))
    recording = Recording("", "ecg", np.zeros((5, 10)), tuple("abcde"), fs=500)
    strips = [list(hospitals.make_lead_subsets(make_case(f"JS{number}", recording=recording))) for number in range(40)]
    all_leads, first, second, other, few = (
        {"".join(subset.channels) for subset in kind} for kind in zip(*strips, strict=True)
    )
    assert (all_leads, first, second, other) == ({"abcde"}, {"a"}, {"b"}, {"c", "d", "e"})
    assert {(len(leads), len(set(leads))) for leads in few} == {(2, 2), (3, 3)}
    rates_hz = Counter(subset.fs for subsets in strips for subset in subsets)
    assert rates_hz == pytest.approx({100: 100, 500: 100}, abs=20)


@pytest.mark.parametrize(
    ("verdict", "rhythm", "kind", "types", "expected"),
    [
        ("af", "af", "fast", [BeatType.NORMAL, BeatType.VENTRICULAR], {"af", "has_ventricular_beat"}),
        ("not_af", "normal", "pause", [BeatType.NORMAL, BeatType.SUPRAVENTRICULAR], {"normal"}),
        ("not_af", "other", "wide", None, {"wide"}),
        ("not_af", "other", "paced", None, {"paced"}),
        ("not_af", "other", "flutter", None, {"flutter"}),
        ("unreadable", "noisy", "pause", None, {"unreadable"}),
    ],
)
def test_each_trial_of_a_strip_notes_its_outcome(tmp_path, patch, verdict, rhythm, kind, types, expected):
    beats = None if verdict == "unreadable" else SimpleNamespace(types=types and np.array(types))
    analysis = Mock(verdict=verdict, rhythm=rhythm, findings=[{"kind": kind}], available_beats=beats)
    analysis.measurement.heart_rate_bpm = 70
    analyze = Mock(return_value=analysis)
    patch(methods, analyze=analyze)
    (tmp_path / "header").write_text("# Dx: 164889003")
    rows = hospitals.judge_strip(make_case(tmp_path / "header"), "without the person", "without the set")
    assert ({key for key, value in rows[0].items() if value is True}, rows[0]["rate_bpm"]) == (expected, 70)
    assert [(call.kwargs["settings"]["leads"], call.kwargs["model"]) for call in analyze.call_args_list] == [
        ("", "without the person"),
        ("", "without the set"),
        ("I", "without the person"),
        ("II", "without the person"),
    ]


def test_each_column_has_its_own_trial_and_people(patch):
    patch(
        hospitals,
        _make_shape_table=lambda results: "shapes",
        _make_table=lambda title, columns, *_, **__: {name: list(rows.index) for name, rows in columns.items()},
    )
    results = pd.DataFrame(
        product(("All twelve", "Other set", "I", "II"), ("chapman/1", "ptbxl/2")), columns=["trial", "person"]
    )
    assert hospitals.make_tables(results.assign(af=False, flutter=False)) == [
        {"Odd-numbered people": [0], "All": [0, 1]},
        {"Lead I": [4], "Lead II": [6]},
        {"`chapman`": [2], "`ptbxl`": [3]},
        "shapes",
    ]
