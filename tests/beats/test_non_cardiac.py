import numpy as np
import pytest
from scipy import signal

import afib
from afib import methods
from afib.beats import non_cardiac
from afib.beats.ecg import EcgBeats
from afib.beats.motion import MotionBeats
from afib.dsp.filters import Filtered
from afib.recording import MOTION_CHANNELS, Beats, Recording

MOTION_FS = 100
ECG_FS = 200
MOTION_LAGS_S = np.arange(-15, 55) / MOTION_FS
ECG_LAGS_S = np.arange(-110, 111) / ECG_FS


def make_impulses(sample_count, fs, rr_s, amplitudes=1):
    impulses = np.zeros(sample_count)
    times_s = np.cumsum(rr_s)
    is_inside = times_s < sample_count / fs - 1
    impulses[np.round(times_s[is_inside] * fs).astype(int)] = np.broadcast_to(amplitudes, len(rr_s))[is_inside]
    return impulses


def make_bump(lags_s, centre_s, width_s):
    return np.exp(-0.5 * ((lags_s - centre_s) / width_s) ** 2)


def make_sound(centre_s, hz, width_s=0.025):
    return make_bump(MOTION_LAGS_S, centre_s, width_s) * np.cos(2 * np.pi * hz * (MOTION_LAGS_S - centre_s))


def is_refused_as_non_cardiac(data):
    recording = Recording("test", "mcg", data, MOTION_CHANNELS[: len(data)], fs=MOTION_FS)
    return "taps, a motor or noise" in afib.analyze(recording).measurement.problem


@pytest.mark.parametrize("method", methods.for_signal("ecg"))
@pytest.mark.parametrize("kind", ["spikes", "broad spikes", "square", "sawtooth"])
def test_a_signal_generator_is_no_ecg(kind, method):
    random = np.random.default_rng(0)
    phase = 2 * np.pi * 1.3 * np.arange(7500) / 250
    trace = {
        "spikes": make_impulses(7500, 250, random.uniform(0.5, 1.3, 60)),
        "broad spikes": np.convolve(make_impulses(7500, 250, np.ones(60)), signal.windows.gaussian(31, 4), "same"),
        "square": signal.square(phase),
        "sawtooth": signal.sawtooth(phase),
    }[kind] + random.normal(0, 0.01, 7500)
    result = afib.analyze(Recording("test", "ecg", trace[None], ("ecg",), fs=250), method).to_dict()
    assert (result["verdict"], result["heart_rate_bpm"], result["findings"]) == ("unreadable", None, [])


@pytest.mark.parametrize("hz", [9, 16, 31])
@pytest.mark.parametrize("kind", ["knocks", "buzzing", "elliptical buzzing"])
def test_a_table_is_no_chest(kind, hz):
    random = np.random.default_rng(0)
    times_s = np.arange(40) / MOTION_FS
    envelope = np.exp(-16 * times_s) if kind == "knocks" else 1
    phases = (0, 1.5, 0.5) if kind == "elliptical buzzing" else (0, 0, 0)
    impulses = make_impulses(6000, MOTION_FS, random.uniform(0.5, 1.3, 99) if kind == "knocks" else np.ones(99))
    shaking = [np.convolve(impulses, envelope * np.sin(2 * np.pi * hz * times_s + phase), "same") for phase in phases]
    data = np.c_[[0.03, 0.05, 0.1]] * shaking + np.c_[[0, 0, 9.81]] + random.normal(0, 0.005, (3, 6000))
    assert is_refused_as_non_cardiac(data)


@pytest.mark.parametrize("kind", ["clicks", "both ways", "uneven amplitudes", "uneven intervals"])
def test_taps_on_one_axis_are_no_heart(kind):
    random = np.random.default_rng(0)
    rr_s = random.uniform(0.3, 2.2, 99) if kind == "uneven intervals" else random.uniform(0.6, 1.1, 99)
    amplitudes = {"both ways": np.resize([1, 1, -1], 99), "uneven amplitudes": np.exp(random.uniform(-1.5, 1.5, 99))}
    taps = make_impulses(6000, MOTION_FS, rr_s, amplitudes.get(kind, 1))
    if kind != "clicks":
        times_s = np.arange(25) / MOTION_FS
        taps = np.convolve(taps, np.sin(2 * np.pi * 18 * times_s) * np.exp(-15 * times_s), "same")
    assert is_refused_as_non_cardiac(taps + random.normal(0, 0.01, (1, 6000)))


