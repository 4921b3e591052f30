"""The phone's page in Chromium.

It goes by its events' own times, so made-up events need no real minute, and a busy machine cannot blur a heartbeat.
`benchmarks/phones.py` plays patients into the virtual sensors in real time.
"""

import io
import json
import re
import subprocess
import sys

import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

from tests.phoning import Phone, motion, on_a_table, sensors
from tests.serving import server

expect.set_options(timeout=300_000)
COUNTDOWN_S = 5
PLAY = """rows => rows.forEach(([at, x, y, z, alpha, beta, gamma]) => {
    const readings = {accelerationIncludingGravity: {x, y, z}, rotationRate: {alpha, beta, gamma}}
    const event = new DeviceMotionEvent("devicemotion", readings)
    dispatchEvent(Object.defineProperty(event, "timeStamp", {value: 1000 * at}))
})"""
LOCK = """() => {
    Object.defineProperty(document, "hidden", {value: true})
    document.dispatchEvent(new Event("visibilitychange"))
}"""


@pytest.fixture
def browser(chromium):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


def start(browser, link, prepare=lambda tab: None):
    tab = browser.new_page(ignore_https_errors=True, viewport={"width": 390, "height": 720})
    tab.set_default_timeout(300_000)
    tab.seen = []
    tab.on("request", lambda request: tab.seen.append(request.url))
    tab.on("pageerror", lambda error: tab.seen.append(str(error)))
    tab.goto(link)
    prepare(tab)
    tab.get_by_role("button", name="Start").click()
    return tab


def lay_down(tab):
    expect(tab.get_by_role("heading")).to_contain_text("Lay the phone")
    tab.evaluate(PLAY, [[-COUNTDOWN_S, 0, 0, 9.8, 0, 0, 0]])


def play(tab, rows, end_s=None):
    tab.evaluate(PLAY, rows.tolist() + ([[end_s, *rows[-1, 1:]]] if end_s else []))


def saved(tab):
    with tab.expect_download() as download:
        tab.get_by_role("button", name="Save").click()
    return np.loadtxt(io.StringIO(download.value.path().read_text()), delimiter=",", skiprows=1)


@pytest.mark.parametrize(
    ("rows", "headline", "shareable"),
    [
        (lambda: motion(rhythm="af"), "Signs of atrial fibrillation", False),
        (motion, "No sign of atrial fibrillation", True),
        (on_a_table, "Unreadable", False),
    ],
)
def test_each_heart_gets_its_verdict_with_no_outside_request(browser, open_room, rows, headline, shareable):
    room = open_room(for_class=True)
    tab = start(browser, room.link)
    lay_down(tab)
    play(tab, rows(), 40.01)
    expect(tab.get_by_role("heading")).to_contain_text(headline)
    expect(tab.get_by_text("call the emergency number")).to_be_visible()
    assert tab.get_by_role("button", name="Share with the class").is_visible() == shareable
    if shareable:
        tab.get_by_role("button", name="Share with the class").click()
        expect(tab.get_by_role("button", name="Take it back")).to_be_visible()
    assert len(room.shared) == shareable
    assert [seen for seen in tab.seen if not seen.startswith(room.link)] == []


def test_a_dropped_connection_loses_no_sample(browser, open_room):
    room, rows = open_room(), motion(rhythm="af")
    tab = start(browser, room.link)
    lay_down(tab)
    with tab.expect_response(re.compile("chunks/1")):
        play(tab, rows[:800])
    tab.context.set_offline(True)
    play(tab, rows[800:], 40.01)
    expect(tab.get_by_text("Nothing is lost")).to_be_visible()
    assert saved(tab) == pytest.approx(rows, abs=2e-5)

    def lose_the_answer(route):
        route.fetch()
        route.abort()

    tab.route(re.compile("chunks/5|verdict"), lose_the_answer, times=2)
    tab.context.set_offline(False)
    expect(tab.get_by_role("heading")).to_contain_text("Signs of atrial fibrillation")
    assert room.result.rows() == pytest.approx(rows, abs=2e-5)


def test_a_phone_that_lost_its_place_sends_everything_again(browser, open_room):
    room, rows = open_room(), motion()
    tab = start(browser, room.link)
    lay_down(tab)
    with tab.expect_response(re.compile("chunks/1")):
        play(tab, rows[:800])
    room.leave(tab.evaluate("sender.key"))
    play(tab, rows[800:], 40.01)
    expect(tab.get_by_role("heading")).to_contain_text("No sign")
    assert room.result.rows() == pytest.approx(rows, abs=2e-5)


