"""Alternate between averaging beats into a template and choosing them anew, and keep second heart sounds out."""

from dataclasses import dataclass

import numpy as np

from afib.beats.motion_template import TEMPLATE, Candidates, TemplateMatcher, centre_beats, find_candidates
from afib.beats.sequence import MIN_RR_S, find_best_path
from afib.common.arrays import Floats, Ints, Mask, find_runs, nearest_index


@dataclass(frozen=True)
class SearchParameters:
    """How a candidate's contrast becomes its log-odds of being a beat."""

    # How often the template is averaged and the beats are chosen.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    round_count: int = 4
    # The fraction of a typical beat's contrast at which a candidate is as likely a beat as not.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    even_odds_fraction: float = 0.37
    # The log-odds that each standard deviation of contrast adds.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    log_odds_per_sd: float = 1.5
    # Contrast counts up to this many times a typical beat's: a jolt that matches better is no surer a beat.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    max_relative_contrast: float = 1.3
    # The scale of the distribution of log intervals; AF's is about 0.2.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    log_rr_scale: float = 0.3
    # The interval that is assumed until one is measured. Origin: physiology (75 bpm).
    initial_rr_s: float = 0.8
    # The scale of log intervals while the rate is unknown.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    initial_log_rr_scale: float = 0.6
    # Taken off the log-odds while the rate is unknown, times a typical contrast, so that only sure beats set it.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    initial_penalty: float = 0.15
    # At first, the typical contrast is the median of this many best candidates a second.
    # Origin: physiology (that median is a beat even in a slow heart).
    best_candidates_per_s: float = 0.8


SEARCH = SearchParameters()


@dataclass(frozen=True)
class SecondSoundParameters:
    """When every other beat is really a second heart sound."""

    # The longest time from the first sound to the second. Origin: physiology.
    max_systole_s: float = 0.41
    # How far one systole may differ from their median.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    systole_tolerance_s: float = 0.04
    # The fraction of the beats that must belong to a pair.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    min_paired_fraction: float = 0.5
    # The interval after a pair over the one within it; a fast pulse has no such alternation.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    min_diastole_to_systole: float = 1.25
    # Where only some second sounds were taken for beats, each follows within this fraction of the median interval.
    # Origin: physiology (an early beat comes later than that).
    max_stray_rr_fraction: float = 0.5
    # Such strays' least fraction of the beats. Origin: chosen by hand (one in a short recording).
    min_stray_fraction: float = 0.03
    # Their least fraction of all intervals as short as a systole; the others may be a run of fast beats.
    # Origin: chosen by hand, not tuned.
    min_stray_share: float = 0.7


SECOND_SOUND = SecondSoundParameters()


@dataclass(frozen=True, eq=False)
class SearchResult:
    """The candidates of the last round, and those chosen as beats."""

    candidates: Candidates
    path: Ints  # the beats' indices among the candidates
    min_rr_s: float

    @property
    def beats_s(self) -> Floats:
        return self.candidates.times_s[self.path]


def search_beats(
    matcher: TemplateMatcher,
    beats: Ints,
    is_present: Mask,
    typical_rr_s: float | None = None,
    min_rr_s: float = MIN_RR_S,
) -> SearchResult | None:
    """Improve a first guess at the beats. Return None if too few recur.

    Without `typical_rr_s`, the guess is taken to hold only the clearest of the beats.
    """
    if len(beats) < TEMPLATE.min_beat_count:
        return None
    for round_index in range(SEARCH.round_count):
        if round_index < SEARCH.round_count - 1:
            beats = centre_beats(matcher, beats)
        candidates = find_candidates(matcher, beats, is_present)
        if typical_rr_s is None:
            best_count = int(SEARCH.best_candidates_per_s * is_present.sum() / matcher.fs)
            typical_contrast = float(np.median(np.sort(candidates.contrast)[-best_count:]))
            typical_rr_s = _estimate_initial_rr_s(candidates, typical_contrast)
        else:
            typical_contrast = float(np.median(candidates.contrast[nearest_index(candidates.peaks, beats)]))
        log_odds = compute_log_odds(candidates.contrast, typical_contrast)
        path = find_best_path(candidates.times_s, log_odds, typical_rr_s, SEARCH.log_rr_scale, min_rr_s)
        if len(path) < TEMPLATE.min_beat_count:
            return None
        beats = candidates.peaks[path]
        typical_rr_s = _compute_median_rr_s(candidates.times_s[path])
    return SearchResult(candidates, path, min_rr_s)


