"""Properties that must hold for any input. The examples are derandomised, and have no deadline.

Where a refusal is a right answer too, a test also counts the inputs that were accepted, so that refusing all fails.
"""

import gzip
import json
import os
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, example, given, reject, settings
from hypothesis import strategies as st

import afib
from afib import methods
from afib.errors import AfibError
from afib.io import read_files
from afib.io.parsing import traces
from afib.simulate import simulate
from tests import dialects, documents
from tests.dialects import ACC, ECG_MV, MOTION_TIMES_S, RR_MS, format_clock, format_table


def derandomised(examples):
    """CI has time for four times as many examples as a developer's run."""
    if os.environ.get("CI"):
        examples *= 4
    return settings(
        max_examples=examples, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
    )


TIMES_S = MOTION_TIMES_S[:200]
TIME_COLUMNS = {
    "time_s": TIMES_S,
    "Time (ms)": TIMES_S * 1000,
    "timestamp": (1.7e9 + TIMES_S) * 1000,
    "Zeit": format_clock(TIMES_S + 9, "%H:%M:%S.%f"),
    "datetime": format_clock(TIMES_S + 9, "%Y-%m-%dT%H:%M:%S.%f"),
}


@derandomised(50)
@given(
    marks=st.sampled_from([(",", "."), (";", "."), (";", ","), ("\t", "."), ("\t", ","), ("|", ".")]),
    time=st.sampled_from(sorted(TIME_COLUMNS)),
    axis=st.sampled_from(["acc_{}", "Acceleration {} (m/s²)", "a{}", '"{}"']),
    order=st.permutations(range(4)),
    case=st.sampled_from([str, str.upper, str.lower]),
    title=st.sampled_from(["", "\n\n", "My recording 3\n", "# comment, with; marks\n"]),
    newline=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    trailing=st.booleans(),
    minus=st.sampled_from("-−"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
)
def test_any_dialect_reads_back_the_same(marks, time, axis, order, case, title, newline, trailing, minus, encoding):
    (separator, decimal), values = marks, ACC[:, : len(TIMES_S)] - 1
    row_end = separator if trailing else ""
    names, columns = [time, *map(axis.format, "xyz")], [TIME_COLUMNS[time], *values]
    header = case(separator.join(names[index] for index in order)) + row_end
    text = format_table(header, *(columns[index] for index in order), sep=separator, decimal=decimal, end=row_end)
    if encoding != "cp1252":
        text = text.replace(f"{separator}-", separator + minus)
    recording = read_files({"a.csv": (title + text).replace("\n", newline).encode(encoding)})
    assert (recording.fs, recording.channels) == (pytest.approx(100, rel=1e-4), ("acc_x", "acc_y", "acc_z"))
    assert np.abs(recording.data - values).max() < 1e-9


def is_read(files, **options):
    """Tell whether files give a recording, which can then be analysed, or else an error in whole sentences."""
    try:
        recording = read_files(files, **options)
    except AfibError as error:
        assert str(error).endswith(".")
        return False
    json.dumps(afib.analyze(recording).to_dict(), allow_nan=False)
    return True


TOKENS = (
    *("time", "x", "ecg", "rr", "acc_z", "1", "0", "-1", "800", "0.5", "1e999", "1e18", "nan", "10:00:01", '"', "#"),
    *(",", ",", ";", "\t", " ", "\n", "\n", "\n", "[", "]", "{", "}", ":"),
)
TOKEN_TEXTS = st.lists(st.sampled_from(TOKENS), max_size=60).map(lambda tokens: "".join(tokens).encode())


def test_any_bytes_give_a_recording_or_our_error():
    outcomes = set()

    @derandomised(300)
    @example(name="a.csv", content=b"rr\n800\n900", fs=None)
    @given(
        name=st.sampled_from(["a.csv", "a.hea", "a.zip"]),
        content=st.binary(max_size=300) | TOKEN_TEXTS,
        fs=st.sampled_from([None, 100]),
    )
    def check(name, content, fs):
        outcomes.add(is_read({name: content}, fs=fs))

    check()
    assert outcomes == {True, False}


def write_sound_files():
    """Return a recording in each layout, but for those whose converter must run apart when they are damaged."""
    annotations = b"".join(int(1024 + rr_ms // 4).to_bytes(2, "little") for rr_ms in RR_MS)
    wfdb_record = {
        "r.hea": b"r 1 200 3000\nr.dat 16 200/mV 16 0 0 0 0 II\n",
        "r.dat": (ECG_MV * 200).astype("<i2").tobytes(),
        "r.atr": annotations,
    }
    layouts = [(kind, layout) for kind, writers in dialects.WRITERS.items() for layout in writers]
    return [
        *(
            dialects.write_files(kind, layout)
            for kind, layout in layouts
            if "xls" not in layout and "MATLAB" not in layout
        ),
        wfdb_record,
    ]


def test_damaged_files_give_a_recording_or_our_error(isolated_converters):
    sound_files, outcomes = write_sound_files(), []

    @derandomised(80)
    @given(choices=st.data())
    def check(choices):
        files = sound_files[choices.draw(st.integers(0, len(sound_files) - 1))]
        name = choices.draw(st.sampled_from(sorted(files)))
        content = bytearray(files[name][: choices.draw(st.sampled_from([9000, 1500, 300, 40, None]))])
        for _ in range(choices.draw(st.integers(0, 4))):
            position = choices.draw(st.integers(0, min(len(content), 1200)))
            patch = choices.draw(st.binary(max_size=3) | st.sampled_from(TOKENS).map(str.encode))
            content[position : position + choices.draw(st.integers(0, 4))] = patch
        outcomes.append(is_read(files | {name: bytes(content)}))

    check()
    assert 0.1 < np.mean(outcomes) < 1


@pytest.fixture(scope="module")
def sound_documents(data):
    counts = np.round(200 * np.array([np.roll(ECG_MV, shift) for shift in range(12)])).astype(int)
    real = {name: (data / "devices" / name).read_bytes() for name in ("philips.xml", "scp_ecg.scp", "biopac.acq")}
    return real | {
        "pdf": documents.write_watch_pdf(ECG_MV, 200, 8, "25 mm/s"),
        "aecg": documents.write_aecg(counts, 200),
        "muse": documents.write_muse(counts, 200),
        "dicom": documents.write_dicom(counts, 200),
        "ishne": documents.write_ishne(counts, 200),
        "parquet": pd.DataFrame({"time_s": dialects.ECG_TIMES_S, "ecg": ECG_MV}).to_parquet(),
        "gz": gzip.compress(format_table("rr", RR_MS).encode()),
        "export": dialects.write_health_export(1, damaged=False),
    }


@pytest.mark.parametrize(
    "kind",
    ["philips.xml", "scp_ecg.scp", "biopac.acq", "pdf", "aecg", "muse", "dicom", "ishne", "parquet", "gz", "export"],
)
def test_a_cut_or_flipped_document_gives_a_recording_or_our_error(sound_documents, isolated_converters, kind):
    sound, random = sound_documents[kind], np.random.default_rng(0)
    assert is_read({"a": sound})
    for length_fraction in (1, 0.99, 0.5, 0.02):
        content = bytearray(sound[: max(int(length_fraction * len(sound)), 1)])
        for position in (len(content) ** random.random(3)).astype(int):  # mostly in the header
            content[min(position, len(content) - 1)] ^= 1 << random.integers(8)
        is_read({"a": bytes(content)})


@derandomised(80)
@example([(1, 100, 0, 0)])
@example([(1, 99, 0, 0)])
@given(st.lists(st.tuples(st.integers(1, 2), st.integers(0, 400), st.floats(0, 90), st.floats(-3, 3)), max_size=6))
def test_any_rows_of_lines_give_a_trace_or_none(pieces):
    lines = [
        (page, 0, left + step / 4, 100 + tilt * step, left + (step + 1) / 4, 100 + tilt * (step + 1))
        for page, step_count, left, tilt in pieces
        for step in range(step_count)
    ]
    drawing = traces.find_drawing(np.array(lines).reshape(-1, 6))
    if len(pieces) == 1:
        assert (drawing is not None) == (len(lines) >= 100)
    if drawing:
        rows = [row for page in drawing.pages.values() for row in page.rows]
        assert np.isfinite(drawing.join_rows(rows)).sum() >= 100


def make_value_strategy(spec):
    if spec.limits:
        low, high = map(type(spec.default), spec.limits[:2])
        return st.sampled_from([low, high]) | (st.integers if isinstance(low, int) else st.floats)(low, high)
    if spec.channels:
        return st.sampled_from(["", "ECG", " ecg,"])
    return st.sampled_from(spec.choices or [True, False])


@pytest.mark.parametrize("method_id", methods.REGISTRY)
def test_any_settings_that_the_model_fits_give_an_analysis(method_id):
    method = methods.get(method_id)
    signal, specs = method.signals[0], method.settings_type.specs()
    recording = simulate(signal=signal, rhythm="af", fs=200 if signal == "ecg" else 100, duration_s=30)
    assert afib.analyze(recording, method_id).verdict != "unreadable"
    tried_values = []

    @derandomised(10)
    @given(st.fixed_dictionaries({}, optional={name: make_value_strategy(spec) for name, spec in specs.items()}))
    def check(values):
        try:
            method.settings_type.parse(values)
        except AfibError:  # values that contradict each other, such as a low cut above the high cut
            reject()
        tried_values.append(values)
        try:
            cached = afib.analyze(recording, method_id, values)
        except AfibError as error:  # settings that change the list of features need another model
            assert "The model has no classifier" in str(error)
            return
        fresh = afib.analyze(replace(recording), method_id, values)  # a copy holds no steps cached under other settings
        json.dumps(cached.to_dict(), allow_nan=False)
        assert (cached.verdict, cached.probability) == (fresh.verdict, pytest.approx(fresh.probability))

    check()
    assert any(tried_values)


@pytest.mark.parametrize("signal", ["mcg", "ecg"])
@derandomised(8)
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
