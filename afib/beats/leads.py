"""One list of beats from all leads: each lead votes, with the weight of its own clarity at that moment."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import ndimage

from afib.beats import impostors, quality
from afib.beats.ecg import ODD_LIKENESS, EcgBeats, missing
from afib.beats.qrs import HALF_QRS_S, REFRACTORY_S
from afib.common import spans
from afib.common.arrays import Floats, Ints, nearest
from afib.common.spans import Span, Spans
from afib.dsp.filters import Filtered
from afib.dsp.windows import row_medians, windows

_NEARLY_BEST = 0.95  # devices put their main lead first, so a later one must be clearly better
_SAME_BEAT_S = 0.11  # between two leads' peaks in one complex, once their usual delay is taken off
_FARTHEST_S = 0.15  # and before that
_TRUST_BEATS = 7
_CLEAREST = 5.0  # times the least contrast; a lead gains no weight beyond it
_LAST_RESORT = 0.01  # the main lead's weight where none is clear
_ODD_VOTE, _DOUBTFUL_VOTE = 0.5, 0.25  # for a beat of another shape, and for such a one in a disturbed stretch
_CARRIED = 0.6  # the votes for a beat over those against it; a small complex is missed sooner than one is invented
_BENEFIT_OF_DOUBT = 0.7
_MAIN_FIRST = 1.3  # the main lead times a beat unless another is this much clearer
_GOOD_ENOUGH = 0.85  # of the best lead's trusted time, for the main lead to keep a strip
_SIZED_BEATS = 200
_COMPLEX_S, _STEEP = (-0.15, 0.2), 0.15  # where a complex is looked for, and the share of its slope that bounds it
_ONSET_S, _END_S, _MARGINS_S = (-0.1, -0.03), (0.03, 0.13), (0.015, 0.025)


@dataclass(frozen=True, eq=False)
class Leads:
    """The filtered leads, the main one first, and their common `beats`.

    The trace in `beats` is the main lead, with another standing in wherever that one is off or drowned.
    """

    each: tuple[Filtered, ...]
    beats: EcgBeats

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(lead.channels[0] for lead in self.each)

    @cached_property
    def complex_s(self) -> Span:
        """Where the usual complex starts and ends in all leads together, from its R peak and with a margin."""
        fs, times_s = self.each[0].fs, self.beats.times_s
        peaks = np.round(times_s[:: len(times_s) // _SIZED_BEATS + 1] * fs).astype(int)
        beats = [row_medians(np.nan_to_num(windows(lead.data[0], peaks, *_COMPLEX_S, fs)).T) for lead in self.each]
        slope = np.sqrt((np.diff(beats) ** 2).sum(axis=0))
        first_s, last_s = _COMPLEX_S[0] + np.flatnonzero(slope >= _STEEP * slope.max())[[0, -1]] / fs
        return float(np.clip(first_s, *_ONSET_S) - _MARGINS_S[0]), float(np.clip(last_s, *_END_S) + _MARGINS_S[1])


class _Voter:
    """One lead's own beats, and how far each moment of it can be trusted."""

    def __init__(self, found: EcgBeats, threshold: float) -> None:
        self.found, self.delay_s = found, 0.0
        self.gaps = missing(found.filtered)
        judged = quality.judge_ecg(found, self.gaps, threshold)
        self.beats, trusted, lengths_s = judged.beats, judged.beats.trusted, np.diff(found.times_s)
        if trusted.any() and impostors.is_synthetic(found, self.beats):
            trusted = np.zeros_like(trusted)
        self.readable = spans.merge(self.beats.intervals[trusted])
        self.merit = float((lengths_s * np.log(judged.scores + 1))[trusted].sum())
        clarity = 1 + np.log(np.clip(judged.scores / threshold, 1, _CLEAREST))
        self._silent = lengths_s > quality.LONGEST_PAUSE_S
        calm = ndimage.uniform_filter1d(1.0 * (trusted | self._silent), _TRUST_BEATS, mode="mirror")
        self._weights = np.where(judged.scores >= threshold, calm**2 * clarity, 0)

    def weight(self, times_s: Floats, *, in_silence: bool = False) -> Floats:
        """Return the lead's say at each time: none where it is missing or noisy, or has long been silent."""
        if not len(self._weights):
            return np.zeros(len(times_s))
        own_s = times_s + self.delay_s
        # A beat that ends a clear stretch belongs to it.
        sides = (np.searchsorted(self.found.times_s, own_s + by_s) for by_s in (-_SAME_BEAT_S, _SAME_BEAT_S))
        weight = np.maximum(*(np.r_[0, self._weights * (in_silence | ~self._silent), 0][side] for side in sides))
        return np.where(spans.contain(self.gaps, own_s), 0, weight)

    def follow(self, main: "_Voter") -> None:
        """Measure how much later than the main lead's its peaks come."""
        ours, theirs = self.found.times_s, main.found.times_s
        delays_s = ours - theirs[nearest(theirs, ours)] if len(theirs) else np.empty(0)
        delays_s = delays_s[np.abs(delays_s) < _FARTHEST_S]
        self.delay_s = float(np.median(delays_s)) if len(delays_s) else 0.0

    def swings(self, times_s: Floats) -> Floats:
        """Return how far the lead swings around each of its own times."""
        lead = self.found.filtered
        peaks = np.clip(np.round(times_s * lead.fs).astype(int), 0, lead.data.shape[1] - 1)
        return np.ptp(np.nan_to_num(windows(lead.data[0], peaks, -HALF_QRS_S, HALF_QRS_S, lead.fs)), axis=1)

    @cached_property
    def size(self) -> float:
        times_s = self.found.times_s
        return float(np.median(self.swings(times_s[:: len(times_s) // _SIZED_BEATS + 1]))) if len(times_s) else 0.0

    def objection(self, times_s: Floats, likeness: Floats) -> Floats:
        """Return its vote against beats that it did not find. It counts in full only where the lead is still.

        A long silence may be a pause or a loose electrode. It speaks against an odd wave in another lead, not a beat.
        """
        stirring = np.minimum(self.swings(times_s + self.delay_s) / (self.size or 1), 1)
        weight = np.where(likeness < ODD_LIKENESS, self.weight(times_s, in_silence=True), self.weight(times_s))
        return weight * (1 - _BENEFIT_OF_DOUBT * stirring)


def together(found: Sequence[EcgBeats], strips: Spans, threshold: float) -> Leads:
    """Join the beats that each lead shows by itself. Another lead stands in for whole `strips`, and for gaps."""
    if len(found) == 1:
        return Leads((found[0].filtered,), found[0])
    voters = [_Voter(lead, threshold) for lead in found]
    merits = np.array([voter.merit for voter in voters])
    main = voters.pop(int(np.argmax(merits >= _NEARLY_BEST * merits.max())))
    voters = [main, *sorted(voters, key=lambda voter: -voter.merit)]
    clear = [voter for voter in voters if voter.merit > 0]
    each = tuple(voter.found.filtered for voter in voters)
    if len(clear) < 2:
        return Leads(each, main.found)
    for voter in clear[1:]:
        voter.follow(main)
    return Leads(each, EcgBeats(_stitched(clear, strips), *_voted(clear)))


def _voted(voters: list[_Voter]) -> Floats:
    """Return rows of the agreed beats' times, and their contrast, likeness and disturbance in the clearest lead."""
    ballots = []
    for index, voter in enumerate(voters):
        found, times_s = voter.found, voter.found.times_s - voter.delay_s
        weight = voter.weight(times_s) + (_LAST_RESORT if index == 0 else 0)
        share = np.where(quality.doubtful(found), _DOUBTFUL_VOTE, np.where(found.likeness < ODD_LIKENESS, _ODD_VOTE, 1))
        whose = np.full(len(times_s), index)
        rows = np.array([whose, weight * share, times_s, found.contrast, found.likeness, found.disturbance])
        ballots.append(rows[:, weight > 0])
    every = np.hstack(ballots)
    every = every[:, np.argsort(every[2], kind="stable")]
    lead, vote = every[0].astype(int), every[1]
    beat = np.cumsum(np.diff(every[2], prepend=-np.inf) > _SAME_BEAT_S) - 1
    order = np.lexsort((-vote * np.where(lead == 0, _MAIN_FIRST, 1), beat))
    beats = every[2:, order[np.flatnonzero(np.diff(beat, prepend=-1))]]

    votes = np.zeros((len(voters), beats.shape[1]))
    np.maximum.at(votes, (lead, beat), vote)
    against = np.zeros(beats.shape[1])
    for voter, own in zip(voters, votes, strict=True):
        against[own == 0] += voter.objection(beats[0, own == 0], beats[2, own == 0])
    kept = np.flatnonzero(votes.sum(axis=0) > _CARRIED * against)
    return beats[:, _apart(beats[0], votes.sum(axis=0), kept)]


def _apart(times_s: Floats, votes: Floats, kept: Ints) -> Ints:
    """Of two beats that are closer than a heart allows, keep the one with more votes."""
    while (close := np.diff(times_s[kept]) < REFRACTORY_S).any():
        kept = np.setdiff1d(kept, np.where(votes[kept[1:]] <= votes[kept[:-1]], kept[1:], kept[:-1])[close])
    return kept


def _stitched(voters: list[_Voter], strips: Spans) -> Filtered:
    """Return the main lead, with the others laid in at its size and timing where it fails."""
    main = voters[0].found.filtered
    trusted_s = np.array([spans.covered(voter.readable, strips) for voter in voters])
    chosen = (trusted_s >= _GOOD_ENOUGH * trusted_s.max(axis=0)).argmax(axis=0)
    if not chosen.any() and not len(voters[0].gaps):
        return main
    x, size = main.data[0].copy(), voters[0].size

    def lay(voter: _Voter, where: Spans) -> None:
        lead, scale, delay = voter.found.filtered.data[0], size / (voter.size or 1), round(voter.delay_s * main.fs)
        for start, end in np.minimum(np.round(where * main.fs).astype(int), len(x)):
            x[start:end] = scale * lead.take(np.arange(start, end) + delay, mode="clip")

    for index in np.unique(chosen[chosen > 0]):
        lay(voters[index], strips[chosen == index])
    for voter in voters:
        if np.isnan(x).any():
            lay(voter, spans.from_mask(np.isnan(x), main.fs))
    return replace(main, data=x[None])
