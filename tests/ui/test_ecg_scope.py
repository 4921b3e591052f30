"""Wherever an ECG's verdict is shown, it is said that only the rhythm was read."""

import pytest

import afib
from afib.cli.analyze import format_result
from afib.export import report
from afib.simulate import simulate
from tests.app_driver import page_text, visit

SCOPE = "afib reads only the rhythm. It cannot detect or rule out a heart attack."


@pytest.mark.parametrize(
    ("scenario", "verdict", "is_said"),
    [
        ({"signal": "ecg", "duration_s": 20}, "not_af", True),
        ({"signal": "ecg", "duration_s": 20, "rhythm": "af"}, "af", True),
        ({"signal": "ecg", "duration_s": 5}, "unreadable", True),
        ({"signal": "rr"}, "not_af", False),
    ],
)
def test_the_command_the_json_the_report_and_jupyter_say_it_of_every_ecg(scenario, verdict, is_said):
    analysis = afib.analyze(simulate(fs=250, **scenario))
    headline_line = format_result(analysis).splitlines()[1]
    texts = [headline_line, analysis.to_dict()["advice"], report.to_html(analysis).decode(), analysis._repr_html_()]
    assert (analysis.verdict, [SCOPE in text for text in texts]) == (verdict, [is_said] * 4)


@pytest.mark.parametrize("page", ["preprocessing", "spectra", "rhythm", "features", "result", "compare"])
def test_every_page_with_the_verdict_says_it(page):
    assert SCOPE in page_text(visit(page, "ecg-af"))
