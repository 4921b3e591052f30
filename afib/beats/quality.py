"""Decide which beats can be trusted. Only the waveform is asked, so an irregular rhythm costs nothing."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from afib.beats.ecg import ODD_LIKENESS, EcgBeats
from afib.beats.motion import MotionBeats
from afib.beats.sequence import LONGEST_S
from afib.common import spans
from afib.common.arrays import Floats, Mask
from afib.common.spans import Spans
from afib.recording import Beats

_WINDOW_BEATS = 9
_WEAKEST_BEAT = 0.6  # of the threshold: one faint beat among clear ones is usual after a short interval
_LEAD = 0.4  # of the threshold: how far beats must typically be ahead of the best match between them
LONGEST_PAUSE_S = 4.0
_ALIKE, _LIKENESS_GAIN = 0.7, 3  # identical complexes count nearly twice their contrast
_DISTURBED = 0.3  # of a complex's steepness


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
    return Quality(_clear_of(spoilt, found.times_s, trusted), scores, threshold, label)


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
    scores = contrast * (1 + _LIKENESS_GAIN * np.maximum(likeness - _ALIKE, 0))
    sure = ~doubtful(found)
    trusted = (scores >= threshold) & sure[:-1] & sure[1:] & (np.diff(found.times_s) <= LONGEST_PAUSE_S)
    beats = replace(_clear_of(gaps, found.times_s, trusted), odd=found.likeness < ODD_LIKENESS)
    return Quality(beats, scores, threshold, label)


def doubtful(found: EcgBeats) -> Mask:
    """An odd beat in a quiet trace is ectopic. In a disturbed one it may be an artefact."""
    return (found.likeness < ODD_LIKENESS) & (found.disturbance > _DISTURBED)


def _clear_of(spoilt: Spans, times_s: Floats, trusted: Mask) -> Beats:
    """Return the beats, without trust in any interval that touches a spoilt stretch."""
    return Beats(times_s, trusted & (spans.covered(spoilt, Beats(times_s, trusted).intervals) == 0))


def bordering(beats: Beats, intervals: Mask) -> Beats:
    """Keep only the beats that border on one of the marked intervals."""
    if not intervals.any():
        return Beats.at(np.empty(0))
    kept = np.flatnonzero(np.r_[intervals, False] | np.r_[False, intervals])
    odd = None if beats.odd is None else beats.odd[kept]
    return Beats(beats.times_s[kept], (beats.trusted & intervals)[kept[:-1]], odd)
