import shutil

import pandas as pd
import pytest
from click.testing import CliRunner

import afib
from afib.batch import running
from afib.batch.job import Job
from afib.cli import main
from afib.common.samples import SAMPLES


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in").mkdir()
    for name in ("af", "poor", "rr-bigeminy"):
        shutil.copy(SAMPLES[name].path, tmp_path / "in")
    shutil.unpack_archive(SAMPLES["premature"].path, tmp_path / "in/phone")
    (tmp_path / "in/=1+1.csv").write_text("no numbers")
    return tmp_path / "in"


def run_batch(folder, *options, jobs=1):
    """Return the command's result and its table. With one job it starts no process, which saves seconds."""
    arguments = ["batch", str(folder), "--out", str(folder / "results.csv"), "--jobs", str(jobs), *options]
    result = CliRunner().invoke(main, arguments, catch_exceptions=False)
    return result, pd.read_csv(folder / "results.csv", index_col="file")


def test_one_row_a_recording_with_failures_as_rows(folder):
    result, rows = run_batch(folder)
    assert result.exit_code == 1
    assert "Wrote 5 rows" in result.stdout
    assert "(0 kept from before): 1 af, 1 failed, 2 not_af, 1 unreadable." in result.stdout
    assert rows["verdict"].fillna("").tolist() == ["", "not_af", "af", "unreadable", "not_af"]
    assert "no rows of numbers" in rows["error"]["'=1+1.csv"]
    expected = afib.analyze(afib.read(SAMPLES["af"].path)).to_dict()
    assert rows["probability"]["simulated_af.csv"] == pytest.approx(expected["probability"], abs=1e-4)


def test_a_worker_process_gives_the_same_row(tmp_path):
    shutil.copy(SAMPLES["rr-bigeminy"].path, tmp_path)  # only one, since each worker takes seconds to import afib
    _, expected_rows = run_batch(tmp_path)
    (tmp_path / "results.csv").unlink()
    _, rows = run_batch(tmp_path, jobs=2)
    assert rows["verdict"].tolist() == ["not_af"]
    pd.testing.assert_frame_equal(rows, expected_rows)


def test_an_unreadable_recording_is_no_failure(folder):
    (folder / "=1+1.csv").unlink()
    result, _ = run_batch(folder)
    assert result.exit_code == 0


def test_a_fault_in_afib_costs_only_a_row(folder, monkeypatch):
    monkeypatch.setattr(Job, "run", lambda *_: 1 / 0)
    _, rows = run_batch(folder)
    assert rows["error"].str.contains("ZeroDivisionError").tolist() == [True] * 5


def test_findings_get_a_column_and_a_file_without_it_is_filled_in(folder):
    _, rows = run_batch(folder)
    assert rows["findings"]["simulated_rr_bigeminy.csv"] == "premature"
    rows.drop(columns="findings").to_csv(folder / "results.csv")
    _, resumed_rows = run_batch(folder)
    assert resumed_rows.equals(rows)


def test_an_interrupted_run_keeps_its_rows_and_resumes(folder, monkeypatch):
    compute_row, started_names = running._compute_row, []

    def interrupt_the_fourth(name, *arguments):
        started_names.append(name)
        if len(started_names) == 4:
            raise KeyboardInterrupt
        return compute_row(name, *arguments)

    monkeypatch.setattr(running, "_compute_row", interrupt_the_fourth)
    result, rows = run_batch(folder)
    assert "Interrupted" in result.stderr
    assert len(rows) == 3
    with (folder / "results.csv").open("a") as file:
        file.write("simulated_poor_signal.csv,mc")
    _, rows = run_batch(folder)
    assert started_names[4:] == ["=1+1.csv", "simulated_poor_signal.csv", "simulated_rr_bigeminy.csv"]
    assert len(rows) == 5


def test_other_options_and_other_files_are_never_overwritten(folder):
    _, rows_before = run_batch(folder)
    result, rows_after = run_batch(folder, "--method", "rr-episodes")
    assert "other options" in result.stderr
    assert rows_after.equals(rows_before)
    (folder / "results.csv").write_text("file,mine\na,1\n")
    result, _ = run_batch(folder)
    assert "did not write it" in result.stderr
    assert (folder / "results.csv").read_text() == "file,mine\na,1\n"


@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_a_dask_cluster_gives_the_same_rows(folder):
    from distributed import Client, LocalCluster

    _, expected_rows = run_batch(folder)
    (folder / "results.csv").unlink()
    # The worker lives in this process, which spares importing afib again. Over TCP, its tasks are still serialised.
    cluster = LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )
    with cluster, Client(cluster) as client:
        _, rows = run_batch(folder, "--scheduler", cluster.scheduler_address, jobs=2)
        (task_count,) = client.run(lambda dask_worker: dask_worker.state.executed_count).values()
    pd.testing.assert_frame_equal(rows, expected_rows)
    assert task_count >= 5


def test_hrv_comes_as_columns_with_its_settings(folder):
    _, rows = run_batch(folder, "--hrv", "--set", "hrv.intervals=all")
    measures = afib.table(afib.analyze(afib.read(SAMPLES["rr-bigeminy"].path)), "hrv", {"intervals": "all"})
    expected_rmssd_ms = measures.set_index("measure")["value"]["RMSSD"]
    assert rows["hrv_rmssd"]["simulated_rr_bigeminy.csv"] == pytest.approx(expected_rmssd_ms)
    assert len(rows.filter(like="hrv_").columns) == len(measures)
