from types import SimpleNamespace

import pytest
import streamlit as st

from afib.ui.phone import access
from tests.app_driver import visit


@pytest.mark.parametrize(
    ("origin", "server", "is_unencrypted"),
    [("http://localhost:8501", None, False), ("https://ward7", "ward7", False), ("http://ward7", "ward7", True)],
)
def test_the_first_screen_names_the_server_that_uploads_go_to(monkeypatch, origin, server, is_unencrypted):
    context = SimpleNamespace(headers={"Origin": origin})
    monkeypatch.setattr(type(st.context), "headers", context.headers)
    monkeypatch.setattr(access, "st", SimpleNamespace(get_option=lambda _: "localhost", context=context))
    monkeypatch.setenv("AFIB_PHONE", "on")  # which must not hide the notice
    notices = " ".join(notice.value for notice in visit("recording").info)
    assert (f"upload go to the server {server}" in notices) if server else ("server" not in notices)
    assert ("not encrypted" in notices) == is_unencrypted
