"""Recordings from arrays, lists, Series and DataFrames."""

import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import afib
from afib.errors import AfibError
from afib.io import from_array, read_files
from afib.recording import MOTION_CHANNELS
from tests.dialects import ACC, ECG_MV, ECG_TIMES_S, MOTION, MOTION_TIMES_S, RR_MS
from tests.documents import TWELVE_LEADS

FILE_WORDS = re.compile(r"\bfiles?\b|export|--\w|command line", re.IGNORECASE)
AXES = MOTION_CHANNELS[:3]
TWELVE_MV = np.column_stack([np.roll(ECG_MV, shift) for shift in range(12)])
BEATS_S = np.cumsum(RR_MS) / 1000
ELAPSED = pd.to_timedelta(5 * np.arange(len(ECG_MV)), "ms")
START = pd.Timestamp("2026-03-01 14:30")
IN_GAP = (ECG_TIMES_S >= 5) & (ECG_TIMES_S < 7)


def make_motion_frame():
    return pd.DataFrame(MOTION.data.T, columns=MOTION_CHANNELS).assign(time_s=MOTION_TIMES_S)


@pytest.mark.parametrize(
    ("data", "options", "channels"),
    [
        (ECG_MV, {"signal": "ecg", "fs": 200}, ("ecg",)),
        (np.round(200 * ECG_MV).astype(">i2")[:, None], {"signal": "ecg", "fs": 200}, ("ecg",)),
        (np.where(IN_GAP, np.nan, ECG_MV), {"signal": "ecg", "fs": 200}, ("ecg",)),
        (np.column_stack((ECG_TIMES_S, ECG_MV)), {"signal": "ecg"}, ("ecg",)),
        (TWELVE_MV, {"signal": "ecg", "fs": 200}, tuple(f"column {number}" for number in range(1, 13))),
        (pd.DataFrame(TWELVE_MV, columns=TWELVE_LEADS), {"signal": "ecg", "fs": 200}, TWELVE_LEADS),
        (pd.DataFrame({"II": ECG_MV, "PLETH": ECG_TIMES_S, "label": "a"}), {"signal": "ecg", "fs": 200}, ("II",)),
        (ACC[2], {"signal": "mcg", "fs": 100}, ("acc_z",)),
        (ACC.T, {"signal": "mcg", "fs": 100}, AXES),
        (MOTION.data.T, {"signal": "mcg", "fs": 100}, MOTION_CHANNELS),
        (make_motion_frame().drop(range(500, 800)), {"signal": "mcg"}, MOTION_CHANNELS),
        (RR_MS, {"signal": "rr", "unit": "ms"}, ()),
        (RR_MS / 1000, {"signal": "rr"}, ()),
        (BEATS_S, {"signal": "rr", "unit": "s"}, ()),
        (pd.DataFrame({"time_s": BEATS_S, "rr_ms": RR_MS}), {"signal": "rr"}, ()),
    ],
)
def test_an_array_gives_what_its_csv_file_gives(data, options, channels):
    has_names = isinstance(data, pd.DataFrame)
    frame = data if has_names else pd.DataFrame(data.astype(float))
    expected = read_files({"array": frame.to_csv(index=False, header=has_names, na_rep="nan").encode()}, **options)
    recording = from_array(data, **options)
    assert recording.channels == expected.channels == channels
    assert (recording.fs, recording.notes, recording.warnings) == (expected.fs, expected.notes, expected.warnings)
    np.testing.assert_allclose(recording.data, expected.data, atol=1e-9)
    result, expected_result = afib.analyze(recording), afib.analyze(expected)
    assert result.verdict == expected_result.verdict
    assert result.probability == pytest.approx(expected_result.probability, abs=1e-6)
    assert result.beats_s == pytest.approx(expected_result.beats_s)


