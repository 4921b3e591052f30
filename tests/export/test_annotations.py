import io
import zipfile
from dataclasses import replace

import numpy as np
import pytest
import wfdb

import afib
from afib.export import annotations
from afib.simulate import simulate


@pytest.fixture
def read_back(tmp_path):
    def read(analysis):
        """Return, by annotator, the rate and each annotation's sample, symbol and note."""
        results = {}
        for name, content in annotations.to_wfdb(analysis).items():
            (tmp_path / name).write_bytes(content)
            record, annotator = name.split(".")
            file = wfdb.rdann(str(tmp_path / record), annotator)
            results[annotator] = file.fs, list(zip(file.sample.tolist(), file.symbol, file.aux_note, strict=True))
        return results

    return read


def select(rows, symbols):
    return [row for row in rows if row[1] in symbols]


def test_the_models_file_holds_none_of_the_readers_work(corrected, read_back):
    files, unedited = read_back(corrected), afib.analyze(corrected.recording.edited())
    assert read_back(unedited) == {"afib": files["afib"]}
    rate_hz, rows = files["afib"]
    assert (rate_hz, [row[0] for row in select(rows, "NSVQ/")]) == (250, np.round(unedited.beats_s * 250).tolist())
    start, end = np.round(unedited.judgement.episodes[0] * 250)
    assert select(rows, "+") == [(0, "+", "(N"), (start, "+", "(AFIB"), (end, "+", "(N")]


def test_the_readers_file_holds_the_result_and_names_each_change(corrected, read_back):
    _, rows = read_back(corrected)["reader"]
    assert [row[0] for row in select(rows, "NSVQ/")] == np.round(corrected.beats_s * 250).tolist()
    assert round(corrected.recording.edits.beat_types[0][0] * 250) in [row[0] for row in select(rows, "V")]
    assert [row[2] for row in select(rows, "+")] == ["(AFIB", "(N", "(AFIB", "(N", "(NOISE", "(N"]
    notes = [row[2] for row in select(rows, '"')]
    assert notes == [f"Reader: {entry.text}" for entry in corrected.recording.edits.list_entries()]


def test_intervals_count_milliseconds_or_their_records_own_samples(read_back, tmp_path):
    analysis = afib.analyze(simulate(signal="rr", rhythm="bigeminy"))
    rate_hz, rows = read_back(analysis)["afib"]
    assert (rate_hz, [row[0] for row in select(rows, "NQ")]) == (1000, np.round(analysis.beats_s * 1000).tolist())
    assert sum(row[1:] == ("Q", "early") for row in rows) == np.sum(analysis.beat_labels == "early") > 0

    samples = 700 + np.round(analysis.beats_s * 128).astype(int)
    (tmp_path / "holter.hea").write_text("holter 0 128\n")
    wfdb.wrann("holter", "atr", samples, ["N"] * len(samples), write_dir=str(tmp_path))
    rate_hz, rows = read_back(afib.analyze(tmp_path / "holter.hea"))["afib"]
    assert (rate_hz, [row[0] for row in select(rows, "NQ")]) == (128, samples.tolist())


def test_without_beats_there_are_only_rhythms(read_back):
    _, rows = read_back(afib.analyze("sample_data/simulated_poor_signal.csv"))["afib"]
    assert rows == [(0, "+", "(NOISE")]
    _, rows = read_back(afib.analyze("sample_data/simulated_af.csv", "hurnanen2017"))["afib"]
    assert ({row[1] for row in rows}, "(AFIB" in [row[2] for row in rows]) == ({"+"}, True)


def test_a_gap_and_a_range_keep_the_sample_numbers(read_back):
    recording = simulate(signal="ecg", fs=200, duration_s=90)
    data = recording.data.copy()
    data[:, 8000:10000] = np.nan
    _, rows = read_back(afib.analyze(replace(recording, data=data).edited(range_s=(10, 80))))["afib"]
    samples, _, rhythms = zip(*select(rows, "+"), strict=True)
    assert rhythms == ("(N", "(NOISE", "(N", "(NOISE")
    assert samples == pytest.approx((2000, 8000, 10000, 16000), abs=400)
    true_samples = recording.reference.beats_s * 200
    assert max(np.abs(true_samples - row[0]).min() for row in select(rows, "N")) < 5


def test_the_zip_has_safe_names_and_explains_itself(corrected):
    renamed = replace(corrected, recording=replace(corrected.recording, name="../Müller's ecg.v2.csv"))
    with zipfile.ZipFile(io.BytesIO(annotations.to_zip(renamed))) as archive:
        assert archive.namelist() == ["M_ller_s_ecg_v2.afib", "M_ller_s_ecg_v2.reader", "README.txt"]
        assert "250 a second" in archive.read("README.txt").decode()
