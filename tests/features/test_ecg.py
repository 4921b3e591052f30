import numpy as np
import pytest

from afib.features import ecg
from afib.features.ecg import atrial_residual, atypical_beats, strips
from afib.features.ecg.p_wave import correlate_with_other_beats, is_after_t_wave
from afib.features.table import P_WAVE_GROUP
from afib.recording import Beats
from tests.features import signals

DURATION_S = 20
QRS_AMPLITUDE = 1.25  # an R wave of 1 and an S wave of 0.25


def make_regular_times():
    return np.arange(0.5, DURATION_S, 1.0)


def measure(times_s, x=None, other_leads=(), untrusted=(), **detector_measures):
    """Return the features of one strip, by name."""
    x = signals.make_ecg(times_s, DURATION_S) if x is None else x
    beats = Beats.from_times(times_s)
    beats.trusted[list(untrusted)] = False
    strip = strips.Strips(signals.as_ecg_beats(x, times_s, **detector_measures), beats, np.array([[0.0, DURATION_S]]))
    values = ecg.compute_strip_features(strip, [signals.as_lead(lead) for lead in other_leads])[0]
    return {feature.name: value for feature, value in zip(ecg.FEATURES, values, strict=True)}


def assert_features(values, expected, **tolerance):
    assert {name: values[name] for name in expected} == pytest.approx(expected, nan_ok=True, **tolerance)


def test_the_waves_of_the_median_beat_are_measured_where_they_are():
    values = measure(make_regular_times())
    t_percent = 100 * signals.T_WAVE_HEIGHT / QRS_AMPLITUDE
    p_percent = 100 * signals.P_WAVE_HEIGHT / QRS_AMPLITUDE
    assert_features(values, {"p_time": 160, "t_time": 250}, abs=1e-3)
    assert_features(values, {"t_height": t_percent, "beat_250": t_percent, "beat_-160": p_percent}, abs=0.15)
    assert_features(values, {"s_depth": 20, "beat_20": 80 * np.exp(-2), "qrs_path": 2}, rel=0.02)
    assert values["qrs_half_width"] == pytest.approx(2.355 * 10, abs=1)  # a Gaussian's width at half its height


def test_p_waves_are_alike_in_sinus_rhythm_and_not_in_af():
    sinus = measure(signals.make_beat_times("sinus", DURATION_S))
    times_s = signals.make_beat_times("af", DURATION_S)
    af = measure(times_s, signals.make_ecg(times_s, DURATION_S, p_scale=0, f_height=0.05))
    for name in ("p_likeness", "p_own_likeness", "leads_p"):
        assert sinus[name] > 90 > 50 > af[name]
    assert af["f_hz"] == af["leads_f_hz"] == signals.F_WAVE_HZ
    # The root mean square of a sine, of which the blanked QRS complexes take about a fifth.
    assert af["f_size"] == pytest.approx(0.8 * 100 * 0.05 / 2**0.5 / QRS_AMPLITUDE, rel=0.15)


def test_no_feature_depends_on_the_unit():
    times_s = signals.make_beat_times("premature", DURATION_S)
    x = signals.make_ecg(times_s, DURATION_S, noise=0.02)
    assert measure(times_s, 1024 * x) == pytest.approx(measure(times_s, x / 1024), rel=1e-4, abs=1e-5)


def test_a_ventricular_premature_beat_by_hand():
    times_s = make_regular_times()
    times_s[10] -= 0.4
    is_ventricular = np.arange(20) == 10
    values = measure(times_s, signals.make_ecg(times_s, DURATION_S, is_ventricular=is_ventricular))
    short, long = np.log(0.6), np.log(1.4)
    assert_features(values, {"odd_share": 5, "odd_quiet": 1, "odd_early": 1, "odd_twins": 0})
    assert_features(values, {"odd_prematurity": short, "odd_pause": long, "pause": 1400, "slowest": 60, "fastest": 60})
    assert_features(values, {"shortest_trusted": short, "longest_trusted": long, "drop_trusted": short})
    assert_features(values, {"rise_trusted": long - short, "swing_trusted": -short, "early_trusted": 1})
    # Among the clean and among the typical beats, the rhythm is regular.
    assert_features(values, {"shortest_clean": 0, "early_clean": 0, "usual_range": 0, "usual_near": 100}, abs=1e-9)
    assert_features(values, {"usual_share": 100 * 17 / 19, "usual_rate": 60, "strip_intervals": 19})


