import io
import json
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import afib
from afib import methods
from afib.cli import main
from afib.common.samples import SAMPLES
from afib.errors import AfibError
from afib.io import read_files
from afib.lab import cohort, folds, study
from afib.models import file
from afib.models.fit import TrainingRows
from afib.simulate import cohort as simulated_cohort
from afib.simulate import layouts, simulate

pytestmark = pytest.mark.usefixtures("one_process")
LINEAR = {"kernel": "linear"}


@cache
def simulate_small_cohort(signal):
    """Return three people with AF and four without. One of each kind has two recordings."""
    recordings = [("a", "af"), ("b", "sinus"), ("c", "af"), ("d", "sinus"), ("e", "af"), ("f", "sinus")]
    recordings += [("g", "sinus"), ("a", "af"), ("b", "sinus")]
    fs, duration_s = {"mcg": (100, 40), "ecg": (250, 30), "rr": (100, 90)}[signal]
    files, lines = {}, ["file,subject,label"]
    for seed, (person, rhythm) in enumerate(recordings):
        recording = simulate(signal=signal, rhythm=rhythm, rate_bpm=80, fs=fs, duration_s=duration_s, seed=seed)
        files[f"{person}{seed}.csv"] = layouts.to_afib_csv(recording)
        lines.append(f"{person}{seed}.csv,{person},{rhythm}")
    return files | {"labels.csv": "\n".join(lines).encode()}


@pytest.fixture(scope="module")
def files():
    return simulated_cohort.simulate_cohort_files("rr")


def edit_labels(files, edit):
    lines = files["labels.csv"].decode().splitlines()
    return files | {"labels.csv": "\n".join(edit(lines)).encode()}


def run_study(files, method="czabanski2020", **options):
    return study.run(cohort.from_files(files), method, **options)


@pytest.mark.parametrize("method", methods.REGISTRY)
def test_every_method_is_cross_validated_by_person_saved_and_used(method, watch_folds, few_trees):
    files = simulate_small_cohort(methods.get(method).signals[0])
    log = watch_folds(methods.get(method))
    result = run_study(files, method, fold_count=3)
    held_out = [(set(rows.people), name) for rows, name in log.judgements if rows is not None]
    assert sorted(name for _, name in held_out) == sorted(files.keys() - {"labels.csv"})
    fold_by_person = dict(zip(result.results["subject"], result.results["fold"], strict=True))
    for trained_on, name in held_out:
        assert trained_on == {person for person, fold in fold_by_person.items() if fold != fold_by_person[name[0]]}
    assert set(log.fits[-1].people) == set("abcdefg")
    assert sorted(fold_by_person[person] for person in "ace") == [1, 2, 3]
    assert len(result.judged_results) >= 8

    model = file.from_bytes(file.to_bytes(result.model))
    analyses = [afib.analyze(read_files({name: files[name]}), model=model) for name in ("a0.csv", "b1.csv")]
    assert [analysis.verdict for analysis in analyses] == ["af", "not_af"]
    assert (analyses[0].method, analyses[0].unfitted_settings) == (method, [])
    assert model.card.training_data.startswith("9 simulated recordings of 7 people")
    assert "no evidence" in model.card.limits


def test_the_tables_count_what_the_cohort_holds():
    files = simulate_small_cohort("rr")
    extra = ["gone.csv,x,af", "../secret.csv,y,af", "junk.csv,z,not_af", "short.csv,a,af", "skipped.csv,w,"]
    files = edit_labels(files, lambda lines: lines + extra) | {"junk.csv": bytes(range(256)), "short.csv": b"800\n" * 5}
    result = run_study(files, values=LINEAR, fold_count=10)
    results = result.results.set_index("file")
    assert results["verdict"].tolist() == [*results["label"][:9], "failed", "failed", "failed", "unreadable"]
    assert (results["problem"] != "").tolist() == [False] * 9 + [True] * 4
    assert "is missing" in results["problem"]["gone.csv"]
    assert (results["probability"][:9] > 0.5).tolist() == (results["label"][:9] == "af").tolist()
    evaluation = result.model.card.evaluation
    assert evaluation.protocol.startswith("7-fold")
    assert [(score.count, score.total, score.people) for score in evaluation.headline()] == [(4, 4, 3), (5, 5, 4)]
    assert evaluation.tables[1].rows[:2] == [
        ["Yours", "af", "4", "0", "1", "2"],
        ["Yours", "not_af", "0", "5", "0", "1"],
    ]


def test_a_recording_with_other_sensors_than_most_is_left_out(few_trees):
    accelerometer = simulate(duration_s=40).select_channels(("acc_x", "acc_y", "acc_z"))
    files = edit_labels(simulate_small_cohort("mcg"), lambda lines: [lines[0], "phone.csv,h,not_af", *lines[1:7]])
    results = run_study(
        files | {"phone.csv": layouts.to_afib_csv(accelerometer)}, "lahdenoja2018", fold_count=2
    ).results
    assert results["problem"].str.contains("other sensors than most").tolist() == [True] + [False] * 6
    assert results["verdict"][0] == "failed"


