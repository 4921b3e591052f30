"""A long recording in a few numbers."""

from dataclasses import replace

import numpy as np
import pytest

import afib
from afib.common import spans
from afib.export import report_strips
from afib.export.report import to_html
from afib.findings.finding import Finding
from afib.findings.overview import Overview
from afib.recording import Beats, Recording
from afib.simulate import simulate
from afib.wording import key_figures


@pytest.fixture(scope="module")
def holter_recording():
    """An hour at 60 bpm with five early beats, half an hour of AF at 100, a pause, and an hour and a half at 50."""
    sinus_rr_s = np.ones(3600)
    for index in range(100, 600, 100):
        sinus_rr_s[index : index + 2] = 0.6, 1.4
    af_rr_s = np.diff(simulate(signal="rr", rhythm="af", rate_bpm=100, duration_s=1800).beats.times_s)
    rr_s = np.r_[sinus_rr_s, af_rr_s, 4.5, np.full(4500, 1.2)]
    return Recording("day", "rr", beats=Beats.from_times(np.r_[0, np.cumsum(rr_s)]))


def test_rates_events_and_burden(holter_recording):
    overview = afib.analyze(holter_recording).overview
    lowest_bpm, lowest_at_s = overview.extreme_rates["lowest"]
    highest_bpm, highest_at_s = overview.extreme_rates["highest"]
    assert lowest_bpm == pytest.approx(50)
    assert 100 < highest_bpm < 115
    assert 3600 < highest_at_s < 5400 < lowest_at_s
    assert overview.longest_episode == pytest.approx((3600, 5400), abs=25)
    assert np.diff(overview.longest_pause) == pytest.approx(4.5)
    assert overview.premature_counts[0] == pytest.approx(5, abs=1)
    assert overview.hourly_burden["af_burden"][:3].tolist() == pytest.approx([0, 0.5, 0], abs=0.01)


@pytest.mark.parametrize(("duration_s", "has_overview"), [(239.5, False), (240, True)])
def test_an_overview_needs_four_minutes(duration_s, has_overview):
    recording = Recording("test", "rr", beats=Beats.from_times(np.linspace(0, duration_s, 241)))
    assert (afib.analyze(recording).overview is not None) == has_overview


def test_hours_follow_the_clock_where_it_is_known(holter_recording):
    recording = replace(holter_recording, time_of_day_s=23.5 * 3600)
    assert afib.analyze(recording).overview.hourly_burden["start_s"].tolist()[:3] == [0, 1800, 5400]
    assert recording.format_time(3723) == "1:02:03 (00:32:03 on the clock)"


def test_the_report_has_these_and_keeps_a_comment_as_text(holter_recording):
    report = to_html(afib.analyze(holter_recording), "<b>Bed 4</b>", "<script>x</script>").decode()
    assert all(words in report for words in ("Lowest rate", "Longest interval", "&lt;b&gt;Bed 4", "&lt;script&gt;"))
    assert "<script" not in report


def test_each_strip_of_a_report_is_what_its_label_says():
    analysis = afib.analyze(simulate(signal="ecg", fs=200, rhythm="paroxysmal", duration_s=300))
    starts_s = {caption.partition(",")[0]: start_s for start_s, caption in report_strips.choose_strips(analysis)}
    assert 100 < starts_s["AF"] < 193
    assert 0 < analysis.judgement.episodes[0, 0] - starts_s["Onset of the longest episode"] < report_strips.STRIP_S
    assert not 93 < starts_s["Without AF"] < 200
    assert "Without AF, to compare · ecg · from 0:0" in to_html(analysis).decode()


def make_overview(rr_s, untrusted=(), episodes=(), findings=(), start_s=0.0, time_of_day_s=0.0):
    beats = Beats(start_s + np.cumsum([0, *rr_s]), ~np.isin(np.arange(len(rr_s)), untrusted))
    return Overview(
        beats, (start_s, beats.times_s[-1]), beats.trusted_spans, spans.from_pairs(episodes), findings, time_of_day_s
    )


def test_the_extreme_rates_are_means_over_half_a_minute():
    overview = make_overview([1] * 35 + [0.5] * 60 + [1] * 40 + [2] * 15, start_s=100)
    assert overview.extreme_rates == {"lowest": (30, 220), "highest": (120, 150)}


@pytest.mark.parametrize(("untrusted_count", "extremes"), [(9, {"lowest": (60, 15), "highest": (60, 15)}), (10, {})])
def test_a_rate_needs_most_of_its_window_to_be_trusted(untrusted_count, extremes):
    assert make_overview([1] * 30, untrusted=range(untrusted_count)).extreme_rates == extremes


def test_the_trend_has_a_point_for_each_half_minute_and_no_more_than_300():
    assert make_overview([1] * 30 + [0.5] * 60, start_s=100).rate_trend.to_dict() == {115: 60, 145: 120}
    assert make_overview([1] * 18000).rate_trend.index.tolist() == list(range(30, 18000, 60))


def test_the_hourly_burden_is_of_the_readable_time():
    untrusted = [*range(900), *range(5400, 7200)]
    overview = make_overview([1] * 7200, untrusted, episodes=[(600, 2700)], start_s=600, time_of_day_s=1200)
    np.testing.assert_allclose(overview.hourly_burden, [[600, 2400, 1], [2400, 6000, 300 / 3600], [6000, 7800, np.nan]])


def test_the_key_figures_say_where_to_look():
    rr_s = [1] * 10 + [0.5, 1.5] + [1] * 28 + [4] + [1] * 16 + [0.5] * 60
    pause = Finding("pause", 40, 44, "")
    overview = make_overview(rr_s, untrusted=[40], episodes=[(60, 65), (65, 90)], findings=(pause,))
    assert key_figures.list_key_figures(overview) == [
        ("Lowest rate", "60 bpm", 15),
        ("Mean rate", "81 bpm", None),
        ("Highest rate", "120 bpm", 75),
        ("Longest episode", "25 s", 65),
        ("Longest interval", "4.0 s", 40),
        ("Early beats", "1 (1.9%)", None),
    ]


@pytest.mark.parametrize(("interval_count", "last_label"), [(31, "Longest interval"), (32, "Early beats")])
def test_the_share_of_early_beats_needs_thirty_beats(interval_count, last_label):
    figures = key_figures.list_key_figures(make_overview([0.5] * interval_count))
    assert (figures[0].label, figures[-1].label) == ("Mean rate", last_label)
