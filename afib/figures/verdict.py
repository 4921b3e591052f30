"""Pictures of why a model decided as it did."""

import numpy as np
import plotly.graph_objects as go

from afib.analysis import Analysis
from afib.common.arrays import Floats, Mask
from afib.features.table import ByAxis
from afib.figures.plot import BLUE, GREEN, GREY, ORANGE, PURPLE, Plot, extremes, faint, titled
from afib.figures.strip import annotate
from afib.models.classifier import standardise
from afib.models.explain import Explanation

_MOST_DOTS = 300


def timeline(analysis: Analysis) -> Plot:
    """Draw the method's score along the recording, with the episodes and what could not be read."""
    whole, judgement = analysis.recording.span_s, analysis.judgement
    times_s, probability = judgement.judged.mean(axis=1), judgement.timeline
    plot = Plot.over_time(whole, [judgement.scale.name], height=240)
    if len(times_s) <= _MOST_DOTS:
        for name, colour, symbol, side in (
            ("Like AF", ORANGE, "diamond", True),
            ("Not like AF", BLUE, "circle", False),
        ):
            chosen = (probability > judgement.boundary) == side
            if chosen.any():
                size = 11 if len(times_s) < 40 else 6
                plot.dots(times_s[chosen], probability[chosen], name, colour, size=size, symbol=symbol)
    else:
        kept = extremes(probability)
        plot.line(times_s[kept], probability[kept])
    if voters := list(judgement.voters):
        plot.dots(times_s[voters], probability[voters], "Votes", GREEN, size=24, symbol="circle-open")
    plot.level(judgement.boundary)
    annotate(plot, analysis)
    reference = analysis.recording.reference
    if reference is not None and reference.af is not None:
        plot.shade(reference.af, "Annotated AF", PURPLE, heights=(0.95, 1))
    plot.y_axis(range=[-0.07, 1.15], tickvals=[0, 0.5, 1])
    return plot


def contributions(explanation: Explanation) -> go.Figure:
    """Draw each group's push towards AF or away from it."""
    groups = sorted(explanation.contributions, key=lambda group: abs(explanation.contributions[group]))
    values = np.array([explanation.contributions[group] for group in groups])
    reach = 1.35 * max(np.abs(values).max(), 0.1)
    plot = Plot("← not AF · log-odds · AF →", [""], height=340, x_range=(-reach, reach))
    plot.add(
        "bar",
        x=values,
        y=groups,
        orientation="h",
        width=min(0.7, 0.15 * len(groups)),
        marker={"color": [ORANGE if value > 0 else BLUE for value in values]},
        text=[f"{value:+.2f}" for value in values],
        textposition="outside",
        cliponaxis=False,
    )
    plot.mark(0)
    return plot.figure()


def among_cases(analysis: Analysis) -> go.Figure:
    """Draw this recording among training cases, with the boundary.

    With two features the axes are those; otherwise they are the model's score and the most telling feature.
    """
    classifier, explanation, table = analysis.classifier, analysis.explanation, analysis.measurement.features
    assert classifier is not None and explanation is not None and table is not None
    ours = table.columns(classifier.features)[:: len(table.values) // 40 + 1]
    strongest = max(explanation.contributions, key=lambda group: abs(explanation.contributions[group]))
    plane = len(classifier.features) == 2
    up = 0 if plane else explanation.leading(strongest)
    labels = [titled(feature.label, feature.unit) for feature in explanation.features]
    plot = Plot(labels[1] if plane else "Score (log-odds of AF)", [labels[up]], height=340)

    everything = np.vstack((classifier.cases, ours))
    across = everything[:, 1] if plane else classifier.score(everything)
    _three_kinds(plot, across, everything[:, up], classifier.case_is_af)
    if plane:
        y, x = np.linspace(everything.min(axis=0), everything.max(axis=0), 30).T
        scores = classifier.score(np.column_stack((np.repeat(y, len(x)), np.tile(x, len(y)))))
        plot.add(
            "contour",
            "Boundary",
            x=x,
            y=y,
            z=scores.reshape(len(y), len(x)),
            contours={"start": 0, "end": 0, "size": 1, "coloring": "none"},
            line={"color": GREY, "dash": "dash", "width": 2},
            hoverinfo="skip",
        )
    else:
        plot.mark(0, "Boundary")
    return plot.figure()


def principal_components(analysis: Analysis) -> go.Figure | None:
    """Draw each axis of each training case as a point, on two principal components (Lahdenoja 2018, Fig. 4).

    None for a method whose features are not the same on each axis.
    """
    classifier, table = analysis.classifier, analysis.measurement.features
    by_axis = analysis.measurement.steps.get("features")
    if classifier is None or table is None or not isinstance(by_axis, ByAxis) or classifier.features != table.names:
        return None
    axes = len(by_axis.channels)
    cases = classifier.cases.reshape(-1, len(by_axis.features)).astype(float)
    centre, scale = cases.mean(axis=0), np.where(cases.std(axis=0) > 0, cases.std(axis=0), 1)
    _, sizes, directions = np.linalg.svd((cases - centre) / scale, full_matrices=False)
    shares = sizes**2 / (sizes**2).sum()
    plot = Plot(f"First component ({shares[0]:.0%})", [f"Second component ({shares[1]:.0%})"], height=360)
    ours = table.values[:: len(table.values) // 8 + 1].reshape(-1, cases.shape[1])
    x, y = directions[:2] @ standardise(np.vstack((cases, ours)), centre, scale).T
    _three_kinds(plot, x, y, np.repeat(classifier.case_is_af, axes))
    return plot.figure()


def _three_kinds(plot: Plot, x: Floats, y: Floats, is_af: Mask) -> None:
    """Draw training cases by class; the points after them are this recording's."""
    count = len(is_af)
    plot.dots(x[:count][~is_af], y[:count][~is_af], "Not AF", faint(BLUE, 0.45))
    plot.dots(x[:count][is_af], y[:count][is_af], "AF", faint(ORANGE, 0.45), symbol="diamond")
    plot.dots(x[count:], y[count:], "This recording", GREEN, size=11, symbol="star")
