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
from afib.recording import Recording

SETS = ("chapman", "ptbxl")
_ALL_LEADS = "All twelve"
_NORMAL_BPM = (50, 100)  # as in `cinc2017`, a sinus rhythm outside these is "other"
_SLOW_BPM, _FAST_BPM = 55, 130
_COARSE_HZ = 100.0
_VENTRICULAR_CODES = re.compile(r"Dx:.*\b(17338001|427172004|164884008)\b")  # SNOMED CT


def cases() -> list[Case]:
    return [replace(case, person=f"{name}/{case.person}") for name in SETS for case in datasets.labelled(name)]


def is_hospital(case: Case) -> bool:
    return case.person.startswith(SETS)


def versions(case: Case) -> Iterator[Recording]:
    """Yield a strip with all its leads, with I, with II, with one other, and with two or three.

    The two sets differ in their rate and in their mix of rhythms. Half of the versions are brought to the coarser
    rate, so that fine detail says little of the source.
    """
    recording, random = case.read("ecg"), np.random.default_rng(list(case.path.stem.encode()))
    count = len(recording.channels)
    few = random.choice(count, random.integers(2, 4), replace=False)
    for rows in (range(count), [0], [1], [random.integers(2, count)], few):
        some = recording.select(tuple(recording.channels[row] for row in rows))
        data, fs = filters.resample(some.data, some.fs, _COARSE_HZ if random.random() < 0.5 else some.fs)
        yield replace(some, data=data, fs=fs)


def rhythm_class(case: Case, rate_bpm: float | None) -> str:
    """Give a strip one of the classes of `cinc2017`."""
    usual = case.group.startswith("sinus") and _NORMAL_BPM[0] <= (rate_bpm or 0) <= _NORMAL_BPM[1]
    return "af" if case.label == "af" else "normal" if usual else "other"


def results(case: Case, held_out: Model, other_set: Model) -> list[dict[str, Any]]:
    """Judge a strip by a model that has not seen its person, and by one that has not seen its set."""
    recording, rows = case.read("ecg"), []
    trials = [(_ALL_LEADS, "", held_out), ("Other set", "", other_set), ("I", "I", held_out), ("II", "II", held_out)]
    for trial, leads, model in trials:
        analysis = methods.analyze(recording, settings={"leads": leads}, model=model)
        pulse = analysis.pulse
        rows.append(
            {
                "trial": trial,
                "person": case.person,
                "label": case.label,
                "af": analysis.verdict == "af",
                "unreadable": analysis.verdict == "unreadable",
                "flutter": any(finding["kind"] == "flutter" for finding in analysis.findings),
                "normal": analysis.rhythm == "normal",
                "rate_bpm": analysis.measurement.heart_rate_bpm or np.nan,
                "coded_ventricular": bool(_VENTRICULAR_CODES.search(case.path.read_text("utf-8"))),
                "odd_beat": pulse is not None and pulse.odd is not None and bool(pulse.odd.any()),
            }
        )
    return rows


def tables(frame: pd.DataFrame) -> list[ScoreTable]:
    frame = frame.assign(
        fair=frame["person"].map(development.has_held_out_number), caught=frame["af"] | frame["flutter"]
    )
    twelve, crossed = frame[frame["trial"] == _ALL_LEADS], frame[frame["trial"] == "Other set"]
    fair = frame[frame["fair"]]
    by_person = _table(
        "Twelve leads: `chapman` and `ptbxl`",
        {"Odd-numbered people": twelve[twelve["fair"]], "All": twelve},
        "Ten seconds each, in the same ten folds by person; unreadable counts as missed. Labels by the publishers. "
        "The features and the flutter rule were designed on the even-numbered people, so the odd ones are the fairer "
        "test; their totals were seen twice before the design was settled. No flutter strip is trained on. "
        "Some that are labelled flutter look like coarse AF, so either name counts. Only `chapman` codes ventricular "
        "beats; rates and odd beats are as afib finds them.",
        groups=True,
    )
    one_lead = _table(
        "One lead of the twelve",
        {f"Lead {lead}": fair[fair["trial"] == lead] for lead in ("I", "II")},
        "Odd-numbered people.",
    )
    by_set = _table(
        "A hospital that was not trained on",
        {f"`{name}`": crossed[crossed["person"].str.startswith(name)] for name in SETS},
        "Twelve leads, all people; trained on `cinc2017` and the other set.",
    )
    return [by_person, one_lead, by_set]


def _table(title: str, parts: dict[str, pd.DataFrame], note: str, *, groups: bool = False) -> ScoreTable:
    af, others, flutter = (f"label == '{label}'" for label in ("af", "not_af", "flutter"))
    hard = [
        (f"… under {_SLOW_BPM} bpm", f"{af} and rate_bpm < {_SLOW_BPM}", "af"),
        (f"… over {_FAST_BPM} bpm", f"{af} and rate_bpm > {_FAST_BPM}", "af"),
        ("… with coded ventricular premature beats", f"{af} and coded_ventricular", "af"),
        ("… with any beat of another shape", f"{af} and odd_beat", "af"),
    ]
    measures = [
        ("AF called AF", af, "af"),
        *(hard if groups else []),
        ("Other rhythms called AF", others, "af"),
        ("Other rhythms given `flutter`", others, "flutter"),
        ("Other rhythms unreadable", others, "unreadable"),
        ("Flutter called AF or given `flutter`", flutter, "caught"),
        ("Flutter given `flutter`", flutter, "flutter"),
        ("Flutter called normal", flutter, "normal"),
    ]
    rows = [
        [name, *(metrics.share("", part.query(who)[what], part.query(who)["person"]) for part in parts.values())]
        for name, who, what in measures
    ]
    return metrics.table(title, ["Strips", *parts], rows, note)
