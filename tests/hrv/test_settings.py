import pytest

from afib.hrv.settings import HrvSettings


@pytest.mark.parametrize("name", ["tolerance", "smoothness", "lf_from_hz", "hf_from_hz", "hf_to_hz"])
def test_a_slider_stops_at_its_default_and_at_its_upper_limit(name):
    field = HrvSettings.model_fields[name]
    low, high, increment = field.json_schema_extra["limits"]
    assert 0 < low < field.default < high
    for value in (field.default, high):
        steps = (value - low) / increment
        assert steps == pytest.approx(round(steps))
        assert round(steps) > 0
