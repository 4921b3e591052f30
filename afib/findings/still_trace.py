"""Where an ECG barely moves in any lead. This needs no beats, so it finds asystole that fills the whole recording."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from afib.beats import qrs, standstill
from afib.common import spans
from afib.common.arrays import Floats, Ints, find_runs
from afib.common.spans import Spans
from afib.dsp import filters


@dataclass(frozen=True)
class StillTraceParameters:
    """When a trace is still, with no beats to compare it with."""

    # The shortest stillness that counts. Origin: clinical convention, the asystole alarm of bedside monitors.
    min_duration_s: float = 4.0
    # A lead's swing is its largest change within this time. Origin: physiology, the upstroke of a broad complex.
    swing_s: float = 0.06
    # The swing is measured in blocks this long. Origin: numerical.
    block_s: float = 0.25
    # The largest swing of a still trace. Origin: clinical convention; under 0.1 mV, defibrillators see asystole.
    max_swing_mv: float = 0.1
    # The same as a fraction of the swing of ventricular waves in the recording, which needs no unit.
    # Origin: set on the development people of `wards`.
    max_relative_swing: float = 0.3
    # Outside ventricular waves, a still stretch carries on through swings up to this many times the limit, such as a
    # P wave or an amplifier's recovery from a shock. Origin: chosen by hand, not tuned.
    max_continuing_ratio: float = 2.0


STILL_TRACE = StillTraceParameters()

# Volts are left out, because an amplifier's output may be in them.
UNITS_PER_MILLIVOLT = {"mV": 1.0, "µV": 1000.0}


def find_still_spans(leads: Sequence[filters.Filtered], units: Mapping[str, str], wave_spans: Spans) -> Spans:
    """Return where every lead that has a signal barely moves, and shows no complexes however small.

    `units` are by the leads' names, and `wave_spans` hold ventricular waves, however fine.
    """
    fs = leads[0].fs
    block_samples = round(STILL_TRACE.block_s * fs)
    block_count = leads[0].data.shape[1] // block_samples
    has_waves = spans.to_mask(wave_spans, block_count, fs / block_samples)
    has_signal = np.zeros(block_count, bool)
    is_still, is_nearly_still = np.ones((2, block_count), bool)
    for lead in leads:
        swings = _measure_swings(lead.data[0, : block_count * block_samples], fs, block_samples)
        is_present = np.isfinite(swings)
        max_swing = STILL_TRACE.max_swing_mv * UNITS_PER_MILLIVOLT.get(units.get(lead.channels[0], ""), 0)
        wave_swings = swings[has_waves & is_present]
        max_swing_beside_waves = STILL_TRACE.max_relative_swing * np.median(wave_swings) if len(wave_swings) else 0
        is_small = (swings < max_swing_beside_waves) | ((swings < max_swing) & ~has_waves)
        has_signal |= is_present
        is_still &= ~is_present | is_small
        max_continuing_swing = STILL_TRACE.max_continuing_ratio * max(max_swing, max_swing_beside_waves)
        is_nearly_still &= ~is_present | is_small | ((swings < max_continuing_swing) & ~has_waves)
    still, nearly_still = (
        _select_without_complexes(leads, find_runs(has_signal & mask) * block_samples)
        for mask in (is_still, is_nearly_still)
    )
    return spans.merge(np.vstack((still, nearly_still[spans.overlap_s(still, nearly_still) > 0])))


def _measure_swings(x: Floats, fs: float, block_samples: int) -> Floats:
    lag = round(STILL_TRACE.swing_s * fs)
    changes = np.zeros_like(x)
    np.subtract(x[lag:], x[:-lag], out=changes[lag:])
    return np.abs(changes, out=changes).reshape(-1, block_samples).max(axis=1)


def _select_without_complexes(leads: Sequence[filters.Filtered], runs: Ints) -> Spans:
    """Return the long runs of samples in which no lead has complexes."""
    fs = leads[0].fs
    return spans.from_pairs(
        (start / fs, end / fs)
        for start, end in runs[runs[:, 1] - runs[:, 0] >= STILL_TRACE.min_duration_s * fs]
        if not any(_has_complexes(lead.data[0, start:end], fs) for lead in leads)
    )


def _has_complexes(x: Floats, fs: float) -> bool:
    return standstill.has_outstanding_waves(np.abs(np.nan_to_num(qrs.filter_qrs_band(x, fs))), fs)
