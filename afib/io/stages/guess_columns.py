"""Recognise a column without a name by its values."""

import numpy as np

from afib.common.arrays import Floats
from afib.errors import AmbiguousFileError

BEAT_S = (0.23, 2.5)  # a median interval outside this range is not a heart's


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


def heart_rate_error() -> AmbiguousFileError:
    return AmbiguousFileError(
        "These values look like a heart rate in beats a minute, which is averaged and cannot show AF. "
        "Export the RR intervals or the raw signal. If they are samples of a waveform, give its sampling rate."
    )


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
