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
from afib.common import progress
from afib.errors import AfibError
from afib.export.tables import as_text
from afib.lab import folds, study_scores
from afib.lab.cohort import Member
from afib.lab.datasets import Case
from afib.lab.folds import Measured
from afib.methods.base import Method
from afib.models.fit import Rows
from afib.models.model import Card, Model
from afib.settings import Settings

FEWEST_PEOPLE = 3  # of each class
_MOST_ROWS = 400  # of one recording in training, so that a long one does not outvote the rest


@dataclass(frozen=True, eq=False)
class Study:
    """`results` has a row a recording: file, subject, label, fold, verdict (or "failed"), probability and any problem;
    then the packaged model's verdict and probability, with the same settings.
    """

    results: pd.DataFrame
    model: Model
    settings: Settings

    @property
    def judged(self) -> pd.DataFrame:
        return study_scores.judged(self.results)

    def to_csv(self) -> bytes:
        """Return the held-out predictions."""
        safe = {column: self.results[column].map(as_text) for column in ("file", "subject", "problem")}
        return self.results.assign(**safe).to_csv(index=False, float_format="%.6g", lineterminator="\n").encode()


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
    _require_classes([(member.subject, member.label) for member in members], "labels.csv has")
    outcomes = folds.parallel(lambda member: _measure(method, member, settings, reading or {}), members, "Measuring")
    results = pd.DataFrame([(m.file, m.subject, m.label) for m in members], columns=["file", "subject", "label"])
    results = results.assign(
        fold=pd.array([None] * len(members), "Int64"),
        verdict="failed",
        probability=np.nan,
        problem=[outcome.error for outcome in outcomes],
        packaged_verdict=[outcome.packaged[0] for outcome in outcomes],
        packaged_probability=np.array([outcome.packaged[1] for outcome in outcomes], float),
    )
    usable = _usable(outcomes, results)
    problems = results["problem"][results["problem"] != ""]
    hint = f" {len(problems)} recordings could not be used; the first: {problems.iloc[0]}" if len(problems) else ""
    _require_classes([(m.case.person, m.case.label) for m in usable.values()], "The usable recordings have", hint)

    training = Rows.join([_thinned(folds.rows([measured])) for measured in usable.values()])
    groups = _folds(results.loc[list(usable)], fold_count)
    for fold, people in enumerate(progress.track(groups, "Cross-validating", len(groups)), 1):
        results.loc[results["subject"].isin(people), "fold"] = fold
        classifier = method.fit(training.where(~np.isin(training.people, people)), settings)
        for index, measured in usable.items():
            if measured.case.person in people:
                found = folds.judge(method, measured, classifier, settings)
                problem = found.summary if found.verdict == "unreadable" else ""
                results.loc[index, ["verdict", "probability", "problem"]] = [
                    found.verdict,
                    np.nan if found.probability is None else found.probability,
                    problem,
                ]

    simulated = any(outcome.simulated for outcome in outcomes)
    kind = "simulated recordings" if simulated else "recordings"
    card = Card(
        training_data=f"{len(usable)} {kind} of {len(set(training.people))} people, "
        "with the labels that came with them. Every part of a recording counts under its label.",
        settings=settings.model_dump(),
        limits="Simulated recordings are no evidence of clinical accuracy." if simulated else "",
        evaluation=study_scores.evaluation(results, len(groups)),
    )
    classifiers = {method.variant(training.features, settings): method.fit(training, settings)}
    return Study(results, Model(method.id, classifiers, card), settings)


@dataclass(frozen=True, eq=False)
class _Outcome:
    measured: Measured | None = None
    simulated: bool = False
    error: str = ""
    packaged: tuple[str, float | None] = ("failed", None)


def _measure(method: Method[Any], member: Member, settings: Settings, reading: Mapping[str, Any]) -> _Outcome:
    try:
        recording = Job(method.id, reading=reading).read(member.files())
        method.check(recording)
        case = Case(Path(member.file), member.subject, member.label)
        measured = folds.measure(method, case, recording, settings)
    except AfibError as error:
        return _Outcome(error=str(error))
    try:
        packaged = methods.analyze(recording, method.id, settings)
    except AfibError:  # it was not fitted to the features that these settings give
        return _Outcome(measured, recording.simulated)
    return _Outcome(measured, recording.simulated, packaged=(packaged.verdict, packaged.probability))


def _usable(outcomes: list[_Outcome], results: pd.DataFrame) -> dict[int, Measured]:
    """Return the recordings that have the commonest set of features, and note in `results` why others do not."""
    measured = {index: outcome.measured for index, outcome in enumerate(outcomes) if outcome.measured}
    names = {i: table.names for i, m in measured.items() if (table := m.measurement.features) is not None}
    commonest = Counter(names.values()).most_common(1)
    for index, item in measured.items():
        if index not in names:
            results.loc[index, ["verdict", "problem"]] = ["unreadable", item.measurement.problem]
        elif names[index] != commonest[0][0]:
            results.loc[index, "problem"] = (
                "It has other sensors than most. Set sensors to one that all recordings have."
            )
    return {index: measured[index] for index in names if names[index] == commonest[0][0]}


def _require_classes(labelled: list[tuple[str, str]], what: str, hint: str = "") -> None:
    people = Counter(label for _, label in set(labelled))
    if len(people) == 1:
        raise AfibError(f"{what} only one class, {next(iter(people))}. Add recordings of both af and not_af.{hint}")
    if min(people["af"], people["not_af"]) < FEWEST_PEOPLE:
        raise AfibError(
            f"{what} too few people: {people['af']} with AF and {people['not_af']} without. Testing on people who "
            f"were not trained on needs at least {FEWEST_PEOPLE} of each.{hint}"
        )


def _thinned(rows: Rows) -> Rows:
    return rows.where(np.arange(0, len(rows.labels), len(rows.labels) // _MOST_ROWS + 1))


def _folds(results: pd.DataFrame, count: int) -> list[list[str]]:
    """Deal the people out in turn, sorted by their share of AF, so that no fold takes a whole class."""
    shares = (results["label"] == "af").groupby(results["subject"]).mean()
    people = shares.sample(frac=1, random_state=0).sort_values(kind="stable").index.tolist()
    return [people[fold::count] for fold in range(min(count, len(people)))]
