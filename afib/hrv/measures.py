"""The measures of the 1996 Task Force and the usual nonlinear ones, each left out where it would mislead."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from afib.common import spans
from afib.common.arrays import Floats, ratio
from afib.features import intervals
from afib.features.entropy import entropies
from afib.hrv import shapes, spectrum
from afib.hrv.series import Series
from afib.hrv.settings import VLF_FROM_HZ, HrvSettings
from afib.hrv.spectrum import Spectrum

SEGMENT_S = 300.0
SHORTEST_S = {"VLF": 240.0, "LF": 120.0, "HF": 60.0}  # about a band's slowest wave, and ten of its fastest
_SEGMENT_COVERED = 0.5
_ENTROPY_INTERVALS = 2000  # entropy takes quadratic time and has settled long before this, so blocks are averaged
_SLOPE_HZ = (1e-4, 1e-2)


class Measure(NamedTuple):
    """One measure, and the `data` that it is of. `value` is None where it was left out; `missing` then says why."""

    domain: str
    name: str
    key: str
    unit: str
    meaning: str
    value: float | None
    data: str
    missing: str


class _Data(NamedTuple):
    """What a measure is taken from: in words, and why it is not enough, if it is not."""

    text: str
    missing: str


@dataclass(frozen=True, eq=False)
class Variability:
    """A series of intervals, and all that is measured of it."""

    series: Series
    settings: HrvSettings

    @cached_property
    def _spectra(self) -> list[Spectrum]:
        return spectrum.of_stretches(self.series, self.settings)

    def spectrum(self, band: str = "HF") -> Spectrum | None:
        """Return the mean spectrum of the stretches that are long enough for a band."""
        return spectrum.averaged(self._spectra, SHORTEST_S[band])

    @cached_property
    def trend(self) -> pd.DataFrame:
        """A row for each five minutes of which at least half is measured."""
        series = self.series
        frame = pd.DataFrame({"rr": series.rr_ms, "change": np.diff(series.rr_ms, prepend=np.nan) ** 2})
        start_s = series.times_s[series.known][0] - series.values[0] / 1000 if series.known.any() else 0.0
        groups = frame.groupby(start_s + (series.times_s - start_s) // SEGMENT_S * SEGMENT_S)
        rr, kept = groups["rr"], groups["rr"].sum() >= 1000 * _SEGMENT_COVERED * SEGMENT_S
        table = pd.DataFrame({"mean_rr_ms": rr.mean(), "sdnn_ms": rr.std(), "rmssd_ms": groups["change"].mean() ** 0.5})
        return table[kept].rename_axis("start_s").reset_index()

    @cached_property
    def _entropies(self) -> Floats:
        values = self.series.values
        blocks = np.array_split(values, int(np.ceil(len(values) / _ENTROPY_INTERVALS)))
        return np.asarray(pd.DataFrame([np.ravel(entropies(block)) for block in blocks]).mean())

    @cached_property
    def _whole(self) -> Spectrum:
        return spectrum.of_whole(self.series)

    def _slope(self) -> float:
        """Fit a line to the spectrum on log scales, giving each tenth of a decade the same weight."""
        hz, density = self._whole.hz, self._whole.density
        kept = (hz >= _SLOPE_HZ[0]) & (hz <= _SLOPE_HZ[1]) & (density > 0)
        logs = pd.DataFrame({"hz": np.log10(hz[kept]), "power": np.log10(density[kept])})
        means = logs.groupby(logs["hz"].round(1)).mean()
        return float(np.polyfit(means["hz"], means["power"], 1)[0]) if len(means) > 2 else np.nan

    def _power(self, band: str, of: str = "") -> float:
        """Return a band's power; a ratio takes both of its bands from the stretches `of` the slower one."""
        found = self.spectrum(of or band)
        assert found is not None
        return found.power(*self.settings.bands_hz[band])

    def _peak(self, band: str) -> float:
        found = self.spectrum(band)
        assert found is not None
        return found.peak_hz(*self.settings.bands_hz[band])

    def _band_data(self, band: str) -> _Data:
        if found := self.spectrum(band):
            return _Data(f"{spans.clock(found.used_s)} in stretches of {spans.clock(SHORTEST_S[band])} or more", "")
        longest = spans.clock(max((each.used_s for each in self._spectra), default=0))
        return _Data("", f"Too short: needs {spans.clock(SHORTEST_S[band])} unbroken, has {longest}.")

    def _long(self, least_s: float) -> _Data:
        length_s = self.series.values.sum() / 1000
        needs = f"Too short: needs {spans.clock(least_s)}, has {spans.clock(length_s)}."
        return _Data(spans.clock(length_s), needs if length_s < least_s else "")

    @cached_property
    def measures(self) -> list[Measure]:
        found = []
        for domain, name, key, unit, meaning, data, compute in self._table():
            value = np.nan if data.missing else float(compute())
            missing = data.missing or ("" if np.isfinite(value) else "Not defined for these intervals.")
            used = "" if missing else data.text
            found.append(Measure(domain, name, key, unit, meaning, None if missing else value, used, missing))
        return found

    def _table(self) -> list[tuple[str, str, str, str, str, _Data, Callable[[], Any]]]:
        rr, (before, after) = self.series.values, self.series.pairs
        change, bands = after - before, self.settings.bands_hz
        few, some, many, most = (_counted(len(rr), least, "intervals") for least in (3, 12, 100, 256))
        pairs = _counted(len(change), 11, "pairs of neighbouring intervals")
        segments, histogram = _counted(len(self.trend), 3, "segments of five minutes"), self._long(SEGMENT_S - 60)
        vlf, lf, hf = map(self._band_data, bands)

        def edges(band: str) -> str:
            return f"Power at {bands[band][0]:g} to {bands[band][1]:g} Hz"

        def share(band: str) -> Floats:
            return 100 * ratio(self._power(band, "LF"), self._power("LF") + self._power("HF", "LF"), np.nan)

        def cloud() -> intervals.Poincare:
            return intervals.poincare(before, after)

        return [
            ("Time", "Heart rate", "heart_rate", "bpm", "Mean rate", few, lambda: 60000 / rr.mean()),
            ("Time", "Mean RR", "mean_rr", "ms", "Mean interval", few, rr.mean),
            ("Time", "Median RR", "median_rr", "ms", "Median interval", few, lambda: np.median(rr)),
            ("Time", "SDNN", "sdnn", "ms", "Spread of the intervals", some, lambda: rr.std(ddof=1)),
            ("Time", "CVNN", "cvnn", "%", "SDNN over the mean", some, lambda: 100 * rr.std(ddof=1) / rr.mean()),
            ("Time", "SDANN", "sdann", "ms", "Spread of the five-minute means", segments,
             lambda: self.trend["mean_rr_ms"].std()),
            ("Time", "SDNN index", "sdnn_index", "ms", "Mean spread within five minutes", segments,
             lambda: self.trend["sdnn_ms"].mean()),
            ("Time", "RMSSD", "rmssd", "ms", "Change from beat to beat", pairs, lambda: intervals.rmssd(change)),
            ("Time", "SDSD", "sdsd", "ms", "Spread of those changes", pairs, lambda: change.std(ddof=1)),
            ("Time", "NN50", "nn50", "", "Changes over 50 ms, counted", pairs,
             lambda: np.round(intervals.pnn50(change) * len(change) / 100)),
            ("Time", "pNN50", "pnn50", "%", "Changes over 50 ms", pairs, lambda: intervals.pnn50(change)),
            ("Geometric", "Triangular index", "triangular_index", "", "Intervals over the histogram's height",
             histogram, lambda: len(rr) / shapes.histogram(rr).max()),
            ("Geometric", "TINN", "tinn", "ms", "Base of the histogram's triangle", histogram, lambda: shapes.tinn(rr)),
            ("Frequency", "ULF", "ulf", "ms²", f"Power under {VLF_FROM_HZ:g} Hz", self._long(3600),
             lambda: self._whole.power(1e-9, VLF_FROM_HZ)),
            ("Frequency", "VLF", "vlf", "ms²", edges("VLF"), vlf, lambda: self._power("VLF")),
            ("Frequency", "LF", "lf", "ms²", edges("LF"), lf, lambda: self._power("LF")),
            ("Frequency", "HF", "hf", "ms²", f"{edges('HF')}: breathing", hf, lambda: self._power("HF")),
            ("Frequency", "Total power", "total_power", "ms²", "VLF, LF and HF together", vlf,
             lambda: sum(self._power(band, "VLF") for band in bands)),
            ("Frequency", "LF norm", "lf_norm", "%", "LF's share of LF and HF", lf, lambda: share("LF")),
            ("Frequency", "HF norm", "hf_norm", "%", "HF's share of LF and HF", lf, lambda: share("HF")),
            ("Frequency", "LF/HF", "lf_hf", "", "Their ratio", lf, lambda: ratio(share("LF"), share("HF"), np.nan)),
            ("Frequency", "LF peak", "lf_peak", "Hz", "Strongest frequency in LF", lf, lambda: self._peak("LF")),
            ("Frequency", "HF peak", "hf_peak", "Hz", "Strongest frequency in HF", hf, lambda: self._peak("HF")),
            ("Frequency", "Slope α", "slope", "", "Of the spectrum under 0.01 Hz, on log scales", self._long(6 * 3600),
             self._slope),
            ("Nonlinear", "SD1", "sd1", "ms", "Width of the Poincaré cloud", pairs, lambda: cloud().sd1),
            ("Nonlinear", "SD2", "sd2", "ms", "Length of the Poincaré cloud", pairs, lambda: cloud().sd2),
            ("Nonlinear", "SD1/SD2", "sd1_sd2", "", "Their ratio", pairs,
             lambda: ratio(cloud().sd1, cloud().sd2, np.nan)),
            ("Nonlinear", "Ellipse area", "ellipse_area", "ms²", "π × SD1 × SD2", pairs,
             lambda: np.pi * np.prod(cloud())),
            ("Nonlinear", "Approximate entropy", "approximate_entropy", "", "Unpredictability, counting self-matches",
             many, lambda: self._entropies[0]),
            ("Nonlinear", "Sample entropy", "sample_entropy", "", "Unpredictability of the series", many,
             lambda: self._entropies[1]),
            ("Nonlinear", "DFA α1", "dfa_alpha1", "", "Over 4 to 16 beats: 0.5 if random, near 1 in sinus rhythm", many,
             lambda: shapes.dfa_alpha(rr)),
            ("Nonlinear", "DFA α2", "dfa_alpha2", "", "The same over 16 to 64 beats", most,
             lambda: shapes.dfa_alpha(rr, range(16, 65))),
        ]  # fmt: skip

    @property
    def summary(self) -> str:
        """Say what was measured, and count what was left out."""
        series = self.series
        if series.all_af and self.settings.intervals == "normal":
            return f"The recording is AF throughout, so its {len(series.values):,} intervals are measured as they are."
        if not series.left_out:
            return f"All {len(series.values):,} trusted intervals are measured, AF and early beats included."
        parts = [f"{marked.sum():,} {why}" for why, marked in series.left_out.items() if marked.any()]
        filled = " Holes of a few beats were filled in." if self.settings.correction == "interpolate" else ""
        left_out = "; ".join(parts) or "none"
        return f"{len(series.values):,} normal-to-normal intervals are measured. Left out: {left_out}.{filled}"


def all_keys() -> list[str]:
    """Return each measure's name in files."""
    return [measure.key for measure in Variability(Series(np.empty(0), np.empty(0), {}), HrvSettings()).measures]


def _counted(have: int, least: int, what: str) -> _Data:
    return _Data(f"{have:,} {what}", "" if have >= least else f"Too short: needs {least} {what}, has {have}.")