@pytest.mark.parametrize(("shortening", "count"), [(0.115, 0), (0.125, 1)])
def test_a_beat_counts_as_early_from_a_swing_of_twelve_percent(shortening, count):
    times_s = make_regular_times()
    times_s[10] -= 1 - np.exp(-shortening)
    assert measure(times_s)["early_trusted"] == count


@pytest.mark.parametrize(("disturbance", "count"), [(0.34, 1), (0.36, 0)])
def test_an_early_beat_in_a_disturbed_stretch_is_not_clean(disturbance, count):
    times_s = make_regular_times()
    times_s[10] -= 0.3
    assert measure(times_s, disturbance=np.where(np.arange(20) == 10, disturbance, 0.1))["early_clean"] == count


def test_untrusted_intervals_are_used_only_where_none_is_trusted():
    times_s = np.delete(make_regular_times(), 10)
    assert_features(measure(times_s, untrusted=[9]), {"pause": 1000, "trusted": 85, "strip_intervals": 17})
    assert_features(measure(times_s, untrusted=range(18)), {"pause": 2000, "trusted": 0, "rate": np.nan})


@pytest.mark.parametrize(("trusted_count", "early_count"), [(3, np.nan), (4, 0)])
def test_timing_needs_three_pairs_of_intervals(trusted_count, early_count):
    assert_features(measure(make_regular_times(), untrusted=range(trusted_count, 19)), {"early_trusted": early_count})


@pytest.mark.parametrize(("gap_s", "is_used"), [(3.9, True), (4.0, False)])
def test_another_lead_shows_its_p_waves_unless_a_fifth_of_it_is_missing(gap_s, is_used):
    times_s = make_regular_times()
    other_lead = signals.make_ecg(times_s, DURATION_S, noise=0.002, seed=1)
    other_lead[: round(gap_s * signals.FS)] = np.nan
    values = measure(times_s, signals.make_ecg(times_s, DURATION_S, p_scale=0, noise=0.002), [other_lead])
    assert values["p_likeness"] < 30
    assert values["leads"] == (2 if is_used else 1)
    assert (values["leads_p_best"] > 90) == (values["leads_p"] > 90) == is_used


def test_a_strips_features_do_not_depend_on_the_strips_beside_it():
    times_s = np.concatenate([signals.make_beat_times("sinus", 30), 30 + signals.make_beat_times("af", 30)])
    ecg_beats = signals.as_ecg_beats(signals.make_ecg(times_s, 60, noise=0.02), times_s)
    beats, spans = Beats.from_times(times_s), np.arange(0, 60, 15.0)[:, None] + [0, 15]
    one_by_one = np.vstack([ecg.compute_strip_features(strips.Strips(ecg_beats, beats, span[None])) for span in spans])
    side_by_side = ecg.compute_strip_features(strips.Strips(ecg_beats, beats, spans))
    assert side_by_side == pytest.approx(one_by_one, rel=1e-4, abs=1e-5, nan_ok=True)


def test_the_median_beat_leaves_out_atypical_beats_and_gives_the_quartiles():
    times_s = np.arange(0.5, 8, 1.0)
    x = signals.make_waves(times_s, 8, 0.01, [1, 2, 3, 4, 5, 50, 50, 50])
    ecg_beats = signals.as_ecg_beats(x, times_s, template_correlation=[1, 1, 1, 1, 0.9, 0.89, 0.5, 0.5])
    (beat,) = strips.Strips(ecg_beats, Beats.from_times(times_s), np.array([[0.0, 8]])).template.split_by_strip()
    r_peak = beat.slice_lags(0, 0)
    assert beat.lags_s[r_peak] == [0]
    assert np.concatenate(
        [beat.lower_quartile[r_peak], beat.median[r_peak], beat.upper_quartile[r_peak]]
    ) == pytest.approx([2, 3, 4])
    assert beat.qrs_amplitude == pytest.approx(3)


