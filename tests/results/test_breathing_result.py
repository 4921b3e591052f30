from dataclasses import replace

import numpy as np
import pytest

import afib
from afib.cli.analyze import format_result
from afib.common.samples import SAMPLES
from afib.export import report
from afib.figures.reasons import draw_reason
from afib.lab.protocols.breathing import estimate_rate_from_ecg, score_rate
from afib.recording import Beats, Recording
from afib.results.breathing import measure_breathing
from afib.wording.breathing import describe_pulse
from afib.wording.reasons import Reason, lead_with_breathing

FOLLOWS = "The pulse follows the breathing"


@pytest.fixture(scope="module")
def sinus():
    return afib.analyze(SAMPLES["sinus"].path)


def test_the_rate_reaches_the_json_the_command_and_the_report(sinus):
    rate = sinus.to_dict()["breathing_per_minute"]
    assert 12 <= rate <= 17  # the simulator's range
    assert f"About {rate:.0f} breaths a minute." in format_result(sinus)
    assert f"{rate:.0f} a minute" in report.to_html(sinus).decode()


def test_a_pulse_that_follows_is_the_first_reason_and_has_a_picture(sinus):
    assert sinus.reasons[1].startswith(FOLLOWS) and len(sinus.evidence) <= 3
    for small in (False, True):
        picture = draw_reason(sinus, sinus.evidence[0], small=small)
        assert picture.count("<path") == 2 and "nan" not in picture


def test_af_has_a_rate_but_no_such_reason():
    analysis = afib.analyze(SAMPLES["af"].path)
    assert analysis.breathing.rate_per_minute and analysis.breathing.explained_share < 0.1
    assert FOLLOWS not in " ".join(analysis.reasons)


def test_it_is_no_comfort_beside_af(sinus):
    analysis = afib.analyze(sinus.recording.edited(marked_s=[(5, 45)]))
    breathing = analysis.breathing
    assert breathing.explains_intervals and not breathing.pulse_follows_breathing
    assert FOLLOWS not in " ".join(analysis.reasons)
    assert "does not rule out the AF" in describe_pulse(explains_intervals=True, has_af=breathing.has_af)


def test_a_caveat_survives_the_added_reason():
    facts = ["First", "Second", "The evidence is mixed. The strongest point for AF: this"]
    kept = lead_with_breathing([Reason(fact, False) for fact in facts])
    assert [reason.fact for reason in kept] == [FOLLOWS, "First", facts[2]]


def test_a_very_slow_pulse_is_not_given_as_the_breathing_rate(sinus):
    beats = Beats.from_times(np.arange(0, 60, 60 / sinus.breathing.rate_per_minute))
    assert measure_breathing(sinus.recording, beats, sinus.judgement).rate_per_minute is None


def test_the_trace_lies_under_the_tachogram_without_what_was_excluded(sinus):
    (figure,) = afib.plot(afib.analyze(sinus.recording.edited(excluded_s=[(20, 30)])), "tachogram")
    trace = figure.data[-1]
    assert "breaths a minute" in trace.name and (trace.xaxis, trace.yaxis) == (None, "y2")
    assert figure.layout.yaxis2.domain[1] < figure.layout.yaxis.domain[0]
    assert np.isnan(trace.y[(trace.x > 20) & (trace.x < 30)]).all() and np.isfinite(trace.y[trace.x > 32]).all()


def test_a_long_tachogram_has_the_rate_of_each_minute(sinus):
    recording = replace(
        sinus.recording, data=np.tile(sinus.recording.data[:3], 9), channels=("acc_x", "acc_y", "acc_z")
    )
    (figure,) = afib.plot(replace(sinus, recording=recording), "tachogram")
    assert len(figure.data[-1].y) >= 6 and all(10 < rate < 19 for rate in figure.data[-1].y)


def test_an_ecg_has_no_breathing():
    assert afib.analyze(SAMPLES["ecg-af"].path).to_dict()["breathing_per_minute"] is None


def test_the_evaluation_counts_a_withheld_rate_and_judges_only_a_given_one():
    hits = [[outcome.is_hit for outcome in score_rate("", rate, 15)] for rate in (None, 17, 12.9)]
    assert hits == [[False], [True, True], [True, False]]


def test_the_reference_is_the_rate_at_which_the_qrs_height_swings():
    peaks_s = np.arange(0.5, 60, 0.8)
    data = np.zeros((1, 6000))
    data[0, (peaks_s * 100).astype(int)] = 1 + 0.1 * np.sin(2 * np.pi * peaks_s * 18 / 60)
    assert estimate_rate_from_ecg(Recording("", "ecg", data, ("ecg",), fs=100), peaks_s) == pytest.approx(18, abs=0.3)
