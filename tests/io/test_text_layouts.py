"""JSON of any shape, and text that is no plain table, give the samples that were written."""

import json

import numpy as np
import pytest

import afib
from afib.errors import AfibError, AmbiguousFileError, SeveralRecordingsError
from afib.io.formats import delimited
from afib.simulate import simulate
from tests.dialects import ACC, ECG_MV, RR_MS, read_text

ECG_UV = (ECG_MV * 1000).round()
UV = ECG_UV.astype(int).tolist()
OTHER_UV = [-value for value in UV[500:] + UV[:500]]
RR = RR_MS.astype(int).tolist()
SINUS_RR = simulate(signal="rr", duration_s=300).beats.rr_ms.round().astype(int).tolist()
XYZ = ACC.T.round(5).tolist()


def join(values, separator=","):
    return separator.join(map(str, values))


def cut(values, size):
    return [values[start : start + size] for start in range(0, len(values), size)]


def wrap(values, width, separator=" "):
    return "\n".join(join(row, separator) for row in cut(values, width))


def clock(index):
    return f"10:00:{index / 200:06.3f}"


def lines(write_line, values=UV):
    return "\n".join(write_line(index, value) for index, value in enumerate(values))


def read(content, **options):
    return read_text(content if isinstance(content, str) else json.dumps(content), "a.txt", **options)


def write_fhir_lead(lead, values):
    sampled = {
        "origin": {"value": 0, "unit": "uV"},
        "period": 5,
        "factor": 1,
        "dimensions": 1,
        "data": join(values, " "),
    }
    return {
        "code": {"coding": [{"code": "131329", "display": f"MDC_ECG_ELEC_POTL_{lead}"}]},
        "valueSampledData": sampled,
    }


ECG_LAYOUTS = {
    "rate as text": {"ecgReadings": [{"averageHeartRate": 70, "waveformSamples": UV, "samplingFrequencyHz": "200"}]},
    "rate in a summary": [{"summary": {"sampleRate": 200, "type": "ECG"}, "unit": "uV", "readings": UV}],
    "rate far above": {"fs": 200, "a": {"b": {"ekg": {"values": UV, "filter": {"frequency": 50}, "band": [1, 40]}}}},
    "rate in kHz": {"sample_rate": {"value": 0.2, "unit": "kHz"}, "ecg": UV},
    "period's unit in its key": {"samplingIntervalMs": 5, "ecg": join(UV)},
    "period's unit in its value": {"dt": "0.005 s", "ecg": join(UV, ";")},
    "period's unit beside it": {"interval": 5000, "intervalUnit": "us", "ecg": UV},
    "another sensor's rate": {"accSampleRate": 50, "ecgSampleRate": 200, "ecg": UV, "hr": [70] * 15},
    "one rate for two lengths": {"fs": 200, "ecg": UV, "acc": {"x": ACC[0].tolist(), "z": ACC[2].tolist()}},
    "beside a pulse wave": [{"name": "PPG", "fs": 64, "data": OTHER_UV}, {"name": "ECG", "fs": 200, "data": UV}],
    "FHIR": {"component": [write_fhir_lead("I", UV)]},
    "stamped packets": {"data": [{"ecg": {"Timestamp": 900 + 40 * n, "Samples": p}} for n, p in enumerate(cut(UV, 8))]},
    "dated packets": [{"time": f"2024-01-01T{clock(200 * n)}Z", "ecg": p} for n, p in enumerate(cut(UV, 200))],
    "packets as pairs": {"ecg": [[n / 10, p] for n, p in enumerate(cut(UV, 20))]},
    "packets as rows": {"fs": 200, "ecg": cut(UV, 20)},
    "numbered packets": {"fs": 200, "ecg": [{"seq": n % 64, "data": p} for n, p in enumerate(cut(UV, 20))]},
    "a packet a line": lines(lambda n, p: json.dumps({"t": 100 * n, "ecg": p}), cut(UV, 20)),
    "nested records": [{"t": n / 200, "ecg": {"value": value}, "flags": []} for n, value in enumerate(UV)],
    "named rows": {"columns": ["time_ms", "ecg"], "data": [[5 * n, value] for n, value in enumerate(UV)]},
    "short rows": "time,ecg,hr,rr,marker\n" + lines(lambda n, v: f"{n / 200},{v}" + ",72,833" * (n % 167 == 50)),
    "settings": "Interval=\t0.005 s\nChannelTitle=\tECG\nRange=\t2.000 mV\n" + lines(lambda n, v: f"{n / 200}\t{v}"),
    "settings, no time": "Interval=\t5 ms\nChannelTitle=\tECG\nRange=\t2.000 mV\n" + join(UV, "\n"),
    "settings, two channels": "Interval=\t0,005 s\nChannelTitle=\tPleth\tECG\n" + lines(lambda n, v: f"{n % 9}\t{v}"),
    "interval in a comment": "# Sampling interval (ms): 5\n# QT interval: 40 ms\necg\n" + join(UV, "\n"),
    "monitor": lines(lambda n, v: f"{clock(n)} -> ECG:{v}"),
    "monitor, two labels": "Starting\n" + lines(lambda n, v: f"[{clock(n)}] bpm = 70, ecg = {v} uV"),
    "monitor, a line a label": "Sample rate: 200 Hz\n" + lines(lambda n, v: f">ecg:{v}\n>lo:0"),
    "monitor, no labels": "ECG\n" + lines(lambda n, v: f"{clock(n)} -> {v}"),
    "one line": "ECG, 200 Hz\n" + join(UV),
    "one labelled line": "fs=200\necg: " + join(UV, " "),
    "one cell": f'date,type,frequency,signal\n"2024-03-15 10:00:00",ECG,200,"{join(UV)}"\n',
    "one cell in brackets": f"type;signal;sampling rate\nECG;{UV};200\n",
    "one cell without quotes": f"frequency,ecg\n200,{join(UV)}\n",
    "a packet a cell": "timestamp,ecg\n" + lines(lambda n, p: f"{100 * n},{join(p, ' ')}", cut(UV, 20)),
    "a packet a row": "timestamp,ecg\n" + lines(lambda n, p: f"{100 * n},{join(p)}", cut(UV, 20)),
    "wrapped after a time": "# ECG\n" + lines(lambda n, p: f"{n / 10},{join(p)}", cut(UV, 20)),
    "wrapped after a count": "ECG at 200 Hz\n" + lines(lambda n, p: f"{10 * n}\t{join(p, chr(9))}", cut(UV, 10)),
    "wrapped in long rows": "ECG at 200 Hz\n" + wrap(UV, 700, ","),
    "wrapped": "ECG at 200 Hz\n" + wrap(UV, 16),
    "wrapped like three axes": "ECG at 200 Hz\n" + wrap(UV, 3, ","),
}  # fmt: skip


