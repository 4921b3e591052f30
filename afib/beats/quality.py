"""Decide which intervals can be trusted. Only the waveform counts, so an irregular rhythm is trusted no less."""

from dataclasses import dataclass, replace

import numpy as np

from afib.beats.ecg import ATYPICAL_BEAT_CORRELATION, EcgBeats
from afib.beats.motion import MotionBeats
from afib.beats.sequence import MAX_RR_S
from afib.common import spans
from afib.common.arrays import Floats, Mask
from afib.common.spans import Spans
from afib.dsp import rank_filters
from afib.recording import Beats


@dataclass(frozen=True)
class MotionQualityParameters:
    """When an interval between two beats of the chest is trusted."""

    # An interval's score is the median over this many.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    median_intervals: int = 9
    # The contrast that each of its two beats needs, as a fraction of the threshold. It is below 1 because a beat after
    # a short interval is often faint. Origin: set by hand on the development people of `vhd` and `mscardio`.
    min_beat_contrast_fraction: float = 0.6
    # How far the beats' contrast must typically exceed the best match between them, as a fraction of the threshold.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    min_margin_fraction: float = 0.4


MOTION_QUALITY = MotionQualityParameters()


@dataclass(frozen=True)
class EcgQualityParameters:
    """When an RR interval is trusted."""

    # An interval's score is the median over this many. Origin: chosen by hand, the same as for chest motion.
    median_intervals: int = 9
    # The longest trusted interval; a longer one may be a loose electrode. Origin: chosen by hand, not tuned.
    max_rr_s: float = 4.0
    # The template correlation above which complexes earn a bonus on their contrast.
    # Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
    min_bonus_correlation: float = 0.7
    # The bonus for each unit of correlation above that: identical complexes count nearly twice their contrast.
    # Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
    bonus_gain: float = 3
    # An atypical beat may be an artefact if its disturbance, a fraction of the QRS slope, is over this.
    # Origin: set on `mitdb` and the even-numbered `cinc2017` strips.
    max_disturbance: float = 0.3


ECG_QUALITY = EcgQualityParameters()


@dataclass(frozen=True, eq=False)
class Quality:
    """The beats with their trusted intervals, each interval's score, and the lowest score that is trusted."""

    beats: Beats
    scores: Floats
    threshold: float
    label: str


def judge_motion(motion_beats: MotionBeats, artefact_spans: Spans, threshold: float) -> Quality:
    """Trust an interval if its beats and those around it stand out, from noise and from the matches between them."""
    label = "Contrast of beats (SD)"
    times_s = motion_beats.times_s
    if len(times_s) < 2:
        return Quality(Beats.from_times(times_s), np.empty(0), threshold, label)
    contrast = _average_by_interval(motion_beats.contrast)
    local_contrast = rank_filters.median_filter(contrast, MOTION_QUALITY.median_intervals, mode="mirror")
    margin = contrast - motion_beats.runner_up_contrast
    local_margin = rank_filters.median_filter(margin, MOTION_QUALITY.median_intervals, mode="mirror")
    scores = np.minimum(local_contrast, local_margin / MOTION_QUALITY.min_margin_fraction)
    is_clear = motion_beats.contrast >= MOTION_QUALITY.min_beat_contrast_fraction * threshold
    trusted = (scores >= threshold) & is_clear[:-1] & is_clear[1:] & (np.diff(times_s) <= MAX_RR_S)
    return Quality(_distrust_spans(Beats(times_s, trusted), artefact_spans), scores, threshold, label)


def judge_ecg(ecg_beats: EcgBeats, gaps: Spans, threshold: float) -> Quality:
    """Trust an interval if the complexes around it are steep or alike, and neither of its beats may be an artefact."""
    label = "Contrast of QRS complexes"
    times_s = ecg_beats.times_s
    if len(times_s) < 2:
        return Quality(Beats.from_times(times_s), np.empty(0), threshold, label)
    local_contrast, local_correlation = (
        rank_filters.median_filter(_average_by_interval(values), ECG_QUALITY.median_intervals, mode="mirror")
        for values in (ecg_beats.contrast, ecg_beats.template_correlation)
    )
    # Fast, wide complexes leave no quiet background, but then they are all alike, which noise never is.
    bonus = ECG_QUALITY.bonus_gain * np.maximum(local_correlation - ECG_QUALITY.min_bonus_correlation, 0)
    scores = local_contrast * (1 + bonus)
    is_clear = ~is_possible_artefact(ecg_beats)
    trusted = (scores >= threshold) & is_clear[:-1] & is_clear[1:] & (np.diff(times_s) <= ECG_QUALITY.max_rr_s)
    return Quality(_distrust_spans(Beats(times_s, trusted), gaps), scores, threshold, label)


def is_possible_artefact(ecg_beats: EcgBeats) -> Mask:
    """Mark the atypical beats in a disturbed trace. In a quiet one, they are ectopic."""
    is_atypical = ecg_beats.template_correlation < ATYPICAL_BEAT_CORRELATION
    return is_atypical & (ecg_beats.disturbance > ECG_QUALITY.max_disturbance)


def _average_by_interval(beat_values: Floats) -> Floats:
    return (beat_values[:-1] + beat_values[1:]) / 2


def _distrust_spans(beats: Beats, unusable_spans: Spans) -> Beats:
    """Return the beats, with no interval trusted that overlaps one of the spans."""
    return replace(beats, trusted=beats.trusted & (spans.overlap_s(unusable_spans, beats.interval_spans) == 0))


def select_intervals(beats: Beats, is_selected: Mask) -> Beats:
    """Keep only the beats that start or end a selected interval. No other interval is trusted."""
    if not is_selected.any():
        return Beats.from_times(np.empty(0))
    starts_interval, ends_interval = np.append(is_selected, False), np.insert(is_selected, 0, False)
    indices = np.flatnonzero(starts_interval | ends_interval)
    return Beats(
        beats.times_s[indices],
        (beats.trusted & is_selected)[indices[:-1]],
        types=None if beats.types is None else beats.types[indices],
        groups=None if beats.groups is None else beats.groups[indices],
        is_quiet=None if beats.is_quiet is None else (beats.is_quiet & is_selected)[indices[:-1]],
        reader_labels=None if beats.reader_labels is None else beats.reader_labels[indices],
    )
