"""The spectrum and spectrogram of a recording itself, whatever the method."""

from typing import Literal, Self

import numpy as np
import plotly.graph_objects as go
from pydantic import model_validator
from scipy import signal

from afib.analysis import Analysis
from afib.common import spans
from afib.common.arrays import Floats, Mask
from afib.common.spans import Span
from afib.common.time_format import format_span
from afib.dsp import filters
from afib.figures.plot import ORANGE, Plot, choose_stride
from afib.figures.strip_samples import extract_samples
from afib.settings import Settings, setting

PREFIX = "spectra"  # of these settings in links
_MAX_DURATION_S = 600.0  # of a longer recording, the part around the close-up is taken
_ENVELOPE_WINDOW_S = 0.1
_DYNAMIC_RANGE_DB = 50.0
_MAX_HARMONICS = 12
_MAX_SPECTROGRAM_COLUMNS = 300
_MAX_SPECTROGRAM_ROWS = 250
_FULL_COLOUR_PERCENTILE = 99.5  # of the spectrogram's power


class SpectraSettings(Settings):
    # fmt: off
    source: Literal["envelope", "signal"] = setting("envelope", "Spectrum of",
        "The envelope is the signal's strength. It shows the pulse; the signal shows each beat's pitch.", step="all",
        choice_labels={"envelope": "The envelope", "signal": "The signal"})
    stretch: Literal["all", "close-up"] = setting("all", "Stretch",
        "All of the recording (at most ten minutes), or only the close-up.", step="all",
        choice_labels={"all": "All of it", "close-up": "The close-up"})
    window_s: float = setting(10.0, "Window", "A longer one gives sharper lines, and a noisier mean.",
        step="all", unit="s", limits=(1, 60, 1))
    overlap: float = setting(75.0, "Overlap", "Of each window with the next.", step="all", unit="%", limits=(0, 95, 5))
    from_hz: float = setting(0.5, "From", "The lowest frequency shown.", step="all", unit="Hz", limits=(0, 20, 0.5))
    to_hz: float = setting(10.0, "To", "The highest frequency shown.", step="all", unit="Hz", limits=(2, 100, 1))
    scale: Literal["linear", "dB"] = setting("linear", "Scale", "Decibels show the weak lines too.", step="all",
        choice_labels={"linear": "Linear", "dB": "Decibels"})
    # fmt: on

    @model_validator(mode="after")
    def _require_ordered_range(self) -> Self:
        self.require_below("from_hz", "to_hz")
        return self


def _choose_span(recording_span: Span, view: Span) -> Span:
    """Return all of a recording, or the part of a long one that lies around the close-up."""
    start_s = max(recording_span[0], min(view[0] - _MAX_DURATION_S / 2, recording_span[1] - _MAX_DURATION_S))
    return start_s, min(start_s + _MAX_DURATION_S, recording_span[1])


def _pool_rows_by_maximum(values: Floats, group_size: int) -> Floats:
    """Return the maximum of each group of neighbouring rows, so that no narrow spectral line is lost."""
    return np.maximum.reduceat(values, np.arange(0, len(values), group_size))


