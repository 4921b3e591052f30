"""The results of one recording at several values of a setting, and where the verdict changes between them."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any, Literal

from afib.settings import SettingSpec
from afib.wording.scale import SCORE, Scale
from afib.wording.statement import Verdict

# "failed": the model or the recording cannot be used with the value, so there is no verdict at all.
Outcome = Verdict | Literal["failed"]
_OUTCOME_WORDS: dict[Outcome, str] = {
    "af": "AF",
    "not_af": "not AF",
    "unreadable": "unreadable",
    "failed": "no result",
}
# With more changes than this, a list of them is harder to read than the picture.
_MAX_LISTED_CHANGES = 4


@dataclass(frozen=True)
class SweepPoint:
    """The result at one value. `boundary` is the score above which it is AF, and `problem` says why it failed."""

    value: Any
    verdict: Outcome
    probability: float | None = None
    boundary: float | None = None
    heart_rate_bpm: float | None = None
    readable_share: float = 0.0
    scale: Scale = SCORE
    problem: str = ""


def sort_by_value(points: Iterable[SweepPoint]) -> list[SweepPoint]:
    return sorted(points, key=lambda point: point.value)


def find_changes(points: Iterable[SweepPoint]) -> list[tuple[SweepPoint, SweepPoint]]:
    """Return the pairs of neighbouring values whose verdicts differ."""
    return [(low, high) for low, high in pairwise(sort_by_value(points)) if low.verdict != high.verdict]


def describe_changes(points: Iterable[SweepPoint], spec: SettingSpec) -> str:
    """Say in a sentence where the verdict changes."""
    ordered = sort_by_value(points)
    changes = find_changes(ordered)

    def name_range(low: SweepPoint, high: SweepPoint, word: str) -> str:
        return f"{low.value:.4g} {word} {spec.format_value(high.value)}"

    if not changes:
        return (
            f"The verdict stays the same, {_OUTCOME_WORDS[ordered[0].verdict]}, at all {len(ordered)} values tried "
            f"from {name_range(ordered[0], ordered[-1], 'to')}."
        )
    if len(changes) > _MAX_LISTED_CHANGES:
        return (
            f"The verdict changes {len(changes)} times between {name_range(changes[0][0], changes[-1][1], 'and')}, "
            "so it depends strongly on this setting."
        )
    if len(changes) == 1:
        low, high = changes[0]
        return (
            f"The verdict changes from {_OUTCOME_WORDS[low.verdict]} to {_OUTCOME_WORDS[high.verdict]} "
            f"between {name_range(low, high, 'and')}."
        )
    parts = []
    for verdict, group in groupby(ordered, lambda point: point.verdict):
        run = list(group)
        where = f"from {name_range(run[0], run[-1], 'to')}" if run[1:] else f"at {spec.format_value(run[0].value)}"
        parts.append(f"{_OUTCOME_WORDS[verdict]} {where}")
    return f"The verdict changes {len(changes)} times: {', '.join(parts[:-1])}, and {parts[-1]}."
