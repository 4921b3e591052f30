"""The phone's page in Chromium.

It goes by its events' own times, so made-up events need no real minute, and a busy machine cannot blur a heartbeat.
`benchmarks/phones.py` plays patients into the virtual sensors in real time.
"""

import json
import re
import subprocess
import sys

import numpy as np
import pytest
from click.testing import CliRunner
from playwright.sync_api import expect

from afib.cli import main
from tests.browser_tabs import go_to
from tests.fake_phone import FakePhone, add_virtual_sensors, chest_rows, table_rows

pytestmark = pytest.mark.xdist_group("browser")

COUNTDOWN_S = 5
# The rows come as JSON, because Playwright is slow to pass thousands of numbers.
PLAY_ROWS_JS = """json => JSON.parse(json).forEach(([timeS, x, y, z, alpha, beta, gamma]) => {
    const readings = {accelerationIncludingGravity: {x, y, z}, rotationRate: {alpha, beta, gamma}}
    const event = new DeviceMotionEvent("devicemotion", readings)
    dispatchEvent(Object.defineProperty(event, "timeStamp", {value: 1000 * timeS}))
})"""
LOCK_SCREEN_JS = """() => {
    Object.defineProperty(document, "hidden", {value: true})
    document.dispatchEvent(new Event("visibilitychange"))
}"""
# The waits between chunks and between retries pass ten times as fast. Timeouts, which are longer, stay.
SHORTEN_WAITS_JS = """() => {
    const realSetTimeout = setTimeout
    window.setTimeout = (callback, ms) => realSetTimeout(callback, ms <= 1000 ? ms / 10 : ms)
}"""
# Each of the browser's own motion events seems to come a quarter of a second after the last.
SPEED_UP_EVENTS_JS = """() => {
    let nowMs = 0
    Object.defineProperty(DeviceMotionEvent.prototype, "timeStamp", {get: () => nowMs += 250})
}"""
DENY_MOTION_JS = "() => { DeviceMotionEvent.requestPermission = async () => 'denied' }"


@pytest.fixture
def start_phone(new_tab):
    """Open a link in a tab of a phone's size, and tap Start."""

    def start(link, prepare=lambda tab: None):
        tab = new_tab(ignore_https_errors=True, viewport={"width": 390, "height": 720})
        tab.goto(link)
        tab.evaluate(SHORTEN_WAITS_JS)
        prepare(tab)
        tab.get_by_role("button", name="Start").click()
        return tab

    return start


def lay_down(tab):
    """Send the first motion event, so that the countdown ends at time 0."""
    expect(tab.get_by_role("heading")).to_contain_text("Lay the phone")
    play(tab, np.array([[-COUNTDOWN_S, 0, 0, 9.8, 0, 0, 0]]))


def play(tab, rows, end_s=None):
    """Send rows as motion events; with `end_s`, one more at that time."""
    if end_s:
        rows = np.vstack([rows, [end_s, *rows[-1, 1:]]])
    tab.evaluate(PLAY_ROWS_JS, json.dumps(rows.tolist()))


def download_rows(tab):
    with tab.expect_download() as download:
        tab.get_by_role("button", name="Save").click()
    return np.loadtxt(download.value.path(), delimiter=",", skiprows=1)


@pytest.mark.parametrize(
    ("make_rows", "headline", "shareable"),
    [
        (lambda: chest_rows(rhythm="af"), "Signs of atrial fibrillation", False),
        (chest_rows, "No sign of atrial fibrillation", True),
        (table_rows, "Unreadable", False),
    ],
)
def test_each_heart_gets_its_verdict_with_no_outside_request(start_phone, open_session, make_rows, headline, shareable):
    session = open_session(for_class=True)
    tab = start_phone(session.link)
    lay_down(tab)
    play(tab, make_rows(), 40.01)
    expect(tab.get_by_role("heading")).to_contain_text(headline)
    expect(tab.get_by_text("call the emergency number")).to_be_visible()
    assert tab.get_by_role("button", name="Share with the class").is_visible() == shareable
    if shareable:
        tab.get_by_role("button", name="Share with the class").click()
        expect(tab.get_by_role("button", name="Take it back")).to_be_visible()
    assert len(session.shared_beats) == (1 if shareable else 0)
    assert {url.startswith(session.link) for url in tab.requested_urls} == {True}
    assert tab.script_errors == []


def test_a_dropped_connection_loses_no_sample(start_phone, open_session):
    session, rows = open_session(), chest_rows(rhythm="af")
    tab = start_phone(session.link)
    lay_down(tab)
    with tab.expect_response(re.compile("chunks/1")):
        play(tab, rows[:800])
    tab.context.set_offline(True)
    play(tab, rows[800:], 40.01)
    expect(tab.get_by_text("Nothing is lost")).to_be_visible()
    assert download_rows(tab) == pytest.approx(rows, abs=2e-5)

    def lose_the_answer(route):
        route.fetch()
        route.abort()

    tab.route(re.compile("chunks/5|verdict"), lose_the_answer, times=2)
    tab.context.set_offline(False)
    expect(tab.get_by_role("heading")).to_contain_text("Signs of atrial fibrillation")
    assert session.judged_recording.rows() == pytest.approx(rows, abs=2e-5)


