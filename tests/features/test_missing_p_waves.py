import numpy as np
import pytest

from afib.beats.leads import Leads
from afib.features.ecg import missing_p_waves
from tests.features import signals

FOR_AF = 1.5
AGAINST_AF = -3.0
IN_A_RUN = -1.0


def make_times(count):
    return np.arange(count) + 0.5


def make_lead(times_s, p_scale, **options):
    return signals.make_ecg(times_s, times_s[-1] + 0.5, p_scale=np.array(p_scale, float), **options)


def compute_log_odds(times_s, *leads, edited_times_s=None, **detector_measures):
    beats = signals.as_ecg_beats(leads[0], times_s, **detector_measures)
    edited_beats = beats if edited_times_s is None else signals.as_ecg_beats(leads[0], edited_times_s)
    all_leads = Leads(tuple(map(signals.as_lead, leads)), beats)
    p_windows = missing_p_waves.cut_p_windows(all_leads, edited_beats)
    return missing_p_waves.compute_missing_p_log_odds(all_leads, edited_beats, p_windows)


def judge_p_waves(p_scale, **options):
    """Return the log-odds of beats one second apart, whose P waves have these sizes."""
    times_s = make_times(len(p_scale))
    return compute_log_odds(times_s, make_lead(times_s, p_scale, **options))


def test_a_missing_p_wave_counts_for_af_and_a_present_one_more_against_it():
    assert judge_p_waves([1] * 20 + [0] * 20) == pytest.approx([AGAINST_AF] * 20 + [FOR_AF] * 20)


@pytest.mark.parametrize(("count", "expected"), [(0, 0), (16, 0), (17, FOR_AF)])
def test_a_template_needs_fifteen_beats_with_p_waves(count, expected):
    """The last two beats before the P waves stop do not count as part of the run."""
    assert judge_p_waves([1] * count + [0] * 20)[-20:] == pytest.approx(expected)


