import numpy as np

import afib
from afib.lab import metrics, retime
from afib.simulate import simulate


def f1(analysis):
    return metrics.delayed_f1(analysis.beats_s, analysis.recording.reference.beats_s, 0.075)


def test_retimed_beats_follow_the_new_intervals():
    recording = simulate()
    rr_s = np.diff(simulate(signal="rr", rhythm="af").beats.times_s)
    retimed = retime.retime(recording, afib.analyze(recording).measurement.beats, rr_s)
    analysis = afib.analyze(retimed)
    assert (retimed.simulated, analysis.verdict) == (True, "af")
    assert f1(analysis) > 0.95
