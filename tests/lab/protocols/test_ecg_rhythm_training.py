import re
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pytest

from afib.lab import datasets, folds
from afib.lab.datasets import Case
from afib.lab.folds import MeasuredCase
from afib.lab.protocols import ecg_rhythm_training as training
from afib.lab.protocols import hospitals
from afib.models.fit import TrainingRows
from afib.recording import Beats, Recording
from afib.results.measurement import Measurement
from tests.lab import simulated_sets
from tests.lab.protocols.stand_ins import make_case, make_generator


@pytest.mark.parametrize(
    ("label", "trusted_count", "quantile", "expected"),
    [
        (
            "normal",
            19,
            0,
            {
                "normal": ["same", "tall T", "excerpt", "Holter"],
                "other": ["block", 30, "tall T at 120", "early beats", "Holter"],
            },
        ),
        ("normal", 20, 0.1, {"normal": ["excerpt"], "other": ["early beats", "Holter"]}),
        ("normal", 20, 0.2, {}),
        ("normal", 18, 0, {}),
        ("af", 20, 0, {"af": ["same", "tall T", "tall T at 120", "shuffled", "excerpt", "Holter"]}),
        ("af", 20, 0.2, {"af": ["tall T at 131", "shuffled", "excerpt", "Holter"]}),
        ("af", 20, 0.8, {"af": ["excerpt"]}),
        ("other", 20, 0, {"other": ["Holter"]}),
        ("noisy", 20, 0, {}),
    ],
)
def test_some_clear_strips_are_varied_and_labelled_by_what_they_become(patch, label, trusted_count, quantile, expected):
    def measure(rate_bpm, settings):
        beats = Beats(np.arange(21), np.arange(20) < trusted_count)
        return Measurement({"beats": SimpleNamespace(times_s=[], rate_bpm=rate_bpm)}, beats=beats)

    patch(training.ecg_beats, measure=measure)
    patch(training, _cut_excerpt=lambda *_: "excerpt")
    patch(datasets, make_seeded_generator=lambda name: make_generator(quantile))
    patch(
        training.ecg_variants,
        rebuild_strip=lambda *_: "same",
        add_block=lambda *_: "block",
        add_early_atrial_beats=lambda *_: "early beats",
        shuffle_intervals=lambda *_: "shuffled",
        imitate_holter=lambda *_: "Holter",
        change_rate=lambda beats, rate_bpm: round(rate_bpm, 2),
        add_tall_t_waves=lambda beats, _: f"tall T at {beats.rate_bpm:g}" if beats.rate_bpm else "tall T",
    )
    variants = {}
    for variant_label, variant in training._make_variants(make_case("A00002", label), None):
        variants.setdefault(variant_label, []).append(variant)
    assert variants == expected


def test_a_hospital_strip_is_labelled_by_its_rate_on_all_leads(patch):
    patch(hospitals, make_lead_subsets=lambda case: [70, 120, 120])
    patch(
        folds,
        measure_case=lambda _, case, rate_bpm, settings: MeasuredCase(case, Measurement({}, heart_rate_bpm=rate_bpm)),
    )
    measured_cases = training._measure_case(Case(Path(), "ptbxl/2", "not_af", "sinus"))
    assert [measured.case.label for measured in measured_cases] == ["normal"] * 3


def test_only_development_people_of_wards_are_trained_on_and_only_under_labels_that_tell_the_class(root, patch):
    strips = [("svdb", "800", "sve_10"), ("svdb", "801", "sve_10"), ("svdb", "802", "few_early")]
    strips += [("nsrdb", "16265", "healthy"), ("vfdb", "418", "af"), ("vfdb", "418", "vt")]
    rows = [f"{source}/{record}_{label}.hea,{source},{record},{label}" for source, record, label in strips]
    simulated_sets.write_text(root / "wards/labels.csv", ["file,set,record,label", *rows])
    patch(Case, read=lambda case, signal: Recording("", "ecg", np.zeros((2, 300)), ("a", "b"), fs=10))
    patch(
        folds,
        measure_case=lambda _, case, strip, settings: MeasuredCase(case, Measurement({}, heart_rate_bpm=70)),
    )
    labels = {
        case.person: [measured.case.label for measured in training._measure_case(case)]
        for case in training._list_ward_cases()
    }
    assert labels == {
        "wards/svdb/800": ["other"] * 4,
        "wards/svdb/802": ["other"] * 3,
        "wards/nsrdb/16265": ["normal"],
        "wards/vfdb/418": ["af"] * 4,
    }


def test_rounding_leaves_few_values_close_to_the_real_ones_and_keeps_the_missing():
    values = np.column_stack((np.linspace(0, 1, 1000), np.arange(1000) % 3, np.full(1000, np.nan)))
    values[5, 0] = np.nan
    rounded = training._round_to_quantiles(TrainingRows(("a", "b", "c"), values, None, None)).values
    assert rounded == pytest.approx(values, abs=0.006, nan_ok=True)
    assert len(np.unique(rounded[:, 0])) == 127


def test_the_card_counts_the_people_of_each_source_apart(patch):
    patch(training, METHOD=Mock(), _round_to_quantiles=Mock())
    people = [*"abcdefgg", "ptbxl/1", "ptbxl/1", "chapman/1", "wards/svdb/800"]
    training_data = training.fit_model(SimpleNamespace(people=people)).card.training_data
    assert re.findall(r"(\d+) (?:single-lead|people|development)", training_data) == ["7", "2", "1"]
