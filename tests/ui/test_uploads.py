from types import SimpleNamespace

from afib.io import files
from afib.ui.shared import uploads, warmup


def test_an_upload_waits_for_the_warm_up_before_it_uses_the_readers(monkeypatch):
    calls = []
    monkeypatch.setattr(warmup, "wait", lambda: calls.append("wait"))
    monkeypatch.setattr(files, "make_names_unique", lambda pairs: calls.append(dict(pairs)))
    uploads._read_uploads([SimpleNamespace(name="a.csv", getvalue=lambda: b"1")])
    assert calls == ["wait", {"a.csv": b"1"}]
