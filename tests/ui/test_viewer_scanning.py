"""The viewer's list of episodes and findings, and its full-disclosure page."""

import base64
import json
import re
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

import afib
from afib.simulate import simulate
from afib.ui.shared.state import Notebook
from afib.ui.viewer import full_disclosure
from afib.ui.viewer.full_disclosure import COLUMNS_PER_S, NO_SAMPLE, ROW_EDGE_LEVEL, describe_hour
from tests.browser_tabs import go_to

PAUSE_COUNT = 1000
AF_START_S = 3600 + 600
HAS_INK_JS = """canvas => canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean)"""
IS_LIST_UNDER_STRIP_JS = """viewer => viewer.querySelector(".event-list").getBoundingClientRect().top
    >= viewer.querySelector(".viewer-stage").getBoundingClientRect().bottom"""


def decode_levels(hour):
    return np.frombuffer(base64.b64decode(hour["levels"]), np.int8).reshape(-1, 2)


def column_at(time_s):
    return (np.asarray(time_s) * COLUMNS_PER_S).astype(int)


def test_the_page_keeps_every_peak_and_leaves_gaps_blank():
    recording = simulate(signal="ecg", rhythm="sinus", duration_s=100, seed=1)
    data = recording.data.copy()
    data[:, round(40 * recording.fs) : round(50 * recording.fs)] = np.nan
    analysis = afib.analyze(replace(recording, data=data).edited(range_s=(10, 100)))
    levels = decode_levels(describe_hour(analysis, 0))

    assert len(levels) == 100 * COLUMNS_PER_S
    assert (levels[: column_at(10)] == NO_SAMPLE).all()
    assert (levels[column_at(40.5) : column_at(49.5)] == NO_SAMPLE).all()
    assert len(analysis.beats_s) > 60
    assert levels[column_at(analysis.beats_s), 1].min() > ROW_EDGE_LEVEL / 2
    assert np.median(levels[column_at(analysis.beats_s[:-1] + 0.15), 1]) < 0


def test_an_hour_of_intervals_is_small_and_shows_a_pause_where_it_is():
    rr_ms = np.full(7300, 1000.0)
    rr_ms[3700] = 3000
    hour = describe_hour(afib.analyze(afib.from_array(rr_ms, signal="rr", unit="ms")), 1)
    high_columns = np.flatnonzero(decode_levels(hour)[:, 1] > ROW_EDGE_LEVEL)
    assert high_columns[[0, -1]] / COLUMNS_PER_S == pytest.approx([100, 103], abs=0.1)
    assert hour["caption"] == "Intervals, 700 to 1,300 ms in each row"
    assert len(json.dumps(hour)) < 200_000


def test_an_hour_is_sent_only_while_the_page_is_open_and_if_the_recording_has_it(monkeypatch):
    monkeypatch.setattr(full_disclosure.st, "session_state", {})
    notebook = Notebook()
    assert notebook.open_sample("af")
    analysis = notebook.analysis()
    notebook.display_options = {"layout": "page"}
    for hour in (-1, 1, 0.5, "0", None, False, [0], 10**400):
        full_disclosure.handle(notebook, analysis, {"hour": hour})
        assert full_disclosure.describe(notebook, analysis) == {"hour": None}
    full_disclosure.handle(notebook, analysis, {"hour": 0})
    assert full_disclosure.describe(notebook, analysis)["caption"].startswith("acc_z")
    notebook.display_options = {"layout": "strip"}
    assert full_disclosure.describe(notebook, analysis) == {"hour": None}


def make_intervals_file():
    """Return an hour and ten minutes of a steady pulse, ten minutes of AF, and then a pause every 15 s."""
    rng = np.random.default_rng(0)
    af_ms = rng.uniform(400, 1100, 800)
    steady_ms = 1000 + 20 * np.sin(np.arange(AF_START_S))
    pauses_ms = np.tile([*steady_ms[:12], 3400], PAUSE_COUNT)
    text = "rr_ms\n" + "\n".join(
        f"{rr_ms:.0f}" for rr_ms in np.concatenate((steady_ms, af_ms, pauses_ms, [1000] * 300))
    )
    return {"name": "pauses.csv", "mimeType": "text/csv", "buffer": text.encode()}


def start_s(viewer):
    return float(viewer.get_attribute("data-start-s"))


def type_time(viewer, time):
    field = viewer.get_by_label("Go to a time")
    field.fill(time)
    field.press("Enter")
    expect(viewer).to_have_attribute("data-drawn", "true")


def shows(viewer, row):
    """Tell whether the time on a row of the list is on the strip."""
    hours, minutes, seconds = map(int, re.search(r"(\d+):(\d\d):(\d\d)", row.inner_text()).groups())
    return 0 <= 3600 * hours + 60 * minutes + seconds - start_s(viewer) < float(viewer.get_attribute("data-length-s"))


