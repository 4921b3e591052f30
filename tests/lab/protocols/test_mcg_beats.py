from collections import Counter
from itertools import groupby, product
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from afib import methods
from afib.errors import AfibError
from afib.lab import metrics
from afib.lab.protocols import mcg_beats
from afib.recording import MOTION_CHANNELS, Recording, Reference
from afib.results.measurement import Measurement
from tests.lab import simulated_sets
from tests.lab.protocols.leaks import identify_person
from tests.lab.protocols.stand_ins import make_case
from tests.lab.simulated_sets import AFDB
from tests.lab.tables import get_counts, read_counts, read_packaged_rows, read_table


def test_training_and_evaluation_on_simulated_sets(root, train, patch):
    patch(mcg_beats, _CLIP_S=40, _REPEATS_PER_DISTURBANCE=1)
    patch(mcg_beats, _NOISE_AXIS_COUNTS=(3,), _NOISE_RATES_HZ=(50,), _NOISE_DURATIONS_S=(20,))
    patch(mcg_beats, make_heart_sounds_table=lambda model: metrics.make_table("Heart sounds", [], []))
    patch(mcg_beats, make_short_and_coarse_tables=lambda model: [])  # has its own test
    simulated_sets.write_vhd(root, duration_s=48)
    simulated_sets.write_mscardio(root, duration_s=40)
    simulated_sets.write_interval_set(root, "afdb", AFDB)
    model, log = train("mcg-beats")
    # Nothing is fitted. What must stay apart are the held-out people, who come first, and the development people.
    assert log.fits == []
    people = [identify_person(name) for _, name in log.judgements if name.startswith(str(root))]
    assert [person for person, _ in groupby(people)] == [
        *("CP-03", "CP-05", "Subject_0002"),
        *("CP-01", "CP-02", "CP-04", "CP-06", "CP-07", "Subject_0001"),
    ]

    evaluation = model.card.evaluation
    assert get_counts(*evaluation.headline(), evaluation.false_alarms) == [(1, 1), (2, 3), (1, 3)]
    assert "others (2 of `vhd`, 1 of them with AF, and 1 of `mscardio`)" in evaluation.protocol
    held_out, development = read_table(evaluation, "Test people"), read_table(evaluation, "Development people")
    expected = {
        "`mscardio` called AF": [(1, 3), (0, 2)],
        "`mscardio` unreadable": [(0, 3), (1, 2)],
        "`mscardio` called AF, at 60 Hz": [(1, 3), (0, 2)],
        "`mscardio` unreadable, at 60 Hz": [(0, 3), (1, 2)],
        "`mscardio` with a finding": [(0, 3), (0, 2)],
        "Simulated: phone beats re-timed to AF (`afdb`) intervals, called AF": [(3, 3), (1, 1)],
        "Simulated: phone beats re-timed to any other (`afdb`) intervals, called AF": [(0, 3), (0, 1)],
        "Simulated: phone beats re-timed to sinus (`vhd`) intervals, called AF": [(0, 3), (0, 1)],
        "Simulated: AF clips with buzzes, called AF": [(1, 1), (1, 1)],
        "Simulated: AF clips with coughs, called not AF": [(0, 1), (0, 1)],
        "Simulated: regular clips with any of these, called AF": [(0, 3), (0, 6)],
        "Simulated: clips with a failing axis, judged as without it": [(2, 2), (4, 4)],
    }
    for form in ("six axes", "accelerometer at 100 Hz", "rounded at 60 Hz as by Chrome"):
        expected[f"`vhd` AF clips called AF, {form}"] = [(1, 1), (1, 1)]
        expected[f"`vhd` regular clips called AF, {form}"] = [(0, 1), (0, 2)]
        expected[f"`vhd` irregular, not AF clips called AF, {form}"] = [(0, 0), (0, 1)]
        expected[f"`vhd` clips unreadable, {form}"] = [(0, 2), (0, 4)]
    assert {name: read_counts(held_out[name] + development[name]) for name in expected} == expected
    (beat_f1,) = development["`vhd` beat F1, six axes"]
    assert float(beat_f1.split()[0]) > 0.95
    assert beat_f1.endswith("5 people")  # the patient without a label has beats, but no clips
    assert read_table(evaluation, "No chest") == {"Simulated noise, blue to black": ["5 of 5 unreadable"]}


