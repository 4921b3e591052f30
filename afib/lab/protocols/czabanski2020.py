"""The paper's Tables 2 to 5 on `afdb`, and the same method with whole records held out."""

from functools import cache

import numpy as np

from afib import methods
from afib.common import progress, spans
from afib.common.arrays import Floats, Ints, Mask
from afib.errors import format_count
from afib.lab import datasets, folds, metrics
from afib.lab.datasets import Case
from afib.methods.czabanski2020 import TRAINING_BEATS, CzabanskiSettings, af_vote_percent, beat_features
from afib.models.classifier import Classifier
from afib.models.fit import TrainingRows, balanced_draw
from afib.models.model import NEW_PATIENTS, SAME_PATIENTS, Evaluation, Model, ModelCard, Score, ScoreTable

METHOD = methods.get("czabanski2020")
_FOLD_COUNT = 5
# The records from which each of the paper's training sets is drawn; None stands for all.
_TRAINING_SETS = {"TD1": ("08405",), "TD2": ("08405", "05091"), "TD3": ("08405", "05091", "04126"), "TD4": None}
# The paper's F1 for each training set: with the fetal indices (Table 3), and without (Table 4).
_PAPER_F1 = {True: (93.39, 92.89, 87.31, 97.26), False: (91.18, 91.04, 87.03, 96.99)}
# The same of Table 2, by the one record that was trained on. 07162 and 07859 are AF throughout.
_PAPER_F1_BY_RECORD = {
    "00735": 92.85, "03665": 73.47, "04015": 63.12, "04043": 90.52, "04048": 87.53, "04126": 66.25, "04746": 90.85,
    "04908": 91.85, "04936": 86.20, "05091": 89.68, "05121": 86.63, "05261": 76.17, "06426": 90.36, "06453": 91.36,
    "06995": 89.15, "07879": 89.95, "07910": 86.63, "08215": 88.35, "08219": 81.49, "08378": 90.45, "08405": 93.39,
    "08434": 92.02, "08455": 92.21,
}  # fmt: skip
_MEASURES = ("Sensitivity", "Specificity", "PPV", "NPV", "F1", "Accuracy")
_PACKAGED_SETTINGS = [
    CzabanskiSettings.parse({"kernel": kernel, "fetal_indices": fetal_indices})
    for kernel in ("gaussian", "linear")
    for fetal_indices in (True, False)
]
# The grid in which the paper looks for the best vote.
_VOTE_WINDOWS_BEATS = range(10, 200, 10)
_VOTE_PERCENTS = range(5, 100, 5)


def _measure_record(case: Case) -> TrainingRows:
    record = datasets.read_annotated_beats(case)
    table = beat_features(record.beats, CzabanskiSettings())
    is_af = spans.contain(record.beats.interval_spans[record.is_af], table.spans.mean(axis=1))
    return TrainingRows(table.names, table.values, np.where(is_af, "af", "not_af"), np.full(len(is_af), case.path.stem))


@cache
def _measure_afdb() -> TrainingRows:
    """Return a row for each beat, record after record."""
    return TrainingRows.join(folds.map_in_parallel(_measure_record, datasets.list_physionet_records("afdb"), "afdb"))


def _draw_training_beats(source: str, repeat: int) -> Ints:
    """Draw balanced beats of a training set or a record; from a single record, as many as its rarer class has."""
    rows, records = _measure_afdb(), _TRAINING_SETS.get(source, (source,))
    pool = np.flatnonzero(np.isin(rows.people, records)) if records else np.arange(len(rows.labels))
    is_af = rows.labels[pool] == "af"
    max_beats = TRAINING_BEATS
    if records and len(records) == 1:
        max_beats = min(is_af.sum(), (~is_af).sum(), TRAINING_BEATS)
    return pool[balanced_draw(is_af, max_beats, np.random.default_rng(repeat))]


@cache
def _fit_to_draw(source: str, repeat: int, settings: CzabanskiSettings) -> Classifier:
    return METHOD.fit(_measure_afdb().select_rows(_draw_training_beats(source, repeat)), settings)


def _predict_af(classifier: Classifier, rows: TrainingRows) -> Mask:
    return classifier.score(rows.select_features(classifier.features).values) > 0


@cache
def _predict_with_same_patients(source: str, repeat: int, settings: CzabanskiSettings) -> Mask:
    """Classify all beats, those of the training patients included, as the paper does."""
    return _predict_af(_fit_to_draw(source, repeat, settings), _measure_afdb())


