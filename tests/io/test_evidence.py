"""A guess is held against the file's names, its clock and its values."""

import io
import json

import edfio
import numpy as np
import pytest

import afib
from afib.common import spans
from afib.errors import AfibError, AmbiguousFileError
from afib.io import read_files
from afib.simulate import simulate
from tests.dialects import ACC, ECG_T, LEAD, T, table

BEATS_S = simulate(signal="rr", rhythm="af", duration_s=200).beats.times_s.round(3)
RR_MS = np.round(1000 * np.diff(BEATS_S))
PULSE = np.round(520 + 80 * np.sin(7.3 * np.arange(3000) / 100) + 30 * np.sin(14.6 * np.arange(3000) / 100 + 1))


def read(text, name="a.csv", **options):
    return read_files({name: text.encode()}, **options)


def edf(*channels):
    content = io.BytesIO()
    signals = [edfio.EdfSignal(x, fs, label=label, physical_dimension=unit) for label, unit, fs, x in channels]
    edfio.Edf(signals).write(content)
    return {"a.edf": content.getvalue()}


@pytest.mark.parametrize("signal", [None, "ecg"])
@pytest.mark.parametrize(
    ("name", "what"),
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
def test_another_signal_is_refused_by_its_name(name, what, signal):
    with pytest.raises(AfibError, match=what):
        read(table(f"time_s,{name}", ECG_T, LEAD), signal=signal)


def test_a_title_or_a_file_s_name_counts_too_but_not_against_intervals():
    for text, name in (("# Labels:= PCG\n" + table("", LEAD), "a.txt"), (table("", LEAD), "s01_pcg.txt")):
        with pytest.raises(AfibError, match="heart sounds"):
            read(text, name, fs=200)
    assert read("# From the PPG\n" + table("", RR_MS), "ppg.txt").signal == "rr"


def test_a_column_that_the_user_names_is_read_with_a_warning():
    assert "pulse wave" in read(table("time_s,ppg", ECG_T, LEAD), columns={"ecg": "ppg"}).warnings[0]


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
    found = read_files(edf(*((label, "mV", 200, LEAD) for label in labels)))
    assert (found.signal, found.channels) == ("ecg", leads)


def test_unnamed_channels_among_an_eeg_are_no_ecg():
    with pytest.raises(AfibError, match="EEG"):
        read_files(edf(("Cz", "uV", 200, LEAD), ("AF7", "uV", 200, LEAD)))


@pytest.mark.parametrize("noise", [0, 3])
def test_a_smooth_wave_is_neither_intervals_nor_an_ecg(noise):
    text = table("", np.round(PULSE + np.random.default_rng(0).normal(0, noise, len(PULSE))))
    for fs in (None, 100):
        with pytest.raises(AmbiguousFileError, match="smooth wave"):
            read(text, fs=fs)


def test_a_wave_that_is_called_a_heart_rate_is_described():
    with pytest.raises(AfibError, match=r"around 5\d\d.*pulse wave"):
        read(table("timer,hr", np.arange(3000) * 10, PULSE), fs=100)


@pytest.mark.parametrize("grid_hz", [4, 5, 10])
@pytest.mark.parametrize("shown", ["during", "after"])
def test_held_intervals_are_recovered(grid_hz, shown):
    rr_ms = np.r_[RR_MS[:50], [800] * 3, RR_MS[50:]]
    ends_s = np.cumsum(rr_ms) / 1000
    grid_s = np.arange(ends_s[0], ends_s[-1], 1 / grid_hz)
    found = read(table("time_s,rr_ms", grid_s, rr_ms[np.searchsorted(ends_s, grid_s, "right") - (shown == "after")]))
    assert found.beats.rr_ms == pytest.approx(rr_ms[:-1] if shown == "after" else rr_ms[1:])


@pytest.mark.parametrize("grid_hz", [1, 4])
def test_intervals_on_a_grid_are_refused(grid_hz):
    grid_s = np.arange(1, 195, 1 / grid_hz)
    rr_ms = np.interp(grid_s, BEATS_S[1:], RR_MS).round(1)
    with pytest.raises(AfibError, match="while the file's clock"):
        read(table("time_s,rr_ms", grid_s, rr_ms))
    if grid_hz > 1:
        with pytest.raises(AfibError, match="interpolated"):
            read(table("rr_ms", rr_ms))


@pytest.mark.parametrize("cell", ["{}", '"[{}]"', "spilt"])
@pytest.mark.parametrize("factor", [1, 1.5])
def test_a_row_a_second_gives_every_interval_once(cell, factor):
    rr_ms = np.round(factor * RR_MS).astype(int)
    seconds, rows = np.cumsum(rr_ms) // 1000, ["time,hr,rr"]
    for second in range(seconds[0], seconds[-1] + 1):
        own = {"{}": " ", "spilt": ","}.get(cell, ", ").join(map(str, rr_ms[seconds == second]))
        rows.append(f"{1_600_000_000 + second},70,{cell.format(own) if own and cell != 'spilt' else own}")
    assert read("\n".join(rows)).beats.rr_ms == pytest.approx(rr_ms)


@pytest.mark.parametrize("name", ["sample", "r_peak_index", ""])
def test_numbers_of_samples_need_their_rate(name):
    text = table(name, np.round(360 * BEATS_S[1:]).astype(int))
    assert read(text, fs=360).beats.times_s == pytest.approx(BEATS_S[1:], abs=0.002)
    if name:
        with pytest.raises(AmbiguousFileError, match="sampling rate"):
            read(text)


@pytest.mark.parametrize(("fs", "warned"), [(200, False), (5000, True), (1000, True)])
def test_a_rate_that_implies_an_impossible_heart_gets_a_warning(fs, warned):
    assert any("hardly possible" in warning for warning in read(table("ecg", LEAD), fs=fs).warnings) == warned


def test_other_doubts_about_a_rate_or_a_unit():
    assert "file itself says 200 Hz" in read(table("time_s,ecg", ECG_T, LEAD), fs=250).warnings[0]
    assert "hardly possible" in read(table("rr (s)", RR_MS / 100)).warnings[0]
    assert "Check that rate" in " ".join(afib.analyze(read(table("acc_x,acc_y,acc_z", *ACC), fs=1000)).warnings)


def test_lost_packets_are_gaps_and_late_ones_are_not():
    packet = np.arange(len(LEAD)) // 60
    stamps_ms = 1.6e12 + 300 * packet + 170 * (packet == 30)
    kept = ~np.isin(packet, (10, 20, 21))
    found = read(table("timestamp,ecg", stamps_ms[kept], LEAD[kept]))
    assert (found.fs, found.gaps) == (
        pytest.approx(200, rel=0.002),
        pytest.approx(np.array([[3, 3.3], [6, 6.6]]), abs=0.02),
    )


def test_coarse_steps_are_named():
    assert "steps of 0.01 g" in read(table("time_s,acc_x,acc_y,acc_z", T, *(ACC / 9.81).round(2))).warnings[0]


@pytest.mark.parametrize(("fs", "why"), [(25, "too slow"), (100, "no readable heartbeat")])
def test_useless_motion_gives_way_to_the_ecg_unless_it_was_chosen(fs, why):
    noise = np.random.default_rng(0).normal(size=(3, 15 * fs))
    files = edf(("ECG", "mV", 200, LEAD), *((f"Acc {axis}", "mg", fs, x) for axis, x in zip("XYZ", noise, strict=True)))
    result = afib.analyze(read_files(files)).to_dict()
    assert (result["signal"], why in result["warnings"][0]) == ("ecg", True)
    if fs == 100:
        assert afib.analyze(read_files(files, "mcg")).verdict == "unreadable"
        assert afib.analyze(read_files(files), "mcg-beats").verdict == "unreadable"


def test_units_in_the_cells_are_read_or_blamed():
    found = read(table("time,ecg", [f"{1000 * t:.0f} ms" for t in ECG_T], [f"{x:.4f}mV" for x in LEAD]))
    assert (found.fs, found.units, found.data[0]) == (pytest.approx(200), ("mV",), pytest.approx(LEAD, abs=1e-4))
    assert read("\n".join(f"{rr:.0f} ms" for rr in RR_MS)).beats.rr_ms == pytest.approx(RR_MS)
    with pytest.raises(AfibError, match="different units"):
        read(table("time,ecg", [f"{t} s" if t > 1 else f"{1000 * t} ms" for t in ECG_T], LEAD))
    with pytest.raises(AfibError, match="without units"):
        read(table("time,ecg", [f"{t} Sekunden" for t in ECG_T], LEAD))


@pytest.mark.parametrize("rate", ["Frecuencia de muestreo,200 hercios", "サンプルレート,200ヘルツ", "Частота,200 Гц"])
def test_a_watch_s_rate_and_decimal_commas_in_any_language(rate):
    found = read(f"Name,\nVersion,1.90\n{rate}\n\nLead,I\nUnit,µV\n\n" + table("", 1000 * LEAD, decimal=","))
    assert (found.fs, found.data) == (200, pytest.approx(1000 * LEAD[None]))


def test_a_watch_s_sensors_do_not_make_a_second_recording():
    rows = [
        {"sensor": sensor, "seconds_elapsed": t, "x": x, "y": y, "z": z}
        for sensor in ("Accelerometer", "WatchAccelerometer")
        for t, x, y, z in zip(T, *ACC, strict=True)
    ]
    assert read(json.dumps(rows), "a.json").data == pytest.approx(ACC)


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
    result = afib.analyze(afib.read(data / "faults" / name, fs=fs)).numbers()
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
    assert spans.total(recording.reference.af) == pytest.approx(af_s, abs=0.1)
    assert afib.plot(afib.analyze(recording), "strip")


def test_a_beat_whose_bytes_look_like_a_note_is_kept():
    marks = b"".join((word).to_bytes(2, "little") for word in (1024 + 700, 0x2323, 1024 + 32, 1024 + 790, 0))
    assert read_files({"r.hea": b"r 0 1000\n", "r.atr": marks}).beats.rr_ms == pytest.approx([803, 32, 790])
