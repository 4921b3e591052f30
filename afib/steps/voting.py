"""One verdict for a whole recording, by the majority of its segments."""

import numpy as np
from scipy.special import expit

from afib.common import spans
from afib.features.table import FeatureTable
from afib.models.classifier import Classifier
from afib.results.judgement import Judgement


def vote(features: FeatureTable, classifier: Classifier, max_voters: int | None = None) -> Judgement:
    """Let up to `max_voters` evenly spread segments vote, or all of them.

    The median score decides, which is on the majority's side; a tie is not AF. That segment is the one explained.
    """
    scores = classifier.score(features.select_columns(classifier.features))
    segment_count = len(scores)
    voter_count = segment_count if max_voters is None else min(max_voters, segment_count)
    voters = ((np.arange(voter_count) + 0.5) * segment_count / voter_count).astype(int)
    median_row = int(voters[np.argsort(scores[voters], kind="stable")[(voter_count - 1) // 2]])
    is_af = bool(scores[median_row] > 0)
    return Judgement(
        "af" if is_af else "not_af",
        _summarise(int((scores[voters] > 0).sum()), voter_count, segment_count),
        probability=float(expit(scores[median_row])),
        timeline=expit(scores),
        judged_spans=features.spans,
        explained_row=median_row,
        voting_rows=tuple(voters.tolist()) if voter_count < segment_count else (),
        episodes=spans.from_pairs([(features.spans.min(), features.spans.max())]) if is_af else spans.from_pairs(),
        af_burden=1.0 if is_af else 0.0,
    )


def _summarise(af_votes: int, voter_count: int, segment_count: int) -> str:
    if voter_count > 1:
        return f"{af_votes} of {voter_count} voting segments look like AF."
    verb = "looks" if af_votes else "does not look"
    if segment_count > 1:
        return f"Of {segment_count} segments, the one that votes {verb} like AF."
    return f"The one part that was judged {verb} like AF."
