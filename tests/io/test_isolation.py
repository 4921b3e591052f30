"""Each converter, run in a process of its own as it is for users. Most other tests call them directly."""

import tempfile

import numpy as np
import pandas as pd
import pytest

import afib
from afib.errors import AfibError
from afib.io import read_files
from tests import dialects, documents
from tests.dialects import ECG_MV, ECG_TIMES_S

pytestmark = pytest.mark.usefixtures("isolated_converters")

WRITERS = {
    "Workbook": dialects.write_xls,
    "MATLAB": dialects.write_mat_vector,
    "Parquet": lambda: {"a": pd.DataFrame({"time_s": ECG_TIMES_S, "ecg": ECG_MV}).to_parquet()},
    "ISHNE": lambda: {"a": documents.write_ishne(np.tile(200 * ECG_MV, (12, 1)), 200)},
    "PDF": lambda: {"a": documents.write_watch_pdf(ECG_MV, 200, 8, "25 mm/s")},
}


@pytest.mark.parametrize("source", WRITERS)
def test_a_converter_hands_back_the_samples_and_leaves_nothing_on_disk(source, tmp_path, monkeypatch):
    files = WRITERS[source]()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    expected = dialects.ACC[0] if source == "Workbook" else ECG_MV
    assert np.corrcoef(read_files(files).data[0], expected)[0, 1] > 0.999
    assert not list(tmp_path.iterdir())


def test_biopac(data):
    assert afib.read(data / "devices/biopac.acq").fs == 1000


def test_a_converter_that_fails_gives_our_error():
    with pytest.raises(AfibError, match="cannot be opened as a workbook"):
        read_files({"a.xls": b"\xd0\xcf\x11\xe0" + bytes(600)})
