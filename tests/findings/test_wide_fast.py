"""The rules for fast, broad beats and large waves, on hand-made traces whose beats are given."""

import numpy as np
import pytest
from scipy import signal

from afib.beats.ecg import EcgBeats
from afib.dsp.filters import Filtered
from afib.findings import wide_fast
from afib.findings.finding import Finding

FS = 200
TIMES_S = np.arange(30 * FS) / FS
BROAD_S = 0.025  # the standard deviation of a bell-shaped complex
NARROW_S = 0.008


def make_complexes(beats_s, width_s):
    return np.exp(-0.5 * ((TIMES_S - np.reshape(beats_s, (-1, 1))) / width_s) ** 2).sum(axis=0)


def make_sine(hz, start_s=0, end_s=30):
    return np.sin(2 * np.pi * hz * TIMES_S) * ((start_s <= TIMES_S) & (end_s > TIMES_S))


def find(trace, beats_s=(), fs=FS):
    ones = np.ones(len(beats_s))
    return wide_fast.find_wide_fast(
        EcgBeats(Filtered(trace[None], fs, ("II",)), np.array(beats_s, float), ones, ones, ones)
    )


def find_spans(trace, beats_s=()):
    return [(finding.start_s, finding.end_s) for finding in find(trace, beats_s)]


def space_beats(count, rr_s=0.48, start_s=2.0):
    return start_s + rr_s * np.arange(count)


@pytest.mark.parametrize(("rr_s", "count"), [(0.495, 1), (0.5, 0)])
def test_broad_beats_must_be_faster_than_120_bpm(rr_s, count):
    beats_s = space_beats(21, rr_s)
    text = "Fast, broad beats or large regular waves for 10 s."
    assert find(make_complexes(beats_s, BROAD_S), beats_s) == [Finding("wide_fast", 2, beats_s[-1], text)] * count


@pytest.mark.parametrize(("beat_count", "count"), [(4, 0), (11, 0), (12, 1)])
def test_broad_beats_must_last_five_seconds(beat_count, count):
    beats_s = space_beats(beat_count)
    assert len(find(make_complexes(beats_s, BROAD_S), beats_s)) == count


def test_broad_beats_are_seen_within_a_long_run_of_narrow_ones():
    beats_s = space_beats(54)  # ten pieces, the first four of six beats each
    trace = make_complexes(beats_s[6:24], BROAD_S) + make_complexes([*beats_s[:6], *beats_s[24:]], NARROW_S)
    assert find_spans(trace, beats_s) == [(beats_s[6], beats_s[23])]


# A bell has over 22% of its largest slope for 2.4 standard deviations on each side.
@pytest.mark.parametrize(("width_s", "count"), [(0.012, 0), (0.015, 1)])
def test_a_complex_must_stay_steep_for_long(width_s, count):
    beats_s = space_beats(20)
    assert len(find(make_complexes(beats_s, width_s), beats_s)) == count


@pytest.mark.parametrize(("hz", "count"), [(14.5, 1), (15.5, 0)])
def test_a_complex_must_turn_slowly(hz, count):
    beats_s = space_beats(20)
    lags_s = TIMES_S - beats_s[:, None]
    trace = (np.cos(2 * np.pi * hz * lags_s) * np.exp(-0.5 * (lags_s / 0.035) ** 2)).sum(axis=0)
    assert len(find(trace, beats_s)) == count


def test_a_run_of_uneven_broad_beats_ends_with_its_last_fast_beat():
    fast_s = 3 + np.cumsum(np.random.default_rng(0).uniform(0.3, 0.49, 20))
    beats_s = [1, 2, *fast_s, fast_s[-1] + 1, fast_s[-1] + 2]
    assert find_spans(make_complexes(beats_s, 0.016), beats_s) == [(fast_s[0], fast_s[-1])]


@pytest.mark.parametrize("delay_s", [-0.1, 0.1])
def test_a_small_spike_apart_from_a_broad_complex_does_not_make_it_narrow(delay_s):
    beats_s = space_beats(20)
    assert len(find(make_complexes(beats_s, 0.016) + 0.12 * make_complexes(beats_s + delay_s, 0.005), beats_s)) == 1


