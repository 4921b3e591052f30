"""The intervals, cycles and spectrum from which the explained row of features was computed."""

import numpy as np

from afib.analysis import Analysis
from afib.beats.autocorrelation import estimate_cycle_lengths
from afib.common import spans
from afib.common.arrays import Floats
from afib.common.spans import Span
from afib.features import spectral
from afib.features.ecg import p_wave
from afib.features.rhythm import RHYTHM
from afib.figures.plot import is_in_view

_HARMONICS_VIEW_HZ = (0.5, 10.0)  # the lower half of the band that is measured, where the harmonics can be told apart


def select_intervals_ms(analysis: Analysis) -> Floats:
    """Return the intervals of an ECG's strip, or of the window around a few beats. Untrusted ones are NaN."""
    beats, explanation = analysis.measurement.beats, analysis.explanation
    assert beats is not None and explanation is not None
    trusted_indices = np.flatnonzero(beats.trusted)
    middles_s = beats.interval_spans[trusted_indices].mean(axis=1)
    if window_length := _get_window_length(analysis):
        centre = np.searchsorted(middles_s, np.mean(explanation.span_s))
        first = max(min(centre - window_length // 2, len(middles_s) - window_length), 0)
        indices = trusted_indices[first : first + window_length]
    else:
        indices = trusted_indices[is_in_view(middles_s, explanation.span_s)]
    # However long an untrusted stretch is, it leaves a gap of one interval.
    return np.insert(beats.rr_ms[indices], np.flatnonzero(np.diff(indices) > 1) + 1, np.nan)


def _get_window_length(analysis: Analysis) -> int | None:
    """Return how many intervals the features of a reason cover; None if they cover a strip."""
    if half_window := getattr(analysis.settings, "half_window", None):
        return 2 * half_window + 1
    return None if analysis.method in ("ecg-rhythm", "mei2018") else RHYTHM.quoted_window_length


def get_p_window_s(analysis: Analysis) -> Span:
    return p_wave.WINDOW_S


def select_cycles_s(analysis: Analysis, signal_index: int) -> Floats:
    """Return the cycle lengths of one signal of chest motion."""
    if cycles := analysis.measurement.steps.get("cycles"):
        return _select_segment(analysis, cycles.lengths_s, signal_index)
    samples, fs = _cut_signal(analysis, signal_index)
    return estimate_cycle_lengths(samples, fs, spans.from_pairs()).lengths_s


def select_spectrum(analysis: Analysis, signal_index: int) -> tuple[Floats, Floats]:
    """Return the frequencies and the power of one signal of chest motion, in the band that is measured."""
    if spectra := analysis.measurement.steps.get("entropy"):
        hz, power, band_hz = spectra.hz, _select_segment(analysis, spectra.power, signal_index), spectra.band_hz
    else:
        hz, power = spectral.compute_power_spectrum(*_cut_signal(analysis, signal_index))
        band_hz = _HARMONICS_VIEW_HZ
    in_band = is_in_view(hz, band_hz)
    return hz[in_band], power[in_band]


def _select_segment(analysis: Analysis, values: Floats, signal_index: int) -> Floats:
    """Take one row of values whose shape is (segments, n) or (axes, segments, n)."""
    return values.reshape(-1, *values.shape[-2:])[signal_index, analysis.judgement.explained_row]


def _cut_signal(analysis: Analysis, signal_index: int) -> tuple[Floats, float]:
    """Return a segment and its rate, for a method that measures each axis and then its envelope."""
    steps = analysis.measurement.steps
    axis, is_envelope = divmod(signal_index, 2)
    signal, segments = steps["envelope" if is_envelope else "filter"], steps["segments"]
    start = segments.starts[analysis.judgement.explained_row]
    samples = signal.data[axis, start : start + segments.length_samples]
    return samples - samples.mean(), signal.fs
