"""Put an explanation into words: plain facts, each with the value that bears it out."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from afib.common.time_format import format_timestamp
from afib.features.table import P_WAVE_GROUP
from afib.models.explain import Explanation
from afib.wording.signs import CUES, SIGNS, Evidence, Sign

_MAX_REASONS = 3
_MIXED_EVIDENCE = "The evidence is mixed"
# The evidence is mixed if the score is nearer to the boundary than this.
_MIN_CLEAR_LOG_ODDS = 1.0
# It is also mixed if a group of features pushes against the verdict by more than these log-odds,
_MIN_OPPOSING_LOG_ODDS = 0.75
# and by more than this fraction of the strongest push for it.
_MIN_OPPOSING_FRACTION = 0.5


class Quartiles(NamedTuple):
    lower: float
    median: float
    upper: float

    def distance_to(self, value: float) -> float:
        """Return how far a value lies outside the middle half."""
        return max(self.lower - value, value - self.upper, 0)


@dataclass(frozen=True)
class Comparison:
    """A value of the recording beside those of the training cases. See `Cue` for `is_logarithm`."""

    label: str
    unit: str
    value: float
    not_af: Quartiles
    af: Quartiles
    is_logarithm: bool = False

    @property
    def value_text(self) -> str:
        return f"{self.label}: {self._format(self.value)}{self._unit_suffix}"

    @property
    def not_af_text(self) -> str:
        return f"Usual without AF: {self._format(self.not_af.lower)} to {self._format(self.not_af.upper)}"

    @property
    def af_text(self) -> str:
        return f"In AF: {self._format(self.af.lower)} to {self._format(self.af.upper)}"

    @property
    def text(self) -> str:
        return f"{self.value_text}. {self.not_af_text}{self._unit_suffix}. {self.af_text}{self._unit_suffix}."

    def bears_out(self, *, for_af: bool, is_high: bool) -> bool:
        """Tell whether a reader who sees the value beside both ranges would put it with the class that is claimed."""
        value = self.value
        supported, opposed = (self.af, self.not_af) if for_af else (self.not_af, self.af)
        if value > opposed.upper if is_high else value < opposed.lower:
            return supported.distance_to(value) <= opposed.distance_to(value)
        return supported.distance_to(value) == 0 and abs(value - supported.median) < abs(value - opposed.median)

    @property
    def _unit_suffix(self) -> str:
        return self.unit if self.unit in ("", "%") else f" {self.unit}"

    def _format(self, value: float) -> str:
        return format_number(np.expm1(value) if self.is_logarithm else value)


@dataclass(frozen=True)
class Reason:
    """One reason for a verdict, and what its picture needs.

    Attributes
    ----------
    fact, contrast
        What is true of the recording, without a full stop; and a sentence on what the other class does.
    for_af
        The class that the fact speaks for. That of a caveat is not the verdict.
    time_s
        When the fact is true, if other stretches have other values.
    evidence
        The part of the recording that shows the fact.
    signal_index
        Of the signals that each have this feature, such as a phone's axes, the one that is typical.
    """

    fact: str
    for_af: bool
    contrast: str = ""
    time_s: float | None = None
    comparison: Comparison | None = None
    evidence: Evidence | None = None
    signal_index: int = 0

    @property
    def time_note(self) -> str:
        return "" if self.time_s is None else f"around {format_timestamp(self.time_s)}"

    @property
    def caption(self) -> str:
        """The words that go with the picture, which gives the time itself."""
        return f"{self.fact}. {self.contrast}".strip()

    @property
    def sentence(self) -> str:
        """The words that stand alone."""
        return f"{self.fact} ({self.time_note}). {self.contrast}".strip() if self.time_note else self.caption


_BREATHING_REASON = Reason("The pulse follows the breathing", False, "In AF it does not.", evidence="breathing")


def lead_with_breathing(reasons: list[Reason]) -> list[Reason]:
    """Put first that the pulse follows the breathing. It replaces the mere likeness to breathing, or the weakest fact.

    A caveat is the last reason, and is always kept.
    """
    likeness_facts = {sign.fact for sign in SIGNS if sign.cue == "lag1"}
    kept = [reason for reason in reasons if reason.fact not in likeness_facts]
    if len(kept) >= _MAX_REASONS:
        del kept[-2 if kept[-1].fact.startswith(_MIXED_EVIDENCE) else -1]
    return [_BREATHING_REASON, *kept]


def format_number(value: float) -> str:
    """Write a value with as many digits as a reader can use."""
    if abs(value) >= 10:
        return f"{value:,.0f}"
    rounded = round(float(value), 3)
    return "0" if rounded == 0 else f"{rounded:.2g}"  # never "-0"


def find_reasons(explanation: Explanation, *, af: bool, flutter: bool = False) -> list[Reason]:
    """State what speaks for the verdict, strongest first; and, if the evidence is mixed, what speaks most against.

    In `flutter` nothing is said of P waves, for which its own waves can pass.
    """
    direction = 1 if af else -1
    support = {group: direction * log_odds for group, log_odds in explanation.contributions.items()}
    if flutter and P_WAVE_GROUP in support:
        support[P_WAVE_GROUP] = 0.0
    groups = sorted(support, key=lambda group: -support[group])
    strongest_group, weakest_group = groups[0], groups[-1]

    facts = [_state_fact(explanation, group, for_af=af) for group in groups if support[group] > 0]
    reasons = [fact for fact in facts if fact]
    if facts and not reasons:
        strongest = _name_group(explanation, strongest_group, for_af=af)
        reasons = [_introduce("No one plain sign decides it. What weighs most is:", strongest)]

    opposition = -support[weakest_group]
    is_near_boundary = direction * explanation.score < _MIN_CLEAR_LOG_ODDS
    is_opposed = opposition > max(_MIN_OPPOSING_LOG_ODDS, _MIN_OPPOSING_FRACTION * support[strongest_group])
    if not (is_near_boundary or is_opposed):
        return reasons[:_MAX_REASONS]
    caveat = Reason(_MIXED_EVIDENCE, af)
    if opposition > 0:
        objection = _state_fact(explanation, weakest_group, for_af=not af)
        objection = objection or _name_group(explanation, weakest_group, for_af=not af)
        caveat = _introduce(f"{caveat.fact}. The strongest point {'against' if af else 'for'} AF:", objection)
    return [*reasons[: _MAX_REASONS - 1], caveat]


def _introduce(introduction: str, reason: Reason) -> Reason:
    fact = reason.fact if reason.fact.startswith(("P wave", "AF")) else reason.fact[0].lower() + reason.fact[1:]
    return replace(reason, fact=f"{introduction} {fact}", contrast="")


def _find_time_s(explanation: Explanation) -> float | None:
    return sum(explanation.span_s) / 2 if explanation.is_part else None


def _name_group(explanation: Explanation, group: str, *, for_af: bool) -> Reason:
    """Name a group that has no plain fact, with one of its features if that bears it out."""
    comparison = _compare(explanation, [explanation.leading_feature_index(group)])
    is_high = (comparison.af.median > comparison.not_af.median) == for_af
    is_borne_out = comparison.bears_out(for_af=for_af, is_high=is_high)
    return Reason(group, for_af, comparison=comparison if is_borne_out else None)


def _state_fact(explanation: Explanation, group: str, *, for_af: bool) -> Reason | None:
    """Return the first true fact of a group that speaks for AF, or against it."""
    columns_by_cue: dict[str, list[int]] = {}
    for column, feature in enumerate(explanation.features):
        if feature.reason_key:
            columns_by_cue.setdefault(feature.reason_key, []).append(column)
    # A cue that several axes have is their median: some single axis would support any fact.
    values_by_cue = {cue: float(np.median(explanation.values[columns])) for cue, columns in columns_by_cue.items()}
    for sign in SIGNS:
        columns = [column for column in columns_by_cue.get(sign.cue, ()) if explanation.features[column].group == group]
        if columns and sign.for_af == for_af and sign.is_true_of(values_by_cue):
            reason = _state_sign(explanation, sign, columns)
            if reason:
                return reason
    return None


def _state_sign(explanation: Explanation, sign: Sign, columns: list[int]) -> Reason | None:
    """Return a sign as a reason, unless its value beside the usual ranges would say otherwise."""
    cue, comparison = CUES[sign.cue], _compare(explanation, columns)
    if not comparison.bears_out(for_af=sign.for_af, is_high=sign.is_high):
        return None
    comparison = replace(comparison, label=cue.label, is_logarithm=cue.is_logarithm)
    if cue.is_logarithm:
        comparison = replace(comparison, unit="ms")
    elif cue.evidence == "beat":  # a negative correlation is shown as none
        not_af, af = (Quartiles(*np.maximum(usual, 0)) for usual in (comparison.not_af, comparison.af))
        comparison = replace(comparison, value=max(comparison.value, 0), not_af=not_af, af=af)
    # Of an even number of signals, two are in the middle. The fact is surely true of the one on the sign's side.
    ranks = np.argsort(explanation.values[columns] * (1 if sign.is_high else -1))
    signal_index = int(ranks[len(columns) // 2])
    return Reason(
        sign.fact, sign.for_af, sign.contrast, _find_time_s(explanation), comparison, cue.evidence, signal_index
    )


def _compare(explanation: Explanation, columns: list[int]) -> Comparison:
    """Return the median of some features' values, and of their usual ranges."""
    feature = explanation.features[columns[0]]
    not_af, af = (Quartiles(*row) for row in np.median(explanation.ranges[:, 1:4, columns], axis=2).tolist())
    return Comparison(feature.label, feature.unit, float(np.median(explanation.values[columns])), not_af, af)
