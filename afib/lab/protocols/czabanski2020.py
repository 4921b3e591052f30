"""The paper's Tables 2 to 5 on `afdb`, and the same method with whole records held out."""

from functools import cache

import numpy as np

from afib import methods
from afib.common import progress, spans
from afib.common.arrays import Floats, Ints, Mask
from afib.errors import counted
from afib.lab import datasets, folds, metrics
from afib.lab.datasets import Case
from afib.methods.czabanski2020 import TRAINING_BEATS, CzabanskiSettings, af_share, beat_features
from afib.models.classifier import Classifier
from afib.models.fit import Rows, balanced_draw
from afib.models.model import NEW_PATIENTS, SAME_PATIENTS, Card, Evaluation, Model, Score, ScoreTable

METHOD = methods.get("czabanski2020")
_FOLDS = 5
_SOURCES = {"TD1": ("08405",), "TD2": ("08405", "05091"), "TD3": ("08405", "05091", "04126"), "TD4": None}
# The paper's F1 on its testing data: Table 3, then Table 4.
_PAPER_F1 = {True: (93.39, 92.89, 87.31, 97.26), False: (91.18, 91.04, 87.03, 96.99)}
# The same of Table 2, by the one record that was trained on. 07162 and 07859 are AF throughout.
_PAPER_ALONE = {
    "00735": 92.85, "03665": 73.47, "04015": 63.12, "04043": 90.52, "04048": 87.53, "04126": 66.25, "04746": 90.85,
    "04908": 91.85, "04936": 86.20, "05091": 89.68, "05121": 86.63, "05261": 76.17, "06426": 90.36, "06453": 91.36,
    "06995": 89.15, "07879": 89.95, "07910": 86.63, "08215": 88.35, "08219": 81.49, "08378": 90.45, "08405": 93.39,
    "08434": 92.02, "08455": 92.21,
}  # fmt: skip
_MEASURES = ("Sensitivity", "Specificity", "PPV", "NPV", "F1", "Accuracy")
_CHOICES = [
    CzabanskiSettings.parse({"kernel": kernel, "fetal_indices": fetal})
    for kernel in ("gaussian", "linear")
    for fetal in (True, False)
]
_GRID = [(window, percent) for window in range(10, 200, 10) for percent in range(5, 100, 5)]


def _record_rows(case: Case) -> Rows:
    record = datasets.annotated(case)
    table = beat_features(record.beats, CzabanskiSettings())
    is_af = spans.contain(record.beats.intervals[record.af], table.spans.mean(axis=1))
    return Rows(table.names, table.values, np.where(is_af, "af", "not_af"), np.full(len(is_af), case.path.stem))


@cache
def _rows() -> Rows:
    return Rows.join(folds.parallel(_record_rows, datasets.records("afdb"), "afdb"))


def _draw(source: str, repeat: int) -> Ints:
    """Draw balanced training beats of a set or a record; from a single record, as many as its rarer class has."""
    rows, records = _rows(), _SOURCES.get(source, (source,))
    pool = np.flatnonzero(np.isin(rows.people, records)) if records else np.arange(len(rows.labels))
    is_af = rows.labels[pool] == "af"
    most = min(is_af.sum(), (~is_af).sum(), TRAINING_BEATS) if records and len(records) == 1 else TRAINING_BEATS
    return pool[balanced_draw(is_af, most, np.random.default_rng(repeat))]


@cache
def _fitted(source: str, repeat: int, settings: CzabanskiSettings) -> Classifier:
    return METHOD.fit(_rows().where(_draw(source, repeat)), settings)


def _called(classifier: Classifier, rows: Rows) -> Mask:
    return classifier.score(rows.only(classifier.features).values) > 0


@cache
def _called_all(source: str, repeat: int, settings: CzabanskiSettings) -> Mask:
    return _called(_fitted(source, repeat, settings), _rows())


def train() -> Model:
    card = Card(
        training_data=f"{TRAINING_BEATS:,} beats, half of them AF, from all 25 records of `afdb` (TD4).",
        settings=CzabanskiSettings().model_dump(),
        limits="It sees 21 intervals at a time, so frequent premature beats and breathing arrhythmia can pass for AF. "
        "Its number is the share of beats that vote AF, and no probability.",
    )
    return Model(METHOD.id, {METHOD.variant((), s): _fitted("TD4", 0, s) for s in _CHOICES}, card)


def _percentages(is_af: Mask, called: Mask) -> Floats:
    counts = metrics.Counts.of("", is_af, called)
    rates = {name: score.value for name, score in metrics.rates([counts]).items()} | {"F1": metrics.f1(counts[1:])}
    return 100 * np.array([rates[name] for name in _MEASURES])


def _mixed_table(title: str, fetal: bool, repeats: int) -> ScoreTable:
    runs = [(source, "gaussian", f"{paper:.2f}") for source, paper in zip(_SOURCES, _PAPER_F1[fetal], strict=True)]
    return _draws_table(title, [*runs, ("TD4", "linear", "")], fetal, repeats)


