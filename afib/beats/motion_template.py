"""Learn the template of a beat in whitened chest motion, and find the places that match it."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage, signal

from afib.common.arrays import MAD_TO_SD, Floats, Ints, Mask, nearest_index
from afib.dsp import filters

_EPSILON = 1e-9  # keeps divisors away from zero


@dataclass(frozen=True)
class TemplateParameters:
    """How a template is seeded and matched."""

    # The fewest beats that make a template. Origin: chosen by hand.
    min_beat_count: int = 6
    # The fraction of the template's length that its Tukey window tapers.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    taper_fraction: float = 0.3
    # The surroundings' weight in the local energy, which keeps a faint echo in a quiet pause from matching well.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    surroundings_weight: float = 0.2
    # The length of those surroundings. Origin: set by hand on the development people of `vhd` and `mscardio`.
    surroundings_s: float = 2.5
    # The floor of the local energy (about 1 a channel on average), so that a gap matches nothing. Origin: numerical.
    min_local_energy: float = 0.01
    # How many bursts of energy are tried as the first template.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    seed_count: int = 16
    # The SD of the Gaussian that smooths a heart sound's ripples into one burst.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    sound_smoothing_s: float = 0.04
    # The least time between seeds. Origin: physiology (longer than a systole, so a second sound is passed over).
    seed_distance_s: float = 0.5
    # The least time between a seed's matches. Origin: physiology, as for `seed_distance_s`.
    seed_match_distance_s: float = 0.45
    # A seed's window is centred this long after its burst, which leaves room for the second sound.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    seed_shift_s: float = 0.1
    # A seed is scored on one match for each such length of signal. Origin: physiology (the interval at 30 bpm).
    slow_rr_s: float = 2.0
    # The lowest match of a candidate beat, in standard deviations of the background.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    min_candidate_match_sd: float = 0.5
    # The least time between candidates, about one ripple.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    candidate_distance_s: float = 0.06


TEMPLATE = TemplateParameters()


class TemplateMatcher:
    """Correlates templates with a whitened signal, relative to the signal's local amplitude."""

    def __init__(self, whitened: Floats, fs: float, template_s: float) -> None:
        self.fs = fs
        self.sample_count = whitened.shape[1]
        self.template_samples = filters.count_odd_samples(template_s, fs)
        self.taper = signal.windows.tukey(self.template_samples, TEMPLATE.taper_fraction).astype(np.float32)
        self.energy = (whitened**2).sum(axis=0)
        window_energy = filters.moving_mean(self.energy, fs, template_s)
        surrounding_energy = filters.moving_mean(self.energy, fs, TEMPLATE.surroundings_s)
        weight = TEMPLATE.surroundings_weight
        local_energy = (1 - weight) * window_energy + weight * surrounding_energy
        self._local_norm = np.sqrt(np.maximum(local_energy, TEMPLATE.min_local_energy) * self.template_samples)
        self._fft_length = fft.next_fast_len(self.sample_count + self.template_samples, real=True)
        self._spectrum = fft.rfft(whitened, self._fft_length)
        self._padded = np.pad(whitened, ((0, 0), (self.template_samples, self.template_samples)))

    def cut_windows(self, centres: Ints, half_samples: int | None = None) -> Floats:
        """Return the signal around each centre, by default as long as a template: channel, window, time."""
        if half_samples is None:
            half_samples = self.template_samples // 2
        return self._padded[:, centres[:, None] + self.template_samples + np.arange(-half_samples, half_samples + 1)]

    def cut_normalised_windows(self, centres: Ints, half_samples: int | None = None) -> Floats:
        return self.cut_windows(centres, half_samples) / self._local_norm[centres, None]

    def correlate(self, template: Floats) -> Floats:
        """Return the template's product with the normalised window around every sample."""
        cross_spectrum = (self._spectrum * fft.rfft(template[:, ::-1], self._fft_length)).sum(axis=0)
        delay = self.template_samples // 2
        return fft.irfft(cross_spectrum, self._fft_length)[delay : delay + self.sample_count] / self._local_norm


