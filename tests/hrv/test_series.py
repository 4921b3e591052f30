from dataclasses import replace

import numpy as np
import pytest
from scipy import interpolate

from afib.common import spans
from afib.hrv import series
from afib.hrv.settings import HrvSettings
from afib.recording import Beats, BeatType


def make_beats(rr_ms, untrusted=(), atypical=None):
    times_s = np.cumsum([0, *rr_ms]) / 1000
    is_trusted = ~np.isin(np.arange(len(rr_ms)), untrusted)
    types = np.where(np.isin(np.arange(len(times_s)), atypical or ()), BeatType.UNKNOWN, BeatType.NORMAL)
    return Beats(times_s, is_trusted, types=None if atypical is None else types)


def select_from(beats, af_spans=(), **settings):
    return series.select_intervals(beats, spans.from_pairs(af_spans), HrvSettings(**settings))


def list_left_out(beats, af_spans=(), **settings):
    return np.flatnonzero(~select_from(beats, af_spans, **settings).is_measured).tolist()


def test_the_intervals_in_af_are_left_out_and_counted_apart():
    selected = select_from(make_beats([1000] * 30, untrusted=[11]), [(10, 14)])
    assert np.flatnonzero(~selected.is_measured).tolist() == [10, 11, 12, 13]
    assert [mask.sum() for mask in selected.left_out.values()] == [3, 0]


def test_both_intervals_of_an_atypical_beat_are_left_out():
    assert list_left_out(make_beats([1000] * 30, atypical=[10])) == [9, 10]


@pytest.mark.parametrize(("rr_ms", "tolerance", "left_out"), [(1190, 20, []), (1210, 20, [15]), (1210, 22, [])])
def test_an_interval_far_from_its_neighbours_is_left_out(rr_ms, tolerance, left_out):
    assert list_left_out(make_beats([1000] * 15 + [rr_ms] + [1000] * 15), tolerance=tolerance) == left_out


@pytest.mark.parametrize(
    ("dip_ms", "left_out"), [((925, 1075), []), ((920, 1080), [15, 16]), ((920, 990), []), ((920, 1000), [15, 16])]
)
def test_in_a_steady_rhythm_a_small_dip_with_a_rebound_is_left_out(dip_ms, left_out):
    assert list_left_out(make_beats([1000] * 15 + [*dip_ms] + [1000] * 15)) == left_out


@pytest.mark.parametrize(("usual_change_ms", "left_out"), [(25, [31, 32]), (28, [])])
def test_a_dip_must_be_four_times_the_usual_change(usual_change_ms, left_out):
    alternating_ms = [1000, 1000 + usual_change_ms] * 15
    assert list_left_out(make_beats([*alternating_ms, 1000, 900, 1050, *alternating_ms])) == left_out


@pytest.mark.parametrize(("gap_ms", "is_bridged"), [(5000, True), (5002, False)])
def test_only_short_gaps_are_bridged(gap_ms, is_bridged):
    beats = make_beats([750] * 5 + [gap_ms] + [1000] * 5, untrusted=[5])
    assert len(select_from(beats, intervals="all").split_at_long_gaps()) == (1 if is_bridged else 2)
    expected_ms = 750 + 250 * gap_ms / (gap_ms + 1000) if is_bridged else np.nan
    interpolated = select_from(beats, intervals="all", correction="interpolate")
    assert interpolated.rr_ms[5] == pytest.approx(expected_ms, nan_ok=True)


@pytest.mark.parametrize(("rr_ms", "is_quiet", "left_out"), [(1900, True, []), (1900, False, [15]), (700, True, [15])])
def test_a_long_interval_is_measured_if_the_ecg_shows_no_missed_beat(rr_ms, is_quiet, left_out):
    beats = make_beats([1000] * 15 + [rr_ms], atypical=[])
    assert list_left_out(replace(beats, is_quiet=np.full(16, is_quiet))) == left_out


def test_a_quiet_pause_after_a_short_interval_is_left_out():
    beats = make_beats([1000, 1050] * 8 + [880, 1400], atypical=[])
    assert list_left_out(replace(beats, is_quiet=np.ones(18, bool))) == [17]


def test_nothing_is_extrapolated():
    assert list_left_out(make_beats([1000] * 10, untrusted=[0, 9]), correction="interpolate") == [0, 9]


