import numpy as np

import afib
from afib.lab import metrics, retime
from afib.simulate import simulate


def test_retimed_beats_follow_the_new_intervals():
    recording = simulate()
    rr_s = np.diff(simulate(signal="rr", rhythm="af").beats.times_s)
    retimed = retime.retime(recording, afib.analyze(recording).measurement.beats, rr_s)
    analysis = afib.analyze(retimed)
    assert (retimed.simulated, analysis.verdict) == (True, "af")
    assert metrics.compute_delay_corrected_f1(analysis.beats_s, retimed.reference.beats_s, 0.075) > 0.95
