"""Recognise a column without a name by its values."""

import re

import numpy as np

from afib.common.arrays import Floats
from afib.errors import AmbiguousFileError
from afib.io.phrases import Phrases
from afib.io.vocabulary import SECONDS_PER_UNIT

# A median interval outside this range is not a heart's.
_MIN_MEDIAN_INTERVAL_S = 0.23
_MAX_MEDIAN_INTERVAL_S = 2.5
# A wave is smooth if each step correlates this much with the next; or, by the size of a block, if the steps between the
# means of blocks do. Stretches of `nsr2db` stay under 0.6 for each.
_MIN_SMOOTH_CORRELATION = 0.9
_MIN_SMOOTH_CORRELATION_BY_BLOCK_SIZE = {2: 0.68, 3: 0.62}
_MIN_SMOOTH_STEPS = 40
_MIN_VALUES_FOR_BLOCKS = 300
_MAX_INSPECTED_VALUES = 50_000
_GRAVITY_IN_EACH_UNIT = (1, 9.81, 1000)  # g, m/s² and mg
_SAMPLE_NUMBER_NAME = re.compile("sample|ind(ex|ices)|idx", re.IGNORECASE)


def _take_first_finite(values: Floats) -> Floats:
    first_values = values[:_MAX_INSPECTED_VALUES]
    return first_values[np.isfinite(first_values)]


def is_rising(values: Floats) -> bool:
    steps = np.diff(_take_first_finite(values))
    return len(steps) > 3 and (steps >= 0).mean() > 0.99 and steps.sum() > 0 and (steps > 0).sum() > 3


def is_row_count(values: Floats) -> bool:
    return bool((np.diff(_take_first_finite(values)) == 1).all())


def ends_with_norm(columns: list[Floats]) -> bool:
    """Tell whether the last column is the length of the vector in the others."""
    *axes, norm = (column[:1000] for column in columns)
    return bool(np.isclose(np.linalg.norm(axes, axis=0), norm, rtol=0.02, atol=0.01).mean() > 0.9)


def is_gravity(values: Floats) -> bool:
    """Tell whether values hover around 1 g, in g, mg or m/s²."""
    finite = _take_first_finite(values)
    if not len(finite):
        return False
    low, median, high = np.percentile(np.abs(finite), (5, 50, 95))
    return any(abs(median / gravity - 1) < 0.15 and high - low < 0.05 * gravity for gravity in _GRAVITY_IN_EACH_UNIT)


def is_heart_rate(values: Floats) -> bool:
    finite = _take_first_finite(values)
    return bool(len(finite) and 30 <= np.median(finite) <= 220 and finite.min() >= 0) and not _has_spikes(finite)


def make_heart_rate_error(phrases: Phrases, *, is_named: bool = False) -> AmbiguousFileError:
    otherwise = phrases.name_columns if is_named else "give its sampling rate"
    return AmbiguousFileError(
        "These values look like a heart rate in beats a minute, which is averaged and cannot show AF. "
        f"{phrases.supply} the RR intervals or the raw signal. If they are samples of a waveform, {otherwise}."
    )


def is_smooth(values: Floats, min_correlation: float = _MIN_SMOOTH_CORRELATION) -> bool:
    """Tell whether each step follows from the last, as in a sampled wave, or lies on one line with it."""
    finite = _take_first_finite(values)
    steps = np.diff(finite)
    if len(steps) < _MIN_SMOOTH_STEPS or not steps.any():
        return False
    # Noise hides a slow wave from single steps, and less so from the means of two and of three.
    is_slow_wave = len(finite) >= _MIN_VALUES_FOR_BLOCKS and all(
        _correlate_successive_steps(finite, block_size) > minimum
        for block_size, minimum in _MIN_SMOOTH_CORRELATION_BY_BLOCK_SIZE.items()
    )
    return _is_piecewise_linear(steps) or is_slow_wave or _correlate_successive_steps(finite, 1) > min_correlation


def _is_piecewise_linear(steps: Floats) -> bool:
    """Tell whether large steps often repeat the step before, but for rounding, as they do after interpolation."""
    step_sizes = np.unique(np.append(0, np.abs(steps).round(9)))
    resolution = np.diff(step_sizes).min(initial=np.inf)
    is_large = np.abs(steps[1:]) > 10 * resolution
    return bool(is_large.mean() > 0.3 and np.mean(np.abs(np.diff(steps))[is_large] <= 2.001 * resolution) > 0.3)


def _correlate_successive_steps(values: Floats, block_size: int) -> float:
    """Return the correlation of each step with the next, between the means of blocks of values."""
    blocks = values[: len(values) // block_size * block_size].reshape(-1, block_size)
    steps = np.diff(blocks.mean(axis=1))
    return float(steps[1:] @ steps[:-1] / (steps @ steps + 1e-300))


def are_beat_sample_numbers(values: Floats, fs: float) -> bool:
    """Tell whether rising whole numbers would be a heart's beats, as numbers of samples at this rate."""
    finite = _take_first_finite(values)
    if not is_rising(finite) or (finite % 1).any():
        return False
    return _is_heart_interval(float(np.median(np.diff(finite)) / fs))


def is_named_as_sample_numbers(name: str, values: Floats) -> bool:
    """Tell whether a column says that it holds numbers of samples, and these rise as beats do."""
    return bool(_SAMPLE_NUMBER_NAME.search(name)) and is_rising(values) and not is_row_count(values)


def _is_heart_interval(median_interval_s: float) -> bool:
    return bool(_MIN_MEDIAN_INTERVAL_S <= median_interval_s <= _MAX_MEDIAN_INTERVAL_S)


def guess_interval_unit(intervals: Floats) -> str | None:
    """Return the unit in which these would be a heart's intervals, if there is one."""
    finite = _take_first_finite(intervals)
    if not len(finite):
        return None
    median = float(np.median(finite))
    return next((unit for unit in ("s", "ms") if _is_heart_interval(median * SECONDS_PER_UNIT[unit])), None)


def is_beat_data(values: Floats, times: Floats | None) -> bool:
    """Tell intervals or beat times from samples of a waveform that happen to have their size."""
    finite = _take_first_finite(values)
    if is_rising(finite):
        return guess_interval_unit(np.diff(finite)) is not None
    if guess_interval_unit(finite) is None or finite.min() < 0:
        return False
    if times is None:
        return len(finite) < 1000 or not (_has_spikes(finite) or is_gravity(finite))
    # Intervals add up to the time that passes, whichever of the two is in s or in ms.
    time_steps = np.diff(_take_first_finite(times))
    time_step = float(np.median(time_steps)) if len(time_steps) else 0.0
    return any(0.7 < time_step * factor / np.median(finite) < 1.4 for factor in (1e-3, 1, 1e3))


def _has_spikes(values: Floats) -> bool:
    """Tell whether there are rare, steep slopes several samples long, like QRS complexes.

    A premature beat is steep too, but swings back at once, so its steps alternate in sign.
    """
    steps = np.diff(values)
    if len(steps) < 100:
        return False
    median_slope, spike_slope = np.percentile(np.abs(steps), (50, 98))
    return bool(steps[1:] @ steps[:-1] > 0 and spike_slope > 8 * median_slope)
