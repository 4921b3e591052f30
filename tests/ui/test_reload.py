"""A tab gets its work back after a reload or a dropped connection, and nobody else does. In Chromium."""

import json
import re

import pytest
from playwright.sync_api import expect

from afib.common.samples import SAMPLES
from tests.browser_tabs import go_to
from tests.fake_phone import FakePhone, chest_rows

pytestmark = pytest.mark.xdist_group("browser")

NOTHING_OPEN = "No recording is open yet."
# Lets a test drop the connection. Without its session's id, the page reconnects as it does after a long drop.
WATCH_THE_PAGE = f"""
window.WebSocket = class extends WebSocket {{
  constructor(url, protocols) {{
    super(url, window.isSessionClosed ? protocols.slice(0, 2) : protocols)
    window.socket = this
  }}
}}
new MutationObserver(() => {{ window.wasEmpty ||= document.body?.textContent.includes("{NOTHING_OPEN}") }})
  .observe(document, {{ subtree: true, childList: true }})
"""


@pytest.fixture
def tab(app_server, new_tab):
    tab = new_tab(base_url=app_server.url, viewport={"width": 1400, "height": 1100})
    tab.add_init_script(WATCH_THE_PAGE)
    yield tab
    expect(tab.get_by_test_id("stException")).to_have_count(0)
    assert tab.script_errors == []


def sidebar(tab):
    return tab.get_by_test_id("stSidebarUserContent")


def secret_of(tab):
    tab.wait_for_function("() => JSON.parse(sessionStorage['afib.work'] ?? '{}').hadWork")
    return tab.evaluate("JSON.parse(sessionStorage['afib.work']).secret")


def reload_with(tab, stored_text):
    tab.evaluate("text => sessionStorage['afib.work'] = text", stored_text)
    tab.reload()


def open_window(tab, features):
    """Open the tab's address in the same browser context. Without "noopener", sessionStorage is copied."""
    with tab.context.expect_page() as opened:
        tab.evaluate("features => { window.open(location.href, '', features) }", features)
    return opened.value


def open_identifier(tab):
    tab.get_by_role("button", name="Add an identifier").click()
    return tab.get_by_role("textbox", name="Identifier")


def raise_low_cut(tab, expected_hz):
    tab.get_by_role("slider", name="Low cut").press("ArrowRight")
    expect_low_cut(tab, expected_hz)
    expect(tab.get_by_role("button", name="Reset").first).to_be_visible()


def expect_low_cut(tab, hz):
    expect(tab.get_by_role("slider", name="Low cut")).to_have_attribute("aria-valuetext", re.compile(f"^{hz}"))


def test_an_upload_comes_back_to_its_tab_alone_until_it_is_forgotten(app_server, tab, new_tab):
    tab.goto("/")
    upload = {"name": "mine.csv", "mimeType": "text/csv", "buffer": SAMPLES["rapid-af"].path.read_bytes()}
    tab.locator("input[type=file]").first.set_input_files(upload)
    open_identifier(tab).fill("Bed 12")
    tab.get_by_role("button", name="Add to the report").click()
    expect(tab.get_by_text("Added. Press Report")).to_be_visible()
    go_to(tab, "Preprocessing")
    raise_low_cut(tab, 3.5)
    secret_of(tab)

    tab.reload()
    expect_low_cut(tab, 3.5)
    assert not tab.evaluate("window.wasEmpty")
    secret = secret_of(tab)
    assert secret not in json.dumps([tab.url, tab.requested_urls, tab.context.storage_state(), tab.content()])

    stranger = new_tab()
    stranger.goto(tab.url)
    expect(stranger.get_by_text(NOTHING_OPEN)).to_be_visible()
    for stored_text in ("{", json.dumps({"secret": ""}), json.dumps({"secret": [secret]})):
        reload_with(stranger, stored_text)
        expect(stranger.get_by_text(NOTHING_OPEN)).to_be_visible()
    reload_with(stranger, json.dumps({"secret": secret[::-1], "hadWork": True}))
    expect(stranger.get_by_text("Your earlier work is gone")).to_be_visible()
    expect(stranger.get_by_text(NOTHING_OPEN)).to_be_visible()
    stranger.wait_for_function("chosen => !sessionStorage['afib.work'].includes(chosen)", arg=secret[::-1])
    other_tab = open_window(tab, "noopener")
    expect(other_tab.get_by_text(NOTHING_OPEN)).to_be_visible()
    other_tab.close()

    duplicate = open_window(tab, "")
    expect_low_cut(duplicate, 3.5)
    duplicate.get_by_role("button", name="Reset").first.click()
    expect_low_cut(duplicate, r"3(\.0+)?\b(?!\.)")
    assert secret_of(duplicate) != secret
    duplicate.close()

    go_to(tab, "Result")
    expect(tab.get_by_text("Low cut is 3.5 Hz")).to_be_attached()
    with tab.expect_download() as download:
        tab.get_by_role("button", name=re.compile(r"\bReport$")).first.click()
    report = download.value.path().read_text()
    assert "Bed 12" in report
    assert secret not in report
    expect(open_identifier(tab)).to_have_value("Bed 12")

    tab.get_by_role("button", name="Forget my work").click()
    expect(tab.get_by_text("afib has forgotten your work.")).to_be_visible()
    expect(tab.get_by_text(NOTHING_OPEN)).to_be_visible()
    reload_with(tab, json.dumps({"secret": secret, "hadWork": True}))
    expect(tab.get_by_text("Your earlier work is gone")).to_be_visible()
    expect(sidebar(tab)).not_to_contain_text("mine")


