import hashlib
import threading
from contextlib import closing
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import wfdb
from click.testing import CliRunner

from afib.cli import main
from afib.common import progress
from afib.data import catalogue, connection, download, store
from afib.errors import AfibError
from afib.lab import datasets
from tests.app_driver import TIMEOUT_S

PHONE_RECORD = "Subject_0001_Recording_001"


def run_data_command(*arguments):
    return CliRunner().invoke(main, ["data", *arguments])


def list_stored_names(mirror):
    return sorted(path.name for path in mirror.folder.rglob("*"))


@pytest.mark.parametrize("name", ["CP-42", "UP-28"])
def test_a_fetched_patient_equals_the_measured_record(mirror, data, name):
    assert run_data_command("get", f"vhd/{name}").exit_code == 0
    fetched_path, measured_path = (str(folder / "vhd" / name) for folder in (mirror.folder, data))
    fetched, measured = wfdb.rdrecord(fetched_path, physical=False), wfdb.rdrecord(measured_path, physical=False)
    for field in ("fs", "sig_name", "units", "adc_gain", "sig_len"):
        assert getattr(fetched, field) == getattr(measured, field)
    assert np.array_equal(fetched.d_signal, measured.d_signal)
    assert np.array_equal(wfdb.rdann(fetched_path, "qrs").sample, wfdb.rdann(measured_path, "qrs").sample)
    assert list_stored_names(mirror) == [f"{name}.dat", f"{name}.hea", f"{name}.qrs", "labels.csv", "vhd"]


def test_a_fetched_phone_recording_equals_the_measured_one(mirror, data):
    assert run_data_command("get", f"mscardio/{PHONE_RECORD}").exit_code == 0
    fetched, measured = (pd.read_csv(folder / "mscardio" / f"{PHONE_RECORD}.csv") for folder in (mirror.folder, data))
    pd.testing.assert_frame_equal(fetched, measured, atol=1e-9, rtol=0)


@pytest.mark.parametrize("name", ["vhd", "mscardio"])
def test_the_catalogue_has_the_measured_people_and_labels(data, name):
    catalogue_rows = [
        (record.file_names[0], record.subject, record.label, record.group) for record in catalogue.find_records(name)
    ]
    assert catalogue_rows == [
        (case.path.name, case.person, case.label, case.group) for case in datasets.list_labelled_cases(name)
    ]


def test_labels_keep_the_catalogue_s_order_and_a_part_is_not_evaluated(mirror):
    run_data_command("get", "vhd/UP-28", "vhd/CP-42")
    lines = (mirror.folder / "vhd/labels.csv").read_text().splitlines()
    assert lines == ["file,subject,label,group", "CP-42.hea,CP-42,af,af", "UP-28.hea,UP-28,not_af,regular"]
    with pytest.raises(AfibError, match=r"2 of its 35 .*afib data get vhd"):
        datasets.list_labelled_cases("vhd")


def test_only_what_is_missing_or_damaged_is_fetched(mirror):
    assert "mitdb: 6 records, 12 MB; 0 at hand" in run_data_command("list").output
    assert mirror.requested_paths == []
    run_data_command("get", "mitdb/100", "vhd/CP-42")
    assert mirror.requested_paths[:3] == ["/mitdb/100.hea", "/mitdb/100.dat", "/mitdb/100.atr"]
    mirror.requested_paths.clear()
    assert run_data_command("get", "mitdb/100", "vhd/CP-42").exit_code == 0
    assert mirror.requested_paths == []
    for name in ("mitdb/100.dat", "vhd/CP-42.hea"):
        intact_content = (mirror.folder / name).read_bytes()
        (mirror.folder / name).write_bytes(b"damaged")
        run_data_command("get", name.partition(".")[0])
        assert (mirror.folder / name).read_bytes() == intact_content


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (lambda send, handler, content: send(handler, content[::-1]), "checksum is wrong"),
        (lambda send, handler, content: send(handler, content[:999], length=len(content)), "broke off"),
        (lambda send, handler, content: send(handler, content + b"more"), "sent more than"),
        (lambda send, handler, content: send(handler, b"", 503), "HTTP status 503"),
        (
            lambda send, handler, content: send(handler, b"", 302, Location="/elsewhere/mitdb/100.atr"),
            "HTTP status 302",
        ),
    ],
)
def test_a_failed_download_leaves_nothing_and_says_what_to_do(mirror, fault, cause):
    mirror.respond = lambda handler, content: (
        fault(mirror.send, handler, content) if handler.path == "/mitdb/100.atr" else mirror.send(handler, content)
    )
    result = run_data_command("get", "mitdb/100")
    assert result.exit_code == 1
    assert cause in result.output
    assert "try again" in result.output
    assert (list_stored_names(mirror), len(mirror.requested_paths)) == ([], 3)


def test_a_silent_server_and_an_interruption_leave_nothing(mirror, monkeypatch):
    def interrupt(label, *_):
        if label == "100.dat":
            raise KeyboardInterrupt

    with progress.reporting(interrupt), pytest.raises(KeyboardInterrupt):
        store.fetch_records(catalogue.find_records("mitdb/100"))
    test_finished = threading.Event()
    mirror.respond = lambda *_: test_finished.wait(TIMEOUT_S)
    monkeypatch.setattr(connection, "_READ_TIMEOUT_S", 0.05)
    assert "did not answer in time" in run_data_command("get", "mitdb/100").output
    test_finished.set()
    assert list_stored_names(mirror) == []


def test_the_publisher_is_asked_first_and_the_mirror_second(mirror, monkeypatch, tmp_path):
    published_file = catalogue.find_records("mitdb/100")[0].published_files[0]
    assert [url.split("/")[2] for url in published_file.urls] == ["physionet.org", "raw.githubusercontent.com"]
    monkeypatch.delenv("AFIB_MIRROR")
    paths = ["/publisher/mitdb/gone", "/mirror/mitdb/100.hea"]
    urls = tuple(mirror.address + path for path in paths)
    with closing(download.Downloader()) as downloader:
        path = downloader.fetch("mitdb", replace(published_file, urls=urls), tmp_path)
    assert mirror.requested_paths == paths
    assert hashlib.sha256(path.read_bytes()).hexdigest() == published_file.sha256


@pytest.mark.parametrize("name", ["afdb", "vhd/XX-00", "vhd/../mitdb", "http://127.0.0.1/x"])
def test_only_listed_files_are_fetched(mirror, name):
    result = run_data_command("get", "mitdb/100", name)
    assert (result.exit_code, mirror.requested_paths) == (1, [])
    assert "afib data list" in result.output


def test_a_folder_that_cannot_be_written_gives_the_fix(mirror):
    mirror.folder.write_text("a file, and no folder")
    assert "Set AFIB_DATA to a folder" in run_data_command("get", "chapman/JS00001").output
