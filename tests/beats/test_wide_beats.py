import numpy as np
import pytest
from scipy import signal

from afib.beats.wide_beats import find_wide_beats
from afib.dsp import filters
from tests.ecg_signals import FS, draw_ecg, draw_waves

ONE_LONG_INTERVAL = (160, 160, 160, 320, 160, 160, 160)


@pytest.fixture
def search(monkeypatch):
    """Search a trace of impulses, left unfiltered so that its amplitudes are exact. The complexes are 4 high.

    A wave has the index of the beat before it, its delay in samples and its amplitude over that of a complex.
    Returns the index and the delay of each wide beat.
    """
    monkeypatch.setattr(filters, "band_pass", lambda x, *_: x)

    def search_impulses(*waves, rr_samples=ONE_LONG_INTERVAL, t_wave=(50, 0.1), baseline=0.0):
        peaks = np.cumsum([100, *rr_samples])
        x = np.full(peaks[-1] + 200, 4 * baseline)
        x[peaks], x[peaks + t_wave[0]] = 4, 4 * t_wave[1]
        for index, delay, amplitude in waves:
            x[peaks[index] + delay] = 4 * amplitude
        wide_peaks = find_wide_beats(x, peaks, FS)
        indices = np.searchsorted(peaks, wide_peaks) - 1
        return list(zip(indices.tolist(), (wide_peaks - peaks[indices]).tolist(), strict=True))

    return search_impulses


@pytest.mark.parametrize(
    ("amplitude", "trace", "is_beat"),
    [
        (0.51, {}, True),
        (-0.51, {}, True),
        (0.5, {}, False),
        (0.81, {"t_wave": (50, 0.4)}, True),
        (0.79, {"t_wave": (50, 0.4)}, False),
        (0.79, {"t_wave": (40, 0.4)}, False),
        (0.79, {"t_wave": (80, 0.4)}, False),
        (0.79, {"t_wave": (39, 0.4)}, True),
        (0.79, {"t_wave": (81, 0.4)}, True),
        (0.76, {"baseline": 0.25}, True),
        (0.75, {"baseline": 0.25}, False),
        (0.6, {"baseline": 0.25}, False),
    ],
)
def test_a_wide_beat_must_be_large_against_complexes_t_waves_and_baseline(search, amplitude, trace, is_beat):
    assert search((3, 120, amplitude), **trace) == ([(3, 120)] if is_beat else [])


@pytest.mark.parametrize(("delay", "is_beat"), [(56, False), (57, True), (262, True), (263, False)])
def test_a_wide_beat_keeps_clear_of_its_neighbours(search, delay, is_beat):
    assert search((3, delay, 1)) == ([(3, delay)] if is_beat else [])


@pytest.mark.parametrize(("rr_samples", "wide_beats"), [(225, [(3, 120)]), (223, [])])
def test_only_an_overdue_interval_is_searched(search, rr_samples, wide_beats):
    assert search((3, 120, 1), rr_samples=(160, 160, 160, rr_samples, 160, 160, 160)) == wide_beats


@pytest.mark.parametrize(("long_count", "wide_beats"), [(5, [(12, 120)]), (6, [])])
def test_a_lasting_slower_rate_is_not_overdue(search, long_count, wide_beats):
    assert search((12, 120, 1), rr_samples=[160] * 10 + [260] * long_count + [160] * 10) == wide_beats


def test_at_a_fast_rate_an_overdue_interval_may_have_no_room(search):
    assert search((3, 57, 1), rr_samples=(81, 81, 81, 115, 81, 81, 81)) == [(3, 57)]
    assert search(rr_samples=(70, 70, 70, 112, 70, 70, 70)) == []


@pytest.mark.parametrize(
    ("rr_samples", "second_wave", "is_bigeminy"),
    [
        (281, (3, 135), True),
        (281, (3, 105), True),
        (281, (3, 136), False),
        (281, (3, 104), False),
        (281, (4, 120), False),
        (279, (3, 120), False),
    ],
)
def test_bigeminy_is_recognised_by_its_fixed_coupling(search, rr_samples, second_wave, is_bigeminy):
    wide_beats = search((2, 120, 1), (*second_wave, 1), rr_samples=[rr_samples] * 7)
    assert wide_beats == ([(2, 120), second_wave] if is_bigeminy else [])


def test_a_few_beats_are_searched_too(search):
    assert search((1, 120, 1), rr_samples=(160, 320, 160)) == [(1, 120)]
    assert search(rr_samples=()) == []


@pytest.mark.parametrize(("width_s", "amplitude", "wide_peaks"), [(0.04, -1, [920]), (0.15, 1, []), (0.002, 1, [])])
def test_a_ventricular_complex_is_found_but_neither_drift_nor_a_spike(width_s, amplitude, wide_peaks):
    times_s = np.array([1, 2, 3, 4, 6, 7, 8])
    x = draw_ecg(times_s, 9) + draw_waves([4.6], 9, width_s, amplitude)
    assert find_wide_beats(x, times_s * FS, FS).tolist() == wide_peaks


@pytest.mark.parametrize(("relative_amplitude", "wide_peaks"), [(0.49, []), (0.51, [920])])
def test_amplitudes_are_compared_in_the_band_of_a_wide_complex(relative_amplitude, wide_peaks):
    times_s = np.array([1, 2, 3, 4, 6, 7, 8])
    complexes, wave = draw_waves(times_s, 9), draw_waves([4.6], 9, 0.04)
    sections = signal.butter(2, (2.5, 12), "bandpass", fs=FS, output="sos")
    qrs_amplitude, wave_amplitude = signal.sosfiltfilt(sections, [complexes, wave]).max(axis=1)
    x = complexes + relative_amplitude * qrs_amplitude / wave_amplitude * wave
    assert find_wide_beats(x, times_s * FS, FS).tolist() == wide_peaks
