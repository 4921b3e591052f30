"""The strips on which `ecg-rhythm` is trained: real ones, and variants of them that the data sets have few of."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import chain

import numpy as np

from afib import methods
from afib.beats.ecg import EcgBeats
from afib.lab import datasets, development, ecg_variants, folds
from afib.lab.datasets import Case
from afib.lab.folds import MeasuredCase
from afib.lab.protocols import hospitals
from afib.models.fit import TrainingRows
from afib.models.model import Model, ModelCard
from afib.recording import Recording
from afib.steps import ecg_beats
from afib.steps.ecg_beats import EcgSettings

METHOD = methods.get("ecg-rhythm")
# For each class, the fraction of its clear strips that gets each variant. Every kind of treatment is given to AF and
# to other rhythms, so that its traces say nothing of the label.
_VARIANT_FRACTIONS = {
    "normal": {"same": 0.04, "tall T": 0.03, "block": 0.08, "slow": 0.015, "fast": 0.04, "early beats": 0.14,
               "excerpt": 0.15, "Holter": 0.06, "early beats on a Holter": 0.2},
    "other": {"Holter": 0.3},
    "af": {"same": 0.15, "tall T": 0.15, "fast": 0.3, "shuffled": 0.4, "excerpt": 1.0, "Holter": 0.7},
}  # fmt: skip
# A strip is clear if this fraction of its intervals is trusted.
_MIN_TRUSTED_FRACTION = 0.95
_EXCERPT_RANGE_S = (10, 13)
_WARDS = "wards"
# The labels of `wards` that tell the class. The others name an alarm, or a rhythm that may hide AF.
_WARD_CLASSES = {
    ("nsrdb", "healthy"): "normal",
    ("svdb", "sinus"): "normal",
    ("svdb", "few_early"): "other",
    ("svdb", "pvc_10"): "other",
    ("svdb", "sve_10"): "other",
    ("svdb", "sve_30"): "other",
    ("vfdb", "af"): "af",
}
# Each feature is rounded to so many values: with one more for the missing ones, no more than the trees have bins.
_FEATURE_LEVELS = 126


def _cut_excerpt(recording: Recording, random: np.random.Generator) -> Recording:
    duration_s = min(random.uniform(*_EXCERPT_RANGE_S), recording.duration_s)
    start_s = (recording.duration_s - duration_s) / 2
    return recording.clip(start_s, start_s + duration_s)


def _make_fast_variant(beats: EcgBeats, random: np.random.Generator) -> Recording | None:
    fast_strip = ecg_beats.measure(ecg_variants.change_rate(beats, random.uniform(120, 175)), EcgSettings())
    return None if fast_strip.beats is None else ecg_variants.add_tall_t_waves(fast_strip.steps["beats"], random)


def _make_holter_with_early_beats(beats: EcgBeats, random: np.random.Generator) -> Recording:
    """The likeliest false AF: an uneven pulse, with P waves that are small, in noise, and often on the last T wave."""
    strip = ecg_variants.add_early_atrial_beats(beats, random, ecg_variants.LONG_PR_SHIFT_S)
    return ecg_variants.imitate_holter(strip, random)


def _make_variants(case: Case, recording: Recording) -> Iterator[tuple[str, Recording]]:
    """Vary a clear strip, and give each result's label."""
    measurement = ecg_beats.measure(recording, EcgSettings())
    if case.label not in _VARIANT_FRACTIONS or measurement.beats is None:
        return
    if measurement.beats.trusted.mean() < _MIN_TRUSTED_FRACTION:
        return
    beats, random = measurement.steps["beats"], datasets.make_seeded_generator(case.path.stem)
    abnormal_label = "af" if case.label == "af" else "other"
    recipes = {
        "same": (case.label, lambda: ecg_variants.rebuild_strip(beats, beats.times_s, beats.times_s)),
        "tall T": (case.label, lambda: ecg_variants.add_tall_t_waves(beats, random)),
        "excerpt": (case.label, lambda: _cut_excerpt(recording, random)),
        "Holter": (case.label, lambda: ecg_variants.imitate_holter(recording, random)),
        "shuffled": (abnormal_label, lambda: ecg_variants.shuffle_intervals(beats, random)),
        "block": (abnormal_label, lambda: ecg_variants.add_block(beats, random)),
        "early beats": (abnormal_label, lambda: ecg_variants.add_early_atrial_beats(beats, random)),
        "early beats on a Holter": (abnormal_label, lambda: _make_holter_with_early_beats(beats, random)),
        "slow": (abnormal_label, lambda: ecg_variants.change_rate(beats, random.uniform(30, 44))),
        "fast": (abnormal_label, lambda: _make_fast_variant(beats, random)),
    }
    for kind, fraction in _VARIANT_FRACTIONS[case.label].items():
        label, make_variant = recipes[kind]
        if random.random() < fraction and (variant := make_variant()) is not None:
            yield label, variant


