"""When a simulated heart beats."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from afib.common import spans
from afib.common.arrays import Floats
from afib.common.spans import Spans
from afib.simulate.scenario import Scenario

_AF_SCATTER = 0.22  # standard deviation over mean of the intervals in AF
_REFRACTORY_S = 0.28


@dataclass(frozen=True, eq=False)
class Heart:
    """Beat times, and what started each: "sinus", "atrial" or "ventricular" (early), "af" or "flutter"."""

    times_s: Floats
    origins: NDArray[np.str_]
    af: Spans
    breath_hz: float

    @property
    def preceding_s(self) -> Floats:
        """The interval before each beat."""
        rr_s = np.diff(self.times_s)
        return np.r_[np.median(rr_s), rr_s]

    def breath(self, times_s: Floats) -> Floats:
        """Return the lungs' filling, from -1 to 1."""
        return breath(times_s, self.breath_hz)


def breath(times_s: Floats, hz: float) -> Floats:
    return np.sin(2 * np.pi * hz * times_s + 0.8 * np.sin(2 * np.pi * times_s / 23))


def beat(scenario: Scenario, random: np.random.Generator) -> Heart:
    """Draw the beats of a scenario."""
    length_s, mean_s, scatter = scenario.duration_s, 60 / scenario.rate_bpm, scenario.irregularity
    breath_hz = random.uniform(0.2, 0.28) / max(scenario.breathing, 1) ** 0.5  # deep breaths are slow
    af_s = {"af": (0, length_s), "paroxysmal": (length_s / 3, 2 * length_s / 3)}.get(scenario.rhythm, (0, 0))
    times_s, origins = [random.uniform(0.2, 0.5)], ["af" if scenario.rhythm == "af" else "sinus"]
    drift, owed_s = 0.0, 0.0
    while times_s[-1] < length_s:
        now_s = times_s[-1]
        drift = 0.9 * drift + random.normal(0, 0.008 * scatter)
        sinus_s = mean_s * (1 + drift - 0.03 * scenario.breathing * float(breath(np.array(now_s), breath_hz)))
        early = scenario.rhythm == "bigeminy" or (scenario.rhythm == "premature" and random.random() < 0.1 * scatter)
        if af_s[0] <= now_s < af_s[1]:
            rate = 0.75 if scenario.rhythm == "paroxysmal" else 1.0
            origin, rr_s = "af", _af_interval(mean_s * rate, _AF_SCATTER * scatter, random)
        elif scenario.rhythm == "flutter":
            origin, rr_s = "flutter", mean_s + random.normal(0, 0.004 * scatter)
        elif early and origins[-1] == "sinus":
            ventricular = scenario.rhythm == "bigeminy" or random.random() < 0.5
            origin, rr_s = ("ventricular" if ventricular else "atrial"), mean_s * random.normal(0.64, 0.012)
            # A ventricular beat leaves the sinus node on its schedule; an atrial one resets it.
            owed_s = sinus_s - rr_s if ventricular else 0.1 * mean_s
        else:
            origin, rr_s, owed_s = "sinus", sinus_s + owed_s, 0.0
        times_s.append(now_s + max(rr_s, _REFRACTORY_S))
        origins.append(origin)
    af = spans.of([af_s] if af_s[1] else [])
    return Heart(np.array(times_s[:-1]), np.array(origins[:-1]), af, breath_hz)


def _af_interval(mean_s: float, scatter: float, random: np.random.Generator) -> float:
    """The AV node's refractory time, then a skewed wait for the next impulse that gets through."""
    shortest_s = max(0.45 * mean_s, _REFRACTORY_S)
    wait_s, spread_s = max(mean_s - shortest_s, 0.02), max(scatter * mean_s, 1e-3)
    return shortest_s + random.gamma((wait_s / spread_s) ** 2, spread_s**2 / wait_s)
