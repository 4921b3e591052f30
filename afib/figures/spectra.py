"""The spectrum and spectrogram of a recording itself, whatever the method."""

from typing import Literal, Self

import numpy as np
import plotly.graph_objects as go
from pydantic import model_validator
from scipy import signal

from afib.analysis import Analysis
from afib.common import spans
from afib.common.arrays import Floats
from afib.common.spans import Span
from afib.dsp import filters
from afib.figures import strip
from afib.figures.plot import ORANGE, Plot
from afib.recording import Beats
from afib.settings import Settings, setting

PREFIX = "spectra"  # of these settings in links
_LONGEST_S = 600.0  # of a longer recording, the part around the close-up is taken
_ENVELOPE_S = 0.1
_DEPTH_DB = 50.0
_MOST_HARMONICS, _MOST_COLUMNS, _MOST_LINES = 12, 300, 250


class SpectraSettings(Settings):
    # fmt: off
    source: Literal["envelope", "signal"] = setting("envelope", "Of",
        "The envelope is the signal's strength. It shows the pulse; the signal shows each beat's pitch.", step="all")
    stretch: Literal["all", "close-up"] = setting("all", "Stretch",
        "All of the recording (at most ten minutes), or only the close-up.", step="all")
    window_s: float = setting(10.0, "Window", "A longer one gives sharper lines, and a noisier mean.",
        step="all", unit="s", limits=(1, 60, 1))
    overlap: float = setting(75.0, "Overlap", "Of each window with the next.", step="all", unit="%", limits=(0, 95, 5))
    from_hz: float = setting(0.5, "From", "The lowest frequency shown.", step="all", unit="Hz", limits=(0, 20, 0.5))
    to_hz: float = setting(10.0, "To", "The highest frequency shown.", step="all", unit="Hz", limits=(2, 100, 1))
    scale: Literal["linear", "dB"] = setting("linear", "Scale", "Decibels show the weak lines too.", step="all")
    # fmt: on

    @model_validator(mode="after")
    def _range_is_open(self) -> Self:
        self.require_below("from_hz", "to_hz")
        return self


class Spectra:
    """The power of each window of one filtered channel. Windows that touch a gap or an excluded stretch are NaN."""

    def __init__(self, analysis: Analysis, channel: str, view: Span, settings: SpectraSettings) -> None:
        whole = analysis.recording.span_s
        start_s = max(whole[0], min(view[0] - _LONGEST_S / 2, whole[1] - _LONGEST_S))
        self.part = view if settings.stretch == "close-up" else (start_s, min(start_s + _LONGEST_S, whole[1]))
        self.settings, self.view, self.pulse = settings, view, analysis.pulse if analysis.heart_rate_bpm else None
        times_s, x = strip.samples(analysis, channel, self.part)
        x[spans.contain(analysis.recording.gaps, times_s)] = np.nan
        fs = (len(x) - 1) / (times_s[-1] - times_s[0]) if len(x) > 1 else 1.0
        if settings.source == "envelope":
            x = filters.moving_rms(x, fs, _ENVELOPE_S)
        size = min(round(settings.window_s * fs), len(x))
        self.hz, self.times_s, self.power = np.empty(0), np.empty(0), np.empty((0, 0))
        if size > 1:
            overlap = min(round(size * settings.overlap / 100), size - 1)
            hz, at_s, power = signal.spectrogram(x, fs, "hann", size, overlap, 2 * size)
            shown = (hz >= settings.from_hz) & (hz <= settings.to_hz)
            self.hz, self.times_s, self.power = hz[shown], times_s[0] + at_s, power[shown]

    @property
    def measurable(self) -> bool:
        return bool((self.power > 0).any())

    def _scaled(self, power: Floats, top: float) -> Floats:
        share = np.minimum(power / top, 1)
        return 10 * np.log10(np.maximum(share, 10 ** (-_DEPTH_DB / 10))) if self.settings.scale == "dB" else share

    @property
    def _unit(self) -> str:
        return "dB" if self.settings.scale == "dB" else "share"

    def spectrum(self) -> go.Figure:
        """Draw the mean of the windows, with the multiples of the heart rate of the same stretch."""
        power, settings = np.nanmean(self.power, axis=1), self.settings
        plot = Plot(
            "Frequency (Hz)", [f"Power ({self._unit} of peak)"], height=300, x_range=(settings.from_hz, settings.to_hz)
        )
        plot.line(self.hz, self._scaled(power, power.max()), spans.period(*self.part))
        pulse = self.pulse or Beats.at(np.empty(0))
        inside = pulse.trusted & spans.contain(spans.of([self.part]), pulse.times_s[1:])
        if inside.any():
            rate_hz = 1000 / float(pulse.rr_ms[inside].mean())
            lines_hz = rate_hz * np.arange(1, _MOST_HARMONICS + 1)
            for index, hz in enumerate(lines_hz[(lines_hz >= settings.from_hz) & (lines_hz <= settings.to_hz)]):
                plot.mark(hz, "" if index else f"Multiples of {60 * rate_hz:.0f} bpm", ORANGE)
        return plot.figure()

    def spectrogram(self) -> go.Figure:
        columns = slice(None, None, len(self.times_s) // _MOST_COLUMNS + 1)
        lines = np.arange(0, len(self.hz), len(self.hz) // _MOST_LINES + 1)
        power = np.maximum.reduceat(self.power[:, columns], lines)
        plot = Plot.over_time(self.part, ["Frequency (Hz)"], height=320)
        z = self._scaled(power, float(np.percentile(self.power[self.power > 0], 99.5))).astype(np.float32)
        bar = {"title": {"text": self._unit}, "thickness": 10}
        plot.add("heatmap", x=self.times_s[columns], y=self.hz[lines], z=z, colorscale="Cividis", colorbar=bar)
        plot.frame(self.view, "Close-up")
        return plot.figure()
