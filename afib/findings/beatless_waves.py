"""Tell ventricular waves that hold beats from those in which a detector's peaks are chance, and would mimic AF."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from afib.common import spans
from afib.common.spans import Span, Spans
from afib.dsp.filters import Filtered
from afib.features import ecg_waves
from afib.recording import Beats


@dataclass(frozen=True)
class BeatlessWaveParameters:
    """When the peaks that were detected in ventricular waves are beats."""

    # The waves are judged in pieces at least this long. Origin: chosen by hand, not tuned.
    piece_s: float = 5.0
    # The fraction of a piece that trusted, fast intervals must cover. Origin: chosen by hand, not tuned.
    min_trusted_fraction: float = 0.5
    # A longer interval has skipped a wave, or lies between pacing spikes. Origin: chosen by hand, 75 bpm.
    max_rr_s: float = 0.8
    # Waves whose correlation with themselves one period later is over this are regular. Origin: chosen by hand.
    min_regular_autocorrelation: float = 0.75
    # In regular waves the longest interval is at most this many times the shortest, unless the detector skips or adds
    # peaks. Origin: chosen by hand, not tuned.
    max_regular_rr_ratio: float = 1.4
    # Each second of lag costs this much correlation, so that one period wins over two. Origin: chosen by hand.
    lag_penalty_per_s: float = 0.6


BEATLESS_WAVES = BeatlessWaveParameters()

_MAX_WINDOWS = 60  # enough for a median


def find_beatless_spans(lead: Filtered, beats: Beats, wave_spans: Spans) -> Spans:
    """Return the parts of ventricular waves in which the detected peaks are no beats."""
    fast_spans = spans.merge(beats.interval_spans[beats.trusted & (np.diff(beats.times_s) <= BEATLESS_WAVES.max_rr_s)])
    beatless = [spans.from_pairs()]
    for start_s, end_s in wave_spans:
        piece_count = max(int((end_s - start_s) / BEATLESS_WAVES.piece_s), 1)
        pieces = spans.from_pairs(pairwise(np.linspace(start_s, end_s, piece_count + 1)))
        has_beats = spans.overlap_s(fast_spans, pieces) >= BEATLESS_WAVES.min_trusted_fraction * np.diff(pieces)[:, 0]
        has_beats[has_beats] = [_follow_waves(lead, beats, (first_s, last_s)) for first_s, last_s in pieces[has_beats]]
        # Fibrillation can look orderly for some seconds, so where most pieces have no beats, none has.
        beatless.append(pieces if has_beats.mean() < 0.5 else pieces[~has_beats])
    return spans.merge(np.vstack(beatless))


def _follow_waves(lead: Filtered, beats: Beats, span_s: Span) -> bool:
    """Tell whether the peaks are regular if the waves are. In AF with broad beats, neither is."""
    rr_s = np.diff(beats.times_s[slice(*np.searchsorted(beats.times_s, span_s))])
    is_steady = len(rr_s) > 0 and rr_s.max() < BEATLESS_WAVES.max_regular_rr_ratio * rr_s.min()
    return bool(is_steady or measure_regular_rate([lead], span_s) is None)


def measure_regular_rate(leads: Sequence[Filtered], span_s: Span) -> float | None:
    """Return the waves a minute in the lead in which they are most regular; None if they are so in none."""
    correlation, period_s = max(_measure_period(lead, span_s) for lead in leads)
    return 60 / period_s if correlation > BEATLESS_WAVES.min_regular_autocorrelation else None


def _measure_period(lead: Filtered, span_s: Span) -> tuple[float, float]:
    """Return how well the waves typically repeat, and their period."""
    excerpt = replace(lead, data=lead.data[:, round(span_s[0] * lead.fs) : round(span_s[1] * lead.fs)])
    windows, fs = ecg_waves.cut_into_windows(excerpt)
    if not len(windows):
        return 0.0, np.inf
    waves = ecg_waves.remove_baseline(np.nan_to_num(windows[:: len(windows) // _MAX_WINDOWS + 1]), fs)
    lags = np.arange(*(round(period_s * fs) for period_s in ecg_waves.WAVE.fast_period_s))
    correlations = ecg_waves.autocorrelate(waves, fs)[:, lags]
    best_lags = lags[(correlations - BEATLESS_WAVES.lag_penalty_per_s * lags / fs).argmax(axis=1)]
    return float(np.median(correlations.max(axis=1))), float(np.median(best_lags)) / fs