@pytest.mark.parametrize(
    "data",
    [
        np.ma.masked_array(np.round(1000 * ECG_MV).astype(int), IN_GAP),
        pd.Series(np.round(1000 * ECG_MV)).astype("Int64").mask(IN_GAP),
        pd.Series(np.round(1000 * ECG_MV), dtype="Float32").mask(IN_GAP),
        pd.array(np.where(IN_GAP, None, np.round(1000 * ECG_MV)), "Int64"),
        np.where(IN_GAP, None, np.round(1000 * ECG_MV)).tolist(),
        np.where(IN_GAP, np.inf, np.round(1000 * ECG_MV)),
    ],
    ids=["masked", "Int64", "Float32", "extension array", "list with None", "infinite"],
)
def test_missing_values_are_a_gap(data):
    recording = from_array(data, 200, signal="ecg")
    assert recording.gaps == pytest.approx(np.array([[5, 7]]))
    assert recording.data[0, ~IN_GAP] == pytest.approx(np.round(1000 * ECG_MV)[~IN_GAP])


@pytest.mark.parametrize(
    ("data", "time_of_day_s"),
    [
        (pd.Series(ECG_MV, START + ELAPSED), 52200),
        (pd.Series(ECG_MV, START.tz_localize("Europe/Helsinki") + ELAPSED), 52200),
        (pd.Series(ECG_MV, START.tz_localize("UTC") + ELAPSED), None),
        (pd.Series(ECG_MV, ELAPSED + pd.Timedelta("2h")), None),
        (pd.Series(ECG_MV, ECG_TIMES_S), None),
        (pd.Series(ECG_MV, pd.Index(5 * np.arange(len(ECG_MV)), name="time_ms")), None),
        (pd.DataFrame({"recorded": START + ELAPSED, "ecg": ECG_MV}), 52200),
        (pd.DataFrame({"time": (START + ELAPSED).astype(str), "ecg": ECG_MV}), 52200),
        (pd.DataFrame({"visit": 1, "time_s": ECG_TIMES_S, "ecg": ECG_MV}).set_index(["visit", "time_s"]), None),
    ],
    ids=["dates", "local", "UTC", "durations", "floats", "named index", "column", "text", "levels"],
)
def test_times_give_the_rate(data, time_of_day_s):
    recording = from_array(data, signal="ecg")
    assert (recording.fs, recording.time_of_day_s) == (pytest.approx(200, rel=1e-4), time_of_day_s)
    assert recording.data == pytest.approx(ECG_MV[None])


@pytest.mark.parametrize("unit", [None, "s", "ms"])
def test_durations_are_intervals_and_dates_are_beat_times(unit):
    durations = pd.to_timedelta(RR_MS, "ms")
    assert from_array(durations, signal="rr", unit=unit).beats.rr_ms == pytest.approx(RR_MS)
    dates = START + pd.Series(durations).cumsum()
    assert from_array(dates, signal="rr", unit=unit).beats.rr_ms == pytest.approx(RR_MS[1:], abs=1e-3)


def test_channels_name_the_columns_in_order():
    recording = from_array(MOTION.data[[4, 2]].T, 100, signal="mcg", channels=["gyro_y", "acc_z"])
    assert (recording.channels, recording.warnings) == (("acc_z", "gyro_y"), ())
    assert recording.data == pytest.approx(MOTION.data[[2, 4]])
    assert from_array(TWELVE_MV, 200, signal="ecg", channels=np.array(TWELVE_LEADS)).channels == TWELVE_LEADS
    assert from_array(TWELVE_MV[:, :3], 200, signal="ecg", channels=list("XYZ")).channels[0] == "Lead X"
    assert from_array(pd.Series(ECG_MV, name="ppg"), 200, signal="ecg", channels="II").channels == ("II",)


def test_channels_tell_rising_intervals_from_beat_times():
    rr_ms = [800, 810, 820, 830, 840, 850]
    assert from_array(rr_ms, signal="rr", channels="rr", unit="ms").beats.rr_ms == pytest.approx(rr_ms)


