"""Mei et al., IEEE Access 2018: interval descriptors and a Welch spectrum of a short single-lead ECG."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from afib.beats.ecg import find_gaps
from afib.common import progress, spans
from afib.common.arrays import Floats, safe_divide
from afib.dsp import filters
from afib.features import formula, intervals, poincare
from afib.features.formula import Formula
from afib.features.spectral import WelchSpectra, compute_relative_welch_spectrum
from afib.features.table import Feature, FeatureTable, StripResults
from afib.methods.base import Method
from afib.models.classifier import Classifier
from afib.recording import Beats, Recording
from afib.results.judgement import Judgement
from afib.results.measurement import Measurement
from afib.settings import Settings, setting
from afib.steps import any_beats, ecg_beats, reader_types, strip_verdict
from afib.steps.step import Step, cached

if TYPE_CHECKING:
    from afib.models.fit import TrainingRows

RATE_HZ = 300.0
MIN_BEATS = 6
# The guard drops a strip unless trusted beats cover more than this share. Origin: chosen by hand; not in the paper.
_MIN_TRUSTED_FRACTION = 0.3
# Groups of features.
_IRREGULARITY = "Beat-to-beat irregularity"
_ORDER = "Order of the intervals"


class MeiSettings(Settings):
    # fmt: off
    quality_guard: bool = setting(True, "Quality guard",
        "Refuse strips in which the beats do not stand clear of the noise. The paper leaves noisy strips out.",
        step="quality", paper=False, fitted=False)
    window: int = setting(128, "Welch window", "In samples at 300 Hz. 128 gives the paper's bands of 2.3 Hz.",
        step="welch", unit="samples", limits=(32, 512, 32), paper=128)
    top_hz: float = setting(80.0, "Highest frequency", "The spectrum is used up to here.",
        step="welch", unit="Hz", limits=(20, 150, 5), paper=80)
    ccm_areas: Literal["signed", "absolute"] = setting("signed", "CCM areas",
        "The paper's equation sums signed areas; other users of the measure sum their sizes.", step="hankel",
        paper="signed", choice_labels={"signed": "With their signs", "absolute": "Without their signs"})
    classifier: Literal["trees", "svm"] = setting("trees", "Classifier",
        "Bagged trees, or a Gaussian SVM. The packaged SVM reads the spectrum below 40 Hz.",
        step="verdict", paper="both", fitted=False, choice_labels={"trees": "Bagged trees", "svm": "Gaussian SVM"})
    top: Literal["all", "10", "8", "5"] = setting("all", "Features", "All, or the best few by mRMR.",
        step="verdict", paper="each", fitted=False,
        choice_labels={"all": "All", "10": "Best 10", "8": "Best 8", "5": "Best 5"})
    # fmt: on


def make_spectral_feature(frequency_hz: float) -> Feature:
    bands = ((4, "Spectrum under 4 Hz"), (16, "Spectrum, 4 to 16 Hz"), (np.inf, "Spectrum over 16 Hz"))
    group = next(name for limit_hz, name in bands if frequency_hz < limit_hz)
    return Feature(f"psd_{frequency_hz:.1f}", f"Power at {frequency_hz:.1f} Hz", group, "dB")


class _Strip:
    """What several of a strip's interval features share."""

    def __init__(self, rr_ms: Floats, length_s: float, settings: MeiSettings) -> None:
        self.rr_ms, self.length_s, self.signed = rr_ms, length_s, settings.ccm_areas == "signed"
        self.poincare = intervals.compute_poincare_spread(rr_ms[:-1], rr_ms[1:])
        self.evidence, self.hankel = poincare.compute_af_evidence(rr_ms), poincare.compute_hankel_map(rr_ms)


_FORMULAS: tuple[Formula[_Strip], ...] = (
    Formula("heart_rate", "Heart rate", "Heart rate", "bpm",
            lambda strip: 60 * (len(strip.rr_ms) + 1) / strip.length_s),
    Formula("rr_mean", "Mean RR", "Heart rate", "ms", lambda strip: strip.rr_ms.mean()),
    Formula("rr_sd", "SD of RR", _IRREGULARITY, "ms", lambda strip: strip.rr_ms.std(ddof=1), "interval_sd"),
    Formula("sd1", "SD1", _IRREGULARITY, "ms", lambda strip: strip.poincare.sd1),
    Formula("sd2", "SD2", _IRREGULARITY, "ms", lambda strip: strip.poincare.sd2),
    Formula("sd_ratio", "SD1 / SD2", _ORDER, "", lambda strip: safe_divide(strip.poincare.sd1, strip.poincare.sd2)),
    Formula("ccm", "Complex correlation measure", _ORDER, "",
            lambda strip: poincare.compute_complex_correlation(strip.rr_ms, signed=strip.signed)),
    Formula("afev", "AFEv", "AF evidence (ΔRR plot)", "", lambda strip: strip.evidence.value, "afev"),
    Formula("hank_rr", "HankDist of RR", _ORDER, "", lambda strip: strip.hankel.distance),
    Formula("hank_drr", "HankDist of dRR", _ORDER, "",
            lambda strip: poincare.compute_hankel_map(np.diff(strip.rr_ms)).distance),
)  # fmt: skip
INTERVAL_FEATURES = formula.list_features(_FORMULAS)


