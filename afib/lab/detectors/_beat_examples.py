"""The beats that the two detectors of ectopic beats are fitted to. All are of development people.

They are the annotated beats of the DS1 records of `mitdb`, with both leads and with each alone, whole and in short
strips; those beats in other atrial rhythms; the beats of healthy strips; and those of `svdb`, whose strips are labelled
only with their shares of ectopic beats.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import cache

import numpy as np
import pandas as pd
from sklearn.ensemble import HistGradientBoostingClassifier

from afib.beats.leads import Leads
from afib.beats.shape_groups import weigh_leads
from afib.common import spans
from afib.common.arrays import Floats, Ints
from afib.features.beat_types import MIN_BEATS, BeatFeatures, compute_beat_features
from afib.io import read
from afib.lab import atrial_rhythms, beat_classes, datasets, development
from afib.lab.datasets import Case
from afib.models.detector import Detector
from afib.models.fit import TrainingRows, fit_detector
from afib.recording import Recording, Reference
from afib.steps import beat_types, ecg_beats, ectopic_beats

_STRIP_S = (10, 30, 30)  # with both leads, the first and the second
_STRIP_STEP = 4  # one strip in so many is used
_HEALTHY_CINC2017_STRIPS = 900
_RETIMED_BEATS = (30, 40, 150)  # the lengths of the series in each atrial rhythm
_MAX_DONOR_RATE_BPM = 100  # above it, a P wave lies on the T wave before it and cannot be cut out
# Beyond this many beats of one class, a person's are thinned, so that no one's habits are learnt.
_TYPICAL_BEATS_A_PERSON = 400
_THINNING_POWER = 0.8


def _find_leads(recording: Recording) -> Iterator[Leads]:
    """Yield the beats of all leads together, and then those of each lead alone."""
    for channels in dict.fromkeys([recording.channels, *((channel,) for channel in recording.channels)]):
        yield ecg_beats.find_beats(recording.select_channels(channels), ecg_beats.EcgSettings())


def _tabulate(features: BeatFeatures, **labels: object) -> pd.DataFrame:
    """Return a row for each beat. `truth` is its AAMI class, or empty if only its strip's shares are known."""
    candidates = {
        "may_be_V": ectopic_beats.mark_ventricular_candidates(features),
        "may_be_S": ectopic_beats.mark_supraventricular_candidates(features),
    }
    return pd.DataFrame({**features.columns, **candidates, "in_af": False, **labels})


