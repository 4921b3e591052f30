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
from afib.io.stages.resample import MIN_RATE_HZ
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
    Object.defineProperty(document, "hidden", {value: true, configurable: true})
    document.dispatchEvent(new Event("visibilitychange"))
    delete document.hidden
}"""
# The waits between chunks and between retries pass ten times as fast. A timeout passes only by `passTimeouts(ms)`.
CONTROL_TIMERS_JS = """{
    const [realSetTimeout, realClearTimeout, timeouts] = [setTimeout, clearTimeout, new Set()]
    window.setTimeout = (callback, ms) => {
        if (!(ms > 1000)) return realSetTimeout(callback, ms / 10)
        const timeout = {callback, ms}
        timeouts.add(timeout)
        return timeout
    }
    window.clearTimeout = timer => timeouts.delete(timer) || realClearTimeout(timer)
    window.passTimeouts = ms =>
        [...timeouts].forEach(each => each.ms === ms && timeouts.delete(each) && each.callback())
}"""
SILENCE_MS = 3000
# Each of the browser's own motion events seems to come 20 ms after the last, and the first before the countdown.
SPEED_UP_EVENTS_JS = """() => {
    let count = 0
    Object.defineProperty(DeviceMotionEvent.prototype, "timeStamp", {get: () => count++ && 5000 + 20 * count})
}"""
DENY_MOTION_JS = "() => { DeviceMotionEvent.requestPermission = async () => 'denied' }"


@pytest.fixture
def start_phone(new_tab):
    """Open a link in a tab of a phone's size, and tap Start."""

    def start(link, prepare=lambda tab: None):
        tab = new_tab(ignore_https_errors=True, viewport={"width": 390, "height": 720})
        tab.add_init_script(CONTROL_TIMERS_JS)
        tab.goto(link)
        prepare(tab)
        tab.get_by_role("button", name="Start").click()
        return tab

    return start


def title(tab):
    return tab.get_by_role("heading", level=1)


def lay_down(tab):
    """Send the first motion event, so that the countdown ends at time 0."""
    expect(title(tab)).to_contain_text("Lay the phone")
    play(tab, np.array([[-COUNTDOWN_S, 0, 0, 9.8, 0, 0, 0]]))


def record_again(tab):
    tab.get_by_role("button", name="Record again").click()


def expect_advice(tab, pattern):
    expect(tab.get_by_role("alert")).to_contain_text(re.compile(pattern))


def play(tab, rows, end_s=None):
    """Send rows as motion events; with `end_s`, one more at that time."""
    if end_s:
        rows = np.vstack([rows, [end_s, *rows[-1, 1:]]])
    tab.evaluate(PLAY_ROWS_JS, json.dumps(rows.tolist()))


def download_rows(tab):
    with tab.expect_download() as download:
        tab.get_by_role("button", name="Save").click()
    return np.loadtxt(download.value.path(), delimiter=",", skiprows=1)


def test_a_student_records_again_after_each_verdict_and_takes_a_share_back_after_a_reload(start_phone, open_session):
    session = open_session(for_class=True)
    tab = start_phone(session.link)
    share, take_back = (tab.get_by_role("button", name=name) for name in ("Share with the class", "Take it back"))
    for rows, headline, chart_count in (
        (table_rows(), "Unreadable", 0),
        (chest_rows(rhythm="af"), "Signs of atrial fibrillation", 3),
    ):
        lay_down(tab)
        play(tab, rows, 40.01)
        expect(title(tab)).to_contain_text(headline)
        expect(tab.get_by_text("call the emergency number")).to_be_visible()
        assert (share.is_visible(), tab.get_by_role("figure").count()) == (False, chart_count)
        record_again(tab)
    lay_down(tab)
    play(tab, chest_rows(), 40.01)
    share.click()
    expect(take_back).to_be_visible()

    other_phone = FakePhone(session.link)
    assert other_phone.request("GET")[1] == {"class": True, "result": None, "shared": False}
    other_phone.request("PUT")
    assert other_phone.request("DELETE", "/share")[0] == 403
    other_phone.request("DELETE")
    assert (len(session.recordings), len(session.shared_beats)) == (1, 1)

    tab.reload()
    expect(title(tab)).to_contain_text("No sign of atrial fibrillation")
    expect(tab.get_by_text("breaths a minute")).to_be_visible()
    assert len(download_rows(tab)) == 40 * 60
    take_back.click()
    expect(share).to_be_visible()
    assert session.shared_beats == []
    share.click()
    expect(take_back).to_be_visible()
    record_again(tab)
    expect(title(tab)).to_contain_text("Lay the phone")
    assert (len(session.recordings), session.shared_beats) == (1, [])
    assert {url.startswith(session.link) for url in tab.requested_urls} == {True}
    assert tab.script_errors == []


