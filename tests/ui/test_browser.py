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
    tab.get_by_role("combobox", name="This export holds 2 ECGs").click()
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


def point_in(plot_area, x_fraction, y_fraction):
    box = plot_area.bounding_box()
    return box["x"] + x_fraction * box["width"], box["y"] + y_fraction * box["height"]


def drag(tab, start, end):
    tab.mouse.move(*start)
    tab.mouse.down()
    tab.mouse.move(*end, steps=5)
    tab.mouse.up()


def choose_tool(tab, tool):
    """Return the close-up's plot area, once it has been redrawn for the tool."""
    tab.locator(".st-key-review").get_by_text(tool, exact=True).click()
    works_by_click = tool != "Exclude a stretch"
    plot_area = tab.locator(f"[class*=st-key-Close-up][class*=-{works_by_click}-False] .nsewdrag")
    plot_area.scroll_into_view_if_needed()
    return plot_area


def check_first_screen_and_measuring(tab):
    expect(tab.get_by_role("heading", name="Signs of atrial fibrillation")).to_be_in_viewport()
    plot_area = tab.locator("[class*=st-key-Close-up] .nsewdrag")
    expect(tab.locator(".st-key-verdict").get_by_role("button", name="Show").first).to_be_in_viewport()
    plot_area.scroll_into_view_if_needed()
    drag(tab, point_in(plot_area, 0.2, 0.7), point_in(plot_area, 0.4, 0.75))
    measurement = re.compile(r"0:00:0(5\.9|6\.0)\d to 0:00:0(6\.9|7\.0)\d: (9\d\d|1,0\d\d) ms")
    expect(tab.get_by_text(measurement)).to_be_visible()


def check_edits_reach_the_report(tab):
    tab.get_by_role("tab", name="Edit").click()
    for tool, summary in (
        ("Remove a beat", "Edited by hand: 1 beat removed."),
        ("Add a beat", "1 beat added, 1 beat removed."),
    ):
        point = point_in(choose_tool(tab, tool), 0.5, 0.3)
        tab.mouse.move(*point, steps=3)
        expect(tab.locator(".hovertext")).to_be_visible()
        tab.mouse.click(*point)
        expect(tab.get_by_text(summary)).to_be_visible()
    plot_area = choose_tool(tab, "Exclude a stretch")
    drag(tab, point_in(plot_area, 0.1, 0.3), point_in(plot_area, 0.3, 0.3))
    expect(tab.get_by_text("1 stretch excluded, 1 beat added")).to_be_visible()
    tab.get_by_role("button", name="Undo").click()
    expect(tab.get_by_text("Edited by hand: 1 beat added, 1 beat removed.")).to_be_visible()

    with tab.expect_download() as download:
        tab.get_by_role("button", name="Report").click()
    assert "1 beat added, 1 beat removed" in download.value.path().read_text()


def test_the_result_page_on_a_laptop_and_a_phone_and_for_a_second_visitor(app_server, tab, new_tab):
    """These share one visit, because loading this page takes Chromium several seconds."""
    tab.set_viewport_size({"width": 1280, "height": 720})
    tab.goto("/result?sample=ecg-af")
    check_first_screen_and_measuring(tab)
    check_edits_reach_the_report(tab)

    tab.set_viewport_size({"width": 390, "height": 800})
    expect(tab.locator("[class*=st-key-Close-up] .js-line")).to_have_count(4)
    expect(tab.locator(".modebar-btn")).to_have_count(0)

    other_tab = new_tab()
    other_tab.goto(f"{app_server.url}/result")
    expect(other_tab.get_by_text("No recording is open yet.")).to_be_visible()


def test_a_reload_keeps_the_sample_its_settings_and_the_step_and_back_works(tab):
    tab.goto("/")
    tab.get_by_role("button", name="Rapid AF", exact=True).click()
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
