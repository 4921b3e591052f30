from itertools import cycle, islice
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

import afib
from afib.lab import metrics, retime
from afib.lab.datasets import AnnotatedBeats, Case
from afib.recording import MOTION_CHANNELS, Beats, Recording
from afib.simulate import simulate
from tests.lab.fixed_draws import FixedDraws


def make_record(rr_s, *, is_af=True, is_labelled=True):
    beats = Beats.from_times(np.cumsum([10, *rr_s]))
    return AnnotatedBeats(Case(Path(), "a", ""), beats, np.full(len(rr_s), is_labelled), np.full(len(rr_s), is_af))


@pytest.mark.parametrize(
    ("record", "is_drawn"),
    [
        (make_record([0.5] * 17), True),
        (make_record([0.5] * 16), False),  # no more than three seconds to spare
        (make_record([0.5] * 17, is_af=False), False),
        (make_record([0.5] * 17, is_labelled=False), False),
        *(
            (make_record([0.5] * 10 + [rr_s] + [0.5] * 10), is_plausible)
            for rr_s, is_plausible in ((0.2, False), (0.25, False), (0.26, True), (2.19, True), (2.21, False))
        ),
    ],
)
def test_intervals_come_from_a_long_unbroken_stretch_of_the_rhythm(record, is_drawn):
    drawn_s = retime.draw_intervals([record, make_record([1] * 9)], 5, FixedDraws(0), af=True)
    assert drawn_s.tolist() == ([0.5] * 10 if is_drawn else [1] * 5)


@pytest.mark.parametrize(("position", "first", "end"), [(0, 2, 7), (1, 8, 12)])
def test_the_drawn_intervals_start_anywhere_that_leaves_enough_and_just_cover_the_length(position, first, end):
    # The stretch is intervals 2 to 13. The last six of them take 7.95 s, and the last five 6.75 s.
    rr_s = 0.8 + 0.05 * np.arange(16)
    record = make_record(rr_s, is_af=np.isin(np.arange(16), [1, 14]))
    assert_allclose(retime.draw_intervals([record], 4.5, FixedDraws(position), af=False), rr_s[first:end])


def test_a_rhythm_that_no_record_has_cannot_be_drawn():
    with pytest.raises(ValueError, match="No record has 5 s"):
        retime.draw_intervals([make_record([1] * 20)], 5, FixedDraws(0), af=False)


def mirror(values, length):
    """Continue values by running through them backwards and forwards."""
    return list(islice(cycle([*values, *values[::-1]]), length))


def test_trusted_beats_are_laid_out_in_turn_over_the_same_breathing():
    motion = np.random.default_rng(0).normal(size=400)
    recording = Recording("", "mcg", np.array([motion, -motion]), ("acc_x", "acc_z"), fs=100)
    beats = Beats(np.array([0.11, 0.12, 0.62, 1.5, 2.5, 3.4]), np.array([True, True, False, True, True]))
    retimed = retime.retime(recording, beats, np.array([0.8, 0.3, 1.6, 0.8, 0.7, 1.0, 0.9]))

    breathing = signal.sosfiltfilt(signal.butter(2, 0.7, fs=100, output="sos"), motion)
    cardiac = motion - breathing
    # The samples at which each usable beat starts, its systole ends, and it ends. The first starts too early.
    sources = [(0, 40, 50), (138, 193, 238), (238, 293, 328)]
    starts = [0, 80, 110, 270, 350, 420, 520]
    # Each interval and the crossfade, except that the second is too short for a systole.
    lengths = [84, 55, 164, 84, 74, 104, 94]
    fillings = [1, 1, 0.5, 1.4, 1, 0.875, 1.25]
    fade = np.sin(np.radians([0, 30, 60, 90]))
    expected = np.concatenate((breathing[:328], breathing[326:0:-1]))
    for (first, systole_end, end), start, length, filling in zip(cycle(sources), starts, lengths, fillings):
        waveform = [*np.sqrt(filling) * cardiac[first:systole_end], *mirror(cardiac[systole_end:end], length)]
        expected[start : start + length] += np.array([*fade, *[1] * (length - 8), *fade[::-1]]) * waveform[:length]
    assert_allclose(retimed.data, [expected[:610], -expected[:610]], atol=1e-9)
    assert_allclose(retimed.reference.beats_s, [0.12, 0.92, 1.22, 2.82, 3.62, 4.32, 5.32])


def test_a_phone_has_only_the_accelerometer_at_100_hz():
    data = np.arange(6)[:, None] + np.zeros(600)
    phone = retime.reduce_to_phone_accelerometer(Recording("", "mcg", data, MOTION_CHANNELS, fs=200))
    assert (phone.channels, phone.fs) == (("acc_x", "acc_y", "acc_z"), 100)
    assert_allclose(phone.data, data[:3, ::2], atol=1e-9)


def test_retimed_beats_follow_the_new_intervals():
    recording = simulate()
    rr_s = np.diff(simulate(signal="rr", rhythm="af").beats.times_s)
    retimed = retime.retime(recording, afib.analyze(recording).measurement.beats, rr_s)
    analysis = afib.analyze(retimed)
    assert (retimed.simulated, analysis.verdict) == (True, "af")
    assert metrics.compute_delay_corrected_f1(analysis.beats_s, retimed.reference.beats_s, 0.075) > 0.95