def test_each_failure_of_the_connection_gets_its_cause_and_loses_no_sample(start_phone, open_session):
    session, rows = open_session(), chest_rows(rhythm="af")
    tab = start_phone(session.link)
    lay_down(tab)
    with tab.expect_response(re.compile("chunks/1")):
        play(tab, rows[:800])
    tab.context.set_offline(True)
    play(tab, rows[800:], 40.01)
    expect_advice(tab, "no network.*Nothing is lost")
    tab.route(re.compile("replaces"), lambda route: route.abort(), times=2)
    record_again(tab)  # which cannot begin, and must not give up the recording that waits
    assert download_rows(tab) == pytest.approx(rows, abs=2e-5)

    def lose_the_answer(route):
        route.fetch()
        route.abort()

    faults = {
        "cannot be reached": lambda route: route.abort("connectionrefused"),
        "does not .error 502": lambda route: route.fulfill(status=502, body="<h1>Bad Gateway</h1>"),
        "busy.*503": lambda route: route.fulfill(status=503),
        "too long .error 504": lambda route: route.fulfill(status=504),
        "sign-in page": lambda route: route.fulfill(status=200, body="<h1>Welcome</h1>"),
    }
    handlers = [lambda route: route.abort()]
    tab.route(re.compile("chunks"), lambda route: handlers[-1](route))
    tab.context.set_offline(False)
    for cause, handler in faults.items():
        handlers.append(handler)
        expect_advice(tab, cause)
    session.leave(tab.evaluate("JSON.parse(Object.values(localStorage)[0])"))  # the listener forgets the phone
    tab.route(re.compile("chunks/5|verdict"), lose_the_answer, times=1)
    handlers.append(lambda route: route.continue_())
    expect(title(tab)).to_contain_text("Signs of atrial fibrillation")
    expect(tab.get_by_role("alert")).not_to_contain_text("Nothing is lost")
    assert session.judged_recording.rows() == pytest.approx(rows, abs=2e-5)


def test_virtual_sensors_arrive_on_their_axes_rounded_and_in_degrees(start_phone, open_session):
    def prepare(tab):
        tab.evaluate(SPEED_UP_EVENTS_JS)
        add_virtual_sensors(tab, accelerometer=[0.12, 0.31, 9.81], gyroscope=np.radians([1.02, 2.02, -3.02]))

    session = open_session(duration_s=1)
    tab = start_phone(session.link, prepare)
    expect(title(tab)).to_contain_text("Unreadable")
    expect(tab.get_by_role("button", name="Record again")).to_be_visible()
    assert session.judged_recording is None
    with tab.expect_response(lambda response: response.request.method == "DELETE"):
        tab.get_by_role("button", name="Use this recording anyway").click()
    assert session.judged_recording.rows()[-1, 1:] == pytest.approx([0.1, 0.3, 9.8, 1, 2, -3], abs=0.001)


def test_each_failure_of_the_phone_gets_its_cause_and_keeps_what_was_recorded(start_phone, open_session):
    session, rows = open_session(for_class=True), chest_rows()
    other_session = open_session()  # keeps the port open
    tab = start_phone(session.link, lambda tab: tab.evaluate(DENY_MOTION_JS))
    expect_advice(tab, "access was refused.*choose Allow")
    start = tab.get_by_role("button", name=re.compile("Start|Record again"))
    tab.evaluate("() => { navigator.permissions.query = async () => ({state: 'denied'}) }")
    start.click()
    expect_advice(tab, "Site settings, Motion sensors")
    tab.evaluate("() => { delete navigator.permissions.query; delete DeviceMotionEvent.requestPermission }")

    tab.evaluate("() => { navigator.wakeLock.request = () => Promise.reject(new Error()) }")
    tab.evaluate("addEventListener('devicemotion', event => event.isTrusted && event.stopImmediatePropagation())")
    for readings, cause in (
        ([], "sends no motion"),
        ([[0, *[None] * 6]], "finds no motion sensor"),
        ([[0, 0, 0, 9.8, None, None, None]], "no gyroscope.*phyphox"),
    ):
        start.click()
        expect(title(tab)).to_contain_text("Lay the phone")
        expect_advice(tab, "refused to keep the screen on")
        play(tab, np.array(readings))
        tab.evaluate(f"passTimeouts({SILENCE_MS})")
        expect_advice(tab, cause)

    tab.evaluate("delete Navigator.prototype.wakeLock")
    start.click()
    expect_advice(tab, "cannot keep the screen on")
    expect(title(tab)).to_contain_text("Lay the phone")
    play(tab, rows[:240:2])  # within the countdown
    expect_advice(tab, f"gives 30 readings a second, and heartbeats need {MIN_RATE_HZ['gyro']:.0f}")

    start.click()
    lay_down(tab)
    play(tab, rows[:600])
    tab.evaluate(f"passTimeouts({SILENCE_MS})")
    expect_advice(tab, "stopped sending.*9 s were recorded, and a result needs 30 s")
    assert len(download_rows(tab)) == 600

    start.click()
    lay_down(tab)
    tab.route(re.compile("verdict"), lambda route: route.abort())
    play(tab, np.delete(rows[:2100], slice(600, 690), axis=0))  # one gap is not a low rate
    tab.evaluate(LOCK_SCREEN_JS)
    expect_advice(tab, "screen locked.*34 s were recorded, which is enough")
    tab.reload()
    tab.unroute(re.compile("verdict"))
    expect(title(tab)).to_contain_text("No sign of atrial fibrillation")
    assert len(session.recordings) == 1

    start.click()
    lay_down(tab)
    session.closed.set()
    play(tab, rows[:600])
    expect_advice(tab, "expired.*Save it")
    play(tab, rows[600:], 40.01)
    expect(title(tab)).to_contain_text("not sent")
    assert len(download_rows(tab)) == len(rows)
    assert other_session.recordings == tab.script_errors == []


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
    expect(app_tab.get_by_text(re.compile(r"(79|80|81) bpm"))).to_be_visible()
    expect(app_tab.get_by_test_id("stPlotlyChart")).to_have_count(1)
    assert "sign of" not in app_tab.get_by_test_id("stMain").inner_text()
