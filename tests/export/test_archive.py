import io
import json
import re
import zipfile

import pandas as pd
import pytest

import afib
from afib.export import archive, tables
from afib.export.columns import TABLE_DESCRIPTIONS
from afib.export.settings_file import SettingsFile


def unpack(analysis):
    with zipfile.ZipFile(io.BytesIO(archive.to_zip(analysis, report=b"<html>", recording_path="my.csv"))) as zipped:
        return {name: zipped.read(name) for name in zipped.namelist()}


def check_that_all_is_explained(files):
    sections = {section.split("\n")[0]: section for section in files.pop("README.txt").decode().split("\n\n")}
    assert files.keys() <= sections.keys()
    for table in tables.TABLES:
        columns = pd.read_csv(io.BytesIO(files[f"{table}.csv"])).columns.tolist()
        assert re.findall(r"^    - (\S+?)[ :]", sections[f"{table}.csv"], re.MULTILINE) == columns


def test_the_zip_holds_everything_and_no_file_or_column_is_unexplained(corrected):
    files = unpack(corrected)
    assert (files["report.html"], json.loads(files["result.json"])) == (b"<html>", corrected.to_dict())
    assert SettingsFile.from_bytes(files["settings.json"]).edits == corrected.recording.edits
    assert b"my.csv" in files["notebook.ipynb"]
    assert sum(name.endswith((".afib", ".reader")) for name in files) == 2
    assert "- rr_ms (ms): The interval" in files["README.txt"].decode()
    check_that_all_is_explained(files)


@pytest.mark.parametrize(("sample", "method"), [("poor_signal", None), ("af", "lahdenoja2018")])
def test_so_it_is_without_a_verdict_or_without_beats(sample, method):
    check_that_all_is_explained(unpack(afib.analyze(f"sample_data/simulated_{sample}.csv", method)))


def test_each_declared_column_exists_and_has_the_unit_that_its_name_says(corrected):
    for table, description in TABLE_DESCRIPTIONS.items():
        assert description.columns.keys() <= set(afib.table(corrected, table))
        for name, column in description.columns.items():
            assert column.unit == {"s": "s", "ms": "ms", "bpm": "beats a minute"}.get(name.rpartition("_")[2], "")
