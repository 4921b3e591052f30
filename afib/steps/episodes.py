"""From scores along a recording to episodes, burden and a verdict.

A row is one scored stretch of the recording: a few intervals, a single one, or an ECG strip.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from afib.common.arrays import Floats, Mask, reduce_ranges
from afib.common.spans import Spans
from afib.common.time_format import format_duration
from afib.models.smoothing import smooth
from afib.results.judgement import AF_THROUGHOUT_BURDEN, MIN_EPISODE_S, Judgement
from afib.wording.statement import format_percent


@dataclass(frozen=True)
class EpisodeParameters:
    """How the scores of rows are joined into episodes."""

    # An episode carries on across an unreadable stretch up to this long. Origin: chosen by hand.
    max_gap_s: float = 20.0
    # The weight of a row of four intervals. Origin: cross-validation by record on `ltafdb` and `nsrdb`.
    row_weight: float = 0.3
    # The chance that the rhythm changes from one such row to the next.
    # Origin: cross-validation by record on `ltafdb` and `nsrdb`.
    switch_probability: float = 1e-3
    # A row's log-odds are clipped to this, so that no single row decides an episode. Origin: chosen by hand.
    max_log_odds: float = 6.0
    # A capped score stays this far on its own side of the boundary. Origin: chosen by hand, not tuned.
    min_score_margin: float = 0.02


EPISODES = EpisodeParameters()

_EPSILON = 1e-6  # against rounding, and against a probability of exactly 0 or 1


def judge_episodes(
    scores: Floats,
    row_spans: Spans,
    *,
    weight: float = EPISODES.row_weight,
    switch_probability: float = EPISODES.switch_probability,
    threshold: float = 0.5,
    min_episode_s: float = MIN_EPISODE_S,
) -> Judgement:
    """Smooth the log-odds of consecutive rows, and find the episodes.

    Parameters
    ----------
    weight
        Scales each row's score. Neighbouring rows share beats, and must not count as fresh evidence each.
    switch_probability
        The chance that the rhythm changes from one row to the next.
    """
    # The few rows of a short recording are one piece of evidence between them, which should count in full.
    weight = max(weight, 1 / len(scores))
    evidence = weight * np.clip(scores, -EPISODES.max_log_odds, EPISODES.max_log_odds).astype(float)
    log_odds = smooth_rows(evidence, row_spans, switch_probability)
    judgement = judge_smoothed_log_odds(log_odds, scores, row_spans, threshold, min_episode_s=min_episode_s)
    return cap_score(judgement, scores)


def scale_smoothing(switch_probability: float, smoothing: float) -> float:
    """Return the chance of a change of rhythm that takes `smoothing` times the evidence; at 0, one half."""
    return float((2 * switch_probability) ** smoothing / 2)


def smooth_rows(evidence: Floats, row_spans: Spans, switch_probability: float) -> Floats:
    """Return each row's log-odds given all rows. After a long gap, either rhythm is as likely as the other."""
    return smooth(evidence, np.where(_mark_long_gaps(row_spans), 0.5, switch_probability))


def cap_score(judgement: Judgement, scores: Floats) -> Judgement:
    """Claim no more than the model's `scores` say of a typical row, since smoothing piles evidence up without limit."""
    assert judgement.probability is not None
    typical_row_probability = float(expit(scores[judgement.explained_row]))
    if judgement.verdict == "af":
        cap = max(typical_row_probability, judgement.boundary + EPISODES.min_score_margin)
        return replace(judgement, probability=min(judgement.probability, cap))
    floor = min(typical_row_probability, judgement.boundary - EPISODES.min_score_margin)
    return replace(judgement, probability=max(judgement.probability, floor))


def _mark_long_gaps(row_spans: Spans) -> Mask:
    """Tell, for each row but the last, whether the next is too far off to share an episode with it."""
    return row_spans[1:, 0] - row_spans[:-1, 1] > EPISODES.max_gap_s


