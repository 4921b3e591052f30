"""`afib.plot`."""

from pathlib import Path

import numpy as np
import pytest

import afib
from afib import methods
from afib.simulate import simulate


@pytest.fixture(scope="module")
def analysis():
    return afib.analyze(simulate(duration_s=30).edited(range_s=(3, 30)))


@pytest.mark.parametrize("value", [None, "a.csv", Path("a.csv"), np.zeros(9), {"verdict": "af"}])
def test_only_an_analysis_can_be_drawn(value):
    with pytest.raises(afib.AfibError, match=r"`analysis` cannot be .*afib\.analyze"):
        afib.plot(value, "strip")


def test_a_recording_must_be_analysed_first(analysis):
    with pytest.raises(afib.AfibError, match=r"type Recording.*afib\.analyze"):
        afib.plot(analysis.recording, "recording")


@pytest.mark.parametrize("name", [3, None, ["strip"]])
def test_the_name_must_be_text(analysis, name):
    with pytest.raises(afib.AfibError, match=r"`name` cannot be .*the name of a figure"):
        afib.plot(analysis, name)


@pytest.mark.parametrize("start_s", ["5", (5, 15), np.array([5.0, 15.0])])
def test_the_start_must_be_a_number(analysis, start_s):
    with pytest.raises(afib.AfibError, match=r"`start_s` cannot be .*a number of seconds"):
        afib.plot(analysis, "strip", start_s)


@pytest.mark.parametrize("start_s", [float("nan"), float("inf"), -float("inf"), np.float32("nan"), np.array(np.inf)])
def test_the_start_must_be_finite(analysis, start_s):
    with pytest.raises(afib.AfibError, match=r"`start_s` cannot be (nan|-?inf)\. Pass a number of seconds"):
        afib.plot(analysis, "strip", start_s)


@pytest.mark.parametrize(
    ("start_s", "expected_s"),
    [(None, 3), (0, 0), (5.5, 5.5), (np.int64(5), 5), (np.float32(5), 5), (np.array(5.0), 5)],
)
def test_a_close_up_starts_at_any_kind_of_number_or_else_with_the_analysed_range(analysis, start_s, expected_s):
    (figure,) = afib.plot(analysis=analysis, name="strip", start_s=start_s)
    assert figure.layout.xaxis.range == pytest.approx((expected_s, expected_s + 10))


@pytest.mark.parametrize(
    ("scenario", "names"),
    [
        ({"signal": "rr"}, "strip, features, tachogram, poincare, timeline, explanation."),
        ({"noise": 30, "duration_s": 20}, "recording, strip, filter, artefacts, beats, quality."),
    ],
)
def test_an_unknown_name_gets_the_list_of_this_analysis_s_figures(scenario, names):
    with pytest.raises(afib.AfibError) as raised:
        afib.plot(afib.analyze(simulate(**scenario)), "histogram")
    assert str(raised.value).endswith(f"It has: {names}")


def test_the_help_names_every_step():
    step_ids = {step.id for method_id in methods.REGISTRY for step in methods.get(method_id).steps} - {"verdict"}
    assert {step_id for step_id in step_ids if f'``"{step_id}"``' not in afib.plot.__doc__} == set()
