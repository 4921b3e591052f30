import re

import numpy as np
import pytest

from afib.errors import Candidate
from afib.figures.readings import draw_reading, estimate_pulse_bpm
from afib.simulate import simulate


def make_candidate(signal, values, suggested_fs=None):
    return Candidate(signal, "A <reading>", {}, suggested_fs is not None, suggested_fs, np.atleast_2d(values))


def list_texts(picture):
    return re.findall(r">([^<]+)</text>", picture)


@pytest.mark.parametrize("signal", ["ecg", "mcg"])
def test_the_pulse_of_a_waveform_follows_the_rate_even_where_no_heart_could(signal):
    recording = simulate(signal=signal, rhythm="sinus", rate_bpm=70, duration_s=30)
    candidate = make_candidate(signal, recording.data, recording.fs)
    assert estimate_pulse_bpm(candidate, recording.fs) == pytest.approx(70, rel=0.05)
    assert estimate_pulse_bpm(candidate, 5 * recording.fs) == pytest.approx(350, rel=0.05)


@pytest.mark.parametrize("signal", ["ecg", "mcg"])
@pytest.mark.parametrize("values", [np.random.default_rng(0).normal(size=3000), np.ones(500), [1, 2], [np.nan] * 9])
@pytest.mark.parametrize("fs", [None, 1, 200, 20_000])
def test_numbers_without_beats_have_a_picture_but_no_pulse(signal, values, fs):
    candidate = make_candidate(signal, values, fs)
    assert estimate_pulse_bpm(candidate, fs) is None
    assert "nan" not in draw_reading(candidate, fs)


def test_intervals_follow_the_rate_only_if_they_need_one():
    assert estimate_pulse_bpm(make_candidate("rr", [500, 1500]), 250) == 60
    assert estimate_pulse_bpm(make_candidate("rr", [500, 1500], 125), 250) == 120


def test_the_time_axis_follows_the_rate():
    candidate = make_candidate("ecg", np.arange(1000))
    assert list_texts(draw_reading(candidate, 100)) == ["Time (s)", "0", "1", "2", "3", "4", "5"]
    assert list_texts(draw_reading(candidate, 500)) == ["Time (s)", "0", "0.5", "1", "1.5", "2"]
    assert list_texts(draw_reading(candidate, None))[0] == "Sample number"
    assert "<reading>" not in draw_reading(candidate, None)
