"""Fit the packaged classifiers to `cinc2017`, and measure them as users get them."""

from dataclasses import replace
from functools import cache
from itertools import chain, product

import numpy as np
import pandas as pd

from afib import methods
from afib.lab import datasets, development, folds, metrics
from afib.lab.datasets import Case
from afib.lab.protocols import chest, mei2018_tables, six_axis_data
from afib.lab.protocols.mei2018_best_case import run_best_case
from afib.lab.protocols.mei2018_published import CLASSIFIERS, FEATURE_COUNTS, SNRS_DB
from afib.methods.mei2018 import MeiSettings
from afib.models.classifier import Classifier
from afib.models.fit import TrainingRows
from afib.models.model import Evaluation, Model, ModelCard, Score, ScoreTable

METHOD = methods.get("mei2018")
_PACKAGED_SETTINGS = [
    MeiSettings.parse({"classifier": name, "top": top}) for name, top in product(CLASSIFIERS[::-1], FEATURE_COUNTS)
]
_AF_ODDS_FACTOR = 4.0  # a tenth of the strips are AF, so the likeliest class misses a third of them
_MAX_SVM_BAND_HZ = 40.0  # above it, the spectrum tells of the device's filter, and the SVM weighs every band


def _list_strips() -> list[Case]:
    return [case for case in datasets.list_cinc2017_strips() if case.label != "noisy"]


def _measure_with_noise(case: Case) -> dict[float, folds.MeasuredCase]:
    recording, random = case.read("ecg"), datasets.make_seeded_generator(case.path.stem)
    noise = random.normal(size=recording.data.shape) * recording.data.std()
    by_snr = {}
    for snr_db in SNRS_DB:
        noisy = replace(recording, data=recording.data + noise * 10 ** (-snr_db / 20))
        by_snr[snr_db] = folds.measure_case(METHOD, case, noisy, MeiSettings(quality_guard=False))
    return by_snr


@cache
def _measure_rows_by_snr() -> dict[float, TrainingRows]:
    """Return a row for each strip, at each level of noise. A strip with too few beats stays in, with median values."""
    cases = _list_strips()
    labels, people = np.array([case.label for case in cases]), np.array([case.person for case in cases])
    strips = folds.map_in_parallel(_measure_with_noise, cases, "cinc2017")
    rows_by_snr = {}
    for snr_db in SNRS_DB:
        measured_cases = [by_snr[snr_db] for by_snr in strips]
        readable = folds.stack_rows(measured_cases)
        medians = np.median(readable.values, axis=0)
        tables = [measured.measurement.features for measured in measured_cases]
        values = np.array([medians if table is None else table.values[0] for table in tables])
        rows_by_snr[snr_db] = TrainingRows(readable.features, values, labels, people)
    return rows_by_snr


def _fit_as_packaged(rows: TrainingRows, settings: MeiSettings) -> Classifier:
    """Fit the paper's three-class model, with the two changes that users need."""
    if settings.classifier == "svm":
        rows = rows.select_features([name for name in rows.features if not _is_high_band(name)])
    return METHOD.fit(rows, settings).favouring_af(_AF_ODDS_FACTOR)


def _is_high_band(feature_name: str) -> bool:
    return feature_name.startswith("psd_") and float(feature_name.removeprefix("psd_")) >= _MAX_SVM_BAND_HZ


def _fit_model(rows: TrainingRows) -> Model:
    card = ModelCard(
        training_data=f"{len(rows.labels):,} strips of `cinc2017`, labelled by the challenge's experts.",
        settings=MeiSettings().model_dump(),
        limits="It does not look for P waves, so frequent premature beats can pass for AF. Its spectrum is that of one "
        "device, and may mislead on another.",
    )
    classifiers = {
        METHOD.variant_name((), settings): _fit_as_packaged(rows, settings) for settings in _PACKAGED_SETTINGS
    }
    return Model(METHOD.id, classifiers, card)


def train() -> Model:
    return _fit_model(_measure_rows_by_snr()[np.inf])


