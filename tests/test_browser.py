"""The app in Chromium, against a freshly started server."""

import pytest
from playwright.sync_api import expect, sync_playwright

from afib.samples import SAMPLES
from tests.serving import server

expect.set_options(timeout=30_000)


@pytest.fixture
def tab(chromium, tmp_path):
    with server(tmp_path) as (address, _), sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        tab = browser.new_page(base_url=address, viewport={"width": 1400, "height": 1000})
        tab.set_default_timeout(60_000)
        requests = []
        tab.on("request", lambda request: requests.append(request.url))
        yield tab
        expect(tab.get_by_test_id("stException")).to_have_count(0)
        browser.close()
    assert [url for url in requests if url.startswith("http") and not url.startswith(address)] == []


def go(tab, title):
    tab.get_by_test_id("stSidebarNav").get_by_text(title, exact=True).click()


def test_direct_link_upload_slider_and_verdict(tab):
    tab.goto("/spectra")
    expect(tab.get_by_role("heading", name="Spectra")).to_be_visible()
    expect(tab.get_by_test_id("stSidebarNav")).to_contain_text("Rhythm and HRV")

    go(tab, "Recording")
    tab.locator("input[type=file]").first.set_input_files(SAMPLES["rapid-af"].path)
    expect(tab.get_by_role("heading", name="Signs of atrial fibrillation")).to_be_visible()

    go(tab, "Preprocessing")
    filtered = tab.locator("[class*=st-key-filter] .scatterlayer .js-line").last
    before = filtered.get_attribute("d")
    tab.get_by_role("slider", name="Low cut").press("ArrowRight")
    expect(filtered).not_to_have_attribute("d", before)

    go(tab, "Result")
    expect(tab.get_by_text("The settings differ from those")).to_be_visible()
