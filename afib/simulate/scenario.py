"""What to simulate."""

from typing import Literal

from afib.settings import Settings, setting

RHYTHM_NAMES = {
    "sinus": "Sinus rhythm",
    "af": "Atrial fibrillation",
    "paroxysmal": "Paroxysmal AF",
    "premature": "Premature beats",
    "bigeminy": "Bigeminy",
    "flutter": "Atrial flutter",
}


class Scenario(Settings):
    """A heart, a person and a sensor. The same scenario always gives the same recording."""

    # fmt: off
    signal: Literal["mcg", "ecg", "rr"] = setting("mcg", "Signal", "What the sensor records.", step="heart")
    rhythm: Literal["sinus", "af", "paroxysmal", "premature", "bigeminy", "flutter"] = setting(
        "sinus", "Rhythm", "Paroxysmal AF fills the middle third.", step="heart")
    rate_bpm: float = setting(70.0, "Heart rate", "The mean rate.", step="heart", unit="bpm", limits=(40, 170, 1))
    irregularity: float = setting(1.0, "Irregularity",
        "Scales the scatter of the intervals, and how often beats come early. 1 is typical.",
        step="heart", unit="×", limits=(0, 2, 0.05))
    breathing: float = setting(1.0, "Breathing depth",
        "Moves the chest, and in sinus rhythm speeds and slows the heart. 1 is quiet breathing.",
        step="heart", unit="×", limits=(0, 4, 0.1))
    noise: float = setting(1.0, "Sensor noise", "1 is like a good phone; beyond 10 the beats drown.",
        step="sensor", unit="×", limits=(0, 30, 0.5))
    motion: int = setting(0, "Movements", "Bursts of motion, a few seconds each.", step="sensor", limits=(0, 12, 1))
    fs: float = setting(100.0, "Sampling rate", "Phones give 50 to 400 Hz.",
        step="sensor", unit="Hz", limits=(40, 1000, 10))
    duration_s: float = setting(60.0, "Length", "How long the recording is.",
        step="sensor", unit="s", limits=(5, 7 * 86400, 5))
    seed: int = setting(0, "Person", "Each number is another simulated person.", step="sensor", limits=(0, 10**6, 1))
    # fmt: on
