"""Find heartbeats in chest motion, with a template learned from the recording itself.

Chests, phones and positions differ too much for a fixed template. So: whiten the axes, find the half second
that recurs best, then alternate between choosing beats with the template and averaging them into a new one.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy import fft, ndimage, signal

from afib.beats.sequence import SHORTEST_S, best_path
from afib.common import spans
from afib.common.arrays import SD_A_MEDIAN, Floats, Ints, Mask, nearest, runs
from afib.common.edits import Edits, carried
from afib.dsp import filters, movement
from afib.dsp.whitening import whiten

RATE_HZ = 100.0
_PIECE_S = 600.0  # a longer recording gets a template for each piece, as the phone may shift
_SEEDS = 16
_ROUNDS = 4
_FEWEST_BEATS = 6
_LOUDEST = 1.5  # times the usual strength; louder stretches are turned down so that they do not set the filter
_CENTRE = 0.37  # the share of a typical beat's match at which a candidate is as likely as not
_FIRST_COST = 0.15  # taken off each candidate while the rate is unknown, so that only sure beats set it
_SLOPE = 1.5  # log-odds for each standard deviation of match
_SPREAD = 0.3  # of log intervals; AF's is about 0.2
_SURE_BEATS_HZ = 0.8  # the median of this many best matches is a beat, even in a slow heart
_SUREST = 1.3  # times a typical match; a jolt that matches better is no surer a beat
_USUAL_S = 0.8  # the interval that is assumed until one is found
_SAME_BEAT_S = 0.12
_SHORTEST_PIECE_S = 4.0
_TAPER = 0.3  # of the template's length
_SURROUNDINGS, _SURROUNDINGS_S = 0.2, 2.5  # their share in the local strength, and their length
_QUIETEST = 0.01  # of the usual energy, so that a gap matches nothing
_RIPPLE_S, _SOUND_S = 0.02, 0.04  # smoothing that keeps one ripple, and one heart sound
_SEEDS_APART_S, _MATCHES_APART_S = 0.5, 0.45  # longer than a systole, so that a second sound is passed over
_SEED_SHIFT_S = 0.1  # puts a seed's burst early in its window, leaving room for the second sound
_FAINTEST, _PEAKS_APART_S = 0.5, 0.06  # of a candidate, in standard deviations; and about one ripple
_SHOWN_S, _SHOWN_BEATS = (-0.15, 0.55), 200  # the mean beat's span, and the most beats in it
_LONGEST_SYSTOLE_S, _SYSTOLE_SCATTER_S = 0.41, 0.04
_LEAST_PAIRED = 0.5  # of the beats
_DIASTOLE = 1.25  # times the systole, at least; a fast pulse has no such alternation
_ECHO = 0.9  # the most that a second sound matches, against its first


@dataclass(frozen=True, eq=False)
class MotionBeats:
    """Beats, and how clearly each stands out.

    Attributes
    ----------
    match
        The template's correlation with the signal, in standard deviations of its background.
    contrast
        The same at each beat, with that beat left out of the template. Noise reaches about 2.
    rivals
        For each interval, the best match inside it that was not taken as a beat.
    template
        The mean beat of the filtered channels, at `lags_s` from the beat times.
    """

    filtered: filters.Filtered
    times_s: Floats
    match: Floats
    contrast: Floats
    rivals: Floats
    template: Floats
    lags_s: Floats

    def edited(self, edits: Edits) -> "MotionBeats":
        """Apply beats added or removed by hand. An added one is taken to be clear."""
        times_s, source = edits.apply(self.times_s)
        contrast = carried(self.contrast, source, self.contrast.max(initial=0))
        rivals = carried(np.r_[self.rivals, 0], source, 0)[:-1] * (np.diff(source) == 1)
        return replace(self, times_s=times_s, contrast=contrast, rivals=rivals)


class _Matcher:
    """Correlates templates with a whitened signal, relative to the signal's local strength."""

    def __init__(self, white: Floats, fs: float, template_s: float) -> None:
        self.fs, self.samples = fs, white.shape[1]
        self.length = filters.odd_samples(template_s, fs)
        self.taper = signal.windows.tukey(self.length, _TAPER).astype(np.float32)
        self.energy = (white**2).sum(axis=0)
        # A little of the surroundings' strength keeps a faint echo in a quiet pause from matching well.
        own, around = (filters.moving_mean(self.energy, fs, window_s) for window_s in (template_s, _SURROUNDINGS_S))
        local = (1 - _SURROUNDINGS) * own + _SURROUNDINGS * around
        self.scale = np.sqrt(np.maximum(local, _QUIETEST) * self.length)
        self._size = fft.next_fast_len(self.samples + self.length, real=True)
        self._spectrum = fft.rfft(white, self._size)
        self._padded = np.pad(white, ((0, 0), (self.length, self.length)))

    def windows(self, centres: Ints, half: int | None = None) -> Floats:
        """Return the signal around each centre: channel, window, time."""
        half = half or self.length // 2
        return self._padded[:, centres[:, None] + self.length + np.arange(-half, half + 1)]

    def levelled(self, centres: Ints, half: int | None = None) -> Floats:
        return self.windows(centres, half) / self.scale[centres, None]

    def correlate(self, template: Floats) -> Floats:
        product = (self._spectrum * fft.rfft(template[:, ::-1], self._size)).sum(axis=0)
        return fft.irfft(product, self._size)[self.length // 2 :][: self.samples] / self.scale


def find_beats(filtered: filters.Filtered, template_s: float = 0.5) -> MotionBeats:
    """Find the beats in band-passed chest motion at about `RATE_HZ`, on any number of axes."""
    fs, samples = filtered.fs, filtered.data.shape[1]
    x = np.nan_to_num(movement.balanced(filtered))
    edges = np.linspace(0, samples, int(np.ceil(samples / fs / _PIECE_S)) + 1).astype(int)
    match, found = np.zeros(samples, np.float32), [np.empty((3, 0))]
    for start, end in pairwise(edges):
        if piece := _find_in_piece(x[:, start:end], fs, template_s):
            match[start:end], beats = piece
            found.append(beats + np.array([[start / fs], [0], [0]]))
    times_s, contrast, rivals = np.hstack(found)
    inside = (times_s >= 0) & (times_s < samples / fs) & (times_s > np.r_[-1, np.maximum.accumulate(times_s)[:-1]])
    times_s, contrast, rivals = times_s[inside], contrast[inside], rivals[inside]

    lags = np.arange(*(round(lag_s * fs) for lag_s in _SHOWN_S))
    clearest = np.round(times_s[np.argsort(-contrast)[: min(len(times_s) // 2, _SHOWN_BEATS)]] * fs).astype(int)
    windows = np.nan_to_num(filtered.data[:, np.clip(clearest[:, None] + lags, 0, samples - 1)])
    return MotionBeats(
        filtered, times_s, match, contrast, rivals[:-1], windows.sum(axis=1) / max(len(clearest), 1), lags / fs
    )


@dataclass(frozen=True, eq=False)
class _Search:
    """Where a search ended: its template and match, every candidate, and the `path` of those taken as beats."""

    template: Floats
    match: Floats
    candidates: Ints
    times_s: Floats
    contrast: Floats
    path: Ints
    shortest_s: float


def _find_in_piece(x: Floats, fs: float, template_s: float) -> tuple[Floats, Floats] | None:
    """Return the match, and rows of beat times, contrasts and rivals; None if nothing recurs."""
    level = movement.strength(x, fs, 1.0)
    live = x.any(axis=0) & (level > 0)
    if live.sum() < _SHORTEST_PIECE_S * fs:
        return None
    loudness = level / np.median(level[live])
    white = whiten(x / np.maximum(1, loudness / _LOUDEST), fs) * np.sqrt(live.mean())
    matcher = _Matcher(white.astype(np.float32), fs, template_s)
    found = _search(matcher, _seed(matcher, live & (loudness < _LOUDEST), live.sum() / fs), live)
    if found is None:
        return None
    found = _without_second_sounds(matcher, found, live)
    # Beats are timed at the template's first strong ripple, the first heart sound.
    shift = int(
        ndimage.gaussian_filter1d((found.template**2).sum(axis=0), _RIPPLE_S * fs)[: matcher.length // 2].argmax()
    )
    shift -= matcher.length // 2
    beats_s = found.times_s[found.path]
    beside = np.abs(found.times_s - beats_s[nearest(beats_s, found.times_s)]) < _SAME_BEAT_S
    if found.shortest_s > SHORTEST_S:  # a second sound is no rival to its own beat
        beside |= spans.contain(beats_s[:, None] + [0, found.shortest_s], found.times_s)
    rivals = np.maximum.reduceat(np.where(beside, 0, found.contrast), found.path)
    shown = ndimage.shift(found.match, shift, order=0)
    return shown, np.array([beats_s + shift / fs, found.contrast[found.path], rivals])


def _search(
    matcher: _Matcher, beats: Ints, live: Mask, usual_s: float = 0.0, shortest_s: float = SHORTEST_S
) -> _Search | None:
    """Alternate between averaging the beats and choosing them anew. Without `usual_s`, they are only a sample."""
    for turn in range(_ROUNDS):
        if len(beats) < _FEWEST_BEATS:
            return None
        if turn < _ROUNDS - 1:
            beats = _centred(matcher, beats)
        template, match, candidates, contrast = _candidates(matcher, beats, live)
        if len(candidates) < _FEWEST_BEATS:
            return None
        times_s = _refined(match, candidates) / matcher.fs
        # A sample holds only the best matches, so the level is then taken from a fixed count.
        count = int(_SURE_BEATS_HZ * live.sum() / matcher.fs)
        typical = np.median(contrast[nearest(candidates, beats)] if usual_s else np.sort(contrast)[-count:])
        evidence = _SLOPE * (np.minimum(contrast, _SUREST * typical) - _CENTRE * typical)
        if not usual_s:
            usual_s = _median_interval(
                times_s[best_path(times_s, evidence - _FIRST_COST * typical, _USUAL_S, 2 * _SPREAD)]
            )
        path = best_path(times_s, evidence, usual_s, _SPREAD, shortest_s)
        beats, usual_s = candidates[path], _median_interval(times_s[path])
    found = _Search(template, match, candidates, times_s, contrast, path, shortest_s)
    return found if len(beats) >= _FEWEST_BEATS else None


def _without_second_sounds(matcher: _Matcher, found: _Search, live: Mask) -> _Search:
    """Search again if the beats come in pairs a systole apart, as they do when the two heart sounds are alike.

    The first of each pair gives a template with both sounds. A real beat would fit it as well as the first does; a
    second sound fits only half of it.
    """
    beats_s = found.times_s[found.path]
    rr_s = np.diff(beats_s)
    short_s = rr_s[rr_s < _LONGEST_SYSTOLE_S]
    if len(short_s) < _FEWEST_BEATS:
        return found
    systole_s = float(np.median(short_s))
    systoles = runs(np.abs(rr_s[:-1] - systole_s) < _SYSTOLE_SCATTER_S)
    firsts = np.array([first for start, end in systoles for first in range(start, end, 2)], int)
    if 2 * len(firsts) < _LEAST_PAIRED * len(beats_s) or np.median(rr_s[firsts + 1]) < _DIASTOLE * systole_s:
        return found
    usual_s = float(np.median(rr_s[firsts] + rr_s[firsts + 1]))
    again = _search(matcher, found.candidates[found.path[firsts]], live, usual_s, systole_s + _SYSTOLE_SCATTER_S)
    if again is None:
        return found
    seconds = nearest(again.times_s, again.times_s[again.path] + systole_s)
    return again if np.median(again.contrast[seconds]) < _ECHO * np.median(again.contrast[again.path]) else found


def _median_interval(times_s: Floats) -> float:
    return float(np.median(np.diff(times_s))) if len(times_s) > 1 else _USUAL_S


def _seed(matcher: _Matcher, calm: Mask, length_s: float) -> Ints:
    """Try bursts of energy as templates, and return the best matches of the one that recurs best."""
    fs = matcher.fs
    peaks = signal.find_peaks(
        ndimage.gaussian_filter1d(matcher.energy, _SOUND_S * fs), distance=int(_SEEDS_APART_S * fs)
    )[0]
    peaks = peaks[calm[peaks]]
    best, best_matches = -np.inf, np.empty(0, int)
    for peak in np.unique(peaks[np.linspace(0, len(peaks) - 1, _SEEDS).astype(int)]) if len(peaks) else ():
        template = (
            matcher.windows(np.array([min(peak + int(_SEED_SHIFT_S * fs), matcher.samples - 1)]))[:, 0] * matcher.taper
        )
        match = matcher.correlate(template / np.linalg.norm(template))
        found = signal.find_peaks(match, height=0, distance=int(_MATCHES_APART_S * fs))[0]
        # The very best match is the seed itself. Even a slow heart gives one beat in two seconds.
        found = found[np.argsort(-match[found])[1 : max(int(length_s / 2), _FEWEST_BEATS) + 1]]
        if match[found].sum() > best:
            best, best_matches = match[found].sum(), np.sort(found)
    return best_matches


def _centred(matcher: _Matcher, beats: Ints) -> Ints:
    """Move the window to where the beats agree most, so that it holds both heart sounds of one beat."""
    mean = matcher.levelled(beats, matcher.length).mean(axis=1)
    shift = np.convolve((mean**2).sum(axis=0), matcher.taper, "valid").argmax() - (matcher.length + 1) // 2
    return np.clip(beats + shift, 0, matcher.samples - 1)


def _candidates(matcher: _Matcher, beats: Ints, live: Mask) -> tuple[Floats, Floats, Ints, Floats]:
    """Average the beats. Return that template, its match, the match's peaks, and their contrast."""
    members = matcher.levelled(beats) * matcher.taper
    template = members.sum(axis=1)
    match = matcher.correlate(template)
    background = SD_A_MEDIAN * np.median(np.abs(match[live])) + 1e-9
    peaks = signal.find_peaks(match, height=_FAINTEST * background, distance=int(_PEAKS_APART_S * matcher.fs))[0]
    # Any piece of noise matches a template that it is part of, so its own share is taken out.
    closest = nearest(beats, peaks)
    overlaps = np.abs(beats[closest] - peaks) < matcher.length
    own = np.zeros(len(peaks))
    own[overlaps] = np.einsum("cwt,cwt->w", matcher.levelled(peaks[overlaps]), members[:, closest[overlaps]])
    return template, match / background, peaks, (match[peaks] - own) / background


def _refined(match: Floats, peaks: Ints) -> Floats:
    """Place peaks between samples, at the top of a parabola."""
    before, at, after = match[peaks - 1], match[peaks], match[peaks + 1]
    return peaks + 0.5 * (before - after) / np.minimum(before - 2 * at + after, -1e-9)
