import pytest

from afib.common import progress


@pytest.mark.parametrize("cpu_count", [None, 1, 8])
@pytest.mark.parametrize("count", [0, 1, 5])
def test_work_comes_back_in_order_and_is_reported_only_to_the_current_listener(monkeypatch, cpu_count, count):
    monkeypatch.setattr(progress.os, "cpu_count", lambda: cpu_count)
    reports = []
    with progress.reporting(lambda *report: reports.append(report)):
        assert progress.map_in_threads(str, range(count), "Writing") == [str(item) for item in range(count)]
    assert list(progress.track("ab", "Unwatched", 2)) == ["a", "b"]
    assert reports == [("Writing", done, count) for done in range(1, count + 1)]