def _measure_cinc2017_case(case: Case) -> list[MeasuredCase]:
    recording = case.read("ecg")
    strips = [(case.label, recording), *_make_variants(case, recording)]
    return [folds.measure_case(METHOD, replace(case, label=label), strip, EcgSettings()) for label, strip in strips]


def _measure_alike(case: Case, strips: list[Recording]) -> list[MeasuredCase]:
    """Measure several views of one ECG, and class them all by the rate of the first."""
    measured_cases = [folds.measure_case(METHOD, case, strip, EcgSettings()) for strip in strips]
    label = hospitals.to_cinc2017_class(case, measured_cases[0].measurement.heart_rate_bpm)
    return [replace(measured, case=replace(case, label=label)) for measured in measured_cases]


def _measure_hospital_case(case: Case) -> list[MeasuredCase]:
    """AF is also given as a Holter of a few leads, because nearly all the real Holter strips are not AF."""
    strips = list(hospitals.make_lead_subsets(case))
    if case.label == "af":
        strips.append(ecg_variants.imitate_holter(strips[-1], datasets.make_seeded_generator(case.person)))
    return _measure_alike(case, strips)


def _measure_ward_case(case: Case) -> list[MeasuredCase]:
    """A strip counts whole, lead by lead, and as an excerpt, unless that could miss its few early beats."""
    recording = case.read("ecg")
    strips = [recording]
    if case.group != "sinus healthy":
        strips += [recording.select_channels((channel,)) for channel in recording.channels]
        if case.group != "few_early":
            strips.append(_cut_excerpt(recording, datasets.make_seeded_generator(case.path.stem)))
    return _measure_alike(case, strips)


def _list_ward_cases() -> list[Case]:
    """Return the development people's strips. The group of a normal one starts with "sinus", as in the hospitals."""
    folder, cases = datasets.find_folder(_WARDS), []
    for row in datasets.read_label_rows(_WARDS):
        label, path = _WARD_CLASSES.get((row["set"], row["label"])), folder / row["file"]
        if label and not development.is_held_out(path):
            group = f"sinus {row['label']}" if label == "normal" else row["label"]
            cases.append(Case(path, f"{_WARDS}/{row['set']}/{row['record']}", label, group))
    return cases


def _measure_case(case: Case) -> list[MeasuredCase]:
    if case.person.startswith(_WARDS):
        return _measure_ward_case(case)
    return _measure_hospital_case(case) if hospitals.is_hospital_case(case) else _measure_cinc2017_case(case)


def _round_to_quantiles(rows: TrainingRows) -> TrainingRows:
    """Bin the features once. With class weights, scikit-learn takes longer to find its bins than to grow the trees."""
    values = rows.values.copy()
    for column in values.T:
        is_finite = np.isfinite(column)
        if is_finite.any():
            fractions = (np.arange(_FEATURE_LEVELS) + 0.5) / _FEATURE_LEVELS
            levels = np.unique(np.quantile(column[is_finite], fractions, method="nearest"))
            column[is_finite] = levels[np.searchsorted((levels[:-1] + levels[1:]) / 2, column[is_finite])]
    return replace(rows, values=values)


@cache
def measure_rows() -> TrainingRows:
    hospital_cases = [case for case in hospitals.list_cases() if case.label != "flutter"]
    cases = datasets.list_cinc2017_strips() + hospital_cases + _list_ward_cases()
    return folds.stack_rows(chain(*folds.map_in_parallel(_measure_case, cases, "Strips")))


def fit_model(rows: TrainingRows) -> Model:
    people = set(rows.people)
    patient_count = sum(person.startswith(hospitals.DATA_SETS) for person in people)
    holter_count = sum(person.startswith(_WARDS) for person in people)
    card = ModelCard(
        training_data=f"{len(people) - patient_count - holter_count:,} single-lead strips of `cinc2017`, labelled by "
        "the challenge's experts, and simulated variants of some: early atrial beats, first- and second-degree "
        "block, tall T waves, fast and slow rates, short excerpts, and a Holter recorder's noise. Ten-second ECGs of "
        f"{patient_count:,} people of `chapman` and `ptbxl`, with their publishers' labels: each with all twelve "
        f"leads, with a few, and with one. Holter strips of {holter_count:,} development people of `wards`, most of "
        "them with early beats, labelled from their publishers' annotations.",
        settings=EcgSettings().model_dump(),
        limits="Frequent early atrial beats can be called AF, above all where the P waves are too small to see. "
        "Flutter is found only where a lead shows its waves, and lead I, as on a watch, seldom does. A paced "
        "rhythm can be called AF, and can hide AF. It looks for nothing but the rhythm.",
    )
    return Model(METHOD.id, {"default": METHOD.fit(_round_to_quantiles(rows), EcgSettings())}, card)
