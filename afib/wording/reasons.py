"""Put an explanation into words: a plain fact, then one number with its usual range."""

from typing import NamedTuple

import numpy as np

from afib.common.time_format import format_timestamp
from afib.features.table import P_WAVE_GROUP
from afib.models.explain import Explanation
from afib.wording.signs import SIGNS, Sign

_MAX_REASONS = 3
# The evidence is mixed if the score is nearer to the boundary than this.
_MIN_CLEAR_LOG_ODDS = 1.0
# It is also mixed if a group of features pushes against the verdict by more than these log-odds,
_MIN_OPPOSING_LOG_ODDS = 0.75
# and by more than this fraction of the strongest push for it.
_MIN_OPPOSING_FRACTION = 0.5


class _Quartiles(NamedTuple):
    lower: float
    median: float
    upper: float


def format_number(value: float) -> str:
    """Write a value with as many digits as a reader can use."""
    if abs(value) >= 10:
        return f"{value:,.0f}"
    rounded = round(float(value), 3)
    return "0" if rounded == 0 else f"{rounded:.2g}"  # never "-0"


def format_reasons(explanation: Explanation, *, af: bool, flutter: bool = False) -> list[str]:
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
        reasons = [f"No one plain sign decides it. What weighs most is: {_lower_first_letter(strongest_group)}."]

    opposition = -support[weakest_group]
    is_near_boundary = direction * explanation.score < _MIN_CLEAR_LOG_ODDS
    is_opposed = opposition > max(_MIN_OPPOSING_LOG_ODDS, _MIN_OPPOSING_FRACTION * support[strongest_group])
    if not (is_near_boundary or is_opposed):
        return reasons[:_MAX_REASONS]
    caveat = "The evidence is mixed."
    if opposition > 0:
        objection = _state_fact(explanation, weakest_group, for_af=not af) or f"{weakest_group}."
        caveat += f" The strongest point {'against' if af else 'for'} AF: {_lower_first_letter(objection)}"
    return [*reasons[: _MAX_REASONS - 1], caveat]


def _lower_first_letter(text: str) -> str:
    return text if text.startswith(("P wave", "AF")) else text[0].lower() + text[1:]


def _state_fact(explanation: Explanation, group: str, *, for_af: bool) -> str:
    """Return the first true fact of a group that speaks for AF, or against it; empty if there is none."""
    columns_by_cue: dict[str, list[int]] = {}
    for column, feature in enumerate(explanation.features):
        if feature.reason_key:
            columns_by_cue.setdefault(feature.reason_key, []).append(column)
    # A cue that several axes have is their median: some single axis would support any fact.
    values_by_cue = {cue: float(np.median(explanation.values[columns])) for cue, columns in columns_by_cue.items()}
    for sign in SIGNS:
        columns = [column for column in columns_by_cue.get(sign.cue, ()) if explanation.features[column].group == group]
        if columns and sign.for_af == for_af and sign.is_true_of(values_by_cue):
            sentence = _format_sign(explanation, sign, columns)
            if sentence:
                return sentence
    return ""


def _format_sign(explanation: Explanation, sign: Sign, columns: list[int]) -> str:
    """Write a sign out, against the range that its value departs from or else the one that it lies in.

    The result is empty if the value does neither.
    """
    value = float(np.median(explanation.values[columns]))
    not_af_range, af_range = (_Quartiles(*row) for row in np.median(explanation.ranges[:, 1:4, columns], axis=2))
    supported, opposed = (af_range, not_af_range) if sign.for_af else (not_af_range, af_range)
    is_beyond_opposed = value > opposed.upper if sign.is_high else value < opposed.lower
    is_nearer_to_supported = abs(value - supported.median) < abs(value - opposed.median)
    if is_beyond_opposed:
        quoted_range = opposed
    elif supported.lower <= value <= supported.upper and is_nearer_to_supported:
        quoted_range = supported
    else:
        return ""

    lower, upper, unit = quoted_range.lower, quoted_range.upper, explanation.features[columns[0]].unit
    if unit == "%":  # a negative correlation is shown as none
        value, lower, upper = max(value, 0), max(lower, 0), max(upper, 0)
    elif unit:
        unit = f" {unit}"
    time_note = f" (around {format_timestamp(sum(explanation.span_s) / 2)})" if explanation.is_part else ""
    population = "In AF" if quoted_range is af_range else "Without AF"
    return (
        f"{sign.fact}{time_note}: {sign.value_clause.format(format_number(value) + unit)}. "
        f"{population} that is usually {format_number(lower)} to {format_number(upper)}{unit}."
    )
