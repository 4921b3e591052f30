"""A browser's rounded readings through the reader and the default method."""

import numpy as np
import pytest

import afib
from afib.figures import strip
from afib.io import read_files
from afib.phone import browser_motion, samples
from tests.fake_phone import chest_rows, table_rows


def read_rows(rows):
    return read_files({samples.FILE_NAME: samples.to_csv(rows)})


@pytest.mark.parametrize(("rhythm", "verdict"), [("sinus", "not_af"), ("af", "af")])
def test_repeats_from_rounding_are_no_slow_sensor_and_no_fault(rhythm, verdict):
    recording = read_rows(chest_rows(60, rhythm=rhythm))
    assert recording.fs == pytest.approx(60, abs=0.01)
    assert recording.units == ("m/s²",) * 3 + ("deg/s",) * 3
    analysis = afib.analyze(recording)
    assert analysis.verdict == verdict
    assert [warning for warning in analysis.warnings if "left out" in warning] == []


def test_a_slow_sensor_is_still_refused_though_it_is_rounded():
    rows = chest_rows(60)
    rows[:, 1:] = np.repeat(rows[::3, 1:], 3, axis=0)
    with pytest.raises(afib.AfibError, match="need at least 40 Hz"):
        read_rows(rows)


@pytest.mark.parametrize("is_constant", [False, True])
def test_a_phone_on_a_table_is_unreadable(is_constant):
    rows = table_rows()
    if is_constant:
        rows[:, 1:] = rows[0, 1:]
    assert afib.analyze(read_rows(rows)).verdict == "unreadable"


def test_a_real_af_patient_as_chrome_gives_them(data):
    clip = afib.read(data / "vhd" / "UP-05.hea").clip(300, 360)
    analysis = afib.analyze(read_rows(browser_motion.to_motion_events(clip, rounded=True)))
    assert (analysis.verdict, analysis.warnings) == ("af", [])


def test_the_strip_shows_the_sensor_that_was_used():
    rows = chest_rows(60)
    rows[:, 1:4] = table_rows(60)[:, 1:4]
    analysis = afib.analyze(read_rows(rows))
    assert strip.choose_channels(analysis, strip.StripOptions()) == ("gyro_x", "gyro_y", "gyro_z")
    assert (analysis.verdict, analysis.warnings) == ("not_af", [])