def is_non_cardiac(mean_beat=None, *, rr_s=(1,) * 20, amplitudes=1, inverted_s=(), inverted_match=10):
    """Judge a hand-made detection, which by default is a heart's, with a contrast of 10."""
    mean_beat = np.atleast_2d(make_sound(0, 25) + make_sound(0.3, 12) if mean_beat is None else mean_beat)
    data = np.tile(make_impulses(4000, MOTION_FS, rr_s, amplitudes), (len(mean_beat), 1))
    match = np.zeros(4000)
    match[np.round(np.array(inverted_s) * MOTION_FS).astype(int)] = -inverted_match
    times_s = np.cumsum(rr_s, dtype=float)
    filtered = Filtered(data, MOTION_FS, MOTION_CHANNELS[: len(data)])
    detection = MotionBeats(filtered, times_s, match, np.full(len(times_s), 10), None, mean_beat, MOTION_LAGS_S)
    return non_cardiac.is_non_cardiac_motion(detection, Beats.from_times(times_s))


@pytest.mark.parametrize(("click_fraction", "expected"), [(0.89, False), (0.91, True)])
def test_a_click_holds_nearly_all_its_energy_in_50_ms(click_fraction, expected):
    energy = np.zeros(70)
    energy[[15, 19, 20]] = 0.5, click_fraction - 0.5, 1 - click_fraction
    assert is_non_cardiac(np.sqrt(energy)) == expected


@pytest.mark.parametrize(
    ("count", "delay_s", "match", "expected"),
    [
        (5, 0.5, 8.6, True),
        (4, 0.5, 8.6, False),
        (5, 0.5, 8.4, False),
        (5, 0.13, 10, True),
        (5, 0.1, 10, False),
        (5, 0.87, 10, True),
        (5, 0.9, 10, False),
    ],
)
def test_inverted_pulses_may_lie_in_a_fifth_of_the_intervals(count, delay_s, match, expected):
    assert is_non_cardiac(rr_s=[1] * 21, inverted_s=np.arange(count) + 1 + delay_s, inverted_match=match) == expected


def test_two_beats_may_lie_at_the_very_end():
    assert not is_non_cardiac(rr_s=[1] * 39 + [0.9, 0.09])


@pytest.mark.parametrize(("strong_count", "ratio", "expected"), [(3, 5, False), (3, 5.1, True), (2, 20, False)])
def test_pulses_may_differ_fivefold_in_slope(strong_count, ratio, expected):
    amplitudes = np.where(np.arange(21) < strong_count, 2 * ratio, 2)
    assert is_non_cardiac(rr_s=[1] * 21, amplitudes=amplitudes) == expected


@pytest.mark.parametrize(("long_rr_s", "expected"), [(1.78, False), (1.82, True)])
def test_intervals_may_not_scatter_more_than_in_af(long_rr_s, expected):
    assert is_non_cardiac(rr_s=[0.5, long_rr_s] * 10) == expected


def test_only_trusted_intervals_count_as_scattered():
    times_s = np.cumsum([0] + [1] * 5 + [9] * 5)
    assert non_cardiac.has_scattered_intervals(Beats.from_times(times_s), 8)
    assert not non_cardiac.has_scattered_intervals(Beats(times_s, np.diff(times_s) == 1), 8)


@pytest.mark.parametrize(("max_rr_ratio", "expected"), [(9.05, True), (9.15, False)])
def test_scatter_is_the_90th_percentile_over_the_10th(max_rr_ratio, expected):
    beats = Beats.from_times(np.cumsum([0, 0.5, *range(1, 9), 9.1, 10]))
    assert non_cardiac.has_scattered_intervals(beats, max_rr_ratio) == expected


@pytest.mark.parametrize(
    ("rows", "delay_samples", "expected"),
    [([0, 2], 0, True), ([0], 0, False), ([0, 3], 0, False), ([0, 2], -5, True), ([0, 2], 6, True), ([0, 2], 7, False)],
)
def test_a_pulses_slope_is_that_of_the_first_three_axes_within_50_ms(rows, delay_samples, expected):
    peaks = MOTION_FS * np.arange(1, 11)
    data = np.zeros((4, 1200))
    data[1, peaks] = 1
    data[np.ix_(rows, peaks[:3] + delay_samples)] = 3.7  # over five times as steep on two axes, but not on one
    detection = MotionBeats(Filtered(data, MOTION_FS, MOTION_CHANNELS[:4]), *[None] * 6)
    assert non_cardiac._has_uneven_slopes(detection, Beats.from_times(peaks / MOTION_FS)) == expected


@pytest.mark.parametrize(
    ("frequencies_hz", "expected"),
    [
        pytest.param([(20, 24.5)], True, id="within one band"),
        pytest.param([(20, 25)], False, id="too far apart"),
        pytest.param([(20,), (22,), (24.5,)], False, id="out of the plane at both edges of the band"),
        pytest.param([(0.5,), (1,), (1,)], True, id="in a plane at the lowest frequencies"),
        pytest.param([(0,), (1,), (2,)], False, id="out of the plane at the lowest frequencies"),
    ],
)
def test_a_motors_tone_is_5_hz_wide(frequencies_hz, expected):
    phases = 2 * np.pi * np.arange(2 * MOTION_FS) / MOTION_FS
    axes = np.array([sum(np.cos(hz * phases) for hz in axis_hz) for axis_hz in frequencies_hz])
    assert non_cardiac._is_motor(axes, MOTION_FS) == expected


