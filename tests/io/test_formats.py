"""Every layout that users bring is read with no settings."""

import io
import json

import numpy as np
import pytest

import afib
from afib.errors import AfibError, AmbiguousFileError
from afib.io import read_files
from tests import dialects
from tests.dialects import ACC, LEAD, RR_MS, T, table

LAYOUTS = [(kind, layout) for kind, writers in dialects.WRITERS.items() for layout in writers]


def read(text, name="a.csv", **options):
    return read_files({name: text.encode() if isinstance(text, str) else text}, **options)


def standard(x):
    return (x - x.mean(axis=1, keepdims=True)) / x.std(axis=1, keepdims=True)


@pytest.mark.parametrize(("kind", "layout"), LAYOUTS)
def test_each_layout_gives_its_signal_and_nothing_private(kind, layout):
    found = read_files(dialects.files(kind, layout))
    if kind == "rr":
        assert found.beats.rr_ms == pytest.approx(RR_MS)
    else:
        expected = {"six axes": dialects.MOTION.data, "three axes": ACC, "ecg": dialects.ECG.data}[kind]
        assert (found.signal, found.fs) == (
            ("ecg", pytest.approx(200, rel=1e-3)) if kind == "ecg" else ("mcg", pytest.approx(100, rel=1e-3))
        )
        assert np.abs(standard(found.data) - standard(expected)).max() < 0.02
    assert found.notes or found.warnings
    assert not [word for word in dialects.PRIVATE if word in repr(found)]


@pytest.mark.parametrize("name", ["a.txt", "a.npy"])
def test_plain_samples_never_get_an_assumed_rate(name):
    buffer = io.BytesIO()
    np.save(buffer, LEAD)
    content = buffer.getvalue() if name == "a.npy" else table("", LEAD)
    with pytest.raises(AmbiguousFileError, match="Give the rate"):
        read(content, name)
    found = read(content, name, fs=200)
    assert found.data[0] == pytest.approx(LEAD)
    assert "taken as ECG" in found.warnings[0]


@pytest.mark.parametrize("values", [(LEAD * 200 + 1024).round(), ACC[2] / 9.81], ids=["ECG counts", "gravity"])
def test_a_waveform_of_the_size_of_intervals_is_not_taken_for_them(values):
    with pytest.raises(AmbiguousFileError, match="Give the rate"):
        read(table("", values))


@pytest.mark.parametrize("header", ["", "HR (bpm)"])
def test_a_heart_rate_series_is_refused(header):
    with pytest.raises(AfibError, match="beats a minute"):
        read(table(header, (60000 / RR_MS).round()))


def test_the_assumed_unit_is_shown_and_can_be_corrected():
    assert "in ms, which makes the median rate" in read(table("", RR_MS)).warnings[0]
    assert read(table("", RR_MS * 4 / 1000), unit="s").beats.rr_ms == pytest.approx(RR_MS * 4)


def test_lost_packets_are_a_gap_between_intervals():
    times_s = np.cumsum(RR_MS) / 1000 + 20 * (np.arange(len(RR_MS)) >= 30)
    found = read(table("time (s),RR (ms)", times_s, RR_MS))
    assert np.diff(found.gaps) == pytest.approx(20)
    assert found.beats.rr_ms[found.beats.trusted] == pytest.approx(RR_MS)


def test_held_readings_do_not_hide_a_slow_sensor():
    with pytest.raises(AfibError, match=r"5 Hz.*In Physics Toolbox, set"):
        read(table("time,gFx,gFy,gFz", T, *ACC[:, ::20].repeat(20, axis=1)))


def test_a_clock_that_restarts_leaves_a_gap():
    found = read(table("time,x,y,z", T % 11, *ACC))
    assert (found.fs, len(found.gaps)) == (pytest.approx(100), 1)


def test_stamps_in_bursts_are_spread_out():
    found = read(table("time_s,ecg", dialects.ECG_T // 0.05 * 0.05 + np.arange(3000) % 10 * 1e-4, LEAD))
    assert (found.fs, len(found.gaps)) == (pytest.approx(200, rel=0.01), 0)


def test_two_recordings_are_not_mixed():
    content = table("time,x,y,z", T, *ACC).encode()
    with pytest.raises(AfibError, match="separate recordings"):
        read_files({"monday.csv": content, "tuesday.csv": content})


def test_a_damaged_second_sensor_is_reported():
    found = read_files({"Accelerometer.csv": table("time,x,y,z", T, *ACC).encode(), "Gyroscope.csv": b"time,x,y,z\n"})
    assert "Gyroscope.csv" in found.warnings[0]


@pytest.mark.parametrize("document", [RR_MS.tolist(), {"rr_ms": RR_MS.tolist()}, [{"rr": value} for value in RR_MS]])
def test_plain_json(document):
    assert read(json.dumps(document), "a.json").beats.rr_ms == pytest.approx(RR_MS)


@pytest.mark.parametrize(
    ("name", "signal", "fs", "duration_s"),
    [
        ("openscg_chest.json", "mcg", 100, 20),
        ("opensignals_bitalino.txt", "ecg", 1000, 22.35),
        ("opensignals_plux.txt", "ecg", 200, 11.85),
        ("physics_toolbox_clock.csv", "mcg", 100, 1140),
        ("polar.hrm", "rr", 0, 2402),
        ("polar_ppi.txt", "rr", 0, 514),
        ("rr_kubios.txt", "rr", 0, 299),
        ("rr_plain.txt", "rr", 0, 963),
        ("science_journal_elevator.csv", "mcg", 49.3, 38),
        ("sensor_logger_walking.zip", "mcg", 49.4, 60.6),
    ],
)
def test_real_exports(data, name, signal, fs, duration_s):
    found = afib.read(data / "devices" / name)
    assert (found.signal, found.fs, found.duration_s) == (
        signal,
        pytest.approx(fs, rel=0.01),
        pytest.approx(duration_s, rel=0.01),
    )
    assert afib.analyze(found).verdict != "af"


BEATS = "time (s);RR (ms)\n0.8;800\n1.8;1024\n2.7;900\n3.6;950\n"


@pytest.mark.parametrize(
    "text",
    [
        BEATS.replace("1024", "1.024"),
        BEATS.replace("1024", "1,024"),
        BEATS.replace("1024", "1 024"),
        BEATS.replace("800", "\uff18\uff10\uff10"),
        BEATS.replace("(ms)\n", "\n-;ms\n"),
        BEATS + "Total;3674\n",
    ],
    ids=["thousands point", "thousands comma", "thousands space", "full-width digits", "unit row", "total row"],
)
def test_spreadsheet_habits_change_nothing(text):
    assert read(text).beats.rr_ms == pytest.approx([800, 1024, 900, 950])


def test_a_spoilt_first_row_costs_only_itself():
    found = read(BEATS.replace("800", "#DIV/0!"))
    assert found.beats.rr_ms == pytest.approx([1024, 900, 950])
    assert "not numbers" in found.warnings[-1]


def test_numbers_in_an_unknown_spelling_are_refused_by_name():
    with pytest.raises(AfibError, match=r'cells of "ecg" are not plain numbers, such as "\(0'):
        read(
            table("time_s,ecg", dialects.ECG_T, [f"({-value:.3f})" if value < 0 else f"{value:.3f}" for value in LEAD])
        )
