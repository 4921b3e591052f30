"""Fit the packaged classifiers to `cinc2017`, and measure them as users get them."""

from dataclasses import replace
from functools import cache
from itertools import chain, product

import numpy as np
import pandas as pd

from afib import methods
from afib.lab import datasets, development, folds, metrics
from afib.lab.datasets import Case
from afib.lab.protocols import six_axis_data
from afib.lab.protocols.mei2018_best_case import best_case
from afib.lab.protocols.mei2018_tables import CLASSIFIERS, SNRS_DB, TOPS, tables
from afib.methods.mei2018 import MeiSettings
from afib.models.classifier import Classifier
from afib.models.fit import Rows
from afib.models.model import Card, Evaluation, Model, Score, ScoreTable

METHOD = methods.get("mei2018")
_CHOICES = [MeiSettings.parse({"classifier": name, "top": top}) for name, top in product(CLASSIFIERS[::-1], TOPS)]
_AF_ODDS = 4.0  # a tenth of the strips are AF, so the likeliest class misses a third of them
_SVM_TOP_HZ = 40.0  # above it, the spectrum tells of the device's filter, and the SVM weighs every band


def _measure(case: Case) -> list[folds.Measured]:
    recording, random = case.read("ecg"), np.random.default_rng(list(case.path.stem.encode()))
    noise = random.normal(size=recording.data.shape) * recording.data.std()
    noisy = [replace(recording, data=recording.data + noise * 10 ** (-snr / 20)) for snr in SNRS_DB]
    return [folds.measure(METHOD, case, signal, MeiSettings(quality_guard=False)) for signal in noisy]


@cache
def _rows() -> dict[float, Rows]:
    """Return the features at each level of noise. A strip with too few beats stays in, with median values."""
    cases = [case for case in datasets.challenge() if case.label != "noisy"]
    found = {}
    for snr, measured in zip(SNRS_DB, zip(*folds.parallel(_measure, cases, "cinc2017"), strict=True), strict=True):
        rows = folds.rows(measured)
        middle = np.median(rows.values, axis=0)
        values = [middle if (table := m.measurement.features) is None else table.values[0] for m in measured]
        found[snr] = Rows(rows.features, np.array(values), *np.array([(c.label, c.person) for c in cases]).T)
    return found


def _shipped(rows: Rows, settings: MeiSettings) -> Classifier:
    """Fit the paper's three-class model, with the two changes that users need."""
    if settings.classifier == "svm":
        rows = rows.only(
            [name for name in rows.features if not name.startswith("psd_") or float(name[4:]) < _SVM_TOP_HZ]
        )
    return METHOD.fit(rows, settings).favouring_af(_AF_ODDS)


def _model(rows: Rows) -> Model:
    card = Card(
        training_data=f"{len(rows.labels):,} strips of `cinc2017`, labelled by the challenge's experts.",
        settings=MeiSettings().model_dump(),
        limits="It does not look for P waves, so frequent premature beats can pass for AF. Its spectrum is that of one "
        "device, and may mislead on another.",
    )
    return Model(METHOD.id, {METHOD.variant((), settings): _shipped(rows, settings) for settings in _CHOICES}, card)


def train() -> Model:
    return _model(_rows()[np.inf])


def _as_shipped() -> pd.DataFrame:
    """Judge each strip as a user would, by each classifier of a model that was fitted without it."""
    rows = _rows()[np.inf]

    def tested(cases: list[Case]) -> list[tuple[str, ...]]:
        model = _model(rows.where(~np.isin(rows.people, [case.person for case in cases])))
        return [
            (
                METHOD.variant((), settings),
                case.person,
                case.label,
                methods.analyze(strip, None, settings, model=model).verdict,
            )
            for case in cases
            for strip in [case.read("ecg")]
            for settings in _CHOICES
        ]

    parts = folds.stratified([case for case in datasets.challenge() if case.label != "noisy"], 10)
    return pd.DataFrame(
        chain(*folds.parallel(tested, parts, "Folds")), columns=["variant", "person", "label", "verdict"]
    )


def _right(label: str, strips: pd.DataFrame) -> Score:
    wanted = np.where(strips["label"] == "af", "af", "not_af")
    return metrics.share_of_strips(label, strips["verdict"] == wanted, strips["person"])


def _headline(strips: pd.DataFrame) -> tuple[Score, Score]:
    is_af = strips["label"] == "af"
    found = _right("AF strips called AF (`cinc2017`)", strips[is_af])
    return found, _right("Normal and other strips called not AF (`cinc2017`)", strips[~is_af])


def _other_device(model: Model) -> dict[str, list[str]]:
    """Count the `vhd` patients that each classifier gets right, by one strip of each."""
    cases = [case for case in datasets.labelled("vhd") if case.label]
    strips, found = [case.read("ecg").clip(60, 90) for case in cases], {}
    for settings in _CHOICES:
        verdicts = [methods.analyze(strip, None, settings, model=model).verdict for strip in strips]
        found[METHOD.variant((), settings)] = six_axis_data.counted(list(zip(cases, verdicts, strict=True)))[:2]
    return found


def _shipped_table(strips: pd.DataFrame, model: Model) -> ScoreTable:
    elsewhere = _other_device(model)
    rows = [
        [variant, _right("", part[part["label"] != "other"]), *_headline(part), *elsewhere[str(variant)]]
        for variant, part in strips.groupby("variant", sort=False)
    ]
    columns = ["Classifier", "N/A accuracy", "AF found", "Normal and other called not AF", "`vhd` AF", "`vhd` others"]
    note = (
        "What users get: three classes, the guard on, and unreadable counted as wrong. The odds of AF were set on the "
        f"even-numbered strips; these are the odd ones. `vhd` is another device, 60 to 90 s; {datasets.VHD_LABELS}."
    )
    return metrics.table("Each classifier as shipped", columns, rows, note)


def evaluate(model: Model, repeats: int | None) -> Evaluation:
    rows, repeats = _rows(), repeats or 1
    shipped = _as_shipped()
    shipped = shipped[shipped["person"].map(development.has_held_out_number)]
    variants = {str(variant): _headline(part) for variant, part in shipped.groupby("variant", sort=False)}
    sensitivity, specificity = variants[METHOD.variant((), MeiSettings())]
    best_tables, curves = best_case(rows[np.inf], repeats)
    return Evaluation(
        protocol=f"10-fold cross-validation on {len(rows[np.inf].labels):,} strips of `cinc2017`, without the noisy "
        "class, as in the paper. The set does not say whose each strip is.",
        sensitivity=sensitivity,
        specificity=specificity,
        variants=variants,
        tables=[_shipped_table(shipped, model), *tables(rows, repeats), *best_tables],
        roc=curves,
    )
