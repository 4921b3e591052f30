"""Fit the trees that call 3 s of one lead ordinary beats, noise or ventricular waves. Development people only."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from afib.beats import ecg, quality
from afib.common import spans
from afib.common.arrays import Floats
from afib.common.spans import Spans
from afib.dsp.filters import Filtered
from afib.dsp.windows import cut_windows
from afib.features import ecg_waves
from afib.lab import datasets, ward_strips
from afib.lab.development import has_held_out_number
from afib.models.detector import Detector
from afib.models.fit import TrainingRows, boosted_trees, fit_detector
from afib.recording import Recording
from afib.steps.ecg_beats import EcgSettings


@dataclass(frozen=True)
class WaveTrainingParameters:
    """Which windows are trained on, and how the trees are fitted."""

    # Ventricular rhythms are also played at these speeds. Origin: chosen by hand, since few people show them.
    speeds: tuple[float, ...] = (0.8, 1, 1.25)
    # A window holds ordinary beats if trusted intervals cover this fraction. Origin: chosen by hand, not tuned.
    min_trusted_fraction: float = 0.6
    # Of the readable `cinc2017` strips and the hospital ECGs, one in this many is used. Origin: numerical, for speed.
    strip_step: int = 3
    # The simulated tachycardias for each lead of `mitdb` that has ventricular beats. Origin: chosen by hand.
    simulated_runs: int = 6
    # Their intervals. Origin: physiology, 240 to 130 bpm.
    simulated_rr_s: tuple[float, float] = (0.25, 0.46)
    # The part of a ventricular beat that is repeated, from its peak. Origin: physiology, the complex and the T wave.
    simulated_beat_s: tuple[float, float] = (-0.14, 0.44)
    # The standard deviation of their noise is up to this fraction of theirs. Origin: chosen by hand, not tuned.
    max_simulated_noise: float = 0.1
    # The number of boosting rounds. Origin: chosen by hand, not tuned.
    rounds: int = 100
    # The most leaves in a tree. Origin: chosen by hand, not tuned.
    max_leaves: int = 12
    # The factor that shrinks each tree's contribution. Origin: chosen by hand, not tuned.
    learning_rate: float = 0.12
    # The fraction of the features that each split may choose from. Origin: chosen by hand, not tuned.
    feature_fraction: float = 0.3


WAVE_TRAINING = WaveTrainingParameters()

# The rhythms of `wards` that may or may not hold fast ventricular beats at any moment.
_AMBIGUOUS_LABELS = ("vt_true", "asystole", "asystole_onset", "ventricular_ectopy", "escape", "svt")
_SIMULATED_BEAT_COUNT = 18
# How many plain windows of ordinary beats are kept of each lead, spread evenly. Origin: numerical, for speed.
_STRIP_WINDOWS = 8
_HOLTER_WINDOWS = 160
_NO_SPANS = spans.from_pairs()


def train() -> Detector:
    return fit(collect_rows())


def collect_rows() -> TrainingRows:
    return TrainingRows.join([*_collect_wards(), *_collect_holters(), *_collect_other_strips()])


def fit(rows: TrainingRows) -> Detector:
    """Fit the trees. A person's ventricular windows together weigh as the root of their number."""
    is_ventricular = rows.labels == "ventricular"
    counts = Counter(rows.people[is_ventricular])
    weights = np.ones(len(rows.labels))
    weights[is_ventricular] = [counts[person] ** -0.5 for person in rows.people[is_ventricular]]
    weights[is_ventricular] /= weights[is_ventricular].mean() * len(WAVE_TRAINING.speeds)
    trees = boosted_trees(
        len(rows.values),
        rounds=WAVE_TRAINING.rounds,
        leaves=WAVE_TRAINING.max_leaves,
        learning_rate=WAVE_TRAINING.learning_rate,
        feature_fraction=WAVE_TRAINING.feature_fraction,
    )
    return fit_detector(rows, trees, weights)


def _collect_wards() -> Iterator[TrainingRows]:
    for strip in ward_strips.list_strips():
        if strip.is_held_out or strip.label in _AMBIGUOUS_LABELS:
            continue
        recording = strip.read()
        for lead in _filter_leads(recording):
            if strip.label in (*ward_strips.SUSTAINED_VENTRICULAR_LABELS, "vt_run"):
                yield from _measure_ventricular(lead, strip.locate_rhythm(recording.duration_s), strip.person)
            else:
                yield _measure_other(lead, _NO_SPANS, strip.person)


