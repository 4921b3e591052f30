"""Pictures of why a model decided as it did."""

import numpy as np
import plotly.graph_objects as go

from afib.analysis import Analysis
from afib.common.arrays import Floats, Mask
from afib.features.table import AxisFeatures
from afib.figures.plot import (
    BLUE,
    FAINT,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    Plot,
    choose_stride,
    downsample_indices,
    format_axis_title,
    with_opacity,
)
from afib.figures.strip import shade_results
from afib.models.classifier import Classifier, standardise
from afib.models.explain import Explanation
from afib.results.judgement import Judgement

_MAX_TIMELINE_MARKERS = 300  # more scores than this are drawn as a line
# How many rows of this recording's features are drawn among the training cases.
_MAX_RECORDING_ROWS = 40
_MAX_RECORDING_ROWS_BY_AXIS = 8  # where each row gives a point for every axis
_BOUNDARY_GRID_POINTS = 30  # along each feature


def draw_timeline(analysis: Analysis, default_analysis: Analysis | None = None) -> Plot:
    """Draw the method's score along the recording, with the episodes and what could not be read.

    The score of `default_analysis` is drawn faintly behind it, if that is another analysis.
    """
    judgement = analysis.judgement
    times_s, probability = judgement.judged_spans.mean(axis=1), judgement.timeline
    plot = Plot.over_time(analysis.recording.span_s, [judgement.scale.name], height=260)
    if default_analysis is not None and default_analysis is not analysis:
        _add_default_score(plot, default_analysis.judgement, judgement.boundary)
    if len(times_s) <= _MAX_TIMELINE_MARKERS:
        is_like_af = probability > judgement.boundary
        marker_size = 11 if len(times_s) < 40 else 6
        for mask, name, colour, symbol in (
            (is_like_af, "Like AF", ORANGE, "diamond"),
            (~is_like_af, "Not like AF", BLUE, "circle"),
        ):
            if mask.any():
                plot.add_markers(times_s[mask], probability[mask], name, colour, size=marker_size, symbol=symbol)
    else:
        indices = downsample_indices(probability)
        plot.add_line(times_s[indices], probability[indices])
    if voters := list(judgement.voting_rows):
        plot.add_markers(times_s[voters], probability[voters], "Votes", GREEN, size=24, symbol="circle-open")
    plot.add_horizontal_line(judgement.boundary, "Boundary")
    shade_results(plot, analysis)
    reference = analysis.recording.reference
    if reference is not None and reference.af_spans is not None:
        plot.shade(reference.af_spans, "Annotated AF", PURPLE, band=(0.95, 1))
    plot.update_y_axis(range=[-0.07, 1.15], tickvals=[0, 0.5, 1])
    return plot


def _add_default_score(plot: Plot, default: Judgement, current_boundary: float) -> None:
    times_s = default.judged_spans.mean(axis=1)
    if not len(times_s):
        return
    if len(times_s) > _MAX_TIMELINE_MARKERS:
        indices = downsample_indices(default.timeline)
        plot.add_default_line(times_s[indices], default.timeline[indices])
    else:
        plot.add_default_markers(times_s, default.timeline)
    if default.boundary != current_boundary:
        plot.add_horizontal_line(default.boundary, "Default boundary", FAINT)


def draw_contributions(explanation: Explanation) -> go.Figure:
    """Draw how far each group of features moves the score towards AF or away from it."""
    groups = sorted(explanation.contributions, key=lambda group: abs(explanation.contributions[group]))
    log_odds = np.array([explanation.contributions[group] for group in groups])
    axis_limit = 1.35 * max(np.abs(log_odds).max(), 0.1)
    plot = Plot("← not AF · log-odds · AF →", [""], height=340, x_range=(-axis_limit, axis_limit))
    plot.add_trace(
        "bar",
        x=log_odds,
        y=groups,
        orientation="h",
        width=min(0.7, 0.15 * len(groups)),
        marker={"color": [ORANGE if value > 0 else BLUE for value in log_odds]},
        text=[f"{value:+.2f}" for value in log_odds],
        textposition="outside",
        cliponaxis=False,
    )
    plot.add_vertical_line(0)
    return plot.to_figure()


