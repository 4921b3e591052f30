"""Simulated signals in the layouts of real apps and devices. Each writer returns the files of one recording."""
# ruff: noqa: E501

import io
import json
import tempfile
import zipfile
from datetime import datetime, timedelta
from functools import cache
from pathlib import Path

import edfio
import numpy as np
import pandas as pd
import pytest

from afib.io import read_files
from afib.simulate import layouts, simulate

MOTION = simulate(duration_s=22)
MOTION_TIMES_S = np.arange(2200) / 100
ACC = MOTION.data[:3]
GYRO = MOTION.data[3:]
ECG = simulate(signal="ecg", fs=200, duration_s=15)
ECG_TIMES_S = np.arange(3000) / 200
ECG_MV = ECG.data[0]
RR_MS = simulate(signal="rr", rhythm="af").beats.rr_ms.round()
EPOCH_S = 1_700_000_000
PRIVATE_WORDS = ("Testname", "1980", "60.1699", "B64E")  # planted in the files, and never to be seen again


def to_bytes(content):
    return content.encode() if isinstance(content, str) else content


def read_text(text, name="a.csv", **options):
    return read_files({name: to_bytes(text)}, **options)


def write_edf(*channels):
    """Write channels, each given as its label, unit, rate and samples."""
    signals = [
        edfio.EdfSignal(samples, fs, label=label, physical_dimension=unit) for label, unit, fs, samples in channels
    ]
    return {"a.edf": edfio.Edf(signals).to_bytes()}


def format_table(header, *columns, sep=",", decimal=".", end=""):
    def format_cell(value):
        return value if isinstance(value, str) else f"{value:.14g}".replace(".", decimal)

    body = "\n".join(sep.join(map(format_cell, row)) + end for row in zip(*columns, strict=True))
    return f"{header}\n{body}" if header else body


def format_clock(times_s, form, start=datetime(2026, 3, 1, 23, 59, 50)):
    return [(start + timedelta(seconds=float(t))).strftime(form)[:-3] for t in times_s]


