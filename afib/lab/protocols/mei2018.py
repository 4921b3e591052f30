"""The paper's Tables 2 to 4 on `cinc2017`: four tasks, four feature sets, two classifiers, four levels of noise."""

from dataclasses import replace
from functools import cache, partial
from itertools import chain, product
from typing import Any

import numpy as np
import pandas as pd
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import StratifiedGroupKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from afib import methods
from afib.common.arrays import Ints
from afib.lab import datasets, folds, metrics
from afib.lab.datasets import Case
from afib.lab.protocols import mei2018_published as published
from afib.lab.protocols import six_axis_data
from afib.methods.mei2018 import MeiSettings, estimator
from afib.models import mrmr
from afib.models.classifier import Classifier
from afib.models.fit import Rows
from afib.models.model import Card, Evaluation, Model, Score, ScoreTable

METHOD = methods.get("mei2018")
# The last class of each task is its positive one.
TASKS = {
    "N/A": ("normal", "af"),
    "O/A": ("other", "af"),
    "N/O": ("normal", "other"),
    "N/O/A": ("normal", "other", "af"),
}
SNRS_DB = (np.inf, 30, 20, 10)
TOPS, CLASSIFIERS = ("all", "10", "8", "5"), ("svm", "trees")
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


def _ranking(rows: Rows) -> list[int]:
    return mrmr.rank(rows.values, np.unique(rows.labels, return_inverse=True)[1], 10)


def _run_split(rows: Rows, split: tuple[Ints, Ints]) -> pd.DataFrame:
    """Fit and test every configuration on one split. Ranking and scaling see the training part only."""
    ranking, results = _ranking(rows.where(split[0])), []
    for (task, classes), top, name in product(TASKS.items(), TOPS, CLASSIFIERS):
        columns = slice(None) if top == "all" else ranking[: int(top)]
        train, test = (rows.where(at[np.isin(rows.labels[at], classes)]) for at in split)
        x = train.values[:, columns]
        model: Any = make_pipeline(StandardScaler(), estimator(name, x.shape[1], len(classes)))
        model.fit(x, pd.Categorical(train.labels, classes).codes)
        scores = (model.predict_proba if name == "trees" else model.decision_function)(test.values[:, columns])
        scores = np.column_stack((-scores, scores)) if scores.ndim == 1 else scores
        called = np.array(classes)[scores.argmax(axis=1)]
        found = {
            "right": called == test.labels,
            "positive": test.labels == classes[-1],
            "called": called == classes[-1],
        }
        results.append(
            pd.DataFrame(found).assign(score=scores[:, -1], person=test.people, task=task, top=top, classifier=name)
        )
    return pd.concat(results)


def _splits(rows: Rows, repeats: int) -> dict[str, list[tuple[Ints, Ints]]]:
    found: dict[str, list[tuple[Ints, Ints]]] = {"Table 3": [], "Table 4": []}
    for repeat in range(repeats):
        found["Table 3"] += StratifiedGroupKFold(10, shuffle=True, random_state=repeat).split(
            rows.values, rows.labels, rows.people
        )
        twentieths = list(
            StratifiedGroupKFold(20, shuffle=True, random_state=repeat).split(rows.values, rows.labels, rows.people)
        )
        test = np.concatenate([part for _, part in twentieths[:3]])
        found["Table 4"].append((np.setdiff1d(np.arange(len(rows.labels)), test), test))
    return found


def _cell(results: pd.DataFrame, paper: float) -> str:
    positive = results["positive"]
    values = (
        results["right"].mean(),
        results["called"][positive].mean(),
        1 - results["called"][~positive].mean(),
        roc_auc_score(positive, results["score"]),
    )
    return "{:.1f} ({:.1f}); {:.0f}, {:.0f}, {:.0f}".format(100 * values[0], paper, *(100 * v for v in values[1:]))


def _level(snr: float) -> str:
    return "No added noise" if snr == np.inf else f"{snr} dB"


def _table(title: str, protocol: str, by_snr: dict[float, pd.DataFrame]) -> ScoreTable:
    rows, papers = [], iter(published.ACCURACY[title])
    for snr, results in by_snr.items():
        grouped = results.groupby(["top", "classifier", "task"])
        for top, name in product(TOPS, CLASSIFIERS):
            cells = [
                _cell(grouped.get_group((top, name, task)), paper)
                for task, paper in zip(TASKS, next(papers), strict=True)
            ]
            rows.append([_level(snr), top, name, *cells])
    note = (
        f"The paper's experiment, not the shipped rule: a model for each task, and the guard off. {protocol} "
        "Each cell, in percent: accuracy (the paper's); sensitivity, specificity, AUC."
    )
    return metrics.table(title, ["SNR", "Features", "Classifier", *TASKS], rows, note)


def evaluate(model: Model, repeats: int | None) -> Evaluation:
    rows, repeats = _rows(), repeats or 1
    splits = _splits(rows[np.inf], repeats)
    results = {
        title: {snr: pd.concat(folds.parallel(partial(_run_split, rows[snr]), parts, title)) for snr in SNRS_DB}
        for title, parts in splits.items()
    }
    rankings = [[rows[snr].features[column] for column in _ranking(rows[snr])] for snr in SNRS_DB]
    table_two = metrics.table(
        "Table 2",
        ["Rank", *map(_level, SNRS_DB), "Paper, no added noise"],
        [[rank, *names] for rank, names in enumerate(zip(*rankings, published.RANKING, strict=True), 1)],
        "The ten best features by mRMR.",
    )
    shipped = _as_shipped()
    shipped = shipped[shipped["person"].str[1:].astype(int) % 2 == 1]
    variants = {str(variant): _headline(part) for variant, part in shipped.groupby("variant", sort=False)}
    sensitivity, specificity = variants[METHOD.variant((), MeiSettings())]
    runs = f"{repeats} run{'s' * (repeats > 1)} (the paper: 10)."
    return Evaluation(
        protocol=f"10-fold cross-validation on {len(rows[np.inf].labels):,} strips of `cinc2017`, without the noisy "
        "class, as in the paper. The set does not say whose each strip is.",
        sensitivity=sensitivity,
        specificity=specificity,
        variants=variants,
        tables=[
            _shipped_table(shipped, model),
            table_two,
            _table("Table 3", f"10-fold cross-validation, {runs}", results["Table 3"]),
            _table("Table 4", f"Trained on 85% and tested on 15%, {runs}", results["Table 4"]),
        ],
    )
