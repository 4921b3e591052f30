"""The picture and the table of a step that measures features."""

import numpy as np
import pandas as pd

from afib.common.arrays import Floats
from afib.common.spans import Span
from afib.features.table import AxisFeatures, FeatureTable
from afib.figures.plot import BLUE, GREEN, ORANGE, PURPLE, YELLOW, Plot, downsample_indices, format_axis_title
from afib.figures.steps.choice import choose_default_segment, choose_segment
from afib.recording import Recording

_FEATURE_COLOURS = (BLUE, ORANGE, GREEN, PURPLE, YELLOW)  # no more features are drawn than there are colours
_MAX_FEATURE_POINTS = 1200


def _trace_feature(table: FeatureTable, column: int) -> tuple[Floats, Floats]:
    indices = downsample_indices(table.values[:, column], _MAX_FEATURE_POINTS)
    return table.spans[indices].mean(axis=1), table.values[indices, column]


def draw_features(result: FeatureTable, default: FeatureTable | None, recording: Recording, view: Span) -> list[Plot]:
    """Draw the last feature of each group along the recording."""
    column_by_group = {feature.group: column for column, feature in enumerate(result.features)}
    columns = list(column_by_group.values())[: len(_FEATURE_COLOURS)]
    default_names = [feature.name for feature in default.features] if default is not None else []
    plot = Plot.over_time(recording.span_s, [""] * len(columns), height=90 + 80 * len(columns))
    for row, column in enumerate(columns):
        feature = result.features[column]
        name = format_axis_title(feature.label, feature.unit)
        plot.add_line(*_trace_feature(result, column), name, _FEATURE_COLOURS[row], row)
        if default is not None and feature.name in default_names:
            plot.add_default_line(*_trace_feature(default, default_names.index(feature.name)), row=row)
    return [plot]


def tabulate_by_axis(result: AxisFeatures, default: AxisFeatures | None, view: Span) -> pd.DataFrame:
    """Return one segment's features, a column an axis. A value that has changed follows the default and an arrow."""
    index, period_label = choose_segment(result.spans, view)
    cells = _format_values(result, index)
    if default:
        default_index, _ = choose_default_segment(default.spans, result.spans[index])
        default_cells = _format_values(default, default_index).reindex_like(cells)
        cells = cells.where(default_cells.isna() | (default_cells == cells), default_cells.fillna("") + " → " + cells)
    labels = [f"{feature.label} ({feature.unit})" if feature.unit else feature.label for feature in result.features]
    cells.insert(0, period_label, labels)
    return cells


def _format_values(result: AxisFeatures, index: int) -> pd.DataFrame:
    values = pd.DataFrame(result.values[index].T, [feature.name for feature in result.features], list(result.channels))
    return values.map(lambda value: f"{value:.3g}" if np.isfinite(value) else "–")
