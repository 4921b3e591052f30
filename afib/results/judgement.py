"""What a model decides about a measurement."""

from dataclasses import dataclass, field

import numpy as np

from afib.common import spans
from afib.common.arrays import Floats
from afib.common.spans import Spans
from afib.wording.scale import SCORE, Scale
from afib.wording.statement import Verdict

# From this AF burden on, a recording counts as AF throughout: the few other beats are the edges of the episodes.
# Origin: chosen by hand, not tuned.
AF_THROUGHOUT_BURDEN = 0.95
# By default, the shortest episode that makes a recording AF. Origin: clinical convention.
MIN_EPISODE_S = 30.0


@dataclass(frozen=True, eq=False)
class Judgement:
    """A verdict, with the scores and episodes behind it.

    Attributes
    ----------
    timeline, judged_spans
        The score of each stretch that was judged, and its start and end.
    explained_row
        The row of the features that the explanation is about.
    voting_rows
        The stretches that voted, where not all of them did.
    scale
        What `probability` and `timeline` mean.
    boundary
        The score above which a stretch is AF.
    is_af_rejected
        The model's verdict was AF, and what the reader did not reject of its episodes is too little for that.
    min_episode_s, min_cut_off_s
        The shortest episode that makes the recording AF, and the shortest that its start or end cuts off.
    episodes, marked_episodes, rejected_episodes
        All AF, the model's and the reader's; what the reader marked; and what they rejected of the model's.
    unmarked
        The judgement without the reader's marks, if there are any.
    """

    verdict: Verdict
    summary: str
    probability: float | None = None
    timeline: Floats = field(default_factory=lambda: np.empty(0))
    judged_spans: Spans = field(default_factory=spans.from_pairs)
    explained_row: int = 0
    voting_rows: tuple[int, ...] = ()
    episodes: Spans = field(default_factory=spans.from_pairs)
    af_burden: float | None = None
    rhythm: str | None = None
    scale: Scale = SCORE
    boundary: float = 0.5
    is_af_rejected: bool = False
    min_episode_s: float = MIN_EPISODE_S
    min_cut_off_s: float = np.inf
    marked_episodes: Spans = field(default_factory=spans.from_pairs)
    rejected_episodes: Spans = field(default_factory=spans.from_pairs)
    unmarked: "Judgement | None" = None

    @property
    def model_episodes(self) -> Spans:
        """The AF that the model found and the reader did not reject."""
        return (self.unmarked or self).episodes

    @property
    def model_verdict(self) -> Verdict:
        """The verdict before the reader marked or rejected any AF."""
        return "af" if self.is_af_rejected else (self.unmarked or self).verdict

    @property
    def is_af_throughout(self) -> bool:
        return self.af_burden is not None and self.af_burden >= AF_THROUGHOUT_BURDEN
