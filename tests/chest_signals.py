"""Trains of hand-made heart sounds whose times are known, for the tests of the chest-motion detector."""

import numpy as np

from afib.beats.motion_template import TemplateMatcher

FS = 100
SYSTOLE_S = 0.3


def make_sounds(times_s, duration_s, hz=22):
    lags_s = np.arange(round(duration_s * FS)) / FS - np.asarray(times_s)[:, None]
    is_near = np.abs(lags_s) < 0.1
    ripples = np.zeros_like(lags_s)
    ripples[is_near] = np.exp(-0.5 * (lags_s[is_near] / 0.02) ** 2) * np.cos(2 * np.pi * hz * lags_s[is_near])
    return ripples.sum(axis=0)


def make_chest(beats_s, duration_s, second_amplitude=0.5, second_hz=33, noise=0.05):
    x = make_sounds(beats_s, duration_s) + second_amplitude * make_sounds(beats_s + SYSTOLE_S, duration_s, second_hz)
    return x + np.random.default_rng(0).normal(0, noise, len(x))


def make_matcher(x):
    return TemplateMatcher(np.atleast_2d(x / x.std()).astype(np.float32), FS, 0.5)
