"""From scores along a recording to episodes, burden and a verdict."""

from dataclasses import replace

import numpy as np
from scipy.special import expit, logit

from afib.analysis import THROUGHOUT, Judgement
from afib.common import spans
from afib.common.arrays import Floats, Mask, nearest
from afib.common.spans import Spans
from afib.models.smoothing import smooth

EPISODE_S = 30.0  # the clinical definition of an episode
_BRIDGE_S = 20.0  # an episode carries on across an unreadable stretch up to this long
# For rows of four intervals. Chosen by record-wise cross-validation on ltafdb and nsrdb, as were the trees' sizes.
_WEIGHT, _SWITCH = 0.3, 1e-3
SUREST = 6.0  # log-odds; no single row may decide an episode
_MARGIN = 0.02  # keeps a capped score on its verdict's side of the boundary


def judge_episodes(
    scores: Floats,
    rows: Spans,
    *,
    weight: float = _WEIGHT,
    switch: float = _SWITCH,
    threshold: float = 0.5,
    besides: Floats | float = 0.0,
) -> Judgement:
    """Smooth the log-odds of consecutive rows, and find the episodes.

    Parameters
    ----------
    weight
        Scales each row's score. Neighbouring rows share beats, and must not count as fresh evidence each.
    switch
        The chance that the rhythm changes from one row to the next.
    besides
        Further log-odds of each row, which count in full.
    """
    # A short recording's few rows carry one opinion between them, and it should count in full.
    weight = max(weight, 1 / len(scores))
    evidence = weight * np.clip(scores, -SUREST, SUREST).astype(float) + besides
    odds = smooth(evidence, np.where(_apart(rows), 0.5, switch))
    found = from_odds(odds, scores, rows, threshold)
    # Smoothing piles evidence up without limit; the verdict claims no more than the model says of a typical row.
    assert found.probability is not None
    own = float(expit(scores[found.row]))
    capped = (
        min(found.probability, max(own, 0.5 + _MARGIN))
        if found.probability > 0.5
        else max(found.probability, min(own, 0.5 - _MARGIN))
    )
    return replace(found, probability=capped)


def _apart(rows: Spans) -> Mask:
    return rows[1:, 0] - rows[:-1, 1] > _BRIDGE_S


def from_odds(odds: Floats, scores: Floats, rows: Spans, threshold: float = 0.5) -> Judgement:
    """Find the episodes in steady log-odds. `scores` are the model's own, and choose the row to explain."""
    apart, is_af = _apart(rows), expit(odds) > threshold
    joined = is_af[:-1] & is_af[1:] & ~apart
    first, last = np.flatnonzero(is_af & ~np.r_[False, joined]), np.flatnonzero(is_af & ~np.r_[joined, False])
    episodes = np.column_stack((rows[first, 0], rows[last, 1]))

    lengths_s = rows[:, 1] - rows[:, 0]
    burden = float(lengths_s[is_af].sum() / lengths_s.sum())
    # Under a minute, AF for more than half of the time makes the recording AF.
    needed_s = min(EPISODE_S, lengths_s.sum() / 2)
    stretch, lasting_odds = _most_like_af(odds, rows, apart, needed_s)
    found = bool(expit(lasting_odds) > threshold)
    # The explanation is of a typical row: in the most AF-like stretch, or else among all that are not AF.
    among = np.arange(len(rows))[stretch] if found or is_af.all() else np.flatnonzero(~is_af)
    row = int(among[np.argsort(scores[among])[len(among) // 2]])
    return Judgement(
        "af" if found else "not_af",
        _summary(found, episodes, burden),
        probability=float(expit(lasting_odds)),
        timeline=expit(odds),
        judged=rows,
        row=row,
        episodes=episodes,
        af_burden=burden,
        boundary=threshold,
    )


def _most_like_af(odds: Floats, rows: Spans, apart: Mask, needed_s: float) -> tuple[slice, float]:
    """Return the stretch of `needed_s` whose least AF-like row is the most so, and that row's log-odds."""
    ends = np.searchsorted(rows[:, 1], rows[:, 0] + needed_s - 1e-6) + 1
    breaks = np.r_[0, np.cumsum(apart)]
    starts = np.flatnonzero((ends <= len(rows)) & (breaks[np.minimum(ends, len(rows)) - 1] == breaks))
    if not len(starts):  # only scraps, far apart: they are judged together
        return slice(None), float(np.median(odds))
    lows = np.minimum.reduceat(np.r_[odds, 0], np.column_stack((starts, ends[starts])).ravel())[::2]
    best = starts[lows.argmax()]
    return slice(best, ends[best]), float(lows.max())


def _summary(found: bool, episodes: Spans, burden: float) -> str:
    count = len(episodes)
    longest = spans.clock(np.diff(episodes).max()) if count else ""
    if found and burden > THROUGHOUT:
        return "The rhythm looks like AF throughout the readable signal."
    if found:
        share = f"{burden:.0%}" if burden >= 0.01 else "under 1%"
        what = f"One episode of {longest} looks" if count == 1 else f"{count} episodes, the longest {longest}, look"
        return f"{what} like AF: {share} of the readable time."
    if count:
        what = "One irregular run" if count == 1 else f"{count} irregular runs"
        return f"{what} of up to {longest} resembled AF, but an episode must last {EPISODE_S:.0f} s to count."
    return "No part of the readable signal has the rhythm of AF."


def without_rejected(found: Judgement, rejected: Spans, rows: Spans) -> Judgement:
    """Overrule the model where a user has said that an episode is not AF. `rows` are the spans of the features."""
    overruled = spans.contain(rejected, found.judged.mean(axis=1))
    if not spans.covered(rejected, found.episodes).any():
        return found
    own = logit(np.clip(found.timeline, 1e-6, 1 - 1e-6))
    in_af = spans.contain(found.episodes, found.judged.mean(axis=1)) & ~overruled
    edge = logit(found.boundary)
    odds = np.where(in_af, np.maximum(own, edge + 1e-6), np.where(overruled, -SUREST, np.minimum(own, edge - 1e-6)))
    rest = from_odds(odds, odds, found.judged, found.boundary)
    summary = rest.summary if rest.verdict == found.verdict else "What the model took for AF was rejected by hand."
    return replace(
        found,
        verdict=rest.verdict,
        summary=summary,
        probability=found.probability if overruled.all() else rest.probability,
        row=int(nearest(rows.mean(axis=1), found.judged[rest.row].mean(keepdims=True))[0]),
        episodes=rest.episodes,
        af_burden=rest.af_burden,
        rhythm="other" if found.rhythm == "af" and rest.verdict != "af" else found.rhythm,
    )
