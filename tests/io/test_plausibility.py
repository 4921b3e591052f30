"""A guess is held against the file's names, its clock and its values."""

import json

import numpy as np
import pytest

import afib
from afib.common import spans
from afib.errors import AfibError, AmbiguousFileError
from afib.io import read_files
from afib.simulate import simulate
from tests.dialects import ACC, ECG_MV, ECG_TIMES_S, MOTION_TIMES_S, format_table, read_text, write_edf

BEATS_S = simulate(signal="rr", rhythm="af", duration_s=200).beats.times_s.round(3)
RR_MS = np.round(1000 * np.diff(BEATS_S))
PULSE_WAVE = np.round(520 + 80 * np.sin(7.3 * np.arange(3000) / 100) + 30 * np.sin(14.6 * np.arange(3000) / 100 + 1))


@pytest.mark.parametrize("signal", [None, "ecg"])
@pytest.mark.parametrize(
    ("name", "description"),
    [
        ("ppg", "pulse wave"),
        ("PLETH (mV)", "pulse wave"),
        ("PPG_green", "pulse wave"),
        ("ABP", "pressure"),
        ("ch1 (mmHg)", "pressure"),
        ("Resp", "breathing"),
        ("RR (rpm)", "breathing"),
        ("Fp1-A2 (uV)", "EEG"),
        ("PCG", "heart sounds"),
    ],
)
def test_another_signal_is_refused_by_its_name(name, description, signal):
    with pytest.raises(AfibError, match=description):
        read_text(format_table(f"time_s,{name}", ECG_TIMES_S, ECG_MV), signal=signal)


def test_a_title_or_a_file_s_name_counts_too_but_not_against_intervals():
    for text, name in (
        ("# Labels:= PCG\n" + format_table("", ECG_MV), "a.txt"),
        (format_table("", ECG_MV), "s01_pcg.txt"),
    ):
        with pytest.raises(AfibError, match="heart sounds"):
            read_text(text, name, fs=200)
    assert read_text("# From the PPG\n" + format_table("", RR_MS), "ppg.txt").signal == "rr"


def test_a_column_that_the_user_names_is_read_with_a_warning():
    assert (
        "pulse wave" in read_text(format_table("time_s,ppg", ECG_TIMES_S, ECG_MV), columns={"ecg": "ppg"}).warnings[0]
    )


@pytest.mark.parametrize(
    ("labels", "leads"),
    [
        (("X", "Y", "Z"), ("X", "Y", "Z")),
        (("Ch1", "Ch2"), ("Ch1", "Ch2")),
        (("V", "PLETH", "RESP"), ("V",)),
        (("MCL1", "ABP", "Other"), ("MCL1",)),
        (("C3-A2", "Thorax ECG", "A1"), ("Thorax ECG",)),
    ],
)
def test_millivolts_are_an_ecg_unless_a_name_says_more(labels, leads):
    recording = read_files(write_edf(*((label, "mV", 200, ECG_MV) for label in labels)))
    assert (recording.signal, recording.channels) == ("ecg", leads)


def test_unnamed_channels_among_an_eeg_are_no_ecg():
    with pytest.raises(AfibError, match="EEG"):
        read_files(write_edf(("Cz", "uV", 200, ECG_MV), ("AF7", "uV", 200, ECG_MV)))


@pytest.mark.parametrize("noise", [0, 3])
def test_a_smooth_wave_is_neither_intervals_nor_an_ecg(noise):
    text = format_table("", np.round(PULSE_WAVE + np.random.default_rng(0).normal(0, noise, len(PULSE_WAVE))))
    for fs in (None, 100):
        with pytest.raises(AmbiguousFileError, match="smooth wave"):
            read_text(text, fs=fs)


def test_a_wave_that_is_called_a_heart_rate_is_described():
    with pytest.raises(AfibError, match=r"around 5\d\d.*pulse wave"):
        read_text(format_table("timer,hr", np.arange(3000) * 10, PULSE_WAVE), fs=100)


