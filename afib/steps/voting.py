"""One verdict for a whole recording, by the majority of its segments."""

import numpy as np
from scipy.special import expit

from afib.analysis import Judgement
from afib.common import spans
from afib.features.table import FeatureTable
from afib.models.classifier import Classifier


def vote(features: FeatureTable, classifier: Classifier, voters: int | None = None) -> Judgement:
    """Let `voters` evenly spread segments vote, or all of them.

    The middle score decides, which is the majority's side; a tie is not AF. That segment is the one explained.
    """
    scores = classifier.score(features.columns(classifier.features))
    count = min(voters or len(scores), len(scores))
    voting = ((np.arange(count) + 0.5) * len(scores) / count).astype(int)
    row = int(voting[np.argsort(scores[voting], kind="stable")[(count - 1) // 2]])
    is_af, votes = bool(scores[row] > 0), int((scores[voting] > 0).sum())
    if count == 1 < len(scores):
        summary = f"Of {len(scores)} segments, the one that votes {'looks' if is_af else 'does not look'} like AF."
    elif count == 1:
        summary = f"The one part that was judged {'looks' if is_af else 'does not look'} like AF."
    else:
        summary = f"{votes} of {count} voting segments look like AF."
    return Judgement(
        "af" if is_af else "not_af",
        summary,
        probability=float(expit(scores[row])),
        timeline=expit(scores),
        judged=features.spans,
        row=row,
        voters=tuple(voting.tolist()) if count < len(scores) else (),
        episodes=spans.of([(features.spans.min(), features.spans.max())] if is_af else []),
        af_burden=float(is_af),
    )
