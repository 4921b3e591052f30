import numpy as np

from afib.beats.sequence import best_path


def test_the_path_keeps_a_faint_beat_that_fills_a_hole_and_drops_an_echo():
    times_s, evidence = np.array([0, 1, 1.3, 2, 3, 4, 5.0]), np.array([8, 8, 1, 8, -1, 8, 8.0])
    assert best_path(times_s, evidence, 1.0, 0.3).tolist() == [0, 1, 3, 4, 5, 6]
