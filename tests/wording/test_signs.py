"""Each fact is stated for the right verdict, and only where the values make it true."""

import numpy as np
import pytest

from afib.features.table import Feature
from afib.models.explain import Explanation
from afib.wording.reasons import find_reasons

HIGH, LOW = 1, -1
IRREGULAR, UNEVEN = {"change_p50": 15}, {"change_p90": 30}


def is_stated(fact, af, side, values_by_cue):
    """Tell whether a fact is the reason when the first cue lies on one side of the ranges of both classes."""
    features = tuple(
        Feature(cue, cue, "Other" if column else "Quoted", "", cue) for column, cue in enumerate(values_by_cue)
    )
    values = np.array(list(values_by_cue.values()), float)
    ranges = np.broadcast_to(values - side * 50, (2, 5, len(values)))
    score = 3 if af else -3
    (reason,) = find_reasons(Explanation((0, 30), score, 0, {"Quoted": score}, features, values, ranges, False), af=af)
    return reason.fact == fact


# The fact, whether it speaks for AF, its side, values that only just make it true, and changes that each make it false.
# fmt: off
FACTS = [
    ("The pulse is irregular, with no repeating pattern", True, HIGH,
     {"triple_match": 3.5, "change_p50": 4.5}, {"triple_match": 3.4, "change_p50": 4.4}),
    ("The pulse is uneven, but in a pattern that repeats", False, LOW,
     {"triple_match": 4.5, "change_p90": 12}, {"triple_match": 4.6, "change_p90": 11.9}),
    ("The pulse is uneven, but in a pattern that repeats", False, LOW, {"triple_match": 0} | UNEVEN, {}),
    ("The time between beats keeps changing", True, HIGH, {"change": 40, "change_p50": 4.5}, {"change_p50": 4.4}),
    ("The pulse changes little from beat to beat", False, LOW,
     {"change": 40, "change_p50": 4.5, "change_p90": 12}, {"change_p50": 4.6, "change_p90": 12.1}),
    ("The pulse changes little from beat to beat", False, LOW,
     {"change": 0, "change_p50": 0, "change_p90": 0}, {}),
    ("The pulse does not settle", True, LOW, {"steady": 10, "change_p50": 4.5}, {"steady": 10.1, "change_p50": 4.4}),
    ("The pulse does not settle", True, LOW, {"steady": 0} | IRREGULAR, {}),
    ("The pulse settles between its uneven beats", False, HIGH,
     {"steady": 20, "change_p90": 12}, {"steady": 19.9, "change_p90": 11.9}),
    ("Most intervals are of one length", False, HIGH, {"mode": 55}, {"mode": 54.9}),
    ("The pulse speeds up and slows down smoothly, as it does with breathing", False, LOW,
     {"lag1": 75, "change_p50": 2}, {"lag1": 75.1, "change_p50": 1.9}),
    ("The pulse speeds up and slows down smoothly, as it does with breathing", False, LOW,
     {"lag1": 0} | IRREGULAR, {}),
    ("No P wave before the beats", True, LOW, {"p_likeness": 55}, {"p_likeness": 55.1}),
    ("A P wave comes before the beats", False, HIGH,
     {"p_likeness": 70, "p_own_likeness": 50}, {"p_likeness": 69.9, "p_own_likeness": 49.9}),
    ("The atria keep a steady beat of their own", False, HIGH,
     {"atrial_period": 35, "p_likeness": 70}, {"atrial_period": 34.9, "p_likeness": 70.1}),
    ("The atria keep a steady beat of their own", False, HIGH, {"atrial_period": 90, "p_likeness": -20}, {}),
    ("The chest's motion does not repeat evenly", True, HIGH, {"entropy": 5}, {}),
    ("The chest's motion repeats evenly", False, LOW, {"entropy": 5}, {}),
    ("The chest's motion has no one clear rate", True, LOW, {"harmonics": 5}, {}),
    ("The chest's motion has one clear rate", False, HIGH, {"harmonics": 5}, {}),
    ("The length of the heart's cycle keeps changing", True, HIGH, {"cycle_change": 80}, {"cycle_change": 79.9}),
    ("The length of the heart's cycle is mostly steady", False, LOW,
     {"cycle_change": 80}, {"cycle_change": 80.1}),
    ("The length of the heart's cycle keeps changing", True, HIGH,
     {"log_cycle_change": 4.4}, {"log_cycle_change": 4.3}),
    ("The intervals vary widely", True, HIGH, {"interval_sd": 60}, {"interval_sd": 59.9}),
    ("The intervals vary little", False, LOW, {"interval_sd": 60}, {"interval_sd": 60.1}),
    ("The heart rate jumps about", True, HIGH, {"rate_deviation": 4}, {"rate_deviation": 3.9}),
    ("The heart rate mostly stays close to one value", False, LOW, {"rate_deviation": 4}, {"rate_deviation": 4.1}),
    ("The time between beats keeps changing", True, HIGH, {"pnn50": 25}, {"pnn50": 24.9}),
    ("The time between beats seldom jumps", False, LOW, {"pnn50": 25}, {"pnn50": 25.1}),
]
# fmt: on


@pytest.mark.parametrize(("fact", "af", "side", "true_values", "false_values"), FACTS)
def test_a_fact_needs_its_verdict_its_side_and_each_of_its_conditions(fact, af, side, true_values, false_values):
    assert is_stated(fact, af, side, true_values)
    assert not is_stated(fact, not af, side, true_values)
    assert not is_stated(fact, af, -side, true_values)
    for cue, value in false_values.items():
        assert not is_stated(fact, af, side, true_values | {cue: value}), cue


def test_a_fact_is_not_stated_if_one_of_its_conditions_was_not_measured():
    assert not is_stated("The pulse changes little from beat to beat", False, LOW, {"change": 10, "change_p50": 1})