def _split_into_strips(times_s: Floats, strip_s: float) -> list[Ints]:
    strips = np.split(np.arange(len(times_s)), np.flatnonzero(np.diff(times_s // strip_s)) + 1)
    return [strip for strip in strips[::_STRIP_STEP] if len(strip) >= MIN_BEATS]


def _tabulate_annotated(case: Case) -> Iterator[pd.DataFrame]:
    recording, flutter = case.read("ecg"), beat_classes.read_ventricular_flutter(case)
    reference, random = recording.reference, datasets.make_seeded_generator(case.person)
    assert reference is not None and reference.af_spans is not None
    for leads, strip_s in zip(_find_leads(recording), _STRIP_S, strict=True):
        times_s = leads.beats.times_s
        truth, in_af = (
            beat_classes.match_classes(times_s, reference, flutter),
            spans.contain(reference.af_spans, times_s),
        )
        for part in beat_types.split_into_sections(times_s) + _split_into_strips(times_s, strip_s):
            features = beat_types.measure_section(leads, leads.beats, part)
            yield _tabulate(features, source="mitdb", person=case.person, truth=truth[part], in_af=in_af[part])
        yield from _tabulate_retimed(leads, reference, case.person, random)


def _tabulate_retimed(
    leads: Leads, reference: Reference, person: str, random: np.random.Generator
) -> Iterator[pd.DataFrame]:
    assert reference.af_spans is not None
    is_sinus = (beat_classes.list_classes(reference) == "N") & ~spans.contain(reference.af_spans, reference.beats_s)
    has_room = np.diff(reference.beats_s, prepend=0) > 60 / _MAX_DONOR_RATE_BPM
    donors_s = reference.beats_s[is_sinus & np.roll(is_sinus, 1) & np.roll(is_sinus, -1) & has_room]
    if len(donors_s) <= max(_RETIMED_BEATS):
        return
    for count in _RETIMED_BEATS:
        for draw_rhythm in atrial_rhythms.RHYTHMS:
            rhythm, start = draw_rhythm(count, random), random.integers(len(donors_s) - count)
            traces, times_s = atrial_rhythms.lay_out_beats(leads.traces, donors_s[start:][:count], rhythm, random)
            features = compute_beat_features(weigh_leads(traces, times_s), times_s, np.zeros(count))
            truth = np.where(rhythm.is_ectopic, "S", "N")
            yield _tabulate(features, source="retimed", person=f"{person} retimed", truth=truth)


def _tabulate_strip(recording: Recording, **labels: object) -> Iterator[pd.DataFrame]:
    for leads in _find_leads(recording):
        if (count := len(leads.beats.times_s)) >= MIN_BEATS:
            yield _tabulate(beat_types.measure_section(leads, leads.beats, np.arange(count)), **labels)


def _tabulate_wards() -> Iterator[pd.DataFrame]:
    for row in datasets.read_label_rows("wards"):
        path, person = datasets.find_folder("wards") / row["file"], f"{row['set']}/{row['record']}"
        if row["set"] not in ("nsrdb", "svdb") or development.is_held_out(path):
            continue
        if row["set"] == "nsrdb":
            yield from _tabulate_strip(read(path, "ecg"), source="healthy", person=person, truth="N")
        else:
            shares = {f"share_{name}": float(share) for name, share in re.findall(r"([SV])=([\d.]+)", row["note"])}
            yield from _tabulate_strip(read(path, "ecg"), source="svdb", person=person, truth="", **shares)


@cache
def collect_beats() -> pd.DataFrame:
    """Return every example, with the number of the `strip` or section that it was measured in."""
    tables = list(_tabulate_wards())
    for case in beat_classes.list_records_with_signals():
        if case.path.stem in beat_classes.DS1:
            tables += _tabulate_annotated(case)
    strips = [case for case in datasets.list_cinc2017_strips() if not development.has_held_out_number(case.person)]
    for case in [case for case in strips if case.label == "normal"][:_HEALTHY_CINC2017_STRIPS]:
        tables += _tabulate_strip(case.read("ecg"), source="healthy", person=case.person, truth="N")
    return pd.concat(tables, keys=range(len(tables)), names=["strip"]).reset_index("strip").reset_index(drop=True)


def fit_ectopic_detector(
    beats: pd.DataFrame, name: str, directions: Mapping[str, int], leaves: int, weigh: Callable[[pd.DataFrame], Floats]
) -> Detector:
    """Fit boosted trees that tell the AAMI class `name` from all others.

    `directions` has the features, each with 1 if it may only raise the probability, -1 if only lower it, or else 0.
    A first fit, to the beats of known class, ranks those of each `svdb` strip. The strip's share of them, from the top,
    count as ectopic in the second.
    """
    features = tuple(directions)
    trees = HistGradientBoostingClassifier(
        max_iter=80,
        learning_rate=0.18,
        max_leaf_nodes=leaves,
        min_samples_leaf=40,
        l2_regularization=10,
        max_features=0.3,
        max_bins=63,
        monotonic_cst=[-direction for direction in directions.values()],  # "ectopic" is the first of the two classes
        early_stopping=False,
        random_state=0,
    )

    def fit(labelled: pd.DataFrame) -> Detector:
        rows = labelled[labelled[f"may_be_{name}"]]
        counts = rows.groupby(["person", rows["truth"] == name])["truth"].transform("size")
        rows = rows[np.random.default_rng(0).random(len(rows)) < (_TYPICAL_BEATS_A_PERSON / counts) ** _THINNING_POWER]
        labels = np.where(rows["truth"] == name, "ectopic", "other")
        values = rows[list(features)].to_numpy(float)
        return fit_detector(TrainingRows(features, values, labels, rows["person"].to_numpy()), trees, weigh(rows))

    known, unknown = beats[beats["truth"] != ""], beats[beats["truth"] == ""]
    probabilities = fit(known).probabilities(unknown[list(features)].to_numpy(float))[:, 0]
    by_strip = (unknown[f"may_be_{name}"] * probabilities).groupby(unknown["strip"])
    ectopic_counts = (by_strip.transform("size") * unknown[f"share_{name}"]).round()
    is_ectopic = by_strip.rank(method="first", ascending=False) <= ectopic_counts
    return fit(pd.concat([known, unknown.assign(truth=np.where(is_ectopic, name, "N"))]))
