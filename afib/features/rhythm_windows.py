"""The compiled loops behind `afib.features.rhythm`.

`x` holds 100 log intervals, and `index` their places in the recording, which show where a run is broken.
"""

import numpy as np
from numba import njit

from afib.common.arrays import Floats, Ints

_SAME = 3.0  # intervals within this many percent count as equal
_FLOOR = 0.7  # added to spreads before dividing: about the timing precision of a beat detector
_EARLY = 12.0  # percent shorter than the interval before
_FAR = 1e4

compiled = njit(cache=True, nogil=True, fastmath={"reassoc", "nsz", "arcp", "contract"}, error_model="numpy")


@compiled
def describe_rows(x: Floats, index: Ints, centres: Ints, scales: tuple[int, ...], width: int) -> Floats:
    """Describe a window of each scale around each centre. At the ends, windows slide inwards."""
    values = np.full((len(centres), len(scales) * width), np.nan, np.float32)
    for place in range(len(scales)):
        size, previous = min(scales[place], len(x)), -1
        hop = max(scales[place] // 8, 1)  # long windows change slowly, so neighbouring rows share one
        columns = values[:, place * width : (place + 1) * width]
        for row in range(len(centres)):
            start = min(max((centres[row] - size // 2 + hop // 2) // hop * hop, 0), len(x) - size)
            if start == previous:
                columns[row] = columns[row - 1]
            else:
                describe(x[start : start + size], index[start : start + size], columns[row])
            previous = start
    return values


@compiled
def describe(x: Floats, index: Ints, out: Floats) -> None:
    """Fill `out` with the measures of one window."""
    before, after = _pairs(x, index, 1)
    if len(before) < 5:
        return
    ordered = np.sort(x)
    count, middle = len(x), _quantile(ordered, 0.5)
    chance = _FLOOR
    for i in range(count):  # the mean difference between any two intervals
        chance += 2 * ordered[i] * (2 * i - count + 1) / (count * (count - 1))
    changes = np.sort(np.abs(after - before))
    out[0] = 60 / np.exp(middle / 100)
    out[1] = 10 * _quantile(changes, 0.5) * np.exp(middle / 100)
    for place, share in enumerate((0.1, 0.25, 0.5, 0.75, 0.9)):
        out[2 + place] = _quantile(changes, share)
    _distribution(ordered, out[8:14])
    _lags(x, index, chance, out[14:19])
    _neighbours(before, after, ordered, chance, out[19:24])
    out[7], out[20], out[24] = _triples(x, index)
    _repeats(x, index, chance, out[25:29])


@compiled
def _quantile(ordered: Floats, share: float) -> float:
    place = share * (len(ordered) - 1)
    low = int(place)
    return ordered[low] + (place - low) * (ordered[min(low + 1, len(ordered) - 1)] - ordered[low])


@compiled
def _pairs(x: Floats, index: Ints, lag: int) -> tuple[Floats, Floats]:
    """Return the intervals that have an unbroken successor `lag` on, and those successors."""
    if index[-1] - index[0] == len(x) - 1:
        return x[:-lag], x[lag:]
    unbroken = index[lag:] - index[:-lag] == lag
    return x[:-lag][unbroken], x[lag:][unbroken]


@compiled
def _distribution(ordered: Floats, out: Floats) -> None:
    count = len(ordered)
    low, middle, high = _quantile(ordered, 0.1), _quantile(ordered, 0.5), _quantile(ordered, 0.9)
    quartiles, reach = _quantile(ordered, 0.75) - _quantile(ordered, 0.25), high - low + _FLOOR
    hole, peak, mode, first = 0.0, _FAR, 0, 0
    for i in range(count // 10, count - 1 - count // 10):
        hole = max(hole, ordered[i + 1] - ordered[i])
    for i in range(count - count // 3):
        peak = min(peak, ordered[i + count // 3] - ordered[i])
    for i in range(count):
        while ordered[i] - ordered[first] > 2 * _SAME:
            first += 1
        mode = max(mode, i - first + 1)
    out[0], out[1], out[2] = quartiles, (high + low - 2 * middle) / reach, reach / (quartiles + _FLOOR)
    out[3], out[4], out[5] = hole / reach, peak / reach, 100 * mode / count


@compiled
def _lags(x: Floats, index: Ints, chance: float, out: Floats) -> None:
    best = _FAR
    for lag in range(1, min(9, len(x) // 2)):
        before, after = _pairs(x, index, lag)
        if len(before) >= 4:
            total = 0.0
            for i in range(len(before)):
                total += abs(after[i] - before[i])
            relative = 100 * (total / len(before) + _FLOOR) / chance
            if lag <= 3:
                out[lag - 1] = relative
            if lag > 1:
                best = out[3] = min(best, relative)
            if lag == 2:
                out[4] = np.median(np.abs(after - before))


@compiled
def _neighbours(before: Floats, after: Floats, ordered: Floats, chance: float, out: Floats) -> None:
    a, b = before - before.mean(), after - after.mean()
    out[0] = (a * b).sum() / (np.sqrt((a * a).sum() * (b * b).sum()) + len(a) * _FLOOR**2)
    short, long = after[before <= _quantile(ordered, 0.25)], after[before >= _quantile(ordered, 0.75)]
    if len(short) > 1:
        out[2] = (short.mean() - after.mean()) / chance
        out[3] = np.abs(short - short.mean()).mean() / chance
    if len(long) > 1:
        out[4] = np.abs(long - long.mean()).mean() / chance


@compiled
def _triples(x: Floats, index: Ints) -> tuple[float, float, float]:
    """Return the percentages of steady triples, of turning points, and of early beats that a pause makes up for."""
    count = steady = turns = early = compensated = 0
    for i in range(1, len(x) - 1):
        if index[i + 1] - index[i - 1] == 2:
            first, second = x[i] - x[i - 1], x[i + 1] - x[i]
            count += 1
            steady += abs(first) < _SAME and abs(second) < _SAME
            turns += first * second < 0 and min(abs(first), abs(second)) > _FLOOR
            if first < -_EARLY:
                early += 1
                both = (np.exp(first / 100) + np.exp((first + second) / 100)) / 2
                compensated += abs(both - 1) < 2 * _SAME / 100
    return 100 * steady / max(count, 1), 100 * turns / max(count, 1), 100 * compensated / max(early, 1)


@compiled
def _repeats(x: Floats, index: Ints, chance: float, out: Floats) -> None:
    """Find how closely each pair and each triple of intervals is repeated elsewhere in the window."""
    starts = np.flatnonzero(index[2:] - index[:-2] == 2)
    count = len(starts)
    if count < 5:
        return
    a, b, c = x[starts], x[starts + 1], x[starts + 2]
    pair, triple = np.full(count, _FAR, np.float32), np.full(count, _FAR, np.float32)
    near, singles, doubles = np.float32(0.3 * chance), 0, 0
    for i in range(count - 1):
        for j in range(i + 1, count):
            one = abs(a[i] - a[j])
            two = max(one, abs(b[i] - b[j]))
            three = max(two, abs(c[i] - c[j]))
            singles += one < near
            doubles += two < near
            pair[i], pair[j] = min(pair[i], two), min(pair[j], two)
            triple[i], triple[j] = min(triple[i], three), min(triple[j], three)
    out[0], out[1] = np.median(pair), np.median(triple)
    out[2] = out[1] / chance
    out[3] = (doubles + 0.5) * count * (count - 1) / 2 / (singles + 1) ** 2