@pytest.mark.parametrize("layout", ECG_LAYOUTS)
def test_an_ecg_is_found_with_its_rate(layout):
    recording = read(ECG_LAYOUTS[layout])
    assert (recording.signal, recording.fs) == ("ecg", pytest.approx(200))
    assert recording.data == pytest.approx(ECG_UV[None], abs=0.1)


INTERVAL_LAYOUTS = {
    "one line": lambda rr: join(rr) + "\n  \n",
    "wrapped under a title": lambda rr: "Intervals, exported\n" + wrap(rr, 10),
    "numbered": lambda rr: lines(lambda n, value: f"R{n}: {value}", rr),
    "in a code block": lambda rr: f"```json\n{rr}\n```",
    "one line in s": lambda rr: join([value / 1000 for value in rr], "; ").replace(".", ","),
    "printed array": lambda rr: f"[{join(rr, ' ')}]",
    "wrapped": lambda rr: wrap(rr, 10),
    "wrapped under a name": lambda rr: "RR (ms)\n" + wrap(rr, 7, ","),
    "one cell": lambda rr: f'id,rr\n7,"{join(rr)}"',
    "nested": lambda rr: {"session": {"sampleRate": 130, "rrIntervals": {"unit": "ms", "values": rr}}},
    "packets": lambda rr: [{"hr": 70, "rr": packet} for packet in cut(rr, 2)],
    "labelled": lambda rr: lines(lambda n, value: f"IBI: {value} ms", rr),
}


@pytest.mark.parametrize("rr_ms", [RR, SINUS_RR], ids=["af", "sinus"])
@pytest.mark.parametrize("layout", INTERVAL_LAYOUTS)
def test_intervals_are_found_in_order(layout, rr_ms):
    assert read(INTERVAL_LAYOUTS[layout](rr_ms)).beats.rr_ms == pytest.approx(rr_ms)