class Spectra:
    """The power of each window of one filtered channel. Windows that touch a gap or an excluded stretch are NaN."""

    def __init__(self, analysis: Analysis, channel: str, view: Span, settings: SpectraSettings) -> None:
        self.settings = settings
        self.view = view
        self._recording_span = analysis.recording.span_s
        self.span = view if settings.stretch == "close-up" else _choose_span(analysis.recording.span_s, view)
        self.beats = analysis.available_beats if analysis.heart_rate_bpm else None
        self.frequencies_hz = np.empty(0)
        self.times_s = np.empty(0)
        self.power = np.empty((0, 0))  # a row for each frequency, and a column for each window

        times_s, samples = extract_samples(analysis, channel, self.span)
        if len(samples) < 2:
            return
        samples[spans.contain(analysis.recording.gaps, times_s)] = np.nan
        fs = (len(samples) - 1) / (times_s[-1] - times_s[0])
        if settings.source == "envelope":
            samples = filters.moving_rms(samples, fs, _ENVELOPE_WINDOW_S)
        window_samples = min(round(settings.window_s * fs), len(samples))
        if window_samples < 2:
            return
        overlap_samples = min(round(window_samples * settings.overlap / 100), window_samples - 1)
        frequencies_hz, offsets_s, power = signal.spectrogram(
            samples, fs, "hann", nperseg=window_samples, noverlap=overlap_samples, nfft=2 * window_samples
        )
        in_range = self._is_in_range(frequencies_hz)
        self.frequencies_hz = frequencies_hz[in_range]
        self.times_s = times_s[0] + offsets_s
        self.power = power[in_range]

    @property
    def follows_close_up(self) -> bool:
        """Whether moving the close-up changes the stretch that is analysed."""
        return self.span != self._recording_span or self.settings.stretch == "close-up"

    @property
    def has_power(self) -> bool:
        return bool((self.power > 0).any())

    def _is_in_range(self, frequencies_hz: Floats) -> Mask:
        return (frequencies_hz >= self.settings.from_hz) & (frequencies_hz <= self.settings.to_hz)

    def _scale_power(self, power: Floats, full_scale: float) -> Floats:
        fraction = np.minimum(power / full_scale, 1)
        if self.settings.scale == "dB":
            return 10 * np.log10(np.maximum(fraction, 10 ** (-_DYNAMIC_RANGE_DB / 10)))
        return fraction

    @property
    def _power_unit(self) -> str:
        return "dB" if self.settings.scale == "dB" else "share"

    def _mark_harmonics(self, plot: Plot) -> None:
        if self.beats is None:
            return
        in_span = self.beats.trusted & spans.contain(spans.from_pairs([self.span]), self.beats.times_s[1:])
        if not in_span.any():
            return
        heart_rate_hz = 1000 / float(self.beats.rr_ms[in_span].mean())
        harmonics_hz = heart_rate_hz * np.arange(1, _MAX_HARMONICS + 1)
        for index, harmonic_hz in enumerate(harmonics_hz[self._is_in_range(harmonics_hz)]):
            name = f"Multiples of {60 * heart_rate_hz:.0f} bpm" if index == 0 else ""
            plot.add_vertical_line(harmonic_hz, name, ORANGE)

    def draw_spectrum(self) -> go.Figure:
        """Draw the mean of the windows, with the multiples of the heart rate of the same stretch."""
        mean_power = np.nanmean(self.power, axis=1)
        range_hz = self.settings.from_hz, self.settings.to_hz
        plot = Plot("Frequency (Hz)", [f"Power ({self._power_unit} of peak)"], height=230, x_range=range_hz)
        plot.add_line(self.frequencies_hz, self._scale_power(mean_power, mean_power.max()), format_span(*self.span))
        self._mark_harmonics(plot)
        return plot.to_figure()

    def draw_spectrogram(self) -> go.Figure:
        column_stride = choose_stride(len(self.times_s), _MAX_SPECTROGRAM_COLUMNS)
        row_stride = choose_stride(len(self.frequencies_hz), _MAX_SPECTROGRAM_ROWS)
        power = _pool_rows_by_maximum(self.power[:, ::column_stride], row_stride)
        full_scale = float(np.percentile(self.power[self.power > 0], _FULL_COLOUR_PERCENTILE))
        plot = Plot.over_time(self.span, ["Frequency (Hz)"], height=230)
        plot.add_trace(
            "heatmap",
            x=self.times_s[::column_stride],
            y=self.frequencies_hz[::row_stride],
            z=self._scale_power(power, full_scale).astype(np.float32),
            colorscale="Cividis",
            colorbar={"title": {"text": self._power_unit}, "thickness": 10},
        )
        if self.follows_close_up:
            plot.outline(self.view, "Close-up")
        else:
            plot.layout["margin"]["t"] = 8  # there is no legend
        return plot.to_figure()