def test_smooth_detrending_equals_tarvainens_matrix_formula_at_four_hertz():
    rr_ms = 250.0 * np.random.default_rng(0).choice([3, 4], 40)  # so that each beat lies on the grid
    times_s = np.cumsum(rr_ms) / 1000
    grid_s = np.arange(times_s[0], times_s[-1], 0.25)
    second_differences = np.diff(np.eye(len(grid_s)), 2, axis=0)
    matrix = np.eye(len(grid_s)) + 20**2 * second_differences.T @ second_differences
    trend_ms = np.interp(times_s, grid_s, np.linalg.solve(matrix, interpolate.CubicSpline(times_s, rr_ms)(grid_s)))
    detrended = select_from(make_beats(rr_ms), intervals="all", detrending="smooth", smoothness=20)
    assert detrended.rr_ms[:-1] == pytest.approx((rr_ms - trend_ms + rr_ms.mean())[:-1])


@pytest.mark.parametrize("mean_rr_ms", [400, 1200])
@pytest.mark.parametrize(("smoothness", "cutoff_hz"), [(500, 0.0355), (100, 0.0794)])
def test_a_wave_at_the_cutoff_keeps_half_its_power_at_any_heart_rate(mean_rr_ms, smoothness, cutoff_hz):
    assert HrvSettings(smoothness=smoothness).cutoff_hz == pytest.approx(cutoff_hz, abs=1e-4)
    rr_ms = mean_rr_ms + 10 * np.sin(2 * np.pi * cutoff_hz * np.arange(3000) * mean_rr_ms / 1000)
    detrended = select_from(make_beats(rr_ms), intervals="all", detrending="smooth", smoothness=smoothness)
    assert detrended.rr_ms.var() == pytest.approx(rr_ms.var() / 2, rel=0.03)


@pytest.mark.parametrize(("rr_ms", "is_linear"), [([900, 1200, 900], True), ([900, 1200, 1200, 900], False)])
def test_fewer_than_four_intervals_are_detrended_by_a_straight_line(rr_ms, is_linear):
    smooth, linear = (
        select_from(make_beats(rr_ms), intervals="all", detrending=detrending, smoothness=10).rr_ms
        for detrending in ("smooth", "linear")
    )
    assert linear == pytest.approx(rr_ms)  # they have no slope
    assert (smooth == pytest.approx(linear)) == is_linear


def test_each_stretch_is_detrended_by_itself_and_all_keep_their_common_mean():
    beats = make_beats([700, 800, 900, 9000, 1300, 1200, 1100], untrusted=[3])
    detrended_ms = select_from(beats, intervals="all", detrending="linear").rr_ms
    assert detrended_ms == pytest.approx([1000, 1000, 1000, np.nan, 1000, 1000, 1000], nan_ok=True)


@pytest.mark.parametrize(("run_length", "left_out_count"), [(5, 5), (6, 0)])
def test_six_long_intervals_in_a_row_are_a_change_of_rate(run_length, left_out_count):
    assert len(list_left_out(make_beats([1000] * 15 + [1300] * run_length + [1000] * 15))) == left_out_count


def test_an_interval_exactly_at_the_tolerance_is_measured():
    assert list_left_out(make_beats([1000] * 15 + [1250] + [1000] * 15), tolerance=25) == []


@pytest.mark.parametrize(("count", "left_out"), [(2, []), (3, [0, 1])])
def test_none_of_fewer_than_three_intervals_is_abnormal(count, left_out):
    assert list_left_out(make_beats([1000] * count, atypical=[1])) == left_out


@pytest.mark.parametrize(("alternations", "is_left_out"), [(14, True), (15, False)])
def test_a_dip_is_compared_with_the_changes_within_thirty_intervals(alternations, is_left_out):
    """Each alternation makes two changes, and so does the dip. Their median is zero up to 30 of the 61."""
    rr_ms = [*[1000] * 10, *[1030, 1000] * alternations, 900, *[1000] * 40]
    assert (rr_ms.index(900) in list_left_out(make_beats(rr_ms))) == is_left_out


def test_an_af_recording_keeps_its_intervals():
    selected = series.select_intervals(make_beats([1000] * 9), spans.from_pairs([(0, 9)]), HrvSettings(), all_af=True)
    assert selected.is_measured.all()
