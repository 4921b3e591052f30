"""Simulated signals in the layouts of real apps and devices. Each writer returns the files of one recording."""
# ruff: noqa: E501

import io
import json
import tempfile
import zipfile
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from afib.simulate import layouts, simulate

MOTION, ECG = simulate(duration_s=22), simulate(signal="ecg", fs=200, duration_s=15)
INTERVALS = simulate(signal="rr", rhythm="af")
ACC, GYRO, RR_MS = MOTION.data[:3], MOTION.data[3:], INTERVALS.beats.rr_ms.round()
T, ECG_T, LEAD = np.arange(2200) / 100, np.arange(3000) / 200, ECG.data[0]
EPOCH_S = 1_700_000_000
PRIVATE = ("Testname", "1980", "60.1699", "B64E")  # planted in the files, and never to be seen again


def table(header, *columns, sep=",", decimal=".", end=""):
    def cell(value):
        return value if isinstance(value, str) else f"{value:.14g}".replace(".", decimal)

    return "\n".join(
        [*([header] if header else []), *(sep.join(map(cell, row)) + end for row in zip(*columns, strict=True))]
    )


def clock(times_s, form, start=datetime(2026, 3, 1, 23, 59, 50)):
    return [(start + timedelta(seconds=float(t))).strftime(form)[:-3] for t in times_s]


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def saved(write, name):
    with tempfile.TemporaryDirectory() as folder:
        write(str(Path(folder, name)))
        return {name: Path(folder, name).read_bytes()}


def sheets():
    return {
        name: [["Time (s)", *(f"{label} {a} ({unit})" for a in "xyz")], *np.column_stack((T, *rows)).tolist()]
        for name, label, unit, rows in (
            ("Accelerometer", "Acceleration", "m/s^2", ACC),
            ("Gyroscope", "Gyroscope", "rad/s", GYRO),
        )
    } | {"Metadata Device": [["property", "value"], ["deviceModel", "B64E"]]}


def xls():
    import xlwt

    book = xlwt.Workbook()
    for name, rows in sheets().items():
        sheet = book.add_sheet(name)
        for i, row in enumerate(rows):
            for j, value in enumerate(row):
                sheet.write(i, j, value)
    return saved(book.save, "a.xls")


def xlsx():
    import openpyxl

    book = openpyxl.Workbook()
    for name, rows in sheets().items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save, "a.xlsx")


def matlab_mobile():
    from matio import save_to_mat

    index = pd.DatetimeIndex(
        (pd.Timestamp("2026-03-01") + pd.to_timedelta(T.round(2), "s")).round("ms"), name="Timestamp"
    )
    rows = {"Acceleration": ACC, "AngularVelocity": GYRO, "MagneticField": ACC * 9}
    tables = {name: pd.DataFrame(dict(zip("XYZ", values, strict=True)), index) for name, values in rows.items()}
    return saved(lambda path: save_to_mat(path, tables, version="v7"), "sensorlog.mat")


def mat_vector():
    from scipy.io import savemat

    return saved(lambda path: savemat(path, {"val": LEAD, "Fs": 200}), "a.mat")


def edf():
    import edfio

    signals = [
        edfio.EdfSignal(np.sin(np.arange(150.0)), 10, label="Resp"),
        edfio.EdfSignal(LEAD, 200, label="EKG I", physical_dimension="mV"),
    ]
    patient = edfio.Patient(name="Testname", birthdate=datetime(1980, 1, 1).date())
    return {
        "a.edf": edfio.Edf(signals, patient=patient, annotations=[edfio.EdfAnnotation(1, None, "Testname")]).to_bytes()
    }


def sensor_logger_json():
    readings = [
        {
            "sensor": sensor,
            "time": str(EPOCH_S * 10**9 + i * 10**7),
            "seconds_elapsed": str(T[i]),
            "z": str(z),
            "y": str(y),
            "x": str(x),
        }
        for sensor, rows in (("Accelerometer", ACC), ("Gravity", ACC * 0), ("Gyroscope", GYRO))
        for i, (x, y, z) in enumerate(rows.T.tolist())
    ]
    return {
        "a.json": json.dumps(
            [*readings, {"sensor": "Location", "latitude": "60.1699"}, {"sensor": "Metadata", "device id": "B64E"}]
        )
    }


def physics_toolbox():
    # A row whenever either sensor fires, so each reading stands twice.
    times, acc, gyro = np.arange(4400) / 200, ACC.repeat(2, axis=1), GYRO.repeat(2, axis=1)
    columns = (clock(times, "%H:%M:%S:%f"), *(acc / 9.81), *(acc - 1), *gyro)
    return {"a.csv": "\n" + table("time;gFx;gFy;gFz;ax;ay;az;wx;wy;wz;", *columns, sep=";", decimal=",", end=";")}