def judge_smoothed_log_odds(
    log_odds: Floats,
    scores: Floats,
    row_spans: Spans,
    threshold: float = 0.5,
    *,
    min_episode_s: float = MIN_EPISODE_S,
    min_cut_off_s: float = np.inf,
) -> Judgement:
    """Find the episodes in smoothed log-odds. `scores` are the model's own, and choose the row to explain.

    A run that the start or the end of the rows cuts off makes the recording AF from a length of `min_cut_off_s`.
    """
    has_gap_after, timeline = _mark_long_gaps(row_spans), expit(log_odds)
    is_af_row = timeline > threshold
    episodes = _join_rows(row_spans, is_af_row, has_gap_after)

    durations_s = row_spans[:, 1] - row_spans[:, 0]
    burden = float(durations_s[is_af_row].sum() / durations_s.sum())
    # In a short recording, AF for more than half of the time is enough.
    min_duration_s = min(min_episode_s, durations_s.sum() / 2)
    stretches = [_find_most_af_like_stretch(log_odds, row_spans, has_gap_after, min_duration_s)]
    if min_cut_off_s < min_duration_s:
        stretches += _list_outer_stretches(log_odds, row_spans, has_gap_after, min_cut_off_s)
    stretch, stretch_log_odds = max(stretches, key=lambda rows_and_log_odds: rows_and_log_odds[1])
    probability = float(expit(stretch_log_odds))
    is_af = bool(probability > threshold)
    # The explanation is of a typical row: in the most AF-like stretch, or else among all that are not AF.
    candidates = np.arange(len(row_spans))[stretch] if is_af else np.flatnonzero(~is_af_row)
    typical_row = int(candidates[np.argsort(scores[candidates])[len(candidates) // 2]])
    return Judgement(
        "af" if is_af else "not_af",
        _summarise(is_af, episodes, burden, min_episode_s, min_duration_s),
        probability=probability,
        timeline=timeline,
        judged_spans=row_spans,
        explained_row=typical_row,
        episodes=episodes,
        af_burden=burden,
        boundary=threshold,
        min_episode_s=min_episode_s,
        min_cut_off_s=min_cut_off_s,
    )


def _join_rows(row_spans: Spans, is_af_row: Mask, has_gap_after: Mask) -> Spans:
    """Return the start and end of each run of AF rows."""
    joins_next = is_af_row[:-1] & is_af_row[1:] & ~has_gap_after
    is_first = is_af_row & ~np.concatenate(([False], joins_next))
    is_last = is_af_row & ~np.concatenate((joins_next, [False]))
    return np.column_stack((row_spans[is_first, 0], row_spans[is_last, 1]))


def _find_most_af_like_stretch(
    log_odds: Floats, row_spans: Spans, has_gap_after: Mask, duration_s: float
) -> tuple[slice, float]:
    """Return the rows that last `duration_s` and have the highest minimum of log-odds, and that minimum."""
    row_count = len(row_spans)
    ends = np.searchsorted(row_spans[:, 1], row_spans[:, 0] + duration_s - _EPSILON) + 1
    gaps_before = np.concatenate(([0], np.cumsum(has_gap_after)))
    is_unbroken = gaps_before[np.minimum(ends, row_count) - 1] == gaps_before
    starts = np.flatnonzero((ends <= row_count) & is_unbroken)
    if not len(starts):  # only short pieces, far apart: they are judged together
        return slice(None), float(np.median(log_odds))
    minima = reduce_ranges(np.minimum, log_odds, starts, ends[starts])
    best_start = starts[minima.argmax()]
    return slice(best_start, ends[best_start]), float(minima.max())


def _list_outer_stretches(
    log_odds: Floats, row_spans: Spans, has_gap_after: Mask, duration_s: float
) -> list[tuple[slice, float]]:
    """Return the first and the last rows that last `duration_s` without a gap, each with their lowest log-odds."""
    first = slice(0, int(np.searchsorted(row_spans[:, 1], row_spans[0, 0] + duration_s - _EPSILON)) + 1)
    last = slice(int(np.searchsorted(row_spans[:, 0], row_spans[-1, 1] - duration_s + _EPSILON)) - 1, len(row_spans))
    return [
        (rows, float(log_odds[rows].min()))
        for rows in (first, last)
        if not has_gap_after[rows.start : rows.stop - 1].any()
    ]


def _summarise(is_af: bool, episodes: Spans, burden: float, min_episode_s: float, min_duration_s: float) -> str:
    # A user who has raised the shortest episode is told when less than that counts.
    is_half_enough = min_episode_s > max(MIN_EPISODE_S, min_duration_s)
    note = " In a recording this short, half of the readable time is enough." if is_half_enough else ""
    count = len(episodes)
    longest = format_duration(np.diff(episodes).max()) if count else ""
    if is_af and burden > AF_THROUGHOUT_BURDEN:
        return "The rhythm looks like AF throughout the readable signal."
    if is_af:
        opening = f"One episode of {longest} looks" if count == 1 else f"{count} episodes, the longest {longest}, look"
        return f"{opening} like AF: {format_percent(burden)} of the readable time.{note}"
    if count:
        opening = "One irregular run" if count == 1 else f"{count} irregular runs"
        return (
            f"{opening} of up to {longest} resembled AF, but an episode must last {min_episode_s:g} s to count.{note}"
        )
    return "No part of the readable signal has the rhythm of AF."
