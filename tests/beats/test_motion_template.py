from unittest.mock import Mock

import numpy as np
import pytest
from scipy import signal

from afib.beats import motion_template
from afib.beats.motion_template import TemplateMatcher
from tests.chest_signals import FS, make_chest, make_matcher, make_sounds


def test_the_match_is_a_product_with_the_locally_normalised_signal():
    random = np.random.default_rng(0)
    x = random.normal(size=(2, 600)) * np.linspace(0.5, 2, 600)
    template, energy = random.normal(size=(2, 51)), (x**2).sum(axis=0)
    local_energy = 0.8 * energy[275:326].mean() + 0.2 * energy[175:426].mean()
    expected = x[:, 275:326] / np.sqrt(51 * local_energy)
    matcher = TemplateMatcher(x, FS, 0.5)
    assert matcher.cut_normalised_windows(np.array([300]))[:, 0] == pytest.approx(expected)
    assert matcher.correlate(template)[300] == pytest.approx((expected * template).sum())


def test_the_seed_gives_the_best_matches_other_than_itself():
    beats_s = np.arange(0.5, 20)
    is_quiet = np.arange(20 * FS) // FS == 7  # only the beat at 7.5 s may be the seed
    matches = motion_template.find_seed_beats(make_matcher(make_chest(beats_s, 20, second_amplitude=0)), is_quiet, 20)
    assert len(matches) == 10
    assert matches % FS == pytest.approx(60, abs=1)
    assert 7 not in matches // FS


def test_without_a_quiet_burst_there_is_no_seed():
    matcher = make_matcher(make_chest(np.arange(0.5, 10), 10))
    assert len(motion_template.find_seed_beats(matcher, np.zeros(10 * FS, bool), 10)) == 0


def test_centring_puts_both_sounds_in_the_window():
    beats = np.arange(100, 1900, 100)
    matcher = make_matcher(make_chest(beats / FS, 20, second_amplitude=1))
    assert motion_template.centre_beats(matcher, beats - 5) == pytest.approx(beats + 15, abs=2)


def test_a_beat_is_left_out_of_its_own_contrast():
    beats = np.arange(100, 700, 100)
    matcher = make_matcher(make_chest(np.arange(1.0, 12), 12, second_amplitude=0, noise=0.01))
    candidates = motion_template.find_candidates(matcher, beats, np.ones(12 * FS, bool))
    is_beat = candidates.peaks % FS == 0
    fractions = candidates.contrast[is_beat] / candidates.match[candidates.peaks[is_beat]]
    assert fractions == pytest.approx([5 / 6] * 6 + [1] * 5, abs=0.01)
    assert np.median(np.abs(candidates.match)) == pytest.approx(0.6745, abs=1e-3)  # as for a standard normal
    assert candidates.match[candidates.peaks].min() == pytest.approx(0.55, abs=0.05)
    assert np.diff(candidates.peaks).min() == 6


def test_peaks_are_interpolated_by_a_parabola():
    x = np.append(-((np.arange(5) - 2.3) ** 2), [1, 1, 1])
    assert motion_template.interpolate_peaks(x, np.array([2, 6])) == pytest.approx([2.3, 6])


def test_the_match_is_right_up_to_the_ends_and_faint_noise_is_not_amplified():
    random = np.random.default_rng(0)
    x, template = random.normal(0, 0.01, 120), random.normal(size=51)
    matcher = TemplateMatcher(x[None], FS, 0.5)
    expected = np.correlate(x, template, "same") / np.sqrt(51 * 0.01)
    assert matcher.correlate(template[None]) == pytest.approx(expected)
    assert matcher.cut_normalised_windows(np.arange(120))[0] @ template == pytest.approx(expected)


