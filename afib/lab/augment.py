"""Vary real interval series as other people and worse sensors would. For training only."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from afib.common.arrays import Floats, Mask
from afib.lab.datasets import AnnotatedBeats
from afib.recording import Beats


def accumulate_intervals(intervals: Floats) -> Floats:
    """Return the times at which intervals start and end, counted from zero."""
    return np.concatenate(([0], np.cumsum(intervals)))


def _with_times(series: AnnotatedBeats, times_s: Floats) -> AnnotatedBeats:
    return replace(series, beats=Beats(times_s, series.beats.trusted))


def _with_intervals(series: AnnotatedBeats, rr_s: Floats) -> AnnotatedBeats:
    return _with_times(series, accumulate_intervals(rr_s))


def rescale(series: AnnotatedBeats, random: np.random.Generator) -> AnnotatedBeats:
    """Play the series faster or slower."""
    return _with_times(series, series.beats.times_s * np.exp(random.uniform(-0.2, 0.3)))


def deepen_breathing(series: AnnotatedBeats, random: np.random.Generator) -> AnnotatedBeats:
    """Magnify sinus arrhythmia, as in the young, whom the training sets have few of."""
    log_rr = np.log(np.diff(series.beats.times_s))
    trend = ndimage.uniform_filter1d(log_rr, 15)
    modulation = np.clip(log_rr - trend, -0.25, 0.25)
    gain = np.clip(random.uniform(0.03, 0.12) / (modulation.std() + 1e-3), 1, 3)
    return _with_intervals(series, np.exp(trend + gain * modulation))


def add_breathing(series: AnnotatedBeats, random: np.random.Generator) -> AnnotatedBeats:
    """Add strong, asymmetric sinus arrhythmia whose breaths differ in length and depth."""
    rr_s = np.diff(series.beats.times_s)
    rr_s = rr_s * random.uniform(0.65, 1.15) / np.median(rr_s)
    count = len(rr_s)  # of intervals; as many breaths are drawn, which is more than enough
    mean_log_beats = random.uniform(np.log(3.3), np.log(12))
    beats_per_breath = np.exp(mean_log_beats + random.normal(0, random.uniform(0.03, 0.25), count))
    breath_starts = accumulate_intervals(beats_per_breath)
    phase = np.interp(np.arange(count), breath_starts, np.arange(count + 1)) + random.random()
    depths = random.uniform(0.04, 0.24) * np.exp(random.normal(0, random.uniform(0.05, 0.35), count + 2))
    # The heart speeds up gradually on breathing in, and slows at once on breathing out.
    angle = 2 * np.pi * phase
    wave = np.sin(angle + random.uniform(0, 0.9) * np.sin(angle))
    wave += random.uniform(-0.1, 0.4) * wave**2
    noise = random.normal(0, random.uniform(0, 0.025), count)
    modulation = np.interp(phase, np.arange(count + 2), depths) * wave + noise
    return _with_intervals(series, rr_s * np.exp(modulation))


def add_exercise(series: AnnotatedBeats, random: np.random.Generator) -> AnnotatedBeats:
    """Drive a sinus rhythm to 105–190 bpm. Its variability then fades, and what is left is the recorder's rounding."""
    rr_s = np.diff(series.beats.times_s)
    modulation = np.clip(np.log(rr_s / np.median(rr_s)), -0.15, 0.15) * random.uniform(0, 0.5)
    times_s = accumulate_intervals(60 / random.uniform(105, 190) * np.exp(modulation))
    times_s += random.normal(0, random.uniform(0, 0.006), len(times_s))
    clock_hz = random.choice([100, 128, 250, 1000])
    return _with_times(series, np.round(times_s * clock_hz) / clock_hz)


def simulate_second_degree_block(sinus_s: Floats, random: np.random.Generator) -> Floats:
    """Return the times of the beats that second-degree block leaves of a sinus rhythm.

    One P wave in three to seven is not conducted. Before it the delay grows (Wenckebach) or stays (Mobitz II).
    """
    min_cycle_beats = random.integers(3, 6)
    cycle_beats = random.integers(min_cycle_beats, min_cycle_beats + random.integers(1, 4), len(sinus_s))
    place_in_cycle = np.concatenate([np.arange(beats) for beats in cycle_beats])[: len(sinus_s) + 1]
    is_conducted = place_in_cycle[1:] > 0
    growth_s = random.choice([0, 1, 1, 1]) * random.uniform(0.08, 0.26)  # none, one time in four: Mobitz II
    delays_s = growth_s * (1 - random.uniform(0.4, 0.8) ** place_in_cycle[:-1]) * random.normal(1, 0.08, len(sinus_s))
    return (sinus_s + delays_s)[is_conducted]


def add_block(series: AnnotatedBeats, random: np.random.Generator) -> AnnotatedBeats:
    """Turn a sinus rhythm into second-degree block: irregular, but in groups."""
    times_s = np.sort(simulate_second_degree_block(series.beats.times_s, random))
    count = len(times_s) - 1
    return AnnotatedBeats(series.case, Beats.from_times(times_s), series.is_labelled[:count], series.is_af[:count])


