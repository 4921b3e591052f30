"""Train on `ltafdb`, `nsrdb` and `nsr2db`; test, beat by beat, on `afdb` and `mitdb`."""

from functools import cache, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from afib import methods
from afib.common import spans
from afib.common.arrays import Ints, safe_divide
from afib.features.rhythm import FEATURES, compute_rhythm_features
from afib.lab import augment, datasets, development, folds, metrics
from afib.lab.datasets import AnnotatedBeats, Case
from afib.methods.rr_episodes import EpisodeSettings
from afib.models.fit import TrainingRows
from afib.models.model import Evaluation, Model, ModelCard, ScoreTable
from afib.recording import Recording
from afib.results.judgement import MIN_EPISODE_S, Judgement

METHOD = methods.get("rr-episodes")
_FOLD_COUNT = 3
# Cross-validation scores a few evenly spaced parts of each record. The first and the last start this many intervals
# from the record's two ends.
_VALIDATION_PARTS = 5
_VALIDATION_PART_INTERVALS = 4000
_VALIDATION_START_MARGIN_INTERVALS = 2000
_VALIDATION_END_MARGIN_INTERVALS = 7000
_PIECES_PER_RECORD = {"ltafdb": 650, "nsrdb": 500, "nsr2db": 250}
# The lengths from which each training piece draws its own.
_PIECE_INTERVALS = (24, 36, 50, 70, 100, 200, 260, 260, 260, 260)
# A piece with a longer interval has a gap in its annotations.
_MAX_RR_S = 10
# The blocks by which a record's stretches are weighted for the draw.
_BLOCK_INTERVALS = 100
# A block is fast if its median interval is shorter than this.
_MAX_FAST_RR_S = 0.55
# An interval jumps if the logarithm of its ratio to the one before is beyond this: about 8%.
_MIN_JUMP_LOG_RATIO = 0.08
_SCORE_BAND_EDGES = (0, 0.05, 0.5, 0.95, 0.99, 1)


def _draw_piece_centres(record: AnnotatedBeats, random: np.random.Generator) -> Ints:
    """Draw the places of training pieces, favouring hard ones: fast or irregular non-AF, and changes of rhythm."""
    block_count = len(record.is_af) // _BLOCK_INTERVALS
    interval_count = block_count * _BLOCK_INTERVALS
    af_fraction = record.is_af[:interval_count].reshape(block_count, -1).mean(axis=1)
    rr_s = np.diff(record.beats.times_s)[:interval_count].reshape(block_count, -1)
    jump_fraction = (np.abs(np.diff(np.log(rr_s))) > _MIN_JUMP_LOG_RATIO).mean(axis=1)
    weights = np.ones(block_count)
    weights += np.where(af_fraction < 0.5, 4 * np.minimum(jump_fraction / 0.5, 1), 0)
    weights[(af_fraction > 0) & (af_fraction < 1)] += 2
    weights[(af_fraction == 0) & (np.median(rr_s, axis=1) < _MAX_FAST_RR_S)] += 6
    piece_count = _PIECES_PER_RECORD[record.case.path.parent.name]
    blocks = random.choice(block_count, piece_count, p=weights / weights.sum())
    return _BLOCK_INTERVALS * blocks + random.integers(_BLOCK_INTERVALS, size=piece_count)


def _augment_piece(piece: AnnotatedBeats, random: np.random.Generator) -> AnnotatedBeats:
    if piece.case.person.startswith("nsrdb") and random.random() < 0.75:
        vary = augment.deepen_breathing if random.random() < 0.35 else augment.add_breathing
        piece = vary(piece, random)
    elif piece.case.person.startswith("nsr2db") and random.random() < 0.4:
        vary = augment.add_exercise if random.random() < 0.6 else augment.add_block
        piece = vary(piece, random)
    if not piece.is_af.any() and random.random() < 0.15:
        piece = augment.add_premature(piece, random)
    elif piece.is_af.all() and random.random() < 0.2:
        piece = augment.add_premature_in_af(piece, random)
    if random.random() < 0.5:
        piece = augment.rescale(piece, random)
    if random.random() < 0.4:
        piece = augment.add_detector_errors(piece, random)
    if random.random() < 0.2:
        piece = augment.distrust_stretches(piece, random)
    return piece


