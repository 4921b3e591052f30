import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from afib.common import samples
from afib.common.paths import APP_ROOT
from afib.data.cases import CASES
from afib.ui.shared.navigation import SECTIONS
from afib.ui.shared.retention import KEEP_MINUTES
from afib.ui.start.examples import FEATURED
from tests.app_driver import page_text, visit
from tests.ui.first_screen import open_gallery

LIST_FAINT_TEXT_JS = Path(__file__).with_name("faint_text.js").read_text()


def offered(app):
    return [button.key.removeprefix("sample.") for button in app.button if (button.key or "").startswith("sample.")]


def test_four_examples_need_no_download_and_the_gallery_has_the_rest_by_signal():
    app = visit("recording")
    assert offered(app) == list(FEATURED)
    assert set(FEATURED) <= set(samples.TITLES)
    assert f"{KEEP_MINUTES} minutes after you close this tab" in page_text(app)

    assert sorted(offered(open_gallery(app))) == sorted([*samples.TITLES, *CASES])
    for name in offered(app):
        card = app.container(key=f"card_{name}")
        assert "Sketch, not the recording" in card.get("html")[0].proto.body, name
        assert (" real]" if name.startswith("real-") else " simulated]") in card.markdown[0].value, name

    app.button_group(key="gallery.signal").set_value("rr")
    assert offered(open_gallery(app)) == [*FEATURED, "rr-bigeminy"]


def test_an_open_recording_is_shown_with_every_way_in():
    app = visit("recording", "ecg-af")
    assert [
        text for text in ("ECG of AF", "300 Hz", "Read it another way", "Restore") if text not in page_text(app)
    ] == []
    assert app.file_uploader[0].label == "Upload a recording"
    assert offered(app) == []
    assert sorted(offered(open_gallery(app))) == sorted([*samples.TITLES, *CASES])


def test_the_notebook_is_in_the_order_of_the_pipeline_without_the_phone():
    assert " ".join(SECTIONS["Notebook"]) == "recording preprocessing spectra rhythm features result compare"


def test_the_first_screen_is_drawn_without_scipy():
    script = (
        "import sys; from afib.ui.shared import warmup; warmup.start = lambda: None; "
        "from tests.app_driver import visit; from tests.ui.first_screen import open_gallery; "
        "open_gallery(visit('recording')); print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", script], cwd=APP_ROOT, capture_output=True, text=True, check=True)
    assert "scipy" not in loaded.stdout.split()


@pytest.mark.xdist_group("browser")
def test_the_ways_in_are_in_view_together_and_a_whole_card_is_a_button(app_server, new_tab):
    tab = new_tab(viewport={"width": 1280, "height": 720})

    def expect_in_view(*locators):
        own_recording = tab.locator(".st-key-way_upload"), tab.locator(".st-key-way_phone")
        for locator in (*own_recording, tab.locator(".st-key-gallery"), *locators):
            expect(locator).to_be_in_viewport(ratio=0.99)

    tab.goto(app_server.url)
    expect(tab.locator(".st-key-way_upload section button")).to_have_css("background-color", "rgb(11, 102, 163)")
    expect_in_view(*(tab.locator(f".st-key-card_{name}") for name in FEATURED), tab.get_by_text("afib goes online"))
    assert tab.evaluate(LIST_FAINT_TEXT_JS, 4.5) == []
    assert [url for url in tab.requested_urls if url.startswith("http") and not url.startswith(app_server.url)] == []

    tab.locator(".st-key-card_sinus").click(position={"x": 40, "y": 25})  # on the sketch
    expect(tab.get_by_role("heading", name="Result")).to_be_visible()
    tab.get_by_test_id("stSidebarNav").get_by_text("Recording", exact=True).click()
    expect_in_view(tab.get_by_text("Time range to analyse"), tab.get_by_role("button", name="Forget my work"))
