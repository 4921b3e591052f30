"""Lay one person's sinus beats out in atrial rhythms that the annotated records lack, to train on.

The rhythms are runs of early atrial beats, which may outnumber the sinus beats, and three that resemble them without
being ectopic: sinus arrhythmia, sinus pauses, and second-degree block.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from afib.common.arrays import Floats, Mask
from afib.dsp.filters import Filtered
from afib.dsp.windows import cut_windows

_P_WAVE_S = (-0.3, -0.06)  # from the R peak
_QRST_S = (-0.06, 0.42)
_MARGIN_S = 1.0  # before the first beat, and after the last
_MIN_RR_S = 0.33


class AtrialRhythm(NamedTuple):
    """The interval that ends at each beat, whether the beat is ectopic, and whether a P wave before it is blocked."""

    rr_s: Floats
    is_ectopic: Mask
    follows_block: Mask


def _draw_sinus_intervals(count: int, mean_s: float, max_swing: float, random: np.random.Generator) -> Floats:
    """Draw intervals that swing with the breathing. The pulse slows more abruptly than it quickens."""
    phases = np.cumsum(2 * np.pi * mean_s / random.uniform(3.5, 11) * random.lognormal(0, 0.25, count))
    swing = random.uniform(0, max_swing)
    breathing = np.sin(phases) + random.uniform(0, 0.4) * np.sin(2 * phases)
    return mean_s * np.exp(swing * breathing + random.normal(0, 0.008 + swing / 6, count))


def draw_sinus_arrhythmia(count: int, random: np.random.Generator) -> AtrialRhythm:
    mean_s = random.uniform(0.5, 1.3)
    rr_s = _draw_sinus_intervals(count, mean_s, 0.2 * mean_s, random)
    return AtrialRhythm(rr_s, np.zeros(count, bool), np.zeros(count, bool))


def draw_sinus_pauses(count: int, random: np.random.Generator) -> AtrialRhythm:
    rr_s = _draw_sinus_intervals(count, random.uniform(0.65, 1.2), 0.05, random)
    is_pause = random.random(count) < random.uniform(0.02, 0.1)
    rr_s[is_pause] *= random.uniform(1.4, 3, is_pause.sum())
    return AtrialRhythm(rr_s, np.zeros(count, bool), np.zeros(count, bool))


def draw_block(count: int, random: np.random.Generator) -> AtrialRhythm:
    """Draw second-degree block, in single dropped beats or in stretches of 2:1 conduction."""
    rr_s = _draw_sinus_intervals(count, random.uniform(0.6, 1.05), 0.04, random)
    if random.random() < 0.3:
        follows_block = np.cumsum(random.random(count) < 0.08) % 2 == 1
    else:
        follows_block = random.random(count) < random.uniform(0.05, 0.45)
    rr_s[follows_block] *= min(random.uniform(1.65, 2.3), 2)  # less than twice in Wenckebach's type
    return AtrialRhythm(rr_s, np.zeros(count, bool), follows_block)


def draw_ectopic_runs(count: int, random: np.random.Generator) -> AtrialRhythm:
    """Draw runs of early atrial beats. Each resets the sinus node, which then takes a little longer to fire."""
    mean_s = random.uniform(0.7, 2.0)
    rr_s, is_ectopic = _draw_sinus_intervals(count, mean_s, 0.08, random), np.zeros(count, bool)
    ectopic_rr_s = np.clip(mean_s * random.uniform(0.35, 0.8), _MIN_RR_S, 0.9)
    mean_run_beats, mean_sinus_beats = random.choice([1, 2, 4, 8, 20]), random.choice([1, 1.3, 3, 12])
    start = 1
    while start < count:
        end = start + random.geometric(1 / mean_run_beats)
        is_ectopic[start:end] = True
        rr_s[end : end + 1] *= random.uniform(1, 1.35)
        start = end + random.geometric(1 / mean_sinus_beats)
    rr_s[is_ectopic] = ectopic_rr_s * random.lognormal(0, random.uniform(0.01, 0.06), is_ectopic.sum())
    return AtrialRhythm(rr_s, is_ectopic, np.zeros(count, bool))


# Each is drawn equally often.
RHYTHMS: tuple[Callable[[int, np.random.Generator], AtrialRhythm], ...] = (
    draw_ectopic_runs,
    draw_sinus_arrhythmia,
    draw_ectopic_runs,
    draw_block,
    draw_ectopic_runs,
    draw_sinus_pauses,
)


def _cut_waves(trace: Filtered, times_s: Floats, window_s: tuple[float, float]) -> Floats:
    """Return a window of each beat, less the line between its ends, so that it can be added to any baseline."""
    waves = np.nan_to_num(cut_windows(trace.data[0], np.round(times_s * trace.fs).astype(int), *window_s, trace.fs))
    return waves - np.linspace(waves[:, 0], waves[:, -1], waves.shape[1], axis=1)


def lay_out_beats(
    traces: Sequence[Filtered], sinus_beats_s: Floats, rhythm: AtrialRhythm, random: np.random.Generator
) -> tuple[list[Filtered], Floats]:
    """Return the leads with the sinus beats moved to the times of a rhythm, and those times.

    An ectopic beat's P wave is moved, and scaled or inverted in each lead.
    """
    times_s = _MARGIN_S + np.cumsum(rhythm.rr_s)
    p_times_s = times_s + rhythm.is_ectopic * random.uniform(-0.04, 0.05)
    blocked_times_s = (times_s - rhythm.rr_s / 2)[rhythm.follows_block]
    new_traces = []
    for trace in traces:
        x = np.zeros(round((times_s[-1] + _MARGIN_S) * trace.fs), np.float32)
        p_waves = _cut_waves(trace, sinus_beats_s, _P_WAVE_S)
        p_gains = np.where(rhythm.is_ectopic, random.uniform(-1, 1.2), 1)
        for starts_s, waves in (
            (times_s + _QRST_S[0], _cut_waves(trace, sinus_beats_s, _QRST_S)),
            (p_times_s + _P_WAVE_S[0], p_gains[:, None] * p_waves),
            (blocked_times_s + _P_WAVE_S[0], p_waves[rhythm.follows_block]),
        ):
            np.add.at(x, np.round(starts_s * trace.fs).astype(int)[:, None] + np.arange(waves.shape[1]), waves)
        new_traces.append(replace(trace, data=x[None]))
    return new_traces, times_s
