from tests.app_driver import chart_specs, page_text, visit


def test_the_rhythm_page_has_the_trace_the_rate_and_the_pulse():
    app = visit("rhythm", "deep-breathing")
    assert "Breathing: " in chart_specs(app)[0]
    assert "breaths a minute. The pulse follows the breathing" in page_text(app)
