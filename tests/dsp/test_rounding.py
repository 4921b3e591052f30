import numpy as np
import pytest

import afib
from afib.dsp import rounding
from afib.io import read_files
from afib.lab.protocols.short_and_coarse import round_readings
from afib.simulate import simulate


@pytest.mark.parametrize("step", [0.1, 0.0102, 16])
def test_the_step_is_found_in_any_unit(step):
    levels = np.round(np.random.default_rng(0).normal(0, 0.6, (3, 2000)))
    assert rounding.find_step(step * levels + 9.81) == pytest.approx(step)


def test_fine_or_clipped_readings_have_no_step():
    readings = np.random.default_rng(0).normal(size=(3, 2000))
    assert rounding.find_step(readings) is None
    assert rounding.find_step(np.minimum(readings, 1)) is None


@pytest.mark.parametrize("jitter_s", [0, 0.003])
def test_the_rounding_is_named_with_its_fix_even_after_resampling(jitter_s):
    random = np.random.default_rng(0)
    accelerometer = simulate(duration_s=30).select_channels(("acc_x", "acc_y", "acc_z"))
    readings = round_readings(accelerometer, 0.2, 60, random).data
    times_s = np.cumsum(1 / 60 + random.uniform(-jitter_s, jitter_s, readings.shape[1]))
    rows = [f"{time_s:.4f},{x:.1f},{y:.1f},{z:.1f}" for time_s, (x, y, z) in zip(times_s, readings.T, strict=True)]
    text = "\n".join(["time_s,acc_x (m/s^2),acc_y (m/s^2),acc_z (m/s^2)", *rows])
    analysis = afib.analyze(read_files({"rounded.csv": text.encode()}))
    assert analysis.verdict == "unreadable"
    assert "rounded to steps of 0.2 m/s²" in analysis.judgement.summary
    assert "Record the gyroscope too" in analysis.judgement.summary
