"""How irregular the intervals around each beat are, and whether the irregularity has a pattern.

AF draws each interval afresh from one broad distribution. Premature beats make a few tight clusters, and
breathing makes a smooth wave. Nearly all measures are on log intervals, and so do not depend on the rate.
"""

import numpy as np

from afib.common.arrays import Floats, Ints
from afib.features.table import Feature, FeatureTable
from afib.recording import Beats

SCALES = (16, 48, 128)  # intervals in the windows around each row
ROW_INTERVALS = 4
FEWEST_INTERVALS = 12
_LONGEST_BREAK_S = 20.0  # windows reach across shorter untrusted stretches, but never pair intervals across one

_SIZE, _STEADY = "Beat-to-beat irregularity", "Steady stretches"
_PATTERN, _SHAPE, _WAVE = "Repeating patterns", "Spread of intervals", "Smooth waves (breathing)"
_EARLY, _RATE = "Early beats and pauses", "Heart rate"
# In the order that `rhythm_windows.describe` fills them.
_MEASURES = (
    ("rate", "Heart rate", _RATE, "bpm"),
    ("change", "Median change", _SIZE, "ms"),
    ("change_p10", "Change, 10th percentile", _STEADY, "%"),
    ("change_p25", "Change, 25th percentile", _STEADY, "%"),
    ("change_p50", "Change, median", _SIZE, "%"),
    ("change_p75", "Change, 75th percentile", _SIZE, "%"),
    ("change_p90", "Change, 90th percentile", _SIZE, "%"),
    ("steady", "Steady triples", _STEADY, "%"),
    ("spread", "Interquartile range", _SHAPE, "%"),
    ("skew", "Skew", _SHAPE, ""),
    ("tails", "Weight of the tails", _SHAPE, ""),
    ("hole", "Largest hole in the distribution", _SHAPE, ""),
    ("peak", "Width of the densest third", _SHAPE, ""),
    ("mode", "Intervals at the commonest length", _STEADY, "%"),
    ("lag1", "Change to the next interval, against chance", _WAVE, "%"),
    ("lag2", "Change two intervals on, against chance", _PATTERN, "%"),
    ("lag3", "Change three intervals on, against chance", _PATTERN, "%"),
    ("best_lag", "Change at the best lag, against chance", _PATTERN, "%"),
    ("median_lag2", "Median change two intervals on", _PATTERN, "%"),
    ("correlation", "Correlation of neighbours", _WAVE, ""),
    ("turns", "Turning points", _WAVE, "%"),
    ("after_short", "Length after a short interval", _EARLY, ""),
    ("after_short_spread", "Spread after a short interval", _EARLY, ""),
    ("after_long_spread", "Spread after a long interval", _EARLY, ""),
    ("compensated", "Early beats with a compensating pause", _EARLY, "%"),
    ("pair_match", "Distance to the most similar pair", _PATTERN, "%"),
    ("triple_match", "Distance to the most similar triple", _PATTERN, "%"),
    ("triple_ratio", "That distance against the spread", _PATTERN, ""),
    ("foresight", "Gain from knowing the last interval", _PATTERN, ""),
)  # fmt: skip
WINDOW_FEATURES = tuple(Feature(*measure, cue=measure[0]) for measure in _MEASURES)
FEATURES = (
    *(
        Feature(f"{name}_{scale}", f"{label} ({scale} beats)", group, unit, name if scale == SCALES[1] else "")
        for scale in SCALES
        for name, label, group, unit in _MEASURES
    ),
    Feature("intervals", "Intervals at hand", _RATE),
)


def rhythm_features(beats: Beats, stride: int = 1) -> FeatureTable:
    """Describe the rhythm around every few trusted intervals. `stride` keeps only every n-th row."""
    from afib.features.rhythm_windows import describe_rows

    tables, row_spans = [np.empty((0, len(FEATURES)), np.float32)], [np.empty((0, 2))]
    rr_ms = beats.rr_ms
    for index in stretches(beats):
        # A row is a few intervals in a row; it never holds a break.
        place = np.arange(len(index))
        since_break = place - np.maximum.accumulate(np.where(np.diff(index, prepend=-2) > 1, place, 0))
        first = np.flatnonzero(since_break % ROW_INTERVALS == 0)
        last = np.r_[first[1:], len(index)] - 1
        first, last = first[::stride], last[::stride]
        values = describe_rows(log_intervals(rr_ms[index]), index, (first + last + 1) // 2, SCALES, len(_MEASURES))
        tables.append(np.column_stack((values, np.full(len(first), min(len(index), SCALES[-1]), np.float32))))
        row_spans.append(np.column_stack((beats.times_s[index[first]], beats.times_s[index[last] + 1])))
    return FeatureTable(FEATURES, np.vstack(tables), np.vstack(row_spans))


def whole_rhythm(beats: Beats) -> Floats:
    """Describe all trusted intervals as one window, in the order of `WINDOW_FEATURES`; NaN if they are too few."""
    from afib.features.rhythm_windows import describe

    values, index = np.full(len(_MEASURES), np.nan, np.float32), np.flatnonzero(beats.trusted)
    if len(index) > 5:
        describe(log_intervals(beats.rr_ms[index]), index, values)
    return values


def log_intervals(rr_ms: Floats) -> Floats:
    """Return 100 times the logarithm, so that differences read as percentages."""
    return (100 * np.log(np.maximum(rr_ms, 1.0) / 1000)).astype(np.float32)


def stretches(beats: Beats) -> list[Ints]:
    """Return the indices of the trusted intervals, split at long breaks; stretches too short to judge are left out."""
    index = np.flatnonzero(beats.trusted)
    breaks = np.flatnonzero(beats.times_s[index[1:]] - beats.times_s[index[:-1] + 1] > _LONGEST_BREAK_S) + 1
    parts = np.split(index, breaks)
    return [part for part in parts if len(part) >= FEWEST_INTERVALS and (np.diff(part) == 1).sum() >= len(part) / 2]
