import numpy as np
import pytest

import afib
from afib import methods
from afib.common.samples import SAMPLES
from afib.figures import signals
from afib.simulate import layouts, simulate
from afib.ui.shared.navigation import SECTIONS, TITLES
from tests.driving import charts, go, visit, words

OF_SIGNAL = {"mcg": "af", "ecg": "ecg-af", "rr": "rr-paroxysmal"}
STEP_PAGES = [page for page in SECTIONS["Notebook"] if page != "compare"]


@pytest.mark.parametrize("page", TITLES)
def test_every_page_opens_without_a_recording(page):
    assert visit(page).title


@pytest.mark.parametrize(
    ("sample", "method"),
    [(sample, method) for signal, sample in OF_SIGNAL.items() for method in methods.for_signal(signal)],
)
def test_every_notebook_page_has_pictures(sample, method):
    app = visit("recording", sample, method)
    for page in STEP_PAGES:
        assert charts(go(app, page)) or (page, sample[:2]) == ("preprocessing", "rr"), page
        assert "simulated" in words(app)


@pytest.mark.parametrize("method", methods.for_signal("mcg"))
def test_every_notebook_page_bears_an_unreadable_recording(method):
    app = visit("result", "poor", method)
    assert "Unreadable" in words(app)
    for page in STEP_PAGES:
        go(app, page)


def test_a_sample_is_one_click_from_a_verdict():
    app = visit("recording").button(key="sample.af").click().run()
    assert "Signs of atrial fibrillation" in words(app)
    assert "not a medical device" in words(app)


def test_a_setting_moves_the_plots_survives_other_pages_and_can_be_reset():
    app = visit("preprocessing", "af", "hurnanen2017")
    before = charts(app)
    app.slider(key="hurnanen2017.low_hz").set_value(4.0).run()
    assert charts(app)[0] != before[0]
    assert "Low cut is 4 Hz, not 1 Hz" in words(go(app, "result"))
    assert go(app, "preprocessing").slider(key="hurnanen2017.low_hz").value == 4
    next(button for button in app.button if "Reset" in button.label).click().run()
    assert charts(app) == before


def test_clashing_settings_are_refused_and_the_page_stays():
    app = visit("spectra", "af", "hurnanen2017").slider(key="hurnanen2017.template_s").set_value(3.0).run()
    assert "must be below" in app.toast[0].value
    assert app.slider(key="hurnanen2017.template_s").value == 1.5


def test_the_time_range_limits_the_analysis():
    app = visit("recording", "af").slider(key="range").set_value((10, 60)).run()
    readable = app.session_state.notebook.analysis().readable
    assert 10 <= readable.min() < readable.max() <= 60


def test_a_bad_upload_explains_itself_and_keeps_the_recording():
    app = visit("recording", "af")
    app.file_uploader[0].upload("photo.csv", bytes(range(256)) * 9).run()
    assert "is not text" in words(app)
    assert app.session_state.notebook.recording.name == SAMPLES["af"].path.name


def test_a_file_without_a_rate_is_asked_about():
    rows = layouts.own(simulate(rhythm="af")).decode().splitlines()[1:]
    app = visit("recording")
    app.file_uploader[0].upload("a.csv", "\n".join(row.partition(",")[2] for row in rows).encode()).run()
    assert "Give the rate" in words(app)
    app.number_input[0].set_value(100)
    app.form_submit_button[0].click().run()
    assert "Signs of atrial fibrillation" in words(app)


def test_a_long_recording_shows_its_episodes_and_zooms():
    app = visit("result", "rr-paroxysmal")
    assert app.dataframe[0].value["Start"].tolist()[0].startswith(("0:39", "0:40"))
    assert {metric.label: metric.value for metric in app.metric}["AF burden"].startswith("33.")
    before = charts(app)[1]
    assert charts(app.slider(key="view").set_value(600).run())[1] != before


def test_compare_shows_disagreement_and_keeps_the_default_headline():
    app = visit("compare", "deep-breathing", "hurnanen2017")
    assert "No sign of atrial fibrillation" in app.header[0].value
    assert "Hurnanen 2017 says AF" in app.warning[0].value
    listed = [method for method in methods.for_signal("mcg") if f"**{methods.get(method).title}**" in words(app)]
    assert set(methods.for_signal("mcg")) - set(listed) == {"rr-episodes"}  # it is the default's own model
    assert "(22 of 22, from 4 people;" in words(app)


def test_a_finding_stands_beside_the_verdict_and_opens_its_strip():
    app = visit("result", recording="\n".join(["rr_ms", *["800", "810"] * 90, "4200", *["800", "810"] * 90]).encode())
    assert "A possible pause" in app.header[0].value
    assert "check_circle" not in app.header[0].value
    assert all(text in words(app) for text in ("No heartbeat for 4.2 s", "do not wait"))
    before = len(charts(app))
    app.button(key="finding.pause").click().run()
    assert (app.session_state.notebook.view_s, len(charts(app))) == (pytest.approx(142.9), before + 1)


def test_compare_says_why_a_method_cannot_run():
    app = visit("compare", recording=layouts.own(simulate().select(("acc_z",))))
    assert "needs all three axes" in words(app)


def test_an_ecgs_spectrum_has_its_lines_at_multiples_of_the_heart_rate():
    analysis = afib.analyze(simulate(signal="ecg", rate_bpm=90, breathing=0, fs=250, duration_s=30))
    line = signals.spectrum(analysis.measurement.steps["filter"], (5, 15)).data[0]
    strong_hz = np.asarray(line.x)[np.asarray(line.y) > 0.3]
    assert len(strong_hz) >= 2
    assert strong_hz / 1.5 == pytest.approx(np.round(strong_hz / 1.5), abs=0.25)
