"""R peaks, and our ECG classifier."""

import numpy as np
import pytest

import afib
from afib import methods
from afib.beats.leads import Leads
from afib.common import samples, spans
from afib.features.rhythm import compute_rhythm_features
from afib.io import read_files
from afib.lab import ecg_variants
from afib.lab.agreement import compare_with_annotations
from afib.methods.ecg_rhythm import EcgRhythm
from afib.models import fit
from afib.models.file import load_packaged
from afib.steps import beat_evidence, ecg_beats
from afib.steps.ecg_beats import EcgSettings
from tests.ecg_signals import FS, as_recording, count_wrong_beats, draw_ecg, make_beats, simulate_ecg, with_data


@pytest.fixture
def measure(monkeypatch):
    """Measure a recording in which the detector finds exactly the given R peaks."""

    def measure_peaks(r_peaks, **edits):
        monkeypatch.setattr(ecg_beats, "find_beats", lambda *_: Leads((r_peaks.filtered,), r_peaks))
        return EcgRhythm().measure(as_recording(r_peaks.filtered.data[0]).edited(**edits), EcgSettings())

    return measure_peaks


def make_sinus_beats(duration_s, *untrusted_spans, rr_s=1.0):
    """Return regular beats. Those inside the spans may be artefacts, so that no interval in a span is trusted."""
    times_s = np.arange(0.5, duration_s, rr_s)
    trace = draw_ecg(times_s, duration_s) + np.random.default_rng(0).normal(0, 0.005, round(duration_s * FS))
    is_artefact = spans.contain(spans.from_pairs(untrusted_spans) + np.array([0.01, -0.01]), times_s)
    return make_beats(times_s, trace=trace, correlation=np.where(is_artefact, 0.8, 1), disturbance=1)


@pytest.mark.parametrize(("trusted_until_s", "starts_s"), [(34.75, [0, 30, 60]), (34.25, [0, 60])])
def test_a_strip_with_hardly_any_trusted_time_is_not_classified(measure, trusted_until_s, starts_s):
    r_peaks = make_sinus_beats(90, rr_s=0.85)
    r_peaks.times_s[np.abs(r_peaks.times_s - trusted_until_s).argmin()] = trusted_until_s
    r_peaks.template_correlation[(r_peaks.times_s > trusted_until_s) & (r_peaks.times_s < 61)] = 0.8
    assert measure(r_peaks).features.spans[:, 0].tolist() == starts_s


def test_a_noisy_strip_has_no_part_in_the_verdict():
    recording = simulate_ecg(duration_s=90)
    recording.data[0, 9000:18000] = np.random.default_rng(0).normal(0, 0.5, 9000)
    analysis = afib.analyze(recording)
    assert analysis.measurement.features.spans.tolist() == [[0, 30], [60, 90]]
    assert (analysis.verdict, analysis.readable_share) == ("not_af", pytest.approx(2 / 3, abs=0.05))


def test_an_ecg_without_a_strip_of_five_beats_is_refused(measure):
    measurement = measure(make_sinus_beats(8, rr_s=2))
    assert (measurement.problem.split(" that")[0], measurement.features) == (
        "Too short: no strip has the 5 clear beats",
        None,
    )


@pytest.mark.parametrize(("duration_s", "warnings"), [(20, []), (19, ["Only 19 s could be judged"])])
def test_a_short_recording_carries_a_warning(measure, duration_s, warnings):
    assert [warning.split(".")[0] for warning in measure(make_sinus_beats(duration_s)).warnings] == warnings


@pytest.mark.parametrize(
    ("untrusted_span", "judged"), [((10.5, 13.5), [[0, 30]]), ((10.5, 14.5), [[0, 10.5], [14.5, 30]])]
)
def test_an_untrusted_stretch_of_four_seconds_does_not_count_as_judged(measure, untrusted_span, judged):
    assert measure(make_sinus_beats(30, untrusted_span)).used_spans.tolist() == judged


def test_strips_of_different_lengths_come_in_order_of_time(measure):
    r_peaks = make_sinus_beats(90)
    r_peaks.filtered.data[0, 60 * FS :] *= 2
    r_peaks.contrast[60:] = 50
    whole, shortened = measure(r_peaks), measure(r_peaks, excluded_s=[(80, 90)])
    assert shortened.features.spans.tolist() == [[0, 30], [30, 60], [60, 80]]
    np.testing.assert_allclose(shortened.features.values[0], whole.features.values[0], rtol=1e-4, atol=1e-6)
    median_beats = shortened.steps["median_beat"].results
    assert [beat.median.max() for beat in median_beats] == pytest.approx([1, 1, 2], abs=0.05)