def _single_record_table(repeats: int) -> ScoreTable:
    runs = [(record, "gaussian", f"{paper:.2f}") for record, paper in _PAPER_ALONE.items()]
    more = f" At most {TRAINING_BEATS:,} beats are drawn; the paper drew more from 06995."
    return _draws_table("Table 2, trained on one record", runs, True, repeats, more)


def _draws_table(title: str, runs: list[tuple[str, str, str]], fetal: bool, repeats: int, more: str = "") -> ScoreTable:
    """Each run is the source of the training beats, the kernel, and the paper's F1."""
    is_af, rows = _rows().labels == "af", []
    for source, kernel, paper in progress.track(runs, title, len(runs)):
        settings, found = CzabanskiSettings.parse({"kernel": kernel, "fetal_indices": fetal}), []
        for repeat in range(repeats):
            called, test = _called_all(source, repeat, settings), np.ones(len(is_af), bool)
            test[_draw(source, repeat)] = False
            found.append([*_percentages(is_af[test], called[test]), _percentages(is_af, called)[4]])
        spread = [f" ± {sd:.2f}" for sd in np.std(found, axis=0, ddof=1)] if repeats > 1 else [""] * len(found[0])
        rows.append(
            [
                f"{source}, {kernel}",
                *(f"{m:.2f}{s}" for m, s in zip(np.mean(found, axis=0), spread, strict=True)),
                paper,
            ]
        )
    note = (
        f"Percent, over {counted(repeats, 'random draw')} (the paper: 50). The test beats were not drawn "
        "for training, but come from the same patients, as in the paper."
    )
    return metrics.table(title, ["Training data", *_MEASURES, "F1, all beats", "Paper F1"], rows, note + more)


def _aggregated(called: Mask, window: int) -> Floats:
    edges = np.flatnonzero(_rows().people[1:] != _rows().people[:-1]) + 1
    return np.concatenate([af_share(record, window) for record in np.split(called, edges)])


@cache
def _held_out(settings: CzabanskiSettings) -> Mask:
    rows = _rows()
    called, records = np.zeros(len(rows.labels), bool), np.unique(rows.people)
    for fold in progress.track(range(_FOLDS), "Held-out records", _FOLDS):
        test = np.isin(rows.people, records[fold::_FOLDS])
        called[test] = _called(METHOD.fit(rows.where(~test), settings), rows.where(test))
    return called


def _headline(called: Mask) -> tuple[Score, Score]:
    is_af, people = _rows().labels == "af", _rows().people
    rates = metrics.rates([metrics.Counts.of(r, is_af[people == r], called[people == r]) for r in np.unique(people)])
    found, left = rates["Sensitivity"], rates["Specificity"]
    return found.called("AF beats found (`afdb`)"), left.called("Other beats left alone (`afdb`)")


def evaluate(model: Model, repeats: int | None) -> Evaluation:
    rows, paper = _rows(), CzabanskiSettings()
    is_af, same, new = rows.labels == "af", _called_all("TD4", 0, paper), _held_out(paper)

    def voted(called: Mask) -> Mask:
        return _aggregated(called, paper.vote_beats) > paper.vote_percent

    shares = {window: _aggregated(same, window) for window in dict(_GRID)}
    window, percent = max(_GRID, key=lambda at: metrics.f1(metrics.Counts.of("", is_af, shares[at[0]] > at[1])[1:]))
    cases = [
        (SAME_PATIENTS, "none", same, "97.38"),
        (SAME_PATIENTS, "vote, 70 beats, 55%", voted(same), "98.66"),
        (SAME_PATIENTS, f"best of the grid: {window} beats, {percent}%", shares[window] > percent, "98.66"),
        (SAME_PATIENTS, "removing only, 70 beats, 55%", same & voted(same), ""),
        (NEW_PATIENTS, "none", new, ""),
        (NEW_PATIENTS, "vote, 70 beats, 55%", voted(new), ""),
    ]
    aggregation = metrics.table(
        "Table 5, and whole records held out",
        ["Tested on", "Aggregation", *_MEASURES, "Paper F1"],
        [[who, how, *(f"{value:.2f}" for value in _percentages(is_af, called)), f1] for who, how, called, f1 in cases],
        f"Percent of all {len(is_af):,} beats, TD4. The grid's best is chosen on the beats that it is scored on, as in "
        f"the paper. Records are held out in {_FOLDS} folds.",
    )
    variants = {METHOD.variant((), settings): _headline(voted(_held_out(settings))) for settings in _CHOICES}
    sensitivity, specificity = variants[METHOD.variant((), paper)]
    return Evaluation(
        protocol="The headline scores hold whole records of `afdb` out, though the paper chose its parameters on them. "
        "Labels by the publishers.",
        sensitivity=sensitivity,
        specificity=specificity,
        variants=variants,
        tables=[
            aggregation,
            metrics.by_variant(variants, "Beats, after the vote, with whole records held out."),
            _single_record_table(repeats or 1),
            _mixed_table("Table 3", True, repeats or 1),
            _mixed_table("Table 4, without the fetal indices", False, repeats or 1),
        ],
    )
