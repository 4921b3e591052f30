"""Sessions and recordings without a port, on a clock that the test moves."""

from types import SimpleNamespace

import numpy as np
import pytest

from afib.phone.recording import PhoneRecording, RequestRefusedError
from afib.phone.session import PhoneSession
from tests.fake_phone import chest_rows, table_rows

ROW = [0, 0, 0, 9.8, 0, 0, 0]


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now_s=1000.0, monotonic=lambda: clock.now_s)
    for module in ("afib.phone.session", "afib.phone.recording"):
        monkeypatch.setattr(f"{module}.time", clock)
    return clock


def recording_of(rows):
    recording = PhoneRecording(60)
    for number, chunk in enumerate(np.array_split(rows, 20)):
        recording.add_chunk(number, chunk)
    return recording


def judge(session, phone_key, rows):
    session.join(phone_key)
    recording = session.accept_request(phone_key)
    for number, chunk in enumerate(np.array_split(rows, len(rows) // 250 + 1)):
        recording.add_chunk(number, chunk)
    return recording.judge(keep_samples=True)


def test_requests_are_capped_and_the_allowance_comes_back(clock):
    recording = PhoneRecording(60)
    for wait_s, allowed_count in ((0, 60), (0.5, 5), (100, 60)):
        clock.now_s += wait_s
        for _ in range(allowed_count):
            recording.count_request()
        with pytest.raises(RequestRefusedError, match="Too many"):
            recording.count_request()


def test_a_recording_cannot_hold_more_rows_than_its_length_allows():
    recording = PhoneRecording(25)
    for number in range(25):
        recording.add_chunk(number, [ROW] * 300)
    with pytest.raises(RequestRefusedError, match="more than a recording of 25 s"):
        recording.add_chunk(25, [ROW])


@pytest.mark.parametrize(("number", "time_s"), [(300, 30), (299, 30.01), (299, -0.01)])
def test_chunks_may_reach_five_seconds_past_the_end_and_no_further(number, time_s):
    recording = PhoneRecording(25)
    with pytest.raises(RequestRefusedError, match="more than a recording"):
        recording.add_chunk(number, [ROW, [time_s, *ROW[1:]]])
    recording.add_chunk(299, [ROW, [30, *ROW[1:]]])
    assert recording.rows()[:, 0].tolist() == [0, 30]


@pytest.mark.parametrize(("numbers", "claimed_count"), [((0, 1), 1), ((0, 1), 3), ((0, 2), 2), ((0, 2), 3), ((), 0)])
def test_a_recording_with_other_chunks_than_it_claims_is_not_complete(numbers, claimed_count):
    recording = PhoneRecording(25)
    for number in numbers:
        recording.add_chunk(number, [ROW])
    with pytest.raises(RequestRefusedError, match="has not arrived"):
        recording.complete(claimed_count)


def test_a_repeated_or_late_chunk_changes_nothing():
    recording, other_row = PhoneRecording(25), [1, *ROW[1:]]
    recording.add_chunk(0, [ROW])
    recording.add_chunk(0, [other_row])
    recording.complete(1)
    recording.add_chunk(1, [other_row])
    assert recording.rows().tolist() == [ROW]


@pytest.mark.parametrize(("for_class", "lifetime_min"), [(False, 15), (True, 120)])
def test_an_unused_code_expires(clock, for_class, lifetime_min):
    session = PhoneSession(for_class=for_class)
    clock.now_s += 60 * lifetime_min - 1
    assert session.is_open
    clock.now_s += 1
    assert not session.is_in_use


def test_an_expired_code_lets_a_begun_recording_end(clock):
    session = PhoneSession(60, for_class=True)
    clock.now_s = session.expires_at_s - 1
    session.join("early")
    clock.now_s += 359
    assert session.is_open
    with pytest.raises(RequestRefusedError, match="no longer open"):
        session.join("late")
    clock.now_s += 1
    assert not session.is_open


def test_a_single_phone_has_a_minute_to_fetch_its_verdict_and_the_recording_stays(clock):
    session = PhoneSession()
    judge(session, "phone", chest_rows())
    clock.now_s += 59
    assert session.is_open
    with pytest.raises(RequestRefusedError, match="no longer open"):
        session.join("another")
    clock.now_s += 1
    assert (session.is_open, session.is_in_use) == (False, True)


@pytest.mark.parametrize("ending", ["waits", "leaves", "records again"])
def test_a_single_phone_s_unreadable_recording_is_handed_on_unless_it_records_again(clock, ending):
    session = PhoneSession()
    assert judge(session, "first", table_rows(10))["charts"] == []
    clock.now_s += 179
    assert (session.judged_recording, session.awaits_retry, session.is_open) == (None, True, True)
    if ending == "waits":
        clock.now_s += 1
    elif ending == "leaves":
        session.leave("first")
    else:
        session.join("second", replaces="first")
        judge(session, "second", chest_rows())
    assert session.judged_recording.reply["readable"] == (ending == "records again")
    assert (len(session.recordings), session.awaits_retry) == (1, False)


def test_recording_again_needs_no_free_place_and_a_refusal_keeps_the_earlier_recording(clock):
    session = PhoneSession(for_class=True)
    for number in range(100):
        session.join(f"phone {number}")
    for _ in range(2):  # the first answer may be lost
        session.join("again", replaces="phone 0")
    assert (len(session.recordings), session.has_joined("phone 0")) == (100, False)
    with pytest.raises(RequestRefusedError, match="class is full"):
        session.join("stranger", replaces="a guess")
    clock.now_s = session.expires_at_s
    with pytest.raises(RequestRefusedError, match="no longer open"):
        session.join("too late", replaces="again")
    assert session.has_joined("again")


def test_a_silent_phone_gives_way(clock):
    session = PhoneSession()
    session.join("gone")
    clock.now_s += 30
    with pytest.raises(RequestRefusedError, match="Another phone"):
        session.join("here")
    clock.now_s += 1
    session.join("here")
    with pytest.raises(RequestRefusedError, match="not joined"):
        session.accept_request("gone")


def test_a_recording_that_cannot_be_read_is_unreadable_with_the_cause():
    recording = recording_of([[index / 10, index, 0, 9.8, 0, index, 0] for index in range(300)])
    reply = recording.judge(keep_samples=True)
    assert (reply["headline"], reply["shareable"]) == ("Unreadable: no verdict", False)
    assert "10 Hz" in reply["lines"][0]


def test_a_rhythm_that_is_not_af_but_gets_a_warning_cannot_be_shared():
    rows = chest_rows(rate_bpm=42)
    rows[:, 0] *= 42 / 35  # slower than the simulator goes
    reply = recording_of(rows).judge(keep_samples=True)
    assert reply["headline"] == "A slow pulse. No sign of atrial fibrillation"
    assert (reply["tone"], reply["shareable"]) == ("warning", False)
    assert reply["lines"][-1] == "Heart rate: 35 beats a minute."
