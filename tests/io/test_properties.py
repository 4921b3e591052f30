"""Properties that must hold for any input. The examples are seeded, so every run tries the same ones."""

import gzip
import json
from contextlib import suppress
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import afib
from afib import methods
from afib.errors import AfibError
from afib.io import read_files
from afib.io.parsing import traces
from afib.simulate import simulate
from tests import dialects, documents
from tests.dialects import ACC, RR_MS, T, clock, table


def seeded(examples):
    return settings(
        max_examples=examples, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
    )


TIMES = {
    "time_s": T[:300],
    "Time (ms)": T[:300] * 1000,
    "timestamp": (1.7e9 + T[:300]) * 1000,
    "Zeit": clock(T[:300] + 9, "%H:%M:%S.%f"),
    "datetime": clock(T[:300] + 9, "%Y-%m-%dT%H:%M:%S.%f"),
}


@seeded(120)
@given(
    marks=st.sampled_from([(",", "."), (";", "."), (";", ","), ("\t", "."), ("\t", ","), ("|", ".")]),
    time=st.sampled_from(sorted(TIMES)),
    axis=st.sampled_from(["acc_{}", "Acceleration {} (m/s²)", "a{}", '"{}"']),
    order=st.permutations(range(4)),
    case=st.sampled_from([str, str.upper, str.lower]),
    title=st.sampled_from(["", "\n\n", "My recording 3\n", "# comment, with; marks\n"]),
    ending=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    trailing=st.booleans(),
    minus=st.sampled_from("-−"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
)
def test_any_dialect_reads_back_the_same(marks, time, axis, order, case, title, ending, trailing, minus, encoding):
    (sep, decimal), values = marks, ACC[:, :300] - 1
    names, columns = [time, *map(axis.format, "xyz")], [TIMES[time], *values]
    header = case(sep.join(names[i] for i in order)) + sep * trailing
    text = table(header, *(columns[i] for i in order), sep=sep, decimal=decimal, end=sep * trailing)
    text = text if encoding == "cp1252" else text.replace(f"{sep}-", sep + minus)
    found = read_files({"a.csv": (title + text).replace("\n", ending).encode(encoding)})
    assert (found.fs, found.channels) == (pytest.approx(100, rel=1e-4), ("acc_x", "acc_y", "acc_z"))
    assert np.abs(found.data - values).max() < 1e-9


def read_or_refuse(files, **options):
    try:
        recording = read_files(files, **options)
    except AfibError as error:
        assert str(error).endswith(".")
    else:
        json.dumps(afib.analyze(recording).to_dict(), allow_nan=False)


WORDS = ["time", "x", "ecg", "rr", "acc_z", "1", "0", "-1", "800", "0.5", "1e999", "1e18", "nan", "10:00:01", '"', "#"]
WORDS += [",", ",", ";", "\t", " ", "\n", "\n", "\n", "[", "]", "{", "}", ":"]


@seeded(400)
@given(
    name=st.sampled_from(["a.csv", "a.hea", "a.zip"]),
    content=st.binary(max_size=300) | st.lists(st.sampled_from(WORDS), max_size=60).map(lambda w: "".join(w).encode()),
    fs=st.sampled_from([None, 100]),
)
def test_any_bytes_give_a_recording_or_our_error(name, content, fs):
    read_or_refuse({name: content}, fs=fs)


@cache
def sound_files():
    slow = ("xls", "MATLAB")  # each starts a process
    found = [
        dialects.files(kind, name)
        for kind, names in dialects.WRITERS.items()
        for name in names
        if not any(s in name for s in slow)
    ]
    annotations = b"".join(int(1024 + rr // 4).to_bytes(2, "little") for rr in RR_MS)
    return [
        *found,
        {
            "r.hea": b"r 1 200 3000\nr.dat 16 200/mV 16 0 0 0 0 II\n",
            "r.dat": (dialects.LEAD * 200).astype("<i2").tobytes(),
            "r.atr": annotations,
        },
    ]


@seeded(300)
@given(data=st.data())
def test_damaged_files_give_a_recording_or_our_error(data):
    files = dict(sound_files()[data.draw(st.integers(0, len(sound_files()) - 1))])
    name = data.draw(st.sampled_from(sorted(files)))
    content = bytearray(files[name][: data.draw(st.sampled_from([None, 40, 300, 1500, 9000]))])
    for _ in range(data.draw(st.integers(0, 4))):
        place = data.draw(st.integers(0, min(len(content), 1200)))
        patch = data.draw(st.binary(max_size=3) | st.sampled_from(WORDS).map(str.encode))
        content[place : place + data.draw(st.integers(0, 4))] = patch
    read_or_refuse(files | {name: bytes(content)})


@cache
def documents_of(folder):
    counts = np.round(200 * np.array([np.roll(dialects.LEAD, n) for n in range(12)])).astype(int)
    real = {name: (folder / "devices" / name).read_bytes() for name in ("philips.xml", "scp_ecg.scp", "biopac.acq")}
    return real | {
        "pdf": documents.watch(dialects.LEAD, 200, 8, "25 mm/s"),
        "aecg": documents.aecg(counts, 200),
        "muse": documents.muse(counts, 200),
        "dicom": documents.dicom(counts, 200),
        "ishne": documents.ishne(counts, 200),
        "parquet": pd.DataFrame({"time_s": dialects.ECG_T, "ecg": dialects.LEAD}).to_parquet(),
        "gz": gzip.compress(table("rr", RR_MS).encode()),
        "export": dialects.health_export(1, damaged=False),
    }


@pytest.mark.parametrize(
    "kind",
    ["philips.xml", "scp_ecg.scp", "biopac.acq", "pdf", "aecg", "muse", "dicom", "ishne", "parquet", "gz", "export"],
)
@seeded(4)  # most start a process
@given(kept=st.sampled_from([1, 1, 1, 0.99, 0.5, 0.02]), seed=st.integers(0, 999))
def test_a_cut_or_flipped_document_gives_a_recording_or_our_error(data, kind, kept, seed):
    content, random = documents_of(data)[kind], np.random.default_rng(seed)
    content = bytearray(content[: max(int(kept * len(content)), 1)])
    for place in (len(content) ** random.random(3)).astype(int):  # mostly in the header
        content[min(place, len(content) - 1)] ^= 1 << random.integers(8)
    read_or_refuse({"a": bytes(content)})


@seeded(150)
@given(st.lists(st.tuples(st.integers(1, 2), st.integers(0, 400), st.floats(0, 90), st.floats(-3, 3)), max_size=6))
def test_any_rows_of_lines_give_a_trace_or_none(pieces):
    lines = [
        (page, 0, left + n / 4, 100 + tilt * n, left + (n + 1) / 4, 100 + tilt * (n + 1))
        for page, count, left, tilt in pieces
        for n in range(count)
    ]
    if drawing := traces.find(np.array(lines).reshape(-1, 6)):
        assert np.isfinite(drawing.joined(drawing.rows)).sum() >= 100


@cache
def recording_of(signal):
    return simulate(signal=signal, rhythm="af", fs=200 if signal == "ecg" else 100, duration_s=40)


def any_value(spec):
    if spec.limits:
        low, high = map(type(spec.default), spec.limits[:2])
        return st.sampled_from([low, high]) | (st.integers if isinstance(low, int) else st.floats)(low, high)
    if spec.channels:
        return st.sampled_from(["", "ECG", " ecg,", "V9"])
    return st.sampled_from(spec.choices or [True, False])


@pytest.mark.parametrize("method", methods.REGISTRY)
@seeded(25)
@given(data=st.data())
def test_any_settings_give_an_analysis_or_our_error(method, data):
    chosen = methods.get(method)
    optional = {name: any_value(spec) for name, spec in chosen.settings_type.specs().items()}
    values, recording = data.draw(st.fixed_dictionaries({}, optional=optional)), recording_of(chosen.signals[0])
    with suppress(AfibError):
        # The shared recording holds steps cached under other settings; a fresh copy holds none.
        cached, fresh = (afib.analyze(r, method, values) for r in (recording, replace(recording)))
        json.dumps(cached.to_dict(), allow_nan=False)
        assert (cached.verdict, cached.probability) == (fresh.verdict, fresh.probability)


@pytest.mark.parametrize("signal", ["mcg", "ecg"])
@seeded(20)
@given(
    exponent=st.floats(-6, 6),
    sign=st.sampled_from([-1, 1]),
    rhythm=st.sampled_from(["af", "sinus", "premature"]),
    seed=st.integers(0, 99),
)
def test_verdicts_do_not_change_with_unit_or_sign(signal, exponent, sign, rhythm, seed):
    recording = simulate(signal=signal, rhythm=rhythm, fs=200, duration_s=30, seed=seed)
    scaled = replace(recording, data=sign * 10**exponent * recording.data, units=())
    assert afib.analyze(scaled).verdict == afib.analyze(recording).verdict != "unreadable"
