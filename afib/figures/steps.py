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
from afib.common.arrays import safe_divide
from afib.common.spans import Span, Spans
from afib.common.time_format import format_span
from afib.dsp.artefacts import Artefacts
from afib.dsp.filters import Filtered
from afib.dsp.movement import group_rows_by_sensor
from afib.dsp.segments import Segments
from afib.dsp.ssa import Decomposed, reconstruct
from afib.features.ecg.strips import MedianBeat
from afib.features.poincare import AfEvidence, HankelMap
from afib.features.spectral import SpectralEntropy, WelchSpectra
from afib.features.table import AxisFeatures, FeatureTable, StripResults
from afib.figures import ecg
from afib.figures.plot import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    Plot,
    downsample_indices,
    escape_label,
    format_axis_title,
    is_in_view,
    with_opacity,
)
from afib.figures.signals import choose_main_channel_index, format_channel_title
from afib.figures.strip_samples import find_nearest_segment
from afib.findings.flutter import AtrialWaves
from afib.recording import Recording

_Z_AXIS = 2  # of a result for several axes, the first sensor's z is shown
_AXIS_LINE_STYLES = {"x": (PURPLE, "dot"), "y": (GREEN, "dash")}
_FEATURE_COLOURS = (BLUE, ORANGE, GREEN, PURPLE, GREY)  # no more features are drawn than there are colours
_MAX_FEATURE_POINTS = 1200
_MAX_LAG_S = 2.0
_MAX_SSA_COMPONENTS = 6


@singledispatch
def draw(result: object, recording: Recording, view: Span) -> Sequence[go.Figure | pd.DataFrame]:
    """Return the figures of one step's result. Close-ups show `view`, or the segment nearest to it."""
    raise TypeError(f"No figure is registered for {type(result).__name__}.")


def _choose_segment(segments: Spans, view: Span) -> tuple[int, str]:
    """Return the index of the segment nearest to the view, and its times for a legend."""
    index = find_nearest_segment(segments, view)
    return index, format_span(*segments[index])


@draw.register
def _draw_filtered(result: Filtered, recording: Recording, view: Span) -> list[go.Figure]:
    channel_index = choose_main_channel_index(result.channels)
    channel = result.channels[channel_index]
    plot = Plot.over_time(view, [format_channel_title(recording, channel)] * 2, height=320)
    plot.add_waveform(recording.data[recording.channels.index(channel)], recording.fs, view, "Raw", GREY)
    plot.add_waveform(result.data[channel_index], result.fs, view, f"{escape_label(channel)} after this step", row=1)
    return [plot.to_figure()]


@draw.register
def _draw_artefacts(result: Artefacts, recording: Recording, view: Span) -> list[go.Figure]:
    plot = Plot.over_time(recording.span_s, ["Strength (× median)"])
    plot.add_waveform(result.envelope, result.fs, recording.span_s, "Envelope")
    plot.add_horizontal_line(result.threshold, "Threshold", PURPLE)
    plot.shade(result.spans, "Discarded")
    plot.update_y_axis(range=[0, 2.5 * result.threshold])
    return [plot.to_figure()]


@draw.register
def _draw_segments(result: Segments, recording: Recording, view: Span) -> list[go.Figure]:
    channel_index = choose_main_channel_index(recording.channels)
    plot = Plot.over_time(recording.span_s, [format_channel_title(recording, recording.channels[channel_index])])
    plot.add_waveform(recording.data[channel_index], recording.fs, recording.span_s, colour=with_opacity(GREY, 0.9))
    shrunk_spans = result.spans + np.array([0.1, -0.1])  # so that neighbouring segments can be told apart
    leftover_spans = spans.complement(
        np.vstack((result.spans, result.artefact_spans, result.low_quality_spans)), *recording.span_s
    )
    plot.shade(shrunk_spans, f"Kept: {len(result)} segments", BLUE)
    plot.shade(result.artefact_spans, "Dropped: motion or gap", PURPLE)
    plot.shade(result.low_quality_spans, "Dropped: no clear beats", GREEN)
    plot.shade(leftover_spans, "Dropped: too short")
    return [plot.to_figure()]


