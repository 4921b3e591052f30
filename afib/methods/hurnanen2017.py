"""Hurnanen et al., IEEE JBHI 2017: spectral entropy and cycle variability of one accelerometer axis."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
from pydantic import model_validator

from afib.beats.autocorrelation import Cycles, estimate_cycle_lengths
from afib.dsp import artefacts, filters
from afib.dsp.segments import Segments, place_segments
from afib.errors import AfibError
from afib.features import formula
from afib.features.formula import Formula
from afib.features.intervals import compute_median_change
from afib.features.spectral import SpectralEntropy, compute_spectral_entropy
from afib.features.table import FeatureTable
from afib.methods.base import Method
from afib.models.classifier import Classifier
from afib.recording import Recording
from afib.results.judgement import Judgement
from afib.results.measurement import Measurement
from afib.settings import Settings, setting
from afib.steps import any_beats, motion_beats, quality_guard, voting
from afib.steps.step import Step, cached

if TYPE_CHECKING:
    from afib.models.fit import TrainingRows

_FORMULAS: tuple[Formula[Mapping[str, Any]], ...] = (
    Formula("entropy", "Spectral entropy", "Spread of the spectrum", "nats",
            lambda steps: steps["entropy"].entropy, "entropy"),
    Formula("log_hrv", "Log HRV", "Beat-to-beat irregularity", "",
            lambda steps: np.log1p(compute_median_change(1000 * steps["cycles"].lengths_s)), "log_cycle_change"),
)  # fmt: skip
FEATURES = formula.list_features(_FORMULAS)
_FEATURE_CHOICES = {"both": ("entropy", "log_hrv"), "entropy": ("entropy",), "hrv": ("log_hrv",)}
_WITH_ENTROPY = {"features": ("both", "entropy")}
_WITH_CYCLES = {"features": ("both", "hrv")}


class HurnanenSettings(Settings):
    """The paper gives windows in samples at 800 Hz; here they are in seconds."""

    # fmt: off
    axis: Literal["auto", "acc_x", "acc_y", "acc_z", "gyro_x", "gyro_y", "gyro_z"] = setting(
        "auto", "Axis", "Automatic takes the axis through the chest, acc_z, or else the last one.", step="filter",
        choice_labels={"auto": "Automatic", "acc_x": "Accelerometer x", "acc_y": "Accelerometer y",
            "acc_z": "Accelerometer z", "gyro_x": "Gyroscope x", "gyro_y": "Gyroscope y", "gyro_z": "Gyroscope z"})
    low_hz: float = setting(1.0, "Low cut", "Slower changes, such as breathing, are removed.",
        step="filter", unit="Hz", limits=(0.1, 10, 0.1), paper=1)
    high_hz: float = setting(45.0, "High cut", "Faster changes, mostly sensor noise, are removed.",
        step="filter", unit="Hz", limits=(12, 100, 1), paper=45)
    rms_window_s: float = setting(0.5, "Envelope window", "The signal's strength is averaged over this time.",
        step="artefacts", unit="s", limits=(0.1, 3, 0.1), paper=0.5)
    artefact_threshold: float = setting(2.0, "Threshold", "Anything stronger than this counts as motion.",
        step="artefacts", unit="× median", limits=(1.1, 10, 0.1), paper=2)
    segment_s: float = setting(12.5, "Segment length", "Longer segments are surer, but fewer fit.",
        step="segments", unit="s", limits=(6, 60, 0.5), paper=12.5)
    quality_guard: bool = quality_guard.make_guard_setting()
    median_window_s: float = setting(0.125, "Median window", "The running median that estimates breathing.",
        step="respiration", unit="s", limits=(0.05, 1, 0.005), paper=0.125, active_when=_WITH_ENTROPY)
    band_low_hz: float = setting(2.0, "Band from", "The lowest frequency that counts.",
        step="entropy", unit="Hz", limits=(0.5, 6, 0.1), paper=2, active_when=_WITH_ENTROPY)
    band_high_hz: float = setting(8.0, "Band to", "The highest frequency that counts.",
        step="entropy", unit="Hz", limits=(6.5, 20, 0.1), paper=8, active_when=_WITH_ENTROPY)
    floor_divisor: float = setting(6.0, "Noise floor divisor", "Power under the highest peak over this is noise.",
        step="entropy", limits=(1.5, 50, 0.5), paper=6, active_when=_WITH_ENTROPY)
    padding: int = setting(1, "Zero padding", "The transform's length in segments. The paper's is not stated.",
        step="entropy", unit="×", limits=(1, 16, 1), active_when=_WITH_ENTROPY)
    piece_s: float = setting(2.5, "Piece length", "Each piece should hold at least two beats.",
        step="cycles", unit="s", limits=(1.5, 4, 0.1), paper=2.5, active_when=_WITH_CYCLES)
    hop_s: float = setting(1.0, "Piece spacing", "The time from one piece's start to the next.",
        step="cycles", unit="s", limits=(0.25, 2, 0.05), paper=1, active_when=_WITH_CYCLES)
    template_s: float = setting(1.5, "Template length", "The start of a piece that is slid along it.",
        step="cycles", unit="s", limits=(0.5, 3, 0.1), paper=1.5, active_when=_WITH_CYCLES)
    fastest_bpm: float = setting(180.0, "Fastest rate", "Shorter lags are not taken as a cycle.",
        step="cycles", unit="bpm", limits=(100, 240, 5), paper=180, active_when=_WITH_CYCLES)
    features: Literal["both", "entropy", "hrv"] = setting(
        "both", "Features", "What the classifier sees.", step="verdict", paper="both", fitted=False,
        choice_labels={"both": "Both", "entropy": "Spectral entropy", "hrv": "Cycle variability"})
    votes: Literal["1", "3", "5", "all"] = setting(
        "all", "Voting segments", "How many segments vote, spread evenly.", step="verdict", paper="1, 3, 5",
        fitted=False, choice_labels={"1": "One", "3": "Three", "5": "Five", "all": "All"})
    # fmt: on

    @model_validator(mode="after")
    def _check_template_length(self) -> Self:
        self.require_below("template_s", "piece_s")
        return self


@cached("filter")
def _filtered(recording: Recording, settings: HurnanenSettings) -> filters.Filtered:
    axis: str = settings.axis
    if axis == "auto":
        working_axes = motion_beats.find_working_axes(recording)
        axis = "acc_z" if "acc_z" in working_axes else working_axes[-1]
    if axis not in recording.channels:
        raise AfibError(f"The recording has no {axis}. Set axis to one of {', '.join(recording.channels)}.")
    raw = artefacts.blank_flat_stretches(recording.select_channels((axis,)).data, recording.fs)
    data = filters.brick_wall_band_pass(raw, recording.fs, settings.low_hz, settings.high_hz)
    return filters.Filtered(data, recording.fs, (axis,))


@cached("artefacts")
def _artefacts(recording: Recording, settings: HurnanenSettings) -> artefacts.Artefacts:
    x = _filtered(recording, settings).data[0]
    return artefacts.find_rms_artefacts(x, recording.fs, settings.rms_window_s, settings.artefact_threshold)


@cached("segments")
def _segments(recording: Recording, settings: HurnanenSettings) -> Segments:
    artefact_spans = _artefacts(recording, settings).spans
    segments = place_segments(recording.data.shape[1], recording.fs, artefact_spans, settings.segment_s)
    return quality_guard.keep_trusted_segments(recording, segments) if settings.quality_guard else segments


@cached("respiration")
def _without_respiration(recording: Recording, settings: HurnanenSettings) -> filters.Filtered:
    filtered = _filtered(recording, settings)
    data = filters.subtract_moving_median(filtered.data, filtered.fs, settings.median_window_s)
    upright = filters.normalise_polarity(data, _segments(recording, settings).cut(data))
    return filters.Filtered(upright, filtered.fs, filtered.channels)


@cached("entropy")
def _entropy(recording: Recording, settings: HurnanenSettings) -> SpectralEntropy:
    segments = _segments(recording, settings)
    rectified = np.maximum(segments.cut(_without_respiration(recording, settings).data[0]), 0)
    band_hz = settings.band_low_hz, settings.band_high_hz
    return compute_spectral_entropy(
        rectified, segments.fs, segments.spans, band_hz, 1 / settings.floor_divisor, settings.padding
    )


@cached("cycles")
def _cycles(recording: Recording, settings: HurnanenSettings) -> Cycles:
    segments = _segments(recording, settings)
    samples = segments.cut(_filtered(recording, settings).data[0])
    min_cycle_s = 60 / settings.fastest_bpm
    return estimate_cycle_lengths(
        samples, segments.fs, segments.spans, settings.piece_s, settings.hop_s, settings.template_s, min_cycle_s
    )


class Hurnanen(Method[HurnanenSettings]):
    id = "hurnanen2017"
    title = "Hurnanen 2017"
    summary = "Measures how aperiodic one accelerometer axis is, without finding beats."
    signals = ("mcg",)
    settings_type = HurnanenSettings
    # fmt: off
    steps = (
        Step("filter", "preprocessing", "Band-pass filter",
             "Check that each heartbeat is still clear after the filter, with the drift and noise removed."),
        Step("artefacts", "preprocessing", "Motion artefacts",
             "Check that any movement rises above the threshold, and that the heartbeats stay below it."),
        Step("segments", "preprocessing", "Segments",
             "Check how many segments are kept, and why any other stretches are left out."),
        Step("respiration", "preprocessing", "Respiration removal",
             "Check that the slow wave of breathing is removed, and that the brief heart sounds remain."),
        Step("entropy", "spectra", "Spectral entropy",
             "Look for either a few sharp peaks, as with a regular pulse, or power that is spread out, as in AF."),
        Step("cycles", "spectra", "Autocorrelation",
             "Look at whether the marked cycle lengths agree, as with a regular pulse, or differ, as in AF."),
        Step("verdict", "result", "Classifier and vote",
             "Look at how many segments score above the threshold, since the majority gives the verdict."),
    )
    # fmt: on

    def measure(self, recording: Recording, settings: HurnanenSettings) -> Measurement:
        segments = _segments(recording, settings)
        steps: dict[str, Any] = {
            "filter": _filtered(recording, settings),
            "artefacts": _artefacts(recording, settings),
            "segments": segments,
            "respiration": _without_respiration(recording, settings),
        }
        if not len(segments):
            return quality_guard.measure_without_segments(recording, steps, segments)
        steps |= {"entropy": _entropy(recording, settings), "cycles": _cycles(recording, settings)}
        measurement = Measurement(steps, FeatureTable(FEATURES, formula.evaluate(_FORMULAS, steps), segments.spans))
        return any_beats.add_detected_beats(recording, measurement)

    def variant_name(self, features: tuple[str, ...], settings: HurnanenSettings) -> str:
        return settings.features

    def fit(self, rows: TrainingRows, settings: HurnanenSettings, *, calibrate: bool = True) -> Classifier:
        from sklearn.linear_model import RidgeClassifier

        from afib.models.fit import fit

        # The paper had as much AF as sinus rhythm; equal class weights restore that.
        least_squares = RidgeClassifier(alpha=1e-9, class_weight="balanced")
        return fit(rows.select_features(_FEATURE_CHOICES[settings.features]), [least_squares], calibrate=calibrate)

    def judge(self, measurement: Measurement, classifier: Classifier, settings: HurnanenSettings) -> Judgement:
        assert measurement.features is not None
        return voting.vote(measurement.features, classifier, None if settings.votes == "all" else int(settings.votes))
