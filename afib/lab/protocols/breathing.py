"""How often breathing gets a rate, how right that is, and how often the pulse follows the breathing."""

from collections.abc import Iterator
from itertools import chain, product
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import signal

from afib import methods
from afib.data import store
from afib.io import read_files
from afib.lab import datasets, folds, metrics, retime
from afib.lab.datasets import Case
from afib.lab.development import select_chest_development_people
from afib.lab.protocols.chest import PHONE_GROUP, cut_clips
from afib.models.model import Model, ScoreTable
from afib.phone import browser_motion, samples
from afib.recording import MOTION_CHANNELS, Recording
from afib.simulate.waveforms import simulate_coloured_noise

_TOLERANCE_PER_MINUTE = 2
_CLIP_S = 60
_SHORT_CLIP_S = 20
_PACED_CLIPS_S = (30, 60)
_DRIFT_FS = 50
_DRIFT_DURATIONS_S = (20, 30, 60, 180)
_DRIFT_SPECTRAL_SLOPES = (0, 1, 2, 3, 4)
_DRIFT_REPEATS = 10
# The reference from the ECG: the peak in the spectrum of the QRS complexes' heights, if it holds enough of the power.
_QRS_HALF_WIDTH_S = 0.05
_REFERENCE_RATES_PER_MINUTE = np.linspace(5, 36, 200)
_MIN_REFERENCE_PEAK_FRACTION = 0.45
_NOTE = (
    "Within 2 means within 2 breaths a minute, as a share of those with a rate. The six paced recordings are too few "
    "to split, do not say how many people made them, and were used in development; they are the only true reference. "
    "The ECG's rate is a rough one, from the height of the QRS complexes, in the clips where that has a clear peak. "
    "`breathing` has the same recordings as `mscardio` with gravity left in, as afib's recorder leaves it. The Chrome "
    "rows are simulated from those, without the gyroscope that a phone would add. The pulse follows the breathing if "
    "that explains over 30% of the intervals' variance; here this is counted whatever the verdict, among all clips. "
    "The 30% comes from a trial on all these people."
)


class Outcome(NamedTuple):
    """Whether one recording or clip counts towards one row of the table."""

    measure: str
    is_hit: bool


def _read_breathing(recording: Recording, model: Model) -> tuple[float | None, bool]:
    """Return the rate, and whether the breathing explains the intervals."""
    breathing = methods.analyze(recording, model=model).breathing
    return (breathing.rate_per_minute, breathing.explains_intervals) if breathing else (None, False)


def score_rate(name: str, rate: float | None, reference: float | None = None, of: str = "") -> Iterator[Outcome]:
    """Count whether there is a rate and, if there is also a reference, whether they agree."""
    yield Outcome(f"{name}: given a rate", rate is not None)
    if rate is not None and reference is not None:
        yield Outcome(f"{name}: within 2 of {of}", abs(rate - reference) <= _TOLERANCE_PER_MINUTE)


def estimate_rate_from_ecg(ecg: Recording, peaks_s: np.ndarray) -> float | None:
    """Return the breathing rate by the height of the QRS complexes at `peaks_s`; None if it is not clear."""
    half_width = int(_QRS_HALF_WIDTH_S * ecg.fs)
    indices = (peaks_s * ecg.fs).astype(int)[:, None] + np.arange(-half_width, half_width)
    heights = np.ptp(ecg.data[0].take(indices, mode="clip"), axis=1)
    heights = np.clip(heights, *np.percentile(heights, (3, 97)))
    rates = _REFERENCE_RATES_PER_MINUTE
    power = signal.lombscargle(peaks_s, heights - heights.mean(), 2 * np.pi * rates / 60)
    rate = float(rates[power.argmax()])
    peak_power = power[np.abs(rates - rate) <= _TOLERANCE_PER_MINUTE].sum()
    return rate if peak_power > _MIN_REFERENCE_PEAK_FRACTION * power.sum() else None


def _test_patient(case: Case, model: Model) -> Iterator[Outcome]:
    six_axes, ecg = case.read("mcg"), case.read("ecg")
    assert six_axes.reference is not None
    peaks_s = six_axes.reference.beats_s
    for start_s, clip in cut_clips(six_axes, _CLIP_S):
        reference = estimate_rate_from_ecg(ecg, peaks_s[(peaks_s >= start_s) & (peaks_s < start_s + _CLIP_S)])
        rate, follows = _read_breathing(retime.reduce_to_phone_accelerometer(clip), model)
        yield from score_rate("`vhd` minutes, accelerometer", rate, reference, "the ECG's")
        gyroscope_rate, _ = _read_breathing(clip.select_channels(MOTION_CHANNELS[3:]), model)
        yield from score_rate("`vhd` minutes, gyroscope", gyroscope_rate, reference, "the ECG's")
        if case.group in ("af", "regular"):
            yield Outcome(f"`vhd` minutes, {'AF' if case.group == 'af' else 'regular'}: the pulse follows", follows)
    if case.group == "af":
        for _, clip in cut_clips(retime.reduce_to_phone_accelerometer(six_axes), _SHORT_CLIP_S):
            yield Outcome("`vhd` 20 s clips, AF: the pulse follows", _read_breathing(clip, model)[1])