def sensorlog():
    names = ["loggingTime(txt)", "locationLatitude(WGS84)", "accelerometerTimestamp_sinceReboot(s)"]
    names += [f"accelerometerAcceleration{a}(G)" for a in "XYZ"] + ["gyroTimestamp_sinceReboot(s)"]
    names += [f"gyroRotation{a}(rad/s)" for a in "XYZ"] + [f"motionUserAcceleration{a}(G)" for a in "XYZ"]
    logged = clock(T * 1.3, "%Y-%m-%d %H:%M:%S.%f")
    return {"a.csv": table(",".join(names), logged, T * 0 + 60.1699, T + 5000, *(ACC / 9.81), T + 5000, *GYRO, *GYRO)}


def androsensor():
    sensors = (("ACCELEROMETER", "m/s²"), ("GRAVITY", "m/s²"), ("GYROSCOPE", "rad/s"))
    names = [f"{sensor} {a} ({unit})" for sensor, unit in sensors for a in "XYZ"]
    header = ";".join([*names, "Time since start in ms ", "YYYY-MO-DD HH-MI-SS_SSS"])
    columns = (*ACC, *(ACC * 2), *GYRO, T * 1000, clock(T, "%Y-%m-%d %H:%M:%S:%f"))
    return {"a.csv": ("sep=;\n" + table(header, *columns, sep=";")).encode("latin-1")}


def science_journal():
    rows = [
        f"{10 * i}" + "," * (axis + 1) + f"{ACC[axis, i]:.9f}" + "," * (2 - axis)
        for i in range(2200)
        for axis in range(3)
    ]
    return {"a.csv": "\n".join(["relative_time,AccX,AccY,AccZ", *rows])}


def shimmer():
    names = ["Timestamp_Unix", *(f"Accel_LN_{a}" for a in "XYZ"), *(f"Gyro_{a}" for a in "XYZ"), "ECG_LL-RA_24BIT"]
    header = ",".join(f"Shimmer_B64E_{name}_CAL" for name in names) + ",\nms" + ",m/(s^2)" * 3 + ",deg/s" * 3 + ",mV,"
    return {"a.csv": '"sep=,"\n' + table(header, (EPOCH_S + T) * 1000, *ACC, *(GYRO * 57.3), T * 0, end=",")}


def metawear():
    def sensor(unit, rows):
        header = "epoc (ms),timestamp (+0100),elapsed (s)," + ",".join(f"{a}-axis ({unit})" for a in "xyz")
        return table(header, (EPOCH_S + T) * 1000, clock(T, "%Y-%m-%dT%H.%M.%S.%f"), T, *rows)

    return {"M_Accelerometer_100Hz.csv": sensor("g", ACC / 9.81), "M_Gyroscope_100Hz.csv": sensor("deg/s", GYRO * 57.3)}


def apple_watch(translated):
    if translated:
        head = 'Name,Testname\nGeburtsdatum,"01.01.1980"\nSoftwareversion,1.90\nMessrate,"200,000\xa0hertz"\n\n\nAbleitung,Ableitung I\nEinheit,µV\n'
    else:
        head = 'Name,Testname\nDate of Birth,"Jan 1, 1980"\nRecorded Date,2026-03-01 10:00:00 +0100\nSoftware Version,1.90\n'
        head += "Sample Rate,200.000 hertz\n,\n,\nLead,Lead I\nUnit,µV\n,"
    return {"ecg_2026.csv": table(head, (LEAD * 1000).round(3), decimal="," if translated else ".")}


def health_export(ecgs, damaged=True):
    """Apple Health's zip. Its XML is huge and, if `damaged`, would fail if it were read."""
    members = {"export.xml": b"<HealthData/>" + bytes(40 * 2**20 * damaged), "export_cda.xml": "<a/>"}
    members |= {f"workout-routes/{n}.gpx": "<gpx/>" for n in range(1200 if damaged else 1)}
    for day in range(1, ecgs + 1):
        head = f"Name,{PRIVATE[0]}\nSample Rate,200 hertz\n\nLead,Lead I\nUnit,µV\n\n"
        members[f"electrocardiograms/ecg_2026-01-0{day}.csv"] = head + table("", 1000 * day * LEAD)
    content = zipped({f"apple_health_export/{name}": member for name, member in members.items()})
    return content[:200] + bytes(range(50)) + content[250:] if damaged else content


def opensignals():
    device = {
        "sensor": ["EDA", "ECG"],
        "label": ["A1", "A2"],
        "column": ["nSeq", "I1", "A1", "A2"],
        "sampling rate": 200,
    }
    head = f"# OpenSignals Text File Format\n# {json.dumps({'B64E': device})}\n# EndOfHeader"
    return {
        "a.txt": table(
            head, np.arange(3000) % 16, ECG_T * 0, ECG_T * 0 + 7, (LEAD * 9000 + 32768).round(), sep="\t", end="\t"
        )
    }


