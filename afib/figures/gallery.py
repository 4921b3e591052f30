"""Every figure of an analysis, by name."""

import math
from collections.abc import Callable
from functools import partial
from numbers import Real

import numpy as np
import plotly.graph_objects as go

from afib.analysis import Analysis
from afib.common.spans import Span
from afib.errors import AfibError, quoted, require_type
from afib.features.table import AxisFeatures
from afib.figures import rhythm, signals, steps, verdict
from afib.figures.breathing import add_breathing_panel
from afib.figures.strip import VIEW_S, draw_strip, shade_readers_episodes
from afib.recording import Beats


def list_drawers(analysis: Analysis, view: Span) -> dict[str, Callable[[], list[go.Figure]]]:
    """Return, by name, a function that draws each figure that this analysis has."""
    recording, beats = analysis.recording, analysis.measurement.beats
    drawers: dict[str, Callable[[], list[go.Figure]]] = {}
    if recording.beats is None:
        drawers["recording"] = lambda: [signals.draw_channels(recording, recording.span_s)]
    drawers["strip"] = lambda: [draw_strip(analysis, view).to_figure()]
    for step, result in analysis.measurement.steps.items():
        if not isinstance(result, AxisFeatures):  # the Features page shows that one
            drawers[step] = partial(steps.draw, result, recording, view)
    if beats is not None and beats.trusted.any():
        drawers["tachogram"] = lambda: [_draw_tachogram(analysis, beats)]
        drawers["poincare"] = lambda: [rhythm.draw_poincare_plot(beats).to_figure()]
    if analysis.verdict != "unreadable":
        drawers["timeline"] = lambda: [verdict.draw_timeline(analysis).to_figure()]
        drawers["explanation"] = lambda: _draw_explanation(analysis)
    return drawers


def _draw_tachogram(analysis: Analysis, beats: Beats) -> go.Figure:
    tachogram = rhythm.draw_tachogram(beats, analysis.recording.span_s, analysis.model_episodes)
    shade_readers_episodes(tachogram, analysis)
    add_breathing_panel(tachogram, analysis.breathing)
    return tachogram.to_figure()


def _draw_explanation(analysis: Analysis) -> list[go.Figure]:
    assert analysis.explanation is not None
    return [verdict.draw_contributions(analysis.explanation), verdict.draw_among_training_cases(analysis)]


def plot(analysis: Analysis, name: str, start_s: float | None = None) -> list[go.Figure]:
    """Draw one part of an analysis as Plotly figures.

    Parameters
    ----------
    analysis : Analysis
        The result of `afib.analyze`.
    name : str
        What to draw.

        ``"recording"``
            The raw channels (the first six) from start to end, with the gaps. Not for beat intervals.
        ``"strip"``
            A close-up of 10 s with the beats, episodes, findings and edits. An ECG is drawn on ECG paper, and beat
            intervals as a tachogram.
        ``"tachogram"``
            Each trusted interval against time, with the episodes of AF. Needs a method that finds beats. For chest
            motion, the breathing is drawn under it; over ten minutes, as the rate of each minute.
        ``"poincare"``
            Each trusted interval against the one before. Needs a method that finds beats.
        ``"timeline"``
            The method's score along the recording, with its decision boundary. Not for an unreadable recording.
        ``"explanation"``
            Two figures: how far each group of features moved the score, and the recording among the training cases.
            Not for an unreadable recording.

        Or one of the method's steps, which are listed under Notes.
    start_s : float, optional
        Where a close-up starts, in seconds from the start of the recording. A step that works on segments shows the
        segment nearest to the close-up. By default, the start of what was analysed.

    Returns
    -------
    list of plotly.graph_objects.Figure
        One figure for most names, and two for some. Call ``show()`` or ``write_html(path)`` on each.

    Raises
    ------
    AfibError
        If an argument has the wrong type, `start_s` is NaN or infinite, or this analysis has no figure of that name.
        In the last case, the message lists the figures that it has.

    See Also
    --------
    afib.table : The numbers behind the figures.

    Notes
    -----
    The steps of the default methods for chest motion and ECG are:

    ``"filter"``
        A channel before and after the filter.
    ``"artefacts"``
        The signal's strength, and the stretches that were discarded as movement (chest motion).
    ``"beats"``
        The beats that were detected; for chest motion, also the learned template.
    ``"quality"``
        The quality of each interval, and the stretches that are not trusted.
    ``"median_beat"``
        A strip's median beat, with the window in which a P wave belongs (ECG).
    ``"atrial_waves"``
        The signal between the QRS complexes, with any flutter waves marked (ECG).

    The published methods add ``"segments"``, ``"respiration"``, ``"envelope"``, ``"entropy"``, ``"cycles"``,
    ``"welch"``, ``"afev"``, ``"hankel"`` and ``"features"``, each where the method has that step. Features that are
    computed for each axis have no figure: use ``afib.table(analysis, "features")``.

    Examples
    --------
    >>> import afib
    >>> analysis = afib.analyze(afib.read("sample_data/simulated_af.csv"))
    >>> (figure,) = afib.plot(analysis, "tachogram")
    >>> figure.layout.yaxis.title.text
    'Interval (ms)'
    >>> figure.show()  # doctest: +SKIP

    A close-up from 20 s on:

    >>> (figure,) = afib.plot(analysis, "strip", start_s=20.0)
    >>> figure.layout.xaxis.range
    (20.0, 30.0)

    Some names give more than one figure:

    >>> len(afib.plot(analysis, "explanation"))
    2
    """
    require_type(analysis, Analysis, "analysis", "the result of afib.analyze(recording)")
    require_type(name, str, "name", 'the name of a figure, such as "strip"')
    if start_s is None:
        start_s = analysis.recording.span_s[0]
    elif isinstance(start_s, np.ndarray) and start_s.ndim == 0:
        start_s = start_s.item()
    require_type(start_s, Real, "start_s", "a number of seconds from the start of the recording")
    if not math.isfinite(start_s):
        raise AfibError(f"`start_s` cannot be {start_s}. Pass a number of seconds from the start of the recording.")
    drawers = list_drawers(analysis, (start_s, start_s + VIEW_S))
    if name not in drawers:
        raise AfibError(f"This analysis has no figure {quoted(name)}. It has: {', '.join(drawers)}.")
    return drawers[name]()
