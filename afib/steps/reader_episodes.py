"""Overrule the model where the reader has rejected AF, or marked it."""

from dataclasses import replace

import numpy as np
from scipy.special import logit

from afib.common import spans
from afib.common.arrays import Floats, Ints, nearest_index
from afib.common.edits import trim
from afib.common.spans import Spans
from afib.common.time_format import format_duration
from afib.recording import Recording
from afib.results.judgement import Judgement
from afib.steps.episodes import EPISODES, judge_smoothed_log_odds

_EPSILON = 1e-6  # against rounding, and against a probability of exactly 0 or 1
_MARK_ROUNDING_S = 1e-3  # marks are stored to a millisecond


def apply_rejections(judgement: Judgement, rejected_spans: Spans, feature_spans: Spans) -> Judgement:
    """Take the rejected time out of the episodes, and judge what is left."""
    if not spans.overlap_s(rejected_spans, judgement.episodes).any():
        return judgement
    rejected_episodes = spans.subtract(judgement.episodes, trim(judgement.episodes, rejected_spans))
    rows, source_rows = _split_rows(judgement.judged_spans, rejected_episodes.ravel())
    middles_s = rows.mean(axis=1)
    is_rejected = spans.contain(np.vstack((rejected_spans, rejected_episodes)), middles_s)
    # The episodes say on which side of the boundary a row lies, since a vote's episode also covers outvoted rows.
    model_log_odds = logit(np.clip(judgement.timeline[source_rows], _EPSILON, 1 - _EPSILON))
    boundary_log_odds = logit(judgement.boundary)
    log_odds = np.where(
        spans.contain(judgement.episodes, middles_s),
        np.maximum(model_log_odds, boundary_log_odds + _EPSILON),
        np.minimum(model_log_odds, boundary_log_odds - _EPSILON),
    )
    log_odds[is_rejected] = -EPISODES.max_log_odds
    revised = judge_smoothed_log_odds(
        log_odds,
        log_odds,
        rows,
        judgement.boundary,
        min_episode_s=judgement.min_episode_s,
        min_cut_off_s=judgement.min_cut_off_s,
    )
    is_af_rejected = judgement.verdict == "af" and revised.verdict != "af"
    return replace(
        judgement,
        verdict=revised.verdict,
        summary=_summarise_rejection(revised) if is_af_rejected else revised.summary,
        is_af_rejected=is_af_rejected,
        probability=judgement.probability if is_rejected.all() else revised.probability,
        explained_row=int(nearest_index(feature_spans.mean(axis=1), middles_s[[revised.explained_row]])[0]),
        episodes=trim(revised.episodes, rejected_episodes),  # an episode reaches across short gaps between rows
        rejected_episodes=rejected_episodes,
        af_burden=revised.af_burden,
        rhythm="other" if judgement.rhythm == "af" and revised.verdict != "af" else judgement.rhythm,
    )


def _split_rows(rows: Spans, cuts_s: Floats) -> tuple[Spans, Ints]:
    """Cut the rows at these times, and where they overlap. Return the pieces, and the row that each came from."""
    edges_s = np.union1d(rows, cuts_s)
    pieces = np.column_stack((edges_s[:-1], edges_s[1:]))
    pieces = pieces[spans.contain(rows, pieces.mean(axis=1))]
    return pieces, np.searchsorted(rows[:, 0], pieces.mean(axis=1)) - 1


def _summarise_rejection(revised: Judgement) -> str:
    if len(revised.episodes):
        return f"Part of what the model took for AF was rejected by hand. {revised.summary}"
    return "What the model took for AF was rejected by hand."


def apply_marks(judgement: Judgement, recording: Recording) -> Judgement:
    """Add the time that the reader calls AF. The score stays the model's, and no more time counts as judged.

    A mark holds in time that was excluded or could not be read, too.
    An unreadable recording stays so, since it has no readable time of which AF could be a share.
    """
    marked = spans.intersect(recording.edits.marked_spans, spans.from_pairs([recording.span_s]))
    if not len(marked):
        return judgement
    episodes = spans.merge(np.vstack((judgement.episodes, marked)), bridge_s=_MARK_ROUNDING_S)
    revised = replace(judgement, episodes=episodes, marked_episodes=marked, unmarked=judgement)
    count = f", in {len(marked):,} stretches" if len(marked) > 1 else ""
    opening = f"The reader marked {format_duration(max(spans.total_duration_s(marked), 1))} as AF{count}."
    if judgement.verdict == "unreadable":
        return replace(revised, summary=f"{opening} The model's result: {judgement.summary}")

    assert judgement.af_burden is not None
    judged_s = spans.total_duration_s(judgement.judged_spans)
    added_s = spans.overlap_s(judgement.judged_spans, spans.subtract(marked, judgement.episodes)).sum()
    longest_s = np.diff(episodes[spans.overlap_s(marked, episodes) > 0]).max(initial=0)
    # As for the model, AF for half of a short recording is enough.
    is_af = judgement.verdict == "af" or longest_s >= min(judgement.min_episode_s, judged_s / 2) - _MARK_ROUNDING_S
    if not is_af:
        opening += f" An episode must last {judgement.min_episode_s:g} s to count."
    return replace(
        revised,
        verdict="af" if is_af else "not_af",
        summary=f"{opening} {_summarise_model(judgement)}",
        af_burden=min(judgement.af_burden + float(added_s) / judged_s, 1.0),
        rhythm=judgement.rhythm and ("af" if is_af else "other"),
    )


def _summarise_model(judgement: Judgement) -> str:
    """Say what the model found, but never that the rhythm is normal."""
    if judgement.is_af_rejected:
        return judgement.summary
    if len(judgement.episodes):
        return f"The model's result: {judgement.summary}"
    return "The model's short runs were rejected." if len(judgement.rejected_episodes) else "The model found no AF."
