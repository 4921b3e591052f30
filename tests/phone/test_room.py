from types import SimpleNamespace

import pytest

from afib.phone import room, take
from afib.phone.room import Room
from afib.phone.take import RefusedError, Take


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    for module in (room, take):
        monkeypatch.setattr(module, "time", clock)
    return clock


def test_requests_are_capped_and_the_allowance_comes_back(clock):
    phone = Take(60)
    for _ in range(60):
        phone.count_request()
    with pytest.raises(RefusedError, match="Too many"):
        phone.count_request()
    clock.now = 1
    phone.count_request()


def test_a_recording_cannot_hold_more_rows_than_its_length_allows():
    phone, chunk = Take(25), [[0, 0, 0, 9.8, 0, 0, 0]] * 300
    for number in range(25):
        phone.add(number, chunk)
    with pytest.raises(RefusedError, match="more than a recording of 25 s"):
        phone.add(25, chunk)


def test_a_code_expires_but_lets_a_begun_recording_end(clock):
    opened = Room(for_class=True)
    clock.now = opened.expires - 1
    opened.join("early")
    clock.now += 60
    assert opened.is_open
    with pytest.raises(RefusedError, match="no longer open"):
        opened.join("late")
    clock.now += 400
    assert not opened.is_open


def test_a_silent_phone_gives_way(clock):
    opened = Room()
    opened.join("gone")
    clock.now = 31
    opened.join("here")
    with pytest.raises(RefusedError, match="not joined"):
        opened.take("gone")


def test_a_recording_that_cannot_be_read_is_unreadable_with_the_cause():
    phone = Take(60)
    phone.add(0, [[index / 10, index, 0, 9.8, 0, index, 0] for index in range(300)])
    reply = phone.judge(keep=True)
    assert (reply["headline"], reply["shareable"]) == ("Unreadable: no verdict", False)
    assert "10 Hz" in reply["lines"][0]
