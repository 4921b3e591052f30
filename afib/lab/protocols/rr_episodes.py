"""Train on `ltafdb`, `nsrdb` and `nsr2db`; test, beat by beat, on `afdb` and `mitdb`."""

from functools import cache, partial
from itertools import pairwise

import numpy as np

from afib import methods
from afib.common import spans
from afib.common.arrays import Ints
from afib.features.rhythm import FEATURES, rhythm_features
from afib.lab import augment, datasets, development, folds, metrics
from afib.lab.datasets import Annotated, Case
from afib.methods.rr_episodes import EpisodeSettings
from afib.models.fit import Rows
from afib.models.model import Card, Evaluation, Model, ScoreTable
from afib.recording import Recording
from afib.steps.episodes import EPISODE_S

METHOD = methods.get("rr-episodes")
_FOLDS = 3
_SAMPLE_PARTS, _SAMPLE_INTERVALS = 5, 4000
_PIECES_A_RECORD = {"ltafdb": 650, "nsrdb": 500, "nsr2db": 250}
_FAST_S = 0.55
_BANDS = (0, 0.05, 0.5, 0.95, 0.99, 1)
_PIECE_INTERVALS = (24, 36, 50, 70, 100, 200, 260, 260, 260, 260)


def _starts(record: Annotated, random: np.random.Generator) -> Ints:
    """Draw where pieces start, favouring the hard: fast or irregular non-AF, and changes of rhythm."""
    blocks = len(record.af) // 100
    af = record.af[: blocks * 100].reshape(blocks, -1).mean(axis=1)
    rr_s = np.diff(record.beats.times_s)[: blocks * 100].reshape(blocks, -1)
    changes = np.abs(np.diff(np.log(rr_s)))
    weight = 1 + 4 * (af < 0.5) * np.minimum((changes > 0.08).mean(axis=1) / 0.5, 1) + 2 * ((af > 0) & (af < 1))
    weight += 6 * (af == 0) * (np.median(rr_s, axis=1) < _FAST_S)
    count = _PIECES_A_RECORD[record.case.path.parent.name]
    return 100 * random.choice(blocks, count, p=weight / weight.sum()) + random.integers(100, size=count)


