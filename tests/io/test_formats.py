"""Every layout that users bring is read with no settings."""

import io
import json

import numpy as np
import pytest
from scipy.stats import zscore

import afib
from afib.errors import AfibError, AmbiguousFileError
from afib.io import read_files
from tests import dialects
from tests.dialects import ACC, ECG_MV, MOTION_TIMES_S, RR_MS, format_table, read_text

LAYOUTS = [(kind, layout) for kind, writers in dialects.WRITERS.items() for layout in writers]


@pytest.mark.parametrize(("kind", "layout"), LAYOUTS)
def test_each_layout_gives_its_signal_and_nothing_private(kind, layout):
    recording = read_files(dialects.write_files(kind, layout))
    if kind == "rr":
        assert recording.beats.rr_ms == pytest.approx(RR_MS)
    else:
        expected = {"six axes": dialects.MOTION.data, "three axes": ACC, "ecg": dialects.ECG.data}[kind]
        signal, fs = ("ecg", 200) if kind == "ecg" else ("mcg", 100)
        assert (recording.signal, recording.fs) == (signal, pytest.approx(fs, rel=1e-3))
        assert np.abs(zscore(recording.data, axis=1) - zscore(expected, axis=1)).max() < 0.02
    assert recording.notes or recording.warnings
    assert not [word for word in dialects.PRIVATE_WORDS if word in repr(recording)]


@pytest.mark.parametrize("name", ["a.txt", "a.npy"])
def test_plain_samples_never_get_an_assumed_rate(name):
    buffer = io.BytesIO()
    np.save(buffer, ECG_MV)
    content = buffer.getvalue() if name == "a.npy" else format_table("", ECG_MV)
    with pytest.raises(AmbiguousFileError, match="Give the rate"):
        read_text(content, name)
    recording = read_text(content, name, fs=200)
    assert recording.data[0] == pytest.approx(ECG_MV)
    assert "taken as ECG" in recording.warnings[0]


@pytest.mark.parametrize("values", [(ECG_MV * 200 + 1024).round(), ACC[2] / 9.81], ids=["ECG counts", "gravity"])
def test_a_waveform_of_the_size_of_intervals_is_not_taken_for_them(values):
    with pytest.raises(AmbiguousFileError, match="Give the rate"):
        read_text(format_table("", values))


@pytest.mark.parametrize("header", ["", "HR (bpm)"])
def test_a_heart_rate_series_is_refused(header):
    with pytest.raises(AfibError, match="beats a minute"):
        read_text(format_table(header, (60000 / RR_MS).round()))


def test_the_assumed_unit_is_shown_and_can_be_corrected():
    assert "in ms, which makes the median rate" in read_text(format_table("", RR_MS)).warnings[0]
    assert read_text(format_table("", RR_MS * 4 / 1000), unit="s").beats.rr_ms == pytest.approx(RR_MS * 4)


def test_lost_packets_are_a_gap_between_intervals():
    times_s = np.cumsum(RR_MS) / 1000 + np.where(np.arange(len(RR_MS)) >= 30, 20, 0)
    recording = read_text(format_table("time (s),RR (ms)", times_s, RR_MS))
    assert np.diff(recording.gaps) == pytest.approx(20)
    assert recording.beats.rr_ms[recording.beats.trusted] == pytest.approx(RR_MS)


def test_held_readings_do_not_hide_a_slow_sensor():
    with pytest.raises(AfibError, match=r"5 Hz.*In Physics Toolbox, set"):
        read_text(format_table("time,gFx,gFy,gFz", MOTION_TIMES_S, *ACC[:, ::20].repeat(20, axis=1)))


def test_a_clock_that_restarts_leaves_a_gap():
    recording = read_text(format_table("time,x,y,z", MOTION_TIMES_S % 11, *ACC))
    assert (recording.fs, len(recording.gaps)) == (pytest.approx(100), 1)


def test_stamps_in_bursts_are_spread_out():
    recording = read_text(
        format_table("time_s,ecg", dialects.ECG_TIMES_S // 0.05 * 0.05 + np.arange(3000) % 10 * 1e-4, ECG_MV)
    )
    assert (recording.fs, len(recording.gaps)) == (pytest.approx(200, rel=0.01), 0)


def test_two_recordings_are_not_mixed():
    content = format_table("time,x,y,z", MOTION_TIMES_S, *ACC).encode()
    with pytest.raises(AfibError, match="separate recordings"):
        read_files({"monday.csv": content, "tuesday.csv": content})


def test_a_damaged_second_sensor_is_reported():
    recording = read_files(
        {
            "Accelerometer.csv": format_table("time,x,y,z", MOTION_TIMES_S, *ACC).encode(),
            "Gyroscope.csv": b"time,x,y,z\n",
        }
    )
    assert "Gyroscope.csv" in recording.warnings[0]


@pytest.mark.parametrize("document", [RR_MS.tolist(), {"rr_ms": RR_MS.tolist()}, [{"rr": value} for value in RR_MS]])
def test_plain_json(document):
    assert read_text(json.dumps(document), "a.json").beats.rr_ms == pytest.approx(RR_MS)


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
    recording = afib.read(data / "devices" / name)
    assert (recording.signal, recording.fs, recording.duration_s) == (
        signal,
        pytest.approx(fs, rel=0.01),
        pytest.approx(duration_s, rel=0.01),
    )
    assert afib.analyze(recording).verdict != "af"


INTERVALS_CSV = "time (s);RR (ms)\n0.8;800\n1.8;1024\n2.7;900\n3.6;950\n"


@pytest.mark.parametrize(
    "text",
    [
        INTERVALS_CSV.replace("1024", "1.024"),
        INTERVALS_CSV.replace("1024", "1,024"),
        INTERVALS_CSV.replace("1024", "1 024"),
        INTERVALS_CSV.replace("800", "\uff18\uff10\uff10"),
        INTERVALS_CSV.replace("(ms)\n", "\n-;ms\n"),
        INTERVALS_CSV + "Total;3674\n",
    ],
    ids=["thousands point", "thousands comma", "thousands space", "full-width digits", "unit row", "total row"],
)
def test_spreadsheet_habits_change_nothing(text):
    assert read_text(text).beats.rr_ms == pytest.approx([800, 1024, 900, 950])


def test_a_damaged_first_row_costs_only_itself():
    recording = read_text(INTERVALS_CSV.replace("800", "#DIV/0!"))
    assert recording.beats.rr_ms == pytest.approx([1024, 900, 950])
    assert "not numbers" in recording.warnings[-1]


def test_numbers_in_an_unknown_spelling_are_refused_by_name():
    with pytest.raises(AfibError, match=r'cells of "ecg" are not plain numbers, such as "\(0'):
        read_text(
            format_table(
                "time_s,ecg",
                dialects.ECG_TIMES_S,
                [f"({-value:.3f})" if value < 0 else f"{value:.3f}" for value in ECG_MV],
            )
        )
