"""Each method's real training and evaluation, on the tiny sets of `simulated_sets`. Only sizes are patched."""

import sys
from collections import Counter, defaultdict
from functools import partial
from itertools import groupby, product
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from click.testing import CliRunner
from scipy import stats
from sklearn.pipeline import make_pipeline

import afib
from afib import methods
from afib.cli import main
from afib.lab import datasets, metrics, protocols
from afib.lab.protocols import (
    czabanski2020,
    ecg_rhythm,
    lahdenoja2018,
    mcg_beats,
    mei2018,
    mei2018_tables,
    rr_episodes,
    six_axis_data,
    tadi2019,
)
from afib.models.model import NEW_PATIENTS, SAME_PATIENTS
from tests.lab import simulated_sets
from tests.lab.tables import read_counts, read_table

pytestmark = pytest.mark.usefixtures("few_trees")

PATIENTS = {person for person, (label, _) in simulated_sets.VHD.items() if label}
PHONE_OWNERS = set(simulated_sets.MSCARDIO)
PERSON_BY_RECORD = {
    **simulated_sets.CINC2017_DUPLICATES,
    **{record: person for record, person, _ in simulated_sets.HOSPITALS["ptbxl"]},
    "202": "201",
}
# So many sinus intervals, and then so many of AF.
AFDB = {"04126": (170, 110), "05091": (150, 120), "08405": (160, 100)}


def identify_person(name):
    """Return whose a file or a training row is, without asking the code under test."""
    record = Path(name).stem.partition("_Recording")[0]
    return PERSON_BY_RECORD.get(record, record)


def list_people(rows):
    return {identify_person(person) for person in set(rows.people)}


def assert_no_leak(log, expected_people):
    """Require that exactly these people were judged, and none by a classifier that was fitted on them."""
    assert {identify_person(name) for _, name in log.judgements} == expected_people
    for rows, name in log.judgements:
        assert list_people(rows)
        assert identify_person(name) not in list_people(rows)


def get_counts(*scores):
    return [(score.count, score.total) for score in scores]


def clear_protocol_caches():
    for name, module in list(sys.modules.items()):
        if name.startswith(protocols.__name__):
            for function in vars(module).values():
                if hasattr(function, "cache_clear") and function.__module__ == name:
                    function.cache_clear()


@pytest.fixture
def root(tmp_path, monkeypatch):
    monkeypatch.setenv("AFIB_DATA", str(tmp_path))
    monkeypatch.setattr(datasets, "_FULLY_CATALOGUED_SETS", ())
    monkeypatch.setattr(metrics, "_BOOTSTRAP_DRAWS", 20)
    clear_protocol_caches()
    yield tmp_path
    clear_protocol_caches()


