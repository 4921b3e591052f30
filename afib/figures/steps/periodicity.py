"""The pictures of the published methods' spectra and autocorrelations."""

import numpy as np

from afib.beats.autocorrelation import Cycles
from afib.common import spans
from afib.common.arrays import Floats, safe_divide
from afib.common.spans import Span
from afib.features.spectral import SpectralEntropy, WelchSpectra
from afib.figures.plot import BLUE, DEFAULT_NAME, FAINT, GREEN, ORANGE, PURPLE, Plot, with_opacity
from afib.figures.steps.choice import choose_default_segment, choose_segment
from afib.recording import Recording

_Z_AXIS = 2  # of a result for several axes, the first sensor's z is shown
_MAX_LAG_S = 2.0


def _select_entropy_axis(result: SpectralEntropy) -> tuple[Floats, Floats]:
    """Return the spectra and the entropies of the axis that is shown."""
    if result.entropy.ndim > 1:
        return result.power[_Z_AXIS], result.entropy[_Z_AXIS]
    return result.power, result.entropy


def draw_spectral_entropy(
    result: SpectralEntropy, default: SpectralEntropy | None, recording: Recording, view: Span
) -> list[Plot]:
    index, period_label = choose_segment(result.spans, view)
    power, entropy = _select_entropy_axis(result)
    spectrum = Plot("Frequency (Hz)", ["Power (share of peak)"], x_range=(0, result.hz[-1]))
    spectrum.add_line(result.hz, power[index], f"{period_label}: entropy {entropy[index]:.2f} nats")
    spectrum.shade(spans.from_pairs([result.band_hz]), "Band", GREEN)
    spectrum.add_horizontal_line(result.noise_floor_fraction, "Noise floor", PURPLE)
    spectrum.update_y_axis(range=[0, 1.25])
    trend = Plot.over_time(recording.span_s, ["Entropy (nats)"], height=190)
    trend.add_markers(result.spans.mean(axis=1), entropy, "Each segment")
    trend.add_markers([result.spans[index].mean()], [entropy[index]], "The one shown", size=15, symbol="circle-open")
    trend.update_y_axis(rangemode="tozero")
    if default:
        index, name = choose_default_segment(default.spans, result.spans[index])
        power, entropy = _select_entropy_axis(default)
        spectrum.add_default_line(default.hz, power[index], f"{name}: {entropy[index]:.2f}")
        if default.band_hz != result.band_hz:
            spectrum.add_default_edges(default.band_hz, "band")
        if default.noise_floor_fraction != result.noise_floor_fraction:
            spectrum.add_horizontal_line(default.noise_floor_fraction, f"{DEFAULT_NAME} floor", FAINT)
        trend.add_default_markers(default.spans.mean(axis=1), entropy)
    return [spectrum, trend]


def _trace_cycles(result: Cycles, index: int) -> tuple[tuple[Floats, Floats], tuple[Floats, Floats]]:
    """Return the correlations of a segment's pieces as one line with breaks, and the peak that each one chose."""
    correlation, lengths_s = result.correlation, result.lengths_s
    if lengths_s.ndim > 2:
        correlation, lengths_s = correlation[_Z_AXIS], lengths_s[_Z_AXIS]
    correlation, lengths_s = correlation[index], lengths_s[index]
    # The paper's sums of products can exceed the one at no lag, where a later beat is the stronger.
    correlation = safe_divide(correlation, np.abs(correlation).max(axis=1, keepdims=True))
    peak_heights = correlation[np.arange(len(lengths_s)), np.round(lengths_s * result.fs).astype(int)]
    with_breaks = np.pad(correlation, ((0, 0), (0, 1)), constant_values=np.nan)
    lags_s = np.tile(np.arange(with_breaks.shape[1]) / result.fs, len(with_breaks))
    return (lags_s, with_breaks.ravel()), (lengths_s, peak_heights)


def draw_cycles(result: Cycles, default: Cycles | None, recording: Recording, view: Span) -> list[Plot]:
    index, period_label = choose_segment(result.spans, view)
    line, peaks = _trace_cycles(result, index)
    plot = Plot("Lag (s)", ["Match (1 is the best)"], height=300, x_range=(0, min(line[0].max(), _MAX_LAG_S)))
    plot.add_line(*line, f"Pieces of {period_label}", with_opacity(BLUE, 0.5), width=1)
    plot.add_markers(*peaks, "Cycle length of each", ORANGE, size=9, symbol="diamond")
    plot.shade(spans.from_pairs([(0, result.min_cycle_s)]), "Too fast for a heart")
    if default:  # only its peaks: a second set of pieces would hide the first
        index, name = choose_default_segment(default.spans, result.spans[index])
        plot.add_default_markers(*_trace_cycles(default, index)[1], name)
        if default.min_cycle_s != result.min_cycle_s:
            plot.add_vertical_line(default.min_cycle_s, f"{DEFAULT_NAME} limit", FAINT)
    return [plot]


def draw_welch(result: WelchSpectra, default: WelchSpectra | None, recording: Recording, view: Span) -> list[Plot]:
    index, period_label = choose_segment(result.spans, view)
    plot = Plot("Frequency (Hz)", ["Share of the power (dB)"])
    plot.add_line(result.hz, result.decibels[index], period_label, line_shape="hvh")
    if default:
        index, name = choose_default_segment(default.spans, result.spans[index])
        plot.add_default_line(default.hz, default.decibels[index], name, line_shape="hvh")
    return [plot]
