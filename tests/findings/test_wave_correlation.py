import numpy as np
import pytest

from afib.findings.wave_correlation import compute_wave_correlation

FS = 100
TIMES_S = np.arange(400) / FS


def moving_mean(values, size):
    return np.convolve(np.pad(values, size // 2, "symmetric"), np.ones(size) / size, "valid")


def correlate_naively(trace, visible, period_s):
    slope = np.gradient(trace)
    visible = visible & np.isfinite(slope)
    slope = moving_mean(np.where(visible, slope, 0), 3) * visible
    slope = (slope - moving_mean(slope, 41) / np.maximum(moving_mean(visible.astype(float), 41), 1e-9)) * visible
    slope = np.clip(slope / np.sqrt(np.mean(slope[visible] ** 2)), -3, 3)

    def sum_at_lag(lag):
        pairs = [(first, first + lag) for first in range(len(slope) - lag) if visible[first] and visible[first + lag]]
        product = sum(slope[first] * slope[second] for first, second in pairs)
        energy = sum(slope[first] ** 2 + slope[second] ** 2 for first, second in pairs) / 2
        return np.array([product, energy, len(pairs)])

    correlations, pair_counts = [], []
    for multiple in (0.5, 1, 2, 3):
        lag, fraction = divmod(multiple * period_s * FS, 1)
        product, energy, pair_count = (1 - fraction) * sum_at_lag(int(lag)) + fraction * sum_at_lag(int(lag) + 1)
        correlations.append(product / energy if pair_count else 0)
        pair_counts.append(pair_count)
    mean = np.dot(correlations[1:], pair_counts[1:]) / (sum(pair_counts[1:]) + 30)
    worst = min(
        (value for value, count in zip(correlations[1:], pair_counts[1:], strict=True) if count > 40), default=1
    )
    return min(mean, worst + 0.1) - max(correlations[0], 0)


@pytest.mark.parametrize("visible_samples", [38, 45, 70])
def test_the_correlation_equals_a_naive_sum_over_the_visible_pairs(visible_samples):
    noise = np.random.default_rng(0).normal(0, 0.2, (3, len(TIMES_S)))
    traces = np.sin(2 * np.pi * np.array([[5], [9], [4.3]]) * TIMES_S) + noise + 8 * np.sin(TIMES_S)
    traces[0, 110] += 30  # a spike
    traces[2, 210:220] = np.nan
    visible = np.arange(len(TIMES_S)) % 100 < visible_samples
    periods_s = np.array([0.1725, 0.2, 0.2225, 0.2725, 0.305])
    expected = [[correlate_naively(trace, visible, period_s) for period_s in periods_s] for trace in traces]
    correlation = compute_wave_correlation(traces[:, None], visible[None], periods_s, FS)
    assert correlation[:, 0] == pytest.approx(np.array(expected), abs=1e-4)


def test_a_flat_or_hidden_window_has_no_correlation():
    traces = np.array([[np.zeros(len(TIMES_S)), np.sin(2 * np.pi * 5 * TIMES_S)]])
    visible = np.array([TIMES_S >= 0, TIMES_S < 0])
    assert compute_wave_correlation(traces, visible, np.array([0.2]), FS).ravel() == pytest.approx([0, 0])