@pytest.mark.parametrize("grid_hz", [4, 5, 10])
@pytest.mark.parametrize("shown", ["during", "after"])
def test_held_intervals_are_recovered(grid_hz, shown):
    rr_ms = np.insert(RR_MS, 50, [800] * 3)
    ends_s = np.cumsum(rr_ms) / 1000
    grid_s = np.arange(ends_s[0], ends_s[-1], 1 / grid_hz)
    current_interval = np.searchsorted(ends_s, grid_s, "right")
    shown_interval = current_interval - 1 if shown == "after" else current_interval
    recording = read_text(format_table("time_s,rr_ms", grid_s, rr_ms[shown_interval]))
    assert recording.beats.rr_ms == pytest.approx(rr_ms[:-1] if shown == "after" else rr_ms[1:])


@pytest.mark.parametrize("grid_hz", [1, 4])
def test_intervals_on_a_grid_are_refused(grid_hz):
    grid_s = np.arange(1, 195, 1 / grid_hz)
    rr_ms = np.interp(grid_s, BEATS_S[1:], RR_MS).round(1)
    with pytest.raises(AfibError, match="while the file's clock"):
        read_text(format_table("time_s,rr_ms", grid_s, rr_ms))
    if grid_hz > 1:
        with pytest.raises(AfibError, match="interpolated"):
            read_text(format_table("rr_ms", rr_ms))


@pytest.mark.parametrize(
    ("cell", "separator"), [("{}", " "), ('"[{}]"', ", "), ("{}", ",")], ids=["spaces", "list", "spilt"]
)
@pytest.mark.parametrize("factor", [1, 1.5])
def test_a_row_a_second_gives_every_interval_once(cell, separator, factor):
    rr_ms = np.round(factor * RR_MS).astype(int)
    seconds, rows = np.cumsum(rr_ms) // 1000, ["time,hr,rr"]
    for second in range(seconds[0], seconds[-1] + 1):
        intervals = separator.join(map(str, rr_ms[seconds == second]))
        rows.append(f"{1_600_000_000 + second},70,{cell.format(intervals) if intervals else ''}")
    assert read_text("\n".join(rows)).beats.rr_ms == pytest.approx(rr_ms)


@pytest.mark.parametrize("name", ["sample", "r_peak_index", ""])
def test_numbers_of_samples_need_their_rate(name):
    text = format_table(name, np.round(360 * BEATS_S[1:]).astype(int))
    assert read_text(text, fs=360).beats.times_s == pytest.approx(BEATS_S[1:], abs=0.002)
    if name:
        with pytest.raises(AmbiguousFileError, match="sampling rate"):
            read_text(text)


def test_a_unit_that_implies_an_impossible_heart_gets_a_warning():
    assert "hardly possible" in read_text(format_table("rr (s)", RR_MS / 100)).warnings[0]


def test_lost_packets_are_gaps_and_late_ones_are_not():
    packet = np.arange(len(ECG_MV)) // 60
    stamps_ms = 1.6e12 + 300 * packet + np.where(packet == 30, 170, 0)
    is_received = ~np.isin(packet, (10, 20, 21))
    recording = read_text(format_table("timestamp,ecg", stamps_ms[is_received], ECG_MV[is_received]))
    assert (recording.fs, recording.gaps) == (
        pytest.approx(200, rel=0.002),
        pytest.approx(np.array([[3, 3.3], [6, 6.6]]), abs=0.02),
    )


def test_coarse_steps_are_named():
    assert (
        "steps of 0.01 g"
        in read_text(format_table("time_s,acc_x,acc_y,acc_z", MOTION_TIMES_S, *(ACC / 9.81).round(2))).warnings[0]
    )


def test_units_in_the_cells_are_read_or_blamed():
    recording = read_text(
        format_table("time,ecg", [f"{1000 * t:.0f} ms" for t in ECG_TIMES_S], [f"{x:.4f}mV" for x in ECG_MV])
    )
    assert (recording.fs, recording.units, recording.data[0]) == (
        pytest.approx(200),
        ("mV",),
        pytest.approx(ECG_MV, abs=1e-4),
    )
    assert read_text("\n".join(f"{rr:.0f} ms" for rr in RR_MS)).beats.rr_ms == pytest.approx(RR_MS)
    with pytest.raises(AfibError, match="different units"):
        read_text(format_table("time,ecg", [f"{t} s" if t > 1 else f"{1000 * t} ms" for t in ECG_TIMES_S], ECG_MV))
    with pytest.raises(AfibError, match="without units"):
        read_text(format_table("time,ecg", [f"{t} Sekunden" for t in ECG_TIMES_S], ECG_MV))


