"""When a simulated heart beats."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from afib.common import spans
from afib.common.arrays import Floats
from afib.common.spans import Span, Spans
from afib.simulate.scenario import Scenario

_MIN_RR_S = 0.28  # the refractory period
_PAROXYSM_RR_FRACTION = 0.75  # the mean interval in a paroxysm of AF, as a fraction of that around it
_PREMATURE_RR_FRACTION = 0.64  # the interval before a premature beat, as a fraction of the mean
# The next three hold at an irregularity or a breathing depth of 1, and scale with it.
_AF_COEFFICIENT_OF_VARIATION = 0.22  # of the intervals
_PREMATURE_BEAT_PROBABILITY = 0.1
_SINUS_ARRHYTHMIA_FRACTION = 0.03  # how far breathing lengthens and shortens the intervals


@dataclass(frozen=True, eq=False)
class Heart:
    """Beat times, and what started each: "sinus", "atrial" or "ventricular" (premature), "af" or "flutter"."""

    times_s: Floats
    origins: NDArray[np.str_]
    af_spans: Spans
    breathing_hz: float

    @property
    def preceding_rr_s(self) -> Floats:
        """The interval before each beat. The first beat gets the median."""
        rr_s = np.diff(self.times_s)
        return np.concatenate(([np.median(rr_s)], rr_s))


def compute_lung_filling(times_s: Floats, breathing_hz: float) -> Floats:
    """Return how full the lungs are, from -1 to 1. The pace of breathing wanders, with a period of 23 s."""
    return np.sin(2 * np.pi * breathing_hz * times_s + 0.8 * np.sin(2 * np.pi * times_s / 23))


def _locate_af(scenario: Scenario) -> Span | None:
    if scenario.rhythm == "af":
        return 0, scenario.duration_s
    if scenario.rhythm == "paroxysmal":
        return scenario.duration_s / 3, 2 * scenario.duration_s / 3
    return None


def _draw_af_interval_s(mean_rr_s: float, coefficient_of_variation: float, rng: np.random.Generator) -> float:
    """Draw the AV node's refractory time, plus a gamma-distributed wait for the next impulse that gets through."""
    refractory_s = max(0.45 * mean_rr_s, _MIN_RR_S)
    mean_wait_s = max(mean_rr_s - refractory_s, 0.02)
    wait_sd_s = max(coefficient_of_variation * mean_rr_s, 1e-3)
    return refractory_s + rng.gamma((mean_wait_s / wait_sd_s) ** 2, wait_sd_s**2 / mean_wait_s)


def simulate_heart(scenario: Scenario, rng: np.random.Generator) -> Heart:
    """Draw the beats of a scenario, one after another."""
    rhythm, irregularity = scenario.rhythm, scenario.irregularity
    mean_rr_s = 60 / scenario.rate_bpm
    mean_af_rr_s = mean_rr_s * _PAROXYSM_RR_FRACTION if rhythm == "paroxysmal" else mean_rr_s
    breathing_hz = rng.uniform(0.2, 0.28) / max(scenario.breathing, 1) ** 0.5  # deep breaths are slow
    af_span = _locate_af(scenario)
    times_s = [rng.uniform(0.2, 0.5)]
    origins = ["af" if rhythm == "af" else "sinus"]
    drift_fraction = 0.0  # the slow wandering of the sinus interval
    compensatory_pause_s = 0.0  # added to the sinus interval after a premature beat
    while times_s[-1] < scenario.duration_s:
        now_s = times_s[-1]
        drift_fraction = 0.9 * drift_fraction + rng.normal(0, 0.008 * irregularity)
        lung_filling = float(compute_lung_filling(np.array(now_s), breathing_hz))
        sinus_rr_s = mean_rr_s * (1 + drift_fraction - _SINUS_ARRHYTHMIA_FRACTION * scenario.breathing * lung_filling)
        is_premature = rhythm == "bigeminy" or (
            rhythm == "premature" and rng.random() < _PREMATURE_BEAT_PROBABILITY * irregularity
        )
        if af_span and af_span[0] <= now_s < af_span[1]:
            origin = "af"
            rr_s = _draw_af_interval_s(mean_af_rr_s, _AF_COEFFICIENT_OF_VARIATION * irregularity, rng)
        elif rhythm == "flutter":
            origin = "flutter"
            rr_s = mean_rr_s + rng.normal(0, 0.004 * irregularity)
        elif is_premature and origins[-1] == "sinus":
            origin = "ventricular" if rhythm == "bigeminy" or rng.random() < 0.5 else "atrial"
            rr_s = mean_rr_s * rng.normal(_PREMATURE_RR_FRACTION, 0.012)
            # A ventricular beat leaves the sinus node on its schedule; an atrial one resets it.
            compensatory_pause_s = sinus_rr_s - rr_s if origin == "ventricular" else 0.1 * mean_rr_s
        else:
            origin = "sinus"
            rr_s = sinus_rr_s + compensatory_pause_s
            compensatory_pause_s = 0.0
        times_s.append(now_s + max(rr_s, _MIN_RR_S))
        origins.append(origin)
    af_spans = spans.from_pairs([af_span]) if af_span else spans.from_pairs()
    # The last beat lies past the end.
    return Heart(np.array(times_s[:-1]), np.array(origins[:-1]), af_spans, breathing_hz)
