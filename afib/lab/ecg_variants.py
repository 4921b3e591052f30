"""Vary real single-lead strips into kinds that the training set has few of. The results are marked as simulated."""

from dataclasses import replace

import numpy as np
from scipy import signal

from afib.beats.ecg import EcgBeats
from afib.common import spans
from afib.common.arrays import Floats
from afib.features.ecg.strips import MedianBeat, Strips
from afib.lab.augment import blocked
from afib.recording import Beats, Recording, Reference

_P_WAVE_S, _COMPLEX_S = (-0.3, -0.06), (-0.06, 0.48)


def _template(found: EcgBeats) -> MedianBeat:
    """Return the median of all beats, usual or not."""
    whole = spans.of([(0, found.filtered.data.shape[1] / found.filtered.fs)])
    alike = replace(found, likeness=np.ones(len(found.times_s)))
    return Strips(alike, Beats.at(found.times_s), whole).template.each()[0]


def _laid(wave: Floats, start_s: float, times_s: Floats, fs: float, samples: int) -> Floats:
    """Return a trace with the wave `start_s` after each of the times."""
    places = np.round((times_s[:, None] + start_s) * fs).astype(int) + np.arange(len(wave))
    inside = (places >= 0) & (places < samples)
    return np.bincount(places[inside], np.broadcast_to(wave, places.shape)[inside], samples).astype(float)


def _strip(x: Floats, fs: float, beats_s: Floats) -> Recording:
    beats_s = beats_s[beats_s < len(x) / fs]
    return Recording("variant", "ecg", x[None], ("ecg",), fs=fs, simulated=True, reference=Reference(beats_s))


def rebuilt(found: EcgBeats, p_waves_s: Floats, complexes_s: Floats) -> Recording:
    """Take a strip's own P waves and complexes out, and lay their medians at new times. Noise and f waves stay."""
    template, fs = _template(found), found.filtered.fs
    rest = np.nan_to_num(found.filtered.data[0]).astype(float)
    new = np.zeros(len(rest))
    for span_s, times_s in ((_P_WAVE_S, p_waves_s), (_COMPLEX_S, complexes_s)):
        wave = template.median[template.between(*span_s)]
        wave = wave - np.linspace(wave[0], wave[-1], len(wave))
        rest -= _laid(wave, span_s[0], found.times_s, fs, len(rest))
        new += _laid(wave, span_s[0], times_s, fs, len(rest))
    # A complex never cancels exactly, and what is left of it would mark the old beats.
    kept = _laid(np.hanning(round(0.3 * fs)), -0.15, found.times_s, fs, len(rest)) < 0.5
    rest = np.interp(np.arange(len(rest)), np.flatnonzero(kept), rest[kept])
    return _strip(new + rest, fs, complexes_s)


def in_block(found: EcgBeats, random: np.random.Generator) -> Recording:
    """Turn sinus rhythm into second-degree block."""
    return rebuilt(found, found.times_s, np.sort(blocked(found.times_s, random)))


def with_tall_t(found: EcgBeats, random: np.random.Generator) -> Recording:
    """Add T waves of half to one and a half times the height of the QRS complex."""
    x, fs = np.nan_to_num(found.filtered.data[0]).astype(float), found.filtered.fs
    width_s, delay_s = random.uniform(0.03, 0.055), random.uniform(0.2, 0.3)
    wave = random.uniform(0.5, 1.5) * _template(found).size * signal.windows.gaussian(round(0.4 * fs), width_s * fs)
    return _strip(x + _laid(wave, delay_s - 0.2, found.times_s, fs, len(x)), fs, found.times_s)


def at_rate(found: EcgBeats, rate_bpm: float) -> Recording:
    """Lay a strip's beats out at another mean rate, in the same pattern."""
    rr_s = np.diff(found.times_s)
    rr_s = np.maximum(np.tile(rr_s, 4) * 60 / rate_bpm / rr_s.mean(), 0.26)
    times_s = found.times_s[0] + np.r_[0, np.cumsum(rr_s)]
    return rebuilt(found, times_s, times_s)
