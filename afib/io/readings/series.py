"""Measure how each number follows from those before it. No rate is needed."""

import numpy as np
from scipy import ndimage

from afib.common.arrays import Floats, Mask

_BLOCK_SIZES = (2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)
_MIN_BLOCKS = 60
_MIN_STEPS = 20
_MIN_TONE_VALUES = 500
_MIN_IRREGULAR_STEP = 0.1  # of the median interval; over 90% of the development people's stretches of AF have more


def correlate_steps(values: Floats, block_size: int = 1) -> float:
    """Return the correlation of each step with the next, between the means of blocks of values.

    It is near 1 for a finely sampled wave, and -0.5 for values that are independent, as intervals in AF are.
    """
    blocks = values[: len(values) // block_size * block_size].reshape(-1, block_size)
    steps = np.diff(blocks.mean(axis=1))
    if len(steps) < _MIN_STEPS or not steps.any():
        return 0.0
    return float(steps[1:] @ steps[:-1] / (steps @ steps))


def correlate_slow_steps(values: Floats) -> float:
    """Return the highest correlation of steps at two neighbouring block sizes. Blocks average noise and hum away."""
    correlations = np.array(
        [correlate_steps(values, size) for size in _BLOCK_SIZES if len(values) >= _MIN_BLOCKS * size]
    )
    return float(np.minimum(correlations[1:], correlations[:-1]).max(initial=-1))


def measure_relative_step(values: Floats) -> float:
    """Return the median step as a fraction of the median value."""
    return float(np.median(np.abs(np.diff(values))) / (abs(np.median(values)) or 1))


def measure_drift(values: Floats) -> float:
    """Return how far the level moves between blocks of 100 values, as a fraction of the median value."""
    levels = [np.mean(block) for block in np.array_split(values, max(len(values) // 100, 1))]
    return float(np.std(levels) / (abs(np.median(values)) or 1))


def measure_fastest_share(values: Floats) -> float:
    """Return the power of changes from one value to the next, over that of changes across 5 to 20 values.

    Beat intervals always have some of the former. Interpolation takes it away.
    """
    power = np.abs(np.fft.rfft((values - values.mean()) * np.hanning(len(values)))) ** 2
    frequencies = np.fft.rfftfreq(len(values))
    fastest, slower = power[frequencies > 0.4], power[(frequencies > 0.05) & (frequencies < 0.2)]
    return float(fastest.mean() / slower.mean()) if len(values) > _MIN_STEPS and slower.any() else 1.0


def measure_swing_share(values: Floats) -> float:
    """Return the largest share of the power within one octave. Deep breathing concentrates it, and AF spreads it."""
    power = np.abs(np.fft.rfft(values - values.mean())) ** 2
    total = np.cumsum(power)
    lower = np.arange(1, len(power) // 2 + 1)
    return float(np.max(total[2 * lower - 1] - total[lower - 1], initial=0) / (total[-1] or 1))


def measure_slowest_share(values: Floats) -> float:
    """Return the power of changes across more than 100 values, over that of changes across 5 to 20.

    It is taken of the values' ranks, so that a few wild ones do not count.
    """
    ranks = np.searchsorted(np.sort(values), values)
    power = np.abs(np.fft.rfft(ranks - ranks.mean())) ** 2
    frequencies = np.fft.rfftfreq(len(values))
    slowest, faster = (
        power[(frequencies > 0) & (frequencies <= 0.01)],
        power[(frequencies > 0.05) & (frequencies < 0.2)],
    )
    return float(slowest.mean() / faster.mean()) if faster.any() else 0.0


def measure_holding(values: Floats) -> float:
    """Return how much more often a change is followed by a repeat than rounding explains: 0 to 1.

    Rounded values that repeat by chance move by the smallest step about as often, and mostly stand alone.
    """
    steps = np.abs(np.diff(values)).round(9)
    if np.count_nonzero(steps) < 5:
        return 0.0
    resolution = steps[steps > 0].min()
    after_large, after_any = steps[1:][steps[:-1] > 2.5 * resolution], steps[1:][steps[:-1] > 0]
    by_size = _estimate_excess(after_large == 0, (after_large > 0) & (after_large < 1.5 * resolution))
    by_length = float(np.mean(after_any == 0) - np.mean(steps == 0)) - 1 / np.sqrt(len(after_any))
    return max(by_size, by_length, 0.0)


def measure_straightness(values: Floats) -> float:
    """Return how much more often a large step equals the one before than chance explains: 0 to 1."""
    steps = np.diff(values).round(9)
    sizes = np.unique(np.append(0, np.abs(steps)))
    if len(sizes) < 5:
        return 0.0
    resolution = max(np.diff(sizes).min(), 1e-6 * abs(np.median(values)))
    bends = np.abs(np.diff(steps))[np.abs(steps[1:]) > 4.5 * resolution] / resolution
    return max(_estimate_excess(bends < 1.5, (bends > 1.5) & (bends < 3.5)), 0.0)


def measure_tone(values: Floats) -> float:
    """Return the power of the strongest pure tone, such as mains hum, over the power at the frequencies around it."""
    if len(values) < _MIN_TONE_VALUES:
        return 1.0
    power = np.abs(np.fft.rfft((values - values.mean()) * np.hanning(len(values)))) ** 2
    bands = np.array_split(power[len(power) // 20 :], len(power) // 60)
    return float(max(band.max() / (np.percentile(band, 75) or np.inf) for band in bands))


def measure_pulsation(values: Floats) -> float:
    """Return how strongly the size of the steps swells at one pace, as it does with each heartbeat in a waveform.

    It is the tallest peak in their spectrum, for a swell every 20 to 1,000 values, over the power around that peak.
    """
    sizes = np.abs(np.diff(values, 2))
    sizes = np.minimum(sizes, np.percentile(sizes, 97))
    power = np.abs(np.fft.rfft(sizes - sizes.mean())) ** 2
    smoothed = ndimage.uniform_filter1d(power, 3)
    around = ndimage.median_filter(smoothed[: len(sizes) // 10], 41, mode="mirror")
    paces = slice(max(len(sizes) // 1000, 10), len(sizes) // 20)
    return float(np.max(smoothed[paces] / (around[paces] + 1e-300), initial=1))


def hides_irregular_beats(values: Floats, max_stride: int) -> bool:
    """Tell whether every second, third or later value makes large steps without a pattern, as intervals do in AF."""
    for stride in range(2, max_stride + 1):
        thinned = values[::stride]
        steps = np.diff(thinned)
        if len(steps) < 1.5 * _MIN_STEPS or measure_relative_step(thinned) < _MIN_IRREGULAR_STEP:
            continue
        by_chance = 0.15 + 1.5 / np.sqrt(len(steps))
        if all(abs(steps[lag:] @ steps[:-lag]) < by_chance * (steps @ steps) for lag in range(2, 7)):
            return True
    return False


def _estimate_excess(observed: Mask, by_chance: Mask) -> float:
    """Return by how much one outcome is more frequent than another, less two standard errors."""
    if len(observed) < 5:
        return 0.0
    count, chance_count = observed.sum(), by_chance.sum()
    return float((count - chance_count - 2 * np.sqrt(count + chance_count)) / len(observed))
