"""Every figure of an analysis, by name."""

from collections.abc import Callable
from functools import partial

import plotly.graph_objects as go

from afib.analysis import Analysis
from afib.common.spans import Span
from afib.errors import AfibError, quoted
from afib.features.table import ByAxis
from afib.figures import rhythm, signals, steps, verdict
from afib.figures.strip import VIEW_S, strip


def available(analysis: Analysis, view: Span) -> dict[str, Callable[[], list[go.Figure]]]:
    """Return a way to draw each figure that this analysis has."""
    recording, beats = analysis.recording, analysis.measurement.beats
    found: dict[str, Callable[[], list[go.Figure]]] = {}
    if recording.beats is None:
        found["recording"] = lambda: [signals.channels(recording, recording.span_s)]
    found["strip"] = lambda: [strip(analysis, view).figure()]
    for step, result in analysis.measurement.steps.items():
        if not isinstance(result, ByAxis):  # that one is a table
            found[step] = partial(_step, result, analysis, view)
    if beats is not None and beats.trusted.any():
        found["tachogram"] = lambda: [rhythm.tachogram(beats, recording.span_s, analysis.judgement.episodes).figure()]
        found["poincare"] = lambda: [rhythm.poincare_plot(beats).figure()]
    if analysis.verdict != "unreadable":
        found["timeline"] = lambda: [verdict.timeline(analysis).figure()]
        found["explanation"] = lambda: _explanation(analysis)
    return found


def _step(result: object, analysis: Analysis, view: Span) -> list[go.Figure]:
    return list(steps.draw(result, analysis.recording, view))


def _explanation(analysis: Analysis) -> list[go.Figure]:
    assert analysis.explanation is not None
    return [verdict.contributions(analysis.explanation), verdict.among_cases(analysis)]


def plot(analysis: Analysis, name: str, start_s: float | None = None) -> list[go.Figure]:
    """Return Plotly figures of one part of an analysis.

    Parameters
    ----------
    name
        ``"recording"``, ``"strip"``, ``"tachogram"``, ``"poincare"``, ``"timeline"``, ``"explanation"``, or a step
        of the method.
    start_s
        Where close-ups start; by default at the start of what was analysed.
    """
    start_s = analysis.recording.span_s[0] if start_s is None else start_s
    found = available(analysis, (start_s, start_s + VIEW_S))
    if name not in found:
        raise AfibError(f"This analysis has no figure {quoted(name)}. It has: {', '.join(found)}.")
    return found[name]()
