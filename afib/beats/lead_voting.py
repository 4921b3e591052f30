"""One list of beats from several leads: each lead votes, with the weight of its clarity at that moment."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from afib.beats import non_cardiac, quality
from afib.beats.ecg import ATYPICAL_BEAT_CORRELATION, EcgBeats, find_gaps
from afib.beats.qrs import QRS, find_weaker_of_pairs
from afib.common import spans
from afib.common.arrays import Floats, Ints, nearest_index
from afib.dsp.filters import Filtered
from afib.dsp.windows import cut_windows

_MAX_SAMPLED_BEATS = 200  # enough for a median; more would only take longer


@dataclass(frozen=True)
class VotingParameters:
    """How much each lead's vote for or against a beat counts."""

    # Two leads' peaks closer than this count towards the delay between the leads.
    # Origin: set on `mitdb` and the even-numbered people of `chapman` and `ptbxl`.
    max_lead_delay_s: float = 0.15
    # Peaks within this time are one beat, once that delay is taken off.
    # Origin: set on `mitdb` and the even-numbered people of `chapman` and `ptbxl`.
    same_beat_s: float = 0.11
    # A lead's weight follows the trusted fraction of this many intervals.
    # Origin: set on `mitdb` and the even-numbered people of `chapman` and `ptbxl`.
    trust_intervals: int = 7
    # A lead gains no weight beyond this many times the quality threshold.
    # Origin: set on `mitdb` and the even-numbered people of `chapman` and `ptbxl`.
    max_relative_score: float = 5.0
    # Added to the main lead's weight, so that its beats stand where no lead is clear. Origin: numerical.
    main_lead_extra_weight: float = 0.01
    # The fraction of its weight that a lead gives to an atypical beat.
    # Origin: set on `mitdb` and the even-numbered people of `chapman` and `ptbxl`.
    atypical_vote_fraction: float = 0.5
    # The same for an atypical beat in a disturbed stretch.
    # Origin: set on `mitdb` and the even-numbered people of `chapman` and `ptbxl`.
    possible_artefact_vote_fraction: float = 0.25
    # The ratio of votes for a beat to those against that it must exceed. It is below 1 because a small complex is more
    # often missed than invented. Origin: set on `mitdb` and the even-numbered people of `chapman` and `ptbxl`.
    min_vote_ratio: float = 0.6
    # The fraction taken off a vote against a beat, if the lead moves as much there as in its own complexes.
    # Origin: set on `mitdb` and the even-numbered people of `chapman` and `ptbxl`.
    active_lead_discount: float = 0.7
    # The main lead times a beat unless another's vote is this many times as large.
    # Origin: set on `mitdb` and the even-numbered people of `chapman` and `ptbxl`.
    main_lead_preference: float = 1.3


VOTING = VotingParameters()


