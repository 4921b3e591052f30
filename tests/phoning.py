"""Stand in for a phone, towards a listener on loopback."""

import http.client
import json
import secrets
import ssl
from urllib.parse import urlsplit

import numpy as np

from afib.phone import browsers
from afib.simulate import simulate
from tests.driving import PATIENCE_S

_ACCEPTING = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)  # as a user does who goes on past the warning
_ACCEPTING.check_hostname, _ACCEPTING.verify_mode = False, ssl.CERT_NONE


def motion(seconds=40, **scenario):
    """Return the rows that Chrome would give of a simulated chest."""
    return np.round(browsers.events(simulate(duration_s=seconds, **scenario), rounded=True), 5)


def on_a_table(seconds=40):
    """Return those of a phone at rest, whose last digit flips now and then."""
    count = round(seconds * browsers.EVENTS_HZ)
    values = np.round(np.random.default_rng(0).normal([0.14, 0.3, 9.8, 0, 0, 0], 0.04, (count, 6)), 1)
    return np.round(np.column_stack((np.arange(count) / browsers.EVENTS_HZ, values)), 5)


class Phone:
    def __init__(self, link):
        place = urlsplit(link)
        assert place.hostname == "127.0.0.1"
        self.path, self.key = place.path, secrets.token_hex(16)
        self.connection = http.client.HTTPSConnection(place.netloc, timeout=PATIENCE_S, context=_ACCEPTING)

    def fetch(self, method, path, body=None, headers=None, *, keep=False):
        self.connection.request(method, path, body, headers or {})
        reply = self.connection.getresponse()
        content = reply.read()
        if not keep:
            self.connection.close()
        return reply.status, content

    def ask(self, method, path="", rows=None, *, keep=False):
        body = rows if rows is None or isinstance(rows, bytes) else json.dumps(np.asarray(rows).tolist())
        status, content = self.fetch(method, f"{self.path}/{self.key}{path}", body, keep=keep)
        return status, json.loads(content)

    def record(self, rows):
        """Join, send and return the verdict."""
        assert self.ask("PUT")[0] == 200
        chunks = np.array_split(rows, len(rows) // 250 + 1)
        for number, chunk in enumerate(chunks):
            assert self.ask("PUT", f"/chunks/{number}", chunk)[0] == 200
        status, reply = self.ask("POST", f"/verdict/{len(chunks)}")
        assert status == 200
        return reply


def sensors(**readings):
    """Return what gives a tab Chromium's virtual sensors; one without a reading is missing."""

    def prepare(tab):
        tab.session = tab.context.new_cdp_session(tab)
        for kind in ("accelerometer", "linear-acceleration", "gyroscope"):
            reading = readings.get(kind.partition("-")[0])
            options = {"enabled": True, "type": kind, "metadata": {"available": bool(reading)}}
            tab.session.send("Emulation.setSensorOverrideEnabled", options)
            if reading:
                sense(tab, kind, reading)

    return prepare


def sense(tab, kind, reading):
    values = {"xyz": dict(zip("xyz", map(float, reading), strict=True))}
    tab.session.send("Emulation.setSensorOverrideReadings", {"type": kind, "reading": values})
