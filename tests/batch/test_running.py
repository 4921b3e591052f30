import shutil

import pandas as pd
import pytest
from click.testing import CliRunner

import afib
from afib.batch import running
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


def batch(folder, *options):
    result = CliRunner().invoke(
        main, ["batch", str(folder), "--out", str(folder / "results.csv"), *options], catch_exceptions=False
    )
    return result, pd.read_csv(folder / "results.csv", index_col="file")


def test_one_row_a_recording_with_failures_as_rows(folder):
    result, rows = batch(folder)
    assert result.exit_code == 1
    assert rows["verdict"].fillna("").tolist() == ["", "not_af", "af", "unreadable", "not_af"]
    assert "no rows of numbers" in rows["error"]["'=1+1.csv"]
    assert (
        rows["probability"]["simulated_af.csv"] == afib.analyze(afib.read(SAMPLES["af"].path)).to_dict()["probability"]
    )


def test_findings_get_a_column_and_a_file_without_it_is_filled_in(folder):
    rows = batch(folder)[1]
    assert rows["findings"]["simulated_rr_bigeminy.csv"] == "premature"
    rows.drop(columns="findings").to_csv(folder / "results.csv")
    assert batch(folder)[1].equals(rows)


def test_an_interrupted_run_keeps_its_rows_and_resumes(folder, monkeypatch):
    row, calls = running._row, []

    def counted(name, *rest):
        calls.append(name)
        if len(calls) == 4:
            raise KeyboardInterrupt
        return row(name, *rest)

    monkeypatch.setattr(running, "_row", counted)
    result, rows = batch(folder, "--jobs", "1")
    assert ("Interrupted" in result.stderr, len(rows)) == (True, 3)
    with (folder / "results.csv").open("a") as file:
        file.write("simulated_poor_signal.csv,mc")
    _, rows = batch(folder, "--jobs", "1")
    assert calls[4:] == ["=1+1.csv", "simulated_poor_signal.csv", "simulated_rr_bigeminy.csv"]
    assert len(rows) == 5


def test_other_options_and_other_files_are_never_overwritten(folder):
    before = batch(folder, "--jobs", "1")[1]
    result, after = batch(folder, "--method", "rr-episodes")
    assert "other options" in result.stderr
    assert after.equals(before)
    (folder / "results.csv").write_text("file,mine\na,1\n")
    assert "did not write it" in batch(folder)[0].stderr


@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_a_dask_cluster_gives_the_same_rows(folder):
    from distributed import Client, LocalCluster

    expected = batch(folder, "--jobs", "1")[1]
    (folder / "results.csv").unlink()
    options = {"n_workers": 1, "threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": None}
    with (
        LocalCluster(
            **options, worker_dashboard_address=None, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}
        ) as cluster,
        Client(cluster) as client,
    ):
        assert batch(folder, "--scheduler", cluster.scheduler_address)[1].equals(expected)
        assert client.run(lambda dask_worker: dask_worker.state.executed_count).popitem()[1] >= 5


def test_hrv_comes_as_columns_with_its_settings(folder):
    rows = batch(folder, "--hrv", "--set", "hrv.intervals=all")[1]
    expected = afib.table(afib.analyze(afib.read(SAMPLES["rr-bigeminy"].path)), "hrv", {"intervals": "all"})
    assert rows["hrv_rmssd"]["simulated_rr_bigeminy.csv"] == pytest.approx(
        expected.set_index("measure")["value"]["RMSSD"]
    )
    assert len(rows.filter(like="hrv_").columns) == len(expected)
