"""The pictures of the steps that choose which time is judged: movement, segments and signal quality."""

import numpy as np

from afib.beats.quality import Quality
from afib.common import spans
from afib.common.spans import Span, Spans
from afib.dsp.artefacts import Artefacts
from afib.dsp.segments import Segments
from afib.figures.plot import (
    BLUE,
    DEFAULT_NAME,
    FAINT,
    GREEN,
    GREY,
    PURPLE,
    Plot,
    cut_waveform,
    downsample_indices,
    with_opacity,
)
from afib.figures.signals import choose_main_channel_index, format_channel_title
from afib.recording import Recording

_DEFAULT_BAND = (0, 0.05)  # the default's spans lie along the bottom of a plot, in these fractions of its height
_SEGMENT_INSET_S = np.array([0.1, -0.1])  # so that neighbouring segments can be told apart


def draw_artefacts(result: Artefacts, default: Artefacts | None, recording: Recording, view: Span) -> list[Plot]:
    plot = Plot.over_time(recording.span_s, ["Strength (× median)"])
    plot.add_line(*cut_waveform(result.envelope, result.fs, recording.span_s, thin=True), "Envelope", width=1.1)
    plot.add_horizontal_line(result.threshold, "Threshold", PURPLE)
    plot.shade(result.spans, "Discarded")
    plot.update_y_axis(range=[0, 2.5 * max(result.threshold, (default or result).threshold)])
    if default:
        plot.add_default_line(*cut_waveform(default.envelope, default.fs, recording.span_s, thin=True))
        _add_default_threshold(plot, result.threshold, default.threshold)
        _add_default_spans(plot, default.spans, "Discarded")
    return [plot]


def draw_segments(result: Segments, default: Segments | None, recording: Recording, view: Span) -> list[Plot]:
    channel_index = choose_main_channel_index(recording.channels)
    plot = Plot.over_time(recording.span_s, [format_channel_title(recording, recording.channels[channel_index])])
    waveform = cut_waveform(recording.data[channel_index], recording.fs, recording.span_s, thin=True)
    plot.add_line(*waveform, colour=with_opacity(GREY, 0.9), width=1.1)
    leftover_spans = spans.complement(
        np.vstack((result.spans, result.artefact_spans, result.low_quality_spans)), *recording.span_s
    )
    plot.shade(result.spans + _SEGMENT_INSET_S, f"Kept: {len(result)} segments", BLUE)
    plot.shade(result.artefact_spans, "Dropped: motion or gap", PURPLE)
    plot.shade(result.low_quality_spans, "Dropped: no clear beats", GREEN)
    plot.shade(leftover_spans, "Dropped: too short")
    if default is not None:
        _add_default_spans(plot, default.spans + _SEGMENT_INSET_S, f"{len(default)} kept")
    return [plot]


def draw_quality(result: Quality, default: Quality | None, recording: Recording, view: Span) -> list[Plot]:
    plot = Plot.over_time(recording.span_s, [result.label])
    indices = downsample_indices(result.scores)
    plot.add_line(result.beats.times_s[1:][indices], result.scores[indices], "Quality")
    plot.add_horizontal_line(result.threshold, "Least trusted", PURPLE)
    plot.shade(spans.complement(result.beats.trusted_spans, *recording.span_s), "Not trusted")
    plot.update_y_axis(rangemode="tozero")
    if default:
        indices = downsample_indices(default.scores)
        plot.add_default_line(default.beats.times_s[1:][indices], default.scores[indices])
        _add_default_threshold(plot, result.threshold, default.threshold)
        _add_default_spans(plot, spans.complement(default.beats.trusted_spans, *recording.span_s), "Not trusted")
    return [plot]


def _add_default_threshold(plot: Plot, threshold: float, default_threshold: float) -> None:
    if default_threshold != threshold:
        plot.add_horizontal_line(default_threshold, f"{DEFAULT_NAME} threshold", FAINT)


def _add_default_spans(plot: Plot, default_spans: Spans, name: str) -> None:
    plot.shade(default_spans, f"{DEFAULT_NAME}: {name.lower()}", GREY, _DEFAULT_BAND)