def _test_phone(case: Case, model: Model) -> Iterator[Outcome]:
    without_gravity = case.read("mcg")
    rate, follows = _read_breathing(without_gravity, model)
    yield from score_rate("`mscardio`, gravity removed", rate)
    yield Outcome("`mscardio`, gravity removed: the pulse follows", follows)
    path = store.get_data_folder() / "breathing" / case.path.name
    if not path.exists():
        return
    recording = Case(path, case.person, "").read("mcg")
    rate, follows = _read_breathing(recording, model)
    yield from score_rate("`breathing` phones, 70 s", rate)
    yield Outcome("`breathing` phones, 70 s: the pulse follows", follows)
    events = browser_motion.to_motion_events(recording, rounded=True)
    forms = {
        "gravity removed": without_gravity.clip(0, recording.duration_s),
        "rounded as by Chrome": read_files({samples.FILE_NAME: samples.to_csv(events)}),
    }
    for form, copy in forms.items():
        yield from score_rate(f"`breathing` phones, {form}", _read_breathing(copy, model)[0], rate, "the original's")


def _test_paced(model: Model) -> Iterator[Outcome]:
    for row in datasets.read_label_rows("breathing"):
        if row["breaths_per_minute"]:
            recording = Case(datasets.find_folder("breathing") / row["file"], row["subject"], "").read("mcg")
            pace = float(row["breaths_per_minute"])
            yield from score_rate("Paced, whole", _read_breathing(recording, model)[0], pace, "the pace")
            for clip_s in _PACED_CLIPS_S:
                for _, clip in cut_clips(recording, clip_s):
                    yield from score_rate(f"Paced, {clip_s} s", _read_breathing(clip, model)[0], pace, "the pace")


def _test_drift(model: Model) -> Iterator[Outcome]:
    random = np.random.default_rng(1)
    for duration_s, slope, _ in product(_DRIFT_DURATIONS_S, _DRIFT_SPECTRAL_SLOPES, range(_DRIFT_REPEATS)):
        length = duration_s * _DRIFT_FS
        drift = simulate_coloured_noise((3, 4 * length), slope, random)[:, :length]  # so that its ends do not meet
        recording = Recording("drift", "mcg", drift, MOTION_CHANNELS[:3], fs=_DRIFT_FS)
        yield from score_rate("Simulated noise and drift, 20 to 180 s", _read_breathing(recording, model)[0])


def _count(outcomes: list[Outcome]) -> dict[str, str]:
    """Return plain counts, for what has no people to give an interval by."""
    by_measure = pd.DataFrame(outcomes).groupby("measure")["is_hit"]
    return {str(measure): f"{hits.sum()} of {len(hits)}" for measure, hits in by_measure}


def make_breathing_tables(model: Model) -> list[ScoreTable]:
    """Return the table; none without the data set `breathing`, which `afib data get` does not fetch."""
    if not (store.get_data_folder() / "breathing").is_dir():
        return []
    cases = datasets.list_labelled_cases("vhd") + datasets.list_labelled_cases("mscardio")
    development_people = select_chest_development_people(cases)

    def test_case(case: Case) -> list[tuple[str, str, bool]]:
        test = _test_phone if case.group == PHONE_GROUP else _test_patient
        return [(case.person, *outcome) for outcome in test(case, model)]

    outcomes = chain(*folds.map_in_parallel(test_case, cases, "breathing"))
    results = pd.DataFrame(outcomes, columns=["person", *Outcome._fields])
    rows: list[list[object]] = []
    for measure, hits in results.groupby("measure"):
        is_development = hits["person"].isin(development_people)
        halves = hits[~is_development], hits[is_development]
        rows.append([measure, *(metrics.compute_proportion("", half["is_hit"], half["person"]) for half in halves)])
    rows += [[measure, "not split", count] for measure, count in _count([*_test_paced(model)]).items()]
    rows += [[measure, count, "other draws"] for measure, count in _count([*_test_drift(model)]).items()]
    return [metrics.make_table("Breathing", ["Measure", "Test", "Development"], rows, _NOTE)]
