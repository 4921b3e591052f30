"""Put an explanation into words: a plain fact, then one number with its usual range."""

import numpy as np

from afib.common import spans
from afib.features.table import P_WAVE
from afib.models.explain import Explanation
from afib.wording.signs import SIGNS, Sign

_MOST_REASONS = 3
_CLOSE = 1.0  # log-odds: a score this near the boundary is mixed evidence in itself
_WEIGHTY = 0.75  # log-odds that a point against must have
_RIVAL = 0.5  # and its share of the strongest point for


def number(value: float) -> str:
    """Write a value with as many digits as a reader can use."""
    return f"{value:,.0f}" if abs(value) >= 10 else f"{round(float(value), 3) + 0.0:.2g}"


def sentences(explanation: Explanation, *, af: bool, flutter: bool = False) -> list[str]:
    """State what speaks for the verdict, strongest first; and, if the evidence is mixed, what speaks most against.

    In `flutter` nothing is said of P waves, for which its own waves can pass.
    """
    side = 1 if af else -1
    weights = {group: side * value for group, value in explanation.contributions.items()}
    weights |= {P_WAVE: 0.0} if flutter and P_WAVE in weights else {}
    ranked = sorted(weights, key=lambda group: -weights[group])
    reasons = [text for group in ranked if weights[group] > 0 and (text := _stated(explanation, group, af))]
    if not reasons and weights[ranked[0]] > 0:
        reasons = [f"No one plain sign decides it. What weighs most is: {_lower(ranked[0])}."]
    against = -weights[ranked[-1]]
    if side * explanation.score < _CLOSE or against > max(_WEIGHTY, _RIVAL * weights[ranked[0]]):
        point = _stated(explanation, ranked[-1], not af) or f"{ranked[-1]}."
        named = f" The strongest point {'against' if af else 'for'} AF: {_lower(point)}" if against > 0 else ""
        return [*reasons[: _MOST_REASONS - 1], f"The evidence is mixed.{named}"]
    return reasons[:_MOST_REASONS]


def _lower(text: str) -> str:
    return text if text.startswith(("P wave", "AF")) else text[0].lower() + text[1:]


def _stated(explanation: Explanation, group: str, af: bool) -> str:
    """Return the first true fact of a group that speaks for AF, or against it; empty if there is none."""
    columns: dict[str, list[int]] = {}
    for index, feature in enumerate(explanation.features):
        columns.setdefault(feature.cue, []).append(index)
    # A cue that several axes have is their median: one axis could be found to say anything.
    values = {cue: float(np.median(explanation.values[own])) for cue, own in columns.items() if cue}
    for sign in SIGNS:
        own = [index for index in columns.get(sign.cue, ()) if explanation.features[index].group == group]
        if own and sign.af == af and sign.holds(values) and (text := _sentence(explanation, sign, own)):
            return text
    return ""


def _sentence(explanation: Explanation, sign: Sign, columns: list[int]) -> str:
    """Write a sign out, against the range that it departs from or else the one that it lies in."""
    value = float(np.median(explanation.values[columns]))
    ranges = np.median(explanation.ranges[:, 1:4, columns], axis=2)  # by class: lower quartile, median, upper quartile
    ours, other = ranges[int(sign.af)], ranges[int(not sign.af)]
    if value > other[2] if sign.high else value < other[0]:
        usual, in_af = other, not sign.af
    elif ours[0] <= value <= ours[2] and abs(value - ours[1]) < abs(value - other[1]):
        usual, in_af = ours, sign.af
    else:
        return ""
    unit = explanation.features[columns[0]].unit
    unit = unit if unit in ("", "%") else f" {unit}"
    if unit == "%":  # a likeness under zero is no less than none
        value, usual = max(value, 0), np.maximum(usual, 0)
    where = f" (around {spans.timestamp(sum(explanation.span_s) / 2)})" if explanation.is_part else ""
    usually = f"{'In' if in_af else 'Without'} AF that is usually {number(usual[0])} to {number(usual[2])}{unit}."
    return f"{sign.fact}{where}: {sign.number.format(number(value) + unit)}. {usually}"
