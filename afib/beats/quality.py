"""Decide which beats can be trusted. Only the waveform is asked, so an irregular rhythm costs nothing."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from afib import spans
from afib.arrays import Floats, Mask
from afib.beats.ecg import EcgBeats
from afib.beats.motion import MotionBeats
from afib.beats.sequence import LONGEST_S
from afib.recording import Beats
from afib.spans import Spans

_WINDOW_BEATS = 9
_WEAKEST_BEAT = 0.6  # of the threshold: one faint beat among clear ones is usual after a short interval
_LEAD = 0.4  # of the threshold: how far beats must typically be ahead of the best match between them
_LONGEST_PAUSE_S = 4.0
_CLICK_S = 0.05
_WIDEST_RATIO = 3.6  # of the 90th to the 10th percentile interval; AF stays under 3


@dataclass(frozen=True, eq=False)
class Quality:
    """The signal's quality at each interval, the least that is trusted, and the beats so judged."""

    beats: Beats
    scores: Floats
    threshold: float
    label: str


def judge_motion(found: MotionBeats, spoilt: Spans, threshold: float) -> Quality:
    """Trust an interval if its own beats and those around it stand out, from noise and from their rivals."""
    label = "Contrast of beats (SD)"
    if len(found.times_s) < 2:
        return Quality(Beats.at(found.times_s), np.empty(0), threshold, label)
    both = (found.contrast[:-1] + found.contrast[1:]) / 2
    contrast, lead = (ndimage.median_filter(x, _WINDOW_BEATS, mode="mirror") for x in (both, both - found.rivals))
    scores = np.minimum(contrast, lead / _LEAD)
    clear = found.contrast >= _WEAKEST_BEAT * threshold
    trusted = (scores >= threshold) & clear[:-1] & clear[1:] & (np.diff(found.times_s) <= LONGEST_S)
    everything = Beats(found.times_s, trusted)
    trusted &= spans.covered(spoilt, everything.intervals) == 0
    return Quality(everything, scores, threshold, label)


def judge_ecg(found: EcgBeats, gaps: Spans, threshold: float) -> Quality:
    """Trust an interval if the complexes around it are steep or alike, and neither of its own is in doubt."""
    label = "Contrast of QRS complexes"
    if len(found.times_s) < 2:
        return Quality(Beats.at(found.times_s), np.empty(0), threshold, label)
    contrast, likeness = (
        ndimage.median_filter((x[:-1] + x[1:]) / 2, _WINDOW_BEATS, mode="mirror")
        for x in (found.contrast, found.likeness)
    )
    # Fast, wide complexes leave no quiet background, but then they are all alike, which noise never is.
    scores = contrast * (1 + 3 * np.maximum(likeness - 0.7, 0))
    # An odd beat in a quiet trace is ectopic. In a disturbed one it may be an artefact.
    doubtful = (found.likeness < 0.85) & (found.disturbance > 0.3)
    trusted = (scores >= threshold) & ~doubtful[:-1] & ~doubtful[1:] & (np.diff(found.times_s) <= _LONGEST_PAUSE_S)
    everything = Beats(found.times_s, trusted)
    trusted &= spans.covered(gaps, everything.intervals) == 0
    return Quality(everything, scores, threshold, label)


def is_heart(found: MotionBeats, beats: Beats) -> bool:
    """Tell a heart from taps and from a coarse sensor's last digit flipping, which match a template as well.

    Those last only an instant, or come at times more scattered than any heart's.
    """
    energy = (found.template**2).sum(axis=0)
    brief = np.convolve(energy, np.ones(round(_CLICK_S * found.filtered.fs))).max() > 0.9 * energy.sum()
    short, long = np.percentile(beats.rr_ms[beats.trusted], (10, 90))
    return not brief and long < _WIDEST_RATIO * short


def bordering(beats: Beats, intervals: Mask) -> Beats:
    """Keep only the beats that border on one of the marked intervals."""
    if not intervals.any():
        return Beats.at(np.empty(0))
    kept = np.flatnonzero(np.r_[intervals, False] | np.r_[False, intervals])
    return Beats(beats.times_s[kept], (beats.trusted & intervals)[kept[:-1]])
