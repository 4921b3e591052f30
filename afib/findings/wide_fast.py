"""Five seconds or more of fast, broad complexes, or of large regular waves in which no complex can be made out."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from afib.beats.ecg import EcgBeats
from afib.common import spans
from afib.common.arrays import Floats, Mask, find_runs
from afib.common.spans import Spans
from afib.common.time_format import format_duration
from afib.dsp import filters
from afib.dsp.windows import correlate_rows, cut_windows
from afib.findings.finding import Finding
from afib.findings.rate import RATE


@dataclass(frozen=True)
class BroadComplexParameters:
    """When fast beats are broad."""

    # A complex is cut out this far on each side of its peak. Origin: chosen by hand.
    half_window_s: float = 0.12
    # A complex is steep where it has this fraction of its largest slope. Origin: set on `mitdb`.
    min_relative_slope: float = 0.22
    # The steep part carries on across a peak or trough this long. Origin: set on `mitdb`.
    max_turn_s: float = 0.022
    # A broad complex is steep for longer than this, as one of 120 ms is. Origin: set on `mitdb`.
    min_steep_s: float = 0.068
    # The mean frequency of a broad complex's slope; narrow ones have 20 to 25 Hz. Origin: set on `mitdb`.
    max_slope_frequency_hz: float = 16.5
    # The median correlation of the complexes with their median; noise stays under it. Origin: set on `mitdb`.
    min_template_correlation: float = 0.85


@dataclass(frozen=True)
class LargeWaveParameters:
    """When a window of the trace holds large regular waves, as in ventricular flutter."""

    # The length of a window. Origin: chosen by hand.
    window_s: float = 2.0
    # The step from one window to the next. Origin: chosen by hand.
    step_s: float = 0.5
    # The moving mean that is subtracted as the baseline. Origin: set on `mitdb`.
    baseline_window_s: float = 0.7
    # The shortest period of the waves, about 430 a minute. Origin: set on `mitdb`.
    min_period_s: float = 0.14
    # The longest period of the waves, about 130 a minute. Origin: set on `mitdb`.
    max_period_s: float = 0.45
    # The trace's correlation with itself a period later. Origin: set on `mitdb`.
    min_autocorrelation: float = 0.5
    # The height over the largest slope; a narrow complex rises faster. Origin: set on `mitdb`.
    min_rise_time_s: float = 0.033
    # A sine has a kurtosis of 1.5, and complexes with a baseline between them over 5. Origin: set on `mitdb`.
    max_kurtosis: float = 3.5
    # The waves' standard deviation, as a fraction of that of the median window. Origin: set on `mitdb`.
    min_relative_amplitude: float = 0.5


BROAD_COMPLEX = BroadComplexParameters()
LARGE_WAVE = LargeWaveParameters()

# The shortest stretch that makes a finding. Origin: chosen by hand, not tuned.
MIN_DURATION_S = 5.0
_DECIMATION = 2  # every second sample is enough under 40 Hz
_WINDOWS_PER_BLOCK = 4096  # bounds the memory


def find_wide_fast(beats: EcgBeats) -> list[Finding]:
    candidates = np.vstack((_find_broad_runs(beats), _find_large_waves(beats.filtered)))
    findings = []
    for start_s, end_s in spans.merge(candidates, bridge_s=LARGE_WAVE.step_s).tolist():
        if end_s - start_s >= MIN_DURATION_S:
            text = f"Fast, broad beats or large regular waves for {format_duration(end_s - start_s)}."
            findings.append(Finding("wide_fast", start_s, end_s, text))
    return findings


def _find_broad_runs(beats: EcgBeats) -> Spans:
    """Return the runs of fast beats that are alike and broad."""
    trace, fs, times_s = beats.filtered.data[0], beats.filtered.fs, beats.times_s
    is_fast_pair = times_s[2:] - times_s[:-2] < 2 * 60 / RATE.max_normal_bpm  # two intervals at a time
    broad_spans = []
    for first_pair, end_pair in find_runs(is_fast_pair):
        run_s = times_s[first_pair : end_pair + 2]
        duration_s = run_s[-1] - run_s[0]
        if duration_s < MIN_DURATION_S:
            continue
        # A piece at a time, so that broad beats within a long run of narrow ones are seen.
        for piece_s in np.array_split(run_s, int(duration_s / (MIN_DURATION_S / 2))):
            if _are_alike_and_broad(trace, piece_s, fs):
                broad_spans.append((piece_s[0], piece_s[-1]))
    return spans.from_pairs(broad_spans)


def _are_alike_and_broad(trace: Floats, beats_s: Floats, fs: float) -> bool:
    peaks, half_window_s = np.round(beats_s * fs).astype(int), BROAD_COMPLEX.half_window_s
    complexes = np.nan_to_num(cut_windows(trace, peaks, -half_window_s, half_window_s, fs))
    template = np.median(complexes, axis=0)
    if not _is_broad(template, fs):
        return False
    return bool(np.median(correlate_rows(complexes, template)) > BROAD_COMPLEX.min_template_correlation)


def _is_broad(template: Floats, fs: float) -> bool:
    """Tell whether a complex stays steep for long, and turns slowly. A P or T wave beside it can fake either alone."""
    slope = np.diff(template)
    is_steep = np.abs(slope) >= BROAD_COMPLEX.min_relative_slope * np.abs(slope).max()
    steep_spans = spans.merge(spans.from_mask(is_steep, fs), bridge_s=BROAD_COMPLEX.max_turn_s)
    steepest_s = np.abs(slope).argmax() / fs
    start_s, end_s = steep_spans[np.searchsorted(steep_spans[:, 1], steepest_s, side="right")]
    # A signal's mean angular frequency is the standard deviation of its derivative over its own.
    turns_slowly = np.diff(slope).std() * fs < 2 * np.pi * BROAD_COMPLEX.max_slope_frequency_hz * slope.std()
    return bool(end_s - start_s > BROAD_COMPLEX.min_steep_s and turns_slowly)


def _find_large_waves(filtered: filters.Filtered) -> Spans:
    """Return where the trace swings regularly, without steep edges and without coming to rest."""
    trace, fs = np.nan_to_num(filtered.data[0, ::_DECIMATION]), filtered.fs / _DECIMATION
    window_samples, step_samples = round(LARGE_WAVE.window_s * fs), round(LARGE_WAVE.step_s * fs)
    if len(trace) < window_samples:
        return spans.from_pairs()
    all_windows = sliding_window_view(trace, window_samples)[::step_samples]
    sampled_windows = all_windows[:: len(all_windows) // _WINDOWS_PER_BLOCK + 1]
    min_sd = LARGE_WAVE.min_relative_amplitude * np.median(sampled_windows.std(axis=1))
    wave_indices = []
    for first in range(0, len(all_windows), _WINDOWS_PER_BLOCK):
        block = all_windows[first : first + _WINDOWS_PER_BLOCK]
        max_slope = np.abs(np.diff(block)).max(axis=1)
        slowly_rising = np.flatnonzero(np.ptp(block, axis=1) > LARGE_WAVE.min_rise_time_s * fs * max_slope)
        wave_indices.append(first + slowly_rising[_has_regular_waves(block[slowly_rising], fs, min_sd)])
    middles_s = (np.concatenate(wave_indices) * step_samples + window_samples / 2) / fs
    reach_s = (LARGE_WAVE.window_s - LARGE_WAVE.step_s) / 2
    return spans.merge(np.column_stack((middles_s - reach_s, middles_s + reach_s)))


def _has_regular_waves(traces: Floats, fs: float, min_sd: float | np.floating) -> Mask:
    """Tell, for each row, whether it holds large waves that repeat and leave no baseline between them."""
    waves = traces - filters.moving_mean(traces.astype(float), fs, LARGE_WAVE.baseline_window_s)
    power, sample_count = (waves**2).mean(axis=1), traces.shape[1]
    min_lag, max_lag = round(LARGE_WAVE.min_period_s * fs), round(LARGE_WAVE.max_period_s * fs)
    lags, fft_size = np.arange(min_lag, max_lag), fft.next_fast_len(sample_count + max_lag, real=True)
    autocovariance = fft.irfft(np.abs(fft.rfft(waves, fft_size)) ** 2, fft_size)[:, lags] / (sample_count - lags)
    repeats = autocovariance.max(axis=1) > LARGE_WAVE.min_autocorrelation * power
    never_rests = (waves**4).mean(axis=1) < LARGE_WAVE.max_kurtosis * power**2
    return repeats & never_rests & (power > min_sd**2)
