"""A picture for each kind of intermediate result. A method gets its figures by returning these kinds."""

from collections.abc import Callable, Sequence
from functools import singledispatch
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from afib.beats.autocorrelation import Cycles
from afib.beats.ecg import EcgBeats
from afib.beats.motion import MotionBeats
from afib.beats.quality import Quality
from afib.common import spans
from afib.common.arrays import nearest, ratio
from afib.common.spans import Span, Spans, period
from afib.dsp.artefacts import Artefacts
from afib.dsp.filters import Filtered
from afib.dsp.movement import sensor_rows
from afib.dsp.segments import Segments
from afib.dsp.ssa import Decomposed, reconstruct
from afib.features.ecg.strips import MedianBeat
from afib.features.poincare import AfEvidence, HankelMap
from afib.features.spectral import SpectralEntropy, Welch
from afib.features.table import ByAxis, ByStrip, FeatureTable
from afib.figures import ecg
from afib.figures.plot import BLUE, GREEN, GREY, ORANGE, PURPLE, Plot, extremes, faint, in_view, text, titled
from afib.figures.signals import channel_title, main_row
from afib.findings.flutter import AtrialWaves
from afib.recording import Recording


@singledispatch
def draw(result: object, recording: Recording, view: Span) -> Sequence[go.Figure | pd.DataFrame]:
    """Return the figures of one step's result. Close-ups show `view`, or the segment nearest to it."""
    raise TypeError(f"No figure is registered for {type(result).__name__}.")


def segment_at(segments: Spans, view: Span) -> tuple[int, str]:
    """Return the segment nearest to the view, and its times for a legend."""
    index = int(nearest(segments.mean(axis=1), np.array(np.mean(view))))
    return index, period(*segments[index])


@draw.register
def _filtered(result: Filtered, recording: Recording, view: Span) -> list[go.Figure]:
    row = main_row(result.channels)
    channel = result.channels[row]
    plot = Plot.over_time(view, [channel_title(recording, channel)] * 2, height=320)
    plot.wave(recording.data[recording.channels.index(channel)], recording.fs, view, "Raw", GREY)
    plot.wave(result.data[row], result.fs, view, f"{text(channel)} after this step", BLUE, row=1)
    return [plot.figure()]


@draw.register
def _artefacts(result: Artefacts, recording: Recording, view: Span) -> list[go.Figure]:
    plot = Plot.over_time(recording.span_s, ["Strength (× median)"])
    plot.wave(result.envelope, result.fs, recording.span_s, "Envelope")
    plot.level(result.threshold, "Threshold", PURPLE)
    plot.shade(result.spans, "Discarded")
    plot.y_axis(range=[0, 2.5 * result.threshold])
    return [plot.figure()]


@draw.register
def _segments(result: Segments, recording: Recording, view: Span) -> list[go.Figure]:
    row, whole = main_row(recording.channels), recording.span_s
    plot = Plot.over_time(whole, [channel_title(recording, recording.channels[row])])
    plot.wave(recording.data[row], recording.fs, whole, colour=faint(GREY, 0.9))
    plot.shade(result.spans + np.array([0.1, -0.1]), f"Kept: {len(result)} segments", BLUE)
    plot.shade(result.spoilt, "Dropped: motion or gap", PURPLE)
    plot.shade(result.poor, "Dropped: no clear beats", GREEN)
    plot.shade(spans.complement(np.vstack((result.spans, result.spoilt, result.poor)), *whole), "Dropped: too short")
    return [plot.figure()]