@cache
def _predict_with_records_held_out(settings: CzabanskiSettings) -> Mask:
    rows = _measure_afdb()
    records = np.unique(rows.people)
    predicted_af = np.zeros(len(rows.labels), bool)
    for fold in progress.track(range(_FOLD_COUNT), "Held-out records", _FOLD_COUNT):
        is_test = np.isin(rows.people, records[fold::_FOLD_COUNT])
        predicted_af[is_test] = _predict_af(METHOD.fit(rows.select_rows(~is_test), settings), rows.select_rows(is_test))
    return predicted_af


def train() -> Model:
    card = ModelCard(
        training_data=f"{TRAINING_BEATS:,} beats, half of them AF, from all 25 records of `afdb` (TD4).",
        settings=CzabanskiSettings().model_dump(),
        limits="It sees 21 intervals at a time, so frequent premature beats and breathing arrhythmia can pass for AF. "
        "Its number is the share of beats that vote AF, and no probability.",
    )
    classifiers = {
        METHOD.variant_name((), settings): _fit_to_draw("TD4", 0, settings) for settings in _PACKAGED_SETTINGS
    }
    return Model(METHOD.id, classifiers, card)


def _compute_percentages(is_af: Mask, predicted_af: Mask) -> list[float]:
    """Return the `_MEASURES`."""
    counts = metrics.count_confusion(is_af, predicted_af)
    fractions = {name: score.value for name, score in metrics.compute_rates([("", counts)]).items()}
    fractions["F1"] = metrics.compute_f1(counts)
    return [100 * fractions[name] for name in _MEASURES]


def _make_training_set_table(title: str, repeats: int, *, fetal_indices: bool) -> ScoreTable:
    paper_f1s = zip(_TRAINING_SETS, _PAPER_F1[fetal_indices], strict=True)
    runs = [(source, "gaussian", f"{paper_f1:.2f}") for source, paper_f1 in paper_f1s]
    return _make_draws_table(title, [*runs, ("TD4", "linear", "")], repeats, fetal_indices=fetal_indices)


def _make_single_record_table(repeats: int) -> ScoreTable:
    runs = [(record, "gaussian", f"{paper_f1:.2f}") for record, paper_f1 in _PAPER_F1_BY_RECORD.items()]
    note = f" At most {TRAINING_BEATS:,} beats are drawn; the paper drew more from 06995."
    return _make_draws_table("Table 2, trained on one record", runs, repeats, fetal_indices=True, extra_note=note)


def _score_draw(source: str, repeat: int, settings: CzabanskiSettings) -> list[float]:
    """Return the `_MEASURES` on the beats that were not drawn for training, and then the F1 on all beats."""
    is_af = _measure_afdb().labels == "af"
    predicted_af = _predict_with_same_patients(source, repeat, settings)
    is_test = np.ones(len(is_af), bool)
    is_test[_draw_training_beats(source, repeat)] = False
    f1_of_all = metrics.compute_f1(metrics.count_confusion(is_af, predicted_af))
    return [*_compute_percentages(is_af[is_test], predicted_af[is_test]), 100 * f1_of_all]


def _make_draws_table(
    title: str, runs: list[tuple[str, str, str]], repeats: int, *, fetal_indices: bool, extra_note: str = ""
) -> ScoreTable:
    """Each run is the source of the training beats, the kernel, and the paper's F1."""
    rows = []
    for source, kernel, paper_f1 in progress.track(runs, title, len(runs)):
        settings = CzabanskiSettings.parse({"kernel": kernel, "fetal_indices": fetal_indices})
        percentages = [_score_draw(source, repeat, settings) for repeat in range(repeats)]
        cells = [f"{mean:.2f}" for mean in np.mean(percentages, axis=0)]
        if repeats > 1:
            cells = [f"{cell} ± {sd:.2f}" for cell, sd in zip(cells, np.std(percentages, axis=0, ddof=1), strict=True)]
        rows.append([f"{source}, {kernel}", *cells, paper_f1])
    note = (
        f"Percent, over {format_count(repeats, 'random draw')} (the paper: 50). The test beats were not drawn "
        "for training, but come from the same patients, as in the paper."
    )
    return metrics.make_table(
        title, ["Training data", *_MEASURES, "F1, all beats", "Paper F1"], rows, note + extra_note
    )


