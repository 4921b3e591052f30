"""Find heartbeats in chest motion, with a template learned from the recording itself.

Chests, phones and positions differ too much for a fixed template. So: whiten the axes, find the half second
that recurs best, then alternate between choosing beats with the template and averaging them into a new one.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy import ndimage

from afib.beats.motion_search import SearchResult, remove_second_sounds, search_beats
from afib.beats.motion_template import TemplateMatcher, find_seed_beats
from afib.beats.sequence import MIN_RR_S
from afib.common import spans
from afib.common.arrays import Floats, Mask, nearest_index
from afib.common.edits import Edits, reindex_after_edits
from afib.dsp import filters, movement
from afib.dsp.whitening import whiten


@dataclass(frozen=True)
class MotionBeatParameters:
    """How a recording is prepared for the search, and how its beats are described."""

    # The sampling rate at which beats are found. Origin: chosen by hand, as the rate of most phones.
    rate_hz: float = 100.0
    # A longer recording gets a template for each piece, as the phone may shift. Origin: chosen by hand, not tuned.
    max_piece_s: float = 600.0
    # A piece with less signal is not searched. Origin: chosen by hand, not tuned.
    min_piece_s: float = 4.0
    # The window of the moving RMS that finds loud stretches.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    rms_window_s: float = 1.0
    # Stretches over this many times the median RMS are turned down, so that they do not set the whitening filter,
    # and give no seed. Origin: set by hand on the development people of `vhd` and `mscardio`.
    max_relative_rms: float = 1.5
    # The SD of the Gaussian that smooths the template's energy while keeping single ripples apart.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    ripple_smoothing_s: float = 0.02
    # A candidate this close to a beat is part of that beat.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    same_beat_s: float = 0.12
    # The span of the mean beat around the first heart sound. Origin: physiology (it holds both sounds).
    mean_beat_span_s: tuple[float, float] = (-0.15, 0.55)
    # The mean beat is made of the clearer half of the beats, and of at most this many. Origin: numerical.
    max_averaged_beats: int = 200


MOTION_BEAT = MotionBeatParameters()


@dataclass(frozen=True, eq=False)
class MotionBeats:
    """Beats, and how clearly each stands out.

    Attributes
    ----------
    match
        The template's correlation with the signal, in standard deviations of its background.
    contrast
        The same at each beat, with that beat left out of the template. Noise reaches about 2.
    runner_up_contrast
        For each interval, the highest contrast inside it that was not taken as a beat.
    mean_beat
        The mean beat of the filtered channels, at `lags_s` from the beat times.
    """

    filtered: filters.Filtered
    times_s: Floats
    match: Floats
    contrast: Floats
    runner_up_contrast: Floats
    mean_beat: Floats
    lags_s: Floats

    def apply_edits(self, edits: Edits) -> "MotionBeats":
        """Apply beats added or removed by hand. An added one is taken to be clear."""
        times_s, source_indices = edits.apply(self.times_s)
        contrast = reindex_after_edits(self.contrast, source_indices, self.contrast.max(initial=0))
        runner_up_after_beat = reindex_after_edits(np.append(self.runner_up_contrast, 0), source_indices, 0)
        is_interval_unchanged = np.diff(source_indices) == 1
        runner_up_contrast = np.where(is_interval_unchanged, runner_up_after_beat[:-1], 0)
        return replace(self, times_s=times_s, contrast=contrast, runner_up_contrast=runner_up_contrast)


@dataclass(frozen=True, eq=False)
class _PieceBeats:
    """The beats of one piece, timed from its start."""

    match: Floats
    times_s: Floats
    contrast: Floats
    runner_up_contrast: Floats  # after each beat, also the last


def find_beats(filtered: filters.Filtered, template_s: float = 0.5) -> MotionBeats:
    """Find the beats in band-passed chest motion at about `MOTION_BEAT.rate_hz`, on any number of axes."""
    fs = filtered.fs
    sample_count = filtered.data.shape[1]
    duration_s = sample_count / fs
    x = np.nan_to_num(movement.normalise_sensors(filtered))
    piece_count = int(np.ceil(duration_s / MOTION_BEAT.max_piece_s))
    match = np.zeros(sample_count, np.float32)
    times_s, contrast, runner_up_contrast = np.empty(0), np.empty(0), np.empty(0)
    for start, end in pairwise(np.linspace(0, sample_count, piece_count + 1).astype(int)):
        piece = _find_beats_in_piece(x[:, start:end], fs, template_s)
        if piece is not None:
            match[start:end] = piece.match
            times_s = np.append(times_s, piece.times_s + start / fs)
            contrast = np.append(contrast, piece.contrast)
            runner_up_contrast = np.append(runner_up_contrast, piece.runner_up_contrast)
    is_valid = _is_inside_and_in_order(times_s, duration_s)
    times_s, contrast, runner_up_contrast = times_s[is_valid], contrast[is_valid], runner_up_contrast[is_valid]
    mean_beat, lags_s = _average_clearest_beats(filtered, times_s, contrast)
    return MotionBeats(filtered, times_s, match, contrast, runner_up_contrast[:-1], mean_beat, lags_s)


def _is_inside_and_in_order(times_s: Floats, duration_s: float) -> Mask:
    """Moving beats to their first heart sound can put one outside the recording, or before the last piece's end."""
    latest_earlier_s = np.maximum.accumulate(np.append(-np.inf, times_s))[:-1]
    return (times_s >= 0) & (times_s < duration_s) & (times_s > latest_earlier_s)


