from dataclasses import replace

import numpy as np
import pytest

from afib.beats.pacing import mark_paced_beats
from afib.steps import ecg_beats
from tests.qrs_shapes import LEFT_BLOCK, NARROW, PACED, SMOOTHED_SPIKE, draw


def mark(recording):
    leads = ecg_beats.find_beats(recording, ecg_beats.EcgSettings())
    return mark_paced_beats(recording, leads, leads.beats.times_s)


@pytest.mark.parametrize("fs", [250, 1000])
@pytest.mark.parametrize(("shape", "spike_s"), [(LEFT_BLOCK, -0.005), (NARROW, -0.17)])
def test_beats_after_a_ventricular_or_atrial_spike_are_paced(shape, spike_s, fs):
    assert mark(draw([shape] * 12, spike_s=spike_s, fs=fs)).mean() > 0.9
    assert not mark(draw([shape] * 12, fs=fs)).any()


def test_spikes_out_of_step_with_the_beats_are_not_pacing():
    recording = draw([NARROW] * 30)
    data = recording.data.copy()
    data[:, ::171] += 0.5
    assert not mark(replace(recording, data=data)).any()


@pytest.mark.parametrize(
    ("shape", "rr_s", "jitter_s", "is_paced"),
    [
        (PACED, 0.85, 0, True),
        (PACED, 0.85, 0.02, False),
        (PACED, 0.5, 0, False),  # as ventricular tachycardia is
        (NARROW, 0.85, 0, False),
        (LEFT_BLOCK, 0.85, 0, False),
        (SMOOTHED_SPIKE, 0.85, 0.02, True),
    ],
)
def test_without_spikes_very_wide_beats_are_paced_if_steady_or_sharp_at_the_onset(shape, rr_s, jitter_s, is_paced):
    assert mark(draw([shape] * 14, rr_s, jitter_s=jitter_s, fs=200)).mean() == pytest.approx(float(is_paced), abs=0.1)


def test_the_heart_s_own_beats_among_paced_ones_are_not_marked():
    shapes = [SMOOTHED_SPIKE] * 6 + [NARROW] * 2 + [SMOOTHED_SPIKE] * 6
    assert np.flatnonzero(~mark(draw(shapes, fs=200))).tolist() == [6, 7]


def test_a_trace_that_never_comes_to_rest_has_no_paced_beats():
    recording = draw([NARROW] * 12)
    times_s = np.arange(recording.data.shape[1]) / recording.fs
    for seed in range(8):
        phase = 2 * np.pi * np.random.default_rng(seed).uniform(3, 6) * times_s
        assert not mark(replace(recording, data=np.array([np.sin(phase), np.sin(phase + seed) ** 3]))).any()


def test_no_beats_give_no_marks():
    recording = draw([NARROW] * 12)
    assert not len(mark_paced_beats(recording, ecg_beats.find_beats(recording, ecg_beats.EcgSettings()), np.empty(0)))
