"""A picture for each kind of intermediate result. A method gets its figures by returning these kinds."""

from functools import singledispatch

import numpy as np
import plotly.graph_objects as go

from afib import spans
from afib.arrays import nearest
from afib.beats.autocorrelation import Cycles
from afib.beats.motion import MotionBeats
from afib.beats.quality import Quality
from afib.dsp.artefacts import Artefacts
from afib.dsp.filters import Filtered
from afib.dsp.movement import sensor_rows
from afib.dsp.segments import Segments
from afib.features.spectral import SpectralEntropy
from afib.figures.plot import BLUE, GREEN, GREY, ORANGE, PURPLE, Plot, extremes, faint, text
from afib.figures.signals import channel_title, main_row
from afib.recording import Recording
from afib.spans import Span, Spans


@singledispatch
def draw(result: object, recording: Recording, view: Span) -> list[go.Figure]:
    """Return the figures of one step's result. Close-ups show `view`, or the segment nearest to it."""
    raise TypeError(f"No figure is registered for {type(result).__name__}.")


def segment_at(segments: Spans, view: Span) -> tuple[int, str]:
    """Return the segment nearest to the view, and its times for a legend."""
    index = int(nearest(segments.mean(axis=1), np.array(np.mean(view))))
    return index, f"{segments[index, 0]:.0f} to {segments[index, 1]:.0f} s"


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
    plot.shade(spans.merge(result.poor), "Dropped: no clear beats", GREEN)
    plot.shade(spans.complement(np.vstack((result.spans, result.spoilt, result.poor)), *whole), "Dropped: too short")
    return [plot.figure()]


@draw.register
def _entropy(result: SpectralEntropy, recording: Recording, view: Span) -> list[go.Figure]:
    index, when = segment_at(result.spans, view)
    spectrum = Plot("Frequency (Hz)", ["Power (share of peak)"], x_range=(0, result.hz[-1]))
    spectrum.line(result.hz, result.power[index], f"{when}: entropy {result.entropy[index]:.2f} nats")
    spectrum.shade(spans.of([result.band_hz]), "Band", GREEN)
    spectrum.level(result.floor, "Noise floor", PURPLE)
    spectrum.y_axis(range=[0, 1.25])
    trend = Plot.over_time(recording.span_s, ["Entropy (nats)"], height=190)
    trend.dots(result.spans.mean(axis=1), result.entropy, "Each segment")
    trend.dots([result.spans[index].mean()], [result.entropy[index]], "Shown above", size=13, symbol="circle-open")
    trend.y_axis(rangemode="tozero")
    return [spectrum.figure(), trend.figure()]


@draw.register
def _cycles(result: Cycles, recording: Recording, view: Span) -> list[go.Figure]:
    index, when = segment_at(result.spans, view)
    correlation, lengths_s = result.correlation[index], result.lengths_s[index]
    lags_s = np.arange(correlation.shape[1]) / result.fs
    plot = Plot("Lag (s)", ["Correlation"], height=300, x_range=(0, min(lags_s[-1], 2.0)))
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
    shown = (result.times_s >= view[0]) & (result.times_s <= view[1])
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