@pytest.mark.parametrize(
    "document",
    [
        [{"t": 10 * n, "acc": xyz} for n, xyz in enumerate(XYZ)],
        [{"t": 10 * n, "sensor": "Accelerometer", "values": xyz} for n, xyz in enumerate(XYZ)],
        {"accelerometer": {"fs": 100, "data": XYZ}, "gravity": {"fs": 100, "data": XYZ[::-1]}},
        [{"acc": {"Timestamp": 40 * n, "ArrayAcc": [dict(zip("xyz", xyz, strict=True)) for xyz in packet]}}
         for n, packet in enumerate(cut(XYZ, 4))],
    ],
)  # fmt: skip
def test_vectors_are_axes(document):
    recording = read(document)
    assert (recording.channels, recording.fs) == (("acc_x", "acc_y", "acc_z"), pytest.approx(100))
    assert recording.data == pytest.approx(ACC, abs=1e-4)


@pytest.mark.parametrize(
    "content",
    [
        {"component": [write_fhir_lead("I", UV), write_fhir_lead("II", OTHER_UV)]},
        {"fs": 200, "leads": {"I": {"samples": UV}, "II": {"samples": OTHER_UV}}},
        {"fs": 200, "leads": ["I", "II"], "data": [UV, OTHER_UV]},
        f"fs,200\nI,{join(UV)}\nII,{join(OTHER_UV)}",
    ],
    ids=range(4),
)
def test_runs_of_different_leads_are_channels(content):
    recording = read(content)
    assert (recording.channels, recording.fs, recording.data.tolist()) == (("I", "II"), 200, [UV, OTHER_UV])


@pytest.mark.parametrize(
    "content",
    [
        [{"name": name, "fs": 200, "ecg": values} for name, values in (("Ann", UV), ("Bob", OTHER_UV))],
        {"fs": 200, "monday": {"ecg": UV}, "tuesday": {"ecg": OTHER_UV}},
        f'date,frequency,ecg\n2024-03-15 10:00:00,200,"{join(UV)}"\n2024-03-15 10:01:00,200,"{join(OTHER_UV)}"',
    ],
    ids=range(3),
)
def test_runs_of_one_signal_are_a_choice(content):
    with pytest.raises(SeveralRecordingsError) as question:
        read(content)
    assert question.value.columns == ("recording 1", "recording 2")
    assert read(content, columns={"ecg": "recording 2"}).data.tolist() == [OTHER_UV]


def test_a_packet_without_its_stamp_is_a_gap():
    recording = read([{"t": None if n == 10 else 200 * n, "ecg": packet} for n, packet in enumerate(cut(UV, 40))])
    assert recording.gaps == pytest.approx(np.array([[2, 2.2]]), abs=0.011)


def test_streams_with_the_same_keys_can_each_be_chosen():
    ecg = {"t": [n / 200 for n in range(len(UV))], "ecg": UV}
    recording = read({"a": {"t": (np.cumsum(RR) / 1000).tolist(), "rr": RR}, "b": ecg})
    assert (recording.fs, len(recording.columns)) == (pytest.approx(200), 4)


def test_numbered_channels_are_leads():
    channels = [{"channel": number, "data": values} for number, values in enumerate([UV, OTHER_UV], 1)]
    assert read({"fs": 200, "type": "ecg", "channels": channels}).channels == ("Lead 1", "Lead 2")


@pytest.mark.parametrize("key", ["samples", "voltage", "ch0"])
def test_a_run_under_another_signals_name_is_refused(key):
    with pytest.raises(AfibError, match="pulse wave"):
        read({"ppg": {"fs": 200, key: UV}})


def test_marked_readings_are_a_gap():
    recording = read(write_fhir_lead("I", [*UV[:900], *"E" * 100, *UV[1000:]]))
    assert recording.gaps == pytest.approx(np.array([[4.5, 5]]))


def test_sessions_of_intervals_are_not_joined():
    with pytest.raises(SeveralRecordingsError):
        read([{"time": 1000 * n, "rr": rr_ms} for n, rr_ms in enumerate([RR, SINUS_RR])])


@pytest.mark.parametrize("key", ["timestamp", "seq"])
def test_lost_packets_are_gaps(key):
    packets = [{key: 200 * n if key == "timestamp" else n % 32, "ecg": p} for n, p in enumerate(cut(UV, 40))]
    recording = read({"fs": 200, "packets": packets[:10] + packets[11:30] + packets[33:]})
    assert recording.gaps == pytest.approx(np.array([[2, 2.2], [6, 6.6]]), abs=0.011)
    assert recording.data[0, 1400:] == pytest.approx(UV[1400:], abs=0.1)


