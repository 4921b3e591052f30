import io
import json

import pandas as pd
import pytest
from click.testing import CliRunner

import afib
from afib import methods
from afib.cli import main
from afib.common.samples import SAMPLES
from afib.errors import AfibError
from afib.io import read_files
from afib.lab import cohort, study
from afib.models import file
from afib.simulate import cohort as simulated


@pytest.fixture(scope="module")
def files():
    return simulated.files("rr")


def relabelled(files, change):
    lines = files["labels.csv"].decode().splitlines()
    return files | {"labels.csv": "\n".join(change(lines)).encode()}


def run(files, method="czabanski2020", **options):
    return study.run(cohort.from_files(files), method, **options)


@pytest.mark.parametrize("method", methods.REGISTRY)
def test_every_method_can_be_trained_saved_and_used(method):
    files = relabelled(simulated.files(methods.get(method).signals[0]), lambda lines: [lines[0], *lines[1:33:2]])
    found = run(files, method, fold_count=2)
    assert len(found.judged) >= 14
    model = file.from_bytes(file.to_bytes(found.model))
    in_af = [member for member in cohort.from_files(files) if member.label == "af"][:5]
    analyses = [afib.analyze(afib.io.read_files(member.files()), model=model) for member in in_af]
    assert (analyses[0].method, analyses[0].unfitted_settings) == (method, [])
    assert sum(analysis.verdict == "af" for analysis in analyses) >= 3  # Hurnanen's line barely parts these classes
    assert "simulated" in model.card.training_data


def test_no_one_is_judged_by_a_classifier_that_saw_them(files, monkeypatch):
    method, seen, judged = methods.get("czabanski2020"), {}, []
    fit, judge = method.fit, study.folds.judge

    def watched_fit(rows, settings):
        classifier = fit(rows, settings)
        seen[classifier] = set(rows.people)
        return classifier

    def watched_judge(method, measured, classifier, settings):
        judged.append(measured.case.person in seen[classifier])
        return judge(method, measured, classifier, settings)

    monkeypatch.setattr(method, "fit", watched_fit)
    monkeypatch.setattr(study.folds, "judge", watched_judge)
    run(files, values={"kernel": "linear"})
    assert judged == [False] * 48


def test_bad_recordings_become_rows_and_the_run_goes_on(files):
    extra = ["gone.csv,90,af", "../secret.csv,91,af", "junk.csv,92,not_af", "short.csv,93,af", "skipped.csv,94,"]
    files = relabelled(files, lambda lines: lines + extra) | {"junk.csv": bytes(range(256)), "short.csv": b"800\n" * 5}
    results = run(files, values={"kernel": "linear"}).results.set_index("file")
    assert results["verdict"].tolist()[-4:] == ["failed", "failed", "failed", "unreadable"]
    assert "is missing" in results["problem"]["gone.csv"]
    assert results["verdict"].isin(["af", "not_af"]).sum() == 48


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda lines: [line for line in lines if not line.endswith(",af")], "only one class, not_af"),
        (lambda lines: lines[:9], "too few people: 2 with AF and 2 without"),
        (lambda lines: lines[1:], "must start with the line"),
        (lambda lines: [*lines, "a.csv,7,maybe"], "Line 50"),
        (lambda lines: [*lines, lines[1]], "twice"),
    ],
)
def test_bad_labels_get_a_clear_message(files, change, message):
    with pytest.raises(AfibError, match=message):
        run(relabelled(files, change))


def test_train_then_analyze_with_the_model(files, tmp_path):
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    model, sample = str(tmp_path / "mine.afibmodel"), str(SAMPLES["rr-paroxysmal"].path)
    arguments = ["czabanski2020", "--data", str(tmp_path), "--set", "kernel=linear", "--set", "half_window=8"]
    assert "Kappa" in CliRunner().invoke(main, ["evaluate", *arguments]).stdout
    assert CliRunner().invoke(main, ["train", *arguments, "--out", model]).exit_code == 0
    result = json.loads(CliRunner().invoke(main, ["analyze", sample, "--model", model, "--json"]).stdout)
    assert (result["method"], result["verdict"], result["warnings"]) == (
        "czabanski2020",
        "af",
        ["This recording is simulated."],
    )
    assert "damaged" in CliRunner().invoke(main, ["analyze", sample, "--model", sample]).stderr


def test_predictions_are_exported_beside_the_packaged_model_s(files):
    found = run(relabelled(files, lambda lines: [*lines, "=gone.csv,90,af"]), values={"kernel": "linear"})
    table = pd.read_csv(io.BytesIO(found.to_csv()))
    assert table["file"].iloc[-1] == "'=gone.csv"
    assert table.groupby("subject")["fold"].nunique().max() == 1
    first = table.iloc[0]
    packaged = afib.analyze(read_files({"a.csv": files[first["file"]]}), found.model.method, {"kernel": "linear"})
    assert first["packaged_verdict"] == packaged.verdict
    assert first["packaged_probability"] == pytest.approx(packaged.probability, abs=1e-5)
    scores = found.model.card.evaluation.tables[0]
    hits = ((table["label"] == "af") & (table["packaged_verdict"] == "af")).sum()
    assert scores.columns[2] == "The packaged model"
    assert f"({hits} of " in scores.rows[0][2]