def _make_training_rows(record: AnnotatedBeats) -> TrainingRows:
    """Cut a record into pieces of many lengths, vary some, and compute the features of a few places in each."""
    random = datasets.make_seeded_generator(record.case.person)
    values, labels = [], []
    for centre in _draw_piece_centres(record, random):
        length = random.choice(_PIECE_INTERVALS)
        piece = record.slice_intervals(max(centre - length // 2, 0), length)
        if length >= 200 and random.random() < 0.25:
            piece = augment.splice_other_rhythm(piece, record, random)
        if not piece.is_labelled.all() or np.diff(piece.beats.times_s).max() > _MAX_RR_S:
            continue
        piece = _augment_piece(piece, random)
        table = compute_rhythm_features(piece.beats, stride=5)
        values.append(table.values)
        labels.append(spans.contain(piece.beats.interval_spans[piece.is_af], table.spans.mean(axis=1)))
    is_af = np.concatenate(labels)
    names = tuple(feature.name for feature in FEATURES)
    return TrainingRows(
        names, np.vstack(values), np.where(is_af, "af", "not_af"), np.full(len(is_af), record.case.person)
    )


class _TrainingRecord(NamedTuple):
    """A record's augmented training rows, and unaltered parts of it for cross-validation."""

    case: Case
    rows: TrainingRows
    validation_parts: list[AnnotatedBeats]


def _prepare_record(case: Case) -> _TrainingRecord:
    record = datasets.read_annotated_beats(case)
    last_start = len(record.is_af) - _VALIDATION_END_MARGIN_INTERVALS
    starts = np.linspace(_VALIDATION_START_MARGIN_INTERVALS, last_start, _VALIDATION_PARTS).astype(int)
    parts = [record.slice_intervals(start, _VALIDATION_PART_INTERVALS) for start in starts]
    return _TrainingRecord(case, _make_training_rows(record), parts)


@cache
def _prepare_training_records() -> list[_TrainingRecord]:
    cases = [case for data_set in _PIECES_PER_RECORD for case in datasets.list_physionet_records(data_set)]
    return folds.map_in_parallel(_prepare_record, cases, "training records")


def _fit_model(records: list[_TrainingRecord]) -> Model:
    rows = TrainingRows.join([record.rows for record in records])
    card = ModelCard(
        training_data=f"{len(rows.values):,} windows of intervals from {len(set(rows.people))} day-long records "
        "(`ltafdb`, `nsrdb`, `nsr2db`), labelled by their publishers. Some were rescaled, or given simulated exercise, "
        "breathing arrhythmia, premature beats, second-degree block, detector errors or lost beats.",
        settings=EpisodeSettings().model_dump(),
        limits="It sees timing only: atrial flutter with a steady pulse and paced AF are missed, and chaotic "
        "premature beats can pass for AF. It was not measured on intervals from optical pulse sensors.",
    )
    return Model(METHOD.id, {"default": METHOD.fit(rows, EpisodeSettings())}, card)


def train() -> Model:
    return _fit_model(_prepare_training_records())


def _judge_record(record: AnnotatedBeats, model: Model) -> Judgement:
    return methods.analyze(Recording(record.case.path.name, "rr", beats=record.beats), model=model).judgement


def _count_beats(record: AnnotatedBeats, model: Model) -> tuple[str, metrics.ConfusionCounts]:
    """Count a record's beats by label and by whether they lie in an episode. Unreadable beats count as not AF."""
    in_episode = spans.contain(_judge_record(record, model).episodes, record.beats.interval_spans.mean(axis=1))
    return record.case.person, metrics.count_confusion(record.is_af[record.is_labelled], in_episode[record.is_labelled])


def _read_records(data_set: str) -> list[AnnotatedBeats]:
    return folds.map_in_parallel(datasets.read_annotated_beats, datasets.list_physionet_records(data_set), data_set)


def _count_false_episodes(case: Case, model: Model) -> tuple[int, float]:
    """Return a healthy record's episodes of AF, and its length in days."""
    analysis = methods.analyze(case.read("rr"), model=model)
    count = int((np.diff(analysis.judgement.episodes) >= MIN_EPISODE_S).sum())
    if analysis.verdict == "af":
        count = max(count, 1)
    return count, analysis.recording.duration_s / 86400


def _cross_validate() -> tuple[list[tuple[str, metrics.ConfusionCounts]], dict[str, tuple[int, float]]]:
    """Return the counts of beats in `ltafdb` and `nsrdb`, and each `nsr2db` person's false episodes and days."""
    records = _prepare_training_records()
    beat_counts = []
    episodes_and_days: dict[str, tuple[int, float]] = {}
    for fold in range(_FOLD_COUNT):
        model = _fit_model([record for index, record in enumerate(records) if index % _FOLD_COUNT != fold])
        whole_days = []
        for record in records[fold::_FOLD_COUNT]:
            if record.case.person.startswith("nsr2db"):
                whole_days.append(record.case)
            else:
                beat_counts += [_count_beats(part, model) for part in record.validation_parts]
        results = folds.map_in_parallel(partial(_count_false_episodes, model=model), whole_days, "nsr2db")
        episodes_and_days |= {case.person: result for case, result in zip(whole_days, results, strict=True)}
    return beat_counts, episodes_and_days


def _make_healthy_days_table(episodes_and_days: dict[str, tuple[int, float]]) -> ScoreTable:
    everyone = sorted(episodes_and_days)
    rows = []
    for title, people in (
        ("All", everyone),
        ("Not looked at during design", development.select_held_out_half(everyone)),
    ):
        episodes, days = np.transpose([episodes_and_days[person] for person in people])
        rows.append([title, metrics.compute_proportion("", episodes > 0, people), f"{episodes.sum() / days.sum():.2f}"])
    note = "Each whole day is judged by the cross-validation model that was fitted without it."
    return metrics.make_table("Healthy days: `nsr2db`", ["Records", "Called AF", "False episodes a day"], rows, note)


def _make_score_band_table(test_sets: dict[str, list[AnnotatedBeats]], model: Model) -> ScoreTable:
    """Tell how much of the time at each score is AF. That depends on the patients, so the score is no probability."""
    rows = [[f"{low:g} to {high:g}"] for low, high in pairwise(_SCORE_BAND_EDGES)]
    for records in test_sets.values():
        af_s, total_s = np.zeros(len(rows)), np.zeros(len(rows))
        for record in records:
            judgement = _judge_record(record, model)
            durations_s = np.diff(judgement.judged_spans)[:, 0]
            in_af_s = spans.overlap_s(record.beats.interval_spans[record.is_af], judgement.judged_spans)
            af_s += np.histogram(judgement.timeline, _SCORE_BAND_EDGES, weights=in_af_s)[0]
            total_s += np.histogram(judgement.timeline, _SCORE_BAND_EDGES, weights=durations_s)[0]
        for row, af_fraction in zip(rows, safe_divide(af_s, total_s, np.nan), strict=True):
            row.append(f"{af_fraction:.0%}")
    note = "The share of the time that is annotated as AF. It differs between data sets: the score is no probability."
    return metrics.make_table("What the score means", ["AF score", *test_sets], rows, note)


def evaluate(model: Model, repeats: int) -> Evaluation:
    validation_counts, episodes_and_days = _cross_validate()
    test_sets = {f"`{data_set}`": _read_records(data_set) for data_set in ("afdb", "mitdb")}
    rates_by_data = {
        name: metrics.compute_rates([_count_beats(record, model) for record in records])
        for name, records in test_sets.items()
    }
    rates_by_data["Cross-validation"] = metrics.compute_rates(validation_counts)
    validated_beats = _VALIDATION_PARTS * _VALIDATION_PART_INTERVALS
    measures = ["Sensitivity", "Specificity", "PPV"]
    note = (
        f"Cross-validation is {_FOLD_COUNT}-fold by record, on {validated_beats:,} beats of each "
        "record of `ltafdb` and `nsrdb`; the design was chosen by it. Zhou 2015, trained on `ltafdb` too, reports "
        "97.37% and 98.44% on `afdb`, and a PPV of 47.7% on `mitdb`."
    )
    rows = [[data, *(rates[measure] for measure in measures)] for data, rates in rates_by_data.items()]
    return Evaluation(
        protocol="Tested on `afdb` and `mitdb`, labelled by their publishers. Nothing was fitted or selected on them, "
        "but training on AF with premature beats, and on short episodes, answers misses that were seen there, so these "
        "figures may be a little optimistic.",
        sensitivity=rates_by_data["`afdb`"]["Sensitivity"].with_label("AF beats found (`afdb`)"),
        specificity=rates_by_data["`afdb`"]["Specificity"].with_label("Other beats left alone (`afdb`)"),
        tables=[
            metrics.make_table("Beat by beat", ["Data", *measures], rows, note),
            _make_healthy_days_table(episodes_and_days),
            _make_score_band_table(test_sets, model),
        ],
    )
