"""Recognise a column without a name by its values."""

import numpy as np

from afib.common.arrays import Floats
from afib.errors import AmbiguousFileError

BEAT_S = (0.23, 2.5)  # a median interval outside this range is not a heart's
# The correlation of one step with the next. Stretches of `nsr2db` stay under 0.6 for each.
_SMOOTH, _SMOOTH_MEANS = 0.9, {2: 0.68, 3: 0.62}
_FEWEST_STEPS, _LONG = 40, 300


def _known(values: Floats) -> Floats:
    head = values[:50_000]
    return head[np.isfinite(head)]


def is_rising(values: Floats) -> bool:
    steps = np.diff(_known(values))
    return len(steps) > 3 and (steps >= 0).mean() > 0.99 and steps.sum() > 0 and (steps > 0).sum() > 3


def is_count(values: Floats) -> bool:
    """Tell whether a column numbers its rows."""
    return bool((np.diff(_known(values)) == 1).all())


def is_norm(columns: list[Floats]) -> bool:
    """Tell whether the last column is the length of the vector in the others."""
    *axes, norm = (column[:1000] for column in columns)
    return bool(np.isclose(np.linalg.norm(axes, axis=0), norm, rtol=0.02, atol=0.01).mean() > 0.9)


def is_gravity(values: Floats) -> bool:
    """Tell whether values hover around 1 g, in g, mg or m/s²."""
    low, middle, high = np.percentile(np.abs(_known(values)), (5, 50, 95)) if len(_known(values)) else (0, 0, 0)
    return any(abs(middle / g - 1) < 0.15 and high - low < 0.05 * g for g in (1, 9.81, 1000))


def is_heart_rate(values: Floats) -> bool:
    known = _known(values)
    return bool(len(known) and 30 <= np.median(known) <= 220 and known.min() >= 0) and not _has_spikes(known)


def heart_rate_error(*, named: bool = False) -> AmbiguousFileError:
    otherwise = "say which column is which" if named else "give its sampling rate"
    return AmbiguousFileError(
        "These values look like a heart rate in beats a minute, which is averaged and cannot show AF. "
        f"Export the RR intervals or the raw signal. If they are samples of a waveform, {otherwise}."
    )


def is_smooth(values: Floats, likeness: float = _SMOOTH) -> bool:
    """Tell whether each step follows from the last, as in a sampled wave, or lies on one line with it."""
    steps = np.diff(_known(values))
    if len(steps) < _FEWEST_STEPS or not steps.any():
        return False
    grain = np.diff(np.unique(np.r_[0, np.abs(steps).round(9)])).min(initial=np.inf)
    long = np.abs(steps[1:]) > 10 * grain
    straight = long.mean() > 0.3 and np.mean(np.abs(np.diff(steps))[long] <= 2.001 * grain) > 0.3
    # Noise hides a slow wave from single steps, and less so from the means of two and of three.
    known = _known(values)
    slow = len(known) >= _LONG and all(_following(known, count) > least for count, least in _SMOOTH_MEANS.items())
    return bool(straight or slow or _following(known, 1) > likeness)


def _following(values: Floats, count: int) -> float:
    """Return the correlation of each step with the next, between means of `count` values."""
    steps = np.diff(values[: len(values) // count * count].reshape(-1, count).mean(axis=1))
    return float(steps[1:] @ steps[:-1] / (steps @ steps + 1e-300))


def smooth_wave_error() -> AmbiguousFileError:
    return AmbiguousFileError(
        "These values have the size of beat intervals, but rise and fall as a smooth wave: a pulse wave (PPG), or "
        "intervals that were interpolated. Neither can show AF here. Export the beat-to-beat intervals themselves. "
        "If these are the samples of an ECG or of chest motion, say so and give the sampling rate."
    )


def are_beat_samples(values: Floats, fs: float) -> bool:
    """Tell whether rising whole numbers would be a heart's beats, as numbers of samples at this rate."""
    known = _known(values)
    whole = is_rising(known) and not (known % 1).any()
    return whole and bool(BEAT_S[0] <= np.median(np.diff(known)) / fs <= BEAT_S[1])


def interval_unit(intervals: Floats) -> str | None:
    """Return the unit in which these would be a heart's intervals, if there is one."""
    known = _known(intervals)
    middle = float(np.median(known)) if len(known) else 0.0
    return next((u for u, s in (("s", 1), ("ms", 1e-3)) if BEAT_S[0] <= middle * s <= BEAT_S[1]), None)


def is_beat_data(values: Floats, times: Floats | None) -> bool:
    """Tell intervals or beat times from samples of a waveform that happen to have their size."""
    known = _known(values)
    if is_rising(known):
        return interval_unit(np.diff(known)) is not None
    if interval_unit(known) is None or known.min() < 0:
        return False
    if times is not None:  # intervals add up to the time that passes
        passing = float(np.median(np.diff(_known(times)))) if len(_known(times)) > 1 else 0.0
        return any(0.7 < passing * factor / np.median(known) < 1.4 for factor in (1e-3, 1, 1e3))
    return len(known) < 1000 or not (_has_spikes(known) or is_gravity(known))


def _has_spikes(values: Floats) -> bool:
    """Tell whether there are rare, steep slopes several samples long, like QRS complexes.

    A premature beat is steep too, but swings back at once, so its steps alternate in sign.
    """
    steps = np.diff(values)
    if len(steps) < 100:
        return False
    usual, steep = np.percentile(np.abs(steps), (50, 98))
    return bool(steps[1:] @ steps[:-1] > 0 and steep > 8 * usual)