@pytest.mark.parametrize(("duration_s", "starts_s"), [(119.5, [0]), (120, [0, 60]), (179, [0, 60])])
def test_a_patient_is_cut_into_whole_minutes_in_each_form(patch, duration_s, starts_s):
    def describe(clip):
        return round(clip.data[0, 0]), clip.duration_s, len(clip.channels)

    times_s = np.tile(np.arange(0, duration_s, 0.01), (6, 1))
    recording = Recording("", "mcg", times_s, MOTION_CHANNELS, fs=100, reference=Reference(np.arange(1.0, 6)))
    beats_s = np.array([1, 2, 3, 4.07, 5.08])
    patch(methods, analyze=lambda clip, model: SimpleNamespace(verdict=describe(clip), beats_s=beats_s))
    patch(mcg_beats, _judge_through_browser=lambda clip, model, rounded: (*describe(clip), rounded))
    patch(mcg_beats, _test_disturbances=lambda clip, model, random: [{"form": "disturbed", "verdict": describe(clip)}])
    rows = list(mcg_beats._test_patient(make_case("CP-01", "af", recording=recording), None))
    assert [row["f1"] for row in rows if "f1" in row] == [0.8, 0.8]
    for form, details in {"six": (6,), "rounded": (6, True), "accelerometer": (3,), "disturbed": (3,)}.items():
        clips = [row["verdict"] for row in rows if row["form"].startswith(form) and "verdict" in row]
        assert clips == [(start_s, 60, *details) for start_s in starts_s]


@pytest.mark.parametrize(
    ("with_failing_axis", "without_axis", "expected"),
    [("af", "af", "same"), ("af", "not_af", "af"), ("not_af", "af", "not_af")],
)
def test_each_disturbance_is_tried_three_times_and_a_failing_axis_once(
    patch, with_failing_axis, without_axis, expected
):
    verdict_by_axis_count = {3: with_failing_axis, 2: without_axis}
    patch(methods, analyze=lambda clip, model: SimpleNamespace(verdict=verdict_by_axis_count[len(clip.channels)]))
    random = np.random.default_rng(0)
    clip = Recording("", "mcg", random.normal(size=(3, 2000)), MOTION_CHANNELS[:3], fs=100)
    *disturbed, failing_axis = mcg_beats._test_disturbances(clip, None, random)
    assert Counter(row["form"] for row in disturbed) == {"coughs": 3, "buzzes": 3, "tremor": 3}
    assert failing_axis["verdict"] == expected


def test_a_phone_recording_is_not_rounded_again_by_the_browser(patch):
    patch(
        methods,
        analyze=lambda recording, model: SimpleNamespace(verdict="af", findings=[1], measurement=Measurement({})),
    )
    patch(mcg_beats, _judge_through_browser=lambda recording, model, rounded: "rounded" if rounded else "exact")
    assert [row["verdict"] for row in mcg_beats._test_phone(make_case(""), None, {"AF": []})] == ["af", "exact"]


def test_a_verdict_is_counted_among_the_rows_that_match_exactly():
    verdicts = ["af", "not_af", "not_af", "unreadable", "unreadable", "unreadable"]
    results = pd.DataFrame(
        {"test": "phone", "verdict": verdicts, "findings": [0, 1, 2, 0, 0, 0], "person": list("abcdef")}
    )
    results = pd.concat([results, results[:2].assign(test="browser")]).assign(form="", group="")
    assert get_counts(mcg_beats._score_verdict(results, "not_af")) == [(3, 8)]
    rows = mcg_beats._make_results_table("", results, "").rows
    assert read_counts(cell for name, cell in rows if "mscardio" in name) == [(1, 6), (3, 6), (1, 2), (0, 2), (2, 6)]


def test_the_table_without_a_chest_has_the_published_inputs_and_reports_refusals(root, patch):
    def analyze(recording, model):
        if isinstance(recording, Recording):
            noises.append((len(recording.channels), recording.fs, recording.duration_s, recording.data[0, 0]))
        elif recording.suffix == ".zip":
            raise AfibError("It is too short. Record for longer. Lie still.")
        return SimpleNamespace(verdict="unreadable")

    noises = []
    (root / "devices").mkdir()
    patch(methods, analyze=analyze)
    patch(mcg_beats, read=Path, simulate_coloured_noise=lambda shape, slope, random: np.broadcast_to(slope, shape))
    rows, published = mcg_beats._make_non_chest_table(None).rows, read_packaged_rows("mcg-beats", "No chest")
    assert [row[0] for row in rows] == [row[0] for row in published]
    assert [row[1] for row in rows[:3]] == [published[0][1], "Refused: It is too short", "unreadable"]
    assert noises == list(product((1, 3, 6), (50, 100, 200), (20, 60, 180), range(-1, 4)))  # blue to black