def list_seed_centres(amplitudes_by_sample, sample_count):
    """Return where the windows are centred that are tried as the first template, in a signal of impulses."""
    x = np.zeros(sample_count)
    x[list(amplitudes_by_sample)] = list(amplitudes_by_sample.values())
    matcher = make_matcher(x)
    matcher.cut_windows = Mock(wraps=matcher.cut_windows)
    motion_template.find_seed_beats(matcher, np.ones(sample_count, bool), sample_count / FS)
    return [call.args[0].item() for call in matcher.cut_windows.call_args_list]


@pytest.mark.parametrize(
    ("amplitudes_by_sample", "centres"),
    [
        pytest.param({100: 2, 150: 1}, [110, 160], id="two beats"),
        pytest.param({100: 2, 149: 1}, [110], id="a second sound"),
        pytest.param({100: 1, 106: -1}, [113], id="ripples of one sound"),
        pytest.param({100: 1, 291: 1}, [110, 299], id="at the end"),
    ],
)
def test_a_seed_lies_just_after_a_burst(amplitudes_by_sample, centres):
    assert list_seed_centres(amplitudes_by_sample, 300) == centres


def test_sixteen_seeds_are_spread_over_the_signal():
    bursts = 60 * np.arange(1, 32)
    assert list_seed_centres(dict.fromkeys(bursts, 1), 2000) == (bursts[::2] + 10).tolist()


@pytest.mark.parametrize(("duration_s", "match_count"), [(4, 6), (15, 7)])
def test_the_seed_that_recurs_best_wins(duration_s, match_count):
    x = make_sounds(np.arange(2.5, 12, 0.5), 14) + make_sounds([0.5, 1.5], 14, hz=40) + make_sounds([13], 14, hz=8)
    x += np.random.default_rng(0).normal(0, 0.01, len(x))
    matches = motion_template.find_seed_beats(make_matcher(x), np.ones(len(x), bool), duration_s)
    assert len(matches) == match_count
    assert set(matches) <= set(range(260, 1200, 50))
    assert np.all(np.diff(matches) > 0)


@pytest.mark.parametrize(("echo_samples", "is_match"), [(44, False), (45, True)])
def test_a_seeds_matches_are_over_a_systole_apart(echo_samples, is_match):
    x = np.zeros(1000)
    x[[100, 400]], x[400 + echo_samples] = 1, 0.5
    matches = motion_template.find_seed_beats(make_matcher(x), np.arange(1000) < 200, 10)
    assert (410 + echo_samples in matches) == is_match


@pytest.mark.parametrize("centre", [85, 110])
def test_a_symmetric_beat_is_centred_exactly(centre):
    matcher = make_matcher(-np.exp(-np.abs(np.arange(300) - centre) / 20))
    assert motion_template.centre_beats(matcher, np.array([100])).tolist() == [centre]


def test_centred_beats_stay_inside_the_signal():
    x = np.zeros(300)
    x[150] = 1
    assert motion_template.centre_beats(make_matcher(x), np.array([0, 175]))[0] == 0
    assert motion_template.centre_beats(make_matcher(x), np.array([125, 299]))[1] == 299


def test_the_contrast_is_the_match_with_the_tapered_sum_of_the_other_beats():
    matcher = TemplateMatcher(np.random.default_rng(0).normal(size=(2, 1500)), FS, 0.5)
    beats, is_present = np.arange(100, 1400, 150), np.arange(1500) > 500
    candidates = motion_template.find_candidates(matcher, beats, is_present)
    windows = matcher.cut_normalised_windows(np.arange(1500))
    products = np.einsum("cst,cbt->sb", windows, windows[:, beats] * signal.windows.tukey(51, 0.3))  # sample, beat
    background_sd = 1.4826 * np.median(np.abs(products.sum(axis=1))[is_present])
    expected = [products[peak, np.abs(beats - peak) > 50].sum() / background_sd for peak in candidates.peaks]
    assert candidates.contrast == pytest.approx(expected, abs=1e-4)
    assert candidates.times_s == pytest.approx(candidates.peaks / FS, abs=0.5 / FS)
