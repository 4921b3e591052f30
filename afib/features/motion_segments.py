"""The 46 features that Jafari Tadi et al. (2019) take of each segment of chest motion."""

from itertools import pairwise

import numpy as np
from scipy import signal

from afib.beats.autocorrelation import estimate_cycle_lengths
from afib.common import spans
from afib.common.arrays import Floats
from afib.features import intervals, spectral, waveform
from afib.features.entropy import compute_entropies
from afib.features.formula import Formula
from afib.features.table import HEART_RATE_GROUP

_BAND_EDGES_HZ = (0.5, 1.5, 5, 10, 15, 20)  # Jafari Tadi 2019
_PEAK_COUNT = 6  # Jafari Tadi 2019
_ENTROPY_BAND_HZ = (5, 80)  # Jafari Tadi 2019
_NOISE_FLOOR_FRACTION = 1 / 6  # of the highest peak; Jafari Tadi 2019, where it is misprinted as "16 × max"
_WELCH_WINDOW_S = 4.0  # chosen by hand

_SPECTRUM_GROUP = "Shape of the spectrum"
_PEAKS_GROUP = "Spectral peaks"
_POWER_GROUP = "Power by band"
_PERIODICITY_GROUP = "Periodicity"
_HRV_GROUP = "Cycle variability (HRV)"
_ENTROPY_GROUP = "Entropies"
_ROUGHNESS_GROUP = "Roughness of the signal"
_AMPLITUDE_GROUP = "Distribution of amplitudes"


class MotionSegments:
    """What several features share. The last two axes of `x` are segment and time."""

    def __init__(self, x: Floats, fs: float, *, roll_off: float, entropy_hz: float, higuchi_k: int) -> None:
        self.x = x
        self.fs = fs
        self.higuchi_k = higuchi_k
        centred = x - x.mean(axis=-1, keepdims=True)

        self.hz, self.power = spectral.compute_power_spectrum(centred, fs)
        self.amplitude = np.sqrt(self.power)
        self.centroid_hz, self.spread_hz = spectral.compute_centroid_and_spread(self.hz, self.amplitude)
        density = 2 * self.power / (fs * (np.hamming(x.shape[-1]) ** 2).sum())
        self.band_powers = spectral.compute_band_powers(self.hz, density, _BAND_EDGES_HZ)

        welch_hz, welch_density = signal.welch(centred, fs, "hamming", round(_WELCH_WINDOW_S * fs), detrend=False)
        self.roll_off_hz = spectral.find_roll_off(welch_hz, welch_density, roll_off)
        self.peak_heights, self.peaks_hz = spectral.find_highest_peaks(welch_hz, welch_density, _PEAK_COUNT)

        self.main_peak, self.side_lag_s, self.side_peak = waveform.find_autocovariance_peaks(x, fs)
        self.cycles_ms = 1000 * estimate_cycle_lengths(centred, fs, spans.from_pairs()).lengths_s
        decimation = max(round(fs / entropy_hz), 1)
        self.approximate_entropy, self.sample_entropy = compute_entropies(x[..., ::decimation])
        self.activity, self.mobility, self.complexity = waveform.compute_hjorth_parameters(x)
        self.skewness, self.kurtosis = waveform.compute_skewness_and_kurtosis(x)


def _make_peak_height_formula(number: int) -> Formula[MotionSegments]:
    label = f"Height of peak {number}"
    return Formula(f"peak{number}", label, _PEAKS_GROUP, "", lambda segments: segments.peak_heights[..., number - 1])


def _make_peak_frequency_formula(number: int) -> Formula[MotionSegments]:
    label = f"Frequency of peak {number}"
    return Formula(f"peak{number}_hz", label, _PEAKS_GROUP, "Hz", lambda segments: segments.peaks_hz[..., number - 1])


def _make_band_formula(index: int, low_hz: float, high_hz: float) -> Formula[MotionSegments]:
    label = f"Power at {low_hz:g} to {high_hz:g} Hz"
    return Formula(f"band{low_hz:g}", label, _POWER_GROUP, "", lambda segments: segments.band_powers[..., index])


def _compute_entropy_in_band(segments: MotionSegments) -> Floats:
    low_hz, high_hz = _ENTROPY_BAND_HZ
    in_band = (segments.hz >= low_hz) & (segments.hz <= high_hz)
    return spectral.compute_entropy_above_floor(segments.power[..., in_band], _NOISE_FLOOR_FRACTION)


