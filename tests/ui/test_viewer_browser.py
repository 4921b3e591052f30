"""The viewer in Chromium. Its checks share page loads, which take several seconds each."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

import afib
from afib.common.samples import SAMPLES
from tests.browser_tabs import go_to

pytestmark = pytest.mark.xdist_group("browser")

MARKUP_NAME = "ECG <img src=x onerror=alert(1)>"
# All in one task, so that however busy the machine is, the view never rests between two steps.
PRESS_TEN_TIMES = """() => {
  for (let step = 0; step < 10; step++) {
    document.body.dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowRight", bubbles: true }));
  }
}"""


@pytest.fixture
def tab(app_server, new_tab):
    tab = new_tab(base_url=app_server.url, viewport={"width": 1280, "height": 720})
    tab.sent_frames = []
    tab.on("websocket", lambda socket: socket.on("framesent", lambda frame: tab.sent_frames.append(frame)))
    yield tab
    expect(tab.get_by_test_id("stException")).to_have_count(0)
    assert tab.script_errors == []


def expect_view(tab, start_s, length_s):
    expect(tab.locator(f".viewer[data-start-s='{start_s}'][data-length-s='{length_s}']")).to_have_attribute(
        "data-drawn", "true"
    )


def read_start_s(tab):
    return float(tab.locator(".viewer").get_attribute("data-start-s"))


def type_time(tab, text):
    tab.get_by_label("Go to a time").fill(text)
    tab.keyboard.press("Enter")


def check_steps_cause_few_reruns(tab):
    tab.sent_frames.clear()
    tab.evaluate(PRESS_TEN_TIMES)
    expect_view(tab, 1300, 120)
    expect(tab).to_have_url(re.compile("view=1300"))
    assert 1 <= sum(b"recordingId" in frame for frame in tab.sent_frames) <= 2


def check_keys(tab):
    for key, start_s, length_s in (("ArrowLeft", 1180, 120), ("Shift+ArrowRight", 1192, 120), ("-", 1192, 240)):
        tab.keyboard.press(key)
        expect_view(tab, start_s, length_s)
    tab.keyboard.press("+")
    tab.keyboard.press("i")
    assert read_start_s(tab) == pytest.approx(2400 - 24, abs=15)
    expect(tab.locator(".viewer-strip")).to_have_accessible_name(re.compile(r"Beat intervals from 0:39:.* AF for"))
    tab.keyboard.press("?")
    expect(tab.get_by_role("group", name="Keys and signs")).to_contain_text("Next episode or finding")
    tab.keyboard.press("Escape")
    expect(tab.get_by_role("group", name="Keys and signs")).to_be_hidden()

    type_time(tab, "9:00:00")
    expect(tab.locator(".viewer-status")).to_contain_text("Give a time from 0:00:00")
    tab.get_by_label("Go to a time").press("ArrowLeft")
    assert read_start_s(tab) == pytest.approx(2400 - 24, abs=15)
    type_time(tab, "10:00")
    expect_view(tab, 600, 120)


def check_pointer(tab):
    strip = tab.locator(".viewer-strip")
    box = strip.bounding_box()
    x, y = box["x"] + 500, box["y"] + 60
    tab.mouse.move(x, y)
    scrolls_page = "canvas => canvas.dispatchEvent(new WheelEvent('wheel', { deltaY: 100, cancelable: true }))"
    assert strip.evaluate(scrolls_page)
    tab.mouse.down()
    tab.mouse.move(x - (box["width"] - 40) / 2, y, steps=3)
    tab.mouse.up()
    assert read_start_s(tab) == pytest.approx(660, abs=1)
    assert not strip.evaluate(scrolls_page)
    assert read_start_s(tab) > 665

    overview = tab.get_by_role("slider", name="The whole recording")
    overview.click(position={"x": 26 + 0.9 * (overview.bounding_box()["width"] - 26), "y": 15})
    assert read_start_s(tab) == pytest.approx(0.9 * 7200 - 60, abs=40)
    expect(tab.locator(".viewer")).to_have_attribute("data-drawn", "true")
    expect(strip).to_have_accessible_name(re.compile(r"from 1:4.*Beats: \d+ normal"))


def check_position_is_kept(tab):
    type_time(tab, "20:00")
    expect(tab).to_have_url(re.compile("view=1200"))
    tab.get_by_role("button", name="Link to this view").click()
    expect(tab.get_by_test_id("stPopoverBody")).to_contain_text("view=1200")
    tab.keyboard.press("Escape")
    tab.get_by_role("button", name="Later", exact=True).click()
    go_to(tab, "Result")
    expect(tab.locator(".viewer")).to_have_attribute("data-mode", "tools")
    expect_view(tab, 1320, 120)
    expect(tab).to_have_url(re.compile("view=1320"))

    tab.get_by_role("button", name="Later", exact=True).click()
    tab.get_by_role("tab", name="Summary").click()
    expect(tab.locator(".viewer")).to_have_count(0)
    tab.get_by_role("tab", name="Recording").click()
    expect_view(tab, 1440, 120)
    expect(tab).to_have_url(re.compile("view=1440"))


def test_keys_pointer_and_overview_move_the_view_and_the_server_follows(tab):
    tab.goto("/preprocessing?sample=rr-paroxysmal&view=100")
    expect_view(tab, 100, 120)
    check_steps_cause_few_reruns(tab)
    check_keys(tab)
    check_pointer(tab)
    check_position_is_kept(tab)


def test_a_channels_name_stays_text_and_the_overview_moves_a_steps_picture(tab):
    ecg = afib.read(SAMPLES["ecg-af"].path)
    rows = np.column_stack((np.arange(ecg.data.shape[1]) / ecg.fs, ecg.data[0], -ecg.data[0]))
    text = "\n".join([f"time_s,ECG I,{MARKUP_NAME}", *(",".join(f"{value:.4f}" for value in row) for row in rows)])
    tab.goto("/")
    upload = {"name": "two.csv", "mimeType": "text/csv", "buffer": text.encode()}
    tab.locator("input[type=file]").first.set_input_files(upload)
    strip = tab.locator(".viewer-strip")
    expect(strip).to_have_accessible_name(re.compile(f"Channels: ECG I, {re.escape(MARKUP_NAME)}"))
    tab.locator(".viewer").get_by_text("Channels", exact=True).click()
    tab.get_by_role("checkbox", name="ECG I", exact=True).uncheck()
    expect(strip).to_have_accessible_name(re.compile(f"Channels: {re.escape(MARKUP_NAME)}"))
    expect(tab.get_by_role("checkbox", name="ECG I", exact=True)).to_be_focused()
    expect(tab.get_by_role("checkbox", name=MARKUP_NAME)).to_be_checked()
    expect(tab.locator(".viewer img")).to_have_count(0)

    go_to(tab, "Preprocessing")
    expect(tab.locator(".viewer")).to_have_attribute("data-mode", "overview")
    type_time(tab, "20")
    expect(tab.locator(".st-key-step_picture .xtick").first).to_have_text("0:00:20")
