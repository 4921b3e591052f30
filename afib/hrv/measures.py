"""The measures of the 1996 Task Force and the usual nonlinear ones, each left out where it would mislead."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from afib.common.arrays import Floats, safe_divide
from afib.common.time_format import format_duration
from afib.features import intervals
from afib.features.entropy import compute_entropies
from afib.hrv import dfa, histogram
from afib.hrv.series import IntervalSeries
from afib.hrv.settings import VLF_FROM_HZ, HrvSettings
from afib.hrv.spectrum import (
    Spectrum,
    average_spectra,
    estimate_long_term_spectrum,
    estimate_slowest_power,
    estimate_stretch_spectra,
)

SEGMENT_S = 300.0  # for SDANN, the SDNN index and the trend; Task Force 1996
_MIN_SEGMENT_MEASURED_FRACTION = 0.5
_MAX_ENTROPY_INTERVALS = 2000  # entropy takes quadratic time and has settled long before this, so blocks are averaged
_SLOPE_BAND_HZ = (1e-4, 1e-2)
_MIN_SLOPE_POINTS = 3

# The least data for each kind of measure.
_MIN_INTERVALS_FOR_MEAN = 3
_MIN_INTERVALS_FOR_SPREAD = 12
_MIN_INTERVALS_FOR_NONLINEAR = 100
_MIN_INTERVALS_FOR_LONG_TERM_DFA = 256
_MIN_PAIRS = 11
_MIN_SEGMENTS = 3
_MIN_HISTOGRAM_S = 240.0
_MIN_ULF_S = 3600.0
_MIN_SLOPE_S = 6 * 3600.0
_MIN_STRETCH_S = {"VLF": 240.0, "LF": 120.0, "HF": 60.0}  # about a band's slowest wave, and ten of its fastest


class Measure(NamedTuple):
    """One measure, and in words the data that it comes from; or, where `value` is None, why it was left out."""

    domain: str
    name: str
    key: str
    unit: str
    meaning: str
    value: float | None
    data_description: str
    missing_reason: str


class _DataCheck(NamedTuple):
    """In words, the data that a measure would come from, and why they are not enough, if they are not."""

    description: str
    shortfall: str = ""


class _Definition(NamedTuple):
    name: str
    key: str
    unit: str
    meaning: str
    data_check: _DataCheck
    compute: Callable[[], Any]

    def evaluate(self, domain: str, trend_note: str) -> Measure:
        heading = (domain, self.name, self.key, self.unit, self.meaning)
        if self.data_check.shortfall:
            return Measure(*heading, None, "", self.data_check.shortfall)
        value = float(self.compute())
        if not np.isfinite(value):
            return Measure(*heading, None, "", "Not defined for these intervals.")
        return Measure(*heading, value, self.data_check.description + trend_note, "")


@dataclass(frozen=True, eq=False)
class Variability:
    """A series of intervals, and all that is measured of it."""

    series: IntervalSeries
    settings: HrvSettings

    @cached_property
    def measures(self) -> list[Measure]:
        return self.compute_measures(self._define_measures())

    def compute_measures(self, keys: Iterable[str]) -> list[Measure]:
        """Return some of the measures, without computing the others."""
        definitions = self._define_measures()
        trend_note = f", without {self._removed_trend}" if self._removed_trend else ""
        return [definition.evaluate(domain, trend_note) for domain, definition in (definitions[key] for key in keys)]

    def _define_measures(self) -> dict[str, tuple[str, _Definition]]:
        """Return each measure's domain and definition, by its key."""
        definitions_by_domain = {
            "Time": self._define_time_measures(),
            "Geometric": self._define_geometric_measures(),
            "Frequency": self._define_frequency_measures(),
            "Nonlinear": self._define_nonlinear_measures(),
        }
        return {
            definition.key: (domain, definition)
            for domain, definitions in definitions_by_domain.items()
            for definition in definitions
        }

    @cached_property
    def trend(self) -> pd.DataFrame:
        """A row for each five minutes of which at least half is measured."""
        series = self.series
        start_s = series.measured_times_s[0] - series.measured_rr_ms[0] / 1000 if series.is_measured.any() else 0.0
        frame = pd.DataFrame({"rr": series.rr_ms, "squared_change": np.diff(series.rr_ms, prepend=np.nan) ** 2})
        segments = frame.groupby(start_s + (series.times_s - start_s) // SEGMENT_S * SEGMENT_S)
        rr_ms, rmssd_ms = segments["rr"], segments["squared_change"].mean() ** 0.5
        table = pd.DataFrame({"mean_rr_ms": rr_ms.mean(), "sdnn_ms": rr_ms.std(), "rmssd_ms": rmssd_ms})
        is_half_measured = rr_ms.sum() >= 1000 * _MIN_SEGMENT_MEASURED_FRACTION * SEGMENT_S
        return table[is_half_measured].rename_axis("start_s").reset_index()

    @property
    def summary(self) -> str:
        """Say what was measured, what was left out, and what trend was removed."""
        trend_note = f" They are measured without {self._removed_trend}." if self._removed_trend else ""
        return self._describe_intervals() + trend_note

    @property
    def _removed_trend(self) -> str:
        if self.settings.detrending == "smooth":
            return f"the trend under {self.settings.cutoff_hz:.3f} Hz (λ = {self.settings.smoothness:g})"
        return "the straight-line trend" if self.settings.detrending == "linear" else ""

    def _describe_intervals(self) -> str:
        series, count = self.series, len(self.series.measured_rr_ms)
        if series.all_af and self.settings.intervals == "normal":
            return f"The recording is AF throughout, so its {count:,} intervals are measured as they are."
        if not series.left_out:
            return f"All {count:,} trusted intervals are measured, AF and early beats included."
        left_out = [f"{mask.sum():,} {reason}" for reason, mask in series.left_out.items() if mask.any()]
        left_out_text = "; ".join(left_out) if left_out else "none"
        correction = " Holes of a few beats were filled in." if self.settings.correction == "interpolate" else ""
        return f"{count:,} normal-to-normal intervals are measured. Left out: {left_out_text}.{correction}"

    def compute_mean_spectrum(self, band: str = "HF") -> Spectrum | None:
        """Return the mean spectrum of the stretches that are long enough for a band."""
        return average_spectra(self._stretch_spectra, _MIN_STRETCH_S[band])

    def _define_time_measures(self) -> list[_Definition]:
        rr_ms = self.series.measured_rr_ms
        before_ms, after_ms = self.series.pairs
        changes_ms = after_ms - before_ms
        mean_check = self._check_intervals(_MIN_INTERVALS_FOR_MEAN)
        spread_check = self._check_intervals(_MIN_INTERVALS_FOR_SPREAD)
        segment_check = _check_count(len(self.trend), _MIN_SEGMENTS, "segments of five minutes")
        pair_check = self._check_pairs()
        return [
            _Definition("Heart rate", "heart_rate", "bpm", "Mean rate", mean_check, lambda: 60000 / rr_ms.mean()),
            _Definition("Mean RR", "mean_rr", "ms", "Mean interval", mean_check, rr_ms.mean),
            _Definition("Median RR", "median_rr", "ms", "Median interval", mean_check, lambda: np.median(rr_ms)),
            _Definition("SDNN", "sdnn", "ms", "Spread of the intervals", spread_check, lambda: rr_ms.std(ddof=1)),
            _Definition("CVNN", "cvnn", "%", "SDNN over the mean", spread_check,
                        lambda: 100 * rr_ms.std(ddof=1) / rr_ms.mean()),
            _Definition("SDANN", "sdann", "ms", "Spread of the five-minute means", segment_check,
                        lambda: self.trend["mean_rr_ms"].std()),
            _Definition("SDNN index", "sdnn_index", "ms", "Mean spread within five minutes", segment_check,
                        lambda: self.trend["sdnn_ms"].mean()),
            _Definition("RMSSD", "rmssd", "ms", "Change from beat to beat", pair_check,
                        lambda: intervals.compute_rmssd(changes_ms)),
            _Definition("SDSD", "sdsd", "ms", "Spread of those changes", pair_check, lambda: changes_ms.std(ddof=1)),
            _Definition("NN50", "nn50", "", "Changes over 50 ms, counted", pair_check,
                        lambda: np.round(intervals.compute_pnn50(changes_ms) * len(changes_ms) / 100)),
            _Definition("pNN50", "pnn50", "%", "Changes over 50 ms", pair_check,
                        lambda: intervals.compute_pnn50(changes_ms)),
        ]  # fmt: skip

    def _define_geometric_measures(self) -> list[_Definition]:
        rr_ms, check = self.series.measured_rr_ms, self._check_duration(_MIN_HISTOGRAM_S)
        return [
            _Definition("Triangular index", "triangular_index", "", "Intervals over the histogram's height", check,
                        lambda: histogram.compute_triangular_index(rr_ms)),
            _Definition("TINN", "tinn", "ms", "Base of the histogram's triangle", check,
                        lambda: histogram.compute_tinn(rr_ms)),
        ]  # fmt: skip

    def _define_frequency_measures(self) -> list[_Definition]:
        bands_hz = self.settings.bands_hz
        meanings = {band: f"Power at {low_hz:g} to {high_hz:g} Hz" for band, (low_hz, high_hz) in bands_hz.items()}
        vlf_check, lf_check, hf_check = (self._check_stretches(band) for band in bands_hz)
        ulf_check = self._check_duration(_MIN_ULF_S)
        # In a short recording there is no ULF, and VLF begins at 0 Hz (Task Force 1996, table 2; Kubios).
        has_ulf = not ulf_check.shortfall
        if not has_ulf:
            meanings["VLF"] = f"Power under {self.settings.lf_from_hz:g} Hz"
        total_meaning = f"All power under {self.settings.hf_to_hz:g} Hz: about the variance"

        def get_spectrum(band: str) -> Spectrum:
            spectrum = self.compute_mean_spectrum(band)
            assert spectrum is not None  # the band's data check has passed
            return spectrum

        def compute_power(band: str) -> float:
            return get_spectrum(band).integrate(*bands_hz[band])

        def compute_vlf() -> float:
            return compute_power("VLF") + (0 if has_ulf else self._slowest_power)

        # A sum or a ratio takes all of its bands from the stretches that are long enough for the slowest.
        def compute_total_power() -> float:
            return self._slowest_power + get_spectrum("VLF").integrate(VLF_FROM_HZ, self.settings.hf_to_hz)

        def normalise(band: str) -> Floats:
            powers = {name: get_spectrum("LF").integrate(*bands_hz[name]) for name in ("LF", "HF")}
            return 100 * safe_divide(powers[band], powers["LF"] + powers["HF"], np.nan)

        return [
            _Definition("ULF", "ulf", "ms²", f"Power under {VLF_FROM_HZ:g} Hz", ulf_check, lambda: self._slowest_power),
            _Definition("VLF", "vlf", "ms²", meanings["VLF"], vlf_check, compute_vlf),
            _Definition("LF", "lf", "ms²", meanings["LF"], lf_check, lambda: compute_power("LF")),
            _Definition("HF", "hf", "ms²", f"{meanings['HF']}: breathing", hf_check, lambda: compute_power("HF")),
            _Definition("Total power", "total_power", "ms²", total_meaning, vlf_check, compute_total_power),
            _Definition("LF norm", "lf_norm", "%", "LF's share of LF and HF", lf_check, lambda: normalise("LF")),
            _Definition("HF norm", "hf_norm", "%", "HF's share of LF and HF", lf_check, lambda: normalise("HF")),
            _Definition("LF/HF", "lf_hf", "", "Their ratio", lf_check,
                        lambda: safe_divide(normalise("LF"), normalise("HF"), np.nan)),
            _Definition("LF peak", "lf_peak", "Hz", "Strongest frequency in LF", lf_check,
                        lambda: get_spectrum("LF").find_peak_hz(*bands_hz["LF"])),
            _Definition("HF peak", "hf_peak", "Hz", "Strongest frequency in HF", hf_check,
                        lambda: get_spectrum("HF").find_peak_hz(*bands_hz["HF"])),
            _Definition("Slope α", "slope", "", "Of the spectrum under 0.01 Hz, on log scales",
                        self._check_duration(_MIN_SLOPE_S), lambda: _fit_log_log_slope(self._long_term_spectrum)),
        ]  # fmt: skip

    def _define_nonlinear_measures(self) -> list[_Definition]:
        rr_ms = self.series.measured_rr_ms
        pair_check = self._check_pairs()
        length_check = self._check_intervals(_MIN_INTERVALS_FOR_NONLINEAR)
        return [
            _Definition("SD1", "sd1", "ms", "Width of the Poincaré cloud", pair_check, lambda: self._spread.sd1),
            _Definition("SD2", "sd2", "ms", "Length of the Poincaré cloud", pair_check, lambda: self._spread.sd2),
            _Definition("SD1/SD2", "sd1_sd2", "", "Their ratio", pair_check,
                        lambda: safe_divide(self._spread.sd1, self._spread.sd2, np.nan)),
            _Definition("Ellipse area", "ellipse_area", "ms²", "π × SD1 × SD2", pair_check,
                        lambda: np.pi * (self._spread.sd1 * self._spread.sd2)),
            _Definition("Approximate entropy", "approximate_entropy", "", "Unpredictability, counting self-matches",
                        length_check, lambda: self._mean_entropies["approximate"]),
            _Definition("Sample entropy", "sample_entropy", "", "Unpredictability of the series",
                        length_check, lambda: self._mean_entropies["sample"]),
            _Definition("DFA α1", "dfa_alpha1", "", "Over 4 to 16 beats: 0.5 if random, near 1 in sinus rhythm",
                        length_check, lambda: dfa.compute_scaling_exponent(rr_ms, dfa.SHORT_TERM_BOX_LENGTHS)),
            _Definition("DFA α2", "dfa_alpha2", "", "The same over 16 to 64 beats",
                        self._check_intervals(_MIN_INTERVALS_FOR_LONG_TERM_DFA),
                        lambda: dfa.compute_scaling_exponent(rr_ms, dfa.LONG_TERM_BOX_LENGTHS)),
        ]  # fmt: skip

    @cached_property
    def _stretch_spectra(self) -> list[Spectrum]:
        return estimate_stretch_spectra(self.series, self.settings)

    @cached_property
    def _long_term_spectrum(self) -> Spectrum:
        return estimate_long_term_spectrum(self.series)

    @cached_property
    def _slowest_power(self) -> float:
        return estimate_slowest_power(self.series)

    @cached_property
    def _spread(self) -> intervals.PoincareSpread:
        return intervals.compute_poincare_spread(*self.series.pairs)

    @cached_property
    def _mean_entropies(self) -> pd.Series:
        """The means over the blocks in which each entropy is defined."""
        rr_ms = self.series.measured_rr_ms
        blocks = np.array_split(rr_ms, int(np.ceil(len(rr_ms) / _MAX_ENTROPY_INTERVALS)))
        rows = [np.ravel(compute_entropies(block)) for block in blocks]
        return pd.DataFrame(rows, columns=["approximate", "sample"]).mean()

    def _check_intervals(self, min_count: int) -> _DataCheck:
        return _check_count(len(self.series.measured_rr_ms), min_count, "intervals")

    def _check_pairs(self) -> _DataCheck:
        return _check_count(len(self.series.pairs[0]), _MIN_PAIRS, "pairs of neighbouring intervals")

    def _check_duration(self, min_duration_s: float) -> _DataCheck:
        duration_s = self.series.measured_rr_ms.sum() / 1000
        duration = format_duration(duration_s)
        if duration_s < min_duration_s:
            return _DataCheck("", f"Too short: needs {format_duration(min_duration_s)}, has {duration}.")
        return _DataCheck(duration)

    def _check_stretches(self, band: str) -> _DataCheck:
        min_duration = format_duration(_MIN_STRETCH_S[band])
        spectrum = self.compute_mean_spectrum(band)
        if spectrum is None:
            longest_s = max((stretch.duration_s for stretch in self._stretch_spectra), default=0)
            return _DataCheck("", f"Too short: needs {min_duration} unbroken, has {format_duration(longest_s)}.")
        return _DataCheck(f"{format_duration(spectrum.duration_s)} in stretches of {min_duration} or more")


def list_measure_keys() -> list[str]:
    """Return each measure's name in files."""
    empty_series = IntervalSeries(np.empty(0), np.empty(0), {})
    return [measure.key for measure in Variability(empty_series, HrvSettings()).measures]


def _check_count(count: int, min_count: int, noun: str) -> _DataCheck:
    if count < min_count:
        return _DataCheck("", f"Too short: needs {min_count} {noun}, has {count}.")
    return _DataCheck(f"{count:,} {noun}")


def _fit_log_log_slope(spectrum: Spectrum) -> float:
    """Fit a line to the spectrum on log scales, giving each tenth of a decade the same weight."""
    low_hz, high_hz = _SLOPE_BAND_HZ
    is_fitted = (spectrum.hz >= low_hz) & (spectrum.hz <= high_hz) & (spectrum.density > 0)
    logs = pd.DataFrame({"hz": np.log10(spectrum.hz[is_fitted]), "power": np.log10(spectrum.density[is_fitted])})
    means = logs.groupby(logs["hz"].round(1)).mean()
    if len(means) < _MIN_SLOPE_POINTS:
        return np.nan
    return float(np.polyfit(means["hz"], means["power"], 1)[0])
