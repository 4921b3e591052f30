"""The detector invents no beats while the ventricles stand still, and keeps small real ones."""

import numpy as np
import pytest

from afib.beats import ecg
from tests.ecg_signals import FS, draw_ecg, draw_waves

FIRST_BEATS_S = np.arange(0.5, 6)
LATER_S = np.arange(6.5, 30)


def detect(trace, noise_sd=0.01):
    noise = np.random.default_rng(0).normal(0, noise_sd, len(trace))
    return ecg.find_beats(ecg.filter_lead(trace + noise, FS, "II")).times_s


@pytest.mark.parametrize("noise_sd", [0.001, 0.03])
@pytest.mark.parametrize("p_wave_height", [0, 0.15])
@pytest.mark.parametrize("beats_s", [FIRST_BEATS_S, FIRST_BEATS_S + 24])
def test_noise_and_p_waves_are_no_beats_even_if_they_fill_most_of_the_trace(beats_s, p_wave_height, noise_sd):
    p_waves = draw_waves(np.setdiff1d(np.arange(0.5, 30), beats_s) - 0.16, 30, 0.025, p_wave_height)
    assert detect(draw_ecg(beats_s, 30) + p_waves, noise_sd) == pytest.approx(beats_s, abs=0.02)


@pytest.mark.parametrize(
    "later_beats",
    [
        pytest.param(0.12 * draw_ecg(LATER_S, 30), id="the gain falls"),
        pytest.param(draw_waves(LATER_S, 30, 0.035, 0.5), id="a broad escape rhythm"),
    ],
)
def test_small_or_broad_beats_after_large_ones_are_kept(later_beats):
    assert (detect(draw_ecg(FIRST_BEATS_S, 30) + later_beats, 0.002) > 12).sum() == 18


def test_artefacts_that_are_alike_but_far_apart_are_no_measure_for_the_beats():
    beats = draw_waves(np.arange(0.5, 30), 30, 0.025)
    assert len(detect(beats + draw_waves([3, 13, 23], 30, amplitude=10))) >= 30