@pytest.fixture
def train(root, watch_folds):
    """Return a function that runs `afib train`, and gives the model that it wrote and the `FoldLog`."""

    def run(method, *options):
        log, path = watch_folds(methods.get(method)), root / "trained.afibmodel"
        result = CliRunner().invoke(main, ["train", method, "--out", str(path), *options], catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return afib.load_model(path), log

    return run


@pytest.fixture
def shrink(monkeypatch):
    def set_constants(module, **constants):
        for name, value in constants.items():
            monkeypatch.setattr(module, name, value)

    return set_constants


@pytest.fixture
def phones_and_donors(root, shrink):
    """What the six-axis papers need besides `vhd`."""
    shrink(six_axis_data, _RETIMED_DURATION_S=24)
    simulated_sets.write_mscardio(root, duration_s=32)
    simulated_sets.write_interval_set(root, "afdb", AFDB)
    simulated_sets.write_interval_set(root, "nsrdb", {"16265": (200, 0)})


def read_whole_recordings(evaluation):
    """Return the counts of those called AF and of the unreadable, by the group and the guard."""
    return {key: read_counts(cells) for key, cells in read_table(evaluation, "Whole recordings", 2).items()}


def assert_only_the_guard_refuses_the_noisy_phone(evaluation):
    whole = read_whole_recordings(evaluation)
    assert whole["`mscardio` phone recordings", "on"] == [(1, 5), (1, 5)]
    assert whole["`mscardio` phone recordings", "off"][1] == (0, 5)


def assert_retimed_copies_are_trained_on(rows, people):
    """Each person's real recordings have one label, so the other can only be a re-timed copy's."""
    assert set(zip(rows.people, rows.labels, strict=True)) == set(product(people, ("af", "not_af")))


def test_hurnanen2017(root, train):
    simulated_sets.write_vhd(root, duration_s=52)
    simulated_sets.write_mscardio(root, duration_s=52)
    model, log = train("hurnanen2017")
    assert_no_leak(log, PATIENTS | PHONE_OWNERS)
    for rows, name in log.judgements:
        assert list_people(rows) == PATIENTS - {"CP-06", identify_person(name)}  # the irregular one is only tested

    evaluation = model.card.evaluation
    assert get_counts(*evaluation.headline(), evaluation.false_alarms) == [(2, 2), (3, 5), (1, 5)]
    assert list(evaluation.variants) == ["both", "hrv", "entropy"]
    whole = read_whole_recordings(evaluation)
    assert whole["`vhd` AF patients", "off"] == [(2, 2), (0, 2)]
    assert whole["`vhd` regular rhythm", "on"][1] == (0, 3)
    assert whole["`vhd` irregular, not AF", "on"] == [(0, 1), (0, 1)]
    assert_only_the_guard_refuses_the_noisy_phone(evaluation)
    assert "2 AF and 3 regular patients" in evaluation.tables[2].note
    assert read_table(evaluation, "Table I", 2)["entropy", "5"] == ["1.000 ± 0.000", "1.000 ± 0.000", "0.979", "0.906"]

    printed = CliRunner().invoke(main, ["evaluate", "hurnanen2017"], catch_exceptions=False).stdout
    assert all(" | ".join(row) in printed for row in evaluation.tables[0].rows)


def test_lahdenoja2018(root, phones_and_donors, train, shrink):
    shrink(lahdenoja2018, _CLASSIFIER_NAMES=("ksvm", "forest"))
    patients = PATIENTS - {"CP-07"}
    simulated_sets.write_vhd(root, 32, patients)
    model, log = train("lahdenoja2018")
    assert_no_leak(log, patients | PHONE_OWNERS)
    six_axis_rows, _, accelerometer_rows, *_ = log.fits
    assert_retimed_copies_are_trained_on(six_axis_rows, patients)
    assert_retimed_copies_are_trained_on(accelerometer_rows, patients | PHONE_OWNERS)
    sensors = {name: {feature.partition("_")[0] for feature in c.features} for name, c in model.classifiers.items()}
    assert [sensors[f"{name}/ksvm"] for name in ("both", "acc", "gyro")] == [{"acc", "gyro"}, {"acc"}, {"gyro"}]

    evaluation = model.card.evaluation
    assert evaluation.headline() == evaluation.headline("both/forest")
    assert get_counts(*evaluation.headline("both/ksvm")) == [(2, 2), (3, 3)]
    assert get_counts(*evaluation.headline("acc/ksvm")) == [(2, 2), (3, 5)]
    assert_only_the_guard_refuses_the_noisy_phone(evaluation)
    table_four = read_table(evaluation, "Table IV", 2)
    assert table_four["Six axes", "ksvm"] == ["100.0%, 100.0%", "2 of 2", "3 of 3", ""]
    assert table_four["The paper (other data)", "ksvm"] == ["84.7%, 98.7%", "15 of 16", "23 of 23", ""]
    assert read_table(evaluation, "The two-feature")["Six axes"][1:] == ["2 of 2", "3 of 3", ""]
    assert read_table(evaluation, "Accuracy by feature")["Cycle variability (HRV)"][0] == "100.0%"
    assert len(read_table(evaluation, "Accuracy by axis")) == 6
    not_af, af, _, p_of_people = read_table(evaluation, "Feature means")["Spectral entropy"]
    assert float(not_af.split()[0]) < float(af.split()[0])
    assert p_of_people == f"{stats.ranksums([1, 2, 3], [4, 5]).pvalue:.2g}"


def test_tadi2019(root, phones_and_donors, train, shrink):
    shrink(tadi2019, _SEGMENT_LENGTHS_S=(10,))
    patients = {"CP-01", "CP-02", "CP-06"}
    simulated_sets.write_vhd(root, 32, patients)
    model, log = train("tadi2019")
    assert_no_leak(log, patients | PHONE_OWNERS)
    assert_retimed_copies_are_trained_on(log.fits[1], patients | PHONE_OWNERS)
    assert [list_people(rows) for rows in log.fits[-2:]] == [patients, PHONE_OWNERS]  # across the data sets
    assert [len(model.classifiers[name].members) for name in ("gyro/vote", "gyro/forest")] == [3, 1]

    evaluation = model.card.evaluation
    assert evaluation.headline() == evaluation.headline("both/vote")
    assert get_counts(*evaluation.headline("acc/ksvm")) == [(1, 1), (3, 5)]
    assert read_whole_recordings(evaluation)["`mscardio` phone recordings", "on"][1] == (1, 5)
    assert read_table(evaluation, "By sensor", 2)["Six axes", "ksvm"] == ["1 of 1", "2 of 2", ""]
    assert read_table(evaluation, "By signal")["Both"][1] == "1.00, 1.00, 1.00"
    assert read_table(evaluation, "By segment length", 2)["10 s", "SCG and GCG"][1] == "1.00, 1.00, 1.00"
    across = read_table(evaluation, "Across data sets", 2)
    assert [total for _, total in read_counts(across["10 s", "`vhd`, tested on `mscardio`"])] == [5] * 4
    assert across["10 s", "Re-timed `mscardio`, tested on `vhd`"][1] == "1 of 1; 2 of 2"
    assert [curve.label for curve in evaluation.roc] == ["vote", "ksvm", "forest", "robustboost"]
    assert (0, 1) in zip(evaluation.roc[1].false_alarms, evaluation.roc[1].hits, strict=True)


def test_mcg_beats(root, train, shrink):
    shrink(mcg_beats, _CLIP_S=40, _REPEATS_PER_DISTURBANCE=1)
    shrink(mcg_beats, _NOISE_AXIS_COUNTS=(3,), _NOISE_RATES_HZ=(50,), _NOISE_DURATIONS_S=(20,))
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


def test_rr_episodes(root, train, shrink):
    shrink(rr_episodes, _PIECES_PER_RECORD={"ltafdb": 30, "nsrdb": 20, "nsr2db": 10})
    shrink(rr_episodes, _VALIDATION_PARTS=2, _VALIDATION_PART_INTERVALS=100)
    shrink(rr_episodes, _VALIDATION_START_MARGIN_INTERVALS=20, _VALIDATION_END_MARGIN_INTERVALS=120)
    training_sets = {
        "ltafdb": {"00": (300, 330), "01": (200, 430), "03": (250, 380)},
        "nsrdb": {"16265": (330, 0)},
        "nsr2db": {"nsr001": (330, 0), "nsr003": (330, 0), "nsr005": (150, 180)},  # AF counts as a false episode
    }
    test_sets = {"afdb": AFDB, "mitdb": {"100": (90, 0), "201": (100, 120), "202": (100, 130)}}
    for name, records in (training_sets | test_sets).items():
        simulated_sets.write_interval_set(root, name, records)
    model, log = train("rr-episodes")
    training_people = {record for records in training_sets.values() for record in records}
    assert_no_leak(log, training_people | {*AFDB, "100", "201"})
    # The model itself, and two of the three folds.
    assert Counter(person for rows in log.fits for person in list_people(rows)) == dict.fromkeys(training_people, 3)

    evaluation = model.card.evaluation
    beat_counts = {name: read_counts(cells) for name, cells in read_table(evaluation, "Beat by beat").items()}
    assert get_counts(*evaluation.headline()) == beat_counts["`afdb`"][:2]
    for name, totals in {"`afdb`": (330, 480), "`mitdb`": (250, 290), "Cross-validation": (300, 500)}.items():
        (tp, af_beats), (tn, other_beats), ppv = beat_counts[name]
        assert (af_beats, other_beats) == totals
        assert min(tp / af_beats, tn / other_beats) > 0.85
        assert ppv == (tp, tp + other_beats - tn)
    healthy_days = read_table(evaluation, "Healthy days")
    assert read_counts(healthy_days["All"] + healthy_days["Not looked at during design"]) == [(1, 3), (0, 1)]
    days = sum(np.loadtxt(path).sum() for path in (root / "nsr2db").iterdir()) / 1000 / 86400
    assert float(healthy_days["All"][1]) == pytest.approx(1 / days, abs=0.01)
    af_percent = {band: float(cells[0][:-1]) for band, cells in read_table(evaluation, "What the score").items()}
    assert af_percent["0.05 to 0.5"] < 50 < af_percent["0.5 to 0.95"] <= 100


@pytest.mark.filterwarnings("ignore:The least populated class", "ignore:invalid value encountered in divide")
def test_ecg_rhythm(root, train, shrink):
    often = {label: dict.fromkeys(kinds, 0.4) for label, kinds in ecg_rhythm._VARIANT_FRACTIONS.items()}
    shrink(ecg_rhythm, _FOLD_COUNT=2, _VARIANT_FRACTIONS=often)
    simulated_sets.write_cinc2017(root, "NNNAAANOOONO~~")
    simulated_sets.write_hospitals(root)
    simulated_sets.write_vhd(root, 30, ("CP-01", "CP-02", "CP-04", "CP-05"))
    simulated_sets.write_mitdb_signals(root)
    model, log = train("ecg-rhythm")
    strips = {f"A{number:05}" for number in (*range(1, 15), 227, 2656)}
    chapman, ptbxl = {"JS01", "JS02", "JS03"}, {"11", "12", "13"}
    assert_no_leak(log, strips | chapman | ptbxl | {"JS05", "CP-01", "CP-02", "CP-05", "100", "101", "201"})
    all_rows, without_chapman, without_ptbxl, *_ = log.fits
    assert list_people(all_rows) == strips | chapman | ptbxl  # but not JS05, who has flutter
    assert (list_people(without_chapman), list_people(without_ptbxl)) == (strips | ptbxl, strips | chapman)
    assert {identify_person(name) for rows, name in log.judgements if rows is without_ptbxl} == ptbxl
    labels = {person: all_rows.labels[all_rows.people == person].tolist() for person in set(all_rows.people)}
    assert (labels["chapman/JS01"], labels["ptbxl/12"]) == (["af"] * 5, ["normal"] * 10)
    assert (labels["A00008"], labels["A00013"]) == (["other"], ["noisy"])
    af_variants = [label for number in (4, 5, 6) for label in labels[f"A{number:05}"][1:]]
    normal_variants = [label for number in (1, 2, 3, 7, 11) for label in labels[f"A{number:05}"][1:]]
    assert (set(af_variants), set(normal_variants)) == ({"af"}, {"normal", "other"})
    assert model.card.training_data.startswith("16 single-lead strips")
    assert "ECGs of 6 people" in model.card.training_data

    evaluation = model.card.evaluation
    assert get_counts(*evaluation.headline(), evaluation.false_alarms) == [(3, 3), (5, 5), (0, 5)]
    assert list(read_table(evaluation, "Challenge score")) == ["All (18)", "Odd-numbered (9)"]
    confusion = {label: list(map(int, cells)) for label, cells in read_table(evaluation, "Confusion").items()}
    assert {label: sum(cells) for label, cells in confusion.items()} == {"normal": 7, "af": 5, "other": 4, "noisy": 2}
    assert confusion["af"] == [0, 5, 0, 0, 0]
    twelve_leads = read_table(evaluation, "Twelve leads")
    assert read_counts(twelve_leads["AF called AF"]) == [(2, 2), (3, 3)]
    assert read_counts(twelve_leads["… with coded ventricular premature beats"]) == [(0, 0), (1, 1)]
    assert read_counts(twelve_leads["Other rhythms called AF"]) == [(0, 3), (0, 5)]
    assert read_counts(twelve_leads["Other rhythms unreadable"]) == [(0, 3), (0, 5)]
    assert read_counts(twelve_leads["Flutter given `flutter`"]) == [(1, 1), (1, 1)]
    assert read_counts(twelve_leads["Flutter called normal"]) == [(0, 1), (0, 1)]
    assert read_counts(read_table(evaluation, "One lead")["AF called AF"]) == [(2, 2), (2, 2)]
    assert read_counts(read_table(evaluation, "A hospital")["Other rhythms called AF"]) == [(0, 1), (0, 4)]
    other_device = {group: read_counts(cells) for group, cells in read_table(evaluation, "Another device").items()}
    assert other_device == {"all": [(3, 3)], "af": [(1, 1)], "regular": [(2, 2)]}
    af_by_record = read_table(evaluation, "AF by duration")
    assert list(af_by_record) == ["All 3", "The 1 with paroxysms", "201"]
    detected_s, missed_s, false_s = map(int, af_by_record["201"][2:])
    assert detected_s + missed_s == pytest.approx(50, abs=1)
    assert max(missed_s, false_s) < 10
    assert read_table(evaluation, "R peaks")["All 3"][0] == "1.0000"
    assert [cells[0] for cells in read_table(evaluation, "RMSSD").values()] == ["2 of 2", "1 of 1"]


@pytest.fixture
def pipeline_inputs(monkeypatch):
    """Collect the training values and the test values of each scikit-learn pipeline that gives scores."""
    pairs = []

    def make_watched_pipeline(*steps):
        pipeline, training_values = make_pipeline(*steps), []

        def fit(values, target):
            training_values.append(values)
            return pipeline.fit(values, target)

        def score(name, values):
            pairs.append((np.vstack(training_values), values))
            return getattr(pipeline, name)(values)

        scorers = {name: partial(score, name) for name in ("predict_proba", "decision_function")}
        return SimpleNamespace(fit=fit, **scorers)

    monkeypatch.setattr(mei2018_tables, "make_pipeline", make_watched_pipeline)
    return pairs


def test_mei2018(root, train, shrink, pipeline_inputs):
    shrink(mei2018_tables, FOLD_COUNT=2, _HOLDOUT_PARTS=4, _HOLDOUT_TEST_PARTS=2, SNRS_DB=(np.inf, 10))
    shrink(mei2018_tables, _EXPERIMENTS=(("5", "svm"),))
    shrink(mei2018, _PACKAGED_SETTINGS=[mei2018._PACKAGED_SETTINGS[index] for index in (0, -1)])
    simulated_sets.write_cinc2017(root, "NNNAAANOOONOAO~")
    simulated_sets.write_vhd(root, 90, ("CP-01", "CP-02", "CP-04", "CP-05"))
    model, log = train("mei2018")
    assert_no_leak(log, {f"A{number:05}" for number in (*range(1, 15), 227, 2656)} | {"CP-01", "CP-02", "CP-05"})
    # The paper's experiments fit pipelines of their own. A row's values tell whose it is, unless there is only one.
    people_by_value = defaultdict(set)
    for rows in mei2018._measure_rows_by_snr().values():
        for person, values in zip(rows.people, rows.values, strict=True):
            for value in values:
                people_by_value[value].add(identify_person(person))
    pairs = [pair for pair in pipeline_inputs if pair[0].shape[1] > 1]
    assert len(pairs) == 4 * (2 * (2 + 1) + 2)  # the tasks: at two levels of noise in Tables 3 and 4, and in Figure 7
    for pair in pairs:
        trained, tested = (
            {person for row in values for person in set.intersection(*map(people_by_value.get, row))} for values in pair
        )
        assert trained and tested and not trained & tested

    evaluation = model.card.evaluation
    assert evaluation.headline() == evaluation.headline("trees/all")
    assert [score.total for score in evaluation.headline()] == [4, 5]
    packaged = read_table(evaluation, "Each classifier")
    assert read_counts(packaged["svm/5"]) == [(8, 8), (4, 4), (5, 5), (1, 1), (2, 2)]
    assert len(read_table(evaluation, "Table 2")) == 10
    for title, paper_accuracy in (("Table 3", "95.7"), ("Table 4", "95.3")):
        accuracies = read_table(evaluation, title, 3)
        assert list(accuracies) == [("No added noise", "5", "svm"), ("10 dB", "5", "svm")]
        assert f"({paper_accuracy})" in accuracies["No added noise", "5", "svm"][0]
    confusion = read_table(evaluation, "Figure 7: confusion")
    assert {label: sum(map(int, cells)) for label, cells in confusion.items()} == {"normal": 7, "other": 5, "af": 6}
    assert read_table(evaluation, "AFEv alone")["AFEv, svm"] == ["100.0%"] * 3
    assert [curve.label for curve in evaluation.roc] == ["N/A", "O/A", "N/O", "N/O/A"]
    rows_by_snr = mei2018._measure_rows_by_snr()
    assert not np.allclose(rows_by_snr[np.inf].values, rows_by_snr[10].values)


def test_czabanski2020_tests_on_its_training_patients_only_where_it_follows_the_paper(root, train, shrink):
    shrink(czabanski2020, _FOLD_COUNT=2, _PAPER_F1_BY_RECORD={"04126": 66.25}, TRAINING_BEATS=200)
    simulated_sets.write_interval_set(root, "afdb", AFDB)
    model, log = train("czabanski2020", "--repeats", "2")
    evaluation = model.card.evaluation
    # The first ten and the last ten intervals of a record have no whole window.
    (tp, af_beats), (tn, other_beats) = get_counts(*evaluation.headline())
    assert (af_beats, other_beats) == (330 - 3 * 10, 480 - 3 * 10)
    assert min(tp / af_beats, tn / other_beats) > 0.9
    held_out_row = read_table(evaluation, "Table 5", 2)[NEW_PATIENTS, "vote, 70 beats, 55%"]
    assert held_out_row[:2] == [f"{100 * tp / af_beats:.2f}", f"{100 * tn / other_beats:.2f}"]
    table_three = read_table(evaluation, "Table 3")
    assert [cells[-1] for cells in table_three.values()] == ["93.39", "92.89", "87.31", "97.26", ""]
    assert all(float(cell.split(" ± ")[0]) > 85 for cells in table_three.values() for cell in cells[:-1])

    # Again, but inverting each prediction on a person who was trained on: what changes has leaked.
    predict_af, tested = czabanski2020._predict_af, []

    def predict_and_invert_leaks(classifier, rows):
        is_leak = np.isin(rows.people, log.get_training_rows(classifier).people)
        tested.append((list_people(log.get_training_rows(classifier)), list_people(rows)))
        return predict_af(classifier, rows) ^ is_leak

    clear_protocol_caches()
    shrink(czabanski2020, _predict_af=predict_and_invert_leaks)
    inverted = czabanski2020.evaluate(model, 2)
    assert inverted.variants == evaluation.variants
    assert inverted.headline() == evaluation.headline()
    held_out_folds = [pair for pair in tested if not pair[0] & pair[1]]
    assert held_out_folds == [({"05091"}, {"04126", "08405"}), ({"04126", "08405"}, {"05091"})] * 4
    for table, inverted_table in zip(evaluation.tables, inverted.tables, strict=True):
        for row, inverted_row in zip(table.rows, inverted_table.rows, strict=True):
            declares_same_patients = "from the same patients" in table.note or row[0] == SAME_PATIENTS
            assert (row != inverted_row) == declares_same_patients