def test_a_reload_ignores_a_stale_address_and_a_link_is_followed(tab, new_tab):
    tab.goto("/preprocessing?sample=rapid-af&range=0-40")
    raise_low_cut(tab, 3.5)
    tab.get_by_role("button", name="Link to this view").click()
    link = tab.get_by_test_id("stPopoverBody").locator("code").inner_text()
    assert secret_of(tab) not in link + tab.url

    tab.evaluate("history.replaceState(null, '', '?sample=af')")
    tab.reload()
    expect(tab).to_have_url(re.compile("sample=rapid-af.*low_hz=3.5.*range=0-40"))
    tab.goto("/preprocessing?sample=no-such-sample")
    expect(tab.get_by_text("Part of this link could not be followed.")).to_be_visible()
    expect_low_cut(tab, 3.5)
    tab.goto("/preprocessing?sample=af")
    expect(tab).to_have_url(re.compile(r"\?sample=af&method=mcg-beats$"))


def test_a_reload_keeps_the_viewer_s_position_and_the_edits_with_their_history(tab):
    tab.goto("/result?sample=ecg-af&view=0")
    viewer, edited = tab.locator(".viewer"), tab.get_by_text("1 beat removed")
    expect(viewer).to_have_attribute("data-drawn", "true")
    viewer.press("End")
    expect(viewer).not_to_have_attribute("data-start-s", "0")
    start_s = viewer.get_attribute("data-start-s")
    for key in ("b", "Delete"):
        tab.keyboard.press(key)
    expect(edited.first).to_be_attached()

    tab.reload()
    expect(edited.first).to_be_attached()
    expect(viewer).to_have_attribute("data-start-s", start_s)
    tab.goto("/result?sample=ecg-af&view=5")  # a link to the open recording
    expect(viewer).to_have_attribute("data-start-s", "5")
    expect(edited.first).to_be_attached()
    viewer.press("Control+z")
    expect(edited).to_have_count(0)


def test_a_class_board_outlasts_a_reload_and_a_dropped_connection_and_is_forgotten(tab):
    tab.goto("/phone")
    tab.get_by_role("button", name="A code for a class").click()
    code = tab.get_by_test_id("stCode")
    link = code.inner_text().strip()
    secret_of(tab)
    tab.goto("about:blank")
    phone = FakePhone(link)
    phone.record(chest_rows(60))
    assert phone.request("PUT", "/share")[0] == 200
    tab.goto("/phone")
    expect(code).to_have_text(link)
    expect(tab.get_by_text(re.compile(r"No. 1: \d+ bpm"))).to_have_count(1)

    # An idle page, on which Streamlit itself would not rerun.
    go_to(tab, "Spectra")
    tab.get_by_role("button", name="Open a simulated AF recording").click()
    expect(tab).to_have_url(re.compile("sample=af"))
    expect(tab.locator("[data-test-script-state=notRunning]")).to_be_attached()
    for is_session_closed in (False, True):
        tab.evaluate(
            """isClosed => {
              sessionStorage['afib.work'] = sessionStorage['afib.work'].replace('true', 'false')
              window.isSessionClosed = isClosed
              window.socket.close()
            }""",
            is_session_closed,
        )
        if is_session_closed:
            secret_of(tab)  # the new session has found the work, without a click
        else:
            tab.wait_for_function("window.socket.readyState === WebSocket.OPEN")
    go_to(tab, "Phone")
    expect(code).to_have_text(link)

    tab.get_by_role("button", name="Forget my work").click()
    expect(tab.get_by_text("afib has forgotten your work.")).to_be_visible()
    expect(tab.get_by_role("button", name="A code for a class")).to_be_visible()
    expect(tab.get_by_text("The class's hearts")).to_have_count(0)
