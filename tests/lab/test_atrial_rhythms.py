import numpy as np
import pytest

from afib.lab import atrial_rhythms
from afib.lab.atrial_rhythms import AtrialRhythm
from tests.ecg_signals import FS, as_lead, draw_ecg


@pytest.mark.parametrize("draw", list(dict.fromkeys(atrial_rhythms.RHYTHMS)))
def test_only_ectopic_runs_have_ectopic_beats_and_those_are_early(draw):
    rhythm = draw(200, np.random.default_rng(0))
    assert rhythm.is_ectopic.any() == (draw is atrial_rhythms.draw_ectopic_runs)
    assert rhythm.rr_s[rhythm.is_ectopic].max(initial=0) < np.median(rhythm.rr_s[~rhythm.is_ectopic])


def test_beats_move_to_their_new_times_and_a_blocked_p_wave_stands_alone():
    donors_s = np.array([1.0, 2, 3])
    rhythm = AtrialRhythm(np.array([1, 2, 0.8]), np.zeros(3, bool), np.array([False, True, False]))
    (lead,), times_s = atrial_rhythms.lay_out_beats(
        [as_lead(draw_ecg(donors_s, 4))], donors_s, rhythm, np.random.default_rng(0)
    )
    assert times_s == pytest.approx([2, 4, 4.8])
    assert lead.data[0, np.round(np.array([2, 2.84, 3, 4, 4.8]) * FS).astype(int)] == pytest.approx(
        [1, 0.12, 0, 1, 1], abs=0.02
    )
