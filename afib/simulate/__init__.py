"""Simulated recordings, for teaching and for tests. They are never evidence of clinical accuracy."""

from dataclasses import replace
from typing import Any

import numpy as np

from afib.common import spans
from afib.recording import MOTION_CHANNELS, Beats, Recording, Reference
from afib.simulate import rhythms, waveforms
from afib.simulate.scenario import RHYTHM_NAMES, Scenario

_MOTION_UNITS = ("m/s²",) * 3 + ("rad/s",) * 3
_BEAT_TIME_JITTER_S = 0.001  # the standard deviation in an interval recording, at a noise of 1


def simulate(scenario: Scenario | None = None, **values: Any) -> Recording:
    """Return the recording of a scenario, or of its values by name. The true beats are its reference.

    Scenarios that differ only in the signal or the sensor share one heart, so they are simultaneous.
    """
    scenario = scenario or Scenario.parse(values)
    heart = rhythms.simulate_heart(scenario, np.random.default_rng([scenario.seed, 0]))
    sensor_rng = np.random.default_rng([scenario.seed, 1])
    name = f"{RHYTHM_NAMES[scenario.rhythm]} (simulated)"
    start_s = 0.0
    if scenario.signal == "rr":
        start_s = heart.times_s[0]  # intervals start at their first beat
        jitter_s = sensor_rng.normal(0, _BEAT_TIME_JITTER_S * scenario.noise, len(heart.times_s))
        times_s = np.sort(heart.times_s + jitter_s).round(3)
        recording = Recording(name, "rr", beats=Beats.from_times(times_s - times_s[0]))
    elif scenario.signal == "ecg":
        data = waveforms.simulate_ecg(heart, scenario, sensor_rng)
        recording = Recording(name, "ecg", data, ("ecg",), ("mV",), scenario.fs)
    else:
        data = waveforms.simulate_chest_motion(heart, scenario, sensor_rng)
        recording = Recording(name, "mcg", data, MOTION_CHANNELS, _MOTION_UNITS, scenario.fs)
    labelled_spans = spans.from_pairs([(0, recording.duration_s)])
    reference = Reference(heart.times_s - start_s, np.maximum(heart.af_spans - start_s, 0), labelled_spans)
    return replace(
        recording, source="Simulator", simulated=True, available_signals=(scenario.signal,), reference=reference
    )
