from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest

from afib import methods
from afib.lab import datasets, metrics
from afib.lab.protocols import ecg_rhythm, ecg_rhythm_training
from afib.models.file import load_packaged
from afib.recording import Recording
from afib.results.judgement import Judgement
from tests.lab import simulated_sets
from tests.lab.protocols.leaks import assert_no_leak, identify_person, list_people
from tests.lab.protocols.stand_ins import make_case
from tests.lab.tables import get_counts, read_counts, read_table

NO_TABLES = Mock(make_tables=lambda model: [])


@pytest.mark.filterwarnings("ignore:The least populated class", "ignore:invalid value encountered in divide")
def test_training_and_evaluation_on_simulated_sets(root, train, patch):
    often = {label: dict.fromkeys(kinds, 0.4) for label, kinds in ecg_rhythm_training._VARIANT_FRACTIONS.items()}
    patch(ecg_rhythm, _FOLD_COUNT=2, wards=NO_TABLES, paroxysmal=NO_TABLES)
    patch(ecg_rhythm_training, _VARIANT_FRACTIONS=often, _list_ward_cases=list)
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
    assert (labels["chapman/JS01"], labels["ptbxl/12"]) == (["af"] * 6, ["normal"] * 10)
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


def test_the_challenge_score_is_the_mean_f1_of_three_classes():
    pairs = [("normal", "normal")] * 4 + [("normal", "no class"), ("af", "af"), ("af", "af"), ("af", "other")]
    pairs += [("other", "other"), ("other", "af"), ("other", "noisy"), ("noisy", "noisy"), ("noisy", "normal")]
    name, *cells = ecg_rhythm._make_f1_row("All", pd.DataFrame(pairs * 20, columns=["label", "predicted_class"]))
    assert name == "All (260)"
    assert [cell[:5] for cell in cells] == ["0.622", "0.800", "0.667", "0.400", "0.500"]


def test_calibration_counts_the_af_in_each_band_of_probability():
    results = pd.DataFrame(
        {"probability": [0, 0.04, 0.6, 0.7, 0.65, None], "label": ["other", "other", "af", "af", "noisy", "af"]}
    )
    rows = ecg_rhythm._make_calibration_table(results.assign(person=list("abcdef"))).rows
    assert [(band, mean, *read_counts([cell])) for band, mean, cell in rows] == [
        ("0% to 5%", "2.0%", (0, 2)),
        ("50% to 75%", "65.0%", (2, 3)),
    ]


def test_findings_are_counted_in_the_normal_strips_of_each_half():
    strips = [("2", "normal", {"pause", "wide"}), ("4", "normal", {"premature"}), ("6", "af", {"pause"})]
    strips += [("1", "normal", {"wide"}), ("3", "normal", {"paced"}), ("5", "normal", set())]
    table = ecg_rhythm._make_false_findings_table(pd.DataFrame(strips, columns=["person", "label", "kinds"]))
    counts = {name: read_counts(cells) for name, *cells in table.rows}
    assert counts["`pause`"] == [(1, 2), (0, 3)]
    assert counts["`wide`"] == [(1, 2), (1, 3)]
    assert counts["Any of them"] == [(1, 2), (2, 3)]


def test_another_devices_ecg_is_judged_in_whole_strips(patch):
    def make_patient(label, duration_s):
        recording = Recording("", "ecg", np.arange(0, duration_s, 0.5)[np.newaxis], ("ecg",), fs=2)
        return make_case(label, label, label, recording)

    verdict_by_span = {(0, 30): "af", (30, 30): "not_af", (60, 30): "unreadable"}
    patients = [make_patient("af", 60), make_patient("not_af", 119.5), make_patient("", 60)]
    patch(datasets, list_labelled_cases=lambda name: patients)
    patch(methods, analyze=lambda strip, model: Judgement(verdict_by_span[strip.data[0, 0], strip.duration_s], ""))
    assert read_counts(cell for _, cell in ecg_rhythm._make_other_device_table(None).rows) == [(2, 5), (1, 2), (1, 3)]


@pytest.mark.filterwarnings("ignore:invalid value encountered in divide")
def test_the_headline_is_of_the_odd_strips_and_counts_the_unreadable_against_it(patch):
    # Each kind of strip, and how many there are.
    strips = [("af", "af", "af", 2), ("af", "other", "not_af", 1), ("normal", "normal", "not_af", 4)]
    strips += [("other", "af", "af", 1), ("other", "noisy", "unreadable", 2), ("noisy", "noisy", "unreadable", 1)]
    odd = pd.DataFrame(
        [strip[:3] for strip in strips for _ in range(strip[3])], columns=["label", "predicted_class", "verdict"]
    )
    odd = odd.assign(person=[f"{number}1" for number in odd.index], probability=np.linspace(0.01, 1, 11))
    odd["kinds"] = [set()] * len(odd)
    results = pd.concat([odd, odd[:1].assign(person="2")], ignore_index=True)
    table = metrics.make_table("", [], [])
    patch(ecg_rhythm, _cross_validate=lambda: (results, None), _make_other_device_table=lambda model: table)
    patch(ecg_rhythm, hospitals=Mock(make_tables=lambda results: []), holter=NO_TABLES)
    patch(ecg_rhythm, wards=NO_TABLES, paroxysmal=NO_TABLES)
    evaluation, published = ecg_rhythm.evaluate(None, 1), load_packaged("ecg-rhythm").card.evaluation
    assert get_counts(*evaluation.headline(), evaluation.false_alarms) == [(2, 3), (4, 7), (1, 7)]
    assert read_table(evaluation, "Confusion")["af"] == ["0", "3", "1", "0", "0"]
    assert evaluation.protocol == published.protocol
    assert set(read_table(evaluation, "Calibration")) == set(read_table(published, "Calibration"))
