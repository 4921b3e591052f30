"""Pictures of a recording itself."""

import plotly.graph_objects as go

from afib.common.spans import Span
from afib.figures.plot import BLUE, GREEN, Plot, format_axis_title
from afib.recording import Recording

_MAX_CHANNELS = 6


def choose_main_channel_index(channel_names: tuple[str, ...]) -> int:
    """Return the index of the channel to draw where there is room for only one."""
    return channel_names.index("acc_z") if "acc_z" in channel_names else 0


def choose_channel_colour(channel: str) -> str:
    return GREEN if "gyro" in channel else BLUE


def format_channel_title(recording: Recording, channel: str) -> str:
    """Return an axis title with the unit on a second line."""
    return format_axis_title(channel, recording.unit(channel) or "a.u.").replace(" (", "<br>(")


def draw_channels(recording: Recording, view: Span) -> go.Figure:
    """Draw the raw channels, with the gaps."""
    channel_names = recording.channels[:_MAX_CHANNELS]
    titles = [format_channel_title(recording, channel) for channel in channel_names]
    plot = Plot.over_time(view, titles, height=150 + 70 * len(titles))
    for row, channel in enumerate(channel_names):
        plot.add_waveform(recording.data[row], recording.fs, view, colour=choose_channel_colour(channel), row=row)
    plot.shade(recording.gaps, "Gap")
    return plot.to_figure()
