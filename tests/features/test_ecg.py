import numpy as np
import pytest

import afib
from afib.features.ecg import describe
from afib.features.ecg.strips import Strips
from afib.simulate import simulate


def ecg(**scenario):
    return simulate(**{"signal": "ecg", "fs": 300, "duration_s": 30} | scenario)


def test_the_p_wave_is_measured_where_it_is():
    def features(rhythm):
        table = afib.analyze(ecg(rhythm=rhythm)).measurement.features
        return dict(zip(table.names, table.values[0], strict=True))

    sinus, af = features("sinus"), features("af")
    assert sinus["p_time"] == pytest.approx(160, abs=10)
    assert sinus["p_likeness"] > 90 > 50 > af["p_likeness"]
    assert af["f_hz"] == pytest.approx(6.3, abs=1)


def test_a_strips_features_do_not_depend_on_the_strips_beside_it():
    steps = afib.analyze(ecg(rhythm="paroxysmal", duration_s=180)).measurement.steps
    found, beats, edges = steps["beats"], steps["quality"].beats, np.arange(0, 180, 30.0)[:, None] + [0, 30]
    alone = np.vstack([describe(Strips(found, beats, edges[[row]])) for row in range(6)])
    assert describe(Strips(found, beats, edges)) == pytest.approx(alone, rel=1e-4, abs=1e-5, nan_ok=True)
