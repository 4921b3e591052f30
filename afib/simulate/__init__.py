"""Simulated recordings, for teaching and for tests. They are never evidence of clinical accuracy."""

from dataclasses import replace
from typing import Any

import numpy as np

from afib.common import spans
from afib.recording import MOTION_CHANNELS, Beats, Recording, Reference
from afib.simulate import rhythms, waveforms
from afib.simulate.scenario import RHYTHM_NAMES, Scenario


def simulate(scenario: Scenario | None = None, **values: Any) -> Recording:
    """Return the recording of a scenario, or of its values by name. The true beats are its reference.

    Scenarios that differ only in the signal or the sensor share one heart, so they are simultaneous.
    """
    scenario = scenario or Scenario.parse(values)
    heart = rhythms.beat(scenario, np.random.default_rng([scenario.seed, 0]))
    random = np.random.default_rng([scenario.seed, 1])
    name = f"{RHYTHM_NAMES[scenario.rhythm]} (simulated)"
    start_s = heart.times_s[0] if scenario.signal == "rr" else 0.0
    if scenario.signal == "rr":
        jitter_s = random.normal(0, 0.001 * scenario.noise, len(heart.times_s))
        times_s = np.sort(heart.times_s + jitter_s).round(3)
        recording = Recording(name, "rr", beats=Beats.at(times_s - times_s[0]))
    elif scenario.signal == "ecg":
        recording = Recording(name, "ecg", waveforms.ecg(heart, scenario, random), ("ecg",), ("mV",), scenario.fs)
    else:
        data = waveforms.chest_motion(heart, scenario, random)
        recording = Recording(name, "mcg", data, MOTION_CHANNELS, ("m/s²",) * 3 + ("rad/s",) * 3, scenario.fs)
    whole = spans.of([(0, recording.duration_s)])
    reference = Reference(heart.times_s - start_s, np.maximum(heart.af - start_s, 0), whole)
    return replace(recording, source="Simulator", simulated=True, offered=(scenario.signal,), reference=reference)
