"""A simulated cohort, for trying the Lab in class. It has hard cases, so that there are mistakes to look at."""

import numpy as np

from afib.recording import Signal
from afib.simulate import layouts, simulate

PERSON_COUNT = 24
_RHYTHM_CYCLE = ("af", "sinus", "af", "premature", "af", "sinus", "bigeminy", "sinus")  # dealt to the people in turn
_SAMPLING_RATES_HZ = {"mcg": 100, "ecg": 250, "rr": 100}
_DURATIONS_S = {"mcg": 45, "ecg": 30, "rr": 90}


def simulate_cohort_files(signal: Signal) -> dict[str, bytes]:
    """Return two recordings of each person, and their `labels.csv`."""
    rng = np.random.default_rng(0)
    recording_files = {}
    label_lines = ["file,subject,label"]
    for person in range(PERSON_COUNT):
        rhythm = _RHYTHM_CYCLE[person % len(_RHYTHM_CYCLE)]
        label = "af" if rhythm == "af" else "not_af"
        for visit in (1, 2):
            recording = simulate(
                signal=signal,
                rhythm=rhythm,
                rate_bpm=rng.uniform(55, 105),
                irregularity=rng.uniform(0.15, 1.2) if rhythm == "af" else rng.uniform(0.8, 2),
                breathing=rng.uniform(0.5, 4),
                noise=rng.uniform(1, 6),
                fs=_SAMPLING_RATES_HZ[signal],
                duration_s=_DURATIONS_S[signal],
                seed=person,
            )
            name = f"simulated_{person + 1:02}_{visit}_{rhythm}.csv"
            recording_files[name] = layouts.to_afib_csv(recording)
            label_lines.append(f"{name},{person + 1:02},{label}")
    return recording_files | {"labels.csv": "\n".join(label_lines).encode()}
