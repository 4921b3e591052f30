"""A step's picture on its page."""

import json

from tests.app_driver import chart_specs, open_link, page_text


def test_a_changed_filter_shows_the_default_its_band_and_the_change_in_beats():
    app = open_link({"sample": "ecg-af", "ecg-rhythm.low_hz": "2"}, "preprocessing")
    waveform, spectrum = map(json.loads, chart_specs(app)[:2])
    assert waveform["data"][0]["name"] == "Default"
    assert {"Band 2–40 Hz", "Default band 0.5–40 Hz"} <= {shape["name"] for shape in spectrum["layout"]["shapes"]}
    assert "The same beats are detected" in page_text(app)


def test_a_step_that_did_not_run_says_why():
    app = open_link({"sample": "poor", "method": "hurnanen2017", "step": "entropy"}, "spectra")
    problem = app.session_state.notebook.analysis().measurement.problem
    assert problem
    assert f"This step did not run. {problem}" in page_text(app)
