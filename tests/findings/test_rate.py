import numpy as np
import pytest

from afib.common import spans
from afib.findings import rate
from afib.findings.finding import Finding
from afib.recording import Beats


def make_beats(*parts):
    """Join steady parts, each given as its rate and length. A rate of None is one untrusted interval."""
    rr_s, trusted = [], []
    for bpm, duration_s in parts:
        part_s = [duration_s] if bpm is None else [60 / bpm] * round(duration_s * bpm / 60)
        rr_s += part_s
        trusted += [bpm is not None] * len(part_s)
    return Beats(np.cumsum([0, *rr_s]), np.array(trusted))


def find_spans(*parts):
    return [(finding.start_s, finding.end_s) for finding in rate.find_abnormal_rates(make_beats(*parts))]


@pytest.mark.parametrize(("bpm", "kinds"), [(44.5, ["slow"]), (45.5, []), (119.5, []), (120, []), (120.5, ["fast"])])
def test_the_normal_range(bpm, kinds):
    assert [finding.kind for finding in rate.find_abnormal_rates(make_beats((bpm, 60)))] == kinds


def test_a_finding_gives_the_mean_rate_and_the_length():
    assert rate.find_abnormal_rates(make_beats((40, 90))) == [
        Finding("slow", 0, 90, "A slow pulse: about 40 bpm for 1 min 30 s.")
    ]


@pytest.mark.parametrize(("duration_s", "expected"), [(29.75, []), (30, [(70, 100)])])
def test_a_run_must_last_thirty_seconds(duration_s, expected):
    assert find_spans((60, 60), (None, 10), (240, duration_s), (None, 10), (60, 60)) == expected


@pytest.mark.parametrize(("gap_s", "expected"), [(8, [(70, 118)]), (8.25, [])])
def test_a_run_carries_on_across_a_short_gap(gap_s, expected):
    assert find_spans((60, 60), (None, 10), (240, 20), (None, gap_s), (240, 20), (None, 10), (60, 60)) == expected


def test_the_ends_lie_where_the_mean_over_six_seconds_crosses_the_limit():
    # 6 s hold over 12 beats once 2 s of them are at 240 bpm: the window's middle is then 1 s short of the run.
    assert find_spans((60, 60), (240, 40), (60, 60)) == [(59, 101)]


def test_single_long_intervals_do_not_break_up_a_fast_run():
    beats = Beats.from_times(np.cumsum([0, *[0.25, 0.65] * 40]))  # a mean of 133 bpm, with most of the time at 92
    assert [finding.kind for finding in rate.find_abnormal_rates(beats)] == ["fast"]


@pytest.mark.parametrize(("interval_count", "finding_count"), [(0, 0), (2, 0), (3, 1)])
def test_a_rate_needs_three_intervals(interval_count, finding_count):
    assert len(rate.find_abnormal_rates(Beats.from_times(0.25 * np.arange(interval_count + 1)))) == finding_count


@pytest.mark.parametrize(("gap_s", "expected"), [(10, [(0, 20)]), (10.5, [])])
def test_half_of_a_run_must_be_trusted(gap_s, expected):
    assert find_spans((240, 5), (None, gap_s), (240, 5)) == expected


@pytest.mark.parametrize(("fast_s", "expected"), [(12.5, [(0, 24.5)]), (11.5, [])])
def test_most_of_a_short_recording_must_be_out_of_range(fast_s, expected):
    assert find_spans((240, fast_s), (None, 4), (60, 8)) == expected


def test_a_short_recording_whose_mean_is_in_range_gets_no_finding():
    assert find_spans((125, 18), (None, 4), (60, 6)) == []


def test_the_mean_rate_is_of_the_intervals_whose_middles_lie_in_a_window():
    intervals = spans.from_pairs([(0, 1), (1, 1.5), (4, 6)])
    rates_bpm = rate.compute_mean_bpm(intervals, spans.from_pairs([(0, 1.3), (0.6, 5.1), (2, 4.9)]))
    assert rates_bpm == pytest.approx([2 * 60 / 1.5, 2 * 60 / 2.5, np.nan], nan_ok=True)
