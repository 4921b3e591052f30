import numpy as np
import pytest
from scipy import interpolate, signal

from afib.hrv import spectrum
from afib.hrv.series import IntervalSeries
from afib.hrv.settings import HrvSettings
from afib.hrv.spectrum import Spectrum


def make_series(rr_ms, left_out=()):
    measured_ms = np.array(rr_ms, float)
    measured_ms[list(left_out)] = np.nan
    return IntervalSeries(50 + np.cumsum(rr_ms) / 1000, measured_ms, {})


def estimate(series, **settings):
    return spectrum.estimate_stretch_spectra(series, HrvSettings(**settings))


def test_a_band_holds_its_lower_edge_and_not_its_upper_one():
    by_hand = Spectrum(np.array([1, 1.5, 2, 2.5, 3, 3.5]), np.array([8.0, 4, 1, 9, 0, 0]), 60)
    assert by_hand.integrate(1.5, 2.5) == 2.5
    assert by_hand.find_peak_hz(1.5, 2.5) == 1.5
    assert np.isnan(by_hand.find_peak_hz(3, 4))


def test_spectra_that_are_long_enough_are_averaged_by_their_lengths():
    spectra = [
        Spectrum(np.arange(2), np.array([power, 1]), duration_s) for power, duration_s in ((99, 59), (8, 60), (4, 180))
    ]
    average = spectrum.average_spectra(spectra, 60)
    assert (average.density.tolist(), average.duration_s) == ([5, 1], 240)
    assert spectrum.average_spectra(spectra, 181) is None


def test_each_stretch_of_twenty_intervals_has_a_spectrum_and_lasts_from_its_first_beat():
    rr_ms = [*[1000] * 19, 9000, 1500, *[1000] * 19, 9000, *[800] * 30]
    spectra = estimate(make_series(rr_ms, left_out=[19, 40]))
    assert [stretch.duration_s for stretch in spectra] == pytest.approx([20.5, 24])


@pytest.mark.parametrize(("hf_to_hz", "last_hz"), [(0.4, 0.5), (0.75, 0.75)])
def test_a_spectrum_reaches_half_a_hertz_or_the_end_of_the_high_band(hf_to_hz, last_hz):
    (stretch,) = estimate(make_series([1000] * 30), hf_to_hz=hf_to_hz)
    assert stretch.hz == pytest.approx(np.arange(0, last_hz + 0.001, 1 / 256))


@pytest.mark.parametrize(("count", "window_count"), [(100, 1), (300, 2), (450, 3)])
def test_welchs_spectrum_is_the_mean_periodogram_of_a_spline_that_crosses_gaps_straight(count, window_count):
    series = make_series(np.random.default_rng(0).normal(1000, 40, count), left_out=[30])
    times_s, rr_ms = series.measured_times_s, series.measured_rr_ms
    spline = interpolate.CubicSpline(
        np.insert(times_s, 30, np.linspace(times_s[29], times_s[30], 4)[1:3]),
        np.insert(rr_ms, 30, np.linspace(rr_ms[29], rr_ms[30], 4)[1:3]),
    )
    resampled_ms = spline(np.arange(times_s[0], times_s[-1], 0.25))
    starts = np.linspace(0, max(len(resampled_ms) - 1024, 0), window_count).astype(int)
    densities = [signal.periodogram(resampled_ms[start:][:1024], 4, "hann", 1024, "linear")[1] for start in starts]
    (stretch,) = estimate(series)
    assert stretch.density == pytest.approx(np.mean(densities, axis=0)[:129])


@pytest.mark.parametrize(("count", "window_count"), [(100, 1), (300, 2)])
def test_lomb_and_scargles_spectrum_is_the_power_of_the_best_sine(count, window_count):
    series = make_series(np.random.default_rng(0).normal(1000, 40, count), left_out=[30])
    times_s, rr_ms = series.measured_times_s, series.measured_rr_ms
    window_s = min(256, np.ptp(times_s))

    def compute_density(start_s, hz):
        is_inside = np.abs(times_s - start_s - window_s / 2) < window_s / 2 + 1e-6
        line = np.polynomial.Polynomial.fit(times_s[is_inside], rr_ms[is_inside], 1)
        phases = 2 * np.pi * hz * times_s[is_inside]
        waves = np.column_stack((np.sin(phases), np.cos(phases)))
        best_sine = waves @ np.linalg.lstsq(waves, (rr_ms - line(times_s))[is_inside])[0]
        return window_s * np.mean(best_sine**2)

    starts_s = np.linspace(times_s[0], times_s[-1] - window_s, window_count)
    expected = [np.mean([compute_density(start_s, index / 256) for start_s in starts_s]) for index in (1, 30, 100)]
    (stretch,) = estimate(series, spectrum="lomb")
    assert stretch.density[[0, 1, 30, 100]] == pytest.approx([0, *expected])


def test_the_long_term_spectrum_is_of_half_minute_means_and_bridges_gaps():
    rr_ms = np.repeat([1000.0, 900, np.nan, 700, 1100], 30) + np.resize([-10, 10], 150)
    long_term = spectrum.estimate_long_term_spectrum(IntervalSeries(100 + np.arange(150.0), rr_ms, {}))
    hz, density = signal.periodogram([1000, 900, 800, 700, 1100], 1 / 30)
    assert long_term.hz == pytest.approx(hz)
    assert long_term.density == pytest.approx(density)
    assert long_term.duration_s == 150