def _average_clearest_beats(filtered: filters.Filtered, times_s: Floats, contrast: Floats) -> tuple[Floats, Floats]:
    """Return the mean beat of each channel, and the lags of its samples in seconds."""
    fs = filtered.fs
    start_s, end_s = MOTION_BEAT.mean_beat_span_s
    lags = np.arange(round(start_s * fs), round(end_s * fs))
    beat_count = min(len(times_s) // 2, MOTION_BEAT.max_averaged_beats)
    peaks = np.round(times_s[np.argsort(-contrast)[:beat_count]] * fs).astype(int)
    windows = np.nan_to_num(filtered.data[:, np.clip(peaks[:, None] + lags, 0, filtered.data.shape[1] - 1)])
    return windows.sum(axis=1) / max(beat_count, 1), lags / fs


def _find_beats_in_piece(x: Floats, fs: float, template_s: float) -> _PieceBeats | None:
    """Find the beats in a signal whose gaps are zero. Return None if nothing recurs."""
    rms = movement.moving_vector_rms(x, fs, MOTION_BEAT.rms_window_s)
    is_present = x.any(axis=0) & (rms > 0)
    if is_present.sum() < MOTION_BEAT.min_piece_s * fs:
        return None
    relative_rms = rms / np.median(rms[is_present])
    attenuation = np.maximum(1, relative_rms / MOTION_BEAT.max_relative_rms)
    whitened = whiten(x / attenuation, fs) * np.sqrt(is_present.mean())  # unit variance outside the gaps
    matcher = TemplateMatcher(whitened.astype(np.float32), fs, template_s)
    is_quiet = is_present & (relative_rms < MOTION_BEAT.max_relative_rms)
    search = search_beats(matcher, find_seed_beats(matcher, is_quiet, is_present.sum() / fs), is_present)
    if search is None:
        return None
    search = remove_second_sounds(matcher, search, is_present)
    shift = _find_first_sound_lag(search.candidates.template, fs)
    return _PieceBeats(
        match=ndimage.shift(search.candidates.match, shift, order=0),
        times_s=search.beats_s + shift / fs,
        contrast=search.candidates.contrast[search.path],
        runner_up_contrast=_find_runner_up_contrast(search),
    )


def _find_first_sound_lag(template: Floats, fs: float) -> int:
    """Return the samples from the template's centre to the strongest ripple in its first half: a negative number."""
    centre = template.shape[1] // 2
    energy = ndimage.gaussian_filter1d((template**2).sum(axis=0), MOTION_BEAT.ripple_smoothing_s * fs)
    return int(energy[:centre].argmax()) - centre


def _find_runner_up_contrast(search: SearchResult) -> Floats:
    """Return, from each beat to the next, the highest contrast of a candidate that is no part of a beat."""
    beats_s, candidates_s = search.beats_s, search.candidates.times_s
    is_part_of_beat = np.abs(candidates_s - beats_s[nearest_index(beats_s, candidates_s)]) < MOTION_BEAT.same_beat_s
    if search.min_rr_s > MIN_RR_S:  # the second sounds were removed, and each belongs to the beat before it
        is_part_of_beat |= spans.contain(np.column_stack((beats_s, beats_s + search.min_rr_s)), candidates_s)
    return np.maximum.reduceat(np.where(is_part_of_beat, 0, search.candidates.contrast), search.path)
