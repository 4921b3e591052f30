"""The features of the rhythm: the same formulas on windows of three lengths around every few intervals."""

import numpy as np

from afib.common.arrays import Floats, Ints
from afib.features import formula
from afib.features.options import DEFAULT_RHYTHM, RhythmOptions
from afib.features.ragged import keep_where
from afib.features.rhythm_formulas import FORMULAS
from afib.features.rhythm_rows import MIN_STRETCH_INTERVALS, RowLayout, find_trusted_stretches
from afib.features.rhythm_windows import IntervalWindows, to_log_percent
from afib.features.table import HEART_RATE_GROUP, Feature, FeatureTable
from afib.recording import Beats

_INTERVALS_PER_BLOCK = 65_536  # in the windows that are measured at once, so that they stay in the processor's cache


def _add_window_length(feature: Feature, default_length: int, length: int) -> Feature:
    """Name a feature by its window's default length, as model files do, and label it by the length in use."""
    name, label = f"{feature.name}_{default_length}", f"{feature.label} ({length} beats)"
    reason_key = feature.name if default_length == DEFAULT_RHYTHM.window_length else ""  # reasons quote the middle one
    return Feature(name, label, feature.group, feature.unit, reason_key)


# The features of a single window. Reasons know each by its name.
WINDOW_FEATURES = tuple(
    Feature(feature.name, feature.label, feature.group, feature.unit, reason_key=feature.name)
    for feature in formula.list_features(FORMULAS)
)


def _list_features(options: RhythmOptions) -> tuple[Feature, ...]:
    windows = zip(DEFAULT_RHYTHM.window_lengths, options.window_lengths, strict=True)
    return (
        *(_add_window_length(feature, *lengths) for lengths in windows for feature in WINDOW_FEATURES),
        Feature("intervals", "Intervals at hand", HEART_RATE_GROUP),
    )


FEATURES = _list_features(DEFAULT_RHYTHM)


def compute_rhythm_features(
    beats: Beats, stride: int = 1, *, unedited_beats: Beats | None = None, options: RhythmOptions = DEFAULT_RHYTHM
) -> FeatureTable:
    """Describe the rhythm around every few trusted intervals. `stride` keeps only every n-th row.

    Rows and windows are laid out by counting intervals, so one beat more would shift all that follow. Given the beats
    from before an edit, they stay where they were.
    """
    features = _list_features(options)
    if not find_trusted_stretches(beats):
        return FeatureTable(features, np.empty((0, len(features)), np.float32), np.empty((0, 2)))
    unedited_layout = None
    if unedited_beats is not None and find_trusted_stretches(unedited_beats):
        unedited_layout = RowLayout(unedited_beats)
    layout = RowLayout(beats, unedited_layout)
    log_rr = to_log_percent(beats.rr_ms[layout.interval_indices])
    stretch_lengths = layout.stretch_lengths[::stride]

    columns = []
    for window_length in options.window_lengths:
        # A window that several rows share is measured once.
        starts, first_rows, window_of_row = np.unique(
            layout.find_window_starts(window_length)[::stride], return_index=True, return_inverse=True
        )
        lengths = np.minimum(window_length, stretch_lengths[first_rows])
        columns.append(_measure_windows(log_rr, layout.interval_indices, starts, lengths, options)[window_of_row])
    available_intervals = np.minimum(stretch_lengths, max(options.window_lengths)).astype(np.float32)
    return FeatureTable(features, np.column_stack((*columns, available_intervals)), layout.spans[::stride])


def compute_window_features(rr_s: Floats, options: RhythmOptions = DEFAULT_RHYTHM) -> Floats:
    """Return `WINDOW_FEATURES` with each row of intervals as one window; NaN where they are too few.

    An interval that is not trusted is given as NaN.
    """
    is_trusted = np.isfinite(rr_s)
    lengths = is_trusted.sum(axis=1)
    # One value is added, which no window holds, so that there is something to index when nothing is trusted.
    log_rr = np.append(to_log_percent(1000 * rr_s[is_trusted]), np.float32(0))
    interval_indices = np.append(np.nonzero(is_trusted)[1], 0)
    return _measure_windows(log_rr, interval_indices, np.cumsum(lengths) - lengths, lengths, options)


def _measure_windows(
    log_rr: Floats, interval_indices: Ints, starts: Ints, lengths: Ints, options: RhythmOptions
) -> Floats:
    offsets = np.arange(max(lengths.max(), MIN_STRETCH_INTERVALS))
    values = np.empty((len(starts), len(FORMULAS)), np.float32)
    windows_per_block = max(_INTERVALS_PER_BLOCK // len(offsets), 1)
    for first_window in range(0, len(starts), windows_per_block):
        block = slice(first_window, first_window + windows_per_block)
        positions = np.minimum(starts[block, None] + offsets, len(log_rr) - 1)
        is_inside = offsets < lengths[block, None]
        windows = IntervalWindows(keep_where(log_rr[positions], is_inside), interval_indices[positions], options)
        values[block] = keep_where(formula.evaluate(FORMULAS, windows), windows.is_measurable[:, None])
    return values
