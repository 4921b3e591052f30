"""The rate of about a minute of breathing, where its spectrum has one clear peak."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage, signal

from afib.common.arrays import Floats, safe_divide
from afib.dsp.filters import moving_rms

_FFT_LENGTH = 2048
_TAPERED_FRACTION = 0.25


@dataclass(frozen=True)
class RateParameters:
    """When a peak is breathing. Those "set on" data were set on `breathing`, `vhd` and simulated drift."""

    # The rates that can be given, in breaths a minute. Origin: the band of the trace, less a margin.
    limits_per_minute: tuple[float, float] = (4.5, 40.0)
    # The window over which deep and shallow breaths are made to count alike. Origin: physiology (a slow breath).
    levelling_window_s: float = 12.0
    # Power this near to a rate counts as its peak, in breaths a minute. Origin: set on the development people.
    peak_half_width_per_minute: float = 2.5
    # The peak must hold this fraction of the power. Origin: set on the development people.
    min_peak_fraction: float = 0.3
    # That fraction rises by this number over the number of breaths: drift often looks like a few breaths, and seldom
    # like many. Origin: set on the development people.
    chance_breaths: float = 2.0
    # Fewer breaths give no rate. Origin: chosen by hand, not tuned.
    min_breaths: float = 3.5
    # With this fraction of the peak's power at half its rate, the peak may be breathing in and breathing out,
    # counted apart. Origin: set on the development people.
    max_half_rate_fraction: float = 0.6


RATE = RateParameters()


def find_rate_per_minute(trace: Floats, fs: float) -> float | None:
    """Return the rate of a trace that may have NaN in gaps; None if it is not clear."""
    known_minutes = np.isfinite(trace).sum() / fs / 60
    if not known_minutes:
        return None
    rates, power = _compute_spectrum(trace, fs)
    half_width = max(RATE.peak_half_width_per_minute, 1 / known_minutes)  # a short trace has wide peaks
    nearby_power = ndimage.convolve1d(power, np.ones(2 * round(half_width / rates[1]) + 1), mode="constant")
    peak = int(nearby_power.argmax())
    if nearby_power[peak] <= 0:
        return None
    is_in_peak = np.abs(rates - rates[peak]) <= half_width
    rate = float(np.average(rates[is_in_peak], weights=power[is_in_peak]))
    breaths = rate * known_minutes
    lowest, highest = RATE.limits_per_minute
    if not lowest <= rate <= highest or breaths < RATE.min_breaths:
        return None
    is_clear = nearby_power[peak] / power.sum() > RATE.min_peak_fraction + RATE.chance_breaths / breaths
    half_rate_power = power[(np.abs(rates - rate / 2) <= half_width) & ~is_in_peak].sum()
    return rate if is_clear and half_rate_power < RATE.max_half_rate_fraction * nearby_power[peak] else None


def _compute_spectrum(trace: Floats, fs: float) -> tuple[Floats, Floats]:
    """Return rates a minute, and the power at each.

    The trace's own spectrum favours drift, and that of its slope favours noise. This one lies halfway between.
    """
    slope = np.nan_to_num(np.gradient(trace))
    slope = safe_divide(slope, moving_rms(slope, fs, RATE.levelling_window_s))
    length = max(_FFT_LENGTH, len(slope))
    rates = 60 * fft.rfftfreq(length, 1 / fs)
    power = np.abs(fft.rfft(slope * signal.windows.tukey(len(slope), _TAPERED_FRACTION), length)) ** 2
    return rates, power / np.maximum(rates, RATE.limits_per_minute[0])