@cached("hankel")
def _measure(recording: Recording, settings: MeiSettings) -> Measurement:
    measurement = any_beats.measure(recording)
    if settings.quality_guard and measurement.problem:
        return measurement
    detected = measurement.steps["beats"]
    beats = Beats.from_times(detected.times_s)
    raw_lead = recording.data[recording.channels.index(detected.filtered.channels[0])]
    strips = ecg_beats.split_into_strips(recording)
    if settings.quality_guard and measurement.beats is not None:
        strips = ecg_beats.select_readable_strips(strips, measurement.beats, _MIN_TRUSTED_FRACTION)
    is_gap_free = spans.overlap_s(find_gaps(detected.filtered), beats.interval_spans) == 0
    rows, evidence, hankel_maps, measured_spans = [], [], [], []
    for start_s, end_s in progress.track(strips, "Measuring strips", len(strips)):
        first, last = np.searchsorted(beats.times_s, (start_s, end_s))
        intervals_in_strip = slice(first, max(last - 1, first))
        rr_ms = 1000 * np.diff(beats.times_s[first:last])[is_gap_free[intervals_in_strip]]
        if len(rr_ms) + 1 >= MIN_BEATS:
            piece = raw_lead[round(start_s * recording.fs) : round(end_s * recording.fs)].astype(float)
            resampled = filters.resample(filters.fill_gaps(piece), recording.fs, RATE_HZ)[0]
            frequencies_hz, decibels = compute_relative_welch_spectrum(
                resampled, RATE_HZ, settings.window, settings.top_hz
            )
            strip = _Strip(rr_ms, np.isfinite(piece).sum() / recording.fs, settings)
            evidence.append(strip.evidence)
            hankel_maps.append(strip.hankel)
            rows.append([*formula.evaluate(_FORMULAS, strip), *decibels])
            measured_spans.append((start_s, end_s))
    if not rows:
        return replace(measurement, problem=ecg_beats.format_no_strip_problem(MIN_BEATS))
    features = FeatureTable(
        (*INTERVAL_FEATURES, *map(make_spectral_feature, frequencies_hz)),
        np.array(rows),
        spans.from_pairs(measured_spans),
    )
    steps = {
        **measurement.steps,
        "welch": WelchSpectra(frequencies_hz, features.values[:, len(INTERVAL_FEATURES) :], features.spans),
        "afev": StripResults(evidence, features.spans),
        "hankel": StripResults(hankel_maps, features.spans),
    }
    low_rate_warning = (
        f"At {recording.fs:.0f} Hz the spectrum stops short of the {settings.top_hz:g} Hz that this method reads."
    )
    used_beats = reader_types.copy_labels(measurement.steps["quality"].beats, Beats(beats.times_s, is_gap_free))
    warnings = (low_rate_warning,) if recording.fs < 2 * settings.top_hz else ()
    return Measurement(
        steps,
        features,
        beats=used_beats,
        heart_rate_bpm=used_beats.heart_rate_bpm,
        warnings=warnings,
        findings=measurement.findings,
    )


def make_estimator(classifier: str, feature_count: int, class_count: int) -> Any:
    """Return the paper's SVM or bagged trees. It gives no parameters; as in MATLAB, each split draws its features."""
    from sklearn.ensemble import RandomForestClassifier
    from sklearn.multiclass import OneVsRestClassifier
    from sklearn.svm import SVC

    if classifier == "trees":
        return RandomForestClassifier(
            40, min_samples_leaf=5, max_features=0.3 if feature_count > 10 else "sqrt", random_state=0
        )
    machine = SVC(C=3, gamma=1 / feature_count)
    return OneVsRestClassifier(machine) if class_count > 2 else machine


class Mei(Method[MeiSettings]):
    id = "mei2018"
    title = "Mei 2018"
    summary = "Classes a short ECG by descriptors of its intervals and by its spectrum."
    signals = ("ecg",)
    settings_type = MeiSettings
    # fmt: off
    steps = (
        *any_beats.STEPS,
        Step("welch", "spectra", "Welch spectrum",
             "Look at how the power is shared among the frequencies, which depends on the shape of the beats."),
        Step("afev", "rhythm", "The ΔRR plot",
             "Look at whether the points stay near the centre, as with a regular pulse, or spread out, as in AF."),
        Step("hankel", "rhythm", "The HankDist map",
             "Look at whether the points follow the diagonals, as with a smooth rhythm, or scatter, as in AF."),
        Step("verdict", "result", "Classifier",
             "Look for strips whose score for AF lies above the threshold."),
    )
    # fmt: on

    def measure(self, recording: Recording, settings: MeiSettings) -> Measurement:
        return _measure(recording, settings)

    def variant_name(self, features: tuple[str, ...], settings: MeiSettings) -> str:
        return f"{settings.classifier}/{settings.top}"

    def fit(self, rows: TrainingRows, settings: MeiSettings, *, calibrate: bool = True) -> Classifier:
        from afib.models import mrmr
        from afib.models.fit import fit

        classes, target = np.unique(rows.labels, return_inverse=True)
        if settings.top != "all":
            best_columns = mrmr.rank(rows.values, target, int(settings.top))
            rows = rows.select_features([rows.features[column] for column in best_columns])
        return fit(rows, [make_estimator(settings.classifier, len(rows.features), len(classes))], calibrate=calibrate)

    def judge(self, measurement: Measurement, classifier: Classifier, settings: MeiSettings) -> Judgement:
        assert measurement.features is not None
        return strip_verdict.judge_strips(measurement.features, classifier)