def test_each_interval_is_judged_with_its_rhythm_score_and_the_p_wave_of_its_last_beat(measure, monkeypatch):
    monkeypatch.setattr(beat_evidence, "compute_missing_p_log_odds", lambda leads, r_peaks, windows: -r_peaks.times_s)
    rr_s = np.concatenate((np.full(60, 0.8), np.random.default_rng(0).uniform(0.5, 1.1, 60)))
    measurement = measure(make_beats(np.cumsum(rr_s)))
    evidence = measurement.beat_evidence
    assert evidence.intervals == pytest.approx(measurement.beats.interval_spans)
    assert evidence.missing_p_log_odds == pytest.approx(-evidence.intervals[:, 1])
    rhythm = compute_rhythm_features(measurement.beats)
    scores_by_row = np.clip(load_packaged("rr-episodes").classifiers["default"].score(rhythm.values), -6, 6)
    rows = [np.flatnonzero(rhythm.spans[:, 1] >= midpoint_s)[0] for midpoint_s in evidence.intervals.mean(axis=1)]
    assert evidence.interval_log_odds == pytest.approx(scores_by_row[rows])
    assert evidence.interval_log_odds[20] < 0 < evidence.interval_log_odds[100]


def test_the_rarer_classes_weigh_more_in_training_with_all_four(monkeypatch):
    monkeypatch.setattr(fit, "fit", lambda rows, estimators, calibrate: estimators[0].class_weight)

    def find_class_weights(*labels):
        rows = fit.TrainingRows(("x",), np.zeros((len(labels), 1)), np.array(labels), np.arange(len(labels)))
        weights = EcgRhythm().fit(rows, EcgSettings())
        return weights and {label: weights[index] for index, label in enumerate(fit.classes_of(rows))}

    weights = find_class_weights("af", "normal", "noisy", "other")
    assert 0 < weights["normal"] < weights["other"] < weights["af"] < weights["noisy"]
    assert find_class_weights("af", "not_af") is None


@pytest.mark.parametrize("fs", [100, 130, 300, 512.5, 1000])
@pytest.mark.parametrize(("rhythm", "expected_rhythm"), [("sinus", "normal"), ("af", "af"), ("bigeminy", "other")])
def test_beats_and_rhythm_at_any_rate(fs, rhythm, expected_rhythm):
    analysis = afib.analyze(simulate_ecg(rhythm=rhythm, fs=fs, rate_bpm=80))
    tolerance_s = 0.15 if rhythm == "bigeminy" else 0.05  # a wide complex has no single peak
    assert (analysis.method, analysis.to_dict()["rhythm"]) == ("ecg-rhythm", expected_rhythm)
    assert count_wrong_beats(analysis, tolerance_s=tolerance_s) == 0


@pytest.mark.parametrize("method", methods.for_signal("ecg"))
@pytest.mark.parametrize(("gain", "offset"), [(-1, 0), (1e-3, 0), (1000, 0), (-200, 32768)])
def test_polarity_and_unit_change_nothing(method, gain, offset):
    recording = simulate_ecg(rhythm="af", rate_bpm=90)
    original = afib.analyze(recording, method)
    rescaled = afib.analyze(with_data(recording, recording.data * gain + offset), method)
    assert rescaled.beats_s == pytest.approx(original.beats_s, abs=1e-4)
    assert (rescaled.verdict, rescaled.probability) == ("af", pytest.approx(original.probability, abs=0.02))


@pytest.mark.parametrize("method", methods.for_signal("ecg"))
@pytest.mark.parametrize("kind", ["flat", "white", "brown", "sine", "short"])
def test_no_heart_is_noisy(method, kind):
    recording, noise = simulate_ecg(), np.random.default_rng(0).normal(size=90000)
    data = {
        "flat": np.zeros(9000),
        "white": noise,
        "brown": noise.cumsum(),
        "sine": np.sin(np.arange(9000) / 5),
        "short": recording.data[0, :700],
    }[kind]
    result = afib.analyze(with_data(recording, data), method).to_dict()
    assert (result["verdict"], result["rhythm"], result["beats_s"]) == ("unreadable", "noisy", [])


def test_a_long_recording_gets_episodes_that_agree_with_its_annotations():
    analysis = afib.analyze(simulate_ecg(rhythm="paroxysmal", duration_s=1000))
    assert analysis.judgement.episodes == pytest.approx(np.array([[333, 667]]), abs=10)
    scores = compare_with_annotations(analysis)
    assert (
        min(scores.beat_sensitivity, scores.beat_ppv, scores.af_sensitivity, scores.af_ppv, scores.same_rhythm_fraction)
        > 0.96
    )


