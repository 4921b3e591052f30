"""A model: the classifiers of one method, and the card that says where they came from."""

from collections.abc import Mapping
from dataclasses import dataclass

from pydantic import BaseModel, ConfigDict

from afib.common.version import __version__
from afib.models.classifier import Classifier

# Names of rows in the card of czabanski2020, which a lesson reads.
SAME_PATIENTS = "Beats of the training patients"
NEW_PATIENTS = "Whole records held out"


class _Frozen(BaseModel):
    model_config = ConfigDict(frozen=True)


class Score(_Frozen):
    """A share measured on held-out people: `count` of `total`, with a 95% interval by person.

    `people` is zero where it is not known how many they were.
    """

    label: str
    count: int
    total: int
    low: float
    high: float
    people: int = 0

    @property
    def value(self) -> float:
        return self.count / self.total if self.total else float("nan")

    def with_label(self, label: str) -> "Score":
        return self.model_copy(update={"label": label})

    @property
    def counts_text(self) -> str:
        """The counts behind the share: "22 of 22, from 4 people"."""
        counts = f"{self.count:,} of {self.total:,}"
        if self.people == self.total:
            return f"{counts} people"
        return f"{counts}, from {self.people:,} people" if self.people else counts

    @property
    def full_text(self) -> str:
        return f"{self.value:.1%} ({self.counts_text}; {self.low:.1%} to {self.high:.1%})" if self.total else "no cases"

    def __str__(self) -> str:
        if not self.total:
            return "no cases"
        return f"{self.value:.1%} ({self.count:,} of {self.total:,}; {self.low:.1%} to {self.high:.1%})"


class ScoreTable(_Frozen):
    """A table of results, as text, with the method behind it."""

    title: str
    note: str = ""
    columns: list[str]
    rows: list[list[str]]


class Curve(_Frozen):
    """A ROC curve: sensitivity (`hits`) against one minus specificity."""

    label: str
    false_alarms: list[float]
    hits: list[float]


class Evaluation(_Frozen):
    """How a method was measured, its headline scores, and the full tables.

    Where a model has several classifiers, `variants` holds the sensitivity and the specificity of each. A recording
    that is unreadable counts against both; `false_alarms` counts only those without AF that were called AF.
    """

    protocol: str = ""
    sensitivity: Score | None = None
    specificity: Score | None = None
    false_alarms: Score | None = None
    tables: list[ScoreTable] = []
    roc: list[Curve] = []
    variants: dict[str, tuple[Score, Score]] = {}

    def headline(self, variant: str = "") -> list[Score]:
        """Return the sensitivity and specificity of one classifier; by default, of the default one."""
        return [score for score in self.variants.get(variant, (self.sensitivity, self.specificity)) if score]


class ModelCard(_Frozen):
    """What a user should know before trusting a model."""

    training_data: str
    settings: dict[str, bool | int | float | str]
    limits: str = ""
    evaluation: Evaluation = Evaluation()
    afib_version: str = __version__


@dataclass(frozen=True, eq=False)
class Model:
    """Classifiers for one method, by variant: the choice of features, sensors or algorithm."""

    method: str
    classifiers: Mapping[str, Classifier]
    card: ModelCard
