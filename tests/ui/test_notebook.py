import pytest

from afib import methods
from afib.common.samples import SAMPLES
from afib.simulate import layouts, simulate
from afib.ui.shared.navigation import SECTIONS, TITLES
from afib.ui.shared.widgets import to_slider
from tests.app_driver import chart_specs, go_to, notebook_of, open_link, page_text, viewer_data, visit

SAMPLE_BY_SIGNAL = {"mcg": "af", "ecg": "ecg-af", "rr": "rr-paroxysmal"}
STEP_PAGES = [page for page in SECTIONS["Notebook"] if page != "compare"]


def walk_through(pages, sample, method):
    """Yield each page's name with the app on that page, in one visit."""
    app = visit(pages[0], sample, method)
    yield pages[0], app
    for page in pages[1:]:
        yield page, go_to(app, page)


@pytest.mark.parametrize("page", TITLES)
def test_every_page_opens_without_a_recording(page):
    own_titles = {
        "recording": "Is this atrial fibrillation?",
        "phone": "Record with a phone",
        "learn": "Why atrial fibrillation matters",
    }
    assert visit(page).title[0].value == own_titles.get(page, TITLES[page])


@pytest.mark.parametrize(
    ("sample", "method"),
    [(sample, method) for signal, sample in SAMPLE_BY_SIGNAL.items() for method in methods.for_signal(signal)],
)
def test_every_notebook_page_and_every_step_has_a_picture(sample, method):
    for page, app in walk_through(STEP_PAGES, sample, method):
        assert chart_specs(app) or viewer_data(app), page
        assert "simulated" in page_text(app)
    for step in notebook_of(app).steps_with_screens():
        app.query_params["step"] = step.id
        assert f"**{step.title}.**" in page_text(go_to(app, step.page))
        assert chart_specs(app), step.id


@pytest.mark.parametrize("method", methods.for_signal("mcg"))
def test_every_notebook_page_copes_with_an_unreadable_recording(method):
    for page, app in walk_through(STEP_PAGES, "poor", method):
        assert ("What was detected" if page == "recording" else "Unreadable") in page_text(app), page


def test_a_sample_is_one_click_from_a_verdict():
    app = visit("recording").button(key="sample.af").click().run()
    assert "Signs of atrial fibrillation" in page_text(app)
    assert "not a medical device" in page_text(app)


def test_a_setting_moves_the_plots_survives_other_pages_and_can_be_reset():
    app = visit("preprocessing", "af", "hurnanen2017")
    before = chart_specs(app)
    app.slider(key="hurnanen2017.low_hz").set_value(4.0).run()
    assert chart_specs(app)[0] != before[0]
    assert "Low cut is 4 Hz, not 1 Hz" in page_text(go_to(app, "result"))
    assert go_to(app, "preprocessing").slider(key="hurnanen2017.low_hz").value == 4
    next(button for button in app.button if "Reset" in button.label).click().run()
    assert chart_specs(app) == before


def test_clashing_settings_are_refused_and_the_page_stays():
    app = open_link({"sample": "af", "method": "hurnanen2017", "step": "cycles"}, "spectra")
    app.slider(key="hurnanen2017.template_s").set_value(3.0).run()
    assert "must be below" in app.toast[0].value
    assert app.slider(key="hurnanen2017.template_s").value == 1.5


def test_the_time_range_limits_the_analysis():
    app = visit("recording", "af").slider(key="range").set_value((to_slider(10), to_slider(60))).run()
    readable = notebook_of(app).analysis().readable_spans
    assert 10 <= readable.min() < readable.max() <= 60


def test_a_bad_upload_explains_itself_and_keeps_the_recording():
    app = visit("recording", "af")
    app.file_uploader[0].upload("photo.csv", bytes(range(256)) * 9).run()
    assert "is not text" in page_text(app)
    assert notebook_of(app).recording.name == SAMPLES["af"].path.name


def test_a_file_without_a_rate_is_asked_about():
    rows = layouts.to_afib_csv(simulate(rhythm="af")).decode().splitlines()[1:]
    app = visit("recording")
    app.file_uploader[0].upload("a.csv", "\n".join(row.partition(",")[2] for row in rows).encode()).run()
    assert "Give the rate" in page_text(app)
    app.number_input[0].set_value(100)
    next(button for button in app.button if button.label.startswith("Choose *Chest")).click().run()
    assert "Signs of atrial fibrillation" in page_text(app)


def test_the_spectra_belong_to_the_recording_and_move_with_their_settings():
    app = visit("spectra", "af")
    before = chart_specs(app)[0]
    app.slider(key="spectra.window_s").set_value(30.0).run()
    assert chart_specs(app)[0] != before
    assert not [slider for slider in app.slider if slider.key.startswith("hurnanen2017")]


def test_a_files_ecg_is_judged_beside_its_chest_motion():
    chest, ecg_recording = (simulate(signal=signal, rhythm="af", fs=200, rate_bpm=85) for signal in ("mcg", "ecg"))
    rows = [
        f"{index / 200},{x:.4f},{y:.4f},{z:.4f},{ecg:.3f}"
        for index, (x, y, z, ecg) in enumerate(zip(*chest.data[:3], *ecg_recording.data, strict=True))
    ]
    app = visit("result", recording="\n".join(["time_s,acc_x,acc_y,acc_z,ecg", *rows]).encode())
    notebook = notebook_of(app)
    assert "The file's ECG, judged on its own" in page_text(app)
    assert (notebook.analyze_simultaneous_ecg().verdict, notebook.recording.channels) == (
        "af",
        ("acc_x", "acc_y", "acc_z"),
    )
    assert '"ECG"' in viewer_data(app)


def test_leads_are_chosen_on_the_page_and_are_forgotten_with_the_recording():
    lead = simulate(signal="ecg", rhythm="af", fs=200, duration_s=30).data[0]
    rows = "".join(f"{index / 200},{value:.4f},{-value:.4f}\n" for index, value in enumerate(lead))
    app = visit("preprocessing", recording=f"time_s,II,V1\n{rows}".encode())
    next(box for box in app.multiselect if box.label == "Leads").set_value(["V1"]).run()
    notebook = notebook_of(app)
    assert notebook.analysis().measurement.steps["filter"].channels == ("V1",)
    assert notebook.open_sample("ecg-flutter")
    assert "Possible atrial flutter" in page_text(go_to(app, "result"))
