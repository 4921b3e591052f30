import hashlib
import threading
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import wfdb
from click.testing import CliRunner

from afib.cli import main
from afib.common import progress
from afib.data import catalogue, download, store
from afib.errors import AfibError
from afib.lab import datasets
from tests.driving import PATIENCE_S

PHONE = "Subject_0001_Recording_001"


def run(*arguments):
    return CliRunner().invoke(main, ["data", *arguments])


def kept(mirror):
    return sorted(path.name for path in mirror.folder.rglob("*"))


@pytest.mark.parametrize("name", ["CP-42", "UP-28"])
def test_a_fetched_patient_equals_the_measured_record(mirror, data, name):
    assert run("get", f"vhd/{name}").exit_code == 0
    ours, theirs = (str(folder / "vhd" / name) for folder in (mirror.folder, data))
    made, measured = wfdb.rdrecord(ours, physical=False), wfdb.rdrecord(theirs, physical=False)
    for field in ("fs", "sig_name", "units", "adc_gain", "sig_len"):
        assert getattr(made, field) == getattr(measured, field)
    assert np.array_equal(made.d_signal, measured.d_signal)
    assert np.array_equal(wfdb.rdann(ours, "qrs").sample, wfdb.rdann(theirs, "qrs").sample)
    assert kept(mirror) == [f"{name}.dat", f"{name}.hea", f"{name}.qrs", "labels.csv", "vhd"]


def test_a_fetched_phone_recording_equals_the_measured_one(mirror, data):
    assert run("get", f"mscardio/{PHONE}").exit_code == 0
    made, measured = (pd.read_csv(folder / "mscardio" / f"{PHONE}.csv") for folder in (mirror.folder, data))
    pd.testing.assert_frame_equal(made, measured, atol=1e-9, rtol=0)


@pytest.mark.parametrize("name", ["vhd", "mscardio"])
def test_the_catalogue_has_the_measured_people_and_labels(data, name):
    listed = [(record.files[0], record.subject, record.label, record.group) for record in catalogue.find(name)]
    assert listed == [(case.path.name, case.person, case.label, case.group) for case in datasets.labelled(name)]


def test_labels_keep_the_catalogue_s_order_and_a_part_is_not_evaluated(mirror):
    run("get", "vhd/UP-28", "vhd/CP-42")
    lines = (mirror.folder / "vhd/labels.csv").read_text().splitlines()
    assert lines == ["file,subject,label,group", "CP-42.hea,CP-42,af,af", "UP-28.hea,UP-28,not_af,regular"]
    with pytest.raises(AfibError, match=r"2 of its 35 .*afib data get vhd"):
        datasets.labelled("vhd")


def test_only_what_is_missing_or_damaged_is_fetched(mirror):
    assert "mitdb: 6 records, 12 MB; 0 at hand" in run("list").output
    assert mirror.asked == []
    run("get", "mitdb/100", "vhd/CP-42")
    assert mirror.asked[:3] == ["/mitdb/100.hea", "/mitdb/100.dat", "/mitdb/100.atr"]
    mirror.asked.clear()
    assert run("get", "mitdb/100", "vhd/CP-42").exit_code == 0
    assert mirror.asked == []
    for name in ("mitdb/100.dat", "vhd/CP-42.hea"):
        whole = (mirror.folder / name).read_bytes()
        (mirror.folder / name).write_bytes(b"damaged")
        run("get", name.partition(".")[0])
        assert (mirror.folder / name).read_bytes() == whole


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (lambda send, to, content: send(to, content[::-1]), "checksum is wrong"),
        (lambda send, to, content: send(to, content[:999], length=len(content)), "broke off"),
        (lambda send, to, content: send(to, content + b"more"), "sent more than"),
        (lambda send, to, content: send(to, b"", 503), "HTTP status 503"),
        (lambda send, to, content: send(to, b"", 302, Location="/elsewhere/mitdb/100.atr"), "HTTP status 302"),
    ],
)
def test_a_failed_download_leaves_nothing_and_says_what_to_do(mirror, fault, cause):
    mirror.answer = lambda to, content: (
        fault(mirror.send, to, content) if to.path == "/mitdb/100.atr" else mirror.send(to, content)
    )
    result = run("get", "mitdb/100")
    assert result.exit_code == 1
    assert cause in result.output
    assert "try again" in result.output
    assert (kept(mirror), len(mirror.asked)) == ([], 3)


def test_a_silent_server_and_an_interruption_leave_nothing(mirror, monkeypatch):
    def interrupt(what, done, total):
        if what == "100.dat":
            raise KeyboardInterrupt

    with progress.reporting(interrupt), pytest.raises(KeyboardInterrupt):
        store.get(catalogue.find("mitdb/100"))
    over = threading.Event()
    mirror.answer = lambda *_: over.wait(PATIENCE_S)
    monkeypatch.setattr(download, "_WAIT_S", 0.05)
    assert "did not answer in time" in run("get", "mitdb/100").output
    over.set()
    assert kept(mirror) == []


def test_the_publisher_is_asked_first_and_the_mirror_second(mirror, monkeypatch, tmp_path):
    listed = catalogue.find("mitdb/100")[0].sources[0]
    assert [address.split("/")[2] for address in listed.addresses] == ["physionet.org", "raw.githubusercontent.com"]
    monkeypatch.delenv("AFIB_MIRROR")
    paths = ["/publisher/mitdb/gone", "/mirror/mitdb/100.hea"]
    path = download.fetch("mitdb", replace(listed, addresses=tuple(mirror.address + p for p in paths)), tmp_path)
    assert mirror.asked == paths
    assert hashlib.sha256(path.read_bytes()).hexdigest() == listed.sha256


@pytest.mark.parametrize("name", ["afdb", "vhd/XX-00", "vhd/../mitdb", "http://127.0.0.1/x"])
def test_only_listed_files_are_fetched(mirror, name):
    result = run("get", "mitdb/100", name)
    assert (result.exit_code, mirror.asked) == (1, [])
    assert "afib data list" in result.output


def test_a_folder_that_cannot_be_written_gives_the_fix(mirror):
    mirror.folder.write_text("a file, and no folder")
    assert "Set AFIB_DATA to a folder" in run("get", "chapman/JS00001").output