def test_real_frequent_premature_beats_are_not_af():
    analysis = afib.analyze(read_files(samples.read_sample_files(samples.REAL_ECG)))
    assert (analysis.verdict, analysis.rhythm, analysis.recording.simulated) == ("not_af", "other", False)


@pytest.fixture(scope="module")
def sinus_r_peaks():
    return ecg_beats.find_beats(simulate_ecg(rhythm="sinus", duration_s=300), EcgSettings()).beats


def replace_with_rhythm_without_p_waves(r_peaks, start_s, end_s, rr_s):
    """Return the recording with a stretch that has these intervals and no P waves, and that stretch."""
    earlier_beats_s = r_peaks.times_s[r_peaks.times_s < start_s]
    new_beats_s = earlier_beats_s[-1] + np.cumsum(rr_s)
    new_beats_s = new_beats_s[new_beats_s < end_s]
    sinus_beats_s = np.concatenate((earlier_beats_s, r_peaks.times_s[r_peaks.times_s > new_beats_s[-1] + 0.6]))
    recording = ecg_variants.rebuild_strip(r_peaks, sinus_beats_s, np.union1d(sinus_beats_s, new_beats_s))
    return recording, (earlier_beats_s[-1], new_beats_s[-1])


@pytest.mark.parametrize(("start_s", "end_s", "verdict"), [(47, 103, "af"), (140, 158, "not_af"), (199, 237, "af")])
def test_an_episode_ends_within_two_beats_wherever_the_strips_do(sinus_r_peaks, start_s, end_s, verdict):
    rr_s = np.random.default_rng(start_s).uniform(0.45, 1.0, 200)
    recording, episode_s = replace_with_rhythm_without_p_waves(sinus_r_peaks, start_s, end_s, rr_s)
    analysis = afib.analyze(recording)
    assert (analysis.verdict, analysis.judgement.episodes) == (verdict, pytest.approx(np.array([episode_s]), abs=2))


@pytest.mark.parametrize("duration_s", [50, 60, 65, 66, 90])
def test_af_in_the_last_half_minute_is_found_at_any_length(sinus_r_peaks, duration_s):
    rr_s = np.random.default_rng(duration_s).uniform(0.45, 1.0, 200)
    recording, (start_s, _) = replace_with_rhythm_without_p_waves(sinus_r_peaks, duration_s - 31, 200, rr_s)
    analysis = afib.analyze(with_data(recording, recording.data[:, : duration_s * FS]))
    assert (analysis.verdict, analysis.judgement.episodes) == (
        "af",
        pytest.approx(np.array([[start_s, duration_s]]), abs=2),
    )


def test_a_short_run_of_af_is_neither_normal_nor_no_sign_of_af(sinus_r_peaks):
    rr_s = np.random.default_rng(0).uniform(0.45, 1.0, 200)
    recording, episode_s = replace_with_rhythm_without_p_waves(sinus_r_peaks, 20, 31, rr_s)
    analysis = afib.analyze(with_data(recording, recording.data[:, : 60 * FS]))
    assert (analysis.verdict, analysis.rhythm) == ("not_af", "other")
    assert analysis.judgement.episodes == pytest.approx(np.array([episode_s]), abs=2)
    assert analysis.statement.headline.startswith("Possible atrial fibrillation")


def test_a_real_minute_that_ends_in_af(data):
    analysis = afib.analyze(data / "faults/half_af.csv")
    assert (analysis.verdict, analysis.judgement.episodes) == ("af", pytest.approx(np.array([[28, 60]]), abs=2))


def test_a_steady_rhythm_without_p_waves_is_no_episode(sinus_r_peaks):
    rr_s = np.random.default_rng(0).normal(1.1, 0.008, 200)
    analysis = afib.analyze(replace_with_rhythm_without_p_waves(sinus_r_peaks, 100, 200, rr_s)[0])
    assert (analysis.verdict, len(analysis.judgement.episodes)) == ("not_af", 0)
    assert analysis.rhythm != "normal"


@pytest.mark.parametrize("record", ["chapman/JS00030.hea", "ptbxl/00152_lr.hea"])
def test_hospital_af_is_found_in_twelve_leads_and_in_one(data, record):
    recording = afib.read(data / record)
    assert [afib.analyze(recording, settings={"leads": leads}).verdict for leads in ("", "II")] == ["af", "af"]


def test_ventricular_tachycardia_gets_no_reassuring_reasons(data):
    analysis = afib.analyze(data / "wards/vfdb/421_1336.hea")
    assert analysis.statement.headline.startswith("Urgent")
    assert analysis.reasons == [analysis.statement.summary]