def make_long_tone(hz, phase=0.0):
    return signal.windows.hann(70) * np.cos(2 * np.pi * hz * MOTION_LAGS_S + phase)


@pytest.mark.parametrize(("tone_fraction", "expected"), [(0.87, False), (0.89, True)])
def test_a_motor_holds_nearly_all_its_power_in_one_tone(tone_fraction, expected):
    mean_beat = tone_fraction**0.5 * make_long_tone(20) + (1 - tone_fraction) ** 0.5 * make_long_tone(27)
    assert is_non_cardiac(mean_beat) == expected


@pytest.mark.parametrize(("out_of_plane_fraction", "expected"), [(0.003, True), (0.005, False)])
def test_a_chest_that_swings_at_one_frequency_leaves_the_plane(out_of_plane_fraction, expected):
    modulation = np.where(MOTION_LAGS_S < 0.2, 1, -1) * np.abs(MOTION_LAGS_S - 0.195)
    third_axis = modulation * make_long_tone(7)
    third_axis *= (2 * out_of_plane_fraction) ** 0.5 * np.linalg.norm(make_long_tone(7)) / np.linalg.norm(third_axis)
    assert is_non_cardiac([make_long_tone(7), make_long_tone(7, np.pi / 2), third_axis]) == expected


def test_a_motors_overtone_may_leave_the_plane():
    assert is_non_cardiac([make_long_tone(12), make_long_tone(12, np.pi / 2), 0.3 * make_long_tone(24)])


@pytest.mark.parametrize(
    ("direction_fraction", "second_sound_s", "second_sound_energy", "expected"),
    [
        (0.93, 0.3, 0.02, True),
        (0.91, 0.3, 0.02, False),
        (0.93, 0.3, 0.03, False),
        (0.93, 0.46, 0.1, False),
        (0.93, 0.54, 0.03, True),  # too late for a second sound
        (0.93, -0.13, 0.1, True),
    ],
)
def test_a_knock_rings_along_one_line_and_fades(direction_fraction, second_sound_s, second_sound_energy, expected):
    second_sound = second_sound_energy**0.5 * make_bump(MOTION_LAGS_S, second_sound_s, 0.03)
    envelope = make_bump(MOTION_LAGS_S, 0.05, 0.03) + second_sound
    phase = 2 * np.pi * 25 * MOTION_LAGS_S
    mean_beat = envelope * [direction_fraction**0.5 * np.cos(phase), (1 - direction_fraction) ** 0.5 * np.sin(phase)]
    assert is_non_cardiac(mean_beat) == expected


@pytest.mark.parametrize(("click_s", "expected"), [(0.51, False), (0.52, True)])
def test_a_rebound_counts_until_just_before_480_ms(click_s, expected):
    # The smoothed energy rises 40 ms before the click.
    assert is_non_cardiac(np.outer([1, 0], make_sound(0.05, 25, 0.03) + np.isclose(MOTION_LAGS_S, click_s))) == expected


def test_one_fading_sound_on_a_single_axis_may_be_a_heart():
    assert not is_non_cardiac(make_sound(0.05, 25, 0.03))


def make_qrs():
    """Return an asymmetric complex that spans 1 from its lowest to its highest point."""
    qrs = make_bump(ECG_LAGS_S, 0, 0.01) - 0.4 * make_bump(ECG_LAGS_S, 0.03, 0.01)
    return qrs / np.ptp(qrs)


def make_heartbeat():
    return make_qrs() + 0.2 * make_bump(ECG_LAGS_S, 0.28, 0.04)


def is_synthetic(beat_shapes, template_correlation=1.0, trusted=True):
    """Judge a lead that is made of the beats, end to end."""
    beat_count = len(beat_shapes)
    times_s = (110 + 221 * np.arange(beat_count)) / ECG_FS
    filtered = Filtered(np.concatenate(beat_shapes)[None], ECG_FS, ("ecg",))
    detection = EcgBeats(filtered, times_s, None, np.resize(template_correlation, beat_count), None)
    return non_cardiac.is_synthetic_ecg(detection, Beats(times_s, np.resize(trusted, beat_count - 1)))


