"""The calipers and the editing tools in Chromium, against the real server."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

import afib
from afib.common.samples import SAMPLES
from afib.common.time_format import format_timestamp

pytestmark = pytest.mark.xdist_group("browser")


class Reader:
    """Someone at the viewer of a sample, who presses keys and reads the status line."""

    def __init__(self, tab, sample):
        self.tab, self.viewer = tab, tab.locator(".viewer")
        self.status = self.viewer.get_by_role("status")
        self.beats_s = afib.analyze(SAMPLES[sample].path).beats_s
        tab.goto(f"/result?sample={sample}&view=0")
        expect(self.viewer).to_have_attribute("data-drawn", "true")
        self.viewer.focus()

    def press(self, keys, expected=None):
        for key in keys.split():
            self.tab.keyboard.press(key)
        if expected:
            expect(self.status).to_contain_text(expected)

    def click(self, name, expected=None):
        self.viewer.get_by_role("button", name=name, exact=True).click()
        if expected:
            expect(self.status).to_contain_text(expected)

    def read_ms(self):
        return int(re.match(r"[\d,]+", self.status.inner_text())[0].replace(",", ""))

    def strip_point(self, fraction):
        box = self.viewer.locator(".viewer-strip").bounding_box()
        return box["x"] + fraction * box["width"], box["y"] + box["height"] / 2

    def drag(self, start_fraction, end_fraction):
        self.tab.mouse.move(*self.strip_point(start_fraction))
        self.tab.mouse.down()
        self.tab.mouse.move(*self.strip_point(end_fraction), steps=2)
        self.tab.mouse.up()

    @property
    def middle_beat(self):
        """The index of the beat on which a tool opens."""
        return int(np.abs(self.beats_s - float(self.viewer.get_attribute("data-length-s")) / 2).argmin())


def check_calipers(reader):
    first_s, second_s, third_s = reader.beats_s[reader.middle_beat :][:3]
    reader.press("c", f"{60 / (second_s - first_s):.0f} bpm")
    assert reader.read_ms() == pytest.approx(1000 * (second_s - first_s), abs=2)
    reader.press(".", "The nearest beat is")
    miss_ms = int(re.search(r"nearest beat is (\d+) ms", reader.status.inner_text())[1])
    assert miss_ms == pytest.approx(1000 * np.abs(reader.beats_s - (2 * second_s - first_s)).min(), abs=3)
    reader.press(", ArrowRight")
    assert reader.read_ms() == pytest.approx(1000 * (third_s - first_s), abs=2)
    reader.press("Enter Shift+ArrowLeft Shift+ArrowLeft")
    assert reader.read_ms() == pytest.approx(1000 * (third_s - first_s) + 20, abs=2)

    reader.tab.mouse.click(*reader.strip_point(0.2))
    interval_ms = reader.read_ms()
    assert np.abs(1000 * np.diff(reader.beats_s[:6]) - interval_ms).min() <= 2
    reader.click("Snap to beats", "anywhere")
    reader.drag(0.7, 0.8)
    assert 1000 <= reader.read_ms() <= 1150  # the strip is a little narrower than its canvas
    reader.drag(0.8, 0.9)
    assert 2000 <= reader.read_ms() <= 2300  # the leg was moved, and the other stayed


def check_beats_by_keyboard(reader):
    beat = format_timestamp(reader.beats_s[reader.middle_beat + 1], 1)[:-2]
    reader.press("b ArrowRight", f"on the beat at {beat}")
    reader.press("a", "already a beat")
    reader.press("3", "is now ventricular")
    reader.press("Delete", f"Removed the beat at {beat}")
    reader.press("Delete", "no beat at the cursor")
    reader.press("Shift+ArrowRight a", f"Added a beat at {beat}")
    expect(reader.tab.get_by_text("1 beat added, 1 beat removed").first).to_be_attached()
    reader.press("ArrowRight s", "every beat of this shape")
    group_size = re.search(r"(\d+) in all", reader.status.inner_text())[1]
    reader.press("4", f"{group_size} in all, are now paced")
    reader.press("Control+z", "Undid")
    reader.press("Control+Shift+z", "again")
    reader.press("Meta+z", "Undid")
    reader.press("Control+y", "again")


def check_stretches_and_the_list_by_pointer(reader):
    reader.click("Exclude")
    reader.drag(0.3, 0.1)
    reader.press("End")  # which must not lengthen a stretch that was dragged
    reader.click("Exclude the stretch", re.compile(r"Excluded 0:00:00\.\d to 0:00:0[23]\."))
    reader.click("Edits")
    expect(reader.viewer.get_by_role("listitem").filter(has_text="Take back")).to_have_count(4)
    reader.viewer.get_by_role("button", name="Show: Stretch excluded").click()
    expect(reader.viewer).to_have_attribute("data-start-s", "0")
    reader.viewer.get_by_role("button", name="Take back: Stretch excluded").click()
    expect(reader.viewer.get_by_role("listitem").filter(has_text="Take back")).to_have_count(3)
    reader.click("Undo", "Undid")
    reader.click("Beats")
    reader.tab.mouse.click(*reader.strip_point(0.2))
    reader.click("Add", "Nothing was changed. A beat cannot be added where the signal is missing or excluded.")


def test_an_ecg_is_measured_and_its_beats_are_edited(app_server, new_tab):
    tab = new_tab(base_url=app_server.url, viewport={"width": 1280, "height": 720})
    reader = Reader(tab, "ecg-af")
    check_calipers(reader)
    check_beats_by_keyboard(reader)
    check_stretches_and_the_list_by_pointer(reader)
    assert tab.script_errors == []


def test_episodes_and_long_stretches_are_edited_by_keyboard_and_calipers_work_by_touch(app_server, new_tab):
    tab = new_tab(base_url=app_server.url, viewport={"width": 390, "height": 900}, has_touch=True)
    reader = Reader(tab, "rr-paroxysmal")

    def go_to(minute):
        """The cursor comes along, to the middle of the two minutes in view."""
        reader.press("t")
        tab.keyboard.type(f"{minute - 1}:00")
        reader.press("Enter")
        expect(reader.viewer).to_have_attribute("data-drawn", "true")

    reader.press("e Delete", "no episode of AF")
    go_to(50)
    reader.press(",", re.compile("now starts at 0:(49:59|50:00)"))
    go_to(70)
    reader.press(".", re.compile("now ends at 1:(09:59|10:00)"))
    go_to(60)
    reader.press("Enter ArrowRight ArrowRight Delete", "as not AF")
    go_to(55)
    reader.press("Delete", re.compile("Rejected the episode from 0:(49:59|50:00)"))
    go_to(65)
    reader.press("Delete", "The result is now:")
    expect(tab.get_by_role("heading", name="Signs of atrial fibrillation")).to_have_count(0)
    reader.press("Enter")
    go_to(75)
    reader.press("a", re.compile(r"Marked 1:0[45]:\S+ to 1:1[45]:\S+ as AF"))
    reader.press("x Enter End Delete", re.compile(r"Excluded 1:1[45]:\S+ to (1:59:59|2:00:00)"))

    reader.viewer.get_by_role("button", name="Calipers").tap()
    reading = reader.status.inner_text()
    reader.viewer.locator(".viewer-strip").tap(position={"x": 90, "y": 90})
    expect(reader.status).not_to_have_text(reading)
    expect(reader.status).to_contain_text("bpm")
    reader.press("Escape")
    expect(reader.viewer.get_by_role("button", name="Calipers")).to_have_attribute("aria-pressed", "false")
    assert tab.script_errors == []