@draw.register
def _draw_spectral_entropy(result: SpectralEntropy, recording: Recording, view: Span) -> list[go.Figure]:
    index, period_label = _choose_segment(result.spans, view)
    power, entropy = result.power, result.entropy
    if entropy.ndim > 1:
        power, entropy = power[_Z_AXIS], entropy[_Z_AXIS]
    spectrum = Plot("Frequency (Hz)", ["Power (share of peak)"], x_range=(0, result.hz[-1]))
    spectrum.add_line(result.hz, power[index], f"{period_label}: entropy {entropy[index]:.2f} nats")
    spectrum.shade(spans.from_pairs([result.band_hz]), "Band", GREEN)
    spectrum.add_horizontal_line(result.noise_floor_fraction, "Noise floor", PURPLE)
    spectrum.update_y_axis(range=[0, 1.25])
    trend = Plot.over_time(recording.span_s, ["Entropy (nats)"], height=190)
    trend.add_markers(result.spans.mean(axis=1), entropy, "Each segment")
    trend.add_markers([result.spans[index].mean()], [entropy[index]], "Shown above", size=13, symbol="circle-open")
    trend.update_y_axis(rangemode="tozero")
    return [spectrum.to_figure(), trend.to_figure()]


@draw.register
def _draw_cycles(result: Cycles, recording: Recording, view: Span) -> list[go.Figure]:
    index, period_label = _choose_segment(result.spans, view)
    correlation, lengths_s = result.correlation, result.lengths_s
    if lengths_s.ndim > 2:
        correlation, lengths_s = correlation[_Z_AXIS], lengths_s[_Z_AXIS]
    correlation, lengths_s = correlation[index], lengths_s[index]
    lags_s = np.arange(correlation.shape[1]) / result.fs
    # The paper's sums of products can exceed the one at no lag, where a later beat is the stronger.
    correlation = safe_divide(correlation, np.abs(correlation).max(axis=1, keepdims=True))
    plot = Plot("Lag (s)", ["Match (1 is the best)"], height=300, x_range=(0, min(lags_s[-1], _MAX_LAG_S)))
    for piece in correlation:
        plot.add_line(lags_s, piece, f"Pieces of {period_label}", with_opacity(BLUE, 0.4), width=1)
    peak_heights = correlation[np.arange(len(lengths_s)), np.round(lengths_s * result.fs).astype(int)]
    plot.add_markers(lengths_s, peak_heights, "Cycle length of each", ORANGE, size=9, symbol="diamond")
    plot.shade(spans.from_pairs([(0, result.min_cycle_s)]), "Too fast for a heart")
    return [plot.to_figure()]


@draw.register
def _draw_motion_beats(result: MotionBeats, recording: Recording, view: Span) -> list[go.Figure]:
    filtered = result.filtered
    channel_index = choose_main_channel_index(filtered.channels)
    channel_title = format_channel_title(recording, filtered.channels[channel_index])
    plot = Plot.over_time(view, [channel_title, "Match (SD)"], height=320)
    plot.add_waveform(filtered.data[channel_index], filtered.fs, view)
    plot.add_waveform(result.match, filtered.fs, view, "Match with the template", GREY, row=1)
    visible = is_in_view(result.times_s, view)
    beats_s, contrast = result.times_s[visible], result.contrast[visible]
    plot.add_markers(beats_s, contrast, "Beat", GREEN, row=1, size=9, symbol="triangle-down")
    return [plot.to_figure(), _draw_template(result, recording)]


def _draw_template(beats: MotionBeats, recording: Recording) -> go.Figure:
    """Draw the learned beat, with a panel for each sensor and a line for each axis."""
    channels = beats.filtered.channels
    channel_indices_by_sensor = group_rows_by_sensor(channels).values()
    titles = []
    for channel_indices in channel_indices_by_sensor:
        channel = channels[channel_indices[0]]
        axis_suffix = channel[-2:]  # such as "_x"
        titles.append(format_channel_title(recording, channel).replace(axis_suffix, ""))
    plot = Plot("Time from the beat (s), in the learned template", titles, height=130 + 90 * len(titles))
    for row, channel_indices in enumerate(channel_indices_by_sensor):
        for channel_index in channel_indices:
            axis = channels[channel_index][-1]
            colour, dash = _AXIS_LINE_STYLES.get(axis, (BLUE, "solid"))
            plot.add_line(beats.lags_s, beats.mean_beat[channel_index], axis, colour, row, dash=dash, width=1.8)
    return plot.to_figure()


@draw.register
def _draw_quality(result: Quality, recording: Recording, view: Span) -> list[go.Figure]:
    plot = Plot.over_time(recording.span_s, [result.label])
    indices = downsample_indices(result.scores)
    plot.add_line(result.beats.times_s[1:][indices], result.scores[indices], "Quality")
    plot.add_horizontal_line(result.threshold, "Least trusted", PURPLE)
    plot.shade(spans.complement(result.beats.trusted_spans, *recording.span_s), "Not trusted")
    plot.update_y_axis(rangemode="tozero")
    return [plot.to_figure()]