@pytest.mark.parametrize("rate", ["Frecuencia de muestreo,200 hercios", "サンプルレート,200ヘルツ", "Частота,200 Гц"])
def test_a_watch_s_rate_and_decimal_commas_in_any_language(rate):
    recording = read_text(
        f"Name,\nVersion,1.90\n{rate}\n\nLead,I\nUnit,µV\n\n" + format_table("", 1000 * ECG_MV, decimal=",")
    )
    assert (recording.fs, recording.data) == (200, pytest.approx(1000 * ECG_MV[None]))


def test_a_watch_s_sensors_do_not_make_a_second_recording():
    rows = [
        {"sensor": sensor, "seconds_elapsed": t, "x": x, "y": y, "z": z}
        for sensor in ("Accelerometer", "WatchAccelerometer")
        for t, x, y, z in zip(MOTION_TIMES_S, *ACC, strict=True)
    ]
    assert read_text(json.dumps(rows), "a.json").data == pytest.approx(ACC)


@pytest.mark.parametrize(
    ("name", "fs", "expected"),
    [
        ("intervals_held.csv", None, {"verdict": "af", "duration_s": 341}),
        ("intervals_sharing_a_cell.csv", None, {"verdict": "af", "duration_s": 341}),
        ("intervals_ragged.csv", None, {"verdict": "not_af", "duration_s": 300}),
        ("beat_samples_bare.csv", 360, {"signal": "rr", "heart_rate_bpm": 62}),
        ("ecg_lost_packets.csv", None, {"sampling_rate_hz": 130, "heart_rate_bpm": 59}),
        ("mimic4_fmt16.hea", None, {"sampling_rate_hz": 249.9}),
        ("polar_HR_RR", None, {"signal": "rr"}),
        ("sensorlogger_wrist.json", None, {"signal": "mcg", "duration_s": 3}),
        ("packed.csv.gz", None, {"signal": "mcg", "verdict": "not_af"}),
        *(
            (name, None, {"signal": "ecg", "heart_rate_bpm": 74})
            for name in (
                *("holter_ecg_acc25.edf", "holter_ecg_acc100.edf", "polar_ECG_ACC", "frank_xyz.edf", "ecg_matrix3.mat"),
                *("holter_ch.edf", "holter_cm5.edf", "apple_decimal_comma.csv", "apple_zh.csv", "struct.mat"),
            )
        ),
    ],
)
def test_files_that_were_misread(data, name, fs, expected):
    result = afib.analyze(afib.read(data / "faults" / name, fs=fs)).to_numbers()
    for key, value in expected.items():
        assert result[key] == (value if isinstance(value, str) else pytest.approx(value, rel=0.01))


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("pulse_wave_bare.csv", "smooth wave"),
        ("pleth_only.hea", "pulse wave"),
        ("heart_sounds.txt", "heart sounds"),
        ("intervals_interpolated.csv", "interpolated"),
        ("beat_samples_named.csv", "sampling rate"),
        ("JS01052.hea", "declares 12 signals and lists 11"),
    ],
)
def test_files_that_must_be_refused(data, name, message):
    with pytest.raises(AfibError, match=message):
        afib.read(data / "faults" / name)


@pytest.mark.parametrize(("name", "af_s"), [("closed_af", 10), ("st_note", 59.4), ("rhythm_only", 50)])
def test_annotated_af(data, name, af_s):
    recording = afib.read(data / "faults" / f"{name}.hea")
    assert spans.total_duration_s(recording.reference.af_spans) == pytest.approx(af_s, abs=0.1)
    assert afib.plot(afib.analyze(recording), "strip")


def test_a_beat_whose_bytes_look_like_a_note_is_kept():
    marks = b"".join((word).to_bytes(2, "little") for word in (1024 + 700, 0x2323, 1024 + 32, 1024 + 790, 0))
    assert read_files({"r.hea": b"r 0 1000\n", "r.atr": marks}).beats.rr_ms == pytest.approx([803, 32, 790])
