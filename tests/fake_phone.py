"""Stand in for a phone, towards a listener on loopback."""

import http.client
import json
import secrets
import ssl
from urllib.parse import urlsplit

import numpy as np

from afib.phone import browser_motion
from afib.simulate import simulate
from tests.app_driver import TIMEOUT_S


def chest_rows(duration_s=40, **scenario):
    """Return the rows that Chrome would give of a simulated chest."""
    return np.round(browser_motion.to_motion_events(simulate(duration_s=duration_s, **scenario), rounded=True), 5)


def table_rows(duration_s=40):
    """Return the rows of a phone that lies on a table, whose last digit flips now and then."""
    count = round(duration_s * browser_motion.EVENT_RATE_HZ)
    values = np.round(np.random.default_rng(0).normal([0.14, 0.3, 9.8, 0, 0, 0], 0.04, (count, 6)), 1)
    return np.round(np.column_stack((np.arange(count) / browser_motion.EVENT_RATE_HZ, values)), 5)


class FakePhone:
    def __init__(self, link):
        url = urlsplit(link)
        assert url.hostname == "127.0.0.1"
        self.page_path, self.key = url.path, secrets.token_hex(16)
        # It accepts any certificate, as a user does who goes on past the warning.
        ssl_context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        ssl_context.check_hostname, ssl_context.verify_mode = False, ssl.CERT_NONE
        self.connection = http.client.HTTPSConnection(url.netloc, timeout=TIMEOUT_S, context=ssl_context)

    def fetch(self, method, path, body=None, headers=None, *, keep_alive=False):
        """Return the status and the body of the response to any request."""
        self.connection.request(method, path, body, headers or {})
        response = self.connection.getresponse()
        content = response.read()
        if not keep_alive:
            self.connection.close()
        return response.status, content

    def request(self, method, path="", rows=None, *, keep_alive=False):
        """Make one of the page's requests, under this phone's key. Return the status and the parsed reply."""
        body = rows if rows is None or isinstance(rows, bytes) else json.dumps(np.asarray(rows).tolist())
        status, content = self.fetch(method, f"{self.page_path}/{self.key}{path}", body, keep_alive=keep_alive)
        return status, json.loads(content)

    def record(self, rows):
        """Join, send the rows, and return the verdict."""
        assert self.request("PUT")[0] == 200
        chunks = np.array_split(rows, len(rows) // 250 + 1)
        for number, chunk in enumerate(chunks):
            assert self.request("PUT", f"/chunks/{number}", chunk)[0] == 200
        status, reply = self.request("POST", f"/verdict/{len(chunks)}")
        assert status == 200
        return reply


def add_virtual_sensors(tab, accelerometer=None, gyroscope=None):
    """Give a tab Chromium's virtual sensors. One without a reading is missing."""
    tab.devtools = tab.context.new_cdp_session(tab)
    linear_acceleration = [0, 0, 0] if accelerometer else None
    readings = {"accelerometer": accelerometer, "linear-acceleration": linear_acceleration, "gyroscope": gyroscope}
    for sensor, reading in readings.items():
        options = {"enabled": True, "type": sensor, "metadata": {"available": reading is not None}}
        tab.devtools.send("Emulation.setSensorOverrideEnabled", options)
        if reading is not None:
            set_sensor_reading(tab, sensor, reading)


def set_sensor_reading(tab, sensor, reading):
    values = {"xyz": dict(zip("xyz", map(float, reading), strict=True))}
    tab.devtools.send("Emulation.setSensorOverrideReadings", {"type": sensor, "reading": values})
