"""What each beat of an ECG says for or against AF."""

from dataclasses import dataclass

import numpy as np

from afib.beats.ecg import EcgBeats
from afib.beats.leads import Leads
from afib.common import spans
from afib.common.arrays import Floats
from afib.common.spans import Spans
from afib.dsp import rank_filters
from afib.features.ecg.missing_p_waves import PWindows, compute_missing_p_log_odds
from afib.features.rhythm import compute_rhythm_features
from afib.models.file import load_packaged
from afib.recording import Beats, BeatType
from afib.results.measurement import BeatEvidence
from afib.steps.episodes import EPISODES


@dataclass(frozen=True)
class UnevennessParameters:
    """When the pulse around a beat is uneven."""

    # The number of intervals whose median change is taken. Origin: chosen by hand.
    intervals: int = 7
    # Up to this median change of the interval's logarithm, the pulse is steady. Origin: chosen by hand.
    max_steady_log_change: float = 0.025
    # From this median change of the interval's logarithm, the pulse is fully uneven. Origin: chosen by hand.
    min_uneven_log_change: float = 0.06


UNEVENNESS = UnevennessParameters()


def measure_beat_evidence(
    leads: Leads,
    r_peaks: EcgBeats,
    beats: Beats,
    uncorrected_beats: Beats | None,
    judged_spans: Spans,
    p_windows: PWindows,
) -> BeatEvidence:
    """Return the evidence of each interval inside `judged_spans`. The `beats` are some of the `r_peaks`."""
    intervals = beats.interval_spans
    midpoints_s = intervals.mean(axis=1)

    # The interval model is always the packaged one, so its features are measured with the default options.
    rhythm = compute_rhythm_features(beats, unedited_beats=uncorrected_beats)
    interval_log_odds = np.zeros(len(intervals))
    if len(rhythm.values):
        row_scores = load_packaged("rr-episodes").classifiers["default"].score(rhythm.values)
        is_scored = spans.contain(rhythm.spans, midpoints_s)
        interval_log_odds[is_scored] = row_scores[np.searchsorted(rhythm.spans[:, 1], midpoints_s[is_scored])]
    interval_log_odds = np.clip(interval_log_odds, -EPISODES.max_log_odds, EPISODES.max_log_odds)

    last_peaks = np.searchsorted(r_peaks.times_s, beats.times_s[1:])
    missing_p = np.where(beats.trusted, compute_missing_p_log_odds(leads, r_peaks, p_windows)[last_peaks], 0)
    # A missing P wave speaks for AF only where the pulse is uneven: a junctional rhythm lacks P waves too.
    missing_p = np.where(missing_p > 0, missing_p * compute_unevenness(intervals), missing_p)
    assert beats.types is not None
    is_conducted = ~np.isin(beats.types[1:], (BeatType.VENTRICULAR, BeatType.PACED))
    evidence = BeatEvidence(intervals, interval_log_odds, missing_p, is_conducted)
    return evidence.select(spans.contain(judged_spans, midpoints_s))


def compute_unevenness(intervals: Spans) -> Floats:
    """Return, for each interval, 0 where the pulse is steady or alternates, rising to 1 where it is uneven."""
    log_rr = np.log(np.diff(intervals)[:, 0])
    median_changes = []
    for lag in (1, 2):  # an alternating pulse is steady from each interval to the next but one
        changes = np.zeros_like(log_rr)
        changes[lag:] = np.abs(log_rr[lag:] - log_rr[:-lag])
        median_changes.append(rank_filters.median_filter(changes, UNEVENNESS.intervals, mode="nearest"))
    limits = (UNEVENNESS.max_steady_log_change, UNEVENNESS.min_uneven_log_change)
    return np.interp(np.min(median_changes, axis=0), limits, (0, 1))
