"""Plain facts about a column: whether it rises, and which unit its size suggests."""

import re

import numpy as np

from afib.common.arrays import Floats
from afib.io.vocabulary import SECONDS_PER_UNIT

# A median interval outside this range is not a heart's.
_MIN_MEDIAN_INTERVAL_S = 0.23
_MAX_MEDIAN_INTERVAL_S = 2.5
_MAX_INSPECTED_VALUES = 50_000
_GRAVITY_IN_EACH_UNIT = (1, 9.81, 1000)  # g, m/s² and mg
_SAMPLE_NUMBER_NAME = re.compile("sample|ind(ex|ices)|idx", re.IGNORECASE)


def take_first_finite(values: Floats) -> Floats:
    first_values = values[:_MAX_INSPECTED_VALUES]
    return first_values[np.isfinite(first_values)].astype(float)


def is_rising(values: Floats) -> bool:
    steps = np.diff(take_first_finite(values))
    return len(steps) > 3 and (steps >= 0).mean() > 0.99 and steps.sum() > 0 and (steps > 0).sum() > 3


def is_row_count(values: Floats) -> bool:
    return bool((np.diff(take_first_finite(values)) == 1).all())


def ends_with_norm(columns: list[Floats]) -> bool:
    """Tell whether the last column is the length of the vector in the others."""
    *axes, norm = (column[:1000] for column in columns)
    return bool(np.isclose(np.linalg.norm(axes, axis=0), norm, rtol=0.02, atol=0.01).mean() > 0.9)


def is_gravity(values: Floats) -> bool:
    """Tell whether values hover around 1 g, in g, mg or m/s²."""
    finite = take_first_finite(values)
    if not len(finite):
        return False
    low, median, high = np.percentile(np.abs(finite), (5, 50, 95))
    return any(abs(median / gravity - 1) < 0.15 and high - low < 0.05 * gravity for gravity in _GRAVITY_IN_EACH_UNIT)


def has_size_of_heart_rate(values: Floats) -> bool:
    finite = take_first_finite(values)
    return bool(len(finite) and 30 <= np.median(finite) <= 220 and finite.min() >= 0)


def is_named_as_sample_numbers(name: str, values: Floats) -> bool:
    """Tell whether a column says that it holds numbers of samples, and these rise as beats do."""
    return bool(_SAMPLE_NUMBER_NAME.search(name)) and is_rising(values) and not is_row_count(values)


def is_heart_interval(median_interval_s: float) -> bool:
    return bool(_MIN_MEDIAN_INTERVAL_S <= median_interval_s <= _MAX_MEDIAN_INTERVAL_S)


def guess_interval_unit(intervals: Floats) -> str | None:
    """Return the unit in which these would be a heart's intervals, if there is one."""
    finite = take_first_finite(intervals)
    if not len(finite):
        return None
    median = float(np.median(finite))
    return next((unit for unit in ("s", "ms") if is_heart_interval(median * SECONDS_PER_UNIT[unit])), None)


def add_up_to_clock(values: Floats, times: Floats) -> bool:
    """Tell whether the steps of a clock are about as long as the values, whichever of the two is in s or in ms."""
    finite, time_steps = take_first_finite(values), np.diff(take_first_finite(times))
    if not len(time_steps) or guess_interval_unit(finite) is None:
        return False
    ratio = np.median(time_steps) / np.median(finite)
    return any(0.7 < ratio * factor < 1.4 for factor in (1e-3, 1, 1e3))


def follow_clock(values: Floats, times: Floats) -> bool:
    """Tell whether a clock's steps grow and shrink with the values, as it does where each row is a beat."""
    values, steps = values[:_MAX_INSPECTED_VALUES], np.diff(times[:_MAX_INSPECTED_VALUES])
    for intervals in (values[1:], values[:-1]):  # a row has the time of the beat that ends it, or that starts it
        is_known = np.isfinite(intervals + steps)
        changes, clock_changes = np.sign(np.diff(intervals[is_known])), np.sign(np.diff(steps[is_known].round(6)))
        if len(changes) and np.mean(changes * clock_changes) > 0.5:
            return True
    return False
