"""The dialogs "What if?" and "Does it hold for others?"."""

import pytest
from streamlit.testing.v1 import AppTest

from afib.data import store
from afib.simulate import cohort, layouts, simulate
from afib.ui.notebook import cohort_check
from afib.ui.shared.state import Notebook
from tests.app_driver import TIMEOUT_S, chart_specs, click, page_text


def draw_settings():
    import streamlit as st

    from afib.ui.notebook import cohort_check
    from afib.ui.shared import widgets

    notebook = st.session_state.notebook
    for group in ("hrv", notebook.method):
        widgets.show_settings(notebook, group, notebook.settings(group).specs().values())
    cohort_check.show_button(notebook)


@pytest.fixture
def app():
    notebook = Notebook()
    assert notebook.open({"af.csv": layouts.to_afib_csv(simulate(signal="rr", rhythm="af", duration_s=90))})
    notebook.change_setting("rr-episodes", "threshold", 0.7)
    app = AppTest.from_function(draw_settings, default_timeout=TIMEOUT_S)
    app.session_state.notebook = notebook
    return app.run()


def test_each_slider_of_a_method_has_a_button_with_a_name_of_its_own(app):
    labels = [button.label for button in app.button if button.label.startswith("What if?")]
    sliders = [slider for slider in app.slider if slider.key.startswith("rr-episodes.")]
    assert len(set(labels)) == len(labels) == len(sliders) < len(app.slider)


def test_what_if_draws_the_range_and_a_value_can_be_taken(app):
    app.button(key="what_if_button.rr-episodes.threshold").click().run()
    assert "values tried from 0.05 to 0.95" in page_text(app)
    assert all(word in chart_specs(app)[0] for word in ("Current", "Default", "Boundary for AF"))
    click(app, "**0.05:** AF")
    assert app.slider(key="rr-episodes.threshold").value == 0.05


def test_the_simulated_cohort_is_scored_at_once_with_its_cautions(app, monkeypatch):
    monkeypatch.setattr(cohort, "PERSON_COUNT", 2)
    monkeypatch.setattr(cohort_check, "_simulate_files", cohort.simulate_cohort_files)
    text = page_text(click(app, "Does it hold for others?"))
    for words in ("Decision threshold 0.5 → 0.7", "of 4 recordings", "no evidence of clinical", "tuning on the test"):
        assert words in text


def test_the_real_patients_are_downloaded_only_on_request(app, monkeypatch, tmp_path):
    monkeypatch.setenv("AFIB_DATA", str(tmp_path))
    monkeypatch.setattr(store, "fetch_records", lambda records: pytest.fail("downloaded without a request"))
    app.session_state["cohort_check.source"] = "Real patients"
    text = page_text(click(app, "Does it hold for others?"))
    assert "Model-labelled" in text
    assert "may have been trained on these people" in text
    assert any(button.label.startswith("Download") for button in app.button)
