import numpy as np
import pytest

from afib.recording import Beats, Recording
from afib.results.measurement import Measurement
from afib.steps import any_beats


def make_recording(rr_s, gaps=()):
    return Recording("test", "rr", beats=Beats(np.cumsum([0, *rr_s]), ~np.isin(np.arange(len(rr_s)), gaps)))


def list_untrusted(recording):
    return np.flatnonzero(~any_beats.measure(recording).beats.trusted).tolist()


def test_implausible_intervals_are_left_out_with_a_warning():
    recording = make_recording([3, 3.05, 1, 0.145, 0.155, 1])
    measurement = any_beats.measure(recording)
    assert list_untrusted(recording) == [1, 3]
    assert measurement.heart_rate_bpm == pytest.approx(4 * 60 / 5.155)
    (warning,) = measurement.warnings
    assert warning.startswith("2 of the intervals are under 0.15 s or over 3 s.")
    assert [(finding.kind, finding.start_s) for finding in measurement.findings] == [("pause", 0), ("pause", 3)]


def test_the_shortest_plausible_interval_is_trusted():
    assert list_untrusted(make_recording([0.15, 1, 1])) == []


def test_a_gap_that_the_file_marks_is_neither_a_pause_nor_worth_a_warning():
    recording = make_recording([1, 1, 5, 1, 0.5, 1], gaps=[2, 4])
    measurement = any_beats.measure(recording)
    assert (list_untrusted(recording), measurement.warnings, measurement.findings) == ([2, 4], (), ())


def test_intervals_outside_the_chosen_range_are_not_used():
    recording = make_recording([1] * 6 + [5]).edited(range_s=(2, 5))
    assert (list_untrusted(recording), any_beats.measure(recording).findings) == ([0, 1, 5, 6], ())


def test_the_beats_before_an_edit_are_kept_beside_those_after_it():
    recording = make_recording([1, 2, 1])
    measurement = any_beats.measure(recording.edited(added_beats_s=[2]))
    assert measurement.beats.times_s.tolist() == [0, 1, 2, 3, 4]
    assert measurement.uncorrected_beats.times_s.tolist() == [0, 1, 3, 4]
    assert any_beats.measure(recording).uncorrected_beats is None


def test_a_method_without_beats_gets_their_rate_warnings_and_findings():
    measurement = any_beats.add_detected_beats(make_recording([0.4] * 20 + [0.1]), Measurement({}, heart_rate_bpm=50))
    assert (measurement.beats, len(measurement.auxiliary_beats.times_s)) == (None, 22)
    assert measurement.heart_rate_bpm == pytest.approx(150)
    assert ([finding.kind for finding in measurement.findings], len(measurement.warnings)) == (["fast"], 1)


@pytest.mark.parametrize(
    ("needed", "cause"),
    [(4, "3 usable intervals"), (3, "the usable intervals are scattered"), (2, "the usable intervals are scattered")],
)
def test_too_few_beats_are_counted_or_called_scattered(needed, cause):
    message = any_beats.format_too_few_intervals(make_recording([1] * 5, gaps=[1, 3]).beats, needed)
    assert message.startswith(f"Too short: {cause}, and at least {needed} in a row")
