"""Which segment and which channel a step's picture shows, and the default's counterparts."""

import numpy as np

from afib.common.arrays import Floats, safe_divide
from afib.common.spans import Span, Spans
from afib.common.time_format import format_span
from afib.dsp.filters import Filtered
from afib.figures.plot import DEFAULT_NAME, Plot, cut_waveform, escape_label
from afib.figures.signals import choose_main_channel_index
from afib.figures.strip_samples import find_nearest_segment
from afib.recording import Recording


def choose_segment(segments: Spans, view: Span) -> tuple[int, str]:
    """Return the index of the segment nearest to the view, and its times for a legend."""
    index = find_nearest_segment(segments, view)
    return index, format_span(*segments[index])


def choose_default_segment(default_segments: Spans, segment: Floats) -> tuple[int, str]:
    """Return the index of the default's segment nearest to the one shown, and a name that says if they differ."""
    index, period_label = choose_segment(default_segments, (segment[0], segment[1]))
    return index, DEFAULT_NAME if period_label == format_span(*segment) else f"{DEFAULT_NAME} ({period_label})"


def add_default_waveform(
    plot: Plot, result: Filtered, default: Filtered, recording: Recording, view: Span, row: int = 0
) -> None:
    """Draw the default's trace of the channel that is shown. If it has no such channel, draw its own main one."""
    index = choose_main_channel_index(result.channels)
    channel = result.channels[index]
    if channel in default.channels:
        plot.add_default_line(*cut_waveform(default.data[default.channels.index(channel)], default.fs, view), row=row)
        return
    default_index = choose_main_channel_index(default.channels)
    name = escape_label(default.channels[default_index])
    times_s, samples = cut_waveform(default.data[default_index], default.fs, view)
    if recording.unit(default.channels[default_index]) != recording.unit(channel):
        _, shown = cut_waveform(result.data[index], result.fs, view)
        samples, name = samples * safe_divide(_find_peak(shown), _find_peak(samples)), f"{name}, rescaled"
    plot.add_default_line(times_s, samples, f"{DEFAULT_NAME} ({name})", row)


def _find_peak(samples: Floats) -> float:
    return float(np.nan_to_num(np.abs(samples)).max(initial=0))
