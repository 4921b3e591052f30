"""Changed settings beside the defaults, on a cohort."""

from dataclasses import replace

import pytest

import afib
from afib import methods
from afib.data import catalogue, store
from afib.lab import cohort, settings_check
from afib.lab.settings_check import Counts, SettingsCheck, VerdictPair
from afib.simulate import layouts, simulate


def make_check(*rows):
    return SettingsCheck([VerdictPair(str(index), "1", *row.split()) for index, row in enumerate(rows)], {}, False)


def test_counts_lists_and_sentence():
    check = make_check(
        "af af af",
        "af af not_af",
        "af af unreadable",
        "not_af af not_af",
        "not_af unreadable af",
        "not_af not_af unreadable",
        "not_af af af",
    )
    assert check.default_counts == Counts(3, 3, 1, 4, 1)
    assert check.changed_counts == Counts(1, 3, 1, 4, 2)
    newly = {grade: [pair.file for pair in check.list_newly(grade)] for grade in settings_check.GRADES}
    assert newly == {"right": ["3"], "wrong": ["1", "4"], "unreadable": ["2", "5"]}
    assert check.summarise() == (
        "Your settings get 2 of 7 recordings right, 2 fewer than the defaults: "
        "1 newly right, 2 newly wrong and 2 newly unreadable."
    )
    assert "1 more than the defaults" in make_check("af not_af af").summarise()
    assert "change no verdict: they get 1 of 2" in make_check("af af af", "af not_af not_af").summarise()


def test_one_model_judges_each_recording_at_both_settings_and_a_bad_file_is_named(monkeypatch):
    recording = simulate(signal="rr", rhythm="af", duration_s=90)
    analysis = afib.analyze(recording, settings={"threshold": 0.9}, model=replace(afib.analyze(recording).model))
    labels = b"file,subject,label\nbad.csv,1,af\ngood.csv,2,af"
    members = cohort.from_files({"labels.csv": labels, "bad.csv": b"?", "good.csv": layouts.to_afib_csv(recording)})
    analyze, results = methods.analyze, []
    monkeypatch.setattr(methods, "analyze", lambda *args, **kw: results.append(analyze(*args, **kw)) or results[-1])

    check = settings_check.run(members, analysis)
    assert [(result.settings.threshold, result.model is analysis.model) for result in results] == [
        (0.5, True),
        (0.9, True),
    ]
    assert check.pairs == [VerdictPair("good.csv", "2", "af", "af", "af")]
    assert list(check.problems) == ["bad.csv"]
    assert check.is_simulated
    with pytest.raises(afib.AfibError, match="None of the recordings could be analysed"):
        settings_check.run(members[:1], analysis)
    with pytest.raises(afib.AfibError, match="No recording has a label"):
        settings_check.run([], analysis)


def test_a_public_cohort_holds_only_labelled_records_that_are_downloaded(monkeypatch):
    groups = {"a": "af", "b": "sinus", "c": "uncertain", "missing": "af"}
    records = [catalogue.Record("vhd", name, group, ()) for name, group in groups.items()]
    monkeypatch.setattr(store, "is_downloaded", lambda record: record.name != "missing")
    assert [(member.file, member.label) for member in cohort.from_records(records)] == [("a", "af"), ("b", "not_af")]
