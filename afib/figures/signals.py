"""Pictures of a recording itself."""

import plotly.graph_objects as go

from afib.common.spans import Span
from afib.figures.plot import BLUE, GREEN, Plot, titled
from afib.recording import Recording

_MOST_CHANNELS = 6


def main_row(channels: tuple[str, ...]) -> int:
    """Return the channel to draw where there is room for one."""
    return channels.index("acc_z") if "acc_z" in channels else 0


def channel_title(recording: Recording, channel: str) -> str:
    return titled(channel, recording.unit(channel) or "a.u.").replace(" (", "<br>(")


def channels(recording: Recording, view: Span) -> go.Figure:
    """Draw the raw channels, with the gaps."""
    shown = recording.channels[:_MOST_CHANNELS]
    plot = Plot.over_time(view, [channel_title(recording, name) for name in shown], height=150 + 70 * len(shown))
    for row, name in enumerate(shown):
        plot.wave(recording.data[row], recording.fs, view, colour=GREEN if "gyro" in name else BLUE, row=row)
    plot.shade(recording.gaps, "Gap")
    return plot.figure()
