import re

import numpy as np
import pytest

from afib.ui.shared import viewer
from afib.ui.shared.widgets import to_slider
from tests.app_driver import chart_specs, click, notebook_of, page_text, visit


def open_tab(app, label):
    app.session_state["result.tab"] = label
    app.run()
    assert not app.exception, app.exception[0].stack_trace
    return app


def count_pictures(app):
    return page_text(app).count('role="img"')


@pytest.mark.parametrize("sample", ["poor", "ecg-flutter", "af"])
def test_only_the_viewer_is_drawn_at_first_and_every_tab_has_something(sample):
    app = visit("result", sample)
    assert [bool(tab.children) for tab in app.tabs] == [True] + 7 * [False]
    for index, label in enumerate([tab.label for tab in app.tabs]):
        assert open_tab(app, label).tabs[index].children
        assert "Report" in [button.label for button in app.get("download_button")]


def test_choosing_a_reason_shows_its_stretch():
    app = open_tab(visit("result", "rr-paroxysmal"), "Downloads")
    notebook = notebook_of(app)
    analysis = notebook.analysis()
    assert count_pictures(app) == len(analysis.reasons) - 1 > 0
    app.button(key="reason.0").click().run()
    assert np.mean(viewer.close_up_span(notebook, analysis)) == pytest.approx(
        np.mean(analysis.explanation.span_s), abs=1
    )
    assert len(chart_specs(app)) == 2


def test_an_episode_is_listed_and_can_be_rejected():
    app = visit("result", "rr-paroxysmal")
    assert re.search(r"AF burden\W+33\.", page_text(app))
    app.text_input(key="go").set_value("0:10:00").run()
    click(app, "Next episode")
    assert notebook_of(app).view_start_s == pytest.approx(2400, abs=15)
    assert open_tab(app, "Episodes and findings").dataframe[0].value["Start"][0].startswith(("0:39", "0:40"))
    app.button(key="reject").click().run()
    assert "The model found AF, and the reader rejected it" in app.header[0].value


def test_pictures_are_withheld_with_their_reasons():
    app = open_tab(visit("result", "ecg-af"), "Episodes and findings")
    assert count_pictures(app)
    app.button(key="reject").click().run()
    assert (count_pictures(app), len(notebook_of(app).analysis().reasons)) == (0, 1)


def test_the_score_has_the_default_behind_it_once_a_setting_is_changed():
    app = open_tab(visit("result", "af"), "Score and settings")
    assert '"Default"' not in chart_specs(app)[0]
    app.slider(key="mcg-beats.threshold").set_value(0.8)
    assert '"Default"' in chart_specs(open_tab(app, "Score and settings"))[0]


def test_edits_can_be_typed_listed_undone_and_redone():
    app = open_tab(visit("result", "ecg-af"), "Edit")
    notebook = notebook_of(app)

    def press(label):
        next(button for button in app.button if button.label == label).click()
        open_tab(app, "Edit")

    def type_edit(tool, at, until=""):
        app.radio(key="typed.tool").set_value(tool)
        app.text_input(key="typed.at").set_value(at)
        app.text_input(key="typed.until").set_value(until)
        press("Apply")

    app.slider(key="view").set_value(to_slider(12))
    open_tab(app, "Edit")
    assert notebook.view_start_s == 12
    type_edit("Exclude a stretch", "0:00:20", "23")
    type_edit("Remove a beat", f"{notebook.analysis().beats_s[5]:.1f}")
    type_edit("Add a beat", "soon")
    assert len(notebook.undo_stack) == 2
    assert "Stretch excluded: 0:00:20 to 0:00:23" in page_text(app)
    press("Undo")
    assert not notebook.recording.edits.removed_beats_s
    press("Redo")
    app.button(key="edit.back.1").click()
    open_tab(app, "Edit")
    assert (len(notebook.recording.edits.removed_beats_s), notebook.recording.edits.excluded_s) == (1, ())
    type_edit("Measure", "1.2", "2")
    assert "**800 ms**, or 75 a minute" in page_text(app)


def test_the_identifier_outlasts_its_tab():
    app = open_tab(visit("result", "rr-bigeminy"), "Downloads")
    key = f"report.id.{notebook_of(app).recording_count}"
    app.text_input(key=key).set_value("Bed 4")
    for label in ("Downloads", "Summary", "Summary"):
        open_tab(app, label)
    assert app.session_state[key] == "Bed 4"
