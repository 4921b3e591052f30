import numpy as np
import pytest

from afib.common import spans
from afib.hrv import series
from afib.hrv.settings import HrvSettings
from afib.recording import Beats


def make_beats(rr_ms, untrusted=(), atypical=None):
    times_s = np.cumsum([0, *rr_ms]) / 1000
    is_trusted = ~np.isin(np.arange(len(rr_ms)), untrusted)
    return Beats(times_s, is_trusted, None if atypical is None else np.isin(np.arange(len(times_s)), atypical))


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


@pytest.mark.parametrize(("gap_ms", "is_bridged"), [(4900, True), (5100, False)])
def test_only_short_gaps_are_bridged(gap_ms, is_bridged):
    beats = make_beats([800] * 5 + [gap_ms] + [1000] * 5, untrusted=[5])
    assert len(select_from(beats, intervals="all").split_at_long_gaps()) == (1 if is_bridged else 2)
    expected_ms = 800 + 200 * gap_ms / (gap_ms + 1000) if is_bridged else np.nan
    interpolated = select_from(beats, intervals="all", correction="interpolate")
    assert interpolated.rr_ms[5] == pytest.approx(expected_ms, nan_ok=True)


def test_nothing_is_extrapolated():
    assert list_left_out(make_beats([1000] * 10, untrusted=[0, 9]), correction="interpolate") == [0, 9]


def test_smooth_detrending_equals_tarvainens_matrix_formula():
    rr_ms = 1000 + np.random.default_rng(0).normal(0, 10, 40).cumsum()
    second_differences = np.diff(np.eye(40), 2, axis=0)
    trend_ms = np.linalg.solve(np.eye(40) + 20**2 * second_differences.T @ second_differences, rr_ms)
    detrended = select_from(make_beats(rr_ms), intervals="all", detrending="smooth", smoothness=20)
    assert detrended.rr_ms == pytest.approx(rr_ms - trend_ms + rr_ms.mean())
