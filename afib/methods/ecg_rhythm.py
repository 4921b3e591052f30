"""Our method for ECG: normal, AF, other or noisy, from rhythm, atrial activity, beat shape and quality."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from afib.beats.ecg import EcgBeats
from afib.beats.leads import Leads
from afib.common import progress, spans
from afib.common.arrays import Floats
from afib.common.spans import Spans
from afib.features import ecg
from afib.features.ecg import strips
from afib.features.ecg.missing_p_waves import cut_p_windows
from afib.features.ecg.strips import MedianBeat
from afib.features.options import EcgOptions
from afib.features.table import FeatureTable, StripResults
from afib.methods.base import Method
from afib.models.classifier import Classifier
from afib.recording import Beats, Recording
from afib.results.judgement import Judgement
from afib.results.measurement import Measurement
from afib.steps import beat_evidence, ecg_beats, ecg_episodes, overlapping_strips
from afib.steps.ecg_beats import EcgSettings
from afib.steps.step import Step, cached

if TYPE_CHECKING:
    from afib.models.fit import TrainingRows


@dataclass(frozen=True)
class EcgRhythmParameters:
    """Which strips are classified, and which time counts as judged."""

    # A strip is classified if trusted intervals cover more than this fraction of it. It is low because the classifier
    # itself calls a poor strip noisy. Origin: chosen by hand, not tuned.
    min_trusted_fraction: float = 0.15
    # With less judged time than this, the result carries a warning. Origin: chosen by hand, not tuned.
    min_reliable_s: float = 20.0
    # An untrusted stretch this long does not count as judged: the classifier sees past a doubtful beat or two, but
    # learns nothing from a longer stretch. Origin: chosen by hand, not tuned.
    min_unjudged_s: float = 4.0


ECG_RHYTHM = EcgRhythmParameters()


@dataclass(frozen=True)
class EcgTrainingParameters:
    """How the boosted trees are fitted."""

    # The number of boosting rounds. Origin: set on the even-numbered `cinc2017` strips.
    rounds: int = 300
    # The most leaves in a tree. Origin: set on the even-numbered `cinc2017` strips.
    max_leaves: int = 14
    # The factor that shrinks each tree's contribution. Origin: set on the even-numbered `cinc2017` strips.
    learning_rate: float = 0.05
    # The fraction of the features that each split may choose from. Origin: set on the even-numbered `cinc2017` strips.
    feature_fraction: float = 0.1
    # The weight of each class; the rarer ones are missed more. Origin: set on the even-numbered `cinc2017` strips.
    class_weights: tuple[tuple[str, float], ...] = (("normal", 1.0), ("other", 1.1), ("af", 1.7), ("noisy", 2.0))


ECG_TRAINING = EcgTrainingParameters()


@cached("features")
def _measure(recording: Recording, settings: EcgSettings) -> Measurement:
    measurement = ecg_beats.measure(recording, settings)
    beats = measurement.beats
    if beats is None:
        return measurement
    r_peaks = measurement.steps["beats"]
    readable_strips = ecg_beats.select_readable_strips(
        ecg_beats.split_into_strips(recording), beats, ECG_RHYTHM.min_trusted_fraction
    )
    batches = strips.split_into_batches(r_peaks, readable_strips)
    if not batches:
        return replace(measurement, problem=ecg_beats.format_no_strip_problem(strips.MIN_STRIP_BEATS))
    leads = ecg_beats.find_beats(recording.without_corrections, settings)
    judged_spans = _find_judged_spans(beats, recording)
    options = settings.feature_options
    p_windows = measurement.p_windows
    if p_windows is None or p_windows.window_s != options.p_window_s:
        p_windows = cut_p_windows(leads, r_peaks, options.p_window_s)
    evidence = beat_evidence.measure_beat_evidence(
        leads, r_peaks, beats, measurement.uncorrected_beats, judged_spans, p_windows
    )
    extra_strips = overlapping_strips.place(evidence, readable_strips)
    extra_strips = ecg_beats.select_readable_strips(extra_strips, beats, ECG_RHYTHM.min_trusted_fraction)
    batches += strips.split_into_batches(r_peaks, extra_strips)
    features, median_beats = _measure_strips(batches, r_peaks, measurement.steps["quality"].beats, leads, options)
    main_strips = set(map(tuple, readable_strips.tolist()))
    return replace(
        measurement,
        steps={**measurement.steps, "features": features, "median_beat": StripResults(median_beats, features.spans)},
        features=features,
        warnings=_warn_if_short(spans.total_duration_s(features.spans)),
        used_spans=judged_spans,
        beat_evidence=evidence,
        is_overlapping_row=np.array([tuple(strip) not in main_strips for strip in features.spans.tolist()]),
    )


def _measure_strips(
    batches: list[Spans], r_peaks: EcgBeats, all_beats: Beats, leads: Leads, options: EcgOptions
) -> tuple[FeatureTable, list[MedianBeat]]:
    """Return each strip's features and median beat, in order of time."""

    def measure_batch(batch: Spans) -> tuple[Floats, list[MedianBeat]]:
        batch_strips = strips.Strips(r_peaks, all_beats, batch, options)
        return ecg.compute_strip_features(batch_strips, leads.traces[1:]), batch_strips.template.split_by_strip()

    results = progress.map_in_threads(measure_batch, batches, "Measuring strips")
    values_by_batch, median_beats_by_batch = zip(*results, strict=True)
    strip_spans, median_beats = np.vstack(batches), list(chain(*median_beats_by_batch))
    time_order = np.argsort(strip_spans.mean(axis=1))
    features = FeatureTable(ecg.FEATURES, np.vstack(values_by_batch)[time_order], strip_spans[time_order])
    return features, [median_beats[index] for index in time_order]


