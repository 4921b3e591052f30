"""The picture of a step that measures features."""

from afib.common.arrays import Floats
from afib.common.spans import Span
from afib.features.table import FeatureTable
from afib.figures.plot import BLUE, GREEN, ORANGE, PURPLE, YELLOW, Plot, downsample_indices, format_axis_title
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