@pytest.mark.parametrize("stamped_sample", [0, -1])
def test_a_lost_packet_among_unequal_ones_is_a_gap(stamped_sample):
    packets = np.split(np.arange(3000), np.cumsum([30, 50, 44] * 24))
    document = [{"t": 5 * int(rows[stamped_sample]), "ecg": ECG_UV[rows].tolist()} for rows in packets]
    recording = read(document[:31] + document[32:])
    assert recording.gaps == pytest.approx(np.array([[6.35, 6.6]]), abs=0.011)


@pytest.mark.parametrize(
    ("facts", "unit", "factor"),
    [({"scalingFactor": 1000, "unit": "mV"}, "mV", 1e-3), ({"factor": 2.5, "units": "uV"}, "µV", 2.5)],
)
def test_the_scale_is_applied(facts, unit, factor):
    recording = read({"fs": 200, "ecg": UV, **facts})
    assert (recording.units, recording.data[0]) == ((unit,), pytest.approx(ECG_UV * factor))


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        ({"period": 5, "ecg": UV}, "5 as the time between samples, with no unit"),
        ("Interval=0.005\necg\n" + join(UV, "\n"), "200 Hz if that is in s"),
        ({"rate": 120, "ecg": UV}, "does not say of what"),
        ({"fs": 200, "ecg": [{"time": 200 * n, "data": p} for n, p in enumerate(cut(UV, 20))]}, "do not bear out"),
        ({"fs": 250, "sampleRate": 500, "ecg": UV}, "both 250 and 500"),
    ],
    ids=range(5),
)
def test_an_unclear_rate_is_asked(content, doubt):
    with pytest.raises(AmbiguousFileError, match=doubt):
        read(content)
    assert read(content, fs=200).data.tolist() == [UV]


@pytest.mark.parametrize(
    "columns",
    [
        ACC,
        [ECG_UV + 800, ECG_UV + 801],
        ECG_MV * 100 + np.random.default_rng(0).normal(512, 4, (2, len(UV))),
        [ECG_UV, 0.8 * ECG_UV, 0.6 * ECG_UV],
        [RR_MS, RR_MS + np.resize([4, -4, 0], len(RR))],
        cut(SINUS_RR[:300], 100),
        [np.cumsum(RR_MS), RR_MS],
    ],
    ids=["axes", "twin leads", "noisy counts", "like leads", "two devices", "a series a column", "times and intervals"],
)
def test_channels_are_not_taken_for_a_wrapped_series(columns):
    text = lines(lambda _, row: join(row, " "), np.transpose(columns))
    assert len(delimited.read("a.txt", text).tables[0].columns) == len(columns)


@pytest.mark.parametrize(
    ("content", "found"),
    [
        ({"ecg": {"wave": "QUJD" * 50, "owner": "Testname"}}, r'"ecg.wave" \(text of 200 characters\)'),
        ("Name: Testname\nResult\tsinus\x07 rhythm\n" + "no samples here\n" * 9, r'It begins: "Result sinus\? rhythm"'),
        ('{"ecg": [1, 2, oops]}', 'fault is at "oops'),
    ],
    ids=range(3),
)
def test_a_refusal_shows_what_was_found(content, found):
    with pytest.raises(AfibError, match=found) as refusal:
        read(content)
    assert "Export" in str(refusal.value)
    assert "Testname" not in str(refusal.value)


@pytest.mark.parametrize(
    ("name", "fs"),
    [
        ("fitbit_ecg.json", 250),
        ("garmin_ecg.json", 128),
        ("movesense_ecg.json", 125),
        ("fhir_observation.json", 250),
        ("labchart.txt", 500),
        ("polar_ecg_logger.csv", 130),
        ("arduino_labelled.txt", 200),
        ("withings_signal.csv", 300),
        ("intervals_one_line.txt", None),
        ("intervals_in_columns.txt", None),
    ],
)
def test_a_patients_af_is_found_in_each_makers_layout(data, name, fs):
    recording = afib.read(data / "faults" / name)
    if fs:
        assert (recording.fs, recording.duration_s) == (pytest.approx(fs), pytest.approx(30, abs=0.1))
    else:
        assert len(recording.beats.rr_ms) == 300
    assert afib.analyze(recording).verdict == "af"
