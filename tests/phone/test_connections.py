"""Connections that never finish, against a listener of the test's own on loopback."""

import asyncio
import errno
import socket
import ssl
import struct
import time
from contextlib import ExitStack, suppress
from urllib.parse import urlsplit

import pytest

from afib.phone import connections, routes
from afib.phone.listener import Listener
from afib.phone.network import ListenerConfig
from afib.phone.recording import PhoneRecording
from afib.phone.session import PhoneSession
from tests.app_driver import TIMEOUT_S
from tests.fake_networks import SECOND_HOST, require_second_host
from tests.fake_phone import FakePhone

resource = pytest.importorskip("resource")

ROW = [0, 0, 0, 9.8, 0, 0, 0]
LIMIT = 40
STALLS = ("silent", "half of TLS", "silent after TLS", "half a header", "half a body")
CLIENT_CONTEXT = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
CLIENT_CONTEXT.check_hostname, CLIENT_CONTEXT.verify_mode = False, ssl.CERT_NONE


@pytest.fixture
def session(monkeypatch, caplog):
    """A class's session, in which nothing times out unless the test says so."""
    monkeypatch.setattr(connections, "_MAX_CONNECTIONS", LIMIT)
    monkeypatch.setattr(connections, "REQUEST_TIMEOUT_S", 2 * TIMEOUT_S)
    monkeypatch.setattr(routes, "_BODY_TIMEOUT_S", 2 * TIMEOUT_S)
    monkeypatch.setattr("afib.phone.server._KEEP_ALIVE_S", 2 * TIMEOUT_S)
    monkeypatch.setattr("afib.phone.recording._MAX_BURST_REQUESTS", 1000)
    listener = Listener(ListenerConfig("127.0.0.1"))
    session = listener.open(PhoneSession(for_class=True))
    yield session
    session.closed.set()
    assert listener.stopped.wait(TIMEOUT_S)
    assert [record.getMessage() for record in caplog.get_records("call") if record.levelname == "ERROR"] == []


@pytest.fixture
def stall(session):
    """Open connections that stop partway."""
    url, key = urlsplit(session.link), "0" * 32
    session.join(key)
    header = f"PUT {url.path}/{key}/chunks/0 HTTP/1.1\r\nHost: afib\r\nContent-Length: 40000\r\n\r\n".encode()
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(limits[0], 1024), limits[1]))

    def open_stalled(how, source="127.0.0.1"):
        client = stack.enter_context(socket.create_connection(("127.0.0.1", url.port), TIMEOUT_S, (source, 0)))
        with suppress(ConnectionError, ssl.SSLError):  # under a short timeout, it may be closed already
            if how == "half of TLS":
                client.sendall(b"\x16\x03\x01\x02\x00\x01")
            elif how != "silent":
                client = stack.enter_context(CLIENT_CONTEXT.wrap_socket(client, do_handshake_on_connect=False))
                client.do_handshake()
                client.sendall({"half a header": header[:60], "half a body": header + b"["}.get(how, b""))
        return client

    with ExitStack() as stack:
        yield open_stalled
    resource.setrlimit(resource.RLIMIT_NOFILE, limits)


def wait_until_closed(client):
    with suppress(ConnectionError, ssl.SSLError):
        assert client.recv(1) == b""


def test_500_stalled_connections_from_the_class_s_own_address_lock_nobody_out(session, stall):
    phone, stalled = FakePhone(session.link), []
    phone.request("PUT", keep_alive=True)
    first_socket = phone.connection.sock
    for number in range(10):
        stalled += [stall(how) for how in STALLS * 10]  # more than the listener holds
        assert phone.request("PUT", f"/chunks/{number}", [ROW], keep_alive=True)[0] == 200
        assert FakePhone(session.link).request("PUT")[0] == 200
    assert phone.connection.sock is first_socket
    phone.connection.close()
    for client in stalled[:-LIMIT]:
        wait_until_closed(client)


def test_500_stalled_connections_are_closed_when_their_time_is_up(session, stall, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(connections, "REQUEST_TIMEOUT_S", 0.2)
        for client in [stall(how) for how in STALLS * 100]:
            wait_until_closed(client)
    assert FakePhone(session.link).request("PUT")[0] == 200


def test_trickling_does_not_put_off_the_deadline(stall, monkeypatch):
    monkeypatch.setattr(connections, "REQUEST_TIMEOUT_S", 0.2)
    client = stall("half a body")
    with pytest.raises((ConnectionError, ssl.SSLError)):
        for _ in range(2000):
            client.sendall(b" ")
            time.sleep(0.02)


def test_a_slow_phone_outlasts_the_connections_of_another_address(session, stall):
    require_second_host()
    phone = FakePhone(session.link)
    phone.connection.connect()
    stalled = [stall("silent", SECOND_HOST) for _ in range(3 * LIMIT)]
    wait_until_closed(stalled[-LIMIT - 1])
    assert phone.request("PUT")[0] == 200


def test_idle_connections_that_have_the_code_give_way_to_phones_that_come_together(session):
    idle, arriving = ([FakePhone(session.link) for _ in range(count)] for count in (LIMIT, 5))
    for phone in idle:
        phone.fetch("GET", phone.page_path, keep_alive=True)
    for phone in arriving:
        phone.connection.connect()
    assert [phone.request("PUT")[0] for phone in arriving] == [200] * 5
    for phone in idle:
        phone.connection.close()


def test_a_phone_that_waits_for_its_verdict_is_not_closed(session, stall, monkeypatch):
    def judge_after_a_flood(recording, **options):
        for client in [stall("silent") for _ in range(2 * LIMIT)][:LIMIT]:
            wait_until_closed(client)
        return {"headline": "Done"}

    monkeypatch.setattr(PhoneRecording, "judge", judge_after_a_flood)
    phone = FakePhone(session.link)
    phone.request("PUT")
    phone.request("PUT", "/chunks/0", [ROW])
    assert phone.request("POST", "/verdict/1") == (200, {"headline": "Done"})


def test_aborted_connections_and_a_lack_of_files_leave_the_port_open(session, stall, monkeypatch):
    errors = [ConnectionAbortedError(), OSError(errno.EMFILE, "Too many open files")]
    accept, loops = socket.socket.accept, []

    def accept_after_errors(listening_socket):
        loops.append(asyncio.get_running_loop())
        if errors:
            raise errors.pop()
        return accept(listening_socket)

    monkeypatch.setattr(socket.socket, "accept", accept_after_errors)
    for how in STALLS:
        client = stall(how)
        client.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))  # closing resets it
        client.close()
    assert FakePhone(session.link).request("PUT")[0] == 200
    assert isinstance(loops[0], asyncio.SelectorEventLoop)


@pytest.mark.parametrize(("open_files", "limit"), [(256, 128), (1024, 300), (resource.RLIM_INFINITY, 300)])
def test_the_limit_leaves_open_files_to_the_notebook(monkeypatch, open_files, limit):
    monkeypatch.setattr(resource, "getrlimit", lambda _: (open_files, open_files))
    assert connections.find_connection_limit() == limit
