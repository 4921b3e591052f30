import pytest

from afib.common.time_format import format_duration, format_timestamp


@pytest.mark.parametrize(
    ("seconds", "decimals", "text"),
    [
        (59.6, 0, "0:01:00"),
        (3599.996, 2, "1:00:00.00"),
        (65.25, 2, "0:01:05.25"),
        (10_741.24, 1, "2:59:01.2"),
        (-3, 0, "0:00:00"),
    ],
)
def test_written_times_carry_over(seconds, decimals, text):
    assert format_timestamp(seconds, decimals) == text


@pytest.mark.parametrize(
    ("seconds", "text"), [(44.6, "45 s"), (59.7, "1 min"), (200, "3 min 20 s"), (7200, "2 h"), (32_710, "9 h 5 min")]
)
def test_written_durations(seconds, text):
    assert format_duration(seconds) == text
