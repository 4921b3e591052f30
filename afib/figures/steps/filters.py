"""The pictures of a filter: the signal before and after it, and what it does to the spectrum."""

import numpy as np
from scipy import signal

from afib.common import spans
from afib.common.arrays import Floats
from afib.common.spans import Span
from afib.dsp.filters import Filtered, fill_gaps
from afib.dsp.ssa import Decomposed, reconstruct
from afib.figures.plot import BLUE, GREEN, GREY, PURPLE, Plot, escape_label
from afib.figures.signals import choose_main_channel_index, format_channel_title
from afib.figures.steps.choice import add_default_waveform
from afib.recording import Recording

_MAX_SSA_COMPONENTS = 6
# The spectrum is for the eye alone. Origin of its numbers: chosen by hand.
_SPECTRUM_STRETCH_S = 30.0  # around the close-up
_SPECTRUM_WINDOW_S = 5.0
_LOWEST_HZ = 1 / _SPECTRUM_WINDOW_S
_DYNAMIC_RANGE_DB = 70.0
_SPECTRUM_POINTS = 160
_FREQUENCY_TICKS_HZ = (0.3, 1, 3, 10, 30, 100, 300)


def draw_filtered(result: Filtered, default: Filtered | None, recording: Recording, view: Span) -> list[Plot]:
    channel_index = choose_main_channel_index(result.channels)
    channel = result.channels[channel_index]
    plot = Plot.over_time(view, [format_channel_title(recording, channel)] * 2, height=320)
    plot.add_waveform(recording.data[recording.channels.index(channel)], recording.fs, view, "Raw", PURPLE)
    plot.add_waveform(result.data[channel_index], result.fs, view, f"{escape_label(channel)} after this step", row=1)
    if default:
        add_default_waveform(plot, result, default, recording, view, row=1)
    return [plot]


def draw_decomposed(result: Decomposed, default: Decomposed | None, recording: Recording, view: Span) -> list[Plot]:
    """Draw the signal before and after SSA, and its strongest components."""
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
        name, colour, dash = ("Component kept", BLUE, "solid") if basis.is_selected[row] else ("Dropped", GREY, "dot")
        component = reconstruct(samples, result.fs, vector[None])
        plot.add_line(times_s, component[indices], name, colour, row, width=1, dash=dash)
        plot.update_y_axis(row, showticklabels=False)
    return [*draw_filtered(result, default, recording, view), plot]


def draw_spectrum(result: Filtered, default: Filtered | None, recording: Recording, view: Span) -> Plot | None:
    """Draw the spectrum around the close-up before and after a filter; None where there is no signal.

    Its lines are those of `draw_filtered`, whose legend names them.
    """
    channel = result.channels[choose_main_channel_index(result.channels)]
    hz, raw_power = _estimate_spectrum(recording.data[recording.channels.index(channel)], recording.fs, view)
    if not raw_power.any():
        return None

    def compute_decibels(filtered: Filtered) -> tuple[Floats, Floats]:
        filtered_hz, power = _estimate_spectrum(filtered.data[filtered.channels.index(channel)], filtered.fs, view)
        return filtered_hz, _to_decibels(power / raw_power.max())

    plot = Plot("Frequency (Hz)", ["Power (dB)"], height=320)
    plot.add_line(hz, _to_decibels(raw_power / raw_power.max()), "Raw", PURPLE, width=1, showlegend=False)
    plot.add_line(*compute_decibels(result), "After", showlegend=False)
    if default and channel in default.channels:
        plot.add_default_line(*compute_decibels(default), showlegend=False)
    plot.update_x_axis(type="log", range=np.log10([_LOWEST_HZ, hz[-1]]), tickvals=_FREQUENCY_TICKS_HZ)
    plot.update_y_axis(range=[-_DYNAMIC_RANGE_DB, 5])
    return plot


def mark_band(spectrum: Plot, band_hz: Span, default_band_hz: Span) -> None:
    """Shade the band that a filter passes and, where it differs, mark the edges of the default's."""
    low_hz, high_hz = band_hz
    spectrum.shade(spans.from_pairs([(max(low_hz, _LOWEST_HZ), high_hz)]), f"Band {low_hz:g}–{high_hz:g} Hz", GREEN)
    if default_band_hz != band_hz:
        low_hz, high_hz = default_band_hz
        spectrum.add_default_edges((max(low_hz, _LOWEST_HZ), high_hz), f"band {low_hz:g}–{high_hz:g} Hz")


def _estimate_spectrum(samples: Floats, fs: float, view: Span) -> tuple[Floats, Floats]:
    """Return Welch's spectrum around the view, averaged in bins that are equally wide on a log scale."""
    start_s = max(np.mean(view) - _SPECTRUM_STRETCH_S / 2, 0)
    stretch = samples[round(start_s * fs) : round((start_s + _SPECTRUM_STRETCH_S) * fs)]
    if np.isfinite(stretch).sum() < max(fs, 2):
        return np.empty(0), np.empty(0)
    window_samples = min(round(_SPECTRUM_WINDOW_S * fs), len(stretch))
    hz, power = signal.welch(fill_gaps(stretch.astype(float)), fs, nperseg=window_samples)
    starts = np.unique(np.geomspace(1, len(hz) - 1, _SPECTRUM_POINTS).round().astype(int))
    counts = np.diff(starts, append=len(hz))
    return np.add.reduceat(hz, starts) / counts, np.add.reduceat(power, starts) / counts


def _to_decibels(power_ratio: Floats) -> Floats:
    """Return decibels, with a floor that lies out of sight below the plot."""
    return 10 * np.log10(np.maximum(power_ratio, 10 ** (-2 * _DYNAMIC_RANGE_DB / 10)))
