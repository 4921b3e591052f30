"""Vary real single-lead strips into kinds that the training set has few of. The results are marked as simulated."""

from dataclasses import replace

import numpy as np
from scipy import signal

from afib.beats.ecg import EcgBeats
from afib.common import spans
from afib.common.arrays import Floats, Ints
from afib.dsp import filters
from afib.features.ecg.strips import EPSILON, MedianBeat, Strips
from afib.lab.augment import accumulate_intervals, simulate_second_degree_block
from afib.recording import Beats, Recording, Reference

# The P wave, and the QRS complex with its T wave, relative to the R peak.
_P_WAVE_SPAN_S = (-0.3, -0.06)
_QRST_SPAN_S = (-0.06, 0.48)
# A faster rate leaves no interval shorter than this.
_MIN_RR_S = 0.26
# An early atrial beat follows the one before it by at least this.
_MIN_COUPLING_S = 0.33
# The most that a P wave is moved: in first-degree block, where it can lie on the last T wave, and without block.
LONG_PR_SHIFT_S = -0.22
_USUAL_PR_SHIFT_S = -0.08
_SINUS_NODE = -1
_HOLTER_RATE_HZ = 128.0


def _compute_median_beat(beats: EcgBeats) -> MedianBeat:
    """Return the median of all beats, atypical ones included."""
    whole_strip = spans.from_pairs([(0, beats.filtered.data.shape[1] / beats.filtered.fs)])
    all_typical = replace(beats, template_correlation=np.ones(len(beats.times_s)))
    return Strips(all_typical, Beats.from_times(beats.times_s), whole_strip).template.split_by_strip()[0]


def _repeat_wave(wave: Floats, offset_s: float, times_s: Floats, fs: float, sample_count: int) -> Floats:
    """Return a trace in which the wave starts `offset_s` after each of the times. Where waves overlap, they add up."""
    samples = np.round((times_s[:, None] + offset_s) * fs).astype(int) + np.arange(len(wave))
    is_inside = (samples >= 0) & (samples < sample_count)
    values = np.broadcast_to(wave, samples.shape)
    return np.bincount(samples[is_inside], weights=values[is_inside], minlength=sample_count).astype(float)


def _make_strip(ecg: Floats, fs: float, beats_s: Floats) -> Recording:
    beats_s = beats_s[beats_s < len(ecg) / fs]
    return Recording("variant", "ecg", ecg[None], ("ecg",), fs=fs, simulated=True, reference=Reference(beats_s))


def _cut_wave(template: MedianBeat, start_s: float, end_s: float) -> Floats:
    """Return a part of the median beat, tilted so that it starts and ends at zero."""
    wave = template.median[template.slice_lags(start_s, end_s)]
    return wave - np.linspace(wave[0], wave[-1], len(wave))


def rebuild_strip(beats: EcgBeats, p_waves_s: Floats, complexes_s: Floats) -> Recording:
    """Take a strip's own P waves and complexes out, and lay their medians at new times. Noise and f waves stay."""
    template, fs = _compute_median_beat(beats), beats.filtered.fs
    residual = np.nan_to_num(beats.filtered.data[0]).astype(float)
    sample_count = len(residual)
    new_beats = np.zeros(sample_count)
    for (start_s, end_s), times_s in ((_P_WAVE_SPAN_S, p_waves_s), (_QRST_SPAN_S, complexes_s)):
        wave = _cut_wave(template, start_s, end_s)
        residual -= _repeat_wave(wave, start_s, beats.times_s, fs, sample_count)
        new_beats += _repeat_wave(wave, start_s, times_s, fs, sample_count)
    # A complex never cancels exactly, and what is left of it would mark the old beats.
    outside_qrs = _repeat_wave(np.hanning(round(0.3 * fs)), -0.15, beats.times_s, fs, sample_count) < 0.5
    residual = np.interp(np.arange(sample_count), np.flatnonzero(outside_qrs), residual[outside_qrs])
    return _make_strip(new_beats + residual, fs, complexes_s)


def add_block(beats: EcgBeats, random: np.random.Generator) -> Recording:
    """Turn sinus rhythm into second-degree block."""
    return rebuild_strip(beats, beats.times_s, np.sort(simulate_second_degree_block(beats.times_s, random)))


