"""A second look at a verdict on chest motion, where the signal is short or coarsely rounded.

The rhythm model sees intervals only. In twenty or thirty of them, a young pulse that swings with the breathing can look
like AF, and so can the false beats of a rounded sensor.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logit

from afib.common import spans
from afib.common.arrays import Floats, safe_divide
from afib.dsp.breathing import Breathing
from afib.dsp.breathing_coupling import MIN_FOLLOWING_SHARE, compute_explained_share
from afib.recording import Beats
from afib.results.judgement import Judgement
from afib.results.measurement import ChestEvidence


@dataclass(frozen=True)
class ShortRecordingParameters:
    """When the verdict on a short recording is not clear."""

    # A recording is short if less than this was judged. Origin: chosen by hand, as the warning on short recordings.
    max_judged_s: float = 40.0
    # AF is clear if the rows' mean log-odds exceed the threshold's by this much.
    # Origin: set on the development people of `vhd` and `mscardio`, and on `ltafdb`.
    clear_log_odds: float = 1.6
    # It is also clear if any row's do by this much, as when AF starts within the recording. Origin: chosen by hand.
    clear_row_log_odds: float = 3.0
    # The sinus node slows at once and speeds up gradually, which skews the changes from one log interval to the next.
    # AF has no such direction. Origin: set on the development people of `vhd` and `mscardio`, and on `ltafdb`.
    min_sinus_skewness: float = 1.0
    # In a slow swing, each interval correlates with the next. Origin: as for `min_sinus_skewness`.
    min_sinus_correlation: float = 0.55
    # The breathing counts against AF from this many intervals on. Among 20, it can seem to explain AF by
    # chance. Origin: set on the development people of `vhd`.
    min_breathing_intervals: int = 28
    # The share of the intervals' variance that it must explain. AF clips of 30 s reach 0.08.
    # Origin: set on the development people of `vhd`, and on two young people's recordings of `mscardio`.
    min_breathing_share: float = 0.2
    # The skewness that must go with it; a tenth of AF clips have as much. Origin: as for `min_breathing_share`.
    min_breathing_skewness: float = 0.5
    # The pulse must also follow the breathing in this last fraction of the intervals.
    # Origin: chosen by hand, as little as leaves enough intervals in 30 s.
    late_fraction: float = 0.6
    # What the breathing then takes off each row's log-odds. Origin: equal to `clear_row_log_odds`.
    breathing_log_odds: float = 3.0
    # "Not AF" is clear under this fraction of the threshold.
    # Origin: set on the development people of `vhd` and `mscardio`.
    clear_threshold_fraction: float = 0.5


SHORT = ShortRecordingParameters()

BREATHING_SUMMARY = "The pulse is uneven, but it quickens and slows with the breathing, which AF does not."


def swings_with_breathing(breathing: Breathing | None, beats: Beats) -> bool:
    return _compute_share(breathing, beats) > SHORT.min_breathing_share


def follows_breathing_to_the_end(breathing: Breathing | None, beats: Beats) -> bool:
    """Test the later intervals apart, since sinus rhythm at the start must not speak for AF that begins after it."""
    if breathing is None or breathing.rate_per_minute is None or not beats.swings_with_breathing:
        return False
    is_late = np.linspace(1, 0, len(beats.trusted)) <= SHORT.late_fraction
    return _compute_share(breathing, replace(beats, trusted=beats.trusted & is_late)) > MIN_FOLLOWING_SHARE


def _compute_share(breathing: Breathing | None, beats: Beats) -> float:
    return 0.0 if breathing is None else compute_explained_share(breathing, beats.times_s, beats.rr_ms) or 0.0


def is_explained_by_breathing(judgement: Judgement, scores: Floats, beats: Beats, chest: ChestEvidence) -> bool:
    """Tell whether the model's AF is weak, and both the breathing and the intervals' own shape speak against it."""
    return (
        chest.follows_breathing_to_the_end
        and _is_weak_af(judgement, scores)
        and int(beats.trusted.sum()) >= SHORT.min_breathing_intervals
        and _compute_skewness(beats) > SHORT.min_breathing_skewness
    )


def find_doubt(judgement: Judgement, scores: Floats, beats: Beats, chest: ChestEvidence) -> str:
    """Say why the verdict cannot be given, and what to do; empty if it stands."""
    if judgement.verdict == "af" and chest.rounding_doubt:
        return chest.rounding_doubt
    if _is_weak_af(judgement, scores) and _swings_like_sinus_rhythm(beats):
        return _ask_for_longer(judgement)
    if _is_weak_not_af(judgement) and not chest.follows_breathing_to_the_end:
        return _ask_for_longer(judgement)
    return ""


def _is_short(judgement: Judgement) -> bool:
    return spans.total_duration_s(judgement.judged_spans) < SHORT.max_judged_s


def _is_weak_af(judgement: Judgement, scores: Floats) -> bool:
    """AF in only a part of the recording is never weak: the sinus rhythm beside it says nothing of that part."""
    if judgement.verdict != "af" or not judgement.is_af_throughout or not _is_short(judgement):
        return False
    margins = scores - logit(judgement.boundary)
    return bool(margins.mean() < SHORT.clear_log_odds and margins.max() < SHORT.clear_row_log_odds)


def _is_weak_not_af(judgement: Judgement) -> bool:
    if judgement.verdict != "not_af" or judgement.probability is None or not _is_short(judgement):
        return False
    return judgement.probability > SHORT.clear_threshold_fraction * judgement.boundary


def _compute_skewness(beats: Beats) -> float:
    changes = np.diff(np.log(beats.rr_ms))
    return float(safe_divide(np.nanmean(changes**3), np.nanmean(changes**2) ** 1.5))


def _swings_like_sinus_rhythm(beats: Beats) -> bool:
    deviations_ms = beats.rr_ms - np.nanmean(beats.rr_ms)
    correlation = safe_divide(np.nanmean(deviations_ms[:-1] * deviations_ms[1:]), np.nanmean(deviations_ms**2))
    return bool(_compute_skewness(beats) > SHORT.min_sinus_skewness or correlation > SHORT.min_sinus_correlation)


def _ask_for_longer(judgement: Judgement) -> str:
    return (
        f"Too short to tell: the pulse is uneven, and {spans.total_duration_s(judgement.judged_spans):.0f} s of beats "
        "cannot show whether that is AF or the normal change with breathing. "
        "Record for a minute or more, lying still and breathing quietly."
    )
