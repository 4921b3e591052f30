"""The notebook's pages in Chromium: their length, the contrast of their text, and the bar that stays in view."""

import re
from itertools import pairwise
from pathlib import Path

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.xdist_group("browser")

MAX_PAGE_HEIGHT_PX = 1100
MIN_VIEWER_HEIGHT_PX = 250
MIN_CONTRAST = 4.5
LIST_FAINT_TEXT_JS = Path(__file__).with_name("faint_text.js").read_text()
IS_DRAWN_JS = """() => document.querySelector('[data-test-script-state=notRunning]')
    && !document.querySelector('[data-testid=stSkeleton], [data-stale=true]')
    && [...document.querySelectorAll('[data-testid=stPlotlyChart]')].every(chart => chart.querySelector('.main-svg'))"""


def check_height_and_contrast(tab, name):
    tab.wait_for_function(IS_DRAWN_JS)
    expect(tab.get_by_test_id("stException")).to_have_count(0)
    assert tab.get_by_test_id("stMain").evaluate("main => main.scrollHeight") <= MAX_PAGE_HEIGHT_PX, name
    assert tab.evaluate(LIST_FAINT_TEXT_JS, MIN_CONTRAST) == [], name


def follow_node(tab, label):
    """Go to a node of the pipeline by keyboard."""
    pipeline = tab.locator(".st-key-pipeline_nodes")
    pipeline.get_by_role("link", name=label).press("Enter")
    expect(pipeline.locator("strong").first).to_contain_text(label)


@pytest.mark.parametrize(
    ("theme", "query"),
    [("light", "sample=af&method=hurnanen2017&hurnanen2017.low_hz=3"), ("dark", "sample=ecg-af&ecg-rhythm.low_hz=2")],
)
def test_pages_are_short_and_legible_and_the_result_stays_in_view(app_server, new_tab, theme, query):
    tab = new_tab(viewport={"width": 1280, "height": 720}, color_scheme=theme)
    tab.add_init_script(
        "addEventListener('DOMContentLoaded', () => document.head.insertAdjacentHTML("
        "'beforeend', '<style>* { transition: none !important }</style>'))"  # a fading text has no one contrast
    )
    tab.goto(f"{app_server.url}/preprocessing?{query}")
    nodes = tab.locator(".st-key-pipeline_nodes").get_by_role("link")
    expect(nodes.last).to_have_text("Verdict")
    expect(tab.get_by_test_id("stSlider").last).to_be_in_viewport(ratio=1)
    expect(tab.locator(".st-key-step_picture .js-plotly-plot").first).to_be_in_viewport(ratio=1)
    check_height_and_contrast(tab, "Filter")
    assert nodes.first.bounding_box()["y"] == pytest.approx(nodes.last.bounding_box()["y"], abs=5)

    for label in ("Spectrum", "HRV", "Features", "Verdict"):
        follow_node(tab, label)
        check_height_and_contrast(tab, label)

    tab.set_viewport_size({"width": 390, "height": 500})
    expect(tab.locator(".st-key-pipeline").get_by_role("button", name="Reset")).to_be_visible()
    tab.wait_for_function(IS_DRAWN_JS)
    boxes = [node.bounding_box() for node in nodes.all()]
    row_steps_px = [later["y"] - earlier["y"] for earlier, later in pairwise(boxes)]
    assert max(row_steps_px) > boxes[0]["height"], "the pipeline wraps, and its rows stay apart"
    tab.get_by_test_id("stMain").evaluate("main => main.scrollTo(0, main.scrollHeight)")
    expect(nodes.first).not_to_be_in_viewport()
    expect(tab.locator(".st-key-result_bar").get_by_text(re.compile("Default.*readable"))).to_be_in_viewport(ratio=1)


def test_the_verdict_its_reasons_and_the_whole_viewer_are_on_the_first_screen(app_server, new_tab):
    tab = new_tab(viewport={"width": 1280, "height": 720})
    card, viewer = tab.locator(".st-key-verdict"), tab.locator(".st-key-result_viewer")
    for sample in ("rr-paroxysmal", "real-ecg", "af"):
        tab.goto(f"{app_server.url}/result?sample={sample}")
        expect(viewer.locator("canvas").first).to_be_visible()
        tab.wait_for_function(IS_DRAWN_JS)
        assert card.locator("svg[role=img]").count() > 0, sample
        card_box, viewer_box = card.bounding_box(), viewer.bounding_box()
        assert card_box["y"] + card_box["height"] < viewer_box["y"], sample
        assert MIN_VIEWER_HEIGHT_PX < viewer_box["height"] <= 720 - viewer_box["y"], sample

    card.get_by_role("button", name="Downloads").press("Enter")
    for label in ("Everything (zip)", "The recording"):
        expect(tab.get_by_role("button", name=label)).to_be_in_viewport(ratio=1)
    tab.keyboard.press("Escape")

    tab.set_viewport_size({"width": 390, "height": 600})
    for _ in range(2):  # the same button must scroll a second time too
        tab.wait_for_function(IS_DRAWN_JS)
        tab.get_by_test_id("stMain").evaluate("main => main.scrollTo(0, 0)")
        expect(viewer).not_to_be_in_viewport()
        card.get_by_role("button", name="Show").first.click()
        expect(viewer.locator("canvas").first).to_be_in_viewport(ratio=0.9)