FORMULAS: tuple[Formula[MotionSegments], ...] = (
    Formula("zcr", "Zero-crossing rate", _ROUGHNESS_GROUP, "",
            lambda segments: waveform.compute_zero_crossing_rate(segments.x)),
    Formula("energy_entropy", "Energy entropy", _ENTROPY_GROUP, "nats",
            lambda segments: waveform.compute_energy_entropy(segments.x)),
    Formula("centroid", "Spectral centroid", _SPECTRUM_GROUP, "Hz", lambda segments: segments.centroid_hz),
    Formula("spread", "Spectral spread", _SPECTRUM_GROUP, "Hz", lambda segments: segments.spread_hz),
    Formula("flux", "Spectral flux", _SPECTRUM_GROUP, "", lambda segments: spectral.compute_flux(segments.amplitude)),
    Formula("roll_off", "Spectral roll-off", _SPECTRUM_GROUP, "Hz", lambda segments: segments.roll_off_hz),
    Formula("f0", "Fundamental frequency", HEART_RATE_GROUP, "Hz", lambda segments: 1 / segments.side_lag_s),
    Formula("hr", "Heart rate", HEART_RATE_GROUP, "bpm",
            lambda segments: 60000 / np.median(segments.cycles_ms, axis=-1)),
    Formula("hnr", "Harmonic-to-noise ratio", _PERIODICITY_GROUP, "dB",
            lambda segments: spectral.compute_harmonic_to_noise(segments.hz, segments.power, 1 / segments.side_lag_s),
            reason_key="harmonics"),
    *(_make_peak_height_formula(number) for number in range(1, _PEAK_COUNT + 1)),
    *(_make_peak_frequency_formula(number) for number in range(1, _PEAK_COUNT + 1)),
    *(_make_band_formula(index, *edges_hz) for index, edges_hz in enumerate(pairwise(_BAND_EDGES_HZ))),
    Formula("mas", "Median amplitude spectrum", _POWER_GROUP, "",
            lambda segments: waveform.compute_median_amplitude_spectrum(segments.x, segments.fs)),
    Formula("main_peak", "Autocovariance at zero", _AMPLITUDE_GROUP, "", lambda segments: segments.main_peak),
    Formula("side_lag", "Lag of its side peak", _PERIODICITY_GROUP, "s", lambda segments: segments.side_lag_s),
    Formula("side_peak", "Height of its side peak", _PERIODICITY_GROUP, "", lambda segments: segments.side_peak),
    Formula("ap_en", "Approximate entropy", _ENTROPY_GROUP, "", lambda segments: segments.approximate_entropy),
    Formula("samp_en", "Sample entropy", _ENTROPY_GROUP, "", lambda segments: segments.sample_entropy),
    Formula("sp_en", "Spectral entropy", _ENTROPY_GROUP, "nats", _compute_entropy_in_band),
    Formula("shannon", "Shannon energy", _ENTROPY_GROUP, "",
            lambda segments: waveform.compute_shannon_energy(segments.x)),
    Formula("tpr", "Turning point ratio", _ROUGHNESS_GROUP, "",
            lambda segments: waveform.compute_run_ratio(segments.x)),
    Formula("rmssd", "RMSSD", _HRV_GROUP, "ms", lambda segments: intervals.compute_rmssd(np.diff(segments.cycles_ms))),
    Formula("hrv_median", "Median change of cycle", _HRV_GROUP, "ms",
            lambda segments: intervals.compute_median_change(segments.cycles_ms), reason_key="cycle_change"),
    Formula("hrv_power", "Power of the cycle series", _HRV_GROUP, "ms²",
            lambda segments: segments.cycles_ms.var(axis=-1)),
    Formula("higuchi", "Higuchi dimension", _ROUGHNESS_GROUP, "",
            lambda segments: waveform.compute_higuchi_dimension(segments.x, segments.higuchi_k)),
    Formula("activity", "Hjorth activity", _AMPLITUDE_GROUP, "", lambda segments: segments.activity),
    Formula("mobility", "Hjorth mobility", _ROUGHNESS_GROUP, "", lambda segments: segments.mobility),
    Formula("complexity", "Hjorth complexity", _ROUGHNESS_GROUP, "", lambda segments: segments.complexity),
    Formula("skewness", "Skewness", _AMPLITUDE_GROUP, "", lambda segments: segments.skewness),
    Formula("kurtosis", "Kurtosis", _AMPLITUDE_GROUP, "", lambda segments: segments.kurtosis),
    Formula("mean", "Mean", _AMPLITUDE_GROUP, "", lambda segments: segments.x.mean(axis=-1)),
    Formula("rms", "RMS", _AMPLITUDE_GROUP, "", lambda segments: np.sqrt((segments.x**2).mean(axis=-1))),
)  # fmt: skip
