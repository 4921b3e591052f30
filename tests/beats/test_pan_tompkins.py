import numpy as np
import pytest
import sleepecg
from scipy import signal

from afib.beats import qrs
from afib.beats.pan_tompkins import find_candidate_peaks, split_into_blocks
from afib.dsp import filters
from tests.ecg_signals import FS, draw_waves

LEAD_IN_SAMPLES = 480


class StubDetector:
    """Stands in for sleepecg's detector: it keeps what it is given, and reports the peaks that a test chose."""

    def __init__(self):
        self.inputs, self.peaks = [], []

    def __call__(self, x, fs):
        self.inputs.append(x)
        return np.array(self.peaks, int) + LEAD_IN_SAMPLES


@pytest.fixture
def detector(monkeypatch):
    stub = StubDetector()
    monkeypatch.setattr(sleepecg, "detect_heartbeats", stub)
    return stub


def draw_slope(block_slopes):
    """Return a slope with one complex in the middle of each block of 2 s."""
    slope = np.zeros(400 * len(block_slopes))
    slope[200::400] = block_slopes
    return slope


def measure_divisor(detector, slope):
    """Return what each sample was divided by before the detector saw it."""
    x = np.random.default_rng(0).normal(size=len(slope))
    find_candidate_peaks(x, slope, FS)
    return filters.band_pass(x, FS, 3, 45) / detector.inputs[0][LEAD_IN_SAMPLES:]


def test_an_incomplete_block_is_dropped():
    assert split_into_blocks(np.arange(1199), FS).tolist() == [list(range(400)), list(range(400, 800))]


@pytest.mark.parametrize(
    ("quiet_blocks", "quiet_slope", "divisor"),
    [
        pytest.param(5, 5, 5, id="a lasting change is followed"),
        pytest.param(4, 5, 10, id="a brief one is not"),
        pytest.param(5, 0.1, 2, id="a very quiet stretch is amplified five times at most"),
    ],
)
def test_slow_changes_of_amplitude_are_levelled(detector, quiet_blocks, quiet_slope, divisor):
    divisors = measure_divisor(detector, draw_slope([10] * 10 + [quiet_slope] * quiet_blocks + [10] * 10))
    assert divisors[[3800, 4000, 4200, 4600]] == pytest.approx([10, (10 + divisor) / 2, divisor, divisor])


def test_an_artefact_is_attenuated_with_smooth_edges(detector):
    divisors = measure_divisor(detector, draw_slope([1] * 5 + [120] + [1] * 5))
    # It is held for 25 samples to each side, and then averaged over 12 to each side.
    for direction in (-1, 1):
        assert divisors[2200 + direction * np.array([0, 13, 14, 37, 38])] == pytest.approx([100, 100, 96, 4, 1])


def test_the_detector_starts_on_a_typical_block_and_searches_both_ways(detector):
    measure_divisor(detector, draw_slope([50, 1, 4, 3, 2]))
    upwards, downwards = detector.inputs
    typical_block = upwards[LEAD_IN_SAMPLES:][1200:1600]
    assert upwards[:400] == pytest.approx(typical_block * signal.windows.tukey(400, 0.1))
    assert not upwards[400:LEAD_IN_SAMPLES].any()
    assert downwards == pytest.approx(-upwards)


@pytest.mark.parametrize(
    ("detected", "peaks"), [([560], [600]), ([559], []), ([616], [600]), ([617], []), ([570, 605], [600])]
)
def test_a_detection_moves_to_the_complex_just_behind_it_or_ahead(detector, detected, peaks):
    detector.peaks = detected
    assert find_candidate_peaks(np.zeros(2000), draw_slope([1] * 5), FS).tolist() == peaks


@pytest.mark.parametrize(("detected", "peaks"), [([-1], []), ([0], [0])])
def test_peaks_in_the_lead_in_are_dropped(detector, detected, peaks):
    slope = draw_slope([1] * 5)
    slope[0], detector.peaks = 1, detected
    assert find_candidate_peaks(np.zeros(2000), slope, FS).tolist() == peaks


@pytest.mark.parametrize(("local_slope", "min_slope"), [(10, 1.3), (5, 0.65), (40, 1.3)])
def test_a_peak_must_be_steep_for_its_surroundings_or_for_the_whole_piece(detector, local_slope, min_slope):
    slope = draw_slope([10] * 10 + [local_slope] * 7 + [10] * 10)
    detector.peaks = [5100, 5300]
    slope[detector.peaks] = 0.99 * min_slope, 1.01 * min_slope
    assert find_candidate_peaks(np.zeros(len(slope)), slope, FS).tolist() == [5300]


def test_a_peak_at_the_very_start_stays_inside_the_signal(detector):
    slope = draw_slope([1] * 5)
    slope[[0, 5]], detector.peaks = (0.5, 1), [0]
    assert find_candidate_peaks(np.zeros(2000), slope, FS).tolist() == [0]


def test_a_flat_signal_has_no_peaks():
    assert not len(find_candidate_peaks(np.zeros(2000), np.zeros(2000), FS))


def test_every_complex_is_found_after_an_artefact_at_the_start():
    times_s = np.arange(1, 12)
    x = draw_waves(times_s, 12) + draw_waves([0.3], 12, amplitude=50)
    peaks = find_candidate_peaks(x, np.abs(qrs.filter_qrs_band(x, FS)), FS)
    assert peaks[peaks > FS / 2].tolist() == (times_s * FS).tolist()