def test_channels_that_a_frame_has_select_those_columns_and_keep_its_times():
    recording = from_array(make_motion_frame(), signal="mcg", channels=["gyro_y", "acc_x"])
    assert (recording.channels, recording.fs) == (("acc_x", "gyro_y"), pytest.approx(100))
    assert recording.data == pytest.approx(MOTION.data[[0, 4]])


def test_fields_and_column_levels_are_names():
    levels = pd.MultiIndex.from_product([["gyro"], list("xyz")])
    assert from_array(pd.DataFrame(ACC.T, columns=levels), 100, signal="mcg").channels == MOTION_CHANNELS[3:]
    assert from_array(make_motion_frame().to_records(index=False), signal="mcg").channels == MOTION_CHANNELS


@pytest.mark.parametrize("wrap", [np.asarray, lambda samples: pd.DataFrame(samples, copy=False)])
def test_the_callers_numbers_are_neither_changed_nor_shared(wrap):
    samples = ECG_MV.copy()
    samples[[100, 200]] = np.nan, np.inf  # which afib bridges
    before = samples.copy()
    recording = from_array(wrap(samples), 200, signal="ecg")
    np.testing.assert_array_equal(samples, before)
    assert np.isfinite(recording.data).all()
    assert not np.shares_memory(recording.data, samples)