def polar(label):
    stamps = clock(np.cumsum(RR_MS) // 2000 * 2, "%Y-%m-%dT%H:%M:%S.%f")  # packets: intervals share a stamp
    return {
        "a.txt": table(f"Phone timestamp;{label} [ms];blocker;hr [bpm]", stamps, RR_MS, RR_MS * 0, RR_MS * 0, sep=";")
    }


XYZ = {sensor: ",".join(f"{sensor}{a}" for a in "XYZ") for sensor in ("Acc", "Gyro")}
WRITERS = {
    "six axes": {
        "own": lambda: {"a.csv": layouts.own(MOTION)},
        "phyphox": lambda: {"a.zip": layouts.phyphox(MOTION)},
        "phyphox xls": xls,
        "xlsx": xlsx,
        "Sensor Logger": lambda: {"a.zip": layouts.sensor_logger(MOTION)},
        "Sensor Logger JSON": sensor_logger_json,
        "Physics Toolbox": physics_toolbox,
        "MATLAB Mobile": matlab_mobile,
        "MATLAB Mobile CSV": lambda: {
            f"sensorlog_{name}_1.csv": table("timestamp,X,Y,Z", (EPOCH_S + T) * 1000, *rows)
            for name, rows in (("accel", ACC), ("angvel", GYRO), ("magfield", ACC * 9))
        },
        "SensorLog": sensorlog,
        "AndroSensor": androsensor,
        "Shimmer": shimmer,
        "MetaWear": metawear,
        "coarse clock": lambda: {
            "a.txt": table(f"Log Freq,Timestamp,{XYZ['Acc']},{XYZ['Gyro']}".replace(",", "\t"), T * 0 + 100, EPOCH_S + np.arange(2200) // 100, *(ACC * 102), *GYRO, sep="\t")
        },
    },
    "three axes": {
        "phyphox iOS": lambda: {
            "a.zip": zipped({
                "run/Raw Data.csv": table('"Time (s)";"X (m/s^2)";"Y (m/s^2)";"Z (m/s^2)"', T, *ACC, sep=";", decimal=","),
                "__MACOSX/run/._Raw Data.csv": "\0\5",
                "run/empty.csv": "",
            })
        },
        "Science Journal": science_journal,
        "lab logger": lambda: {"a.csv": table("Timestamp,X,Y,Z", clock(T, "%Y-%m-%dT%H:%M:%S.%f"), *ACC)},
        "no header": lambda: {"a.txt": table("", T, *ACC, np.linalg.norm(ACC, axis=0))},
        "unlisted": lambda: {"a.dat": table("Logger 7\nmillis accel.z accel.y accel.x temp", T * 1000, *ACC[::-1], T, sep=" ")},
        "OpenSCG": lambda: {"a.json": json.dumps({"sessionId": "B64E", "samplingRateHz": 100, "samples": np.column_stack((T * 1000, *ACC)).tolist()})},
    },
    "ecg": {
        "EDF+": edf,
        "Apple Watch": lambda: apple_watch(False),
        "Apple Watch in German": lambda: apple_watch(True),
        "Polar": lambda: {
            "a.txt": table("Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]", clock(ECG_T // 0.5 * 0.5, "%Y-%m-%dT%H:%M:%S.%f"), 6e17 + ECG_T * 1e9, ECG_T * 1000, LEAD * 1000, sep=";")
        },
        "OpenSignals": opensignals,
        "Movesense": lambda: {"a.csv": table("Movesense B64E\nTimestamp,Sample", EPOCH_S + ECG_T, LEAD * 2000)},
        "MATLAB vector": mat_vector,
    },
    "rr": {
        "plain ms": lambda: {"a.txt": table("", RR_MS)},
        "plain s": lambda: {"a.txt": table("", RR_MS / 1000, decimal=",")},
        "Kubios": lambda: {"a.txt": table("# SIGNAL/SERIES EXPORT\n# File:\tTestname\n# Comment:\tThese are RR intervals.", RR_MS)},
        "beat times": lambda: {"a.txt": table("", np.r_[0, np.cumsum(RR_MS)] / 1000)},
        "Polar RR": lambda: polar("RR-interval"),
        "Polar PP": lambda: polar("PP-interval"),
        "Polar HRM": lambda: {"a.hrm": table("[Params]\nInterval=238\n\n[Note]\nTestname\n[HRZones]\n180\n162\n\n[HRData]", RR_MS)},
        "Movesense RR": lambda: {"a.csv": table("Movesense B64E\nAverage,RRData", RR_MS * 0 + 70, RR_MS)},
    },
}  # fmt: skip


def files(kind, layout):
    return {name: c.encode() if isinstance(c, str) else c for name, c in WRITERS[kind][layout]().items()}