@dataclass(frozen=True, eq=False)
class Candidates:
    """A template, and the peaks of its match: the places that may be beats."""

    template: Floats
    match: Floats  # at each sample, in standard deviations of its background
    peaks: Ints
    times_s: Floats  # of the peaks, interpolated between samples
    contrast: Floats  # the match at each peak, with that place left out of the template


def find_seed_beats(matcher: TemplateMatcher, is_quiet: Mask, duration_s: float) -> Ints:
    """Try bursts of energy in the quiet samples as templates. Return the best matches of the one that recurs best."""
    fs = matcher.fs
    smoothed_energy = ndimage.gaussian_filter1d(matcher.energy, TEMPLATE.sound_smoothing_s * fs)
    bursts, _ = signal.find_peaks(smoothed_energy, distance=int(TEMPLATE.seed_distance_s * fs))
    bursts = bursts[is_quiet[bursts]]
    best_score, best_matches = -np.inf, np.empty(0, int)
    if not len(bursts):
        return best_matches
    match_count = max(int(duration_s / TEMPLATE.slow_rr_s), TEMPLATE.min_beat_count)
    for burst in np.unique(bursts[np.linspace(0, len(bursts) - 1, TEMPLATE.seed_count).astype(int)]):
        centre = min(burst + int(TEMPLATE.seed_shift_s * fs), matcher.sample_count - 1)
        template = matcher.cut_windows(np.array([centre]))[:, 0] * matcher.taper
        match = matcher.correlate(template / np.linalg.norm(template))
        peaks, _ = signal.find_peaks(match, height=0, distance=int(TEMPLATE.seed_match_distance_s * fs))
        matches = peaks[np.argsort(-match[peaks])[1 : match_count + 1]]  # the very best match is the seed itself
        score = match[matches].sum()
        if score > best_score:
            best_score, best_matches = score, np.sort(matches)
    return best_matches


def centre_beats(matcher: TemplateMatcher, beats: Ints) -> Ints:
    """Shift all beats to where their windows agree most, so that a window holds both heart sounds of one beat."""
    wide_mean = matcher.cut_normalised_windows(beats, matcher.template_samples).mean(axis=1)
    energy_by_shift = np.convolve((wide_mean**2).sum(axis=0), matcher.taper, "valid")
    shift = energy_by_shift.argmax() - (matcher.template_samples + 1) // 2
    return np.clip(beats + shift, 0, matcher.sample_count - 1)


def find_candidates(matcher: TemplateMatcher, beats: Ints, is_present: Mask) -> Candidates:
    """Sum the beats into a template, and find the peaks of its match."""
    beat_windows = matcher.cut_normalised_windows(beats) * matcher.taper
    template = beat_windows.sum(axis=1)
    match = matcher.correlate(template)
    background_sd = MAD_TO_SD * np.median(np.abs(match[is_present])) + _EPSILON
    peaks, _ = signal.find_peaks(
        match,
        height=TEMPLATE.min_candidate_match_sd * background_sd,
        distance=int(TEMPLATE.candidate_distance_s * matcher.fs),
    )
    # Any piece of noise matches a template that it is part of, so its match with itself is subtracted.
    nearest_beats = nearest_index(beats, peaks)
    overlaps_beat = np.abs(beats[nearest_beats] - peaks) < matcher.template_samples
    self_match = np.zeros(len(peaks))
    self_match[overlaps_beat] = np.einsum(
        "cwt,cwt->w",
        matcher.cut_normalised_windows(peaks[overlaps_beat]),
        beat_windows[:, nearest_beats[overlaps_beat]],
    )
    match_sd = match / background_sd
    times_s = interpolate_peaks(match_sd, peaks) / matcher.fs
    return Candidates(template, match_sd, peaks, times_s, (match[peaks] - self_match) / background_sd)


def interpolate_peaks(x: Floats, peaks: Ints) -> Floats:
    """Place peaks between samples, at the top of the parabola through each and its neighbours."""
    before, top, after = x[peaks - 1], x[peaks], x[peaks + 1]
    return peaks + 0.5 * (before - after) / np.minimum(before - 2 * top + after, -_EPSILON)