def compute_log_odds(contrast: Floats, typical_contrast: float) -> Floats:
    capped_contrast = np.minimum(contrast, SEARCH.max_relative_contrast * typical_contrast)
    return SEARCH.log_odds_per_sd * (capped_contrast - SEARCH.even_odds_fraction * typical_contrast)


def _estimate_initial_rr_s(candidates: Candidates, typical_contrast: float) -> float:
    log_odds = compute_log_odds(candidates.contrast, typical_contrast) - SEARCH.initial_penalty * typical_contrast
    path = find_best_path(candidates.times_s, log_odds, SEARCH.initial_rr_s, SEARCH.initial_log_rr_scale)
    return _compute_median_rr_s(candidates.times_s[path])


def _compute_median_rr_s(times_s: Floats) -> float:
    return float(np.median(np.diff(times_s))) if len(times_s) > 1 else SEARCH.initial_rr_s


def find_sound_pairs(beats_s: Floats) -> tuple[Ints, float] | None:
    """If the beats come in pairs a systole apart, return the index of each pair's first beat, and the systole."""
    rr_s = np.diff(beats_s)
    short_rr_s = rr_s[rr_s < SECOND_SOUND.max_systole_s]
    if not len(short_rr_s):
        return None
    systole_s = float(np.median(short_rr_s))
    systole_runs = find_runs(np.abs(rr_s[:-1] - systole_s) < SECOND_SOUND.systole_tolerance_s)
    first_sounds = np.array([first for start, end in systole_runs for first in range(start, end, 2)], int)
    if 2 * len(first_sounds) < SECOND_SOUND.min_paired_fraction * len(beats_s):
        return None
    if np.median(rr_s[first_sounds + 1]) < SECOND_SOUND.min_diastole_to_systole * systole_s:
        return None
    return first_sounds, systole_s


def find_stray_second_sounds(beats_s: Floats) -> tuple[Ints, float] | None:
    """If some lone beats follow another by one and the same systole, return their indices, and the systole."""
    rr_s = np.diff(beats_s)
    is_short = rr_s < SECOND_SOUND.max_systole_s
    has_short_neighbour = np.append(is_short[1:], False) | np.insert(is_short[:-1], 0, False)
    is_stray = is_short & ~has_short_neighbour & (rr_s < SECOND_SOUND.max_stray_rr_fraction * np.median(rr_s))
    if not is_stray.any():
        return None
    systole_s = float(np.median(rr_s[is_stray]))
    is_stray &= np.abs(rr_s - systole_s) < SECOND_SOUND.systole_tolerance_s
    min_count = max(
        SECOND_SOUND.min_stray_fraction * len(beats_s),
        SECOND_SOUND.min_stray_share * np.sum(rr_s < systole_s + SECOND_SOUND.systole_tolerance_s),
    )
    return (np.flatnonzero(is_stray) + 1, systole_s) if is_stray.sum() >= min_count else None


def remove_second_sounds(matcher: TemplateMatcher, search: SearchResult, is_present: Mask) -> SearchResult:
    """Search again if beats come in pairs a systole apart, all or some, as they do when the two heart sounds are alike.

    The first of each pair gives a template with both sounds, and no beat may then follow within a systole.
    """
    if pairs := find_sound_pairs(search.beats_s):
        first_sounds, systole_s = pairs
        rr_s = np.diff(search.beats_s)
        cycle_s = float(np.median(rr_s[first_sounds] + rr_s[first_sounds + 1]))
    elif strays := find_stray_second_sounds(search.beats_s):
        second_sounds, systole_s = strays
        first_sounds = np.delete(np.arange(len(search.path)), second_sounds)
        cycle_s = _compute_median_rr_s(search.beats_s[first_sounds])
    else:
        return search
    first_peaks = search.candidates.peaks[search.path[first_sounds]]
    new_search = search_beats(matcher, first_peaks, is_present, cycle_s, systole_s + SECOND_SOUND.systole_tolerance_s)
    return search if new_search is None else new_search
