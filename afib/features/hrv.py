"""The standard measures of heart rate variability, each left out with a reason where it would mislead."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import interpolate, signal

from afib.common import spans
from afib.common.arrays import Floats, ratio, runs
from afib.features import intervals
from afib.recording import Beats

BANDS_HZ = {"LF": (0.04, 0.15), "HF": (0.15, 0.4)}
_GRID_HZ = 4.0
_SPECTRUM_WINDOW_S = 256.0
_ENTROPY_INTERVALS = 2000  # sample entropy takes quadratic time, and has settled long before this


@dataclass(frozen=True)
class Measure:
    """One measure. `value` is None where it was left out, and `missing` then says why."""

    domain: str
    name: str
    unit: str
    meaning: str
    value: float | None
    missing: str = ""


def longest_run(beats: Beats) -> tuple[Floats, Floats]:
    """Return the end times and the lengths in ms of the longest unbroken run of trusted intervals."""
    start, end = max(runs(beats.trusted), key=lambda run: run[1] - run[0], default=(0, 0))
    return beats.times_s[start + 1 : end + 1], beats.rr_ms[start:end]


def spectrum(times_s: Floats, rr_ms: Floats) -> tuple[Floats, Floats]:
    """Return Welch's spectrum, in ms²/Hz, of unbroken intervals resampled to 4 Hz."""
    grid = np.arange(times_s[0], times_s[-1], 1 / _GRID_HZ)
    even = interpolate.CubicSpline(times_s, rr_ms)(grid)
    window = round(_SPECTRUM_WINDOW_S * _GRID_HZ)
    return signal.welch(even, _GRID_HZ, nperseg=min(window, len(even)), nfft=window, detrend="linear")


def dfa_alpha(rr: Floats, sizes: range = range(4, 17)) -> float:
    """Return the short-term scaling exponent of detrended fluctuation analysis (Peng et al. 1995)."""
    walk = np.cumsum(rr - rr.mean())
    spread = [signal.detrend(walk[: len(walk) // n * n].reshape(-1, n)).std() for n in sizes]
    return float(np.polyfit(np.log(sizes), np.log(spread), 1)[0]) if min(spread) > 1e-6 else np.nan


def measures(beats: Beats) -> list[Measure]:
    """Return time, frequency and nonlinear measures over the trusted intervals, none of them corrected."""
    everything = beats.rr_ms
    rr = everything[beats.trusted]
    paired = beats.trusted[:-1] & beats.trusted[1:]
    before, after = everything[:-1][paired], everything[1:][paired]
    run_times_s, run = longest_run(beats)
    run_s = float(run.sum() / 1000)

    @cache
    def power(band: str) -> float:
        hz, density = spectrum(run_times_s, run)
        return float(density[(hz >= BANDS_HZ[band][0]) & (hz < BANDS_HZ[band][1])].sum() * hz[1])

    def sample_entropy() -> Floats:
        from afib.features.entropy import entropies

        return entropies(run[:_ENTROPY_INTERVALS])[1]

    def needs(have: int, least: int, what: str = "intervals") -> str:
        return "" if have >= least else f"Too short: needs {least} {what}, has {have}."

    def needs_time(least_s: float) -> str:
        enough = run_s >= least_s and len(run) > 3
        return "" if enough else f"Too short: needs {spans.clock(least_s)} unbroken, has {spans.clock(run_s)}."

    pairs = needs(len(before), 11, "pairs of neighbouring intervals")
    unbroken = needs(len(run), 100, "unbroken intervals")
    table: list[tuple[str, str, str, str, str, Callable[[], float | Floats]]] = [
        ("Time", "Heart rate", "bpm", "Mean rate", needs(len(rr), 3), lambda: 60000 / rr.mean()),
        ("Time", "Mean RR", "ms", "Mean interval", needs(len(rr), 3), rr.mean),
        ("Time", "SDNN", "ms", "Spread of all intervals", needs(len(rr), 12), lambda: rr.std(ddof=1)),
        ("Time", "RMSSD", "ms", "Change from beat to beat", pairs, lambda: intervals.rmssd(after - before)),
        ("Time", "pNN50", "%", "Changes over 50 ms", pairs, lambda: intervals.pnn50(after - before)),
        ("Frequency", "LF", "ms²", "Power at 0.04 to 0.15 Hz", needs_time(120), lambda: power("LF")),
        ("Frequency", "HF", "ms²", "Power at 0.15 to 0.4 Hz: breathing", needs_time(60), lambda: power("HF")),
        ("Frequency", "LF/HF", "", "Their ratio", needs_time(120), lambda: ratio(power("LF"), power("HF"), np.nan)),
        ("Nonlinear", "SD1", "ms", "Width of the Poincaré cloud", pairs, lambda: intervals.poincare(before, after)[0]),
        ("Nonlinear", "SD2", "ms", "Length of the Poincaré cloud", pairs, lambda: intervals.poincare(before, after)[1]),
        ("Nonlinear", "Sample entropy", "", "Unpredictability of the series", unbroken, sample_entropy),
        ("Nonlinear", "DFA α1", "", "0.5 if random, near 1 in sinus rhythm", unbroken, lambda: dfa_alpha(run)),
    ]  # fmt: skip
    found = []
    for domain, name, unit, meaning, missing, compute in table:
        value = np.nan if missing else float(compute())
        missing = missing or ("" if np.isfinite(value) else "Not defined for these intervals.")
        found.append(Measure(domain, name, unit, meaning, None if missing else value, missing))
    return found
