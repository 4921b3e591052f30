import asyncio

import pytest


@pytest.mark.xdist_group("browser")
def test_the_shared_browser_leaves_other_tests_free_to_run_an_event_loop(chromium):
    assert asyncio.run(asyncio.sleep(0, "done")) == "done"
    with chromium.in_use(), chromium.new_tab() as tab:
        assert tab.evaluate("1 + 1") == 2