@draw.register
def _draw_ecg_beats(result: EcgBeats, recording: Recording, view: Span) -> list[go.Figure]:
    lead = result.filtered
    beats_s = result.times_s[is_in_view(result.times_s, view)]
    plot = Plot.over_time(view, [format_channel_title(recording, lead.channels[0])])
    plot.add_waveform(lead.data[0], lead.fs, view, "Turned upright")
    peaks = np.minimum(np.round(beats_s * lead.fs).astype(int), lead.data.shape[1] - 1)
    plot.add_markers(beats_s, lead.data[0, peaks], "R peak", GREEN, size=9)
    return [plot.to_figure()]


@draw.register
def _draw_atrial_waves(result: AtrialWaves, recording: Recording, view: Span) -> list[go.Figure]:
    """Draw the clearest flutter in view, or else the window in the view's middle."""
    if not len(result.spans):
        return []
    overlaps_view = spans.overlap_s(spans.from_pairs([view]), result.spans) > 0
    margins = np.where(overlaps_view, result.margin, -np.inf)
    window = int(margins.argmax()) if margins.max() > 0 else find_nearest_segment(result.spans, view)
    return [ecg.draw_atrial_waves(result, window, recording.unit(result.leads.names[result.lead_index[window]]))]


@draw.register
def _draw_nearest_strip(result: StripResults, recording: Recording, view: Span) -> list[go.Figure]:
    index, period_label = _choose_segment(result.spans, view)
    drawers: dict[type, Callable[[Any, str], go.Figure]] = {
        MedianBeat: ecg.draw_median_beat,
        AfEvidence: ecg.draw_af_evidence,
        HankelMap: ecg.draw_hankel_map,
    }
    strip_result = result.results[index]
    return [drawers[type(strip_result)](strip_result, period_label)]


@draw.register
def _draw_welch(result: WelchSpectra, recording: Recording, view: Span) -> list[go.Figure]:
    index, period_label = _choose_segment(result.spans, view)
    plot = Plot("Frequency (Hz)", ["Share of the power (dB)"])
    plot.add_line(result.hz, result.decibels[index], period_label, line_shape="hvh")
    return [plot.to_figure()]


@draw.register
def _draw_features(result: FeatureTable, recording: Recording, view: Span) -> list[go.Figure]:
    """Draw the last feature of each group along the recording."""
    column_by_group = {feature.group: column for column, feature in enumerate(result.features)}
    columns = list(column_by_group.values())[: len(_FEATURE_COLOURS)]
    plot = Plot.over_time(recording.span_s, [""] * len(columns), height=90 + 80 * len(columns))
    for row, column in enumerate(columns):
        name = format_axis_title(result.features[column].label, result.features[column].unit)
        indices = downsample_indices(result.values[:, column], _MAX_FEATURE_POINTS)
        times_s = result.spans[indices].mean(axis=1)
        plot.add_line(times_s, result.values[indices, column], name, _FEATURE_COLOURS[row], row)
    return [plot.to_figure()]


@draw.register
def _draw_ssa_components(result: Decomposed, recording: Recording, view: Span) -> list[go.Figure]:
    channel_index = choose_main_channel_index(result.channels)
    basis = result.bases[channel_index]
    # One second before the view and two after it keep the reconstruction's edges out of sight.
    first_sample = max(int((view[0] - 1) * result.fs), 0)
    end_sample = int(view[1] * result.fs) + 2 * round(result.fs)
    samples = result.raw[channel_index, first_sample:end_sample]
    indices = np.arange(0, len(samples), 2)
    times_s = (first_sample + indices) / result.fs
    variance_fractions = basis.variance_fractions[:_MAX_SSA_COMPONENTS]
    titles = [f"{number}: {fraction:.0%}" for number, fraction in enumerate(variance_fractions, 1)]
    plot = Plot.over_time(view, titles, height=420)
    for row, vector in enumerate(basis.vectors[:_MAX_SSA_COMPONENTS]):
        name, colour = ("Component kept", BLUE) if basis.is_selected[row] else ("Dropped", GREY)
        component = reconstruct(samples, result.fs, vector[None])
        plot.add_line(times_s, component[indices], name, colour, row, width=1)
        plot.update_y_axis(row, showticklabels=False)
    return [*_draw_filtered(result, recording, view), plot.to_figure()]


@draw.register
def _tabulate_features_by_axis(result: AxisFeatures, recording: Recording, view: Span) -> list[pd.DataFrame]:
    index, period_label = _choose_segment(result.spans, view)
    labels = [f"{feature.label} ({feature.unit})" if feature.unit else feature.label for feature in result.features]
    columns = {
        axis: [f"{value:.3g}" if np.isfinite(value) else "–" for value in values]
        for axis, values in zip(result.channels, result.values[index], strict=True)
    }
    return [pd.DataFrame({period_label: labels, **columns})]
