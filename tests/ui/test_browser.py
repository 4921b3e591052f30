"""The app in Chromium, against the real server."""

import re

import pytest
from playwright.sync_api import expect

from afib.common.samples import SAMPLES
from afib.ui.teaching.lessons import LESSONS
from tests.browser_tabs import go_to
from tests.dialects import write_health_export

pytestmark = pytest.mark.xdist_group("browser")


def check_no_exception_or_outside_request(tab, app_url):
    expect(tab.get_by_test_id("stException")).to_have_count(0)
    assert tab.requested_urls
    assert [url for url in tab.requested_urls if url.startswith("http") and not url.startswith(app_url)] == []


@pytest.fixture
def tab(app_server, new_tab):
    tab = new_tab(base_url=app_server.url, viewport={"width": 1400, "height": 1000})
    yield tab
    check_no_exception_or_outside_request(tab, app_server.url)


@pytest.fixture
def first_tab(app_server, new_tab):
    """The tab of the server's very first visitor, who came by a direct link to /spectra."""
    yield app_server.first_tab
    check_no_exception_or_outside_request(app_server.first_tab, app_server.url)
    app_server.first_tab.close()


def test_an_ecg_is_chosen_from_an_export_then_a_batch_of_files_of_one_name_opens_a_row(tab):
    def upload(name, *contents):
        files = [{"name": name, "mimeType": "application/octet-stream", "buffer": content} for content in contents]
        tab.locator("input[type=file]").first.set_input_files(files)

    tab.goto("/")
    upload("export.zip", write_health_export(2))
    tab.get_by_role("combobox", name="ECG to analyse").click()
    tab.get_by_role("option", name="ecg_2026-01-02").click()
    tab.get_by_role("tab", name="Summary").click()
    expect(tab.get_by_text("Apple Health")).to_be_visible()

    go_to(tab, "Batch")
    tab.get_by_text("My zip or files").click()
    upload("Raw Data.csv", *(SAMPLES[name].path.read_bytes() for name in ("af", "ecg-af", "ecg-flutter")))
    expect(tab.get_by_text("Raw Data (2).csv")).to_be_visible()

    tab.get_by_role("button", name="Analyse all").click()
    expect(tab.get_by_role("button", name="Results (CSV)")).to_be_visible()
    tab.get_by_test_id("stDataFrame").click(position={"x": 16, "y": 52})
    expect(tab.get_by_role("heading", name="Signs of atrial fibrillation")).to_be_visible()


def test_direct_link_to_a_fresh_server_then_upload_slider_and_verdict(first_tab):
    tab = first_tab
    expect(tab.get_by_role("heading", name="Spectra")).to_be_visible()
    expect(tab.get_by_test_id("stSidebarNav")).to_contain_text("Rhythm and HRV")

    go_to(tab, "Recording")
    tab.locator("input[type=file]").first.set_input_files(SAMPLES["rapid-af"].path)
    expect(tab.get_by_role("heading", name="Signs of atrial fibrillation")).to_be_visible()

    go_to(tab, "Preprocessing")
    filtered_line = tab.locator("[class*=st-key-filter] .scatterlayer .js-line").nth(1)
    path_before = filtered_line.get_attribute("d")
    tab.get_by_role("slider", name="Low cut").press("ArrowRight")
    expect(filtered_line).not_to_have_attribute("d", path_before)

    go_to(tab, "Result")
    expect(tab.get_by_text("The settings differ from those")).to_be_visible()


def test_the_report_is_downloaded_with_its_identifier_and_a_second_visitor_sees_nothing(app_server, tab, new_tab):
    tab.goto("/result?sample=ecg-af")
    tab.get_by_role("button", name="Add an identifier").click()
    tab.get_by_role("textbox", name="Identifier").fill("Bed 4")
    tab.get_by_role("button", name="Add to the report").click()
    expect(tab.get_by_text("Added. Press Report")).to_be_visible()
    with tab.expect_download() as download:
        tab.get_by_role("button", name=re.compile("Report$")).click()
    assert "Bed 4" in download.value.path().read_text()

    other_tab = new_tab()
    other_tab.goto(f"{app_server.url}/result")
    expect(other_tab.get_by_text("No recording is open yet.")).to_be_visible()


def test_a_reload_keeps_the_sample_its_settings_and_the_step_and_back_works(tab):
    tab.goto("/result?sample=rapid-af")
    expect(tab.get_by_role("heading", name="Signs of atrial fibrillation")).to_be_visible()
    go_to(tab, "Preprocessing")
    tab.get_by_role("slider", name="Low cut").press("ArrowRight")
    expect(tab).to_have_url(re.compile("low_hz=3.5"))
    tab.get_by_role("link", name="Movement").press("Enter")
    tab.get_by_role("slider", name="Threshold").press("ArrowRight")
    expect(tab).to_have_url(re.compile("step=artefacts.*artefact_threshold"))
    tab.reload()
    expect(tab.get_by_role("slider", name="Threshold")).to_be_visible()
    tab.get_by_role("link", name="Verdict").press("Enter")
    expect(tab).to_have_url(re.compile("result.*low_hz=3.5"))
    expect(tab.get_by_text("Low cut is 3.5 Hz")).to_be_visible()
    tab.go_back()
    expect(tab.get_by_role("slider", name="Threshold")).to_be_visible()

    go_to(tab, "Learn")
    titles = [title for title, _ in LESSONS.values()]
    for title in titles[1:3]:
        tab.get_by_role("button", name="Next", exact=True).click()
        expect(tab.get_by_role("heading", name=title)).to_be_visible()
    for title in titles[1::-1]:
        tab.go_back()
        expect(tab.get_by_role("heading", name=title)).to_be_visible()


def test_the_simulator_s_link_opens_and_survives_a_reload(tab):
    tab.goto("/simulator?simulator.rhythm=af&method=hurnanen2017")
    expect(tab.get_by_text(re.compile("voting segments look like AF")).first).to_be_visible()
    tab.get_by_role("slider", name="Heart rate").press("ArrowRight")
    expect(tab).to_have_url(re.compile("simulator.rate_bpm"))
    tab.reload()
    expect(tab.get_by_text("Simulated: Atrial fibrillation")).to_be_visible()
    expect(tab.get_by_text(re.compile("voting segments look like AF")).first).to_be_visible()