def _compute_af_percent(predicted_af: Mask, window_beats: int) -> Floats:
    """Return the percentage of AF in a window around each beat. No window crosses from one record into the next."""
    people = _measure_afdb().people
    record_starts = np.flatnonzero(people[1:] != people[:-1]) + 1
    return np.concatenate([af_vote_percent(record, window_beats) for record in np.split(predicted_af, record_starts)])


def _apply_paper_vote(predicted_af: Mask) -> Mask:
    settings = CzabanskiSettings()
    return _compute_af_percent(predicted_af, settings.vote_beats) > settings.vote_percent


def _find_best_vote(is_af: Mask, predicted_af: Mask) -> tuple[int, int]:
    """Return the window and the percentage of the vote that has the highest F1."""
    f1_by_vote = {}
    for window_beats in _VOTE_WINDOWS_BEATS:
        af_percent = _compute_af_percent(predicted_af, window_beats)
        for percent in _VOTE_PERCENTS:
            f1_by_vote[window_beats, percent] = metrics.compute_f1(metrics.count_confusion(is_af, af_percent > percent))
    return max(f1_by_vote, key=lambda vote: f1_by_vote[vote])


def _make_aggregation_table() -> ScoreTable:
    is_af = _measure_afdb().labels == "af"
    same_patients = _predict_with_same_patients("TD4", 0, CzabanskiSettings())
    new_patients = _predict_with_records_held_out(CzabanskiSettings())
    window_beats, percent = _find_best_vote(is_af, same_patients)
    best_vote = _compute_af_percent(same_patients, window_beats) > percent
    experiments = [
        (SAME_PATIENTS, "none", same_patients, "97.38"),
        (SAME_PATIENTS, "vote, 70 beats, 55%", _apply_paper_vote(same_patients), "98.66"),
        (SAME_PATIENTS, f"best of the grid: {window_beats} beats, {percent}%", best_vote, "98.66"),
        (SAME_PATIENTS, "removing only, 70 beats, 55%", same_patients & _apply_paper_vote(same_patients), ""),
        (NEW_PATIENTS, "none", new_patients, ""),
        (NEW_PATIENTS, "vote, 70 beats, 55%", _apply_paper_vote(new_patients), ""),
    ]
    rows = [
        [tested_on, aggregation, *(f"{value:.2f}" for value in _compute_percentages(is_af, predicted_af)), paper_f1]
        for tested_on, aggregation, predicted_af, paper_f1 in experiments
    ]
    return metrics.make_table(
        "Table 5, and whole records held out",
        ["Tested on", "Aggregation", *_MEASURES, "Paper F1"],
        rows,
        f"Percent of all {len(is_af):,} beats, TD4. The grid's best is chosen on the beats that it is scored on, as in "
        f"the paper. Records are held out in {_FOLD_COUNT} folds.",
    )


def _compute_headline_scores(settings: CzabanskiSettings) -> tuple[Score, Score]:
    rows = _measure_afdb()
    is_af, predicted_af = rows.labels == "af", _apply_paper_vote(_predict_with_records_held_out(settings))
    people_and_counts = []
    for record in np.unique(rows.people):
        in_record = rows.people == record
        people_and_counts.append((record, metrics.count_confusion(is_af[in_record], predicted_af[in_record])))
    rates = metrics.compute_rates(people_and_counts)
    sensitivity, specificity = rates["Sensitivity"], rates["Specificity"]
    return sensitivity.with_label("AF beats found (`afdb`)"), specificity.with_label("Other beats left alone (`afdb`)")


def evaluate(model: Model, repeats: int) -> Evaluation:
    variants = {
        METHOD.variant_name((), settings): _compute_headline_scores(settings) for settings in _PACKAGED_SETTINGS
    }
    sensitivity, specificity = variants[METHOD.variant_name((), CzabanskiSettings())]
    return Evaluation(
        protocol="The headline scores hold whole records of `afdb` out, though the paper chose its parameters on them. "
        "Labels by the publishers.",
        sensitivity=sensitivity,
        specificity=specificity,
        variants=variants,
        tables=[
            _make_aggregation_table(),
            metrics.make_variant_table(variants, "Beats, after the vote, with whole records held out."),
            _make_single_record_table(repeats),
            _make_training_set_table("Table 3", repeats, fetal_indices=True),
            _make_training_set_table("Table 4, without the fetal indices", repeats, fetal_indices=False),
        ],
    )