def _collect_holters() -> Iterator[TrainingRows]:
    """Yield the windows of `mitdb`, and tachycardias that are simulated from its single ventricular beats."""
    for case in datasets.list_physionet_records("mitdb"):
        if not case.path.with_suffix(".dat").exists():
            continue
        recording = case.read("ecg")
        reference, random = recording.reference, datasets.make_seeded_generator(case.path.stem)
        assert reference is not None
        starts_s, names = map(np.array, zip(*reference.rhythms, strict=True))
        rhythm_spans = np.column_stack((starts_s, np.append(starts_s[1:], recording.duration_s)))
        ventricular_beats_s = reference.beats_s[np.array(reference.symbols) == "V"]
        for lead in _filter_leads(recording):
            yield _measure_other(lead, rhythm_spans[np.isin(names, ("VT", "VFL"))], case.person, _HOLTER_WINDOWS)
            yield from _measure_ventricular(lead, rhythm_spans[names == "VFL"], case.person)
            for beat_s in random.permutation(ventricular_beats_s)[: WAVE_TRAINING.simulated_runs]:
                yield _measure(_simulate_tachycardia(lead, beat_s, random), "ventricular", case.person)


def _collect_other_strips() -> Iterator[TrainingRows]:
    cases = datasets.list_cinc2017_strips()
    cases += [case for data_set in ("chapman", "ptbxl") for case in datasets.list_labelled_cases(data_set)]
    for index, case in enumerate(case for case in cases if not has_held_out_number(case.person)):
        if case.label in ("noisy", "flutter") or index % WAVE_TRAINING.strip_step == 0:
            recording = case.read("ecg")
            some_channels = recording.channels[index % len(recording.channels) % 4 :: 4]
            for lead in _filter_leads(recording.select_channels(some_channels)):
                yield _measure_other(lead, _NO_SPANS, case.person)


def _filter_leads(recording: Recording) -> list[Filtered]:
    return [ecg.filter_lead(x, recording.fs, name) for x, name in zip(recording.data, recording.channels, strict=True)]


def _simulate_tachycardia(lead: Filtered, beat_s: float, random: np.random.Generator) -> Filtered:
    """Repeat one ventricular beat at a fast, nearly steady rate. Its T wave runs into the next complex."""
    peak = np.array([round(beat_s * lead.fs)])
    beat = np.nan_to_num(cut_windows(lead.data[0], peak, *WAVE_TRAINING.simulated_beat_s, lead.fs)[0])
    beat = (beat - np.linspace(beat[0], beat[-1], len(beat))) * signal.windows.tukey(len(beat), 0.3)
    rr_s = random.uniform(*WAVE_TRAINING.simulated_rr_s) * random.normal(1, 0.02, _SIMULATED_BEAT_COUNT)
    beat_samples = np.round(np.cumsum(rr_s) * lead.fs).astype(int)
    impulses = np.zeros(beat_samples[-1] + 1)
    impulses[beat_samples] = random.normal(1, 0.08, _SIMULATED_BEAT_COUNT)
    trace = np.convolve(impulses, beat, "valid")
    trace += random.normal(0, random.uniform(0, WAVE_TRAINING.max_simulated_noise) * trace.std(), len(trace))
    return ecg.filter_lead(trace, lead.fs, "simulated")


def _measure_ventricular(lead: Filtered, rhythm_spans: Spans, person: str) -> Iterator[TrainingRows]:
    for start, end in np.round(rhythm_spans * lead.fs).astype(int):
        x = lead.data[0, start:end]
        for speed in WAVE_TRAINING.speeds:
            played = np.interp(np.arange(0, len(x) - 1, speed), np.arange(len(x)), x)
            yield _measure(replace(lead, data=played[None]), "ventricular", person)


def _measure(lead: Filtered, label: str, person: str) -> TrainingRows:
    windows, fs = ecg_waves.cut_into_windows(lead)
    return _make_rows(windows, fs, np.full(len(windows), label), person)


def _measure_other(
    lead: Filtered, ignored_spans: Spans, person: str, ordinary_count: int = _STRIP_WINDOWS
) -> TrainingRows:
    """Return the windows of noise, those of beats that the step would examine, and about `ordinary_count` others."""
    windows, fs = ecg_waves.cut_into_windows(lead)
    window_spans = ecg_waves.compute_window_spans(windows, fs)
    beats = quality.judge_ecg(ecg.find_beats(lead), ecg.find_gaps(lead), EcgSettings().least_contrast).beats
    trusted_s = spans.overlap_s(beats.trusted_spans, window_spans)
    has_beats = trusted_s > WAVE_TRAINING.min_trusted_fraction * ecg_waves.WAVE.window_s
    is_kept = ~has_beats | ecg_waves.is_restless(lead)
    is_kept[:: len(windows) // ordinary_count + 1] = True
    is_kept &= spans.overlap_s(ignored_spans, window_spans) == 0
    return _make_rows(windows[is_kept], fs, np.where(has_beats, "beats", "noise")[is_kept], person)


def _make_rows(windows: Floats, fs: float, labels: NDArray[np.str_], person: str) -> TrainingRows:
    is_complete = np.isfinite(windows).all(axis=1)
    values = ecg_waves.compute_features(windows[is_complete], fs)
    return TrainingRows(ecg_waves.FEATURES, values, labels[is_complete], np.full(len(values), person))