def _warn_if_short(judged_s: float) -> tuple[str, ...]:
    if judged_s < ECG_RHYTHM.min_reliable_s:
        return (f"Only {judged_s:.0f} s could be judged. 30 s or more is more reliable.",)
    return ()


def _find_judged_spans(beats: Beats, recording: Recording) -> Spans:
    """Return the recording's time without its long untrusted stretches."""
    untrusted_spans = spans.complement(beats.trusted_spans, *recording.span_s)
    is_long = untrusted_spans[:, 1] - untrusted_spans[:, 0] >= ECG_RHYTHM.min_unjudged_s
    return spans.complement(untrusted_spans[is_long], *recording.span_s)


class EcgRhythm(Method[EcgSettings]):
    id = "ecg-rhythm"
    title = "ECG rhythm (afib)"
    summary = "Reads the rhythm, the P waves and the shape of the beats, and says normal, AF, other or noisy."
    signals = ("ecg",)
    settings_type = EcgSettings
    # fmt: off
    steps = (
        *ecg_beats.STEPS,
        Step("features", "features", "Features",
             "For each feature, look at whether the value lies nearer to what is usual in AF or without AF."),
        Step("median_beat", "result", "The median beat",
             "Look in the marked window for a P wave, which sinus rhythm has and AF lacks."),
        Step("atrial_waves", "result", "Between the beats",
             "Look between the QRS complexes for evenly spaced waves of one shape, which would suggest flutter."),
        Step("verdict", "result", "Rhythm classifier",
             "Look for stretches where the score stays above the threshold for as long as the shortest episode."),
    )
    # fmt: on

    def measure(self, recording: Recording, settings: EcgSettings) -> Measurement:
        return _measure(recording, settings)

    def fit(self, rows: TrainingRows, settings: EcgSettings, *, calibrate: bool = True) -> Classifier:
        from afib.models.fit import boosted_trees, classes_of, fit

        trees = boosted_trees(
            len(rows.values),
            rounds=ECG_TRAINING.rounds,
            leaves=ECG_TRAINING.max_leaves,
            learning_rate=ECG_TRAINING.learning_rate,
            feature_fraction=ECG_TRAINING.feature_fraction,
        )
        class_weights = dict(ECG_TRAINING.class_weights)
        if set(rows.labels) == class_weights.keys():
            trees.set_params(class_weight={index: class_weights[name] for index, name in enumerate(classes_of(rows))})
        return fit(rows, [trees], calibrate=calibrate)

    def judge(self, measurement: Measurement, classifier: Classifier, settings: EcgSettings) -> Judgement:
        return ecg_episodes.judge(measurement, classifier, settings.min_episode_s, settings.smoothing)