@draw.register
def _entropy(result: SpectralEntropy, recording: Recording, view: Span) -> list[go.Figure]:
    index, when = segment_at(result.spans, view)
    power, entropy = (result.power[2], result.entropy[2]) if result.entropy.ndim > 1 else (result.power, result.entropy)
    spectrum = Plot("Frequency (Hz)", ["Power (share of peak)"], x_range=(0, result.hz[-1]))
    spectrum.line(result.hz, power[index], f"{when}: entropy {entropy[index]:.2f} nats")
    spectrum.shade(spans.of([result.band_hz]), "Band", GREEN)
    spectrum.level(result.floor, "Noise floor", PURPLE)
    spectrum.y_axis(range=[0, 1.25])
    trend = Plot.over_time(recording.span_s, ["Entropy (nats)"], height=190)
    trend.dots(result.spans.mean(axis=1), entropy, "Each segment")
    trend.dots([result.spans[index].mean()], [entropy[index]], "Shown above", size=13, symbol="circle-open")
    trend.y_axis(rangemode="tozero")
    return [spectrum.figure(), trend.figure()]


@draw.register
def _cycles(result: Cycles, recording: Recording, view: Span) -> list[go.Figure]:
    index, when = segment_at(result.spans, view)
    at = (2, index) if result.lengths_s.ndim > 2 else index  # of several axes, the first sensor's z
    correlation, lengths_s = result.correlation[at], result.lengths_s[at]
    lags_s = np.arange(correlation.shape[1]) / result.fs
    # The paper's sums of products can exceed the one at no lag, where a later beat is the stronger.
    correlation = ratio(correlation, np.abs(correlation).max(axis=1, keepdims=True))
    plot = Plot("Lag (s)", ["Match (1 is the best)"], height=300, x_range=(0, min(lags_s[-1], 2.0)))
    for piece in correlation:
        plot.line(lags_s, piece, f"Pieces of {when}", faint(BLUE, 0.4), width=1)
    peaks = correlation[np.arange(len(lengths_s)), np.round(lengths_s * result.fs).astype(int)]
    plot.dots(lengths_s, peaks, "Cycle length of each", ORANGE, size=9, symbol="diamond")
    plot.shade(spans.of([(0, result.shortest_s)]), "Too fast for a heart")
    return [plot.figure()]


@draw.register
def _motion_beats(result: MotionBeats, recording: Recording, view: Span) -> list[go.Figure]:
    filtered = result.filtered
    row = main_row(filtered.channels)
    plot = Plot.over_time(view, [channel_title(recording, filtered.channels[row]), "Match (SD)"], height=320)
    plot.wave(filtered.data[row], filtered.fs, view)
    plot.wave(result.match, filtered.fs, view, "Match with the template", GREY, row=1)
    shown = in_view(result.times_s, view)
    plot.dots(result.times_s[shown], result.contrast[shown], "Beat", GREEN, row=1, size=9, symbol="triangle-down")

    sensors = sensor_rows(filtered.channels).values()
    titles = [
        channel_title(recording, filtered.channels[rows[0]]).replace(filtered.channels[rows[0]][-2:], "")
        for rows in sensors
    ]
    template = Plot("Time from the beat (s), in the learned template", titles, height=130 + 90 * len(titles))
    for panel, rows in enumerate(sensors):
        for channel in rows:
            axis = filtered.channels[channel][-1]
            colour, dash = {"x": (PURPLE, "dot"), "y": (GREEN, "dash")}.get(axis, (BLUE, "solid"))
            template.line(result.lags_s, result.template[channel], axis, colour, panel, dash=dash, width=1.8)
    return [plot.figure(), template.figure()]


@draw.register
def _quality(result: Quality, recording: Recording, view: Span) -> list[go.Figure]:
    plot = Plot.over_time(recording.span_s, [result.label])
    kept = extremes(result.scores)
    plot.line(result.beats.times_s[1:][kept], result.scores[kept], "Quality")
    plot.level(result.threshold, "Least trusted", PURPLE)
    plot.shade(spans.complement(result.beats.readable, *recording.span_s), "Not trusted")
    plot.y_axis(rangemode="tozero")
    return [plot.figure()]


