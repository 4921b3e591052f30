"""The kinds of signal that the five papers read."""

import numpy as np
import plotly.graph_objects as go

from afib.dsp.filters import band_pass
from afib.figures.plot import PURPLE, cut_waveform, downsample_indices
from afib.figures.signals import choose_channel_colour
from afib.figures.teaching.slide import Slide
from afib.recording import MOTION_CHANNELS, Recording

_VIEW_S = (2, 8)
_CHEST_BAND_HZ = (1, 45)  # leaves out gravity and breathing


def draw_axes(recording: Recording, channels: tuple[str, ...], title: str) -> go.Figure:
    """Draw axes of chest motion above each other, each at its own scale."""
    axes = dict(zip(MOTION_CHANNELS, band_pass(recording.data, recording.fs, *_CHEST_BAND_HZ), strict=True))
    slide = Slide("Time (s)", [title], x_range=_VIEW_S)
    for lane, channel in enumerate(channels):
        times_s, values = cut_waveform(axes[channel], recording.fs, _VIEW_S)
        slide.add_line(times_s, 0.5 * values / np.abs(values).max() - lane, colour=choose_channel_colour(channel))
    names = [channel.replace("acc_", "Accelerometer ").replace("gyro_", "Gyroscope ") for channel in channels]
    slide.show_y_axis(tickvals=-np.arange(len(channels)), ticktext=names)
    return slide.to_figure()


def draw_ecg(recording: Recording, title: str) -> go.Figure:
    slide = Slide("Time (s)", [title], x_range=_VIEW_S)
    slide.add_line(*cut_waveform(recording.data[0], recording.fs, _VIEW_S), colour=PURPLE, width=2)
    return slide.to_figure()


def draw_long_intervals(recording: Recording, title: str) -> go.Figure:
    """Draw a simulated recording's intervals, with its episodes of AF labelled."""
    reference = recording.reference
    assert reference is not None and reference.af_spans is not None
    rr_ms = 1000 * np.diff(reference.beats_s)
    shown = downsample_indices(rr_ms)
    slide = Slide("Time (minutes)", [f"{title} (ms)"])
    slide.add_line(reference.beats_s[1:][shown] / 60, rr_ms[shown], width=1)
    for episode_s in reference.af_spans:
        slide.write("An episode of AF", episode_s.mean() / 60, rr_ms.max(), yanchor="bottom")
    slide.show_y_axis(nticks=5)
    return slide.to_figure()