def training_rows(record: Annotated) -> Rows:
    """Cut a record into pieces of many lengths, vary some, and describe a few places in each."""
    random = np.random.default_rng(list(record.case.person.encode()))
    values, labels = [], []
    for start in _starts(record, random):
        length = random.choice(_PIECE_INTERVALS)
        part = record.part(max(start - length // 2, 0), length)
        if length >= 200 and random.random() < 0.25:
            part = augment.splice(part, record, random)
        if not part.labelled.all() or np.diff(part.beats.times_s).max() > 10:
            continue
        if record.case.person.startswith("nsrdb") and random.random() < 0.75:
            part = (augment.deepen_breathing if random.random() < 0.35 else augment.add_breathing)(part, random)
        elif record.case.person.startswith("nsr2db") and random.random() < 0.4:
            part = (augment.exercise if random.random() < 0.6 else augment.add_block)(part, random)
        if not part.af.any() and random.random() < 0.15:
            part = augment.add_premature(part, random)
        elif part.af.all() and random.random() < 0.2:
            part = augment.add_premature_in_af(part, random)
        if random.random() < 0.5:
            part = augment.rescale(part, random)
        if random.random() < 0.4:
            part = augment.misdetect(part, random)
        if random.random() < 0.2:
            part = augment.lose_stretches(part, random)
        table = rhythm_features(part.beats, stride=5)
        values.append(table.values)
        labels.append(spans.contain(part.beats.intervals[part.af], table.spans.mean(axis=1)))
    is_af = np.concatenate(labels)
    names = tuple(feature.name for feature in FEATURES)
    return Rows(names, np.vstack(values), np.where(is_af, "af", "not_af"), np.full(len(is_af), record.case.person))


def _prepare(case: Case) -> tuple[Rows, list[Annotated]]:
    """Return a record's training rows, and evenly spaced parts of it, unaltered, for cross-validation."""
    record = datasets.annotated(case)
    starts = np.linspace(2000, len(record.af) - 7000, _SAMPLE_PARTS).astype(int)
    return training_rows(record), [record.part(start, _SAMPLE_INTERVALS) for start in starts]


@cache
def _prepared() -> list[tuple[Rows, list[Annotated]]]:
    cases = [case for name in ("ltafdb", "nsrdb", "nsr2db") for case in datasets.records(name)]
    return folds.parallel(_prepare, cases, "training records")


def _model(rows: Rows) -> Model:
    card = Card(
        training_data=f"{len(rows.values):,} windows of intervals from {len(set(rows.people))} day-long records "
        "(`ltafdb`, `nsrdb`, `nsr2db`), labelled by their publishers. Some were rescaled, or given simulated exercise, "
        "breathing arrhythmia, premature beats, second-degree block, detector errors or lost beats.",
        settings=EpisodeSettings().model_dump(),
        limits="It sees timing only: atrial flutter with a steady pulse and paced AF are missed, and chaotic "
        "premature beats can pass for AF. It was not measured on intervals from optical pulse sensors.",
    )
    return Model(METHOD.id, {"default": METHOD.fit(rows, EpisodeSettings())}, card)


def train() -> Model:
    return _model(Rows.join([rows for rows, _ in _prepared()]))


def score(records: list[Annotated], model: Model) -> list[metrics.Counts]:
    """Count each record's beats by label and by whether they lie in an episode. Unreadable beats count as not AF."""
    counts = []
    for record in records:
        episodes = methods.analyze(Recording("", "rr", beats=record.beats), model=model).judgement.episodes
        called = spans.contain(episodes, record.beats.intervals.mean(axis=1))
        counts.append(metrics.Counts.of(record.case.person, record.af[record.labelled], called[record.labelled]))
    return counts


def load(name: str) -> list[Annotated]:
    return folds.parallel(datasets.annotated, datasets.records(name), name)


def _false_episodes(case: Case, model: Model) -> tuple[int, float]:
    """Return a healthy record's episodes of AF, and its length in days."""
    analysis = methods.analyze(case.read("rr"), model=model)
    count = int((np.diff(analysis.judgement.episodes) >= EPISODE_S).sum())
    return max(count, analysis.verdict == "af"), analysis.recording.duration_s / 86400


def _healthy_days(found: dict[str, tuple[int, float]]) -> ScoreTable:
    names, rows = sorted(found), []
    for title, chosen in (("All", names), ("Not looked at during design", development.select_held_out_half(names))):
        episodes, days = np.array([found[name] for name in chosen]).T
        rows.append([title, metrics.share("", episodes > 0, chosen), f"{episodes.sum() / days.sum():.2f}"])
    note = "Each whole day is judged by the cross-validation model that was fitted without it."
    return metrics.table("Healthy days: `nsr2db`", ["Records", "Called AF", "False episodes a day"], rows, note)


def _by_score(sets: dict[str, list[Annotated]], model: Model) -> ScoreTable:
    """Tell how much of the time at each score is AF. That depends on the patients, so the score is no probability."""
    columns = []
    for records in sets.values():
        af_s, all_s = np.zeros((2, len(_BANDS) - 1))
        for record in records:
            judgement = methods.analyze(Recording("", "rr", beats=record.beats), model=model).judgement
            in_af_s = spans.covered(record.beats.intervals[record.af], judgement.judged)
            af_s += np.histogram(judgement.timeline, _BANDS, weights=in_af_s)[0]
            all_s += np.histogram(judgement.timeline, _BANDS, weights=np.diff(judgement.judged)[:, 0])[0]
        columns.append([f"{share:.0%}" for share in af_s / all_s])
    rows = [[f"{low:g} to {high:g}", *shares] for (low, high), *shares in zip(pairwise(_BANDS), *columns, strict=True)]
    note = "The share of the time that is annotated as AF. It differs between data sets: the score is no probability."
    return metrics.table("What the score means", ["AF score", *sets], rows, note)


def evaluate(model: Model, repeats: int | None) -> Evaluation:
    prepared, validated = _prepared(), []
    healthy: dict[str, tuple[int, float]] = {}
    for fold in range(_FOLDS):
        fitted = _model(Rows.join([rows for index, (rows, _) in enumerate(prepared) if index % _FOLDS != fold]))
        held_out = [parts for _, parts in prepared[fold::_FOLDS]]
        days = [parts[0].case for parts in held_out if parts[0].case.person.startswith("nsr2db")]
        validated += score([part for parts in held_out for part in parts if part.case not in days], fitted)
        counted = folds.parallel(partial(_false_episodes, model=fitted), days, "nsr2db")
        healthy |= {case.person: result for case, result in zip(days, counted, strict=True)}
    sets = {f"`{name}`": load(name) for name in ("afdb", "mitdb")}
    found = {name: metrics.rates(score(records, model)) for name, records in sets.items()}
    found["Cross-validation"] = metrics.rates(validated)
    names = ["Sensitivity", "Specificity", "PPV"]
    note = (
        f"Cross-validation is {_FOLDS}-fold by record, on {_SAMPLE_PARTS * _SAMPLE_INTERVALS:,} beats of each "
        "record of `ltafdb` and `nsrdb`; the design was chosen by it. Zhou 2015, trained on `ltafdb` too, reports "
        "97.37% and 98.44% on `afdb`, and a PPV of 47.7% on `mitdb`."
    )
    rows = [[data, *(rates[name] for name in names)] for data, rates in found.items()]
    return Evaluation(
        protocol="Tested on `afdb` and `mitdb`, labelled by their publishers. Nothing was fitted or selected on them, "
        "but training on AF with premature beats, and on short episodes, answers misses that were seen there, so these "
        "figures may be a little optimistic.",
        sensitivity=found["`afdb`"]["Sensitivity"].called("AF beats found (`afdb`)"),
        specificity=found["`afdb`"]["Specificity"].called("Other beats left alone (`afdb`)"),
        tables=[
            metrics.table("Beat by beat", ["Data", *names], rows, note),
            _healthy_days(healthy),
            _by_score(sets, model),
        ],
    )