def sample_beats(times_s: Floats) -> Floats:
    """Return beats from all over the recording, enough for a median."""
    return times_s[:: len(times_s) // _MAX_SAMPLED_BEATS + 1]


class VotingLead:
    """One lead's beats, and how far each moment of it can be trusted.

    Attributes
    ----------
    delay_s
        How much later its peaks come than the main lead's; 0 until `measure_delay` is called.
    trusted_spans
        The time that its trusted intervals cover. A lead that shows no heart has none.
    total_quality
        That time, weighted by the logarithm of the quality score. It ranks the leads.
    """

    def __init__(self, beats: EcgBeats, threshold: float) -> None:
        self.beats = beats
        self.delay_s = 0.0
        self.gaps = find_gaps(beats.filtered)
        lead_quality = quality.judge_ecg(beats, self.gaps, threshold)
        scores, trusted, rr_s = lead_quality.scores, lead_quality.beats.trusted, np.diff(beats.times_s)
        if trusted.any() and non_cardiac.is_synthetic_ecg(beats, lead_quality.beats):
            trusted = np.zeros_like(trusted)
        self.trusted_spans = spans.merge(lead_quality.beats.interval_spans[trusted])
        self.total_quality = float((rr_s * np.log(scores + 1))[trusted].sum())

        self._is_silent = rr_s > quality.ECG_QUALITY.max_rr_s
        is_undisturbed = trusted | self._is_silent
        trusted_fraction = ndimage.uniform_filter1d(is_undisturbed.astype(float), VOTING.trust_intervals, mode="mirror")
        clarity = 1 + np.log(np.clip(scores / threshold, 1, VOTING.max_relative_score))
        self._interval_weights = np.where(scores >= threshold, trusted_fraction**2 * clarity, 0)

    @cached_property
    def qrs_amplitude(self) -> float:
        """The median peak-to-peak amplitude of its complexes."""
        return float(np.median(self._measure_amplitudes(sample_beats(self.beats.times_s))))

    def measure_delay(self, main_lead: "VotingLead") -> None:
        times_s, main_times_s = self.beats.times_s, main_lead.beats.times_s
        delays_s = times_s - main_times_s[nearest_index(main_times_s, times_s)]
        delays_s = delays_s[np.abs(delays_s) < VOTING.max_lead_delay_s]
        self.delay_s = float(np.median(delays_s)) if len(delays_s) else 0.0

    def compute_weights(self, times_s: Floats, *, include_silence: bool = False) -> Floats:
        """Return its weight at times of the main lead: 0 where it is missing or noisy, or has long been silent."""
        weights = self._interval_weights if include_silence else np.where(self._is_silent, 0, self._interval_weights)
        weights = np.pad(weights, 1)  # none before the first beat, or after the last
        lead_times_s = times_s + self.delay_s
        # A beat at either end of a clear stretch belongs to it.
        weights_before = weights[np.searchsorted(self.beats.times_s, lead_times_s - VOTING.same_beat_s)]
        weights_after = weights[np.searchsorted(self.beats.times_s, lead_times_s + VOTING.same_beat_s)]
        return np.where(spans.contain(self.gaps, lead_times_s), 0, np.maximum(weights_before, weights_after))

    def compute_votes_against(self, times_s: Floats, template_correlation: Floats) -> Floats:
        """Return its votes against beats that only other leads show. They count in full only where it is flat.

        A long silence may be a pause or a loose electrode, so it counts against an atypical beat but not a typical one.
        """
        relative_amplitudes = self._measure_amplitudes(times_s + self.delay_s) / self.qrs_amplitude
        weights = np.where(
            template_correlation < ATYPICAL_BEAT_CORRELATION,
            self.compute_weights(times_s, include_silence=True),
            self.compute_weights(times_s),
        )
        return weights * (1 - VOTING.active_lead_discount * np.minimum(relative_amplitudes, 1))

    def _measure_amplitudes(self, lead_times_s: Floats) -> Floats:
        """Return the peak-to-peak amplitude within a complex's width of each time."""
        x, fs = self.beats.filtered.data[0], self.beats.filtered.fs
        peaks = np.clip(np.round(lead_times_s * fs).astype(int), 0, len(x) - 1)
        return np.ptp(np.nan_to_num(cut_windows(x, peaks, -QRS.half_width_s, QRS.half_width_s, fs)), axis=1)


class _Ballots(NamedTuple):
    """Peaks that leads vote for, at times of the main lead, with the measures of `EcgBeats`."""

    lead_indices: Ints
    votes: Floats
    times_s: Floats
    contrast: Floats
    template_correlation: Floats
    disturbance: Floats

    def select(self, indices: Ints) -> "_Ballots":
        return _Ballots._make(values[indices] for values in self)


def vote_on_beats(leads: list[VotingLead], trace: Filtered) -> EcgBeats:
    """Return the beats that the leads agree on, as beats of `trace`. The first lead is the main one.

    Each beat has its time and its measures from the lead that votes for it most strongly.
    """
    ballots_by_lead = [_cast_ballots(lead, index) for index, lead in enumerate(leads)]
    ballots = _Ballots._make(map(np.concatenate, zip(*ballots_by_lead, strict=True)))
    ballots = ballots.select(np.argsort(ballots.times_s, kind="stable"))
    starts_new_beat = np.diff(ballots.times_s, prepend=-np.inf) > VOTING.same_beat_s
    beat_indices = np.cumsum(starts_new_beat) - 1
    priorities = ballots.votes * np.where(ballots.lead_indices == 0, VOTING.main_lead_preference, 1)
    by_beat_then_priority = np.lexsort((-priorities, beat_indices))
    candidates = ballots.select(by_beat_then_priority[starts_new_beat])

    votes_by_lead = np.zeros((len(leads), len(candidates.times_s)))
    np.maximum.at(votes_by_lead, (ballots.lead_indices, beat_indices), ballots.votes)
    votes_for = votes_by_lead.sum(axis=0)
    votes_against = np.zeros(len(votes_for))
    for lead, votes in zip(leads, votes_by_lead, strict=True):
        is_missed = votes == 0
        votes_against[is_missed] += lead.compute_votes_against(
            candidates.times_s[is_missed], candidates.template_correlation[is_missed]
        )
    accepted = np.flatnonzero(votes_for > VOTING.min_vote_ratio * votes_against)
    beats = candidates.select(_enforce_refractory_period(accepted, candidates.times_s, votes_for))
    return EcgBeats(trace, beats.times_s, beats.contrast, beats.template_correlation, beats.disturbance)


def _cast_ballots(lead: VotingLead, lead_index: int) -> _Ballots:
    beats = lead.beats
    times_s = beats.times_s - lead.delay_s
    weights = lead.compute_weights(times_s)
    if lead_index == 0:
        weights = weights + VOTING.main_lead_extra_weight
    vote_fractions = np.ones(len(times_s))
    vote_fractions[beats.template_correlation < ATYPICAL_BEAT_CORRELATION] = VOTING.atypical_vote_fraction
    vote_fractions[quality.is_possible_artefact(beats)] = VOTING.possible_artefact_vote_fraction
    lead_indices, votes = np.full(len(times_s), lead_index), weights * vote_fractions
    ballots = _Ballots(lead_indices, votes, times_s, beats.contrast, beats.template_correlation, beats.disturbance)
    return ballots.select(np.flatnonzero(weights > 0))


def _enforce_refractory_period(indices: Ints, times_s: Floats, votes: Floats) -> Ints:
    """Of two indexed beats that are closer than a heart allows, keep the one with more votes."""
    while True:
        is_too_close = np.diff(times_s[indices]) < QRS.refractory_s
        if not is_too_close.any():
            return indices
        indices = np.delete(indices, find_weaker_of_pairs(votes[indices])[is_too_close])
