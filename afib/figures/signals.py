"""Pictures of a recording itself."""

import numpy as np
import plotly.graph_objects as go
from scipy import signal

from afib.analysis import Analysis
from afib.common import spans
from afib.common.arrays import Floats
from afib.common.spans import Span
from afib.dsp.filters import Filtered
from afib.features.spectral import power_spectrum
from afib.figures import ecg
from afib.figures.plot import BLUE, GREEN, ORANGE, PURPLE, YELLOW, Plot, in_view, text, titled
from afib.findings.finding import spans_of
from afib.recording import Recording

_MOST_CHANNELS = 6
_SPECTROGRAM_S = 600.0  # longer recordings show the part around the view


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


def spectrum(filtered: Filtered, view: Span, top_hz: float = 20.0) -> go.Figure:
    """Draw the power spectrum of one stretch."""
    samples, fs = filtered.data[main_row(filtered.channels)], filtered.fs
    piece = np.nan_to_num(samples[round(view[0] * fs) : round(view[1] * fs)]).astype(float)
    plot = Plot("Frequency (Hz)", ["Power (share of peak)"], x_range=(0, top_hz))
    if piece.any():
        hz, power = power_spectrum(piece, fs)
        plot.line(hz[hz <= top_hz], power[hz <= top_hz] / (power.max() or 1.0))
    return plot.figure()


def spectrogram(filtered: Filtered, whole: Span, view: Span, top_hz: float = 45.0) -> go.Figure:
    """Draw power against time and frequency, in decibels below the strongest."""
    samples, fs = filtered.data[main_row(filtered.channels)], filtered.fs
    start_s = max(whole[0], min(view[0] - _SPECTROGRAM_S / 2, whole[1] - _SPECTROGRAM_S))
    end_s = min(start_s + _SPECTROGRAM_S, whole[1])
    piece = np.nan_to_num(samples[round(start_s * fs) : round(end_s * fs)])
    window = max(min(round(4 * fs), len(piece)), 1)
    hop = max(window // 8, len(piece) // 300, 1)
    hz, times_s, power = signal.spectrogram(piece, fs, "hann", window, max(window - hop, 0))
    power = power[hz <= top_hz]
    top = np.percentile(power, 99.9) if power.size else 0.0
    decibels = 10 * np.log10(np.clip(power / (top or 1.0), 1e-4, 1))
    plot = Plot("Time (s)", ["Frequency (Hz)"], height=320)
    plot.add(
        "heatmap",
        x=start_s + times_s,
        y=hz[hz <= top_hz],
        z=decibels.round().astype(np.int8),
        colorscale="Cividis",
        colorbar={"title": {"text": "dB"}, "thickness": 10},
    )
    return plot.figure()


def strip(analysis: Analysis, view: Span, *, bare: bool = False) -> Plot:
    """Draw a stretch of the filtered signal with its beats; unless `bare`, with episodes and annotations too."""
    recording, filtered = analysis.recording, analysis.measurement.steps["filter"]
    if recording.signal == "ecg":
        plot, bottom = ecg.paper(filtered, recording, view, analysis.beats_s)
    else:
        plot, bottom = _motion_strip(filtered, recording, view, analysis.beats_s)
    if bare:
        return plot
    if recording.reference is not None and len(marks_s := _within(recording.reference.beats_s, view)):
        plot.dots(marks_s, np.full(len(marks_s), bottom), "Annotated beat", PURPLE, size=8, symbol="triangle-up")
    plot.shade(analysis.judgement.episodes, "AF", ORANGE, heights=(0, 0.025))
    plot.shade(spans.complement(analysis.readable, *recording.span_s), "Not judged")
    mark_findings(plot, analysis)
    return plot


def overview_strip(analysis: Analysis, view: Span) -> Plot:
    """Draw a stretch that is too long for ECG paper at the screen's width."""
    if analysis.recording.signal != "ecg":
        return strip(analysis, view)
    filtered = analysis.measurement.steps["filter"]
    plot = Plot.over_time(view, [text(filtered.channels[0])], height=230)
    plot.line(*ecg.trace(filtered, analysis.recording, view)[:2], width=1.1)
    plot.y_axis(showticklabels=False)
    mark_findings(plot, analysis)
    return plot


def mark_findings(plot: Plot, analysis: Analysis) -> None:
    """Tint the findings that are a stretch of time. Early beats are scattered, and their span says little."""
    plot.shade(spans_of(analysis.statement.findings, "wide_fast", "pause"), "Finding", YELLOW)
    plot.shade(spans_of(analysis.statement.findings, "fast", "slow"), "Fast or slow", YELLOW, heights=(0.025, 0.05))


def _within(times_s: Floats, view: Span) -> Floats:
    return times_s[in_view(times_s, view)]


def _motion_strip(filtered: Filtered, recording: Recording, view: Span, beats_s: Floats) -> tuple[Plot, float]:
    row = main_row(filtered.channels)
    plot = Plot.over_time(view, [channel_title(recording, filtered.channels[row])], height=230)
    plot.wave(filtered.data[row], filtered.fs, view)
    shown = filtered.data[row, int(view[0] * filtered.fs) : int(view[1] * filtered.fs)]
    shown = np.abs(shown[np.isfinite(shown)])
    # A movement may run off the plot, so that it does not flatten the beats beside it.
    top = 1.15 * float(min(shown.max(), 20 * np.median(shown))) if shown.any() else 1.0
    plot.y_axis(range=[-1.12 * top, 1.12 * top])
    if len(beats_s := _within(beats_s, view)):
        plot.dots(beats_s, np.full(len(beats_s), top), "Beat", GREEN, size=9, symbol="triangle-down")
    return plot, -top