@pytest.mark.parametrize(("count", "expected"), [(7, 0), (8, IN_A_RUN)])
def test_a_run_of_similar_p_waves_counts_even_without_a_template(count, expected):
    assert judge_p_waves([0] * 10 + [1] * count + [0] * 10)[10 + count // 2] == expected


@pytest.mark.parametrize(("count", "expected"), [(8, 0), (9, IN_A_RUN)])
def test_a_recording_needs_nine_beats_for_a_run(count, expected):
    assert judge_p_waves([1] * count) == pytest.approx(expected)


def test_a_single_beat_without_a_p_wave_is_no_part_of_the_run_around_it():
    assert judge_p_waves([1] * 20 + [0] + [1] * 20)[19:22] == pytest.approx([AGAINST_AF, FOR_AF, AGAINST_AF])


@pytest.mark.parametrize("p_scale", [0.4, 0.5, 0.7])
def test_a_partial_p_wave_is_weighed_as_a_gaussian_amplitude(p_scale):
    log_odds = judge_p_waves([1] * 20 + [0] * 10 + [p_scale] + [0] * 10)
    assert log_odds[30] == pytest.approx((p_scale - 1) ** 2 / (2 * 0.3**2) - p_scale**2 / (2 * 0.3**2), abs=0.02)


def test_small_p_waves_in_a_run_still_count_against_af():
    assert judge_p_waves([1] * 30 + [0.3] * 10)[30:] == pytest.approx(IN_A_RUN)


def test_a_noisy_beat_counts_less():
    times_s = make_times(40)
    x = make_lead(times_s, [1] * 20 + [0] * 20)
    noisy_samples = np.arange(round(30.2 * signals.FS), round(30.44 * signals.FS))
    x[noisy_samples] += 0.15 * np.sin(2 * np.pi * 45 * noisy_samples / signals.FS)
    assert 0 < compute_log_odds(times_s, x)[30] < FOR_AF / 2


def test_drift_does_not_hide_a_p_wave_or_make_one():
    times_s = make_times(40)
    x = make_lead(times_s, [1] * 20 + [0] * 20)
    drift = 2 * np.arange(len(x)) / signals.FS
    assert compute_log_odds(times_s, x + drift) == pytest.approx([AGAINST_AF] * 20 + [FOR_AF] * 20)


def test_p_waves_are_learned_from_the_neighbouring_five_minutes_only():
    log_odds = judge_p_waves([0] * 600 + [1] * 20 + [0] * 600)
    assert log_odds[[299, 300, 1199, 1200]] == pytest.approx([0, FOR_AF, FOR_AF, 0])


def test_a_ventricular_beat_and_the_next_do_not_count_for_af():
    log_odds = judge_p_waves([1] * 20 + [0] * 20, is_ventricular=np.isin(np.arange(40), [10, 30]))
    assert log_odds[29:33] == pytest.approx([FOR_AF, 0, 0, FOR_AF])
    assert log_odds[10:12] == pytest.approx([0, AGAINST_AF])


@pytest.mark.parametrize(("template_correlation", "expected"), [(0.84, 0), (0.85, FOR_AF)])
def test_a_beat_that_the_detector_finds_atypical_has_no_say(template_correlation, expected):
    times_s = make_times(40)
    correlations = np.where(np.arange(40) == 30, template_correlation, 1)
    log_odds = compute_log_odds(times_s, make_lead(times_s, [1] * 20 + [0] * 20), template_correlation=correlations)
    assert log_odds[30] == pytest.approx(expected)


def test_a_beat_counts_less_the_more_of_its_window_lies_under_the_t_wave():
    times_s = make_times(40)
    times_s[[25, 30, 35]] -= 1 - np.array([0.3, 0.345, 0.5])
    log_odds = compute_log_odds(times_s, make_lead(times_s, [1] * 20 + [0] * 20))
    assert log_odds[[25, 35]] == pytest.approx([0, FOR_AF], abs=0.01)
    assert 0 < abs(log_odds[30]) < FOR_AF / 2


def test_beats_whose_windows_lie_under_the_t_wave_do_not_break_a_run():
    times_s = np.cumsum([0.7, 0.3] * 20 + [1] * 10)
    log_odds = compute_log_odds(times_s, make_lead(times_s, [1, 0] * 20 + [0] * 10))
    assert log_odds[-8:] == pytest.approx(FOR_AF)


def test_the_template_comes_from_the_beats_whose_windows_are_clear():
    times_s = np.cumsum([1] * 23 + [0.45] * 20 + [1] * 10)
    p_scale = [*np.linspace(0.6, 1.4, 21), 0, 0, *[1] * 20, *[0] * 5, 0.5, *[0] * 4]
    assert compute_log_odds(times_s, make_lead(times_s, p_scale))[48] == pytest.approx(0, abs=0.3)


def test_the_window_ends_before_a_wide_qrs_complex():
    times_s = make_times(40)
    x = signals.make_waves(times_s, 40, 0.027) + np.random.default_rng(0).normal(0, 0.002, 8000)
    assert compute_log_odds(times_s, x) == pytest.approx(0)


def test_a_noisy_lead_counts_little():
    times_s = make_times(40)
    p_scale = [1] * 20 + [0] * 20
    clean_lead, noisy_lead = make_lead(times_s, p_scale), make_lead(times_s, p_scale, noise=0.1, seed=1)
    log_odds = compute_log_odds(times_s, clean_lead, noisy_lead)
    assert log_odds[:20] == pytest.approx(AGAINST_AF)
    assert np.median(log_odds[20:]) == pytest.approx(FOR_AF)


def test_a_gap_in_one_lead_leaves_the_other_to_judge():
    times_s = make_times(40)
    first_lead, second_lead = (make_lead(times_s, [1] * 20 + [0] * 20, seed=seed) for seed in (0, 1))
    second_lead[round(3 * signals.FS) : round(6 * signals.FS)] = np.nan
    log_odds = compute_log_odds(times_s, first_lead, second_lead)
    assert log_odds == pytest.approx([AGAINST_AF] * 20 + [FOR_AF] * 20, rel=0.2)


def test_a_flat_lead_has_no_say():
    times_s = make_times(40)
    x = make_lead(times_s, [1] * 20 + [0] * 20)
    assert compute_log_odds(times_s, x, np.zeros(len(x))) == pytest.approx([AGAINST_AF] * 20 + [FOR_AF] * 20)


def test_p_waves_are_learned_from_the_unedited_beats():
    times_s = make_times(40)
    log_odds = compute_log_odds(times_s, make_lead(times_s, [1] * 20 + [0] * 20), edited_times_s=times_s[15:])
    assert log_odds == pytest.approx([AGAINST_AF] * 5 + [FOR_AF] * 20)


def cut_slopes_naively(x, times_s):
    """Return one lead's slopes before each beat, in units of their noise, and which of them are clear of the T wave."""
    slopes, is_clear = np.zeros((len(times_s), 19)), np.zeros((len(times_s), 19), bool)
    for beat, (time_s, rr_s) in enumerate(zip(times_s, np.diff(times_s, prepend=-1), strict=True)):
        lags_s = -0.28 + 0.01 * np.arange(19)
        samples = np.round((time_s + lags_s) * signals.FS).astype(int)
        is_clear[beat] = rr_s + lags_s > 0.36 * rr_s**0.5
        clear_slopes = (x[samples + 6] - x[samples])[is_clear[beat]]
        slopes[beat, is_clear[beat]] = clear_slopes - clear_slopes.mean()
    changes = np.abs(np.diff(slopes[:, ::4], axis=0))
    return slopes / np.median(changes[changes > 0]), is_clear


def test_noisy_beats_in_two_leads_are_weighed_as_by_a_plain_loop():
    random = np.random.default_rng(0)
    times_s = np.round(np.cumsum([1] * 22 + [*random.uniform(0.34, 0.6, 20)]), 2)
    p_scale = [*[1] * 21, *[0, 0.3, 0, 0.6, 0, 0, 1] * 3]
    leads = [make_lead(times_s, p_scale, noise=noise, seed=seed) for seed, noise in enumerate((0.01, 0.02))]
    slopes, is_clear = np.concatenate([cut_slopes_naively(lead, times_s) for lead in leads], axis=-1)
    template = np.median(slopes[:19], axis=0)  # the last two beats of a run are no part of it

    expected = []
    for beat_slopes, beat_is_clear in zip(slopes[24:], is_clear[24:].astype(bool), strict=True):
        clear_template = template[beat_is_clear]
        (amplitude,), (squared_error,), *_ = np.linalg.lstsq(clear_template[:, None], beat_slopes[beat_is_clear])
        energy = clear_template @ clear_template
        variance = 5 * squared_error / (len(clear_template) - 1) / energy + 0.3**2
        log_odds = np.clip(((amplitude - 1) ** 2 - amplitude**2) / (2 * variance), AGAINST_AF, FOR_AF)
        expected.append(min(2 * energy / (template @ template), 1) * log_odds)
    assert compute_log_odds(times_s, *leads)[24:] == pytest.approx(expected, rel=1e-4)
