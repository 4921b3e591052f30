"""The class's board, and the choice of a network beside the code."""

import json

import numpy as np
import pytest

from afib.figures import board
from afib.recording import Beats
from afib.ui.phone import access
from tests.app_driver import chart_specs, click, page_text, visit
from tests.fake_networks import SECOND_HOST, use_two_networks


def steady_beats(rate_bpm):
    times_s = np.arange(0, 60, 60 / rate_bpm)
    return Beats(times_s, np.ones(len(times_s) - 1, bool))


def share(session, rate_bpm):
    session.join(f"phone at {rate_bpm}")
    recording = session.recordings[-1]
    recording.shareable_beats, recording.is_shared = steady_beats(rate_bpm), True
    return recording


def read_board(app):
    """Return the tiles' titles, and the ranges that their y axes have."""
    assert not app.exception
    [layout] = [json.loads(spec)["layout"] for spec in chart_specs(app)]
    titles = [label["text"][3:-4] for label in layout["annotations"] if label["text"].startswith("<b>")]
    return titles, {tuple(axis["range"]) for name, axis in layout.items() if name.startswith("yaxis")}


@pytest.fixture
def classroom(monkeypatch):
    """The page with a class's code on a computer with two networks, its session, and the list of addresses."""
    listed = use_two_networks(monkeypatch)
    monkeypatch.setattr(access, "is_allowed", lambda: True)
    monkeypatch.delenv("AFIB_PHONE_ADDRESS", raising=False)
    app = click(visit("phone"), "A code for a class")
    session = app.session_state["visit"].slot.work.phone_session
    yield app, session, listed
    session.erase()


def test_every_student_is_on_a_page_with_the_same_scale_and_one_can_be_enlarged(classroom):
    app, session, _ = classroom
    assert read_board(app)[0] == ["AF, simulated"]
    recordings = {rate_bpm: share(session, rate_bpm) for rate_bpm in range(98, 39, -2)}
    app.session_state["board.size"], shown, ranges = "Small", [], set()
    for page in (1, 2, 3):
        app.session_state["board.page"] = page
        titles, page_ranges = read_board(app.run())
        shown, ranges = shown + titles[1:], ranges | page_ranges
    assert shown == [f"No. {number}: {38 + 2 * number} bpm" for number in range(1, 31)]
    [(_, longest_ms)] = ranges
    assert longest_ms > 1500

    app.selectbox("board.enlarge").select(id(recordings[44].shareable_beats))
    assert read_board(app.run()) == (["AF, simulated", "No. 3: 44 bpm"], ranges)
    share(session, 41)
    assert read_board(app.run())[0] == ["AF, simulated", "No. 4: 44 bpm"]
    for rate_bpm in range(44, 76, 2):  # the enlarged student takes it back, and the last page goes
        recordings[rate_bpm].is_shared = False
    assert read_board(app.run())[0][:4] == ["AF, simulated", "No. 1: 40 bpm", "No. 2: 41 bpm", "No. 3: 42 bpm"]


def test_the_teacher_chooses_the_network_and_keeps_the_board(classroom):
    app, session, listed = classroom
    share(session, 70)
    assert "//127.0.0.1:" in app.code[0].value
    assert not app.warning
    app.selectbox("phone.address").select(SECOND_HOST).run()
    assert f"//{SECOND_HOST}:" in app.code[0].value
    assert "unlikely to reach" in page_text(app)
    assert read_board(app)[0] == ["AF, simulated", "No. 1: 70 bpm"]
    listed.pop()
    assert "has left the network" in page_text(app.run())
    app.selectbox("phone.address").select("127.0.0.1").run()
    assert "//127.0.0.1:" in app.code[0].value
    assert not app.warning


def test_an_untrusted_interval_is_not_drawn_and_does_not_stretch_the_scale():
    tiles = [board.Tile("No. 1", Beats(np.array([0.0, 1, 2, 5, 6]), np.array([True, True, False, True])))]
    scales = board.Scales.covering(tiles, 60)
    assert scales.rr_range_ms[1] < 3000
    for kind in ("tachogram", "poincare"):
        assert np.nanmax(board.draw_board(tiles, kind, scales, place_count=1).data[-1].y) == 1000
