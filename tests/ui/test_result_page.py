import io
import re
import zipfile

import numpy as np
import pytest
import streamlit as st

from afib.ui import viewer
from afib.ui.shared import jumps
from tests.app_driver import chart_specs, click, go_to, notebook_of, page_text, visit

INTERVALS_WITH_A_PAUSE = "\n".join(["rr_ms", *["800", "810"] * 90, "4200", *["800", "810"] * 90]).encode()


def open_tab(app, label):
    app.session_state[jumps.TAB_KEY] = label
    app.run()
    assert not app.exception, app.exception[0].stack_trace
    return app


def count_pictures(app):
    return page_text(app).count('role="img"')


def is_viewer_open_at(app, time_s):
    notebook = notebook_of(app)
    start_s, end_s = viewer.close_up_span(notebook, notebook.analysis())
    return bool(app.tabs[0].children) and start_s < time_s < end_s


@pytest.mark.parametrize("sample", ["poor", "ecg-flutter", "af"])
def test_only_the_viewer_is_drawn_at_first_and_every_tab_has_something(sample):
    app = visit("result", sample)
    assert [bool(tab.children) for tab in app.tabs] == [True] + 4 * [False]
    for index, label in enumerate([tab.label for tab in app.tabs]):
        assert open_tab(app, label).tabs[index].children
        if label == "Summary":
            assert ("The flutter waves" in page_text(app)) == (sample == "ecg-flutter")
            assert ("The average beat" in page_text(app)) == (sample == "af")


def test_a_reason_or_a_key_figure_opens_the_viewer_at_its_time():
    app = open_tab(visit("result", "rr-paroxysmal"), "Summary")
    analysis = notebook_of(app).analysis()
    assert re.search(r"AF burden\W+33\.", page_text(app))
    assert count_pictures(app) == len(analysis.reasons) - 1 > 0
    app.button(key="reason.0").click().run()
    assert is_viewer_open_at(app, np.mean(analysis.explanation.span_s))

    lowest_at_s = analysis.overview.extreme_rates["lowest"][1]
    assert not is_viewer_open_at(app, lowest_at_s)
    open_tab(app, "Summary").button(key="course.Lowest rate").click()
    app.session_state[jumps.TAB_KEY] = "Summary"  # which a browser would send with the click
    assert is_viewer_open_at(app.run(), lowest_at_s)


@pytest.mark.parametrize("page", ["result", "compare"])
def test_a_finding_stands_beside_the_verdict_and_opens_the_viewer(page):
    app = visit(page, recording=INTERVALS_WITH_A_PAUSE)
    assert all(text in page_text(app) for text in ("A possible pause", "No heartbeat for 4.2 s", "do not wait"))
    notebook_of(app).view_start_s = 0
    app.button(key="finding.pause").click().run()
    assert "A possible pause" in app.header[0].value
    assert "check_circle" not in app.header[0].value
    assert is_viewer_open_at(app, 144.9)


def test_a_rejection_is_stated_and_the_pictures_are_withheld_with_their_reasons():
    app = visit("result", "ecg-af")
    assert count_pictures(app)
    notebook = notebook_of(app)
    notebook.edit(notebook.recording.edits.with_rejected_episode(*notebook.recording.span_s))
    assert "The model found AF, and the reader rejected it" in go_to(app, "result").header[0].value
    assert "Edited by hand: 1 episode rejected." in page_text(app)
    assert (count_pictures(app), len(notebook.analysis().reasons)) == (0, 1)


def test_the_score_has_the_default_behind_it_once_a_setting_is_changed():
    app = open_tab(visit("result", "af"), "Score and settings")
    assert '"Default"' not in chart_specs(app)[0]
    app.slider(key="mcg-beats.threshold").set_value(0.8)
    assert '"Default"' in chart_specs(open_tab(app, "Score and settings"))[0]


def test_every_download_can_be_made_and_the_identifier_reaches_both_reports(monkeypatch):
    makers = {}
    monkeypatch.setattr(st, "download_button", lambda label, make, *_, **__: makers.update({label: make}))
    app = visit("result", "rr-bigeminy")
    app.text_input(key=f"report.id.{notebook_of(app).recording_count}").set_value("Bed 4")
    go_to(go_to(click(app, "Add to the report"), "rhythm"), "result")
    assert list(makers)[:2] == ["Report", "Everything (zip)"]
    contents = {label: make() for label, make in makers.items()}
    assert all(contents.values())
    assert b"Bed 4" in contents["Report"]
    with zipfile.ZipFile(io.BytesIO(contents["Everything (zip)"])) as archive:
        assert [name for name in archive.namelist() if b"Bed 4" in archive.read(name)] == ["report.html"]
    assert zipfile.is_zipfile(io.BytesIO(contents["WFDB annotations (zip)"]))