def test_the_checksum_follows_the_numbers():
    first, same, other = (from_array(data, signal="rr").checksum for data in (RR_MS, RR_MS.tolist(), RR_MS + 1))
    assert first == same != other


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (ACC, {"signal": "mcg", "fs": 100}, r"3 rows and 2,200 columns.*data\.T"),
        (ACC, {"signal": "mcg", "fs": 100, "channels": AXES}, r"data\.T"),
        (ECG_MV[None], {"fs": 200}, r"1 row and.*data\.T"),
        (pd.DataFrame(TWELVE_MV, ECG_TIMES_S.astype(str)).T, {"fs": 200}, r"data\.T"),
        (ECG_MV, {}, r"Give the rate in Hz \(`fs`\)"),
        (pd.Series(ECG_MV, np.arange(len(ECG_MV), dtype=float)), {}, "Give the rate"),
        *((ECG_MV, {"fs": fs}, "The sampling rate cannot be") for fs in (0, -200, np.nan, np.inf, 1e6)),
        (ECG_MV, {"fs": 0.005}, "at least 90 Hz. Check the rate"),
        (ECG_MV, {"fs": "200"}, "`fs` cannot be a value of type str"),
        (ECG_MV, {"fs": ECG_TIMES_S}, "`fs` cannot be a value of type ndarray"),
        (ECG_MV, {"fs": 200, "unit": "mV"}, "`unit` is for intervals only"),
        (ECG_MV, {"signal": None}, "`signal` cannot be None"),
        (ECG_MV, {"signal": "ppg"}, "use mcg, ecg or rr"),
        (RR_MS, {"signal": "rr", "fs": 4}, "Leave out `fs`"),
        (RR_MS, {"signal": "rr", "unit": "min"}, "use s or ms"),
        (["0.1", "0.2"], {}, "`data` holds text"),
        (pd.DataFrame({"time_s": [0, 1], "ecg": ["a", "b"]}), {}, 'The column "ecg" holds text'),
        (ECG_MV + 0j, {}, "complex"),
        (ECG_MV > 0, {}, "True and False"),
        ([1.0, {}, 2.0], {}, "other than numbers"),
        ([[1, 2], [3]], {}, "differ in length"),
        ([], {}, "empty"),
        (pd.DataFrame({"ecg": []}), {}, "empty"),
        ([np.nan] * 9, {}, "every value is missing"),
        (pd.DataFrame({"patient": ECG_MV}), {}, "no rows of numbers"),
        (np.zeros((9, 3, 2)), {}, r"the shape \(9, 3, 2\)"),
        (np.array(1.0), {}, r"the shape \(\)"),
        (np.zeros((400, 300)), {}, "the limit is 256"),
        ([0.5], {"fs": 200}, "only one sample"),
        ("a.csv", {}, r"afib\.read"),
        (Path("a.csv"), {}, r"afib\.read"),
        (MOTION, {}, r"afib\.analyze"),
        (None, {}, "`data` cannot be None"),
        (io.StringIO(), {}, "`data` cannot be a value of type StringIO"),
        ({"ecg": ECG_MV}, {}, r"pandas\.DataFrame makes one"),
        (ACC.T, {"channels": ["I", "II"]}, "2 names, and `data` has 3 columns"),
        (make_motion_frame(), {"channels": "gyro_w"}, 'select among "acc_x'),
        (ACC.T, {"channels": ["I", "II", "I"]}, '"I" twice'),
        (ACC.T, {"channels": 3}, "`channels` cannot be a value of type int"),
        (ACC.T, {"channels": {"I", "II", "III"}}, "in order"),
        (ACC.T, {"channels": [0, 1, 2]}, r"`channels\[0\]` cannot be"),
        (ACC.T[:, :2], {"signal": "mcg", "fs": 100}, "Say which column is which .`channels`"),
        (make_motion_frame(), {}, "holds chest motion, not ECG"),
        (pd.Series(ECG_MV, name="ppg"), {"fs": 200}, "pulse wave.*`channels`"),
        (60000 / RR_MS, {"signal": "rr"}, "beats a minute"),
        (pd.Series(60000 / RR_MS, name="hr"), {"signal": "rr"}, "beats a minute"),
        (pd.Series(RR_MS, name="hr"), {"signal": "rr"}, "named like a heart rate"),
        (pd.Series(np.round(360 * BEATS_S), name="sample"), {"signal": "rr"}, "Divide them"),
        (pd.DataFrame({"time_s": 3 * BEATS_S / 7, "rr_ms": RR_MS}), {"signal": "rr"}, "the data's clock"),
        ([0.8, 1e15], {"signal": "rr", "unit": "s"}, "days"),
        (pd.DataFrame({"time_s": np.append(ECG_TIMES_S[:-1], 1e7), "ecg": ECG_MV}), {}, "jumps by"),
        (pd.DataFrame({"time_s": [0, 1, 2], "ecg": [1, None, None]}), {}, "Leave that channel out"),
    ],
)
def test_a_refusal_gives_the_fix_for_an_array(data, options, message):
    with pytest.raises(AfibError, match=message) as raised:
        from_array(data, **{"signal": "ecg"} | options)
    assert not FILE_WORDS.search(str(raised.value))


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (pd.Series(ECG_MV, ELAPSED), {"fs": 250}, "the data itself says 200 Hz"),
        (pd.DataFrame({"ecg": ECG_MV, "fs": 200}), {}, "stated in the data"),
        (pd.DataFrame({"ecg": ECG_MV, "time_s": ECG_TIMES_S % 8}), {}, "starts again"),
        (ECG_MV, {"fs": 2000}, "hardly possible"),
        (TWELVE_MV[:, :2], {"fs": 200, "channels": ["II", "chest strap"]}, '"chest strap" was left out'),
        ((ACC.T / 9.81).round(2), {"signal": "mcg", "fs": 100}, "Pass more decimals"),
        (np.round(1000 * BEATS_S), {"signal": "rr"}, "divide them by their sampling rate"),
        (pd.DataFrame({"time_s": 1.4 * BEATS_S, "rr_ms": RR_MS}), {"signal": "rr"}, "some beats are missing"),
    ],
)
def test_notes_and_warnings_speak_of_an_array(data, options, message):
    recording = from_array(data, **{"signal": "ecg"} | options)
    text = " ".join((*recording.notes, *recording.warnings))
    assert message in text
    assert not FILE_WORDS.search(text)
