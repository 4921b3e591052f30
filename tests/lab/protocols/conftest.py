"""Each protocol is tested whole, on the tiny sets of `simulated_sets` with only sizes patched; and in parts, on
hand-made results with mistakes that a simulated cohort would not make.
"""

import sys
from functools import cache

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import afib
from afib import methods
from afib.cli import main
from afib.lab import datasets, metrics, protocols, retime
from afib.lab.datasets import Case
from afib.lab.protocols import six_axis_data
from tests.lab import simulated_sets
from tests.lab.simulated_sets import AFDB


def clear_protocol_caches():
    for name, module in list(sys.modules.items()):
        if name.startswith(protocols.__name__):
            for function in vars(module).values():
                if hasattr(function, "cache_clear") and function.__module__ == name:
                    function.cache_clear()


@pytest.fixture(autouse=True)
def isolate(monkeypatch, one_process):
    """Keep what a test's patches computed from reaching the next test."""
    monkeypatch.setattr(metrics, "_BOOTSTRAP_DRAWS", 20)
    clear_protocol_caches()
    yield
    clear_protocol_caches()


@pytest.fixture
def root(tmp_path, monkeypatch):
    monkeypatch.setenv("AFIB_DATA", str(tmp_path))
    monkeypatch.setattr(datasets, "_FULLY_CATALOGUED_SETS", ())
    return tmp_path


@pytest.fixture
def train(root, watch_folds, few_trees):
    """Return a function that runs `afib train`, and gives the model that it wrote and the `FoldLog`."""

    def run(method, *options):
        log, path = watch_folds(methods.get(method)), root / "trained.afibmodel"
        result = CliRunner().invoke(main, ["train", method, "--out", str(path), *options], catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return afib.load_model(path), log

    return run


@pytest.fixture
def patch(monkeypatch):
    """Return a function that replaces several attributes of a module, given by keyword."""

    def set_attributes(module, **attributes):
        for name, value in attributes.items():
            monkeypatch.setattr(module, name, value)

    return set_attributes


@pytest.fixture
def phones_and_donors(root, patch):
    """What the six-axis papers need besides `vhd`."""
    make_copies, copies_by_recording = six_axis_data._make_retimed_copies, {}

    def make_copies_once(recording, plan):
        if recording not in copies_by_recording:
            copies_by_recording[recording] = list(make_copies(recording, plan))
        return copies_by_recording[recording]

    # Each recording is made only once, so that a step that is repeated on it comes from its cache.
    patch(Case, read=cache(Case.read))
    patch(retime, reduce_to_phone_accelerometer=cache(retime.reduce_to_phone_accelerometer))
    patch(six_axis_data, _RETIMED_DURATION_S=24, _make_retimed_copies=make_copies_once)
    simulated_sets.write_mscardio(root, duration_s=32)
    simulated_sets.write_interval_set(root, "afdb", AFDB)
    simulated_sets.write_interval_set(root, "nsrdb", {"16265": (200, 0)})


@pytest.fixture
def strip_results():
    """What `mei2018_tables.run_split` might give: 3 true positives, 1 miss, 2 false alarms and 4 true negatives."""
    is_positive = np.repeat([True, True, False, False], [3, 1, 2, 4])
    predicted_positive = np.repeat([True, False, True, False], [3, 1, 2, 4])
    return pd.DataFrame(
        {
            "is_positive": is_positive,
            "predicted_positive": predicted_positive,
            "is_correct": is_positive == predicted_positive,
            "score": [9, 8, 7, 4, 6, 5, 3, 2, 1, 0],
        }
    )