def test_waves_are_correlated_with_the_mean_of_the_others():
    waves = np.random.default_rng(0).normal(size=(1, 5, 12))
    unit_waves = [wave / np.linalg.norm(wave) for wave in waves[0, :4]]
    sums_of_others = [sum(unit_waves) - wave for wave in unit_waves]
    expected = [100 * a @ b / np.linalg.norm(b) for a, b in zip(unit_waves, sums_of_others, strict=True)]
    correlation = correlate_with_other_beats(waves, np.array([[True, True, True, True, False]]))
    assert correlation[0] == pytest.approx([*expected, np.nan], nan_ok=True)


def test_the_t_wave_ends_with_the_square_root_of_the_interval():
    # After 0.49 s, it ends 0.7 × 0.36 s after its own beat, which is 0.238 s before the next.
    assert is_after_t_wave(np.array([0.49]), np.array([-0.24, -0.236])).tolist() == [[False, True]]


def make_strip(times_s, x):
    spans = np.array([[0, len(x) / signals.FS]])
    return strips.Strips(signals.as_ecg_beats(x, times_s), Beats.from_times(times_s), spans)


@pytest.mark.parametrize(("first_peak", "last_peak"), [(0, 999), (11, 916), (12, 915)])
def test_the_residual_of_beats_at_the_ends_of_a_strip_equals_a_plain_loop(first_peak, last_peak):
    peaks = [first_peak, 200, 270, 500, 700, last_peak]
    strip = make_strip(np.array(peaks) / signals.FS, np.random.default_rng(0).normal(size=1000))
    qrst = strip.template.median[0, 68:165]  # from 60 ms before the R peak to 420 ms after it
    reflected_samples = np.pad(np.arange(1000), (12, 84), "reflect")
    residual = strip.x[0].copy()
    for peak in peaks:
        np.subtract.at(residual, reflected_samples[peak : peak + 97], qrst - np.linspace(0, qrst[-1], 97))
    expected = np.gradient(residual) / strip.template.qrs_amplitude
    for peak in peaks:
        expected[reflected_samples[peak : peak + 28]] = 0
    assert strip.peaks[0].tolist() == peaks
    assert atrial_residual._compute_residual_slopes(strip)[0] == pytest.approx(expected, abs=1e-5)


def test_beats_are_cut_out_with_the_strip_reflected_at_its_ends():
    strip = make_strip(np.array([0, 5, 9.9]) / signals.FS, np.arange(10.0))
    assert strip.cut_around_beats(strip.x, -0.01, 0.005)[0].tolist() == [[2, 1, 0, 1], [3, 4, 5, 6], [7, 8, 9, 8]]


@pytest.mark.parametrize(
    ("log_before", "log_after", "timing"), [(-0.1, 0.2, 0.3), (-0.3, 0.3, 0.25 + 0.25), (0.3, -0.45, -0.2 - 0.4)]
)
def test_timing_counts_threefold_and_within_limits_as_evidence_of_an_ectopic_beat(log_before, log_after, timing):
    times_s = 1 + np.round(np.cumsum([0, *[1.5] * 5, *1.5 * np.exp([log_before, log_after]), *[1.5] * 5]), 2)
    beats = atypical_beats.AtypicalBeats(make_strip(times_s, signals.make_waves(times_s, 21, 0.01)))
    assert beats.ectopic_evidence[0, 6] == pytest.approx(3 * timing, abs=0.03)
    # A strip's first and last beat have an unknown neighbour, which is taken to be as unlike as can be.
    assert beats.ectopic_evidence[0, [0, -1]] == pytest.approx(np.log(0.01 / 1.01), abs=1e-4)
    assert beats.neighbour_correlation[0, [0, 1, -1]] == pytest.approx([0, 1, 0])


