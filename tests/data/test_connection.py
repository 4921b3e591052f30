"""Downloads from servers on loopback: pauses, connections and certificates."""

import hashlib
import ssl
import sys
import threading
from contextlib import ExitStack, closing
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from afib.data import connection, store
from afib.data.catalogue import PublishedFile, Record
from afib.data.download import Downloader
from afib.errors import AfibError

CONTENT = b"a recording"


def listed(*urls, name="file"):
    return PublishedFile(name, len(CONTENT), hashlib.sha256(CONTENT).hexdigest(), urls)


@pytest.fixture
def clock(monkeypatch):
    """Stands in for time, which passes only in pauses."""
    clock = SimpleNamespace(now_s=0)
    clock.monotonic = lambda: clock.now_s
    clock.sleep = lambda seconds: setattr(clock, "now_s", clock.now_s + seconds)
    monkeypatch.setattr(connection, "time", clock)
    monkeypatch.setattr(connection, "_paused_until_s", {})
    return clock


@pytest.fixture
def serve(clock, monkeypatch):
    """Start a server that gives these refusals, each a status and a `Retry-After`, and then the file."""
    for name in ("AFIB_MIRROR", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1,localhost")

    def start(*refusals, context=None):
        seen = SimpleNamespace(times_s=[], clients=set())
        answers = iter(refusals)

        class Handler(BaseHTTPRequestHandler):
            protocol_version = "HTTP/1.1"

            def do_GET(self):
                seen.times_s.append(clock.now_s)
                seen.clients.add(self.client_address)
                status, retry_after = next(answers, (200, None))
                self.send_response(status)
                if retry_after:
                    self.send_header("Retry-After", retry_after)
                body = CONTENT if status == 200 else b""
                self.send_header("Content-Length", len(body))
                self.end_headers()
                self.wfile.write(body)

            def log_message(self, *_):
                pass

        server = stack.enter_context(ThreadingHTTPServer(("127.0.0.1", 0), Handler))
        if context:
            server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        stack.callback(server.shutdown)
        seen.url = f"{'https://localhost' if context else 'http://127.0.0.1'}:{server.server_port}/file"
        return seen

    with ExitStack() as stack:
        yield start


def fetch(url, folder):
    with closing(Downloader()) as downloader:
        return downloader.fetch("set", listed(url), folder).read_bytes()


@pytest.mark.parametrize(
    ("refusals", "times_s"),
    [
        ([(429, "7")], [0, 7]),
        ([(503, "30"), (429, "1")], [0, 30, 31]),
        ([(429, None), (429, "soon")], [0, 2, 6]),
        ([(429, "Thu, 01 Jan 2015 00:00:00 GMT")], [0, 0]),
    ],
)
def test_a_pause_that_the_server_asks_for_is_kept(serve, tmp_path, refusals, times_s):
    server = serve(*refusals)
    assert (fetch(server.url, tmp_path), server.times_s) == (CONTENT, times_s)


def test_a_long_pause_is_reported_and_holds_for_later_downloads(serve, clock, tmp_path):
    server = serve((429, format_datetime(datetime.now(UTC) + timedelta(hours=1), usegmt=True)))
    for _ in range(2):
        with pytest.raises(AfibError, match=r"too many requests.*Wait [56]\d minutes"):
            fetch(server.url, tmp_path)
    clock.sleep(3600)
    assert (fetch(server.url, tmp_path), server.times_s) == (CONTENT, [0, 3600])


def test_a_server_that_always_refuses_is_given_up(serve, tmp_path):
    server = serve(*[(429, "1")] * 9)
    with pytest.raises(AfibError, match="too many requests"):
        fetch(server.url, tmp_path)
    assert len(server.times_s) == 4


def test_a_cohort_takes_one_connection_and_asks_a_failing_host_once(serve, tmp_path, monkeypatch):
    monkeypatch.setenv("AFIB_DATA", str(tmp_path))
    publisher, mirror = serve(*[(403, None)] * 9), serve()
    urls = publisher.url.replace("127.0.0.1", "localhost"), mirror.url
    store.fetch_records([Record("set", name, "", (listed(*urls, name=name),)) for name in "abcde"])
    assert (len(publisher.times_s), len(mirror.times_s), len(mirror.clients)) == (1, 5, 1)


def make_certificate(folder, host, days_left):
    """Return a server's context, and the file of its certificate, which is its own authority."""
    key, end = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC) + timedelta(days_left)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "A hospital")])
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, end - timedelta(9), end)
    builder = builder.add_extension(x509.SubjectAlternativeName([x509.DNSName(host)]), critical=False)
    pem = serialization.Encoding.PEM
    (folder / "ca.pem").write_bytes(builder.sign(key, hashes.SHA256()).public_bytes(pem))
    (folder / "key").write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(folder / "ca.pem", folder / "key")
    return context, str(folder / "ca.pem")


@pytest.mark.skipif(sys.platform != "linux", reason="only there does SSL_CERT_FILE name the system's trust store")
@pytest.mark.parametrize(
    ("host", "days_left", "variable", "cause"),
    [
        ("localhost", 2, "SSL_CERT_FILE", None),
        ("localhost", 2, "REQUESTS_CA_BUNDLE", None),
        ("localhost", 2, None, "does not trust .self.signed.*own certificate authority"),
        ("localhost", -2, "SSL_CERT_FILE", "not valid today.*date"),
        ("portal.invalid", 2, "SSL_CERT_FILE", "for another name.*sign-in"),
    ],
)
def test_certificates(serve, tmp_path, monkeypatch, host, days_left, variable, cause):
    context, authority = make_certificate(tmp_path, host, days_left)
    if variable:
        monkeypatch.setenv(variable, authority)
    url = serve(context=context).url
    if cause is None:
        assert fetch(url, tmp_path) == CONTENT
    else:
        with pytest.raises(AfibError, match=cause):
            fetch(url, tmp_path)
