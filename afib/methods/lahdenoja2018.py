"""Lahdenoja et al., IEEE JBHI 2018: 18 features on each of a phone's six axes, and a vote of 10 s segments."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING, Literal

import numpy as np
from scipy import fft

from afib.beats.autocorrelation import Cycles, estimate_cycle_lengths
from afib.common.arrays import Floats
from afib.dsp import artefacts, filters
from afib.dsp.segments import Segments, place_segments
from afib.features import formula
from afib.features.entropy import compute_entropies
from afib.features.formula import Formula
from afib.features.intervals import compute_median_change
from afib.features.spectral import SpectralEntropy, compute_spectral_entropy
from afib.features.table import AxisFeatures, FeatureTable
from afib.features.waveform import compute_run_ratio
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

# Groups of features.
_HRV = "Cycle variability (HRV)"
_TPR = "Turning points of the signal (TPR)"
_TPR_BAND_COUNT = 5
_ENTROPY_STEP_S = 0.125  # the signal is thinned to this for its approximate entropy
_NOISE_FLOOR = 1 / 6  # of the highest peak, under which power is noise


class LahdenojaSettings(Settings):
    # fmt: off
    sensors: six_axes.Sensors = six_axes.make_sensors_setting()
    low_hz: float = setting(1.0, "Low cut", "Slower changes, such as breathing, are removed.",
        step="filter", unit="Hz", limits=(0.1, 10, 0.1), paper=1)
    high_hz: float = setting(45.0, "High cut", "Faster changes, mostly sensor noise, are removed.",
        step="filter", unit="Hz", limits=(12, 95, 1), paper=45)
    rms_window_s: float = setting(0.5, "Envelope window", "Not given; this is Hurnanen's.",
        step="artefacts", unit="s", limits=(0.1, 3, 0.1))
    artefact_threshold: float = setting(2.5, "Threshold", "Anything stronger counts as motion. Not given.",
        step="artefacts", unit="× median", limits=(1.1, 10, 0.1))
    segment_s: float = setting(10.0, "Segment length", "All axes are cut at the same places.",
        step="segments", unit="s", limits=(6, 60, 1), paper=10)
    quality_guard: bool = quality_guard.make_guard_setting()
    median_window_s: float = setting(0.3, "Median window", "The running median that estimates breathing.",
        step="entropy", unit="s", limits=(0.05, 1, 0.05), paper=0.3)
    band_high_hz: float = setting(11.0, "Band to", "The entropy is taken from 1 Hz to here.",
        step="entropy", unit="Hz", limits=(4, 20, 0.5), paper=11)
    fastest_bpm: float = setting(180.0, "Fastest rate", "Shorter lags are not taken as a cycle.",
        step="cycles", unit="bpm", limits=(100, 240, 5))
    tpr_low_hz: float = setting(1.0, "TPR bands from", "Five bands of equal ratio start here. Not given.",
        step="features", unit="Hz", limits=(0.5, 8, 0.5))
    tpr_high_hz: float = setting(45.0, "TPR bands to", "And end here.", step="features", unit="Hz", limits=(12, 95, 1))
    smoother_s: float = setting(0.5, "Triangular smoother", "Applied to the rectified bands. Not given.",
        step="features", unit="s", limits=(0.1, 2, 0.05))
    classifier: Literal["forest", "ksvm", "svm"] = setting("forest", "Classifier",
        "A random forest, a kernel SVM or a linear SVM.", step="verdict", paper="each", fitted=False,
        choice_labels={"forest": "Random forest", "ksvm": "Kernel SVM", "svm": "Linear SVM"})
    # fmt: on


@cached("filter")
def _filtered(recording: Recording, settings: LahdenojaSettings) -> filters.Filtered:
    raw, fs, channels = six_axes.prepare_axes(recording, settings.sensors)
    return filters.Filtered(filters.brick_wall_band_pass(raw, fs, settings.low_hz, settings.high_hz), fs, channels)


@cached("artefacts")
def _artefacts(recording: Recording, settings: LahdenojaSettings) -> artefacts.Artefacts:
    filtered = _filtered(recording, settings)
    z_axis = filtered.data[2]
    return artefacts.find_rms_artefacts(z_axis, filtered.fs, settings.rms_window_s, settings.artefact_threshold)


@cached("segments")
def _segments(recording: Recording, settings: LahdenojaSettings) -> Segments:
    filtered, artefact_spans = _filtered(recording, settings), _artefacts(recording, settings).spans
    segments = place_segments(filtered.data.shape[1], filtered.fs, artefact_spans, settings.segment_s)
    return quality_guard.keep_trusted_segments(recording, segments) if settings.quality_guard else segments


@cached("entropy")
def _entropy(recording: Recording, settings: LahdenojaSettings) -> SpectralEntropy:
    filtered, segments = _filtered(recording, settings), _segments(recording, settings)
    cardiac = filters.subtract_moving_median(filtered.data, filtered.fs, settings.median_window_s)
    rectified = np.maximum(segments.cut(filters.normalise_polarity(cardiac, segments.cut(cardiac))), 0)
    return compute_spectral_entropy(rectified, segments.fs, segments.spans, (1, settings.band_high_hz), _NOISE_FLOOR)


@cached("cycles")
def _cycles(recording: Recording, settings: LahdenojaSettings) -> Cycles:
    segments = _segments(recording, settings)
    samples = segments.cut(_filtered(recording, settings).data)
    return estimate_cycle_lengths(samples, segments.fs, segments.spans, min_cycle_s=60 / settings.fastest_bpm)


def compute_band_tprs(x: Floats, fs: float, settings: LahdenojaSettings) -> tuple[list[Floats], list[Floats]]:
    """Return the turning point ratio (TPR) of five bands of the segments: rectified and smoothed, and as they are."""
    edges_hz = np.geomspace(settings.tpr_low_hz, settings.tpr_high_hz, _TPR_BAND_COUNT + 1)
    hz, spectrum = fft.rfftfreq(x.shape[-1], 1 / fs), fft.rfft(x)
    smoother_samples = filters.count_odd_samples(settings.smoother_s, fs)
    smoothed, plain = [], []
    for low_hz, high_hz in pairwise(edges_hz):
        band = fft.irfft(spectrum * ((hz >= low_hz) & (hz < high_hz)), x.shape[-1])
        smoothed.append(compute_run_ratio(filters.triangular_moving_mean(np.abs(band), smoother_samples)))
        plain.append(compute_run_ratio(band))
    return smoothed, plain


class _Segments:
    """The segments of every axis: arrays go by axis, segment and time."""

    def __init__(self, recording: Recording, settings: LahdenojaSettings) -> None:
        filtered = _filtered(recording, settings)
        self.samples, self.fs = _segments(recording, settings).cut(filtered.data), filtered.fs
        self.entropy = _entropy(recording, settings).entropy
        self.cycles_ms = 1000 * _cycles(recording, settings).lengths_s
        self.smoothed_tpr, self.plain_tpr = compute_band_tprs(self.samples, self.fs, settings)


def _make_tpr_formula(number: int, band: int, *, smoothed: bool) -> Formula[_Segments]:
    return Formula(
        f"tpr{number}",
        f"TPR {number}",
        _TPR,
        "",
        lambda segments: (segments.smoothed_tpr if smoothed else segments.plain_tpr)[band],
    )


# In the order of the paper's Table II.
_FORMULAS: tuple[Formula[_Segments], ...] = (
    Formula("sp_ent", "Spectral entropy", "Spectral entropy", "nats", lambda segments: segments.entropy, "entropy"),
    Formula("hrv", "HRV", _HRV, "ms", lambda segments: compute_median_change(segments.cycles_ms), "cycle_change"),
    Formula("hr", "Median cycle", "Cycle length (HR)", "samples",
            lambda segments: np.median(segments.cycles_ms, axis=-1) * six_axes.RATE_HZ / 1000),
    Formula("tpr1", "TPR 1", _TPR, "", lambda segments: compute_run_ratio(segments.samples)),
    _make_tpr_formula(2, 0, smoothed=True),
    _make_tpr_formula(3, 0, smoothed=False),
    Formula("rri_tpr", "RRI-TPR", "Turning points of the cycles (RRI-TPR)", "",
            lambda segments: compute_run_ratio(segments.cycles_ms)),
    Formula("ap_en", "Approximate entropy", "Approximate entropy", "",
            lambda segments: compute_entropies(segments.samples[..., :: round(_ENTROPY_STEP_S * segments.fs)])[0]),
    Formula("hrv2", "HRV 2", _HRV, "ms", lambda segments: compute_median_change(segments.cycles_ms, 2)),
    Formula("hrv3", "HRV 3", _HRV, "ms", lambda segments: compute_median_change(np.abs(np.diff(segments.cycles_ms)))),
    *(_make_tpr_formula(3 + band, band, smoothed=True) for band in range(1, _TPR_BAND_COUNT)),
    *(_make_tpr_formula(7 + band, band, smoothed=False) for band in range(1, _TPR_BAND_COUNT)),
)  # fmt: skip
FEATURES = formula.list_features(_FORMULAS)


@cached("features")
def _features(recording: Recording, settings: LahdenojaSettings) -> AxisFeatures:
    values = formula.evaluate(_FORMULAS, _Segments(recording, settings)).swapaxes(0, 1)
    return AxisFeatures(FEATURES, _filtered(recording, settings).channels, values, _segments(recording, settings).spans)


class Lahdenoja(Method[LahdenojaSettings]):
    id = "lahdenoja2018"
    title = "Lahdenoja 2018"
    summary = "Measures 18 features on each axis of a phone, and lets 10 s segments vote."
    signals = ("mcg",)
    settings_type = LahdenojaSettings
    # fmt: off
    steps = (
        Step("filter", "preprocessing", "Band-pass filter",
             "Check that each heartbeat is still clear after the filter, with the drift and noise removed."),
        Step("artefacts", "preprocessing", "Motion artefacts",
             "Check that any movement rises above the threshold, and that the heartbeats stay below it."),
        Step("segments", "preprocessing", "Segments",
             "Check how many segments are kept, and why any other stretches are left out."),
        Step("entropy", "spectra", "Spectral entropy",
             "Look for either a few sharp peaks, as with a regular pulse, or power that is spread out, as in AF."),
        Step("cycles", "spectra", "Autocorrelation",
             "Look at whether the marked cycle lengths agree, as with a regular pulse, or differ, as in AF."),
        Step("features", "features", "The features of a segment",
             "For each feature, look at whether the value lies nearer to what is usual in AF or without AF."),
        Step("verdict", "result", "Classifier and vote",
             "Look at how many segments score above the threshold, since the majority gives the verdict."),
    )
    # fmt: on

    def measure(self, recording: Recording, settings: LahdenojaSettings) -> Measurement:
        segments = _segments(recording, settings)
        steps = {
            "filter": _filtered(recording, settings),
            "artefacts": _artefacts(recording, settings),
            "segments": segments,
        }
        if not len(segments):
            return quality_guard.measure_without_segments(recording, steps, segments)
        by_axis, cycles = _features(recording, settings), _cycles(recording, settings)
        values = by_axis.values.reshape(len(segments), -1)
        measurement = Measurement(
            steps | {"entropy": _entropy(recording, settings), "cycles": cycles, "features": by_axis},
            FeatureTable(six_axes.repeat_features_by_axis(FEATURES, by_axis.channels), values, segments.spans),
        )
        return any_beats.add_detected_beats(recording, measurement)

    def variant_name(self, features: tuple[str, ...], settings: LahdenojaSettings) -> str:
        return f"{six_axes.infer_sensors(features)}/{settings.classifier}"

    def fit(self, rows: TrainingRows, settings: LahdenojaSettings, *, calibrate: bool = True) -> Classifier:
        from afib.models.fit import fit, standard_estimator

        return fit(rows, [standard_estimator(settings.classifier, len(rows.features))], calibrate=calibrate)

    def judge(self, measurement: Measurement, classifier: Classifier, settings: LahdenojaSettings) -> Judgement:
        assert measurement.features is not None
        return voting.vote(measurement.features, classifier)
