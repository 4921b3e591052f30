"""Czabanski et al., Sensors 2020: a Lagrangian SVM on 16 features of each beat, aggregated into episodes."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Literal, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from pydantic import model_validator
from scipy import ndimage
from scipy.special import expit, logit

from afib.common import progress
from afib.common.arrays import Floats, Mask
from afib.features import formula, intervals
from afib.features.formula import Formula
from afib.features.table import FeatureTable
from afib.methods.base import Method
from afib.models.classifier import Classifier
from afib.recording import Beats, Recording
from afib.results.judgement import Judgement
from afib.results.measurement import Measurement
from afib.settings import Settings, setting
from afib.steps import any_beats
from afib.steps.episodes import judge_smoothed_log_odds
from afib.steps.step import Step, cached
from afib.wording.scale import VOTES

if TYPE_CHECKING:
    from afib.models.fit import TrainingRows

TRAINING_BEATS = 17_000  # the most that are drawn, half of them AF
_WINDOWS_PER_BLOCK = 20_000  # bounds the memory
# The groups of features.
_RATE = "Heart rate"
_SPREAD = "Spread of the rate"
_CHANGE = "Beat-to-beat irregularity"
_FETAL = "Fetal variability indices"


class CzabanskiSettings(Settings):
    # fmt: off
    half_window: int = setting(10, "Beats on each side", "The window holds twice this and one: 21 in the paper.",
        step="features", unit="beats", limits=(4, 40, 1), paper=10)
    quantile: float = setting(0.7, "Quantile", "The order of the quantile of the heart rate.",
        step="features", limits=(0.5, 0.95, 0.05), paper=0.7)
    fast_from_bpm: float = setting(120.0, "Fast from", "The lower edge of the band of fast beats.",
        step="features", unit="bpm", limits=(80, 180, 5), paper=120)
    fast_to_bpm: float = setting(160.0, "Fast to", "Its upper edge.",
        step="features", unit="bpm", limits=(100, 250, 5), paper=160)
    kernel: Literal["gaussian", "linear"] = setting("gaussian", "Kernel", "The Lagrangian SVM's kernel.",
        step="verdict", paper="gaussian", fitted=False, choice_labels={"gaussian": "Gaussian", "linear": "Linear"})
    fetal_indices: bool = setting(True, "Fetal indices", "Use the four indices from fetal monitoring.",
        step="verdict", paper=True, fitted=False)
    vote_beats: int = setting(70, "Aggregation window", "Beats that vote on each beat. 1 turns aggregation off.",
        step="verdict", unit="beats", limits=(1, 190, 1), paper=70, fitted=False)
    vote_percent: float = setting(55.0, "Aggregation threshold", "More of them than this must be AF.",
        step="verdict", unit="%", limits=(5, 95, 5), paper=55, fitted=False)
    aggregation: Literal["vote", "remove"] = setting("vote", "Aggregation",
        "A vote can also add AF beats, as the paper's figures imply; its words only remove them. "
        "With a window of 1 beat, both are the same.",
        step="verdict", fitted=False,
        choice_labels={"vote": "Add and remove AF beats", "remove": "Only remove AF beats"})
    # fmt: on

    @model_validator(mode="after")
    def _check_band_order(self) -> Self:
        self.require_below("fast_from_bpm", "fast_to_bpm")
        return self


class _Windows:
    """Windows of intervals, one a row."""

    def __init__(self, rr_ms: Floats, settings: CzabanskiSettings) -> None:
        self.rr_ms, self.rate_bpm, self.changes_ms = rr_ms, 60000 / rr_ms, np.diff(rr_ms)
        self.median_bpm, self.quantile_bpm = np.quantile(self.rate_bpm, (0.5, settings.quantile), axis=1)
        self.is_fast = (self.rate_bpm >= settings.fast_from_bpm) & (self.rate_bpm <= settings.fast_to_bpm)
        self.poincare = intervals.compute_poincare_spread(rr_ms[:, :-1], rr_ms[:, 1:])
        self.fetal = intervals.compute_fetal_indices(rr_ms)


_FORMULAS: tuple[Formula[_Windows], ...] = (
    Formula("hr", "This beat's rate", _RATE, "bpm",
            lambda windows: windows.rate_bpm[:, windows.rate_bpm.shape[1] // 2]),
    Formula("median", "Median rate", _RATE, "bpm", lambda windows: windows.median_bpm),
    Formula("mad", "Median deviation of the rate", _SPREAD, "bpm",
            lambda windows: np.median(np.abs(windows.rate_bpm - windows.median_bpm[:, None]), axis=1),
            "rate_deviation"),
    Formula("quantile", "Upper quantile of the rate", _RATE, "bpm", lambda windows: windows.quantile_bpm),
    Formula("fast", "Share of fast beats", _RATE, "", lambda windows: windows.is_fast.mean(axis=1)),
    Formula("mean", "Mean rate", _RATE, "bpm", lambda windows: windows.rate_bpm.mean(axis=1)),
    Formula("sd", "SD of the rate", _SPREAD, "bpm", lambda windows: windows.rate_bpm.std(axis=1, ddof=1)),
    Formula("rmssd", "RMSSD", _CHANGE, "ms", lambda windows: intervals.compute_rmssd(windows.changes_ms)),
    Formula("pnn50", "pNN50", _CHANGE, "%", lambda windows: intervals.compute_pnn50(windows.changes_ms), "pnn50"),
    Formula("sd1", "SD1", _CHANGE, "ms", lambda windows: windows.poincare.sd1),
    Formula("sd2", "SD2", _SPREAD, "ms", lambda windows: windows.poincare.sd2),
    Formula("tpr", "Turning point ratio", "Turning points", "",
            lambda windows: intervals.compute_turning_point_ratio(windows.rr_ms)),
    Formula("yeh", "Yeh's index", _FETAL, "", lambda windows: windows.fetal.yeh),
    Formula("zugaib", "Zugaib's index", _FETAL, "", lambda windows: windows.fetal.zugaib),
    Formula("huey", "Huey's index", _FETAL, "bpm", lambda windows: windows.fetal.huey),
    Formula("de_haan", "De Haan's index", _FETAL, "degrees", lambda windows: windows.fetal.de_haan),
)  # fmt: skip
FEATURES = formula.list_features(_FORMULAS)


def compute_features(rr_ms: Floats, settings: CzabanskiSettings) -> Floats:
    """Return `FEATURES` for windows of intervals, one a row."""
    return formula.evaluate(_FORMULAS, _Windows(rr_ms, settings)).astype(np.float32)


def beat_features(beats: Beats, settings: CzabanskiSettings) -> FeatureTable:
    """Describe every interval that has a whole window of trusted intervals around it."""
    half = settings.half_window
    centres = np.flatnonzero(ndimage.minimum_filter1d(beats.trusted, 2 * half + 1, mode="constant"))
    blocks = [np.empty((0, len(FEATURES)), np.float32)]
    if len(centres):
        windows = sliding_window_view(beats.rr_ms.round(6), 2 * half + 1)  # rounded, so that equal intervals tie
        starts = range(0, len(centres), _WINDOWS_PER_BLOCK)
        blocks += [
            compute_features(windows[centres[start : start + _WINDOWS_PER_BLOCK] - half], settings)
            for start in progress.track(starts, "Measuring beats", len(starts))
        ]
    return FeatureTable(FEATURES, np.vstack(blocks), beats.interval_spans[centres])


def af_vote_percent(is_af: Mask, window: int) -> Floats:
    """Return the percentage of AF among the beats of the window around each beat."""
    af_beats_before, index = np.concatenate(([0], np.cumsum(is_af))), np.arange(len(is_af))
    start, stop = np.maximum(index - window // 2, 0), np.minimum(index + (window + 1) // 2, len(is_af))
    return 100 * (af_beats_before[stop] - af_beats_before[start]) / (stop - start)


@cached("features")
def _measure(recording: Recording, settings: CzabanskiSettings) -> Measurement:
    measurement = any_beats.measure(recording)
    if measurement.beats is None:
        return measurement
    features = beat_features(measurement.beats, settings)
    if not len(features.values):
        problem = any_beats.format_too_few_intervals(measurement.beats, 2 * settings.half_window + 1)
        return replace(measurement, problem=problem)
    return replace(measurement, steps={**measurement.steps, "features": features}, features=features)


class Czabanski(Method[CzabanskiSettings]):
    id = "czabanski2020"
    title = "Czabanski 2020"
    summary = "Classes each beat by 16 measures of the 21 intervals around it, then joins beats into episodes."
    signals = ("rr", "ecg", "mcg")
    settings_type = CzabanskiSettings
    # fmt: off
    steps = (
        *any_beats.STEPS,
        Step("features", "features", "Features of each beat",
             "For each feature, look at whether the value lies nearer to what is usual in AF or without AF."),
        Step("verdict", "result", "Lagrangian SVM and aggregation",
             "Look for stretches where the share of beats that vote for AF stays above the threshold."),
    )
    # fmt: on

    def measure(self, recording: Recording, settings: CzabanskiSettings) -> Measurement:
        return _measure(recording, settings)

    def variant_name(self, features: tuple[str, ...], settings: CzabanskiSettings) -> str:
        return f"{settings.kernel}/{'16' if settings.fetal_indices else '12'} features"

    def fit(self, rows: TrainingRows, settings: CzabanskiSettings, *, calibrate: bool = True) -> Classifier:
        from afib.models.fit import balanced_draw, fit
        from afib.models.lsvm import LagrangianSVM

        rows = rows.select_rows(balanced_draw(rows.labels == "af", TRAINING_BEATS, np.random.default_rng(0)))
        rows = rows.select_features(
            [feature.name for feature in FEATURES if settings.fetal_indices or feature.group != _FETAL]
        )
        low, high = rows.values.min(axis=0).astype(float), rows.values.max(axis=0).astype(float)
        # The features span -1 to 1. What is reported is the vote's share, so the score needs no calibration.
        scaling = (low + high) / 2, (high - low) / 2
        return fit(rows, [LagrangianSVM(settings.kernel)], calibrate=False, scaling=scaling)

    def judge(self, measurement: Measurement, classifier: Classifier, settings: CzabanskiSettings) -> Judgement:
        features = measurement.features
        assert features is not None
        scores = classifier.score(features.select_columns(classifier.features))
        af_percent = af_vote_percent(scores > 0, settings.vote_beats)
        if settings.aggregation == "remove":
            af_percent = np.where(scores > 0, af_percent, 0)
        boundary = settings.vote_percent / 100
        # As log-odds that pass zero just above the threshold.
        log_odds = logit(np.clip(af_percent, 1, 99) / 100) - logit(boundary) - 1e-9
        judgement = judge_smoothed_log_odds(log_odds, scores, features.spans)
        assert judgement.probability is not None
        vote_share = float(expit(logit(judgement.probability) + logit(boundary)))
        return replace(judgement, probability=vote_share, timeline=af_percent / 100, scale=VOTES, boundary=boundary)
