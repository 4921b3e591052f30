"""The intervals, cycles and spectrum from which the explained row of features was computed."""

import numpy as np

from afib.analysis import Analysis
from afib.beats.autocorrelation import estimate_cycle_lengths
from afib.common import spans
from afib.common.arrays import Floats
from afib.common.spans import Span
from afib.features import spectral
from afib.figures import reason_breathing
from afib.figures.plot import is_in_view
from afib.wording.reasons import Reason
from afib.wording.signs import CUES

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
    return getattr(analysis.settings, "window_beats", None)


def find_span_s(analysis: Analysis, reason: Reason) -> Span:
    """Return the stretch that a reason's picture is taken from."""
    assert analysis.explanation is not None
    if reason.evidence == "breathing":
        return reason_breathing.choose_view(analysis)
    if "envelope" not in analysis.measurement.steps or reason.evidence is None:
        return analysis.explanation.span_s
    start_s, end_s = analysis.measurement.steps["segments"].spans[_find_typical_segment(analysis, reason)]
    return start_s, end_s


def select_cycles_s(analysis: Analysis, reason: Reason) -> Floats:
    """Return the cycle lengths of one signal of chest motion."""
    if cycles := analysis.measurement.steps.get("cycles"):
        return _select_segment(analysis, cycles.lengths_s, reason)
    samples, fs = _cut_typical_segment(analysis, reason)
    return estimate_cycle_lengths(samples, fs, spans.from_pairs()).lengths_s


def select_spectrum(analysis: Analysis, reason: Reason) -> tuple[Floats, Floats]:
    """Return the frequencies and the power of one signal of chest motion, in the band that is measured."""
    if spectra := analysis.measurement.steps.get("entropy"):
        hz, power, band_hz = spectra.hz, _select_segment(analysis, spectra.power, reason), spectra.band_hz
    else:
        hz, power = spectral.compute_power_spectrum(*_cut_typical_segment(analysis, reason))
        band_hz = _HARMONICS_VIEW_HZ
    in_band = is_in_view(hz, band_hz)
    return hz[in_band], power[in_band]


def _select_segment(analysis: Analysis, values: Floats, reason: Reason) -> Floats:
    """Take one row of values whose shape is (segments, n) or (axes, segments, n)."""
    return values.reshape(-1, *values.shape[-2:])[reason.signal_index, analysis.judgement.explained_row]


# Jafari Tadi 2019 measures each axis and then its envelope, judges the median of all segments, and keeps neither
# cycles nor spectra. They are computed again here, for the segment that is nearest to that median.


def _find_typical_segment(analysis: Analysis, reason: Reason) -> int:
    by_axis = analysis.measurement.steps["features"]
    cues = [CUES.get(feature.reason_key) for feature in by_axis.features]
    is_shown = [cue is not None and cue.evidence == reason.evidence for cue in cues]
    values = by_axis.values[:, :, is_shown].reshape(len(by_axis.values), -1)[:, reason.signal_index]
    return int(np.nanargmin(np.abs(values - np.nanmedian(values))))


def _cut_typical_segment(analysis: Analysis, reason: Reason) -> tuple[Floats, float]:
    """Return its samples, and their rate."""
    steps = analysis.measurement.steps
    axis, is_envelope = divmod(reason.signal_index, 2)
    signal, segments = steps["envelope" if is_envelope else "filter"], steps["segments"]
    start = segments.starts[_find_typical_segment(analysis, reason)]
    samples = signal.data[axis, start : start + segments.length_samples]
    return samples - samples.mean(), signal.fs
