"""The 46 features that Jafari Tadi et al. (2019) take of each segment of chest motion."""

from itertools import pairwise

import numpy as np
from scipy import signal

from afib.beats.autocorrelation import cycle_lengths
from afib.common import spans
from afib.common.arrays import Floats
from afib.features import intervals, spectral, waveform
from afib.features.entropy import entropies
from afib.features.formula import Formula

_BANDS_HZ = (0.5, 1.5, 5, 10, 15, 20)
_PEAK_COUNT = 6
_WELCH_S = 4.0
_ENTROPY_HZ, _FLOOR = (5, 80), 1 / 6  # power under this share of the highest peak is noise
_SHAPE, _PEAKS, _POWER = "Shape of the spectrum", "Spectral peaks", "Power by band"
_CYCLE, _HRV, _ENTROPY = "Periodicity", "Cycle variability (HRV)", "Entropies"
_ROUGH, _SIZE = "Roughness of the signal", "Distribution of amplitudes"


class MotionSegments:
    """What several features share. The last two axes of `x` are segment and time."""

    def __init__(self, x: Floats, fs: float, *, roll_off: float, entropy_hz: float, higuchi_k: int) -> None:
        self.x, self.fs, self.higuchi_k = x, fs, higuchi_k
        centred = x - x.mean(axis=-1, keepdims=True)
        self.hz, self.power = spectral.power_spectrum(centred, fs)
        self.amplitude = np.sqrt(self.power)
        self.centroid, self.spread = spectral.centroid_and_spread(self.hz, self.amplitude)
        density = 2 * self.power / (fs * (np.hamming(x.shape[-1]) ** 2).sum())
        self.bands = spectral.band_powers(self.hz, density, _BANDS_HZ)
        welch_hz, welch = signal.welch(centred, fs, "hamming", round(_WELCH_S * fs), detrend=False)
        self.roll_off = spectral.roll_off(welch_hz, welch, roll_off)
        self.peaks, self.peaks_hz = spectral.highest_peaks(welch_hz, welch, _PEAK_COUNT)
        self.main_peak, self.side_lag_s, self.side_peak = waveform.autocovariance_peaks(x, fs)
        self.cycles_ms = 1000 * cycle_lengths(centred, fs, spans.of()).lengths_s
        self.approximate_entropy, self.sample_entropy = entropies(x[..., :: max(round(fs / entropy_hz), 1)])
        self.activity, self.mobility, self.complexity = waveform.hjorth(x)
        self.skewness, self.kurtosis = waveform.moments(x)


def _peak(rank: int) -> Formula[MotionSegments]:
    return Formula(f"peak{rank + 1}", f"Height of peak {rank + 1}", _PEAKS, "", lambda s: s.peaks[..., rank])


def _peak_hz(rank: int) -> Formula[MotionSegments]:
    return Formula(f"peak{rank + 1}_hz", f"Frequency of peak {rank + 1}", _PEAKS, "Hz", lambda s: s.peaks_hz[..., rank])


def _band(index: int, low_hz: float, high_hz: float) -> Formula[MotionSegments]:
    return Formula(
        f"band{low_hz:g}", f"Power at {low_hz:g} to {high_hz:g} Hz", _POWER, "", lambda s: s.bands[..., index]
    )


def _spectral_entropy(s: MotionSegments) -> Floats:
    return spectral.floored_entropy(s.power[..., (s.hz >= _ENTROPY_HZ[0]) & (s.hz <= _ENTROPY_HZ[1])], _FLOOR)


FORMULAS: tuple[Formula[MotionSegments], ...] = (
    Formula("zcr", "Zero-crossing rate", _ROUGH, "", lambda s: waveform.zero_crossing_rate(s.x)),
    Formula("energy_entropy", "Energy entropy", _ENTROPY, "nats", lambda s: waveform.energy_entropy(s.x)),
    Formula("centroid", "Spectral centroid", _SHAPE, "Hz", lambda s: s.centroid),
    Formula("spread", "Spectral spread", _SHAPE, "Hz", lambda s: s.spread),
    Formula("flux", "Spectral flux", _SHAPE, "", lambda s: spectral.flux(s.amplitude)),
    Formula("roll_off", "Spectral roll-off", _SHAPE, "Hz", lambda s: s.roll_off),
    Formula("f0", "Fundamental frequency", "Heart rate", "Hz", lambda s: 1 / s.side_lag_s),
    Formula("hr", "Heart rate", "Heart rate", "bpm", lambda s: 60000 / np.median(s.cycles_ms, axis=-1)),
    Formula("hnr", "Harmonic-to-noise ratio", _CYCLE, "dB",
            lambda s: spectral.harmonic_to_noise(s.hz, s.power, 1 / s.side_lag_s), "harmonics"),
    *map(_peak, range(_PEAK_COUNT)),
    *map(_peak_hz, range(_PEAK_COUNT)),
    *(_band(index, *edges_hz) for index, edges_hz in enumerate(pairwise(_BANDS_HZ))),
    Formula("mas", "Median amplitude spectrum", _POWER, "", lambda s: waveform.median_amplitude(s.x, s.fs)),
    Formula("main_peak", "Autocovariance at zero", _SIZE, "", lambda s: s.main_peak),
    Formula("side_lag", "Lag of its side peak", _CYCLE, "s", lambda s: s.side_lag_s),
    Formula("side_peak", "Height of its side peak", _CYCLE, "", lambda s: s.side_peak),
    Formula("ap_en", "Approximate entropy", _ENTROPY, "", lambda s: s.approximate_entropy),
    Formula("samp_en", "Sample entropy", _ENTROPY, "", lambda s: s.sample_entropy),
    Formula("sp_en", "Spectral entropy", _ENTROPY, "nats", _spectral_entropy),
    Formula("shannon", "Shannon energy", _ENTROPY, "", lambda s: waveform.shannon_energy(s.x)),
    Formula("tpr", "Turning point ratio", _ROUGH, "", lambda s: waveform.run_ratio(s.x)),
    Formula("rmssd", "RMSSD", _HRV, "ms", lambda s: intervals.rmssd(np.diff(s.cycles_ms))),
    Formula("hrv_median", "Median change of cycle", _HRV, "ms",
            lambda s: intervals.median_change(s.cycles_ms), "cycle_change"),
    Formula("hrv_power", "Power of the cycle series", _HRV, "ms²", lambda s: s.cycles_ms.var(axis=-1)),
    Formula("higuchi", "Higuchi dimension", _ROUGH, "", lambda s: waveform.higuchi(s.x, s.higuchi_k)),
    Formula("activity", "Hjorth activity", _SIZE, "", lambda s: s.activity),
    Formula("mobility", "Hjorth mobility", _ROUGH, "", lambda s: s.mobility),
    Formula("complexity", "Hjorth complexity", _ROUGH, "", lambda s: s.complexity),
    Formula("skewness", "Skewness", _SIZE, "", lambda s: s.skewness),
    Formula("kurtosis", "Kurtosis", _SIZE, "", lambda s: s.kurtosis),
    Formula("mean", "Mean", _SIZE, "", lambda s: s.x.mean(axis=-1)),
    Formula("rms", "RMS", _SIZE, "", lambda s: np.sqrt((s.x**2).mean(axis=-1))),
)  # fmt: skip
