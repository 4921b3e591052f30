"""Vary real interval series as other people and worse sensors would. For training only."""

import numpy as np
from scipy import ndimage

from afib.common.arrays import Floats
from afib.lab.datasets import Annotated
from afib.recording import Beats


def _with_times(part: Annotated, times_s: Floats) -> Annotated:
    return Annotated(part.case, Beats(times_s, part.beats.trusted), part.labelled, part.af)


def rescale(part: Annotated, random: np.random.Generator) -> Annotated:
    """Play the series faster or slower."""
    return _with_times(part, part.beats.times_s * np.exp(random.uniform(-0.2, 0.3)))


def deepen_breathing(part: Annotated, random: np.random.Generator) -> Annotated:
    """Magnify sinus arrhythmia, as in the young, whom the training sets have few of."""
    log_rr = np.log(np.diff(part.beats.times_s))
    trend = ndimage.uniform_filter1d(log_rr, 15)
    wave = np.clip(log_rr - trend, -0.25, 0.25)
    gain = np.clip(random.uniform(0.03, 0.12) / (wave.std() + 1e-3), 1, 3)
    return _with_times(part, np.r_[0, np.cumsum(np.exp(trend + gain * wave))])


def add_breathing(part: Annotated, random: np.random.Generator) -> Annotated:
    """Add strong, lopsided sinus arrhythmia whose breaths differ in length and depth."""
    rr_s = np.diff(part.beats.times_s)
    rr_s = rr_s * random.uniform(0.65, 1.15) / np.median(rr_s)
    breaths = len(rr_s)
    beats_a_breath = np.exp(
        random.uniform(np.log(3.3), np.log(12)) + random.normal(0, random.uniform(0.03, 0.25), breaths)
    )
    phase = (
        np.interp(np.arange(len(rr_s)), np.r_[0, np.cumsum(beats_a_breath)], np.arange(breaths + 1)) + random.random()
    )
    depth = random.uniform(0.04, 0.24) * np.exp(random.normal(0, random.uniform(0.05, 0.35), breaths + 2))
    # The heart speeds up gradually on breathing in, and slows at once on breathing out.
    angle = 2 * np.pi * phase
    wave = np.sin(angle + random.uniform(0, 0.9) * np.sin(angle))
    wave += random.uniform(-0.1, 0.4) * wave**2
    swing = np.interp(phase, np.arange(breaths + 2), depth) * wave + random.normal(
        0, random.uniform(0, 0.025), len(rr_s)
    )
    return _with_times(part, np.r_[0, np.cumsum(rr_s * np.exp(swing))])


def exercise(part: Annotated, random: np.random.Generator) -> Annotated:
    """Drive a sinus rhythm to 105–190 bpm. Its variability then fades, and what is left is the recorder's rounding."""
    rr_s = np.diff(part.beats.times_s)
    swing = np.clip(np.log(rr_s / np.median(rr_s)), -0.15, 0.15) * random.uniform(0, 0.5)
    times_s = np.r_[0, np.cumsum(60 / random.uniform(105, 190) * np.exp(swing))]
    times_s += random.normal(0, random.uniform(0, 0.006), len(times_s))
    clock_hz = random.choice([100, 128, 250, 1000])
    return _with_times(part, np.round(times_s * clock_hz) / clock_hz)


def blocked(sinus_s: Floats, random: np.random.Generator) -> Floats:
    """Return the times of the beats that second-degree block leaves of a sinus rhythm.

    One P wave in three to seven gets no answer. Before it the delay grows (Wenckebach) or stays (Mobitz II).
    """
    shortest = random.integers(3, 6)
    cycles = random.integers(shortest, shortest + random.integers(1, 4), len(sinus_s))
    place = np.concatenate([np.arange(cycle) for cycle in cycles])[: len(sinus_s) + 1]
    answered = place[1:] > 0
    growth_s = random.choice([0, 1, 1, 1]) * random.uniform(0.08, 0.26)
    delays_s = growth_s * (1 - random.uniform(0.4, 0.8) ** place[:-1]) * random.normal(1, 0.08, len(sinus_s))
    return (sinus_s + delays_s)[answered]


def add_block(part: Annotated, random: np.random.Generator) -> Annotated:
    """Turn a sinus rhythm into second-degree block: irregular, but in groups."""
    times_s = np.sort(blocked(part.beats.times_s, random))
    count = len(times_s) - 1
    return Annotated(part.case, Beats.at(times_s), part.labelled[:count], part.af[:count])