def test_a_phone_that_the_listener_forgot_sends_everything_again(start_phone, open_session):
    session, rows = open_session(), chest_rows()
    tab = start_phone(session.link)
    lay_down(tab)
    with tab.expect_response(re.compile("chunks/1")):
        play(tab, rows[:800])
    session.leave(tab.evaluate("sender.key"))
    play(tab, rows[800:], 40.01)
    expect(tab.get_by_role("heading")).to_contain_text("No sign")
    assert session.judged_recording.rows() == pytest.approx(rows, abs=2e-5)


def test_virtual_sensors_arrive_on_their_axes_rounded_and_in_degrees(start_phone, open_session):
    def prepare(tab):
        tab.evaluate(SPEED_UP_EVENTS_JS)
        add_virtual_sensors(tab, accelerometer=[0.12, 0.31, 9.81], gyroscope=np.radians([1.02, 2.02, -3.02]))

    session = open_session(duration_s=2)
    tab = start_phone(session.link, prepare)
    expect(tab.get_by_role("heading")).to_contain_text("Unreadable")
    assert session.judged_recording.rows()[-1, 1:] == pytest.approx([0.1, 0.3, 9.8, 1, 2, -3], abs=0.001)


@pytest.mark.parametrize(
    ("prepare", "fix"),
    [
        (lambda tab: tab.evaluate(DENY_MOTION_JS), "Allow"),
        (lambda tab: add_virtual_sensors(tab, accelerometer=[0, 0, 9.8]), "no gyroscope.*phyphox"),
        (add_virtual_sensors, "allow Motion sensors"),
    ],
)
def test_missing_motion_gets_its_fix(start_phone, open_session, prepare, fix):
    expect(start_phone(open_session().link, prepare).get_by_role("alert")).to_contain_text(re.compile(fix))


@pytest.mark.parametrize(
    ("locked_after_s", "title"), [(10, "Record your heartbeat"), (35, "No sign of atrial fibrillation")]
)
def test_a_locked_screen_gets_its_fix_and_keeps_what_was_recorded(start_phone, open_session, locked_after_s, title):
    tab, rows = start_phone(open_session().link), chest_rows()[: 60 * locked_after_s]
    lay_down(tab)
    play(tab, rows)
    tab.evaluate(LOCK_SCREEN_JS)
    expect(tab.get_by_role("alert")).to_contain_text("auto-lock")
    expect(tab.get_by_role("heading")).to_contain_text(title)
    assert len(download_rows(tab)) == len(rows)


def test_the_command_prints_the_result_and_saves_the_recording(start_phone, tmp_path):
    out = tmp_path / "me.csv"
    arguments = ["record", "--seconds", "40", "--address", "127.0.0.1", "--out", str(out), "--json"]
    command = [sys.executable, "-m", "afib", *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8") as process:
        try:
            tab = start_phone(next(line for line in process.stderr if line.startswith("https://")).strip())
            lay_down(tab)
            play(tab, chest_rows(rhythm="af"), 40.01)
            printed = process.stdout.read()
            assert process.wait() == 0
        finally:
            process.kill()
    assert json.loads(printed)["verdict"] == "af"
    assert printed == CliRunner().invoke(main, ["analyze", str(out), "--json"]).stdout
    assert "exists" in CliRunner().invoke(main, arguments).output


def test_the_notebook_follows_a_phone_and_then_a_class(app_server, new_tab, start_phone):
    app_tab = new_tab()
    app_tab.goto(app_server.url)
    app_tab.get_by_role("button", name="Record with a phone").click()
    link = app_tab.get_by_test_id("stCode").filter(has_text="https://")
    tab, rows = start_phone(link.inner_text().strip()), chest_rows(60, rhythm="af")
    lay_down(tab)
    play(tab, rows[:600])
    expect(app_tab.locator(".js-line")).to_be_attached()
    play(tab, rows[600:], 60.01)
    expect(app_tab.get_by_role("heading", name="Signs of atrial fibrillation")).to_be_visible()

    go_to(app_tab, "Phone")
    app_tab.get_by_role("button", name="A code for a class").click()
    student = FakePhone(link.inner_text().strip())
    student.record(chest_rows(60, rate_bpm=80))
    student.request("PUT", "/share")
    expect(app_tab.get_by_text(re.compile(r"(79|80|81) beats a minute"))).to_be_visible()
    expect(app_tab.get_by_test_id("stPlotlyChart")).to_have_count(2)
    assert "sign of" not in app_tab.get_by_test_id("stMain").inner_text()