def test_virtual_sensors_arrive_on_their_axes_rounded_and_in_degrees(browser, open_room):
    turning = np.radians([1.02, 2.02, -3.02]).tolist()
    room = open_room(seconds=2)
    tab = start(browser, room.link, sensors(accelerometer=[0.12, 0.31, 9.81], linear=[0, 0, 0], gyroscope=turning))
    expect(tab.get_by_role("heading")).to_contain_text("Unreadable")
    assert room.result.rows()[-1, 1:] == pytest.approx([0.1, 0.3, 9.8, 1, 2, -3], abs=0.001)


@pytest.mark.parametrize(
    ("prepare", "fix"),
    [
        (lambda tab: tab.evaluate("() => { DeviceMotionEvent.requestPermission = async () => 'denied' }"), "Allow"),
        (sensors(accelerometer=[0, 0, 9.8], linear=[0, 0, 0]), "no gyroscope.*phyphox"),
        (sensors(), "allow Motion sensors"),
    ],
)
def test_missing_motion_gets_its_fix(browser, open_room, prepare, fix):
    expect(start(browser, open_room().link, prepare).get_by_role("alert")).to_contain_text(re.compile(fix))


@pytest.mark.parametrize(("seconds", "title"), [(10, "Record your heartbeat"), (35, "No sign of atrial fibrillation")])
def test_a_locked_screen_gets_its_fix_and_keeps_what_was_recorded(browser, open_room, seconds, title):
    tab, rows = start(browser, open_room().link), motion()[: 60 * seconds]
    lay_down(tab)
    play(tab, rows)
    tab.evaluate(LOCK)
    expect(tab.get_by_role("alert")).to_contain_text("auto-lock")
    expect(tab.get_by_role("heading")).to_contain_text(title)
    assert len(saved(tab)) == len(rows)


def test_the_command_prints_the_result_and_saves_the_recording(browser, tmp_path):
    out, afib = tmp_path / "me.csv", [sys.executable, "-m", "afib"]
    command = [*afib, "record", "--seconds", "40", "--address", "127.0.0.1", "--out", str(out), "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8") as process:
        try:
            tab = start(browser, next(line for line in process.stderr if line.startswith("https://")).strip())
            lay_down(tab)
            play(tab, motion(rhythm="af"), 40.01)
            printed = process.stdout.read()
            assert process.wait() == 0
        finally:
            process.kill()
    assert json.loads(printed)["verdict"] == "af"
    assert printed == subprocess.check_output([*afib, "analyze", str(out), "--json"], encoding="utf-8")
    assert "exists" in subprocess.run(command, capture_output=True, encoding="utf-8").stderr


def test_the_notebook_follows_a_phone_and_then_a_class(browser, tmp_path, monkeypatch):
    monkeypatch.setenv("AFIB_PHONE_ADDRESS", "127.0.0.1")
    with server(tmp_path) as (address, _):
        notebook = browser.new_page()
        notebook.set_default_timeout(300_000)
        notebook.goto(address)
        notebook.get_by_role("button", name="Record with a phone").click()
        link = notebook.get_by_test_id("stCode").filter(has_text="https://")
        tab, rows = start(browser, link.inner_text().strip()), motion(60, rhythm="af")
        lay_down(tab)
        play(tab, rows[:600])
        expect(notebook.locator(".js-line")).to_be_attached()
        play(tab, rows[600:], 60.01)
        expect(notebook.get_by_role("heading", name="Signs of atrial fibrillation")).to_be_visible()

        notebook.get_by_test_id("stSidebarNav").get_by_text("Phone", exact=True).click()
        notebook.get_by_role("button", name="A code for a class").click()
        student = Phone(link.inner_text().strip())
        student.record(motion(60, rate_bpm=80))
        student.ask("PUT", "/share")
        expect(notebook.get_by_text(re.compile(r"(79|80|81) beats a minute"))).to_be_visible()
        expect(notebook.get_by_test_id("stPlotlyChart")).to_have_count(2)
        assert "sign of" not in notebook.get_by_test_id("stMain").inner_text()