def add_premature(part: Annotated, random: np.random.Generator) -> Annotated:
    """Make some beats of a rhythm that is not AF come early, from one to three foci, with or without a full pause."""
    rr_s = np.diff(part.beats.times_s)
    couplings = random.uniform(0.5, 0.85, random.integers(1, 4))
    share, scatter, repaid = random.uniform(0.05, 0.5), random.uniform(0.01, 0.07), random.choice([1, 1, 0.6, 0.25])
    index = 0
    while index < len(rr_s) - 1:
        if random.random() < share:
            lost_s = rr_s[index] * (1 - random.choice(couplings) * np.exp(random.normal(0, scatter)))
            rr_s[index : index + 2] += -lost_s, repaid * lost_s
            index += 1
        index += 1
    return _with_times(part, np.r_[0, np.cumsum(rr_s)])


def add_premature_in_af(part: Annotated, random: np.random.Generator) -> Annotated:
    """Let a ventricular focus fire at a fixed delay, so that premature beats are no proof against AF."""
    rr_s = np.diff(part.beats.times_s)
    coupling_s = np.median(rr_s) * random.uniform(0.5, 0.85)
    share, scatter, pause = random.uniform(0.05, 0.6), random.uniform(0.01, 0.06), random.uniform(1, 1.3)
    index = 0
    while index < len(rr_s) - 1:
        if rr_s[index] > coupling_s > 0.3 and random.random() < share:
            rr_s[index] = coupling_s * np.exp(random.normal(0, scatter))
            index += 1
            rr_s[index] *= pause
        index += 1
    return _with_times(part, np.r_[0, np.cumsum(rr_s)])


def splice(part: Annotated, record: Annotated, random: np.random.Generator) -> Annotated:
    """Replace a short stretch by one of the other rhythm from the same record: short episodes are rare but matter."""
    others = np.flatnonzero(record.labelled & (record.af != part.af[0]))
    if not len(others):
        return part
    donor = record.part(random.choice(others), int(random.integers(20, 120)))
    at = random.integers(len(part.af))

    def joined(own: np.ndarray, given: np.ndarray) -> np.ndarray:
        return np.r_[own[:at], given, own[at + len(given) :]]

    times_s = np.r_[0, np.cumsum(joined(np.diff(part.beats.times_s), np.diff(donor.beats.times_s)))]
    return Annotated(part.case, Beats.at(times_s), joined(part.labelled, donor.labelled), joined(part.af, donor.af))


def misdetect(part: Annotated, random: np.random.Generator) -> Annotated:
    """Jitter the beats, misplace, miss and add a few, and distrust some stretches."""
    times_s = part.beats.times_s
    count = len(times_s)

    def some(most: float) -> np.ndarray:
        return random.random(count) < random.uniform(0, most) * random.integers(2)

    found = times_s + random.normal(0, random.uniform(0, 0.01), count) + some(0.12) * random.normal(0, 0.07, count)
    extra = (times_s[:-1] + np.diff(times_s) * random.uniform(0.25, 0.75, count - 1))[some(0.05)[1:]]
    found = np.sort(np.r_[found[~some(0.06)], extra])
    source = np.clip(np.searchsorted(times_s, (found[1:] + found[:-1]) / 2) - 1, 0, count - 2)
    lost = ndimage.maximum_filter1d(some(0.06), random.integers(2, 7))[source]
    return Annotated(
        part.case, Beats(found, part.beats.trusted[source] & ~lost), part.labelled[source], part.af[source]
    )


def lose_stretches(part: Annotated, random: np.random.Generator) -> Annotated:
    """Distrust beats as a chest sensor does: a few at each cough, and the faint ones that follow a short interval."""
    rr_s = np.diff(part.beats.times_s)
    coughs = ndimage.maximum_filter1d(random.random(len(rr_s)) < random.uniform(0, 0.12), random.integers(2, 5))
    faint = (rr_s < np.quantile(rr_s, 0.2)) & (random.random(len(rr_s)) < random.uniform(-0.2, 0.4))
    trusted = part.beats.trusted & ~(coughs | faint | np.r_[False, faint[:-1]])
    return Annotated(part.case, Beats(part.beats.times_s, trusted), part.labelled, part.af)