@pytest.mark.parametrize(("row_count", "stride"), [(399, 1), (400, 2), (1000, 3)])
def test_a_long_recording_is_thinned_evenly(row_count, stride):
    rows = TrainingRows(("x",), np.arange(row_count)[:, None], np.full(row_count, "af"), np.full(row_count, "a"))
    assert study._thin_rows(rows).values[:, 0].tolist() == list(range(0, row_count, stride))


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda lines: [line for line in lines if not line.endswith(",af")], "only one class, not_af"),
        (lambda lines: lines[:9], "too few people: 2 with AF and 2 without"),
        (lambda lines: lines[:11], "too few people: 3 with AF and 2 without"),
        (lambda lines: [*lines[:11], "gone.csv,90,not_af"], "usable recordings have too few.* 1 recordings could not"),
    ],
)
def test_a_cohort_without_enough_people_gets_a_clear_message(files, edit, message):
    with pytest.raises(AfibError, match=message):
        run_study(edit_labels(files, edit))


def test_people_are_dealt_to_the_folds_by_their_fraction_of_af():
    af_counts = {"a": 4, "b": 0, "c": 3, "d": 1, "e": 2}
    rows = [(person, "af" if visit < count else "not_af") for person, count in af_counts.items() for visit in range(4)]
    assert study._assign_folds(pd.DataFrame(rows, columns=["subject", "label"]), 2) == [["b", "e", "a"], ["d", "c"]]


def test_a_real_cohort_keeps_the_reason_why_a_classifier_refused_a_recording(monkeypatch):
    files = {name: content.replace(b"Simulated", b"Recorded") for name, content in simulate_small_cohort("rr").items()}
    judge_case = folds.judge_case

    def refuse_one(method, measured, classifier, settings):
        if measured.case.path.name == "a0.csv":
            measured = replace(measured, measurement=replace(measured.measurement, features=None, problem="Unclear."))
        return judge_case(method, measured, classifier, settings)

    def refuse_settings(*arguments):
        raise AfibError("Not fitted to these features.")

    monkeypatch.setattr(folds, "judge_case", refuse_one)
    monkeypatch.setattr(methods, "analyze", refuse_settings)
    result = run_study(files, values=LINEAR)
    assert result.results["problem"].tolist() == ["Unclear."] + [""] * 8
    assert result.results["probability"].isna().tolist() == [True] + [False] * 8
    assert set(result.results["packaged_verdict"]) == {"failed"}
    assert set(result.results["fold"]) == {1, 2, 3, 4, 5}
    assert result.model.card.training_data.startswith("9 recordings of 7 people")
    assert result.model.card.limits == ""


def test_the_reading_options_apply_to_every_recording():
    with pytest.raises(AfibError, match=r"0 with AF and 0 without.* 9 recordings could not be used.*use s or ms"):
        run_study(simulate_small_cohort("rr"), reading={"unit": "hours"})


def test_train_then_analyze_with_the_model(files, tmp_path):
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    model, sample = str(tmp_path / "mine.afibmodel"), str(SAMPLES["rr-paroxysmal"].path)
    arguments = ["czabanski2020", "--data", str(tmp_path), "--set", "kernel=linear", "--set", "half_window=8"]
    printed = CliRunner().invoke(main, ["evaluate", *arguments, "--folds", "2"]).stdout
    assert "Kappa" in printed
    assert "2-fold" in printed
    assert CliRunner().invoke(main, ["train", *arguments, "--folds", "2", "--out", model]).exit_code == 0
    result = json.loads(CliRunner().invoke(main, ["analyze", sample, "--model", model, "--json"]).stdout)
    assert (result["method"], result["verdict"]) == ("czabanski2020", "af")
    assert result["warnings"] == ["This recording is simulated."]
    assert "damaged" in CliRunner().invoke(main, ["analyze", sample, "--model", sample]).stderr


def test_predictions_are_exported_beside_the_packaged_models():
    files = simulate_small_cohort("rr")
    result = run_study(edit_labels(files, lambda lines: [*lines, "=gone.csv,90,af"]), values=LINEAR)
    table = pd.read_csv(io.BytesIO(result.to_csv()))
    assert table["file"].iloc[-1] == "'=gone.csv"
    assert table.groupby("subject")["fold"].nunique().max() == 1
    first = table.iloc[0]
    packaged = afib.analyze(read_files({"a.csv": files[first["file"]]}), result.model.method, LINEAR)
    assert first["packaged_verdict"] == packaged.verdict
    assert first["packaged_probability"] == pytest.approx(packaged.probability, abs=1e-5)
    scores = result.model.card.evaluation.tables[0]
    hits = ((table["label"] == "af") & (table["packaged_verdict"] == "af")).sum()
    assert scores.columns[2] == "The packaged model"
    assert f"({hits} of " in scores.rows[0][2]
