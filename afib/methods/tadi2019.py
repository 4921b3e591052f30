"""Jafari Tadi et al., IEEE Sensors Journal 2019: SSA and an envelope, 46 features of each, one median a person."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Literal

import numpy as np

from afib.common import progress, spans
from afib.common.arrays import Floats, has_all_channels
from afib.dsp import filters, ssa
from afib.dsp.segments import Segments, place_segments
from afib.features import formula
from afib.features.motion_segments import FORMULAS, MotionSegments
from afib.features.table import AxisFeatures, FeatureTable
from afib.methods.base import Method
from afib.models.classifier import Classifier
from afib.recording import Recording
from afib.results.judgement import Judgement
from afib.results.measurement import Measurement
from afib.settings import Settings, setting
from afib.steps import any_beats, quality_guard, six_axes, voting
from afib.steps.step import Step, cached

if TYPE_CHECKING:
    from afib.models.fit import TrainingRows

VOTING_CLASSIFIERS = ("ksvm", "forest", "robustboost")
_BLOCK_SAMPLES = 100_000  # of each signal measured at once, which bounds the memory
_GRAVITY_WINDOW_S = 4.0
_MAX_SWING = 8  # in median envelopes; a larger swing is movement, and must not decide which way is up
FEATURES = tuple(
    replace(feature, name=f"{kind.lower()}.{feature.name}", label=f"{feature.label} ({kind})")
    for kind in ("SSA", "envelope")
    for feature in formula.list_features(FORMULAS)
)


class TadiSettings(Settings):
    # fmt: off
    sensors: six_axes.Sensors = six_axes.make_sensors_setting()
    ssa_window_s: float = setting(0.2, "SSA window", "The length of the patterns. Not given.",
        step="filter", unit="s", limits=(0.05, 0.5, 0.01))
    ssa_keep: float = setting(90.0, "Variance kept", "Of what the trend leaves; the rest is noise. Not given.",
        step="filter", unit="%", limits=(30, 99, 1))
    envelope_s: float = setting(0.25, "Envelope window", "The length of the last, triangular smoother.",
        step="envelope", unit="s", limits=(0.05, 0.6, 0.05), paper=0.25)
    segment_s: float = setting(10.0, "Segment length", "The paper compares 10 to 60 s.",
        step="segments", unit="s", limits=(10, 60, 10), paper="10 to 60")
    overlap: float = setting(75.0, "Overlap", "Of each segment with the next.",
        step="segments", unit="%", limits=(0, 90, 5), paper=75)
    quality_guard: bool = quality_guard.make_guard_setting()
    roll_off: float = setting(85.0, "Roll-off share", "The share of the power below the roll-off. Not given.",
        step="features", unit="%", limits=(50, 99, 1))
    higuchi_k: int = setting(10, "Higuchi's k", "The longest step, in samples. Not given.",
        step="features", limits=(3, 30, 1))
    entropy_hz: float = setting(40.0, "Rate for entropies", "The signal is thinned for ApEn and SampEn. Not given.",
        step="features", unit="Hz", limits=(8, 100, 2))
    classifier: Literal["vote", "ksvm", "forest", "robustboost"] = setting("vote", "Classifier",
        "A kernel SVM, a random forest, RobustBoost, or their majority.", step="verdict", paper="each", fitted=False,
        choice_labels={"vote": "Majority of the three", "ksvm": "Kernel SVM", "forest": "Random forest",
            "robustboost": "RobustBoost"})
    # fmt: on


def compute_features(x: Floats, fs: float, settings: TadiSettings) -> Floats:
    """Return the 46 features of segments (the last two axes: segment, time), along a new last axis."""
    segments = MotionSegments(
        x, fs, roll_off=settings.roll_off / 100, entropy_hz=settings.entropy_hz, higuchi_k=settings.higuchi_k
    )
    return formula.evaluate(FORMULAS, segments)


@cached("filter")
def _decomposed(recording: Recording, settings: TadiSettings) -> ssa.Decomposed:
    raw, fs, channels = six_axes.prepare_axes(recording, settings.sensors)
    # Gravity is so large that the kept components would still leak some of it.
    raw = filters.filter_between_gaps(raw, fs, lambda piece: piece - filters.moving_mean(piece, fs, _GRAVITY_WINDOW_S))
    bases = [ssa.compute_basis(row, round(settings.ssa_window_s * fs), settings.ssa_keep / 100) for row in raw]
    data = np.array(
        [ssa.reconstruct(row, fs, basis.vectors[basis.is_selected]) for row, basis in zip(raw, bases, strict=True)]
    )
    return ssa.Decomposed(data, fs, channels, raw=raw, bases=bases)


@cached("envelope")
def _envelope(recording: Recording, settings: TadiSettings) -> filters.Filtered:
    decomposed = _decomposed(recording, settings)
    envelope = filters.compute_envelope(decomposed.data, decomposed.fs, settings.envelope_s)
    return filters.Filtered(envelope, decomposed.fs, decomposed.channels)


@cached("segments")
def _segments(recording: Recording, settings: TadiSettings) -> Segments:
    decomposed = _decomposed(recording, settings)
    gaps = spans.from_mask(~has_all_channels(decomposed.data), decomposed.fs)
    segments = place_segments(decomposed.data.shape[1], decomposed.fs, gaps, settings.segment_s, settings.overlap / 100)
    return quality_guard.keep_trusted_segments(recording, segments) if settings.quality_guard else segments


@cached("features")
def _features(recording: Recording, settings: TadiSettings) -> AxisFeatures:
    decomposed, envelope = _decomposed(recording, settings), _envelope(recording, settings)
    segments = _segments(recording, settings)
    # An axis's amplitude and sign depend on the sensor, not on the rhythm, so each is scaled by its median envelope.
    scale = np.nanmedian(envelope.data, axis=1, keepdims=True)
    scale = np.where(scale > 0, scale, 1)
    clipped = np.clip(np.nan_to_num(decomposed.data / scale), -_MAX_SWING, _MAX_SWING)
    upright = filters.normalise_polarity(decomposed.data / scale, clipped)
    signals_by_axis = np.stack((upright, envelope.data / scale), axis=1)
    segments_per_block = max(_BLOCK_SAMPLES // segments.length_samples, 2)
    blocks, starts = [], range(0, len(segments), segments_per_block)
    for start in progress.track(starts, "Measuring segments", len(starts)):
        # Spectral flux needs the segment before, so each block but the first is measured with that one in front.
        lead_in = min(start, 1)
        block = replace(segments, starts=segments.starts[start - lead_in : start + segments_per_block])
        block_values = np.array(
            [compute_features(block.cut(signals), decomposed.fs, settings) for signals in signals_by_axis]
        )
        blocks.append(block_values[:, :, lead_in:])
    values = np.concatenate(blocks, axis=2).transpose(2, 0, 1, 3).reshape(len(segments), len(decomposed.channels), -1)
    return AxisFeatures(FEATURES, decomposed.channels, values, segments.spans)


class Tadi(Method[TadiSettings]):
    id = "tadi2019"
    title = "Jafari Tadi 2019"
    summary = "Cleans each axis by SSA, measures 92 features on it, and lets three classifiers vote."
    signals = ("mcg",)
    settings_type = TadiSettings
    # fmt: off
    steps = (
        Step("filter", "preprocessing", "Singular spectrum analysis",
             "Check that the components that are kept hold the heartbeats, and the others only drift or noise."),
        Step("envelope", "preprocessing", "Envelope",
             "Check that each burst of vibration becomes one smooth pulse."),
        Step("segments", "preprocessing", "Segments",
             "Check how many segments are kept, and why any other stretches are left out."),
        Step("features", "features", "The features of a segment",
             "For each feature, look at whether the value lies nearer to what is usual in AF or without AF."),
        Step("verdict", "result", "Classifiers and vote",
             "Look at which side of the threshold the score lies on, and how far from it."),
    )
    # fmt: on

    def measure(self, recording: Recording, settings: TadiSettings) -> Measurement:
        segments = _segments(recording, settings)
        steps = {
            "filter": _decomposed(recording, settings),
            "envelope": _envelope(recording, settings),
            "segments": segments,
        }
        if not len(segments):
            return quality_guard.measure_without_segments(recording, steps, segments)
        by_axis = _features(recording, settings)
        medians = np.ma.median(np.ma.masked_invalid(by_axis.values), axis=0).filled(np.nan)
        whole_span = spans.from_pairs([(segments.spans.min(), segments.spans.max())])
        features = six_axes.repeat_features_by_axis(FEATURES, by_axis.channels)
        table = FeatureTable(features, medians.reshape(1, -1), whole_span)
        measurement = Measurement(steps | {"features": by_axis}, table, used_spans=spans.merge(segments.spans))
        return any_beats.add_detected_beats(recording, measurement)

    def variant_name(self, features: tuple[str, ...], settings: TadiSettings) -> str:
        return f"{six_axes.infer_sensors(features)}/{settings.classifier}"

    def fit(self, rows: TrainingRows, settings: TadiSettings, *, calibrate: bool = True) -> Classifier:
        from afib.models.fit import fit, standard_estimator

        names = VOTING_CLASSIFIERS if settings.classifier == "vote" else (settings.classifier,)
        return fit(rows, [standard_estimator(name, len(rows.features)) for name in names], calibrate=calibrate)

    def judge(self, measurement: Measurement, classifier: Classifier, settings: TadiSettings) -> Judgement:
        assert measurement.features is not None
        judgement = voting.vote(measurement.features, classifier)
        votes = classifier.votes(measurement.features.select_columns(classifier.features))[:, 0]
        summary = f"{votes.sum()} of {len(votes)} classifiers call the recording's median features AF."
        if len(votes) == 1:
            summary = f"The recording's median features {'look' if votes[0] else 'do not look'} like AF."
        return replace(judgement, summary=summary)