@pytest.mark.parametrize(
    ("wave_s", "amplitude", "expected"),
    [(-0.195, 0.007, True), (-0.195, 0.011, False), (0.285, 0.007, True), (0.285, -0.011, False), (0.53, 0.1, True)],
)
def test_a_tiny_p_or_t_wave_is_enough(wave_s, amplitude, expected):
    beat = 3 * (make_qrs() + amplitude * make_bump(ECG_LAGS_S, wave_s, 0.025))
    assert is_synthetic([beat] * 5) == expected


@pytest.mark.parametrize(("amplitude", "expected"), [(0.015, True), (0.021, False)])
def test_a_nearly_symmetric_complex_needs_a_larger_wave(amplitude, expected):
    beat = make_bump(ECG_LAGS_S, 0, 0.01) + 0.08 * make_bump(ECG_LAGS_S, 0.04, 0.01)
    assert is_synthetic([beat + amplitude * make_bump(ECG_LAGS_S, 0.285, 0.025)] * 5) == expected


def test_neither_drift_nor_hiss_is_a_wave():
    assert is_synthetic([make_qrs() + 0.2 * ECG_LAGS_S + 0.02 * (-1) ** np.arange(221)] * 5)


@pytest.mark.parametrize("centre_s", [0.00125, 0.00375, 0.10125])
@pytest.mark.parametrize("is_odd", [False, True])
@pytest.mark.parametrize(("asymmetric_fraction", "expected"), [(0.0004, True), (0.0015, False)])
def test_a_beat_that_equals_its_reverse_is_synthetic(asymmetric_fraction, expected, is_odd, centre_s):
    lags_s = ECG_LAGS_S - centre_s
    envelope = make_bump(lags_s, 0, 0.1)
    symmetric_hz, asymmetric_hz = 12, 25
    symmetric, asymmetric = (np.sin, np.cos) if is_odd else (np.cos, np.sin)
    beat = (1 - asymmetric_fraction) ** 0.5 * symmetric(2 * np.pi * symmetric_hz * lags_s)
    beat += asymmetric_fraction**0.5 * asymmetric(2 * np.pi * asymmetric_hz * lags_s)
    # The correlation with the reverse is 1 less twice the asymmetric fraction: 0.9992 or 0.997.
    assert is_synthetic([0.1 + envelope * beat] * 5) == expected


def test_the_median_beat_is_that_of_the_typical_beats():
    beat_shapes = [make_heartbeat()] * 4 + [make_qrs()] * 6
    assert is_synthetic(beat_shapes)
    assert not is_synthetic(beat_shapes, template_correlation=[0.9] * 4 + [0.95] * 2 + [0.8] * 4)


def test_the_more_alike_half_is_judged_when_no_beat_is_typical():
    assert is_synthetic([make_qrs()] * 5, template_correlation=0.5)


@pytest.mark.parametrize(("beat_count", "expected"), [(199, False), (200, True)])
def test_of_two_hundred_beats_every_other_is_judged(beat_count, expected):
    beat_shapes = ([make_qrs(), make_heartbeat()] * 98 + [make_heartbeat()] * 4)[:beat_count]
    beat_shapes.append(make_qrs())  # it only ends the trusted span
    assert is_synthetic(beat_shapes) == expected


def test_only_trusted_beats_are_judged():
    beat_shapes = [make_heartbeat()] * 4 + [make_qrs()] * 6
    assert not is_synthetic(beat_shapes, trusted=[True] * 3 + [False] * 6)
    assert not is_synthetic([make_qrs()] * 5, trusted=False)


@pytest.mark.parametrize(
    ("inverted_count", "lag_correlation", "expected"), [(6, -0.92, True), (6, -0.88, False), (5, -1, False)]
)
def test_a_trace_that_flips_at_every_beat_is_synthetic(inverted_count, lag_correlation, expected):
    flipping, steady = make_heartbeat(), make_bump(ECG_LAGS_S, -0.3, 0.03) * np.sin(200 * ECG_LAGS_S)
    steady *= np.linalg.norm(flipping) / np.linalg.norm(steady) * ((1 + lag_correlation) / (1 - lag_correlation)) ** 0.5
    template_correlation = np.ones(20)
    template_correlation[1 : 2 * inverted_count : 2] = -1
    assert is_synthetic([steady + flipping, steady - flipping] * 10, template_correlation) == expected


@pytest.mark.parametrize(
    ("rr_s", "jolt_s", "expected"), [(1, 60.5, True), (1, 59.5, False), (29, 70, True), (30, 70, False)]
)
def test_alternation_is_judged_on_the_first_minute_which_must_hold_over_two_intervals(rr_s, jolt_s, expected):
    x = np.sin(np.pi * np.arange(800) / 10 / rr_s)
    x[round(10 * jolt_s)] = 100
    detection = EcgBeats(Filtered(x[None], 10, ("ecg",)), rr_s * np.arange(3), None, np.array([1, -0.5, 1]), None)
    assert non_cardiac._is_alternating(detection) == expected
