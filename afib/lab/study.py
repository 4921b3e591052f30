"""Cross-validate a method on a cohort, grouped by person, and fit a model to all of it."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from afib import methods
from afib.batch.job import Job
from afib.common import privacy, progress
from afib.errors import AfibError
from afib.export.tables import escape_formula
from afib.lab import folds, study_scores
from afib.lab.cohort import Member
from afib.lab.datasets import Case
from afib.lab.folds import MeasuredCase
from afib.methods.base import Method
from afib.models.fit import TrainingRows
from afib.models.model import Model, ModelCard
from afib.settings import Settings

MIN_PEOPLE_PER_CLASS = 3
# So that a long recording does not outvote the others in training.
_MAX_ROWS_PER_RECORDING = 400


@dataclass(frozen=True, eq=False)
class Study:
    """`results` has a row a recording: file, subject, label, fold, verdict (or "failed"), probability and any problem;
    then the packaged model's verdict and probability, with the same settings.
    """

    results: pd.DataFrame
    model: Model
    settings: Settings

    @property
    def judged_results(self) -> pd.DataFrame:
        return study_scores.select_judged(self.results)

    def to_csv(self) -> bytes:
        """Return the held-out predictions."""
        escaped = {column: self.results[column].map(escape_formula) for column in ("file", "subject", "problem")}
        return self.results.assign(**escaped).to_csv(index=False, float_format="%.6g", lineterminator="\n").encode()


def run(
    members: list[Member],
    method_id: str,
    values: Mapping[str, Any] | None = None,
    fold_count: int = 5,
    reading: Mapping[str, Any] | None = None,
) -> Study:
    """Measure every recording once, judge each by a classifier fitted without its person, then fit to all."""
    method = methods.get(method_id)
    settings = method.settings_type.parse(values)
    _require_both_classes([(member.subject, member.label) for member in members], "labels.csv has")
    outcomes = folds.map_in_parallel(
        lambda member: _measure_member(method, member, settings, reading or {}), members, "Measuring"
    )
    results = _start_results(members, outcomes)
    usable = _select_usable(outcomes, results)
    problems = results["problem"][results["problem"] != ""]
    hint = f" {len(problems)} recordings could not be used; the first: {problems.iloc[0]}" if len(problems) else ""
    people_and_labels = [(measured.case.person, measured.case.label) for measured in usable.values()]
    _require_both_classes(people_and_labels, "The usable recordings have", hint)

    training = TrainingRows.join([_thin_rows(folds.stack_rows([measured])) for measured in usable.values()])
    people_by_fold = _assign_folds(results.loc[list(usable)], fold_count)
    for fold, test_people in enumerate(progress.track(people_by_fold, "Cross-validating", len(people_by_fold)), 1):
        results.loc[results["subject"].isin(test_people), "fold"] = fold
        classifier = method.fit(folds.drop_people(training, test_people), settings)
        for index, measured in usable.items():
            if measured.case.person in test_people:
                judgement = folds.judge_case(method, measured, classifier, settings)
                probability = np.nan if judgement.probability is None else judgement.probability
                problem = judgement.summary if judgement.verdict == "unreadable" else ""
                results.loc[index, ["verdict", "probability", "problem"]] = [judgement.verdict, probability, problem]

    simulated = any(outcome.simulated for outcome in outcomes)
    kind = "simulated recordings" if simulated else "recordings"
    card = ModelCard(
        training_data=f"{len(usable)} {kind} of {len(set(training.people))} people, "
        "with the labels that came with them. Every part of a recording counts under its label.",
        settings=settings.model_dump(),
        limits="Simulated recordings are no evidence of clinical accuracy." if simulated else "",
        evaluation=study_scores.make_evaluation(results, len(people_by_fold)),
    )
    classifiers = {method.variant_name(training.features, settings): method.fit(training, settings)}
    return Study(results, Model(method.id, classifiers, card), settings)


@dataclass(frozen=True, eq=False)
class _MemberOutcome:
    """What was measured in a recording, or why it could not be read; and what the packaged model makes of it."""

    measured: MeasuredCase | None = None
    simulated: bool = False
    error: str = ""
    packaged_verdict: str = "failed"
    packaged_probability: float | None = None


def _measure_member(
    method: Method[Any], member: Member, settings: Settings, read_options: Mapping[str, Any]
) -> _MemberOutcome:
    try:
        recording = Job(method.id, read_options=read_options).read(member.load_files())
        method.check_signal(recording)
        case = Case(Path(member.file), member.subject, member.label)
        measured = folds.measure_case(method, case, recording, settings)
    except AfibError as error:
        return _MemberOutcome(error=privacy.describe_error(error, [member.file, Path(member.file).name]))
    try:
        analysis = methods.analyze(recording, method.id, settings)
    except AfibError:  # the packaged model was not fitted to the features that these settings give
        return _MemberOutcome(measured, recording.simulated)
    return _MemberOutcome(
        measured, recording.simulated, packaged_verdict=analysis.verdict, packaged_probability=analysis.probability
    )


def _start_results(members: list[Member], outcomes: list[_MemberOutcome]) -> pd.DataFrame:
    """Return `Study.results` as it is before cross-validation: every recording counts as failed."""
    return pd.DataFrame(
        {
            "file": [member.file for member in members],
            "subject": [member.subject for member in members],
            "label": [member.label for member in members],
            "fold": pd.array([None] * len(members), "Int64"),
            "verdict": "failed",
            "probability": np.nan,
            "problem": [outcome.error for outcome in outcomes],
            "packaged_verdict": [outcome.packaged_verdict for outcome in outcomes],
            "packaged_probability": np.array([outcome.packaged_probability for outcome in outcomes], float),
        }
    )


def _select_usable(outcomes: list[_MemberOutcome], results: pd.DataFrame) -> dict[int, MeasuredCase]:
    """Return the recordings that have the commonest set of features, and note in `results` why others do not."""
    by_feature_names: dict[tuple[str, ...], dict[int, MeasuredCase]] = {}
    for index, outcome in enumerate(outcomes):
        if outcome.measured is None:
            continue
        measurement = outcome.measured.measurement
        if measurement.features is None:
            results.loc[index, ["verdict", "problem"]] = ["unreadable", measurement.problem]
        else:
            by_feature_names.setdefault(measurement.features.names, {})[index] = outcome.measured
    usable = max(by_feature_names.values(), key=len, default={})
    unusable = [index for group in by_feature_names.values() if group is not usable for index in group]
    results.loc[unusable, "problem"] = "It has other sensors than most. Set sensors to one that all recordings have."
    return usable


def _require_both_classes(people_and_labels: list[tuple[str, str]], message_start: str, hint: str = "") -> None:
    people_by_label = Counter(label for _, label in set(people_and_labels))
    if len(people_by_label) == 1:
        (label,) = people_by_label
        raise AfibError(f"{message_start} only one class, {label}. Add recordings of both af and not_af.{hint}")
    with_af, without_af = people_by_label["af"], people_by_label["not_af"]
    if min(with_af, without_af) < MIN_PEOPLE_PER_CLASS:
        raise AfibError(
            f"{message_start} too few people: {with_af} with AF and {without_af} without. Testing on people who "
            f"were not trained on needs at least {MIN_PEOPLE_PER_CLASS} of each.{hint}"
        )


def _thin_rows(rows: TrainingRows) -> TrainingRows:
    stride = len(rows.labels) // _MAX_ROWS_PER_RECORDING + 1
    return rows.select_rows(np.arange(0, len(rows.labels), stride))


def _assign_folds(results: pd.DataFrame, fold_count: int) -> list[list[str]]:
    """Give the people to the folds in turn, sorted by their fraction of AF, so that no fold takes a whole class."""
    af_fractions = (results["label"] == "af").groupby(results["subject"]).mean()
    people = af_fractions.sample(frac=1, random_state=0).sort_values(kind="stable").index.tolist()
    return [people[fold::fold_count] for fold in range(min(fold_count, len(people)))]