def add_premature(series: AnnotatedBeats, random: np.random.Generator) -> AnnotatedBeats:
    """Make some beats of a rhythm that is not AF come early, from one to three foci, with or without a full pause."""
    rr_s = np.diff(series.beats.times_s)
    coupling_fractions = random.uniform(0.5, 0.85, random.integers(1, 4))
    probability = random.uniform(0.05, 0.5)
    coupling_sd = random.uniform(0.01, 0.07)
    compensated_fraction = random.choice([1, 1, 0.6, 0.25])
    index = 0
    while index < len(rr_s) - 1:
        if random.random() < probability:
            advance_s = rr_s[index] * (1 - random.choice(coupling_fractions) * np.exp(random.normal(0, coupling_sd)))
            rr_s[index] -= advance_s
            index += 1
            rr_s[index] += compensated_fraction * advance_s
        index += 1
    return _with_intervals(series, rr_s)


def add_premature_in_af(series: AnnotatedBeats, random: np.random.Generator) -> AnnotatedBeats:
    """Let a ventricular focus fire at a fixed delay, so that premature beats are no proof against AF."""
    rr_s = np.diff(series.beats.times_s)
    coupling_s = np.median(rr_s) * random.uniform(0.5, 0.85)
    probability = random.uniform(0.05, 0.6)
    coupling_sd = random.uniform(0.01, 0.06)
    pause_factor = random.uniform(1, 1.3)
    index = 0
    while index < len(rr_s) - 1:
        if rr_s[index] > coupling_s > 0.3 and random.random() < probability:
            rr_s[index] = coupling_s * np.exp(random.normal(0, coupling_sd))
            index += 1
            rr_s[index] *= pause_factor
        index += 1
    return _with_intervals(series, rr_s)


def splice_other_rhythm(series: AnnotatedBeats, record: AnnotatedBeats, random: np.random.Generator) -> AnnotatedBeats:
    """Replace a short stretch by one of the other rhythm from the same record: short episodes are rare but matter."""
    other_rhythm = np.flatnonzero(record.is_labelled & (record.is_af != series.is_af[0]))
    if not len(other_rhythm):
        return series
    donor = record.slice_intervals(random.choice(other_rhythm), int(random.integers(20, 120)))
    start = random.integers(len(series.is_af))

    def overwrite(original: np.ndarray, inserted: np.ndarray) -> np.ndarray:
        return np.concatenate((original[:start], inserted, original[start + len(inserted) :]))

    rr_s = overwrite(np.diff(series.beats.times_s), np.diff(donor.beats.times_s))
    return AnnotatedBeats(
        series.case,
        Beats.from_times(accumulate_intervals(rr_s)),
        overwrite(series.is_labelled, donor.is_labelled),
        overwrite(series.is_af, donor.is_af),
    )


def add_detector_errors(series: AnnotatedBeats, random: np.random.Generator) -> AnnotatedBeats:
    """Jitter the beats, misplace, miss and add a few, and distrust some stretches."""
    times_s = series.beats.times_s
    count = len(times_s)

    def choose_beats(max_fraction: float) -> Mask:
        """Choose up to this fraction of the beats; half of the time, none."""
        return random.random(count) < random.uniform(0, max_fraction) * random.integers(2)

    jitter_s = random.normal(0, random.uniform(0, 0.01), count)
    misplacement_s = np.where(choose_beats(0.12), random.normal(0, 0.07, count), 0)
    detected_s = times_s + jitter_s + misplacement_s
    between_beats_s = times_s[:-1] + np.diff(times_s) * random.uniform(0.25, 0.75, count - 1)
    extra_s = between_beats_s[choose_beats(0.05)[1:]]
    is_missed = choose_beats(0.06)
    detected_s = np.sort(np.concatenate((detected_s[~is_missed], extra_s)))
    # Each new interval takes its labels from the original one in which its middle lies.
    original = np.clip(np.searchsorted(times_s, (detected_s[1:] + detected_s[:-1]) / 2) - 1, 0, count - 2)
    is_distrusted = ndimage.maximum_filter1d(choose_beats(0.06), random.integers(2, 7))[original]
    beats = Beats(detected_s, series.beats.trusted[original] & ~is_distrusted)
    return AnnotatedBeats(series.case, beats, series.is_labelled[original], series.is_af[original])


def distrust_stretches(series: AnnotatedBeats, random: np.random.Generator) -> AnnotatedBeats:
    """Distrust beats as a chest sensor does: a few at each cough, and the faint ones that follow a short interval."""
    rr_s = np.diff(series.beats.times_s)
    in_cough = ndimage.maximum_filter1d(random.random(len(rr_s)) < random.uniform(0, 0.12), random.integers(2, 5))
    ends_in_faint_beat = (rr_s < np.quantile(rr_s, 0.2)) & (random.random(len(rr_s)) < random.uniform(-0.2, 0.4))
    starts_with_faint_beat = np.concatenate(([False], ends_in_faint_beat[:-1]))
    trusted = series.beats.trusted & ~(in_cough | ends_in_faint_beat | starts_with_faint_beat)
    return replace(series, beats=Beats(series.beats.times_s, trusted))
