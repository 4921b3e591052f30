import numpy as np
import pytest
from scipy.special import expit

from afib.features.table import FeatureTable
from afib.steps import voting


class PassThroughClassifier:
    """Takes each segment's only feature as its score."""

    features = ()

    def score(self, values):
        return values[:, 0]


def vote(scores, max_voters=None):
    starts_s = 5.0 + 10 * np.arange(len(scores))
    table = FeatureTable((), np.array(scores, float)[:, None], np.column_stack((starts_s, starts_s + 10)))
    return voting.vote(table, PassThroughClassifier(), max_voters)


def test_the_median_segment_decides_for_the_whole_recording():
    judgement = vote([0.5, -9, 3])
    assert (judgement.verdict, judgement.explained_row, judgement.probability) == ("af", 0, pytest.approx(expit(0.5)))
    assert (judgement.episodes.tolist(), judgement.af_burden, judgement.voting_rows) == ([[5, 35]], 1, ())
    assert judgement.timeline == pytest.approx(expit([0.5, -9, 3]))


@pytest.mark.parametrize("scores", [[5, -1], [5, -1, 5, -1], [0]])
def test_a_tie_is_not_af(scores):
    judgement = vote(scores)
    assert (judgement.verdict, judgement.episodes.tolist(), judgement.af_burden) == ("not_af", [], 0)


@pytest.mark.parametrize(("max_voters", "voters"), [(1, (4,)), (3, (1, 4, 7)), (9, ()), (20, ())])
def test_the_voters_are_spread_evenly(max_voters, voters):
    judgement = vote([-1, 1, -1] * 3, max_voters)
    assert (judgement.voting_rows, judgement.verdict) == (voters, "af" if voters else "not_af")


@pytest.mark.parametrize(
    ("scores", "max_voters", "summary"),
    [
        ([0.5, 0], None, "1 of 2 voting segments look like AF."),
        ([-1, 1], 1, "Of 2 segments, the one that votes looks like AF."),
        ([-1], 3, "The one part that was judged does not look like AF."),
    ],
)
def test_the_summary_counts_the_votes(scores, max_voters, summary):
    assert vote(scores, max_voters).summary == summary
