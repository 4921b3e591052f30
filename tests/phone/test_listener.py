import logging
import socket
from urllib.parse import urlsplit

import numpy as np
import pytest

from afib.errors import AfibError
from afib.phone import routes
from afib.phone.listener import Listener
from afib.phone.network import ListenerConfig
from afib.phone.session import PhoneSession
from tests.app_driver import TIMEOUT_S
from tests.app_server import is_listening
from tests.fake_phone import FakePhone, chest_rows, table_rows

ROW = [0, 0, 0, 9.8, 0, 0, 0]


def test_chunks_may_come_twice_and_in_any_order(open_session):
    session, rows = open_session(), chest_rows(rhythm="af")
    phone, chunks = FakePhone(session.link), np.array_split(rows, 10)
    assert phone.request("PUT") == (200, {"seconds": 40, "class": False})
    for number in (9, 0, 1, 1, 2, 3, 5, 6, 7, 8, 0):
        assert phone.request("PUT", f"/chunks/{number}", chunks[number])[0] == 200
    assert phone.request("POST", "/verdict/10")[0] == 409
    phone.request("PUT", "/chunks/4", chunks[4])
    first, repeated = phone.request("POST", "/verdict/10"), phone.request("POST", "/verdict/10")
    assert first == repeated
    assert first[1]["headline"] == "Signs of atrial fibrillation"
    assert "not a medical device" in first[1]["caution"]
    assert session.judged_recording.rows() == pytest.approx(rows)


def test_each_student_gets_their_own_verdict_and_af_is_never_shared(open_session):
    session = open_session(for_class=True)
    phones = [FakePhone(session.link) for _ in range(3)]
    recordings = chest_rows(rate_bpm=66), chest_rows(rhythm="af"), table_rows()
    replies = [phone.record(rows) for phone, rows in zip(phones, recordings, strict=True)]
    assert [(reply["tone"], reply["shareable"]) for reply in replies] == [
        ("clear", True),
        ("warning", False),
        ("unknown", False),
    ]
    assert session.shared_beats == []
    assert [phone.request("PUT", "/share")[0] for phone in phones] == [200, 403, 403]
    assert [beats.heart_rate_bpm for beats in session.shared_beats] == pytest.approx([66], abs=2)
    assert session.judged_recording is None
    assert [len(recording.rows()) for recording in session.recordings] == [0, 0, 0]
    phones[0].request("DELETE", "/share")
    assert session.shared_beats == []


def test_no_phone_gets_at_another_s_recording(open_session):
    owner_session, other_session = open_session(for_class=True), open_session(for_class=True)
    owner, stranger, phone_in_other_session = (
        FakePhone(owner_session.link),
        FakePhone(owner_session.link),
        FakePhone(other_session.link),
    )
    owner.record(chest_rows())
    phone_in_other_session.key = owner.key
    assert [phone.request("POST", "/verdict/10")[0] for phone in (stranger, phone_in_other_session)] == [409, 409]
    stranger.request("DELETE")
    assert len(owner_session.recordings) == 1
    assert owner.request("POST", "/verdict/10")[0] == 200


def test_only_the_page_is_served_and_only_with_its_token(open_session, caplog):
    session = open_session()
    phone = FakePhone(session.link)
    with caplog.at_level(logging.INFO, "uvicorn.access"):
        assert b"Start recording" in phone.fetch("GET", phone.page_path)[1]
        paths = [
            "/",
            "/result",
            "/page.html",
            phone.page_path[:-1],
            f"{phone.page_path}/",
            f"{phone.page_path}/{phone.key}/chunks/0",
        ]
        assert [phone.fetch("GET", path)[0] for path in paths] == [404] * 5 + [405]
    assert len(session.token) >= 22
    assert session.token not in caplog.text


@pytest.mark.parametrize(
    ("path", "body", "status"),
    [
        ("0", b"{", 400),
        ("0", b"[" * 20_000, 400),
        ("0", b'{"a": 1}', 400),
        ("0", b"[]", 400),
        ("0", b"[[0,0,0,NaN,0,0,0]]", 400),
        ("0", b"[[0,0,0,null,0,0,0]]", 400),
        ("0", [ROW[:6]], 400),
        ("-1", [ROW], 400),
        ("999999", [ROW], 413),
        ("0", [[500, *ROW[1:]]], 413),
        ("0", [ROW] * 301, 413),
    ],
)
def test_a_bad_chunk_is_refused_and_costs_nothing(open_session, path, body, status):
    session = open_session()
    phone = FakePhone(session.link)
    phone.request("PUT")
    actual_status, reply = phone.request("PUT", f"/chunks/{path}", body)
    assert (actual_status, "Reload the page" in reply["error"]) == (status, True)
    assert phone.request("PUT", "/chunks/0", [ROW])[0] == 200
    assert session.recordings[0].rows().tolist() == [ROW]


def test_a_large_request_is_refused_before_it_is_sent(open_session):
    phone = FakePhone(open_session().link)
    phone.request("PUT")
    headers = {"Content-Length": str(routes.MAX_BODY_BYTES + 1)}
    assert phone.fetch("PUT", f"{phone.page_path}/{phone.key}/chunks/0", headers=headers)[0] == 413


def test_phones_and_codes_are_capped(open_session, monkeypatch):
    monkeypatch.setattr("afib.phone.session._MAX_CLASS_SIZE", 2)
    monkeypatch.setattr("afib.phone.session._MAX_SILENCE_S", TIMEOUT_S)
    monkeypatch.setattr("afib.phone.listener._MAX_SESSIONS", 2)
    single_session, class_session = open_session(), open_session(for_class=True)
    assert [FakePhone(single_session.link).request("PUT")[0] for _ in range(2)] == [200, 423]
    assert [FakePhone(class_session.link).request("PUT")[0] for _ in range(3)] == [200, 200, 423]
    with pytest.raises(AfibError, match="2 codes are open"):
        open_session()


def test_the_port_is_open_only_while_a_code_is(listener, open_session):
    first, second = open_session(), open_session()
    first.expires_at_s = 0
    assert [FakePhone(session.link).request("PUT")[0] for session in (first, second)] == [404, 200]
    second.closed.set()
    assert listener.stopped.wait(TIMEOUT_S)
    assert not is_listening(urlsplit(second.link).port)
    assert FakePhone(open_session().link).request("PUT")[0] == 200


def test_a_taken_port_and_a_missing_certificate_give_the_fix(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken_socket, pytest.raises(AfibError, match="Choose a free port"):
        Listener(ListenerConfig("127.0.0.1", taken_socket.getsockname()[1])).open(PhoneSession())
    with pytest.raises(AfibError, match="PEM files"):
        Listener(ListenerConfig("127.0.0.1", certificate_path=str(tmp_path / "none.pem"))).open(PhoneSession())


@pytest.mark.parametrize(("name", "value"), [("URL", "http://afib.example.org"), ("PORT", "99999"), ("PORT", "x")])
def test_a_wrong_variable_is_named(monkeypatch, name, value):
    monkeypatch.setenv(f"AFIB_PHONE_{name}", value)
    with pytest.raises(AfibError, match=f"AFIB_PHONE_{name}"):
        ListenerConfig.from_environment()