def check_list(viewer):
    listbox = viewer.get_by_role("listbox", name="Episodes and findings")
    rows, current = listbox.get_by_role("option"), listbox.locator("[aria-current=true]")
    kind = viewer.get_by_label("Kind of episode or finding")
    expect(kind).to_contain_text(f"Pause ({PAUSE_COUNT:,})")
    assert rows.count() < 30
    assert listbox.bounding_box()["height"] < viewer.bounding_box()["height"] < 500

    kind.select_option("AF")
    rows.first.click()
    expect(current).to_contain_text(re.compile(r"AF.*min.*Model"))
    assert start_s(viewer) == pytest.approx(AF_START_S, abs=90)
    expect(viewer.locator(".event-sentence")).to_contain_text("AF for")

    kind.select_option("Pause")
    listbox.press("End")
    assert start_s(viewer) == pytest.approx(AF_START_S, abs=90)
    listbox.press("ArrowUp")
    listbox.press("Enter")
    expect(current).to_have_attribute("aria-posinset", str(PAUSE_COUNT - 1))
    expect(current).to_contain_text("3.4 s")
    expect(current).to_be_in_viewport()
    assert shows(viewer, current)

    type_time(viewer, "3:00:00")
    expect(current).to_contain_text("3:00:")
    viewer.press("Home")
    expect(current).to_have_count(0)


def check_page(tab, viewer):
    page = viewer.get_by_role("listbox", name="Full disclosure")
    rows, chosen = page.get_by_role("option"), page.get_by_role("option", selected=True)
    viewer.get_by_role("button", name="Full disclosure").click()
    expect(page).to_have_attribute("aria-busy", "false")
    expect(rows).to_have_count(60)
    expect(rows.first).to_be_in_viewport()
    expect(rows.last).to_be_in_viewport()
    assert viewer.locator(".page-trace").evaluate(HAS_INK_JS)

    viewer.get_by_role("button", name="Later hour").click()
    expect(rows.first).to_have_accessible_name("1:00:00")
    expect(rows.nth(15)).to_have_accessible_name("1:15:00: AF")
    expect(rows.nth(40)).to_have_accessible_name(re.compile("1:40:00: .*Pause"))
    expect(viewer.locator(".page-legend")).to_contain_text("AF")
    expect(page).to_have_attribute("aria-busy", "false")
    track = rows.nth(15).locator(".page-track")
    track.click(position={"x": 0.75 * track.bounding_box()["width"], "y": 4})
    expect(viewer).to_have_attribute("data-layout", "strip")
    assert start_s(viewer) + float(viewer.get_attribute("data-length-s")) / 2 == pytest.approx(4545, abs=1)

    for key in ("p", "PageDown", "ArrowDown", "ArrowDown", "ArrowDown", "ArrowUp"):
        tab.keyboard.press(key)
    expect(chosen).to_have_accessible_name(re.compile("^2:02:00"))
    expect(page).to_have_attribute("aria-busy", "false")
    tab.keyboard.press("Enter")
    expect(viewer).to_have_attribute("data-start-s", "7320")
    expect(page).to_have_count(0)


def check_marks(tab, viewer):
    """Say that two minutes in the middle of the episode are not AF, and that two after it are."""
    kind = viewer.get_by_label("Kind of episode or finding")
    viewer.press("e")
    for times, key, name in (
        (("1:14:00", "1:16:00"), "Delete", "Rejected by the reader"),
        (("1:30:00", "1:32:00"), "a", "Marked by the reader"),
    ):
        for time, key_at_time in zip(times, ("Enter", key), strict=True):
            type_time(viewer, time)
            tab.keyboard.press(key_at_time)
        kind.select_option(name)
        expect(viewer.locator(".event-row")).to_have_text([re.compile(name)])
    for key in ("Escape", "p"):
        viewer.press(key)
    expect(viewer.locator("#minute-91")).to_have_accessible_name(re.compile("AF marked by the reader"))
    expect(viewer.locator("#minute-75")).to_have_accessible_name(re.compile("Rejected as AF"))


@pytest.mark.xdist_group("browser")
def test_the_list_and_the_page_lead_to_the_strip(app_server, new_tab):
    tab = new_tab(viewport={"width": 1280, "height": 720})
    tab.goto(app_server.url)
    tab.locator("input[type=file]").first.set_input_files(make_intervals_file())
    viewer = tab.locator(".viewer[data-mode=tools]")
    expect(viewer).to_have_attribute("data-drawn", "true")
    check_list(viewer)
    check_page(tab, viewer)

    tab.set_viewport_size({"width": 390, "height": 800})
    expect(viewer.locator(".viewer-aside")).to_have_css("max-height", "220px")
    assert viewer.evaluate(IS_LIST_UNDER_STRIP_JS)

    tab.set_viewport_size({"width": 1280, "height": 720})
    check_marks(tab, viewer)
    go_to(tab, "Preprocessing")
    without_tools = tab.locator(".viewer[data-mode=strip]")
    expect(without_tools).to_have_attribute("data-layout", "strip")
    expect(without_tools.locator(".viewer-aside")).to_be_hidden()
    assert tab.script_errors == []
