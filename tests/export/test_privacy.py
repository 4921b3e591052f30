"""A marker is planted in every text position of a file, and must reach no export."""

import gzip
import io
import json
import zipfile

import edfio
import numpy as np
import openpyxl
import pytest
from click.testing import CliRunner

import afib
from afib import cli
from afib.batch import results, running
from afib.batch.job import Job
from afib.common import privacy
from afib.errors import AfibError, quoted
from afib.export import annotations, archive, report
from afib.io import read_files
from afib.io.stages.collect_files import UploadedFiles
from tests.dialects import ACC, ECG_MV, MOTION_TIMES_S, RR_MS, format_table, to_bytes, write_zip

MARKER = "Quimby"
COMMENTS = f'# Patient: {MARKER}\n# {MARKER}\'s "morning" {MARKER}\n'


def write_workbook():
    workbook, content = openpyxl.Workbook(), io.BytesIO()
    workbook.properties.creator = workbook.active.title = MARKER
    for row in [[f"RR {MARKER}", f"Remark {MARKER}"], *([value, MARKER] for value in RR_MS)]:
        workbook.active.append(row)
    workbook.save(content)
    return content.getvalue()


def write_edf():
    signals = [
        edfio.EdfSignal(ECG_MV, 200, label=f"ECG {MARKER} {number}", physical_dimension=MARKER, transducer_type=MARKER)
        for number in (1, 2)
    ]
    notes = [edfio.EdfAnnotation(1, None, MARKER)]
    return edfio.Edf(signals, patient=edfio.Patient(name=MARKER), annotations=notes).to_bytes()


def write_motion_zip():
    """The gyroscope's file is of no use, and a cell is no number: each gives a warning."""
    header = f"time {MARKER}," + ",".join(f"acc {MARKER} {axis} ({MARKER})" for axis in "xyz")
    motion = format_table(header, MOTION_TIMES_S, [MARKER, *ACC[0, 1:]], *ACC[1:])
    return write_zip({f"{MARKER}/Accelerometer {MARKER}.csv": COMMENTS + motion, f"Gyroscope {MARKER}.csv": MARKER})


READABLE = {
    "title": lambda: {"a.txt": format_table(f"RR intervals {MARKER} Example", RR_MS)},
    "quotes": lambda: {"a.csv": format_table(f'"RR ""{MARKER}"" {MARKER * 20}",n', RR_MS, range(len(RR_MS)))},
    "json": lambda: {"a.json": json.dumps({MARKER: MARKER, f"rr {MARKER}": RR_MS.tolist()})},
    "workbook": lambda: {"a.xlsx": write_workbook()},
    "edf": lambda: {"a.edf": write_edf()},
    "zip": lambda: {"a.zip": write_motion_zip()},
    "wfdb": lambda: {
        "a.hea": f"a 1 200 3000\na.dat 16 1000/{MARKER} 16 0 0 0 0 ECG {MARKER}\n{COMMENTS}",
        "a.dat": (1000 * ECG_MV).astype("<i2").tobytes(),
    },
}
REFUSED = {
    "columns.csv": COMMENTS + format_table(f"{MARKER},{MARKER} 2", np.arange(99) % 7, np.arange(99) % 5),
    "words.txt": f"{MARKER}\n{MARKER} {MARKER}\n",
    "cells.csv": "RR\n" + f"800\n810\n{MARKER}\n" * 30,
    "keys.json": json.dumps({MARKER: {MARKER: MARKER}}),
    "pulse.csv": format_table(f"PPG {MARKER}", np.sin(np.arange(300) / 9)),
    "no_rate.zip": write_zip({f"{MARKER}.csv": format_table(f"ECG {MARKER}", ECG_MV)}),
    "damaged.zip": write_zip({f"{MARKER}.csv.gz": gzip.compress(b"800\n" * 99)[:-9]}),
    "first_line.hea": f"{MARKER}, {MARKER}\n",
    "format.hea": f"format 1 200 3000\nformat.hea {MARKER}\n",
    "broken.json": f'{{"{MARKER}": [1, 2, {MARKER}',
    "nested.json": json.dumps(
        {MARKER: {f"ecg {MARKER}": ECG_MV.round(3).tolist(), "unit": MARKER, f"{MARKER} rate": 9}}
    ),
    "two.json": json.dumps({f"{MARKER} {n}": {"ecg": ECG_MV.round(3).tolist(), "fs": 200} for n in (1, 2)}),
    "line.txt": f"{MARKER} " * 20_000,
    "header.edf": write_edf()[:236] + f"{MARKER:8}".encode() + write_edf()[244:],
    "record.hea": f"record 1 200 3000\n{MARKER}.dat 16\n",
}


