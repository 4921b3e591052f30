"""How irregular the intervals around each beat are, and whether the irregularity has a pattern.

AF draws each interval afresh from one broad distribution. Premature beats make a few tight clusters, and
breathing makes a smooth wave. Nearly all measures are on log intervals, and so do not depend on the rate.
"""

from dataclasses import replace

import numpy as np

from afib.common.arrays import Floats, Ints
from afib.features import formula
from afib.features.formula import Formula
from afib.features.ragged import Sorted, count, mean, total
from afib.features.rhythm_rows import FEWEST_INTERVALS, Rows, stretches
from afib.features.rhythm_windows import FLOOR, Windows, deviation, percent
from afib.features.table import Feature, FeatureTable
from afib.recording import Beats

SCALES = (16, 48, 128)  # intervals in the windows around each row
_QUOTED = 48  # the scale that reasons speak of
_BLOCK = 65_536  # intervals in the windows that are measured at once, so that they stay in the processor's cache
_SAME = 3.0  # intervals within this many percent count as equal
_EARLY = 12.0  # percent shorter than the interval before


def _steady(w: Windows) -> Floats:
    return percent((np.abs(w.first) < _SAME) & (np.abs(w.second) < _SAME), w.triples)


def _largest_hole(w: Windows) -> Floats:
    """Return the widest gap between intervals, leaving out the outer tenths."""
    place, size = np.arange(w.x.shape[1] - 1), w.ordered.count[:, None]
    inner = (place >= size // 10) & (place < size - 1 - size // 10)
    return np.where(inner, np.diff(w.ordered.values), 0).max(axis=1)


def _densest_third(w: Windows) -> Floats:
    widths = np.full(len(w.x), np.nan)
    for third in np.unique(w.ordered.count[w.measurable] // 3):
        rows = w.ordered.values[chosen := w.ordered.count // 3 == third]
        widths[chosen] = np.fmin.reduce(rows[:, third:] - rows[:, :-third], axis=1)
    return widths


def _median_two_on(w: Windows) -> Floats:
    return np.where(np.isnan(w.against_chance[2]), np.nan, Sorted(np.abs(w.lagged(2))).quantile(0.5))


def _correlation(w: Windows) -> Floats:
    a, b = (side - mean(side).astype(np.float32)[:, None] for side in w.pairs)
    return total(a * b) / (np.sqrt(total(a * a) * total(b * b)) + np.maximum(count(a), 1) * FLOOR**2)


def _turns(w: Windows) -> Floats:
    return percent((w.first * w.second < 0) & (np.minimum(np.abs(w.first), np.abs(w.second)) > FLOOR), w.triples)


def _compensated(w: Windows) -> Floats:
    """Return the share of early beats whose interval and the next make two of the one before."""
    early = w.triples & (w.first < -_EARLY)
    both = (np.exp(w.first / 100) + np.exp((w.first + w.second) / 100)) / 2
    return percent(early & (np.abs(both - 1) < 2 * _SAME / 100), early)


_SIZE, _STEADY = "Beat-to-beat irregularity", "Steady stretches"
_PATTERN, _SHAPE, _WAVE = "Repeating patterns", "Spread of intervals", "Smooth waves (breathing)"
_ECTOPY, _RATE = "Early beats and pauses", "Heart rate"
_FORMULAS: tuple[Formula[Windows], ...] = (
    Formula("rate", "Heart rate", _RATE, "bpm", lambda w: 60 / np.exp(w.middle / 100)),
    Formula("change", "Median change", _SIZE, "ms", lambda w: 10 * w.changes.quantile(0.5) * np.exp(w.middle / 100)),
    Formula("change_p10", "Change, 10th percentile", _STEADY, "%", lambda w: w.changes.quantile(0.1)),
    Formula("change_p25", "Change, 25th percentile", _STEADY, "%", lambda w: w.changes.quantile(0.25)),
    Formula("change_p50", "Change, median", _SIZE, "%", lambda w: w.changes.quantile(0.5)),
    Formula("change_p75", "Change, 75th percentile", _SIZE, "%", lambda w: w.changes.quantile(0.75)),
    Formula("change_p90", "Change, 90th percentile", _SIZE, "%", lambda w: w.changes.quantile(0.9)),
    Formula("steady", "Steady triples", _STEADY, "%", _steady),
    Formula("spread", "Interquartile range", _SHAPE, "%", lambda w: w.upper - w.lower),
    Formula("skew", "Skew", _SHAPE, "", lambda w: (w.high + w.low - 2 * w.middle) / w.reach),
    Formula("tails", "Weight of the tails", _SHAPE, "", lambda w: w.reach / (w.upper - w.lower + FLOOR)),
    Formula("hole", "Largest hole in the distribution", _SHAPE, "", lambda w: _largest_hole(w) / w.reach),
    Formula("peak", "Width of the densest third", _SHAPE, "", lambda w: _densest_third(w) / w.reach),
    Formula("mode", "Intervals at the commonest length", _STEADY, "%",
            lambda w: 100 * w.most_within(2 * _SAME) / np.maximum(w.ordered.count, 1)),
    Formula("lag1", "Change to the next interval, against chance", _WAVE, "%", lambda w: w.against_chance[1]),
    Formula("lag2", "Change two intervals on, against chance", _PATTERN, "%", lambda w: w.against_chance[2]),
    Formula("lag3", "Change three intervals on, against chance", _PATTERN, "%", lambda w: w.against_chance[3]),
    Formula("best_lag", "Change at the best lag, against chance", _PATTERN, "%",
            lambda w: np.fmin.reduce([steps for lag, steps in w.against_chance.items() if lag > 1])),
    Formula("median_lag2", "Median change two intervals on", _PATTERN, "%", _median_two_on),
    Formula("correlation", "Correlation of neighbours", _WAVE, "", _correlation),
    Formula("turns", "Turning points", _WAVE, "%", _turns),
    Formula("after_short", "Length after a short interval", _ECTOPY, "",
            lambda w: (mean(w.after_short, 2) - mean(w.pairs[1])) / w.chance),
    Formula("after_short_spread", "Spread after a short interval", _ECTOPY, "",
            lambda w: deviation(w.after_short) / w.chance),
    Formula("after_long_spread", "Spread after a long interval", _ECTOPY, "",
            lambda w: deviation(w.after_long) / w.chance),
    Formula("compensated", "Early beats with a compensating pause", _ECTOPY, "%", _compensated),
    Formula("pair_match", "Distance to the most similar pair", _PATTERN, "%", lambda w: w.repeats.pair),
    Formula("triple_match", "Distance to the most similar triple", _PATTERN, "%", lambda w: w.repeats.triple),
    Formula("triple_ratio", "That distance against the spread", _PATTERN, "", lambda w: w.repeats.triple / w.chance),
    Formula("foresight", "Gain from knowing the last interval", _PATTERN, "", lambda w: w.repeats.foresight),
)  # fmt: skip
WINDOW_FEATURES = tuple(replace(feature, cue=feature.name) for feature in formula.features(_FORMULAS))
FEATURES = (
    *(
        Feature(f"{f.name}_{scale}", f"{f.label} ({scale} beats)", f.group, f.unit, f.cue if scale == _QUOTED else "")
        for scale in SCALES
        for f in WINDOW_FEATURES
    ),
    Feature("intervals", "Intervals at hand", _RATE),
)


def rhythm_features(beats: Beats, stride: int = 1, *, like: Beats | None = None) -> FeatureTable:
    """Describe the rhythm around every few trusted intervals. `stride` keeps only every n-th row.

    Rows and windows are laid out by counting intervals, so one beat more would shift all that follow. Given the beats
    as they were `like` before an edit, they stay where they were.
    """
    if not stretches(beats):
        return FeatureTable(FEATURES, np.empty((0, len(FEATURES)), np.float32), np.empty((0, 2)))
    rows = Rows(beats, Rows(like) if like is not None and stretches(like) else None)
    x, columns = log_intervals(beats.rr_ms[rows.index]), []
    for scale in SCALES:
        starts, once, shared = np.unique(rows.window_starts(scale)[::stride], return_index=True, return_inverse=True)
        columns.append(_describe(x, rows.index, starts, np.minimum(scale, rows.length[::stride][once]))[shared])
    values = np.column_stack((*columns, np.minimum(rows.length[::stride], SCALES[-1]).astype(np.float32)))
    return FeatureTable(FEATURES, values, rows.spans[::stride])


def whole_rhythms(rr_s: Floats) -> Floats:
    """Describe each row of intervals as one window, by `WINDOW_FEATURES`; NaN where they are too few.

    An interval that is not trusted is NaN.
    """
    known = np.isfinite(rr_s)
    x, index, sizes = log_intervals(1000 * rr_s[known]), np.nonzero(known)[1], known.sum(axis=1)
    return _describe(np.r_[x, np.float32(0)], np.r_[index, 0], np.cumsum(sizes) - sizes, sizes)


def _describe(x: Floats, index: Ints, starts: Ints, sizes: Ints) -> Floats:
    """Return `WINDOW_FEATURES` of each window of the log intervals."""
    within = np.arange(max(sizes.max(), FEWEST_INTERVALS))
    values, step = np.empty((len(starts), len(_FORMULAS)), np.float32), max(_BLOCK // len(within), 1)
    for block in (slice(at, at + step) for at in range(0, len(starts), step)):
        places = np.minimum(starts[block, None] + within, len(x) - 1)
        windows = Windows(np.where(within < sizes[block, None], x[places], np.nan), index[places])
        values[block] = np.where(windows.measurable[:, None], formula.evaluate(_FORMULAS, windows), np.nan)
    return values


def log_intervals(rr_ms: Floats) -> Floats:
    """Return 100 times the logarithm, so that differences read as percentages."""
    return (100 * np.log(np.maximum(rr_ms, 1.0) / 1000)).astype(np.float32)