def _cross_validate_as_packaged() -> pd.DataFrame:
    """Judge each strip as a user would, by each classifier of a model that was fitted without it."""
    training = _measure_rows_by_snr()[np.inf]

    def run_fold(test_cases: list[Case]) -> list[tuple[str, ...]]:
        model = _fit_model(folds.drop_people(training, [case.person for case in test_cases]))
        results: list[tuple[str, ...]] = []
        for case in test_cases:
            strip = case.read("ecg")
            for settings in _PACKAGED_SETTINGS:
                verdict = methods.analyze(strip, settings=settings, model=model).verdict
                results.append((METHOD.variant_name((), settings), case.person, case.label, verdict))
        return results

    cases_by_fold = folds.split_by_person(_list_strips(), mei2018_tables.FOLD_COUNT)
    fold_results = folds.map_in_parallel(run_fold, cases_by_fold, "Folds")
    return pd.DataFrame(chain(*fold_results), columns=["variant", "person", "label", "verdict"])


def _score_correct(label: str, strips: pd.DataFrame) -> Score:
    correct_verdicts = np.where(strips["label"] == "af", "af", "not_af")
    return metrics.compute_strip_proportion(label, strips["verdict"] == correct_verdicts, strips["person"])


def _compute_headline_scores(strips: pd.DataFrame) -> tuple[Score, Score]:
    is_af = strips["label"] == "af"
    return (
        _score_correct("AF strips called AF (`cinc2017`)", strips[is_af]),
        _score_correct("Normal and other strips called not AF (`cinc2017`)", strips[~is_af]),
    )


def _test_other_device(model: Model) -> dict[str, list[str]]:
    """Count the `vhd` patients with AF, and the others, that each classifier gets right by one strip of each."""
    strips = {case: case.read("ecg").clip(60, 90) for case in datasets.list_labelled_cases("vhd") if case.label}
    cells_by_variant = {}
    for settings in _PACKAGED_SETTINGS:
        verdicts: chest.CaseVerdicts = [
            (case, methods.analyze(strip, settings=settings, model=model).verdict) for case, strip in strips.items()
        ]
        af_patients, other_patients, _ = six_axis_data.format_correct_counts(verdicts)
        cells_by_variant[METHOD.variant_name((), settings)] = [af_patients, other_patients]
    return cells_by_variant


def _make_packaged_table(results: pd.DataFrame, model: Model) -> ScoreTable:
    other_device = _test_other_device(model)
    rows = [
        [
            variant,
            _score_correct("", strips[strips["label"] != "other"]),
            *_compute_headline_scores(strips),
            *other_device[str(variant)],
        ]
        for variant, strips in results.groupby("variant", sort=False)
    ]
    columns = ["Classifier", "N/A accuracy", "AF found", "Normal and other called not AF", "`vhd` AF", "`vhd` others"]
    note = (
        "What users get: three classes, the guard on, and unreadable counted as wrong. The odds of AF were set on the "
        f"even-numbered strips; these are the odd ones. `vhd` is another device, 60 to 90 s; {datasets.VHD_LABEL_NOTE}."
    )
    return metrics.make_table("Each classifier as shipped", columns, rows, note)


def evaluate(model: Model, repeats: int) -> Evaluation:
    rows_by_snr = _measure_rows_by_snr()
    clean_rows = rows_by_snr[np.inf]
    results = _cross_validate_as_packaged()
    held_out = results[results["person"].map(development.has_held_out_number)]
    variants = {
        str(variant): _compute_headline_scores(strips) for variant, strips in held_out.groupby("variant", sort=False)
    }
    sensitivity, specificity = variants[METHOD.variant_name((), MeiSettings())]
    best_case_tables, curves = run_best_case(clean_rows, repeats)
    return Evaluation(
        protocol=f"{mei2018_tables.FOLD_COUNT}-fold cross-validation on {len(clean_rows.labels):,} strips of "
        "`cinc2017`, without the noisy class, as in the paper. The set does not say whose each strip is.",
        sensitivity=sensitivity,
        specificity=specificity,
        variants=variants,
        tables=[
            _make_packaged_table(held_out, model),
            *mei2018_tables.make_tables(rows_by_snr, repeats),
            *best_case_tables,
        ],
        roc=curves,
    )