def list_members(content):
    with zipfile.ZipFile(io.BytesIO(content)) as packed:
        return {name: packed.read(name) for name in packed.namelist()}


def compute_batch_table(files):
    source = UploadedFiles({name: to_bytes(content) for name, content in files.items()} | {"other": b""})
    recordings = {min(files, key=lambda name: name.endswith(".dat")): list(files)}
    return results.to_csv(running.compute_rows(source, recordings, Job(), 1), running.COLUMNS)


@pytest.mark.parametrize("layout", READABLE)
def test_no_export_holds_a_files_text(layout):
    files = {name: to_bytes(content) for name, content in READABLE[layout]().items()}
    recording = read_files(files)
    assert MARKER in " ".join(recording.columns)  # which the user's own screen shows
    analysis = afib.analyze(recording)
    exports = list_members(archive.to_zip(analysis, report=report.to_html(analysis), recording_path=recording.name))
    exports |= {f"wfdb/{name}": content for name, content in list_members(annotations.to_zip(analysis)).items()}
    exports["batch"] = compute_batch_table(files)
    assert {"report.html", "result.json", "notebook.ipynb", "settings.json", "beats.csv"} < exports.keys()
    assert [
        name for name, content in exports.items() if MARKER.lower().encode() in name.encode() + content.lower()
    ] == []


def test_the_report_numbers_a_lead_that_was_chosen_by_its_name():
    analysis = afib.analyze(read_files({"a.edf": write_edf()}), settings={"leads": f"ECG {MARKER} 2"})
    html = report.to_html(analysis).decode()
    assert MARKER not in html
    assert "Leads channel 2" in html


@pytest.mark.parametrize("name", REFUSED)
def test_no_exported_error_holds_a_files_text(name, tmp_path):
    table = compute_batch_table({name: REFUSED[name]}).decode()
    (tmp_path / name).write_bytes(to_bytes(REFUSED[name]))
    printed = CliRunner().invoke(cli.main, ["analyze", "--json", str(tmp_path / name)]).stdout
    assert json.loads(printed)["error"]
    assert MARKER.lower() not in (table + printed).lower()


def test_the_screen_shows_what_an_export_withholds():
    files = {"no_rate.zip": REFUSED["no_rate.zip"]}
    with pytest.raises(AfibError, match=MARKER):
        read_files(files)
    recording = read_files(files, fs=200)
    assert MARKER in recording.notes[0]


def test_a_warning_names_a_column_by_its_role():
    recording = read_files({"a.txt": READABLE["title"]()["a.txt"].encode()})
    assert afib.analyze(recording).warnings[0].startswith("The column of intervals was read as")


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        (f"Some {quoted('Ann Lee')} is odd.", "Some [name withheld] is odd."),
        (f"{quoted('RR of Ann Lee')} is odd.", "The column is odd."),
        (f"See {quoted('RR of Ann Lee', 8)}.", "See the column."),
        ("Unquoted, RR of Ann Lee is found.", "Unquoted, the column is found."),
        ('An open "Ann Lee', "An open [name withheld]"),
        ('"ECG 12 03 56" and "ECG 120356"', "[name withheld] and [name withheld]"),
        ('"aVR", "ECG V1", "acc_x" and "column 2" stay.', '"aVR", "ECG V1", "acc_x" and "column 2" stay.'),
    ],
)
def test_any_new_message_is_cleaned(message, expected):
    assert privacy.withhold_file_text(message, {"RR of Ann Lee": "the column"}) == expected
