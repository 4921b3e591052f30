import numpy as np
import pytest

from afib.common import spans
from afib.lab.paroxysms import lay_in_af
from tests.ecg_signals import FS, make_beats


def test_a_run_has_the_donors_intervals_and_no_p_waves_and_the_rest_stays():
    host = make_beats(np.arange(1.0, 40))
    donor = make_beats(np.cumsum(np.tile([0.7, 0.9], 20)))
    recording, ((start_s, end_s),) = lay_in_af(host, donor, spans.from_pairs([(10.2, 20)]), np.random.default_rng(0))
    beats_s = recording.reference.beats_s
    in_run = (beats_s > start_s) & (beats_s <= end_s)
    assert (start_s, 19 < end_s < 20, recording.simulated) == (10, True, True)
    assert set(np.diff(beats_s)[in_run[1:]].round(3)) == {0.7, 0.9}
    assert np.isin(beats_s[~in_run], host.times_s).all()
    p_wave_heights = recording.data[0, np.round((beats_s - 0.16) * FS).astype(int)]
    assert p_wave_heights[in_run] == pytest.approx(0, abs=0.03)
    assert p_wave_heights[~in_run] == pytest.approx(0.12, abs=0.03)
