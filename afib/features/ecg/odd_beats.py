"""Beats of another shape, told apart from the artefacts that mimic them."""

import numpy as np

from afib.beats.ecg import ODD_LIKENESS
from afib.common.arrays import Floats
from afib.features.ecg.strips import Strips
from afib.features.formula import Formula
from afib.features.ragged import Sorted, at, median

_GROUP = "Beats of another shape"
_ODD_TIMES, _ODD_FLOOR = 4, 0.05  # a beat is odd if it differs this much more from the median than most do
_QUIET = 0.25  # of a complex's steepness
_EARLY = -0.1  # in log units
_NOISE = 0.01  # of the complex's size
# Timing's part in the evidence of an ectopic beat: its weight, and how far it counts for and against.
_TIMING_WEIGHT, _EARLY_RANGE, _PAUSE_RANGE = 3, (-0.2, 0.25), (-0.4, 0.25)


def _beside(values: Floats, edge: float) -> tuple[Floats, Floats]:
    """Return the values of the beat before each beat and of the one after; `edge` where there is none."""
    padded = np.nan_to_num(np.pad(values, ((0, 0), (1, 1)), constant_values=np.nan), nan=edge)
    return padded[:, :-2], padded[:, 2:]


class OddBeats:
    def __init__(self, strips: Strips) -> None:
        template, beats, likeness = strips.template, strips.beats, strips.qrs_likeness
        self.strips, self.whole = strips, template.between(-0.08, 0.3)
        self.difference, self.unrest = (
            (beats[..., window] - template.median[:, None, window]).std(axis=-1) / template.size[:, None]
            for window in (self.whole, template.between(-0.16, -0.09))
        )
        self.sizes = np.ptp(beats[..., template.between(-0.08, 0.1)], axis=-1) / template.size[:, None]
        usual_difference = median(self.difference)[:, None]
        self.odd = (likeness < ODD_LIKENESS) | (self.difference > _ODD_TIMES * usual_difference + _ODD_FLOOR)
        relative = np.pad(np.nan_to_num(strips.relative), ((0, 0), (1, 1)))
        self.early, self.pause = relative[:, :-1], relative[:, 1:]
        self.neighbours = np.minimum(*_beside(likeness, 0))
        # Odd, between ordinary beats, early, and followed by a pause.
        oddness = np.log((self.difference + _NOISE) / (np.maximum(*_beside(self.difference, 1)) + _NOISE))
        timing = np.clip(-self.early, *_EARLY_RANGE) + np.clip(self.pause, *_PAUSE_RANGE)
        self.evidence = np.nan_to_num(oddness + _TIMING_WEIGHT * timing, nan=-np.inf)
        self.second, self.best = np.argsort(self.evidence)[:, -2:].T


def _twins(o: OddBeats) -> Floats:
    shapes = np.zeros((*o.odd.shape, o.whole.stop - o.whole.start))
    odd = o.strips.beats[o.odd, o.whole]
    odd -= odd.mean(axis=1, keepdims=True)
    shapes[o.odd] = odd / (np.linalg.norm(odd, axis=1, keepdims=True) + 1e-30)
    return np.triu(shapes @ shapes.swapaxes(1, 2), 1).max(axis=(1, 2))


def _size_spread(o: OddBeats) -> Floats:
    sizes = Sorted(o.sizes)
    return sizes.quantile(0.9) - sizes.quantile(0.1)


FORMULAS: tuple[Formula[OddBeats], ...] = (
    Formula("odd_share", "Odd beats", _GROUP, "%", lambda o: 100 * o.odd.sum(axis=1) / o.strips.present.sum(axis=1)),
    Formula("odd_quiet", "Odd beats in a quiet trace", _GROUP, "",
            lambda o: (o.odd & (o.strips.disturbance < _QUIET) & (o.neighbours > ODD_LIKENESS)).sum(axis=1)),
    Formula("odd_early", "Odd beats that come early", _GROUP, "",
            lambda o: (o.odd & (o.early < _EARLY) & (o.pause > 0)).sum(axis=1)),
    Formula("odd_twins", "Likeness of the two most alike odd beats", _GROUP, "", _twins),
    Formula("odd_evidence", "Best evidence of an ectopic beat", _GROUP, "", lambda o: at(o.evidence, o.best)),
    Formula("odd_evidence_second", "Second best evidence of an ectopic beat", _GROUP, "",
            lambda o: at(o.evidence, o.second)),
    Formula("odd_prematurity", "That beat's interval against its neighbours", _GROUP, "",
            lambda o: at(o.early, o.best)),
    Formula("odd_pause", "The interval after it", _GROUP, "", lambda o: at(o.pause, o.best)),
    Formula("odd_difference", "Its difference from the median beat", _GROUP, "", lambda o: at(o.difference, o.best)),
    Formula("odd_calm", "Unrest before it", _GROUP, "", lambda o: at(o.unrest, o.best)),
    Formula("odd_neighbours", "Likeness of its neighbours", _GROUP, "", lambda o: at(o.neighbours, o.best)),
    Formula("odd_size", "Its size", _GROUP, "", lambda o: at(o.sizes, o.best)),
    Formula("size_spread", "Spread of QRS sizes", _GROUP, "", _size_spread),
)  # fmt: skip
