import antropy
import numpy as np
import pytest

from afib.features import hrv
from afib.features.entropy import entropies
from afib.recording import Beats


def measures(rr_ms, untrusted=()):
    beats = Beats.at(np.r_[0, np.cumsum(rr_ms)] / 1000)
    beats.trusted[list(untrusted)] = False
    return {measure.name: measure for measure in hrv.measures(beats)}


def test_alternating_intervals_by_hand():
    found = {name: measure.value for name, measure in measures([700, 900] * 50).items()}
    assert [found[name] for name in ("Heart rate", "RMSSD", "pNN50")] == pytest.approx([75, 200, 100])
    assert [found[name] for name in ("SDNN", "SD1", "SD2")] == pytest.approx([100, 200 / 2**0.5, 0], abs=1)


def test_a_breathing_wave_has_its_variance_in_the_high_band():
    found = measures(1000 + 40 * np.sin(2 * np.pi * 0.2 * np.arange(400)))
    assert found["HF"].value == pytest.approx(40**2 / 2, rel=0.05)
    assert found["LF/HF"].value < 0.01


def test_an_untrusted_interval_enters_no_measure():
    found = measures([800] * 20 + [5000] + [900] * 20, untrusted=[20])
    assert found["RMSSD"].value == pytest.approx(0, abs=1e-6)
    assert found["Mean RR"].value == pytest.approx(850)


def test_short_recordings_lose_only_what_cannot_be_computed():
    found = measures([800, 820] * 5)
    assert found["Heart rate"].value == pytest.approx(60000 / 810)
    assert (found["SDNN"].value, found["SDNN"].missing) == (None, "Too short: needs 12 intervals, has 10.")
    assert "2 min" in found["LF"].missing


def test_dfa_tells_noise_from_a_random_walk():
    noise = np.random.default_rng(0).normal(size=20000)
    assert hrv.dfa_alpha(noise) == pytest.approx(0.58, abs=0.05)  # short boxes lift it above 0.5
    assert hrv.dfa_alpha(noise.cumsum()) == pytest.approx(1.5, abs=0.05)


def test_entropies_match_antropy():
    x = np.random.default_rng(0).normal(size=(2, 500)).cumsum(axis=1)
    approximate, sample = entropies(x)
    assert approximate == pytest.approx([antropy.app_entropy(row) for row in x])
    assert sample == pytest.approx([antropy.sample_entropy(row) for row in x])
