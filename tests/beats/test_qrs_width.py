from dataclasses import replace

import numpy as np
import pytest

from afib.beats import qrs_width
from afib.recording import Beats
from tests.qrs_shapes import LEFT_BLOCK, NARROW, PACED, RIGHT_BLOCK, draw, find_leads_and_beats


def measure_s(recording):
    return qrs_width.measure_usual_width_s(*find_leads_and_beats(recording))


@pytest.mark.parametrize("fs", [100, 500])
@pytest.mark.parametrize("shape", [NARROW, RIGHT_BLOCK, LEFT_BLOCK, PACED])
def test_the_width_is_that_of_the_drawn_complex(shape, fs):
    assert measure_s(draw([shape] * 12, fs=fs)) == pytest.approx(shape[-1][0], abs=0.02)


@pytest.mark.parametrize("options", [{"pr_s": 0.1}, {"st_mv": 0.4}, {"noise_mv": 0.08}, {"lead_count": 1}])
def test_a_close_p_wave_st_elevation_and_noise_leave_a_complex_narrow(options):
    assert qrs_width.is_narrow(*find_leads_and_beats(draw([NARROW] * 12, **options)))


def test_the_width_runs_from_the_earliest_onset_to_the_latest_end_of_any_lead():
    recording = draw([NARROW] * 12)
    delayed = replace(recording, data=np.array([recording.data[0], np.roll(recording.data[1], 20)]))
    assert measure_s(delayed) - measure_s(recording) == pytest.approx(0.04, abs=0.015)


@pytest.mark.parametrize("gain", [-1e-6, 1e4])
def test_the_unit_and_polarity_do_not_matter(gain):
    recording = draw([RIGHT_BLOCK] * 12)
    assert measure_s(replace(recording, data=gain * recording.data)) == pytest.approx(measure_s(recording), abs=0.001)


def test_in_bigeminy_the_usual_complex_is_the_one_that_is_not_early():
    assert measure_s(draw([NARROW, LEFT_BLOCK] * 10, [1.1, 0.5])) < 0.1


@pytest.mark.parametrize("count", [0, 2])
def test_too_few_beats_have_no_width_and_are_not_narrow(count):
    leads, beats = find_leads_and_beats(draw([NARROW] * 12))
    few = Beats.from_times(beats.times_s[:count])
    assert np.isnan(qrs_width.measure_usual_width_s(leads, few))
    assert not qrs_width.is_narrow(leads, few)
