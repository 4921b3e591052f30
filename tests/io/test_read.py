"""The arguments and the help of `afib.read`."""

import io
import pkgutil
import re

import numpy as np
import pandas as pd
import pytest

import afib
from afib.errors import AfibError
from afib.io import formats
from tests.dialects import ECG, ECG_MV, format_table

# How the help names each format whose module is called otherwise.
HELP_NAMES = {"json_file": "JSON", "wfdb_record": "WFDB record"}


@pytest.fixture
def path(tmp_path):
    (tmp_path / "a.csv").write_text(format_table("a,b", ECG_MV, 2 * ECG_MV))
    return tmp_path / "a.csv"


def test_the_help_lists_every_format():
    listing = re.search(r"These formats are read.*Examples", afib.read.__doc__, re.DOTALL)[0].lower()
    modules = {module.name for module in pkgutil.iter_modules(formats.__path__)} - {"unsupported"}
    assert "edf" in modules
    assert [name for name in modules if HELP_NAMES.get(name, name.replace("_", " ")).lower() not in listing] == []


@pytest.mark.parametrize(
    ("value", "fix"),
    [
        (ECG_MV, "afib.from_array"),
        ([800, 900], "afib.from_array"),
        (pd.DataFrame({"ecg": ECG_MV}), "afib.from_array"),
        (ECG, "afib.analyze"),
        (["a.csv", "b.csv"], "one at a time"),
        (b"time,ecg", "to a file first"),
        (io.BytesIO(), "to a file first"),
        (None, "the path of a file"),
        (3, "the path of a file"),
    ],
)
def test_a_path_of_a_wrong_type_is_refused_with_the_fix(value, fix):
    with pytest.raises(AfibError, match=f"`path` cannot be .*{fix}"):
        afib.read(value)


@pytest.mark.parametrize("text", ["missing.csv", "0.5\n" * 2000, "a\0b"], ids=["missing", "content", "null"])
def test_text_that_is_no_path_is_refused(text):
    with pytest.raises(AfibError, match=r"Cannot open.*Check the path"):
        afib.read(text)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"signal": 200}, "use mcg, ecg or rr"),
        ({"signal": ["ecg"]}, "use mcg, ecg or rr"),
        ({"fs": "200"}, "`fs` cannot be .* as a number"),
        ({"fs": [200]}, "`fs` cannot be"),
        ({"fs": 200j}, "`fs` cannot be"),
        ({"fs": 0}, "The sampling rate cannot be 0"),
        ({"fs": 20_001}, "up to 20,000"),
        ({"unit": np.array(["s", "ms"])}, "use s or ms"),
        *(({"columns": columns}, "`columns` cannot be .* a dict") for columns in (["ax", "ay"], "ecg", 1, np.ones(2))),
        ({"columns": {"ecg": ["a", "b"]}}, r"`columns\['ecg'\]` cannot be .* one column"),
        ({"columns": {"ecg": "c"}}, 'no column "c". The file has: "a", "b"'),
        ({"columns": {"b": "a"}}, '"b" is not a role'),
    ],
)
def test_a_wrong_option_is_refused_with_the_fix(path, options, message):
    with pytest.raises(AfibError, match=message):
        afib.read(path, **options)


@pytest.mark.parametrize("fs", [200, 200.0, np.int16(200), np.float32(200), np.array(200.0), np.array([[200]])])
@pytest.mark.parametrize("columns", [{"ecg": "b"}, [("ecg", "b")]])
def test_any_kind_of_number_and_of_pairs_is_taken(path, fs, columns):
    recording = afib.read(path, fs=fs, columns=columns)
    assert recording.fs == 200
    assert np.allclose(recording.data, 2 * ECG_MV)