def test_a_wave_apart_from_the_complex_does_not_make_it_broad():
    beats_s = space_beats(20)
    assert find(make_complexes(beats_s, 0.012) + 0.6 * make_complexes(beats_s - 0.08, 0.012), beats_s) == []


@pytest.mark.parametrize(("unlike_height", "count"), [(0.5, 1), (0.9, 0)])
def test_the_complexes_must_be_alike(unlike_height, count):
    beats_s = space_beats(18)
    trace = make_complexes(beats_s, BROAD_S)
    for index, beat_s in enumerate(beats_s):  # each beat of a piece gets a spike in a place of its own
        trace += 2 * unlike_height * make_complexes(beat_s - 0.1 + 0.04 * (index % 6), 0.002)
    assert len(find(trace, beats_s)) == count


@pytest.mark.parametrize(("hz", "count"), [(0.45, 0), (1.4, 0), (2.3, 1), (4, 1), (9, 1), (10.5, 0)])
def test_large_waves_are_neither_a_sway_of_the_baseline_nor_a_tremor(hz, count):
    assert find_spans(make_sine(hz)) == [(0.25, 29.75)] * count


def test_large_waves_are_found_on_a_wandering_baseline():
    assert find_spans(make_sine(4) + 5 * make_sine(0.1)) == [(0.25, 29.75)]


@pytest.mark.parametrize(("duration_s", "count"), [(3, 0), (6, 1)])
def test_large_waves_must_last_five_seconds(duration_s, count):
    trace = make_sine(4, 10, 10 + duration_s) + 0.3 * make_sine(20) * (
        np.abs(TIMES_S - 10 - duration_s / 2) > duration_s / 2
    )
    assert find_spans(trace) == [pytest.approx((10, 10 + duration_s), abs=0.8)] * count


@pytest.mark.parametrize(("amplitude", "count"), [(0.47, 0), (0.58, 1)])
def test_large_waves_have_half_the_amplitude_of_the_rest(amplitude, count):
    assert len(find(make_sine(20, 0, 20) + amplitude * make_sine(4, 20, 30))) == count


@pytest.mark.parametrize(("width_s", "count"), [(0.028, 0), (0.036, 1)])
def test_large_waves_leave_no_baseline_between_them(width_s, count):
    assert len(find(make_complexes(space_beats(70, 0.43, 0.1), width_s))) == count


def test_large_waves_must_repeat():
    noise = np.random.default_rng(0).normal(size=len(TIMES_S))
    assert find(signal.sosfiltfilt(signal.butter(2, (1, 9), "band", fs=FS, output="sos"), noise)) == []


def test_a_trace_shorter_than_a_window_has_no_waves():
    assert find(make_sine(4)[:FS]) == []


def test_waves_are_placed_right_in_a_long_recording():
    trace = np.concatenate((np.tile(make_sine(20), 70), make_sine(4)))
    assert find_spans(trace) == [pytest.approx((2100, 2130), abs=0.3)]


def test_one_steep_spike_breaks_up_large_waves():
    # The last window before it ends at 15 s, and the first after it starts at 15.5 s.
    assert find_spans(make_sine(4) + 3 * make_complexes(15.2, 0.005)) == [(0.25, 14.75), (15.75, 29.75)]


def test_waves_are_placed_right_at_an_odd_sampling_rate():
    (finding,) = find(np.sin(2 * np.pi * 4 * np.arange(120 * 125) / 125), fs=125)
    assert finding.end_s == pytest.approx(119.5, abs=0.4)


@pytest.mark.parametrize(("noise_fraction", "repeats"), [(0.38, True), (0.7, False)])
def test_about_half_of_the_power_of_large_waves_must_repeat(noise_fraction, repeats):
    waves = np.sqrt(2 * (1 - noise_fraction)) * make_sine(2.5)[: 2 * FS]
    waves += np.sqrt(noise_fraction) * np.random.default_rng(0).normal(size=2 * FS)
    assert wide_fast._has_regular_waves(waves[None], FS, 0).tolist() == [repeats]
