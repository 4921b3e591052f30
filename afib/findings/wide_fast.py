"""Five seconds or more of fast, broad complexes, or of large regular waves in which no complex can be told."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from afib.beats.ecg import EcgBeats
from afib.common import spans
from afib.common.arrays import Floats, runs
from afib.common.spans import Spans
from afib.dsp import filters
from afib.dsp.windows import correlation, windows
from afib.findings.finding import Finding
from afib.findings.rate import FAST_BPM

LASTING_S = 5.0
_BROAD_S = 0.068  # the steep part of a complex of 120 ms
_BROAD_HZ = 16.5  # the mean frequency of its slope; narrow complexes have 20 to 25 Hz
_STEEP, _TURN_S = 0.22, 0.022
_ALIKE = 0.85  # correlation of a run's complexes; noise stays under it
_WINDOW_S, _HOP_S = 2.0, 0.5
_PERIODS_S = (0.14, 0.45)
_REGULAR = 0.5  # correlation with itself a period later
_RISE_S = 0.033  # height over steepest slope; a narrow complex rises faster
_KURTOSIS = 3.5  # a sine has 1.5, and complexes with a baseline between them over 5
_LARGE = 0.5  # of the recording's usual strength
_BLOCK = 4096  # windows at once, which bounds the memory


def find(found: EcgBeats) -> list[Finding]:
    stretches = spans.merge(np.vstack((_broad_runs(found), _large_waves(found.filtered))), bridge_s=_HOP_S)
    return [
        Finding("wide_fast", start_s, end_s, f"Fast, broad beats or large regular waves for {spans.clock(length_s)}.")
        for start_s, end_s in stretches.tolist()
        if (length_s := end_s - start_s) >= LASTING_S
    ]


def _broad_runs(found: EcgBeats) -> Spans:
    """Return the runs of fast beats that are alike and broad."""
    x, fs, times_s = found.filtered.data[0], found.filtered.fs, found.times_s
    kept = []
    for first, last in runs(times_s[2:] - times_s[:-2] < 2 * 60 / FAST_BPM):
        run_s = times_s[first : last + 2]
        if run_s[-1] - run_s[0] >= LASTING_S:
            # A piece at a time, so that broad beats within a long run of narrow ones are seen.
            for piece_s in np.array_split(run_s, int((run_s[-1] - run_s[0]) / (LASTING_S / 2))):
                beats = np.nan_to_num(windows(x, np.round(piece_s * fs).astype(int), -0.12, 0.12, fs))
                beat = np.median(beats, axis=0)
                if _is_broad(beat, fs) and np.median(correlation(beats, beat)) > _ALIKE:
                    kept.append((piece_s[0], piece_s[-1]))
    return spans.of(kept)


def _is_broad(beat: Floats, fs: float) -> bool:
    """Tell whether a complex stays steep for long, and turns slowly. A P or T wave beside it can fake either alone."""
    slope = np.diff(beat)
    steep = spans.merge(spans.from_mask(np.abs(slope) >= _STEEP * np.abs(slope).max(), fs), bridge_s=_TURN_S)
    start_s, end_s = steep[np.searchsorted(steep[:, 1], np.abs(slope).argmax() / fs, side="right")]
    return bool(end_s - start_s > _BROAD_S and np.diff(slope).std() * fs < 2 * np.pi * _BROAD_HZ * slope.std())


def _large_waves(filtered: filters.Filtered) -> Spans:
    """Return where the trace swings regularly, without steep edges and without coming to rest."""
    x, fs = np.nan_to_num(filtered.data[0, ::2]), filtered.fs / 2
    size, hop = round(_WINDOW_S * fs), round(_HOP_S * fs)
    if len(x) < size:
        return spans.of()
    every = sliding_window_view(x, size)[::hop]
    least = _LARGE * np.median(every[:: len(every) // _BLOCK + 1].std(axis=1))
    middles_s = []
    for start in range(0, len(every), _BLOCK):
        block = every[start : start + _BLOCK]
        height = np.ptp(block, axis=1)
        round_ones = np.flatnonzero(height > _RISE_S * fs * np.abs(np.diff(block)).max(axis=1))
        waves = block[round_ones] - filters.moving_mean(block[round_ones].astype(float), fs, 0.7)
        power = (waves**2).mean(axis=1)
        padded = fft.next_fast_len(size + round(_PERIODS_S[1] * fs), real=True)
        lags = np.arange(*(round(period_s * fs) for period_s in _PERIODS_S))
        echo = fft.irfft(np.abs(fft.rfft(waves, padded)) ** 2, padded)[:, lags] / (size - lags)
        swinging = (echo.max(axis=1) > _REGULAR * power) & (echo.min(axis=1) < 0)
        swinging &= ((waves**4).mean(axis=1) < _KURTOSIS * power**2) & (power > least**2)
        middles_s.append(((start + round_ones[swinging]) * hop + size / 2) / fs)
    return spans.merge(np.concatenate(middles_s)[:, None] + np.array([-1, 1]) * (_WINDOW_S - _HOP_S) / 2)
