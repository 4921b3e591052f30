from types import SimpleNamespace

import pytest

from afib.ui.phone import access
from tests.app_driver import page_text, visit


@pytest.mark.parametrize(
    ("options", "headers", "switch", "allowed"),
    [
        ({}, {"Host": "localhost:8501", "Origin": "http://localhost:8501"}, "", True),
        ({"server.address": "::1"}, {"Host": "[::1]:8501"}, "", True),
        ({"server.address": "0.0.0.0"}, {"Host": "localhost:8501"}, "", False),
        ({"server.address": None}, {}, "", False),
        ({"browser.serverAddress": "afib.example.org"}, {}, "", False),
        ({}, {"Host": "localhost.example.org"}, "", False),
        ({}, {"Host": "127.0.0.1:8501", "Origin": "https://afib.example.org"}, "", False),
        ({}, {"X-Forwarded-For": "192.0.2.7"}, "", False),
        ({"server.address": "0.0.0.0"}, {}, "on", True),
        ({}, {}, "off", False),
    ],
)
def test_the_recorder_is_off_where_afib_is_served_to_others(monkeypatch, options, headers, switch, allowed):
    options = {"server.address": "localhost", "browser.serverAddress": "localhost"} | options
    monkeypatch.setattr(access, "st", SimpleNamespace(get_option=options.get, context=SimpleNamespace(headers=headers)))
    monkeypatch.setenv("AFIB_PHONE", switch)
    assert access.is_allowed() == allowed


def test_when_it_is_off_no_page_offers_a_code(monkeypatch):
    monkeypatch.setenv("AFIB_PHONE", "off")
    assert "Record with a phone" not in [button.label for button in visit("recording").button]
    app = visit("phone")
    assert "AFIB_PHONE=on" in page_text(app)
    assert not app.button