@pytest.mark.parametrize(
    ("before_s", "after_s", "disturbance", "early_count", "quiet_count"),
    [(0.9, 1.05, 0.24, 1, 1), (0.91, 1.05, 0.25, 0, 0), (0.75, 1.0, 0.26, 0, 0), (0.75, 0.95, 0.1, 0, 1)],
)
def test_atypical_beats_are_counted_if_early_with_a_pause_and_if_quiet(
    before_s, after_s, disturbance, early_count, quiet_count
):
    times_s = np.round(0.5 + np.cumsum([0, *[1] * 8, before_s, after_s, *[1] * 8]), 6)
    x = signals.make_ecg(times_s, DURATION_S, is_ventricular=np.arange(19) == 9)
    assert_features(measure(times_s, x, disturbance=disturbance), {"odd_early": early_count, "odd_quiet": quiet_count})


def test_a_rhythm_that_only_slows_has_no_swing():
    times_s = np.cumsum(np.linspace(0.6, 1.3, 20))
    assert_features(measure(times_s), {"swing_trusted": 0, "second_swing_trusted": 0, "early_trusted": 0})


def test_an_interval_is_near_the_median_within_three_percent():
    times_s = 0.5 + np.cumsum([0, *[1] * 6, *np.exp([0.029, -0.029, 0.031, -0.031])])
    assert measure(times_s)["usual_near"] == pytest.approx(80)


def test_at_a_fast_rate_the_windows_of_the_p_and_the_t_wave_keep_a_minimum_length():
    times_s = np.arange(0.5, DURATION_S - 0.5, 0.34)
    x = signals.make_waves(times_s, DURATION_S, 0.01) + signals.make_waves(times_s + 0.215, DURATION_S, 0.01, 0.2)
    assert measure(times_s, x)["t_time"] == pytest.approx(215 / 0.34**0.5)
    x = signals.make_waves(times_s, DURATION_S, 0.01) + signals.make_waves(times_s - 0.16, DURATION_S, 0.01, 0.2)
    assert measure(times_s, x)["p_time"] == pytest.approx(160)


@pytest.mark.parametrize(("period", "has_twin"), [(4, True), (5, False)])
def test_a_p_wave_is_compared_with_those_of_four_beats_to_each_side(period, has_twin):
    times_s = make_regular_times()
    repeating_noise = np.resize(np.random.default_rng(0).normal(0, 0.02, period * 200), 4000)
    values = measure(times_s, signals.make_ecg(times_s, DURATION_S, p_scale=0) + repeating_noise)
    assert (values["leads_p_twins"] > 99) == has_twin


def test_the_main_lead_counts_however_much_of_it_is_missing():
    times_s = make_regular_times()
    x = signals.make_ecg(times_s, DURATION_S)
    x[:1000] = np.nan
    assert_features(measure(times_s[5:], x), {"leads": 1, "leads_p_best": 100}, abs=0.1)


def test_the_median_beat_up_to_80_ms_before_the_r_peak_is_explained_as_the_p_wave():
    groups = {feature.name: feature.group for feature in ecg.FEATURES}
    assert groups["beat_-360"] == groups["beat_-80"] == P_WAVE_GROUP != groups["beat_-60"]


def list_batches(times_s, spans, duration_s):
    ecg_beats = signals.as_ecg_beats(np.zeros(round(duration_s * signals.FS)), times_s)
    return [batch.tolist() for batch in strips.split_into_batches(ecg_beats, np.array(spans, float))]


def test_a_strip_needs_five_beats():
    assert list_batches(np.arange(0.5, 9), [[0, 4], [4, 9]], 9) == [[[4, 9]]]


def test_a_strip_needs_three_seconds_inside_the_recording():
    assert list_batches(np.arange(0.1, 8, 0.3), [[0, 1.9], [2, 5], [5.1, 20]], 8) == [[[2, 5]]]


def test_batches_hold_every_strip_once_and_only_strips_of_one_length():
    spans = [[0, 8], *([start_s, start_s + 5] for start_s in range(8, 208, 5))]
    batches = list_batches(np.arange(0.25, 208, 0.5), spans, 208)
    assert sorted(span for batch in batches for span in batch) == spans
    assert [{end_s - start_s for start_s, end_s in batch} for batch in batches] == [{5}, {5}, {8}]