def add_tall_t_waves(beats: EcgBeats, random: np.random.Generator) -> Recording:
    """Add T waves of half to one and a half times the height of the QRS complex."""
    ecg, fs = np.nan_to_num(beats.filtered.data[0]).astype(float), beats.filtered.fs
    width_s = random.uniform(0.03, 0.055)
    delay_s = random.uniform(0.2, 0.3)
    amplitude = random.uniform(0.5, 1.5) * _compute_median_beat(beats).qrs_amplitude
    t_wave = amplitude * signal.windows.gaussian(round(0.4 * fs), width_s * fs)
    return _make_strip(ecg + _repeat_wave(t_wave, delay_s - 0.2, beats.times_s, fs, len(ecg)), fs, beats.times_s)


def change_rate(beats: EcgBeats, rate_bpm: float) -> Recording:
    """Lay a strip's beats out at another mean rate, in the same pattern."""
    rr_s = np.diff(beats.times_s)
    rr_s = np.maximum(np.tile(rr_s, 4) * 60 / rate_bpm / rr_s.mean(), _MIN_RR_S)
    times_s = beats.times_s[0] + accumulate_intervals(rr_s)
    return rebuild_strip(beats, times_s, times_s)


def shuffle_intervals(beats: EcgBeats, random: np.random.Generator) -> Recording:
    """Lay a strip's beats out with their intervals in another order. AF stays AF."""
    times_s = beats.times_s[0] + accumulate_intervals(random.permutation(np.diff(beats.times_s)))
    return rebuild_strip(beats, times_s, times_s)


def _simulate_atrial_ectopy(sinus_rr_s: Floats, random: np.random.Generator) -> tuple[Floats, Ints]:
    """Return intervals, and for the beat that ends each its focus: one of up to three, or `_SINUS_NODE`.

    An early beat resets the sinus node, so its pause is a little longer than a sinus interval. Some come in runs.
    """
    coupling_fractions = random.uniform(0.5, 0.82, random.integers(1, 4))
    coupling_sd, pause_factor = random.uniform(0.02, 0.1), random.uniform(1, 1.3)
    start_probability, run_probability = random.uniform(0.12, 0.55), max(random.uniform(-0.4, 0.5), 0)
    rr_s, foci = sinus_rr_s.copy(), np.full(len(sinus_rr_s), _SINUS_NODE)
    for index in range(1, len(rr_s)):
        follows_early_beat = foci[index - 1] != _SINUS_NODE
        if random.random() < (run_probability if follows_early_beat else start_probability):
            foci[index] = random.integers(len(coupling_fractions))
            coupling_s = rr_s[index] * coupling_fractions[foci[index]] * random.lognormal(0, coupling_sd)
            rr_s[index] = max(coupling_s, _MIN_COUPLING_S)
        elif follows_early_beat:
            rr_s[index] *= pause_factor * random.lognormal(0, coupling_sd / 2)
    return rr_s, foci


def add_early_atrial_beats(
    beats: EcgBeats, random: np.random.Generator, earliest_p_shift_s: float = _USUAL_PR_SHIFT_S
) -> Recording:
    """Give a sinus rhythm frequent early atrial beats. Each focus has a P wave of its own size, sign and timing.

    The sinus P wave is made smaller and often earlier, as it is in many of the old and ill who have such beats.
    """
    sinus_rr_s = np.tile(np.diff(beats.times_s), 3) * random.uniform(0.7, 1.15)
    rr_s, foci = _simulate_atrial_ectopy(sinus_rr_s, random)
    times_s, foci = beats.times_s[0] + accumulate_intervals(rr_s), np.append(_SINUS_NODE, foci)
    strip = rebuild_strip(beats, np.empty(0), times_s)
    p_wave = random.uniform(0.2, 1) * _cut_wave(_compute_median_beat(beats), *_P_WAVE_SPAN_S)
    ecg = strip.data[0].copy()
    for focus in np.unique(foci):
        gain = 1 if focus == _SINUS_NODE else random.uniform(-1, 1.2)
        start_s = _P_WAVE_SPAN_S[0] + random.uniform(earliest_p_shift_s, 0.02)
        ecg += _repeat_wave(gain * p_wave, start_s, times_s[foci == focus], strip.fs, len(ecg))
    return _make_strip(ecg, strip.fs, times_s)


def imitate_holter(recording: Recording, random: np.random.Generator) -> Recording:
    """Record an ECG again as an old Holter recorder would: at 128 Hz, with hiss, and in coarse steps."""
    data, fs = filters.resample(recording.data, recording.fs, _HOLTER_RATE_HZ)
    low, high = np.nanpercentile(data, (0.5, 99.5), axis=1, keepdims=True)
    step = (high - low) * random.uniform(0.005, 0.04) + EPSILON
    hiss = random.normal(0, random.uniform(0, 0.8), data.shape)
    return replace(recording, data=step * np.round(data / step + hiss), fs=fs, simulated=True)
