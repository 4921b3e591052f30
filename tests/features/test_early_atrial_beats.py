"""The features that tell frequent early beats from AF."""

import numpy as np
import pytest

from afib.features.ecg.sinus_p_waves import correlate_pairs
from tests.features import signals
from tests.features.test_ecg import DURATION_S, assert_features, make_regular_times, measure

# Every third beat comes early, and the sinus node is reset.
TRIGEMINY_S = 0.5 + np.cumsum([0, *[1.0, 0.7, 1.1] * 6])
IS_EARLY = np.arange(len(TRIGEMINY_S)) % 3 == 2


def test_the_rhythm_under_early_beats_is_regular():
    expected = dict.fromkeys(["on_time_change", "on_time_spread", "coupling_spread", "post_early_spread"], 0)
    expected |= {"coupling_length": 100 * np.log(0.7), "post_early_length": 100 * np.log(1.1)}
    assert_features(measure(TRIGEMINY_S), expected | {"coupling_share": 100 / 3, "closest_neighbour": 0}, abs=1e-6)


def test_no_regular_rhythm_underlies_af():
    values = measure(signals.make_beat_times("af", DURATION_S))
    for name in ("on_time_change", "on_time_spread", "long_change", "long_range", "closest_neighbour"):
        assert values[name] > 3, name


def test_one_early_beat_shows_no_fixed_coupling_and_an_untrusted_one_is_left_out():
    times_s = make_regular_times()
    times_s[8] -= 0.3
    assert_features(measure(times_s), {"coupling_share": 100 / 19, "coupling_spread": np.nan})
    assert_features(measure(times_s, untrusted=[7]), {"coupling_share": 0, "coupling_length": np.nan})


def test_sinus_p_waves_stay_alike_among_early_beats_with_inverted_ones():
    values = measure(TRIGEMINY_S, signals.make_ecg(TRIGEMINY_S, DURATION_S, p_scale=np.where(IS_EARLY, -1, 1)))
    assert min(values["sinus_p"], values["sinus_p_best"]) > 95
    assert values["own_p_best"] < 30
    assert max(values["earliest_p"], values["oddest_p"]) < -150
    assert values["p_with_timing"] > 5


def test_sinus_p_waves_are_found_in_the_one_lead_that_shows_them():
    without_p = signals.make_ecg(TRIGEMINY_S, DURATION_S, p_scale=0, noise=0.02)
    alone, with_second_lead = (
        measure(TRIGEMINY_S, without_p, leads) for leads in ([], [signals.make_ecg(TRIGEMINY_S, DURATION_S)])
    )
    for name in ("sinus_p_best", "early_p_best", "own_p_best", "sinus_p_long_pr"):
        assert with_second_lead[name] > 90 > 40 > alone[name], name
    assert with_second_lead["sinus_p_prominence"] > 3 * alone["sinus_p_prominence"]


def test_pairs_are_correlated_among_the_included_waves_only():
    waves = np.tile([[2.0, 0], [1, 0], [0, 3], [np.nan, np.nan]], (3, 1, 1))
    is_included = np.array([[1, 1, 0, 0], [1, 1, 1, 0], [1, 0, 0, 0]], bool)
    assert correlate_pairs(waves, is_included) == pytest.approx([100, 100 / 3, np.nan], nan_ok=True)
