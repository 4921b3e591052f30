"""Reading: our own layout, clocks, zips and WFDB."""

import io
import zipfile

import numpy as np
import pytest
import wfdb

import afib
from afib.errors import AfibError, AmbiguousFileError
from afib.io import read_files
from afib.simulate import layouts, simulate
from tests.dialects import format_table, read_text

MOTION = simulate(duration_s=20)
TIMES_S = np.arange(2000) / 100


def test_columns_are_picked_by_name():
    recording = read_text(format_table("gyro_x,acc_z,time_s", MOTION.data[3], MOTION.data[2], TIMES_S))
    assert recording.channels == ("acc_z", "gyro_x")
    assert recording.data == pytest.approx(MOTION.data[[2, 3]])


@pytest.mark.parametrize("rows", [[2], [0, 1, 2], [0, 1, 2, 3, 4, 5]])
def test_bare_columns_need_a_rate(rows):
    content = format_table("", *MOTION.data[rows])
    with pytest.raises(AmbiguousFileError, match="Give the rate"):
        read_text(content, signal="mcg")
    recording = read_text(content, signal="mcg", fs=100)
    assert recording.channels == tuple(MOTION.channels[row] for row in rows)
    assert recording.data == pytest.approx(MOTION.data[rows])


@pytest.mark.parametrize(
    ("scale", "start"),
    [(1, 0), (1e3, 0), (1e6, 0), (1e9, 0), (1, 1.7e9), (1e3, 1.7e9), (1e9, 1.7e9), (1e9, 1234)],
)
def test_the_unit_of_time_is_found(scale, start):
    assert read_text(format_table("time,acc_z", (TIMES_S + start) * scale, MOTION.data[2])).fs == pytest.approx(
        100, rel=1e-4
    )


def test_uneven_times_are_resampled():
    times = TIMES_S + np.append(0, np.random.default_rng(0).normal(0, 0.001, 1999).cumsum())
    recording = read_text(format_table("time_s,acc_z", times, np.sin(20 * times)))
    assert recording.data[0] == pytest.approx(np.sin(20 * np.arange(recording.data.shape[1]) / recording.fs), abs=0.01)


def test_gaps_stay_gaps_and_short_holes_are_bridged():
    is_recorded = ~((TIMES_S >= 5) & (TIMES_S < 8)) & ~((TIMES_S >= 12) & (TIMES_S < 12.03))
    recording = read_text(format_table("time_s,acc_z", TIMES_S[is_recorded], MOTION.data[2, is_recorded]))
    assert recording.gaps == pytest.approx(np.array([[5, 8]]), abs=0.03)
    assert "screen on" in recording.warnings[0]


def test_sensors_with_their_own_clocks_line_up():
    def write_sensor(times):
        return format_table("timestamp,X,Y,Z", (1.7e9 + times) * 1000, *[np.sin(5 * times)] * 3).encode()

    recording = read_files(
        {"sensorlog_accel_1.csv": write_sensor(TIMES_S), "sensorlog_angvel_1.csv": write_sensor(0.4 + TIMES_S[::2])}
    )
    assert recording.data[0] == pytest.approx(recording.data[3], abs=0.01)
    assert recording.duration_s == pytest.approx(19.6, abs=0.02)


def test_a_phyphox_pause_is_a_gap_and_gravity_is_not_the_accelerometer():
    buffer = io.BytesIO(layouts.to_phyphox_zip(MOTION))
    with zipfile.ZipFile(buffer, "a") as archive:
        archive.writestr("Gravity.csv", archive.read("Accelerometer.csv").replace(b"E+00", b"E+03"))
        events = [
            "START,0,1700000000",
            "PAUSE,9.995,1700000010",
            "START,9.995,1700000014",
            "PAUSE,20,1700000024",
        ]
        archive.writestr("meta/time.csv", "\n".join(['"event","experiment time","system time"', *events]))
    recording = read_text(buffer.getvalue(), "a.zip")
    assert recording.source == "phyphox"
    assert recording.gaps == pytest.approx(np.array([[10, 14]]), abs=0.02)
    assert recording.data[:, :990] == pytest.approx(MOTION.data[:, :990], abs=1e-4)


@pytest.fixture
def record(tmp_path):
    ecg = simulate(signal="ecg", duration_s=20)
    names, samples = [*MOTION.channels, "ecg"], np.vstack((MOTION.data, ecg.data)).T
    wfdb.wrsamp("r", 100, ["g"] * 6 + ["mV"], names, samples, fmt=["16"] * 7, write_dir=str(tmp_path))
    notes = ["(N", "", "(AFIB", "", "", "(AFL", ""]
    wfdb.wrann("r", "atr", np.arange(7) * 100 + 1, list("+N+V~+N"), aux_note=notes, write_dir=str(tmp_path))
    return tmp_path


@pytest.mark.parametrize("name", ["r.hea", "r.dat", "r", "."])
def test_wfdb_motion_never_includes_the_ecg(record, name):
    recording = afib.read(record / name)
    assert (recording.signal, recording.available_signals, recording.channels) == (
        "mcg",
        ("mcg", "ecg", "rr"),
        MOTION.channels,
    )
    assert recording.data == pytest.approx(MOTION.data, abs=1e-3)


def test_wfdb_annotations_give_beats_and_af(record):
    reference = afib.read(record / "r.hea", "ecg").reference
    assert reference.beats_s.tolist() == [1.01, 3.01, 6.01]
    assert reference.af_spans.tolist() == [[2.01, 5.01]]


def test_a_lone_wfdb_file_asks_for_the_other(record):
    with pytest.raises(AfibError, match=r'together with "r\.dat"'):
        read_text((record / "r.hea").read_bytes(), "r.hea")
    with pytest.raises(AfibError, match=r"together with its \.hea"):
        read_text((record / "r.dat").read_bytes(), "r.dat")


def test_columns_can_be_named_by_the_user():
    content = format_table("a,b,c", MOTION.data[0], TIMES_S, MOTION.data[2])
    with pytest.raises(AmbiguousFileError, match="which column") as raised:
        read_text(content)
    assert raised.value.columns == ("a", "b", "c")
    assert read_text(content, columns={"time": "b", "acc_z": "c"}).data[0] == pytest.approx(MOTION.data[2])


@pytest.mark.parametrize(
    ("first", "seconds"),
    [("2026-03-01T14:30:00", 52200), ("14:30:00", 52200), ("2026-03-01T14:30:00Z", None), ("00:00:00", None)],
)
def test_the_time_of_day_is_kept_only_where_it_is_local(tmp_path, first, seconds):
    zone = "Z" if first.endswith("Z") else ""
    rows = [f"{first.removesuffix('Z')[:-2]}{i / 100:06.3f}{zone},{np.sin(i):.3f}" for i in range(500)]
    (path := tmp_path / "ecg.csv").write_text("\n".join(["time,ecg", *rows]))
    assert afib.read(path).time_of_day_s == seconds


def test_a_wfdb_header_gives_the_time_of_day(data):
    assert afib.read(data / "nsrdb/16265.hea").format_time_of_day(60) == "08:05:00"
