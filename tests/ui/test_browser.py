"""The app in Chromium, against a freshly started server."""

import re

import pytest
from playwright.sync_api import expect, sync_playwright

from afib.common.samples import SAMPLES
from afib.ui.teaching.lessons import LESSONS
from tests.dialects import health_export
from tests.serving import server

expect.set_options(timeout=300_000)


@pytest.fixture
def tab(chromium, tmp_path):
    with server(tmp_path) as (address, _), sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        tab = browser.new_page(base_url=address, viewport={"width": 1400, "height": 1000})
        tab.set_default_timeout(300_000)
        requests = []
        tab.on("request", lambda request: requests.append(request.url))
        yield tab
        expect(tab.get_by_test_id("stException")).to_have_count(0)
        browser.close()
    assert [url for url in requests if url.startswith("http") and not url.startswith(address)] == []


def go(tab, title):
    tab.get_by_test_id("stSidebarNav").get_by_text(title, exact=True).click()


def test_an_ecg_is_chosen_from_an_export_and_files_of_one_name_all_count(tab):
    def upload(name, *contents):
        files = [{"name": name, "mimeType": "application/octet-stream", "buffer": content} for content in contents]
        tab.locator("input[type=file]").first.set_input_files(files)

    tab.goto("/")
    upload("export.zip", health_export(2))
    tab.get_by_role("combobox", name="This export holds 2 ECGs").click()
    tab.get_by_role("option", name="ecg_2026-01-02").click()
    expect(tab.get_by_text("Apple Health")).to_be_visible()

    go(tab, "Batch")
    tab.get_by_text("My zip or files").click()
    upload("Raw Data.csv", *(SAMPLES[name].path.read_bytes() for name in ("af", "ecg-af", "ecg-flutter")))
    expect(tab.get_by_text("Raw Data (2).csv")).to_be_visible()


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


def test_review_report_and_a_second_visitor(tab):
    tab.goto("/result?sample=ecg-af")
    expect(tab.get_by_role("heading", name="Signs of atrial fibrillation")).to_be_visible()

    def plot_area(tool):
        tab.locator(".st-key-review").get_by_text(tool, exact=True).click()
        area = tab.locator(f"[class*=st-key-Close-up][class*=-{tool != 'Exclude a stretch'}-False] .nsewdrag")
        area.scroll_into_view_if_needed()
        box = area.bounding_box()
        return lambda share: (box["x"] + share * box["width"], box["y"] + 0.3 * box["height"])

    def click(point):
        tab.mouse.move(*point, steps=3)
        expect(tab.locator(".hovertext")).to_be_visible()
        tab.mouse.click(*point)

    click(plot_area("Remove a beat")(0.5))
    expect(tab.get_by_text("Edited by hand: 1 beat removed.")).to_be_visible()
    click(plot_area("Add a beat")(0.5))
    expect(tab.get_by_text("1 beat added, 1 beat removed.")).to_be_visible()
    at = plot_area("Exclude a stretch")
    tab.mouse.move(*at(0.1))
    tab.mouse.down()
    tab.mouse.move(*at(0.3), steps=5)
    tab.mouse.up()
    expect(tab.get_by_text("1 stretch excluded, 1 beat added")).to_be_visible()
    tab.get_by_role("button", name="Undo").click()
    expect(tab.get_by_text("Edited by hand: 1 beat added, 1 beat removed.")).to_be_visible()

    with tab.expect_download() as download:
        tab.get_by_role("button", name="Report").click()
    assert "1 beat added, 1 beat removed" in download.value.path().read_text()

    other = tab.context.browser.new_page()
    other.goto(tab.url.partition("?")[0])
    expect(other.get_by_text("No recording is open yet.")).to_be_visible()


def test_a_batch_row_opens_in_the_notebook(tab):
    tab.goto("/batch")
    tab.get_by_role("button", name="Analyse all").click()
    expect(tab.get_by_role("button", name="Results (CSV)")).to_be_visible()
    tab.get_by_test_id("stDataFrame").click(position={"x": 16, "y": 52})
    expect(tab.get_by_role("heading", name="Signs of atrial fibrillation")).to_be_visible()


def test_the_first_screen_holds_the_verdict_and_the_strip_and_dragging_measures(tab):
    tab.set_viewport_size({"width": 1280, "height": 720})
    tab.goto("/result?sample=ecg-af")
    area = tab.locator("[class*=st-key-Close-up] .nsewdrag")
    expect(area).to_be_in_viewport(ratio=1)
    expect(tab.get_by_text("No P wave before the beats")).to_be_in_viewport()
    box = area.bounding_box()
    tab.mouse.move(box["x"] + 0.2 * box["width"], box["y"] + 0.7 * box["height"])
    tab.mouse.down()
    tab.mouse.move(box["x"] + 0.4 * box["width"], box["y"] + 0.75 * box["height"], steps=5)
    tab.mouse.up()
    expect(
        tab.get_by_text(re.compile(r"0:00:0(5\.9|6\.0)\d to 0:00:0(6\.9|7\.0)\d: (9\d\d|1,0\d\d) ms"))
    ).to_be_visible()

    tab.set_viewport_size({"width": 390, "height": 800})
    expect(tab.locator("[class*=st-key-Close-up] .js-line")).to_have_count(4)
    expect(tab.locator(".modebar-btn")).to_have_count(0)


def test_a_reload_keeps_the_sample_and_its_settings_and_back_works(tab):
    tab.goto("/")
    tab.get_by_role("button", name="Rapid AF", exact=True).click()
    expect(tab.get_by_role("heading", name="Signs of atrial fibrillation")).to_be_visible()
    go(tab, "Preprocessing")
    tab.get_by_role("slider", name="Low cut").press("ArrowRight")
    expect(tab).to_have_url(re.compile("low_hz=3.5"))
    go(tab, "Result")
    expect(tab).to_have_url(re.compile("result.*low_hz=3.5"))
    tab.reload()
    expect(tab.get_by_text("Low cut is 3.5 Hz")).to_be_visible()
    tab.go_back()
    expect(tab.get_by_role("heading", name="Preprocessing")).to_be_visible()

    go(tab, "Learn")
    titles = [title for title, _ in LESSONS.values()]
    for title in titles[1:3]:
        tab.get_by_role("button", name=f"Next: {title}").click()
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
