"""What `afib.analyze` takes, and what it refuses."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import afib
from afib import methods
from afib.common.samples import SAMPLES
from afib.models import fit
from afib.models.file import load_packaged
from afib.simulate import simulate

INTERVALS = SAMPLES["rr-bigeminy"].path


@pytest.mark.parametrize("path_type", [str, type(INTERVALS)])
def test_a_path_is_read_first(path_type):
    assert afib.analyze(path_type(INTERVALS)).to_dict() == afib.analyze(afib.read(INTERVALS)).to_dict()


def test_of_a_file_with_two_signals_the_method_gets_one_that_it_reads(tmp_path):
    motion, ecg = (simulate(signal=signal, fs=200, duration_s=25) for signal in ("mcg", "ecg"))
    columns = {"time": np.arange(5000) / 200, "acc_z": motion.data[2], "ecg": ecg.data[0]}
    pd.DataFrame(columns).to_csv(path := tmp_path / "both.csv", index=False)
    signals = [afib.analyze(path, method).recording.signal for method in (None, "ecg-rhythm", "rr-episodes")]
    assert signals == ["mcg", "ecg", "mcg"]
    assert afib.analyze(path, model=load_packaged("mei2018")).recording.signal == "ecg"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"recording": np.ones(100)}, r"type ndarray.*afib\.from_array"),
        ({"recording": [800, 810]}, r"type list.*afib\.from_array"),
        ({"recording": pd.DataFrame({"ecg": [1]})}, r"type DataFrame.*afib\.from_array"),
        ({"recording": None}, "`recording` cannot be None"),
        ({"recording": "no_such_file.csv"}, "no_such_file.csv"),
        ({"method": {"threshold": 0.3}}, "`method`.*type dict.*rr-episodes"),
        ({"method": "pan-tompkins"}, "no method.*rr-episodes"),
        ({"method": "ecg-rhythm"}, "reads ECG, and this recording is beat intervals"),
        ({"settings": "threshold=0.3"}, "`settings`.*type str.*a dict"),
        ({"settings": 0.3}, "`settings`.*type float.*a dict"),
        ({"settings": {"treshold": 0.3}}, "no setting.*threshold"),
        ({"settings": {"threshold": [0.3]}}, "threshold cannot be"),
        ({"model": "mine.afibmodel"}, r"`model`.*afib\.load_model"),
    ],
)
def test_a_wrong_argument_gets_its_cause_and_the_fix(arguments, message):
    with pytest.raises(afib.AfibError, match=message):
        afib.analyze(**{"recording": INTERVALS} | arguments)


@pytest.mark.parametrize("path", [None, b"PK", np.ones(3)])
def test_a_model_is_loaded_only_from_a_path(path):
    with pytest.raises(afib.AfibError, match=r"`path`.*\.afibmodel"):
        afib.load_model(path)


def test_a_model_brings_its_method_and_its_settings_unless_others_are_given():
    model = load_packaged("czabanski2020")
    model = replace(model, card=model.card.model_copy(update={"settings": {"half_window": 8, "quantile": 0.8}}))
    analysis = afib.analyze(INTERVALS, settings={"quantile": 0.9}, model=model)
    assert (analysis.method, analysis.settings.half_window, analysis.settings.quantile) == ("czabanski2020", 8, 0.9)
    assert analysis.unfitted_settings == ["Quantile is 0.9, not 0.8"]


def test_a_model_of_another_method_is_refused():
    with pytest.raises(afib.AfibError, match='is for "czabanski2020", not rr-episodes'):
        afib.analyze(INTERVALS, "rr-episodes", model=load_packaged("czabanski2020"))


def test_a_model_that_needs_other_features_is_refused():
    model = replace(
        load_packaged("rr-episodes"), classifiers={"default": load_packaged("ecg-rhythm").classifiers["default"]}
    )
    with pytest.raises(afib.AfibError, match="no classifier for this recording"):
        afib.analyze(INTERVALS, model=model)


@pytest.mark.parametrize(
    ("ecg", "arguments", "signal"),
    [
        ("readable", {}, "ecg"),
        ("flat", {}, "mcg"),
        ("absent", {}, "mcg"),
        ("readable", {"method": "mcg-beats"}, "mcg"),
        ("readable", {"settings": {"threshold": 0.4}}, "mcg"),
    ],
)
def test_unreadable_motion_gives_way_only_to_a_readable_ecg_and_only_if_nothing_was_chosen(ecg, arguments, signal):
    readable = simulate(signal="ecg", fs=200, duration_s=15)
    fallbacks = {"readable": readable, "flat": replace(readable, data=np.zeros((1, 3000))), "absent": None}
    motion = simulate(duration_s=5)
    motion.set_ecg_fallback(lambda reason: fallbacks[ecg])
    assert afib.analyze(motion, **arguments).recording.signal == signal


@pytest.mark.parametrize("method", ["ecg-rhythm", "rr-episodes"])
def test_training_grows_as_many_trees_as_the_packaged_model_has_and_as_large(monkeypatch, method):
    monkeypatch.setattr(fit, "fit", lambda rows, estimators, calibrate: estimators[0])
    implementation, (trees,) = methods.get(method), load_packaged(method).classifiers["default"].members
    rows = fit.TrainingRows(("x",), np.zeros((1, 1)), np.array(["af"]), np.zeros(1))
    estimator = implementation.fit(rows, implementation.settings_type())
    leaf_counts = [np.sum(features < 0) for features in np.split(trees.feature, trees.roots[1:])]
    assert (estimator.max_iter * len(trees.bias), estimator.max_leaf_nodes) == (len(leaf_counts), max(leaf_counts))