def write_zip(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def write_to_bytes(write, name):
    with tempfile.TemporaryDirectory() as folder:
        write(str(Path(folder, name)))
        return {name: Path(folder, name).read_bytes()}


def make_sheets():
    return {
        name: [
            ["Time (s)", *(f"{label} {a} ({unit})" for a in "xyz")],
            *np.column_stack((MOTION_TIMES_S, *rows)).tolist(),
        ]
        for name, label, unit, rows in (
            ("Accelerometer", "Acceleration", "m/s^2", ACC),
            ("Gyroscope", "Gyroscope", "rad/s", GYRO),
        )
    } | {"Metadata Device": [["property", "value"], ["deviceModel", "B64E"]]}


def write_xls():
    import xlwt

    workbook = xlwt.Workbook()
    for name, rows in make_sheets().items():
        sheet = workbook.add_sheet(name)
        for i, row in enumerate(rows):
            for j, value in enumerate(row):
                sheet.write(i, j, value)
    return write_to_bytes(workbook.save, "a.xls")


def write_xlsx():
    import openpyxl

    workbook = openpyxl.Workbook()
    for name, rows in make_sheets().items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return write_to_bytes(workbook.save, "a.xlsx")


def write_matlab_mobile():
    save_to_mat = pytest.importorskip("matio").save_to_mat
    index = pd.DatetimeIndex(
        (pd.Timestamp("2026-03-01") + pd.to_timedelta(MOTION_TIMES_S.round(2), "s")).round("ms"), name="Timestamp"
    )
    rows = {"Acceleration": ACC, "AngularVelocity": GYRO, "MagneticField": ACC * 9}
    tables = {name: pd.DataFrame(dict(zip("XYZ", values, strict=True)), index) for name, values in rows.items()}
    return write_to_bytes(lambda path: save_to_mat(path, tables, version="v7"), "sensorlog.mat")


def write_mat_vector():
    from scipy.io import savemat

    return write_to_bytes(lambda path: savemat(path, {"val": ECG_MV, "Fs": 200}), "a.mat")


def write_sleep_study():
    signals = [
        edfio.EdfSignal(np.sin(np.arange(150.0)), 10, label="Resp"),
        edfio.EdfSignal(ECG_MV, 200, label="EKG I", physical_dimension="mV"),
    ]
    patient = edfio.Patient(name="Testname", birthdate=datetime(1980, 1, 1).date())
    return {
        "a.edf": edfio.Edf(signals, patient=patient, annotations=[edfio.EdfAnnotation(1, None, "Testname")]).to_bytes()
    }


def write_sensor_logger_json():
    readings = [
        {
            "sensor": sensor,
            "time": str(EPOCH_S * 10**9 + i * 10**7),
            "seconds_elapsed": str(MOTION_TIMES_S[i]),
            "z": str(z),
            "y": str(y),
            "x": str(x),
        }
        for sensor, rows in (("Accelerometer", ACC), ("Gravity", np.zeros_like(ACC)), ("Gyroscope", GYRO))
        for i, (x, y, z) in enumerate(rows.T.tolist())
    ]
    return {
        "a.json": json.dumps(
            [*readings, {"sensor": "Location", "latitude": "60.1699"}, {"sensor": "Metadata", "device id": "B64E"}]
        )
    }


def write_physics_toolbox():
    # A row whenever either sensor fires, so each reading stands twice.
    times, acc, gyro = np.arange(4400) / 200, ACC.repeat(2, axis=1), GYRO.repeat(2, axis=1)
    columns = (format_clock(times, "%H:%M:%S:%f"), *(acc / 9.81), *(acc - 1), *gyro)
    return {
        "a.csv": "\n" + format_table("time;gFx;gFy;gFz;ax;ay;az;wx;wy;wz;", *columns, sep=";", decimal=",", end=";")
    }


def write_sensorlog():
    names = ["loggingTime(txt)", "locationLatitude(WGS84)", "accelerometerTimestamp_sinceReboot(s)"]
    names += [f"accelerometerAcceleration{a}(G)" for a in "XYZ"] + ["gyroTimestamp_sinceReboot(s)"]
    names += [f"gyroRotation{a}(rad/s)" for a in "XYZ"] + [f"motionUserAcceleration{a}(G)" for a in "XYZ"]
    logged = format_clock(MOTION_TIMES_S * 1.3, "%Y-%m-%d %H:%M:%S.%f")
    return {
        "a.csv": format_table(
            ",".join(names),
            logged,
            np.full(2200, 60.1699),
            MOTION_TIMES_S + 5000,
            *(ACC / 9.81),
            MOTION_TIMES_S + 5000,
            *GYRO,
            *GYRO,
        )
    }


def write_androsensor():
    sensors = (("ACCELEROMETER", "m/s²"), ("GRAVITY", "m/s²"), ("GYROSCOPE", "rad/s"))
    names = [f"{sensor} {a} ({unit})" for sensor, unit in sensors for a in "XYZ"]
    header = ";".join([*names, "Time since start in ms ", "YYYY-MO-DD HH-MI-SS_SSS"])
    columns = (*ACC, *(ACC * 2), *GYRO, MOTION_TIMES_S * 1000, format_clock(MOTION_TIMES_S, "%Y-%m-%d %H:%M:%S:%f"))
    return {"a.csv": ("sep=;\n" + format_table(header, *columns, sep=";")).encode("latin-1")}


def write_science_journal():
    rows = [
        f"{10 * i}" + "," * (axis + 1) + f"{ACC[axis, i]:.9f}" + "," * (2 - axis)
        for i in range(2200)
        for axis in range(3)
    ]
    return {"a.csv": "\n".join(["relative_time,AccX,AccY,AccZ", *rows])}


def write_shimmer():
    names = ["Timestamp_Unix", *(f"Accel_LN_{a}" for a in "XYZ"), *(f"Gyro_{a}" for a in "XYZ"), "ECG_LL-RA_24BIT"]
    header = ",".join(f"Shimmer_B64E_{name}_CAL" for name in names) + ",\nms" + ",m/(s^2)" * 3 + ",deg/s" * 3 + ",mV,"
    return {
        "a.csv": '"sep=,"\n'
        + format_table(header, (EPOCH_S + MOTION_TIMES_S) * 1000, *ACC, *(GYRO * 57.3), np.zeros(2200), end=",")
    }


def write_metawear():
    def format_sensor(unit, rows):
        header = "epoc (ms),timestamp (+0100),elapsed (s)," + ",".join(f"{a}-axis ({unit})" for a in "xyz")
        return format_table(
            header,
            (EPOCH_S + MOTION_TIMES_S) * 1000,
            format_clock(MOTION_TIMES_S, "%Y-%m-%dT%H.%M.%S.%f"),
            MOTION_TIMES_S,
            *rows,
        )

    return {
        "M_Accelerometer_100Hz.csv": format_sensor("g", ACC / 9.81),
        "M_Gyroscope_100Hz.csv": format_sensor("deg/s", GYRO * 57.3),
    }


def write_apple_watch(translated):
    if translated:
        head = 'Name,Testname\nGeburtsdatum,"01.01.1980"\nSoftwareversion,1.90\nMessrate,"200,000\xa0hertz"\n\n\nAbleitung,Ableitung I\nEinheit,µV\n'
    else:
        head = 'Name,Testname\nDate of Birth,"Jan 1, 1980"\nRecorded Date,2026-03-01 10:00:00 +0100\nSoftware Version,1.90\n'
        head += "Sample Rate,200.000 hertz\n,\n,\nLead,Lead I\nUnit,µV\n,"
    return {"ecg_2026.csv": format_table(head, (ECG_MV * 1000).round(3), decimal="," if translated else ".")}


@cache
def write_health_export(ecg_count, damaged=True):
    """Apple Health's zip. Its XML is huge and, if `damaged`, would fail if it were read."""
    members = {"export.xml": b"<HealthData/>" + bytes(40 * 2**20 if damaged else 0), "export_cda.xml": "<a/>"}
    members |= {f"workout-routes/{n}.gpx": "<gpx/>" for n in range(1200 if damaged else 1)}
    for day in range(1, ecg_count + 1):
        head = f"Name,{PRIVATE_WORDS[0]}\nSample Rate,200 hertz\n\nLead,Lead I\nUnit,µV\n\n"
        members[f"electrocardiograms/ecg_2026-01-0{day}.csv"] = head + format_table("", 1000 * day * ECG_MV)
    content = write_zip({f"apple_health_export/{name}": member for name, member in members.items()})
    return content[:200] + bytes(range(50)) + content[250:] if damaged else content


def write_opensignals():
    device = {
        "sensor": ["EDA", "ECG"],
        "label": ["A1", "A2"],
        "column": ["nSeq", "I1", "A1", "A2"],
        "sampling rate": 200,
    }
    head = f"# OpenSignals Text File Format\n# {json.dumps({'B64E': device})}\n# EndOfHeader"
    return {
        "a.txt": format_table(
            head,
            np.arange(3000) % 16,
            np.zeros(3000),
            np.full(3000, 7),
            (ECG_MV * 9000 + 32768).round(),
            sep="\t",
            end="\t",
        )
    }


def write_polar(label):
    stamps = format_clock(np.cumsum(RR_MS) // 2000 * 2, "%Y-%m-%dT%H:%M:%S.%f")  # packets: intervals share a stamp
    return {
        "a.txt": format_table(
            f"Phone timestamp;{label} [ms];blocker;hr [bpm]",
            stamps,
            RR_MS,
            np.zeros_like(RR_MS),
            np.zeros_like(RR_MS),
            sep=";",
        )
    }


AXIS_NAMES = {sensor: ",".join(f"{sensor}{a}" for a in "XYZ") for sensor in ("Acc", "Gyro")}
WRITERS = {
    "six axes": {
        "own": lambda: {"a.csv": layouts.to_afib_csv(MOTION)},
        "phyphox": lambda: {"a.zip": layouts.to_phyphox_zip(MOTION)},
        "phyphox xls": write_xls,
        "xlsx": write_xlsx,
        "Sensor Logger": lambda: {"a.zip": layouts.to_sensor_logger_zip(MOTION)},
        "Sensor Logger JSON": write_sensor_logger_json,
        "Physics Toolbox": write_physics_toolbox,
        "MATLAB Mobile": write_matlab_mobile,
        "MATLAB Mobile CSV": lambda: {
            f"sensorlog_{name}_1.csv": format_table("timestamp,X,Y,Z", (EPOCH_S + MOTION_TIMES_S) * 1000, *rows)
            for name, rows in (("accel", ACC), ("angvel", GYRO), ("magfield", ACC * 9))
        },
        "SensorLog": write_sensorlog,
        "AndroSensor": write_androsensor,
        "Shimmer": write_shimmer,
        "MetaWear": write_metawear,
        "coarse clock": lambda: {
            "a.txt": format_table(f"Log Freq,Timestamp,{AXIS_NAMES['Acc']},{AXIS_NAMES['Gyro']}".replace(",", "\t"), np.full(2200, 100), EPOCH_S + np.arange(2200) // 100, *(ACC * 102), *GYRO, sep="\t")
        },
    },
    "three axes": {
        "phyphox iOS": lambda: {
            "a.zip": write_zip({
                "run/Raw Data.csv": format_table('"Time (s)";"X (m/s^2)";"Y (m/s^2)";"Z (m/s^2)"', MOTION_TIMES_S, *ACC, sep=";", decimal=","),
                "__MACOSX/run/._Raw Data.csv": "\0\5",
                "run/empty.csv": "",
            })
        },
        "Science Journal": write_science_journal,
        "lab logger": lambda: {"a.csv": format_table("Timestamp,X,Y,Z", format_clock(MOTION_TIMES_S, "%Y-%m-%dT%H:%M:%S.%f"), *ACC)},
        "no header": lambda: {"a.txt": format_table("", MOTION_TIMES_S, *ACC, np.linalg.norm(ACC, axis=0))},
        "unlisted": lambda: {"a.dat": format_table("Logger 7\nmillis accel.z accel.y accel.x temp", MOTION_TIMES_S * 1000, *ACC[::-1], MOTION_TIMES_S, sep=" ")},
        "OpenSCG": lambda: {"a.json": json.dumps({"sessionId": "B64E", "samplingRateHz": 100, "samples": np.column_stack((MOTION_TIMES_S * 1000, *ACC)).tolist()})},
    },
    "ecg": {
        "EDF+": write_sleep_study,
        "Apple Watch": lambda: write_apple_watch(translated=False),
        "Apple Watch in German": lambda: write_apple_watch(translated=True),
        "Polar": lambda: {
            "a.txt": format_table("Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]", format_clock(ECG_TIMES_S // 0.5 * 0.5, "%Y-%m-%dT%H:%M:%S.%f"), 6e17 + ECG_TIMES_S * 1e9, ECG_TIMES_S * 1000, ECG_MV * 1000, sep=";")
        },
        "OpenSignals": write_opensignals,
        "Movesense": lambda: {"a.csv": format_table("Movesense B64E\nTimestamp,Sample", EPOCH_S + ECG_TIMES_S, ECG_MV * 2000)},
        "MATLAB vector": write_mat_vector,
    },
    "rr": {
        "plain ms": lambda: {"a.txt": format_table("", RR_MS)},
        "plain s": lambda: {"a.txt": format_table("", RR_MS / 1000, decimal=",")},
        "Kubios": lambda: {"a.txt": format_table("# SIGNAL/SERIES EXPORT\n# File:\tTestname\n# Comment:\tThese are RR intervals.", RR_MS)},
        "beat times": lambda: {"a.txt": format_table("", np.append(0, np.cumsum(RR_MS)) / 1000)},
        "Polar RR": lambda: write_polar("RR-interval"),
        "Polar PP": lambda: write_polar("PP-interval"),
        "Polar HRM": lambda: {"a.hrm": format_table("[Params]\nInterval=238\n\n[Note]\nTestname\n[HRZones]\n180\n162\n\n[HRData]", RR_MS)},
        "Movesense RR": lambda: {"a.csv": format_table("Movesense B64E\nAverage,RRData", np.full_like(RR_MS, 70), RR_MS)},
    },
}  # fmt: skip


def write_files(kind, layout):
    return {name: to_bytes(content) for name, content in WRITERS[kind][layout]().items()}
