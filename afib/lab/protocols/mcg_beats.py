"""Chest beats and verdicts on real patients, real phones, re-timed phone beats and things that are no chest.

Nothing is fitted to chest motion, but the detector's constants were set while looking at every second person
of each group. So those people are reported apart, and the others are the test.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, product
from typing import Any

import numpy as np
import pandas as pd

from afib import methods
from afib.common.arrays import Floats
from afib.data import store
from afib.errors import AfibError
from afib.io import read, read_files
from afib.lab import datasets, disturb, folds, metrics, retime
from afib.lab.datasets import Case
from afib.lab.development import select_chest_development_people
from afib.lab.protocols.breathing import make_breathing_tables
from afib.lab.protocols.chest import PHONE_GROUP, cut_clips
from afib.lab.protocols.heart_sounds import make_heart_sounds_table
from afib.lab.protocols.short_and_coarse import make_short_and_coarse_tables
from afib.methods.mcg_beats import McgBeatsSettings
from afib.models.file import load_packaged
from afib.models.model import Evaluation, Model, Score, ScoreTable
from afib.phone import browser_motion, samples
from afib.recording import MOTION_CHANNELS, Recording
from afib.simulate.waveforms import simulate_coloured_noise

_CLIP_S = 60
_BEAT_TOLERANCE_S = 0.075
_REPEATS_PER_DISTURBANCE = 3
# The forms in which a patient's recording is analysed.
_SIX_AXES = "six axes"
_AS_PHONE = "accelerometer at 100 Hz"
_AS_CHROME = "rounded at 60 Hz as by Chrome"
# The files of `devices` that were not recorded on a chest.
_NON_CHEST_FILES = (
    "sensor_logger_walking.zip",
    "science_journal_elevator.csv",
    "physics_toolbox_clock.csv",
    "physics_toolbox_elapsed.csv",
)
# Noise is simulated with each combination of these.
_NOISE_AXIS_COUNTS = (1, 3, 6)
_NOISE_RATES_HZ = (50, 100, 200)
_NOISE_DURATIONS_S = (20, 60, 180)
_NOISE_SPECTRAL_SLOPES = (-1, 0, 1, 2, 3)


def train() -> Model:
    """Share the rhythm model of `rr-episodes`, which must be built first."""
    rhythm_model = load_packaged("rr-episodes")
    card = {
        "training_data": f"{rhythm_model.card.training_data} Nothing is fitted to chest motion.",
        "settings": McgBeatsSettings().model_dump(),
        "limits": "No real phone recording of AF was available: the AF patients wore a research sensor. It sees "
        "timing only, so atrial flutter with a steady pulse is missed, and chaotic premature beats can pass for AF.",
    }
    return replace(rhythm_model, method="mcg-beats", card=rhythm_model.card.model_copy(update=card))


def _judge_through_browser(recording: Recording, model: Model, *, rounded: bool) -> str:
    """Return the verdict on the file that the phone recorder would make of a recording."""
    events = browser_motion.to_motion_events(recording, rounded=rounded)
    recorded = read_files({samples.FILE_NAME: samples.to_csv(events)})
    return methods.analyze(recorded.select_channels(recording.channels), model=model).verdict


def _test_patient(case: Case, model: Model) -> Iterator[dict[str, Any]]:
    six_axes = case.read("mcg")
    assert six_axes.reference is not None
    for form, recording in ((_SIX_AXES, six_axes), (_AS_PHONE, retime.reduce_to_phone_accelerometer(six_axes))):
        beats_s = methods.analyze(recording, model=model).beats_s
        f1 = metrics.compute_delay_corrected_f1(beats_s, six_axes.reference.beats_s, _BEAT_TOLERANCE_S)
        yield {"test": "beats", "form": form, "f1": f1}
        if not case.label:
            continue
        for start_s, clip in cut_clips(recording, _CLIP_S):
            yield {"test": "clips", "form": form, "verdict": methods.analyze(clip, model=model).verdict}
            if form == _SIX_AXES:
                verdict = _judge_through_browser(clip, model, rounded=True)
                yield {"test": "clips", "form": _AS_CHROME, "verdict": verdict}
            else:
                yield from _test_disturbances(clip, model, np.random.default_rng([start_s, *case.person.encode()]))


def _test_disturbances(clip: Recording, model: Model, random: np.random.Generator) -> Iterator[dict[str, Any]]:
    for _ in range(_REPEATS_PER_DISTURBANCE):
        for name, add_disturbance in disturb.DISTURBANCES.items():
            verdict = methods.analyze(add_disturbance(clip, random), model=model).verdict
            yield {"test": "disturbed", "form": name, "verdict": verdict}
    row = int(random.integers(len(clip.channels)))
    with_failing_axis = methods.analyze(disturb.add_axis_failure(clip, row, random), model=model).verdict
    without_axis = methods.analyze(clip.select_channels(tuple(np.delete(clip.channels, row))), model=model).verdict
    yield {"test": "failing axis", "verdict": "same" if with_failing_axis == without_axis else with_failing_axis}


def _test_phone(case: Case, model: Model, rr_s_by_rhythm: dict[str, Floats]) -> Iterator[dict[str, Any]]:
    recording = case.read("mcg")
    analysis = methods.analyze(recording, model=model)
    yield {"test": "phone", "verdict": analysis.verdict, "findings": len(analysis.findings)}
    yield {"test": "browser", "verdict": _judge_through_browser(recording, model, rounded=False)}
    if analysis.measurement.beats is not None:
        for rhythm, rr_s in rr_s_by_rhythm.items():
            retimed = retime.retime(recording, analysis.measurement.beats, rr_s)
            yield {"test": "retimed", "form": rhythm, "verdict": methods.analyze(retimed, model=model).verdict}


def _test_half(model: Model, *, development: bool) -> pd.DataFrame:
    """Return one row for each recording, clip and re-timing of one half of the people."""
    cases = datasets.list_labelled_cases("vhd") + datasets.list_labelled_cases("mscardio")
    in_development = select_chest_development_people(cases)
    afdb = folds.map_in_parallel(datasets.read_annotated_beats, datasets.list_physionet_records("afdb"), "afdb")
    donors = [case for case in cases if case.group == "regular" and case.person in in_development]
    regular = [datasets.read_annotated_beats(case) for case in donors]
    random = np.random.default_rng(1 if development else 0)

    def draw_rhythms() -> dict[str, Floats]:
        return {
            "AF (`afdb`)": retime.draw_intervals(afdb, _CLIP_S, random, af=True),
            "sinus (`vhd`)": retime.draw_intervals(regular, _CLIP_S, random, af=False),
            "any other (`afdb`)": retime.draw_intervals(afdb, _CLIP_S, random, af=False),
        }

    def test_case(job: tuple[Case, dict[str, Floats]]) -> list[dict[str, Any]]:
        case, rr_s_by_rhythm = job
        rows = _test_phone(case, model, rr_s_by_rhythm) if case.group == PHONE_GROUP else _test_patient(case, model)
        return [{"person": case.person, "group": case.group, **row} for row in rows]

    jobs = [(case, draw_rhythms()) for case in cases if (case.person in in_development) == development]
    return pd.DataFrame(chain(*folds.map_in_parallel(test_case, jobs, "chest recordings")))


def _select(results: pd.DataFrame, **values: str) -> pd.DataFrame:
    """Return the rows that have these values in these columns."""
    for column, value in values.items():
        results = results[results[column] == value]
    return results


def _score_verdict(results: pd.DataFrame, verdict: str, label: str = "") -> Score:
    return metrics.compute_proportion(label, results["verdict"] == verdict, results["person"])


def _make_results_table(title: str, results: pd.DataFrame, note: str) -> ScoreTable:
    rows: list[list[object]] = []
    for form in (_SIX_AXES, _AS_PHONE, _AS_CHROME):
        beats, clips = _select(results, test="beats", form=form), _select(results, test="clips", form=form)
        if len(beats):
            rows.append([f"`vhd` beat F1, {form}", metrics.format_mean_by_person(beats["f1"])])
        for group, name in (("af", "AF"), ("regular", "regular"), ("irregular_not_af", "irregular, not AF")):
            rows.append([f"`vhd` {name} clips called AF, {form}", _score_verdict(_select(clips, group=group), "af")])
        rows.append([f"`vhd` clips unreadable, {form}", _score_verdict(clips, "unreadable")])
    phones, browser = _select(results, test="phone"), _select(results, test="browser")
    rows += [
        ["`mscardio` called AF", _score_verdict(phones, "af")],
        ["`mscardio` unreadable", _score_verdict(phones, "unreadable")],
        ["`mscardio` called AF, at 60 Hz", _score_verdict(browser, "af")],
        ["`mscardio` unreadable, at 60 Hz", _score_verdict(browser, "unreadable")],
    ]
    for rhythm, retimed in _select(results, test="retimed").groupby("form"):
        rows.append(
            [f"Simulated: phone beats re-timed to {rhythm} intervals, called AF", _score_verdict(retimed, "af")]
        )
    for disturbance, clips in _select(results, test="disturbed", group="af").groupby("form"):
        rows.append([f"Simulated: AF clips with {disturbance}, called AF", _score_verdict(clips, "af")])
        rows.append([f"Simulated: AF clips with {disturbance}, called not AF", _score_verdict(clips, "not_af")])
    regular, failing_axis = _select(results, test="disturbed", group="regular"), _select(results, test="failing axis")
    rows += [
        ["Simulated: regular clips with any of these, called AF", _score_verdict(regular, "af")],
        ["Simulated: regular clips with any of these, unreadable", _score_verdict(regular, "unreadable")],
        ["Simulated: clips with a failing axis, judged as without it", _score_verdict(failing_axis, "same")],
        ["`mscardio` with a finding", metrics.compute_proportion("", phones["findings"] > 0, phones["person"])],
    ]
    return metrics.make_table(title, ["Measure", "Result"], rows, note)


def _make_non_chest_table(model: Model) -> ScoreTable:
    random = np.random.default_rng(1)
    verdicts = []
    for axis_count, fs, duration_s, slope in product(
        _NOISE_AXIS_COUNTS, _NOISE_RATES_HZ, _NOISE_DURATIONS_S, _NOISE_SPECTRAL_SLOPES
    ):
        noise = simulate_coloured_noise((axis_count, fs * duration_s), slope, random)
        recording = Recording("noise", "mcg", noise, MOTION_CHANNELS[:axis_count], fs=fs)
        verdicts.append(methods.analyze(recording, model=model).verdict)
    rows = [["Simulated noise, blue to black", f"{verdicts.count('unreadable')} of {len(verdicts)} unreadable"]]
    file_names = _NON_CHEST_FILES if (store.get_data_folder() / "devices").is_dir() else ()
    for name in file_names:
        try:
            recording = read(datasets.find_folder("devices") / name)
            rows.append([f"`{name}`", methods.analyze(recording, model=model).verdict])
        except AfibError as error:
            rows.append([f"`{name}`", f"Refused: {str(error).split('. ')[0]}"])
    return metrics.make_table(
        "No chest at all", ["Input", "Result"], rows, "These were also looked at during development."
    )


def _count_people(results: pd.DataFrame) -> str:
    people = results.drop_duplicates("person")
    phone_count, af_count = (len(_select(people, group=group)) for group in (PHONE_GROUP, "af"))
    return f"{len(people) - phone_count} of `vhd`, {af_count} of them with AF, and {phone_count} of `mscardio`"


def evaluate(model: Model, repeats: int) -> Evaluation:
    held_out, development = _test_half(model, development=False), _test_half(model, development=True)
    af_clips, phones = _select(held_out, test="clips", group="af", form=_AS_PHONE), _select(held_out, test="phone")
    return Evaluation(
        protocol="The rhythm model saw none of these people. The detector's constants were set on every second "
        f"person ({_count_people(development)}), and the test is on the others ({_count_people(held_out)}); "
        f"{datasets.VHD_LABEL_NOTE}; {datasets.MSCARDIO_LABEL_NOTE}.",
        sensitivity=_score_verdict(
            af_clips, "af", "One-minute clips of AF patients called AF (`vhd`, accelerometer only)"
        ),
        specificity=_score_verdict(phones, "not_af", "Phone recordings called not AF (`mscardio`)"),
        false_alarms=_score_verdict(phones, "af", "Phone recordings called AF (`mscardio`)"),
        tables=[
            _make_results_table(
                "Test people",
                held_out,
                "Beat F1 counts the trusted beats within 75 ms of an R peak, after removing one constant delay a "
                "record. Clips last 60 s. Re-timing uses the readable phone recordings and real intervals; "
                "those of `vhd` are development people's. "
                "The 60 Hz rows take the latest reading at each event of a browser, and are not from a real one. "
                "Disturbances are laid over the accelerometer clips, three times each. What is simulated is "
                "no evidence of clinical accuracy.",
            ),
            _make_results_table("Development people", development, "These flatter the method."),
            *make_short_and_coarse_tables(model),
            _make_non_chest_table(model),
            make_heart_sounds_table(model),
            *make_breathing_tables(model),
        ],
    )
