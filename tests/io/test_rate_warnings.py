"""A doubtful sampling rate gets one warning, from the best evidence."""

import numpy as np
import pytest

import afib
from afib.io import from_array, rate_warnings
from tests.dialects import ACC, ECG_MV, ECG_TIMES_S, RR_MS, format_table, read_text

TIMED_ECG = np.column_stack((ECG_TIMES_S, ECG_MV))


def make_spikes(spacings):
    samples = np.zeros(sum(spacings) + 50)
    samples[np.cumsum(spacings)] = 1
    return samples


@pytest.mark.parametrize(("fs", "is_warned"), [(189, True), (191, False), (209, False), (211, True)])
def test_a_given_rate_may_differ_from_the_clock_by_a_twentieth(fs, is_warned):
    warnings = read_text(format_table("time_s,ecg", *TIMED_ECG.T), fs=fs).warnings
    assert warnings == (f"The rate was given as {fs} Hz, but the file itself says 200 Hz. Check the rate.",) * is_warned


@pytest.mark.parametrize(("fs", "rate_bpm"), [(120, 24), (130, None), (1245, None), (1255, 251)])
def test_spikes_must_come_at_a_possible_heart_rate(fs, rate_bpm):
    warnings = from_array(make_spikes([300] * 12), fs, signal="ecg").warnings
    assert [warning.split(" times")[0] for warning in warnings] == (
        [f"At {fs} Hz the heart would beat {rate_bpm}"] if rate_bpm else []
    )


@pytest.mark.parametrize("spacings", [[300] * 8, [200, 400] * 9], ids=["few", "uneven"])
def test_spikes_unlike_a_hearts_are_no_evidence(spacings):
    assert from_array(make_spikes(spacings), 5000, signal="ecg").warnings == ()


@pytest.mark.parametrize(
    ("heart_rate_bpm", "evidence"),
    [(None, "no heartbeat was found"), (29, "29 bpm"), (30, None), (210, None), (211, "211 bpm")],
)
def test_a_given_rate_is_doubted_by_the_heart_rate_that_it_leads_to(heart_rate_bpm, evidence):
    warnings = rate_warnings.warn_after_analysis(from_array(ACC.T, 100, signal="mcg"), heart_rate_bpm)
    assert [evidence in warning for warning in warnings] == ([True] if evidence else [])


def test_a_measured_rate_and_intervals_are_not_doubted_by_the_heart_rate():
    assert rate_warnings.warn_after_analysis(from_array(TIMED_ECG, signal="ecg"), None) == []
    assert rate_warnings.warn_after_analysis(read_text(format_table("rr_ms", RR_MS), fs=200), None) == []


@pytest.mark.parametrize(("data", "evidence"), [(TIMED_ECG, "itself says 200 Hz"), (ECG_MV, "the heart would beat")])
def test_the_best_evidence_silences_the_rest(data, evidence):
    recording = from_array(data, 2000, signal="ecg")
    assert [evidence in warning for warning in recording.warnings] == [True]
    assert rate_warnings.warn_after_analysis(recording, None) == []


@pytest.mark.parametrize(("data", "signal"), [(ACC.T, "mcg"), (ECG_MV, "ecg")])
def test_an_analysis_warns_of_a_wrong_rate_once(data, signal):
    warnings = afib.analyze(from_array(data, 2000, signal=signal)).warnings
    assert len([warning for warning in warnings if "2000 Hz" in warning]) == 1