@draw.register
def _ecg_beats(result: EcgBeats, recording: Recording, view: Span) -> list[go.Figure]:
    lead, times_s = result.filtered, result.times_s[in_view(result.times_s, view)]
    plot = Plot.over_time(view, [channel_title(recording, lead.channels[0])])
    plot.wave(lead.data[0], lead.fs, view, "Turned upright")
    peaks = np.minimum(np.round(times_s * lead.fs).astype(int), lead.data.shape[1] - 1)
    plot.dots(times_s, lead.data[0, peaks], "R peak", GREEN, size=9)
    return [plot.figure()]


@draw.register
def _atrial_waves(result: AtrialWaves, recording: Recording, view: Span) -> list[go.Figure]:
    """Draw the clearest flutter in view, or else the stretch in its middle."""
    if not len(result.spans):
        return []
    margin = np.where(spans.covered(spans.of([view]), result.spans) > 0, result.margin, -1)
    window = int(margin.argmax()) if margin.max() > 0 else segment_at(result.spans, view)[0]
    return [ecg.atrial_waves(result, window, recording.unit(result.leads.names[result.lead[window]]))]


@draw.register
def _by_strip(result: ByStrip, recording: Recording, view: Span) -> list[go.Figure]:
    index, when = segment_at(result.spans, view)
    drawers: dict[type, Callable[[Any, str], go.Figure]] = {
        MedianBeat: ecg.median_beat,
        AfEvidence: ecg.af_evidence,
        HankelMap: ecg.hankel_map,
    }
    return [drawers[type(result.results[index])](result.results[index], when)]


@draw.register
def _welch(result: Welch, recording: Recording, view: Span) -> list[go.Figure]:
    index, when = segment_at(result.spans, view)
    plot = Plot("Frequency (Hz)", ["Share of the power (dB)"])
    plot.line(result.hz, result.decibels[index], when, line_shape="hvh")
    return [plot.figure()]


@draw.register
def _features(result: FeatureTable, recording: Recording, view: Span) -> list[go.Figure]:
    """Draw one feature of each group along the recording."""
    leading = {feature.group: column for column, feature in enumerate(result.features)}
    columns = list(leading.values())[:5]
    titles = [titled(result.features[c].label, result.features[c].unit) for c in columns]
    plot = Plot.over_time(recording.span_s, [""] * len(columns), height=90 + 80 * len(columns))
    for row, (column, colour) in enumerate(zip(columns, (BLUE, ORANGE, GREEN, PURPLE, GREY), strict=False)):
        kept = extremes(result.values[:, column], 1200)
        plot.line(result.spans[kept].mean(axis=1), result.values[kept, column], titles[row], colour, row)
    return [plot.figure()]


@draw.register
def _decomposed(result: Decomposed, recording: Recording, view: Span) -> list[go.Figure]:
    row = main_row(result.channels)
    basis, shown = result.bases[row], 6
    first, margin = max(int((view[0] - 1) * result.fs), 0), 2 * round(result.fs)
    piece = result.raw[row, first : int(view[1] * result.fs) + margin]
    kept = np.arange(len(piece))[::2]
    plot = Plot.over_time(view, [f"{n}: {share:.0%}" for n, share in enumerate(basis.shares[:shown], 1)], height=420)
    for index, vector in enumerate(basis.vectors[:shown]):
        name, colour = ("Component kept", BLUE) if basis.kept[index] else ("Dropped", GREY)
        plot.line(
            (first + kept) / result.fs, reconstruct(piece, result.fs, vector[None])[kept], name, colour, index, width=1
        )
        plot.y_axis(index, showticklabels=False)
    return [*_filtered(result, recording, view), plot.figure()]


@draw.register
def _by_axis(result: ByAxis, recording: Recording, view: Span) -> list[pd.DataFrame]:
    index, when = segment_at(result.spans, view)
    labels = [f"{f.label} ({f.unit})" if f.unit else f.label for f in result.features]
    columns = {
        axis: [f"{value:.3g}" if np.isfinite(value) else "–" for value in row]
        for axis, row in zip(result.channels, result.values[index], strict=True)
    }
    return [pd.DataFrame({when: labels, **columns})]