def draw_among_training_cases(analysis: Analysis) -> go.Figure:
    """Draw this recording among training cases, with the decision boundary.

    With two features the axes are those; otherwise they are the model's score and the most influential feature.
    """
    classifier, explanation, table = analysis.classifier, analysis.explanation, analysis.measurement.features
    assert classifier is not None and explanation is not None and table is not None
    recording_rows = table.select_columns(classifier.features)[:: choose_stride(len(table.values), _MAX_RECORDING_ROWS)]
    all_rows = np.vstack((classifier.cases, recording_rows))
    titles = [format_axis_title(feature.label, feature.unit) for feature in explanation.features]
    if len(classifier.features) == 2:
        plot = Plot(titles[1], [titles[0]], height=340)
        _add_cases_and_recording(plot, all_rows[:, 1], all_rows[:, 0], classifier.case_is_af)
        _add_boundary_contour(plot, classifier, all_rows)
    else:
        strongest_group = max(explanation.contributions, key=lambda group: abs(explanation.contributions[group]))
        column = explanation.leading_feature_index(strongest_group)
        plot = Plot("Score (log-odds of AF)", [titles[column]], height=340)
        _add_cases_and_recording(plot, classifier.score(all_rows), all_rows[:, column], classifier.case_is_af)
        plot.add_vertical_line(0, "Boundary")
    return plot.to_figure()


def _add_boundary_contour(plot: Plot, classifier: Classifier, rows: Floats) -> None:
    """Draw where a classifier of two features scores zero, across the range of the rows. The first feature is y."""
    y, x = np.linspace(rows.min(axis=0), rows.max(axis=0), _BOUNDARY_GRID_POINTS).T
    scores = classifier.score(np.column_stack((np.repeat(y, len(x)), np.tile(x, len(y)))))
    plot.add_trace(
        "contour",
        "Boundary",
        x=x,
        y=y,
        z=scores.reshape(len(y), len(x)),
        contours={"start": 0, "end": 0, "size": 1, "coloring": "none"},
        line={"color": GREY, "dash": "dash", "width": 2},
        hoverinfo="skip",
    )


def draw_principal_components(analysis: Analysis) -> go.Figure | None:
    """Draw each axis of each training case as a point, on two principal components (Lahdenoja 2018, Fig. 4).

    None for a method whose features are not the same on each axis.
    """
    classifier, table = analysis.classifier, analysis.measurement.features
    by_axis = analysis.measurement.steps.get("features")
    if (
        classifier is None
        or table is None
        or not isinstance(by_axis, AxisFeatures)
        or classifier.features != table.names
    ):
        return None
    features_per_axis = len(by_axis.features)
    case_points = classifier.cases.reshape(-1, features_per_axis).astype(float)
    recording_rows = table.values[:: choose_stride(len(table.values), _MAX_RECORDING_ROWS_BY_AXIS)]
    recording_points = recording_rows.reshape(-1, features_per_axis)
    centre, deviation = case_points.mean(axis=0), case_points.std(axis=0)
    scale = np.where(deviation > 0, deviation, 1)
    _, singular_values, directions = np.linalg.svd((case_points - centre) / scale, full_matrices=False)
    variance_fractions = singular_values**2 / (singular_values**2).sum()
    x, y = directions[:2] @ standardise(np.vstack((case_points, recording_points)), centre, scale).T
    x_title = f"First component ({variance_fractions[0]:.0%})"
    y_title = f"Second component ({variance_fractions[1]:.0%})"
    plot = Plot(x_title, [y_title], height=360)
    _add_cases_and_recording(plot, x, y, np.repeat(classifier.case_is_af, len(by_axis.channels)))
    return plot.to_figure()


def _add_cases_and_recording(plot: Plot, x: Floats, y: Floats, case_is_af: Mask) -> None:
    """Draw the first points as training cases, by class, and the points after them as this recording's."""
    case_count = len(case_is_af)
    case_x, case_y = x[:case_count], y[:case_count]
    plot.add_markers(case_x[~case_is_af], case_y[~case_is_af], "Not AF", with_opacity(BLUE, 0.45))
    plot.add_markers(case_x[case_is_af], case_y[case_is_af], "AF", with_opacity(ORANGE, 0.45), symbol="diamond")
    plot.add_markers(x[case_count:], y[case_count:], "This recording", GREEN, size=11, symbol="star")
