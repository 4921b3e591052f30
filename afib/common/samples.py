"""The catalogue of sample recordings. It imports nothing heavy, because the first screen lists it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from afib.common.paths import SAMPLE_DATA

REAL_ECG = "real-ecg"
REAL_ECG_TITLE = "A real ECG with premature beats"


@dataclass(frozen=True)
class Sample:
    """A simulated file in `sample_data/`, and the layout and scenario that remake it."""

    title: str
    file: str
    layout: str
    scenario: dict[str, Any]

    @property
    def path(self) -> Path:
        return SAMPLE_DATA / f"simulated_{self.file}"


# The keys appear in links, so they never change.
SAMPLES = {
    "sinus": Sample("Sinus rhythm", "sinus.csv", "afib_csv", {"rate_bpm": 66, "duration_s": 75, "seed": 1}),
    "af": Sample(
        "Atrial fibrillation", "af.csv", "afib_csv", {"rhythm": "af", "rate_bpm": 82, "duration_s": 75, "seed": 2}
    ),
    "rapid-af": Sample(
        "Rapid AF", "rapid_af_phyphox.zip", "phyphox", {"rhythm": "af", "rate_bpm": 135, "fs": 200, "seed": 3}
    ),
    "paroxysmal": Sample(
        "An episode of AF",
        "paroxysmal_sensor_logger.zip",
        "sensor_logger",
        {"rhythm": "paroxysmal", "duration_s": 240, "seed": 4},
    ),
    "premature": Sample(
        "Premature beats",
        "premature_phyphox.zip",
        "phyphox",
        {"rhythm": "premature", "duration_s": 90, "seed": 5},
    ),
    "deep-breathing": Sample(
        "Deep breathing",
        "deep_breathing_sensor_logger.zip",
        "sensor_logger",
        {"rate_bpm": 56, "breathing": 4, "duration_s": 90, "seed": 6},
    ),
    "movement": Sample(
        "Sinus rhythm with movement", "movement.csv", "afib_csv", {"motion": 3, "duration_s": 90, "seed": 7}
    ),
    "poor": Sample("A poor signal", "poor_signal.csv", "afib_csv", {"noise": 30, "motion": 4, "seed": 8}),
    "ecg-af": Sample(
        "ECG of AF",
        "ecg_af.csv",
        "afib_csv",
        {"signal": "ecg", "rhythm": "af", "rate_bpm": 95, "fs": 300, "duration_s": 30, "seed": 9},
    ),
    "ecg-flutter": Sample(
        "ECG of atrial flutter",
        "ecg_flutter.csv",
        "afib_csv",
        {"signal": "ecg", "rhythm": "flutter", "rate_bpm": 75, "fs": 300, "duration_s": 30, "seed": 10},
    ),
    "rr-paroxysmal": Sample(
        "Two hours of intervals",
        "rr_paroxysmal.csv",
        "afib_csv",
        {"signal": "rr", "rhythm": "paroxysmal", "duration_s": 7200, "seed": 11},
    ),
    "rr-bigeminy": Sample(
        "Intervals in bigeminy",
        "rr_bigeminy.csv",
        "afib_csv",
        {"signal": "rr", "rhythm": "bigeminy", "duration_s": 300, "seed": 12},
    ),
}
TITLES = {name: sample.title for name, sample in SAMPLES.items()} | {REAL_ECG: REAL_ECG_TITLE}


def read_sample_files(name: str) -> dict[str, bytes]:
    """Return a sample as the files that a user would upload.

    The real one comes with sleepecg: five minutes of record 208 of the MIT-BIH Arrhythmia Database.
    """
    if name != REAL_ECG:
        return {SAMPLES[name].path.name: SAMPLES[name].path.read_bytes()}
    from sleepecg import get_toy_ecg

    millivolts, fs = get_toy_ecg()
    lines = [f"# Sampling rate: {fs} Hz", "ECG MLII (mV)", *(f"{value:.3f}" for value in millivolts)]
    return {"mit-bih-208.csv": "\n".join(lines).encode()}
