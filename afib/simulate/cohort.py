"""A simulated cohort, for trying the Lab in class. It has hard cases, so that there are mistakes to look at."""

import numpy as np

from afib.recording import Signal
from afib.simulate import layouts, simulate

PEOPLE = 24
_RHYTHMS = ("af", "sinus", "af", "premature", "af", "sinus", "bigeminy", "sinus")


def files(signal: Signal) -> dict[str, bytes]:
    """Return two recordings of each person, and their `labels.csv`."""
    random, found, labels = np.random.default_rng(0), {}, ["file,subject,label"]
    fs, duration_s = {"mcg": (100, 45), "ecg": (250, 30), "rr": (100, 90)}[signal]
    for person in range(PEOPLE):
        rhythm = _RHYTHMS[person % len(_RHYTHMS)]
        for visit in (1, 2):
            recording = simulate(
                signal=signal,
                rhythm=rhythm,
                rate_bpm=random.uniform(55, 105),
                irregularity=random.uniform(0.15, 1.2) if rhythm == "af" else random.uniform(0.8, 2),
                breathing=random.uniform(0.5, 4),
                noise=random.uniform(1, 6),
                fs=fs,
                duration_s=duration_s,
                seed=person,
            )
            name = f"simulated_{person + 1:02}_{visit}_{rhythm}.csv"
            found[name] = layouts.own(recording)
            labels.append(f"{name},{person + 1:02},{'af' if rhythm == 'af' else 'not_af'}")
    return found | {"labels.csv": "\n".join(labels).encode()}
