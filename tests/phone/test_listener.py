import logging
import socket
from urllib.parse import urlsplit

import numpy as np
import pytest

from afib.errors import AfibError
from afib.phone import listener, place, room, routes
from afib.phone.listener import Listener
from afib.phone.place import Place
from afib.phone.room import Room
from tests.driving import PATIENCE_S
from tests.phoning import Phone, motion, on_a_table

ROW = [0, 0, 0, 9.8, 0, 0, 0]


def test_chunks_may_come_twice_and_in_any_order(open_room):
    opened, rows = open_room(), motion(rhythm="af")
    phone, chunks = Phone(opened.link), np.array_split(rows, 10)
    assert phone.ask("PUT") == (200, {"seconds": 40, "class": False})
    for number in (9, 0, 1, 1, 2, 3, 5, 6, 7, 8, 0):
        assert phone.ask("PUT", f"/chunks/{number}", chunks[number])[0] == 200
    assert phone.ask("POST", "/verdict/10")[0] == 409
    phone.ask("PUT", "/chunks/4", chunks[4])
    first, again = phone.ask("POST", "/verdict/10"), phone.ask("POST", "/verdict/10")
    assert first == again
    assert first[1]["headline"] == "Signs of atrial fibrillation"
    assert "not a medical device" in first[1]["caution"]
    assert opened.result.rows() == pytest.approx(rows)


def test_each_student_gets_their_own_verdict_and_af_is_never_shared(open_room):
    opened = open_room(for_class=True)
    phones = [Phone(opened.link) for _ in range(3)]
    recordings = motion(rate_bpm=66), motion(rhythm="af"), on_a_table()
    replies = [phone.record(rows) for phone, rows in zip(phones, recordings, strict=True)]
    assert [(reply["tone"], reply["shareable"]) for reply in replies] == [
        ("clear", True),
        ("warning", False),
        ("unknown", False),
    ]
    assert opened.shared == []
    assert [phone.ask("PUT", "/share")[0] for phone in phones] == [200, 403, 403]
    assert [beats.heart_rate_bpm for beats in opened.shared] == pytest.approx([66], abs=2)
    assert opened.result is None
    assert not any(len(take.rows()) for take in opened.takes)
    phones[0].ask("DELETE", "/share")
    assert opened.shared == []


def test_no_phone_gets_at_another_s_recording(open_room):
    mine, other = open_room(for_class=True), open_room(for_class=True)
    owner, stranger, elsewhere = Phone(mine.link), Phone(mine.link), Phone(other.link)
    owner.record(motion())
    elsewhere.key = owner.key
    assert [phone.ask("POST", "/verdict/10")[0] for phone in (stranger, elsewhere)] == [409, 409]
    stranger.ask("DELETE")
    assert len(mine.takes) == 1


def test_only_the_page_is_served_and_only_with_its_token(open_room, caplog):
    opened = open_room()
    phone = Phone(opened.link)
    with caplog.at_level(logging.INFO, "uvicorn.access"):
        assert b"Start recording" in phone.fetch("GET", phone.path)[1]
        paths = ["/", "/result", "/page.html", phone.path[:-1], f"{phone.path}/", f"{phone.path}/{phone.key}/chunks/0"]
        assert [phone.fetch("GET", path)[0] for path in paths] == [404] * 5 + [405]
    assert len(opened.token) >= 22
    assert opened.token not in caplog.text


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
def test_a_bad_chunk_is_refused_and_costs_nothing(open_room, path, body, status):
    opened = open_room()
    phone = Phone(opened.link)
    phone.ask("PUT")
    refused, answer = phone.ask("PUT", f"/chunks/{path}", body)
    assert (refused, "Reload the page" in answer["error"]) == (status, True)
    assert phone.ask("PUT", "/chunks/0", [ROW])[0] == 200
    assert opened.takes[0].rows().tolist() == [ROW]


def test_a_large_request_is_refused_before_it_is_sent(open_room):
    phone = Phone(open_room().link)
    phone.ask("PUT")
    promised = {"Content-Length": str(routes.MOST_BYTES + 1)}
    assert phone.fetch("PUT", f"{phone.path}/{phone.key}/chunks/0", headers=promised)[0] == 413


def test_phones_and_codes_are_capped(open_room, monkeypatch):
    monkeypatch.setattr(room, "CLASS_SIZE", 2)
    monkeypatch.setattr(room, "_SILENT_S", PATIENCE_S)
    monkeypatch.setattr(listener, "MOST_ROOMS", 2)
    single, group = open_room(), open_room(for_class=True)
    assert [Phone(single.link).ask("PUT")[0] for _ in range(2)] == [200, 423]
    assert [Phone(group.link).ask("PUT")[0] for _ in range(3)] == [200, 200, 423]
    with pytest.raises(AfibError, match="2 codes are open"):
        open_room()


def test_the_port_is_open_only_while_a_code_is(open_room):
    first, second = open_room(), open_room()
    first.expires = 0
    assert [Phone(each.link).ask("PUT")[0] for each in (first, second)] == [404, 200]
    second.closed.set()
    assert open_room.listener.stopped.wait(PATIENCE_S)
    with socket.socket() as probe:
        assert probe.connect_ex(("127.0.0.1", urlsplit(second.link).port)) != 0
    assert Phone(open_room().link).ask("PUT")[0] == 200


def test_a_taken_port_and_a_missing_certificate_give_the_fix(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(AfibError, match="Choose a free port"):
        Listener(Place("127.0.0.1", taken.getsockname()[1])).open(Room())
    with pytest.raises(AfibError, match="PEM files"):
        Listener(Place("127.0.0.1", certificate=str(tmp_path / "none.pem"))).open(Room())


def test_the_link_has_the_network_s_address_or_the_public_one(monkeypatch):
    monkeypatch.setattr(place, "local_address", lambda: "127.0.0.1")
    port, address = Place().bind()
    with port:
        assert address == f"https://127.0.0.1:{port.getsockname()[1]}"
    monkeypatch.setenv("AFIB_PHONE_URL", "https://afib.example.org/phones/")
    port, address = Place.from_environment().bind()
    port.close()
    assert address == "https://afib.example.org/phones"


@pytest.mark.parametrize(("name", "value"), [("URL", "http://afib.example.org"), ("PORT", "99999"), ("PORT", "x")])
def test_a_wrong_variable_is_named(monkeypatch, name, value):
    monkeypatch.setenv(f"AFIB_PHONE_{name}", value)
    with pytest.raises(AfibError, match=f"AFIB_PHONE_{name}"):
        Place.from_environment()
