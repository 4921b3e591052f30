"""A picture for each kind of intermediate result. A method gets its figures by returning these kinds.

A drawer takes a result, the same step's result at the default settings (None to draw no comparison), the recording
and the close-up's span. A step that works on segments shows the one nearest to the close-up.
"""

from collections.abc import Callable
from typing import Any

import plotly.graph_objects as go

from afib.beats.autocorrelation import Cycles
from afib.beats.ecg import EcgBeats
from afib.beats.motion import MotionBeats
from afib.beats.quality import Quality
from afib.common.spans import Span
from afib.dsp.artefacts import Artefacts
from afib.dsp.filters import Filtered
from afib.dsp.segments import Segments
from afib.dsp.ssa import Decomposed
from afib.features.spectral import SpectralEntropy, WelchSpectra
from afib.features.table import FeatureTable, StripResults
from afib.figures.plot import Plot
from afib.figures.steps import beats, ecg, features, filters, periodicity, selection
from afib.findings.flutter import AtrialWaves
from afib.recording import Recording

_DRAWERS: dict[type, Callable[[Any, Any, Recording, Span], list[Plot]]] = {
    Filtered: filters.draw_filtered,
    Decomposed: filters.draw_decomposed,
    Artefacts: selection.draw_artefacts,
    Segments: selection.draw_segments,
    Quality: selection.draw_quality,
    MotionBeats: beats.draw_motion_beats,
    EcgBeats: beats.draw_ecg_beats,
    SpectralEntropy: periodicity.draw_spectral_entropy,
    Cycles: periodicity.draw_cycles,
    WelchSpectra: periodicity.draw_welch,
    AtrialWaves: ecg.draw_atrial_waves,
    StripResults: ecg.draw_nearest_strip,
    FeatureTable: features.draw_features,
}


def draw_plots(result: object, default: object | None, recording: Recording, view: Span) -> list[Plot]:
    """Return the plots of one step's result, with the default's as a faint trace."""
    if type(result) not in _DRAWERS:
        raise TypeError(f"No figure is registered for {type(result).__name__}.")
    return _DRAWERS[type(result)](result, default, recording, view)


def draw(result: object, recording: Recording, view: Span) -> list[go.Figure]:
    """Return the figures of one step's result alone."""
    return [plot.to_figure() for plot in draw_plots(result, None, recording, view)]
