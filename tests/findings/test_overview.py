"""A long recording in a few numbers."""

from dataclasses import replace

import numpy as np
import pytest

import afib
from afib.export import report_strips
from afib.export.report import to_html
from afib.recording import Beats, Recording
from afib.simulate import simulate


@pytest.fixture(scope="module")
def day():
    """An hour at 60 bpm with five early beats, half an hour of AF at 100, a pause, and an hour and a half at 50."""
    calm = np.ones(3600)
    for at in range(100, 600, 100):
        calm[at : at + 2] = 0.6, 1.4
    af = np.diff(simulate(signal="rr", rhythm="af", rate_bpm=100, duration_s=1800).beats.times_s)
    rr_s = np.r_[calm, af, 4.5, np.full(4500, 1.2)]
    return Recording("day", "rr", beats=Beats.at(np.r_[0, np.cumsum(rr_s)]))


def test_rates_events_and_burden(day):
    found = afib.analyze(day).overview
    (lowest, lowest_s), (highest, highest_s) = found.extremes["lowest"], found.extremes["highest"]
    assert (lowest, lowest_s > 5400, 100 < highest < 115, 3600 < highest_s < 5400) == (
        pytest.approx(50),
        True,
        True,
        True,
    )
    assert found.longest_episode == pytest.approx((3600, 5400), abs=25)
    assert np.diff(found.longest_pause) == pytest.approx(4.5)
    assert found.early[0] == pytest.approx(5, abs=1)
    assert found.by_hour["af_burden"][:3].tolist() == pytest.approx([0, 0.5, 0], abs=0.01)


def test_hours_follow_the_clock_where_it_is_known(day):
    recording = replace(day, time_of_day_s=23.5 * 3600)
    assert afib.analyze(recording).overview.by_hour["start_s"].tolist()[:3] == [0, 1800, 5400]
    assert recording.when(3723) == "1:02:03 (00:32:03 on the clock)"


def test_the_report_has_these_and_keeps_a_comment_as_text(day):
    report = to_html(afib.analyze(day), "<b>Bed 4</b>", "<script>x</script>").decode()
    assert all(words in report for words in ("Lowest rate", "Longest pause", "&lt;b&gt;Bed 4", "&lt;script&gt;"))
    assert "<script" not in report


def test_each_strip_of_a_report_is_what_its_label_says():
    analysis = afib.analyze(simulate(signal="ecg", fs=200, rhythm="paroxysmal", duration_s=600))
    starts_s = {why.partition(",")[0]: start_s for start_s, why in report_strips.choose(analysis)}
    assert 200 < starts_s["AF"] < 393
    assert 0 < analysis.judgement.episodes[0, 0] - starts_s["Onset of the longest episode"] < report_strips.STRIP_S
    assert not 193 < starts_s["Without AF"] < 400
    assert "Without AF, to compare · ecg · from 0:0" in to_html(analysis).decode()
