"""Chest beats and verdicts on real patients, real phones, re-timed phone beats and things that are no chest.

Nothing is fitted to chest motion, but the detector's constants were set while looking at every second person
of each group. So those people are reported apart, and the others are the test.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from afib import methods
from afib.data import store
from afib.errors import AfibError
from afib.io import read, read_files
from afib.lab import datasets, disturb, folds, metrics, retime
from afib.lab.datasets import Case
from afib.lab.development import development_people
from afib.methods.mcg_beats import McgBeatsSettings
from afib.models.file import packaged
from afib.models.model import Evaluation, Model, Score, ScoreTable
from afib.phone import browsers, samples
from afib.recording import MOTION_CHANNELS, Recording
from afib.simulate.waveforms import coloured_noise

CLIP_S = 60
_DISTURBANCES_A_CLIP = 3
_FORMS = ("six axes", "accelerometer at 100 Hz")
_CHROME = "rounded at 60 Hz as by Chrome"
_NO_CHEST = ("sensor_logger_walking.zip", "science_journal_elevator.csv", "physics_toolbox_clock.csv",
             "physics_toolbox_elapsed.csv")  # fmt: skip


def train() -> Model:
    """Share the rhythm model of `rr-episodes`, which must be built first."""
    rhythm = packaged("rr-episodes")
    card = {
        "training_data": f"{rhythm.card.training_data} Nothing is fitted to chest motion.",
        "settings": McgBeatsSettings().model_dump(),
        "limits": "No real phone recording of AF was available: the AF patients wore a research sensor. It sees "
        "timing only, so atrial flutter with a steady pulse is missed, and chaotic premature beats can pass for AF.",
    }
    return replace(rhythm, method="mcg-beats", card=rhythm.card.model_copy(update=card))


def _in_browser(recording: Recording, model: Model, *, rounded: bool) -> str:
    """Return the verdict on the file that the phone recorder would make of a recording."""
    made = read_files({samples.FILE_NAME: samples.to_csv(browsers.events(recording, rounded=rounded))})
    return methods.analyze(made.select(recording.channels), model=model).verdict


def _patient(case: Case, model: Model) -> Iterator[dict[str, Any]]:
    recording = case.read("mcg")
    assert recording.reference is not None
    for form, signal in zip(_FORMS, (recording, retime.as_phone(recording)), strict=True):
        found = methods.analyze(signal, model=model).beats_s
        yield {"test": "beats", "form": form, "f1": metrics.delayed_f1(found, recording.reference.beats_s, 0.075)}
        for start_s in range(0, int(signal.duration_s) - CLIP_S + 1, CLIP_S) if case.label else ():
            clip = signal.clip(start_s, start_s + CLIP_S)
            yield {"test": "clips", "form": form, "verdict": methods.analyze(clip, model=model).verdict}
            if form == _FORMS[0]:
                yield {"test": "clips", "form": _CHROME, "verdict": _in_browser(clip, model, rounded=True)}
            else:
                yield from _disturbed(clip, model, np.random.default_rng([start_s, *case.person.encode()]))


def _disturbed(clip: Recording, model: Model, random: np.random.Generator) -> Iterator[dict[str, Any]]:
    for name, disturbance in [*disturb.DISTURBANCES.items()] * _DISTURBANCES_A_CLIP:
        verdict = methods.analyze(disturbance(clip, random), model=model).verdict
        yield {"test": "disturbed", "form": name, "verdict": verdict}
    row = int(random.integers(len(clip.channels)))
    with_it, without = (
        methods.analyze(recording, model=model).verdict
        for recording in (disturb.failing_axis(clip, row, random), clip.select(tuple(np.delete(clip.channels, row))))
    )
    yield {"test": "failing axis", "verdict": "same" if with_it == without else with_it}


def _phone(case: Case, model: Model, intervals: dict[str, np.ndarray]) -> Iterator[dict[str, Any]]:
    recording = case.read("mcg")
    analysis = methods.analyze(recording, model=model)
    yield {"test": "phone", "verdict": analysis.verdict, "findings": len(analysis.findings)}
    yield {"test": "browser", "verdict": _in_browser(recording, model, rounded=False)}
    if analysis.measurement.beats is not None:
        for rhythm, rr_s in intervals.items():
            retimed = retime.retime(recording, analysis.measurement.beats, rr_s)
            yield {"test": "retimed", "form": rhythm, "verdict": methods.analyze(retimed, model=model).verdict}


def results(model: Model, *, development: bool) -> pd.DataFrame:
    """Return one row for each recording, clip and re-timing of one half of the people."""
    patients, phones = datasets.labelled("vhd"), datasets.labelled("mscardio")
    chosen = development_people(patients + phones)
    afdb = folds.parallel(datasets.annotated, datasets.records("afdb"), "afdb")
    regular = [datasets.annotated(case) for case in patients if case.group == "regular"]
    donors = {"AF (`afdb`)": (afdb, True), "sinus (`vhd`)": (regular, False), "any other (`afdb`)": (afdb, False)}
    random = np.random.default_rng(int(development))
    jobs: list[tuple[Case, dict[str, np.ndarray]]] = [
        (case, {name: retime.draw_intervals(*donor, CLIP_S, random) for name, donor in donors.items()})
        for case in patients + phones
        if (case.person in chosen) == development
    ]

    def work(job: tuple[Case, dict[str, np.ndarray]]) -> list[dict[str, Any]]:
        case, intervals = job
        rows = _phone(case, model, intervals) if case.group == "presumed_sinus" else _patient(case, model)
        return [{"person": case.person, "group": case.group, **row} for row in rows]

    return pd.DataFrame([row for rows in folds.parallel(work, jobs, "chest recordings") for row in rows])


def _called(rows: pd.DataFrame, verdict: str, label: str = "") -> Score:
    return metrics.share(label, rows["verdict"] == verdict, rows["person"])


def table(title: str, found: pd.DataFrame, note: str = "") -> ScoreTable:
    rows: list[list[object]] = []
    for form in (*_FORMS, _CHROME):
        beats, clips = (found[(found["test"] == test) & (found["form"] == form)] for test in ("beats", "clips"))
        if len(beats):
            rows.append([f"`vhd` beat F1, {form}", metrics.mean_by_person(beats["f1"])])
        for group, name in (("af", "AF"), ("regular", "regular"), ("irregular_not_af", "irregular, not AF")):
            rows.append([f"`vhd` {name} clips called AF, {form}", _called(clips[clips["group"] == group], "af")])
        rows.append([f"`vhd` clips unreadable, {form}", _called(clips, "unreadable")])
    phones, retimed = found[found["test"] == "phone"], found[found["test"] == "retimed"]
    rows += [["`mscardio` called AF", _called(phones, "af")], ["`mscardio` unreadable", _called(phones, "unreadable")]]
    for verdict, name in (("af", "called AF"), ("unreadable", "unreadable")):
        rows.append([f"`mscardio` {name}, at 60 Hz", _called(found[found["test"] == "browser"], verdict)])
    for rhythm, part in retimed.groupby("form"):
        rows.append([f"Simulated: phone beats re-timed to {rhythm} intervals, called AF", _called(part, "af")])
    disturbed = found[found["test"] == "disturbed"]
    for name, part in disturbed[disturbed["group"] == "af"].groupby("form"):
        rows.append([f"Simulated: AF clips with {name}, called AF", _called(part, "af")])
        rows.append([f"Simulated: AF clips with {name}, called not AF", _called(part, "not_af")])
    regular, failing = disturbed[disturbed["group"] == "regular"], found[found["test"] == "failing axis"]
    rows += [
        ["Simulated: regular clips with any of these, called AF", _called(regular, "af")],
        ["Simulated: regular clips with any of these, unreadable", _called(regular, "unreadable")],
        ["Simulated: clips with a failing axis, judged as without it", _called(failing, "same")],
        ["`mscardio` with a finding", metrics.share("", phones["findings"] > 0, phones["person"])],
    ]
    return metrics.table(title, ["Measure", "Result"], rows, note)


def _no_chest(model: Model) -> ScoreTable:
    random = np.random.default_rng(1)
    shapes = [(axes, fs, seconds) for axes in (1, 3, 6) for fs in (50, 100, 200) for seconds in (20, 60, 180)]
    verdicts = [
        methods.analyze(Recording("noise", "mcg", noise, MOTION_CHANNELS[:axes], fs=fs), model=model).verdict
        for axes, fs, seconds in shapes
        for noise in (coloured_noise((axes, fs * seconds), slope, random) for slope in (-1, 0, 1, 2, 3))
    ]
    rows = [["Simulated noise, blue to black", f"{verdicts.count('unreadable')} of {len(verdicts)} unreadable"]]
    for name in _NO_CHEST if (store.root() / "devices").is_dir() else ():
        try:
            rows.append([f"`{name}`", methods.analyze(read(datasets.folder("devices") / name), model=model).verdict])
        except AfibError as error:
            rows.append([f"`{name}`", f"Refused: {str(error).split('. ')[0]}"])
    return metrics.table("No chest at all", ["Input", "Result"], rows, "These were also looked at during development.")


def evaluate(model: Model, repeats: int | None) -> Evaluation:
    test = results(model, development=False)
    af_clips = test[(test["test"] == "clips") & (test["group"] == "af") & (test["form"] == _FORMS[1])]
    return Evaluation(
        protocol="The rhythm model saw none of these people. The detector's constants were set on every second "
        f"person, and the test is on the others; {datasets.VHD_LABELS}; {datasets.MSCARDIO_LABELS}.",
        sensitivity=_called(af_clips, "af", "One-minute clips of AF patients called AF (`vhd`, accelerometer only)"),
        specificity=_called(test[test["test"] == "phone"], "not_af", "Phone recordings called not AF (`mscardio`)"),
        false_alarms=_called(test[test["test"] == "phone"], "af", "Phone recordings called AF (`mscardio`)"),
        tables=[
            table(
                "Test people",
                test,
                "Beat F1 counts the trusted beats within 75 ms of an R peak, after removing one constant delay a "
                "record. Clips last 60 s. Re-timing uses the readable phone recordings and real intervals. "
                "The 60 Hz rows take the latest reading at each event of a browser, and are not from a real one. "
                "Disturbances are laid over the accelerometer clips, three times each. What is simulated is "
                "no evidence of clinical accuracy.",
            ),
            table("Development people", results(model, development=True), "These flatter the method."),
            _no_chest(model),
        ],
    )
