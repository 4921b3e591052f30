"""Write tiny simulated data sets in the layouts of the public ones.

Every rhythm is unmistakable, so that the tests know most verdicts in advance. The groups differ in size, so that no
two can be swapped unnoticed.
"""

from itertools import count

import numpy as np
import wfdb

from afib.recording import MOTION_CHANNELS
from afib.simulate import simulate

ANNOTATION_RATE_HZ = 250
ECG_RATE_HZ = 200
# Each patient's label and group. Every second one of a group is held out: CP-03, CP-05.
VHD = {
    "CP-01": ("af", "af"),
    "CP-02": ("not_af", "regular"),
    "CP-03": ("af", "af"),
    "CP-04": ("", "uncertain"),
    "CP-05": ("not_af", "regular"),
    "CP-06": ("not_af", "irregular_not_af"),
    "CP-07": ("not_af", "regular"),
}
# What each phone really recorded. All are labelled as presumed sinus rhythm, and Subject_0002 is held out.
MSCARDIO = {"Subject_0001": ("sinus", "noise"), "Subject_0002": ("sinus", "af", "sinus")}
PATIENTS = {person for person, (label, _) in VHD.items() if label}
PHONE_OWNERS = set(MSCARDIO)
# So many sinus intervals, and then so many of AF.
AFDB = {"04126": (170, 110), "05091": (150, 120), "08405": (160, 100)}
CINC2017_DUPLICATES = {"A01176": "A00227", "A03123": "A02656"}
_CINC2017_SCENARIOS = {
    "N": {"rhythm": "sinus"},
    "A": {"rhythm": "af"},
    "O": {"rhythm": "bigeminy"},
    "~": {"rhythm": "sinus", "noise": 12, "motion": 1},
}
# The file, the person and the group of each strip. Two people of `ptbxl` have two strips.
HOSPITALS = {
    "chapman": [
        ("JS01", "JS01", "af"),
        ("JS02", "JS02", "af"),
        ("JS03", "JS03", "sinus"),
        ("JS05", "JS05", "flutter"),
    ],
    "ptbxl": [
        ("01_lr", "12", "sinus"),
        ("02_lr", "11", "sinus"),
        ("03_lr", "12", "sinus"),
        ("04_lr", "13", "af"),
        ("06_lr", "11", "sinus"),
    ],
}


def write_text(path, lines):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(f"{line}\n" for line in lines))


def write_signals(record, data, channels, units, fs, comment=""):
    """Write a WFDB header and its signal file; `record` is their path without a suffix."""
    gains = 30000 / np.abs(data).max(axis=1)
    lines = [f"{record.name} {len(data)} {fs} {data.shape[1]}"]
    for channel, unit, gain in zip(channels, units, gains, strict=True):
        lines.append(f"{record.name}.dat 16 {gain:.1f}(0)/{unit} 16 0 0 0 0 {channel}")
    write_text(record.with_suffix(".hea"), [*lines, f"# {comment}"])
    (data.T * gains).round().astype("<i2").tofile(record.with_suffix(".dat"))


def write_annotations(record, beats_s, rhythms=(), *, fs=ANNOTATION_RATE_HZ, suffix="atr", symbols=None, marks=()):
    """`rhythms` holds pairs of a time and a rhythm's code, and `marks` pairs of a time and any other symbol."""
    if not record.with_suffix(".hea").exists():
        write_text(record.with_suffix(".hea"), [f"{record.name} 0 {fs} 0"])
    annotations = [(time_s, "+", f"({code}") for time_s, code in rhythms]
    annotations += [(time_s, symbol, "") for time_s, symbol in zip(beats_s, symbols or "N" * len(beats_s), strict=True)]
    annotations += [(time_s, symbol, "") for time_s, symbol in marks]
    times_s, all_symbols, notes = zip(*sorted(annotations), strict=True)
    samples = np.round(np.array(times_s) * fs).astype(int)
    wfdb.wrann(record.name, suffix, samples, list(all_symbols), aux_note=list(notes), write_dir=str(record.parent))


def simulate_intervals(rhythm, interval_count, seed):
    recording = simulate(signal="rr", rhythm=rhythm, duration_s=interval_count + 20, seed=seed)
    return np.diff(recording.beats.times_s)[:interval_count]


def write_interval_set(root, name, records):
    """Write a PhysioNet set without signals. Each record has so many sinus intervals, and then so many of AF."""
    for seed, (record, (sinus_count, af_count)) in enumerate(records.items()):
        rr_s = np.concatenate(
            (simulate_intervals("sinus", sinus_count, seed), simulate_intervals("af", af_count, seed))
        )
        if name == "nsr2db":
            write_text(root / name / f"{record}.txt", np.round(1000 * rr_s).astype(int))
            continue
        beats_s = np.cumsum([1, *rr_s])
        rhythms = [] if name == "nsrdb" else [(0.5, "N")]
        if af_count:
            rhythms.append((beats_s[sinus_count] + 0.1, "AFIB"))
        write_annotations(root / name / record, beats_s, rhythms)


def write_vhd(root, duration_s, people=VHD):
    for person in people:
        label, seed = VHD[person][0], int(person[-1]) - 1
        scenario = {"rhythm": "af" if label == "af" else "sinus", "fs": ECG_RATE_HZ, "duration_s": duration_s}
        motion, ecg = (simulate(signal=signal, noise=0.5, seed=seed, **scenario) for signal in ("mcg", "ecg"))
        units = ["m/s^2"] * 3 + ["rad/s"] * 3 + ["mV"]
        record = root / "vhd" / person
        write_signals(record, np.vstack((motion.data, ecg.data)), [*MOTION_CHANNELS, "ecg"], units, ECG_RATE_HZ)
        write_annotations(record, ecg.reference.beats_s, fs=ECG_RATE_HZ, suffix="qrs")
    rows = [f"{person}.hea,{person},{label},{group}" for person, (label, group) in VHD.items() if person in people]
    write_text(root / "vhd/labels.csv", ["file,subject,label,group", *rows])


def write_mscardio(root, duration_s):
    rows, seeds = [], count(10)
    for person, contents in MSCARDIO.items():
        for number, content in enumerate(contents, 1):
            if content == "noise":
                axes = np.random.default_rng(0).normal(0, 0.01, (3, 100 * duration_s))
            else:
                axes = simulate(rhythm=content, noise=0.5, duration_s=duration_s, seed=next(seeds)).data[:3]
            name = f"{person}_Recording_{number:03}.csv"
            lines = [f"{index / 100},{x:.5f},{y:.5f},{z:.5f}" for index, (x, y, z) in enumerate(axes.T)]
            write_text(root / "mscardio" / name, ["time_s,acc_x,acc_y,acc_z", *lines])
            rows.append(f"{name},{person},not_af,presumed_sinus")
    write_text(root / "mscardio/labels.csv", ["file,subject,label,group", *rows])


def write_cinc2017(root, codes):
    """Write strips A00001, A00002, … with these codes; and the two duplicated ones, which are AF and normal."""
    code_by_name = {f"A{number:05}": code for number, code in enumerate(codes, 1)}
    code_by_name |= {"A00227": "A", "A01176": "A", "A02656": "N", "A03123": "N"}
    for name, code in code_by_name.items():
        seed = int(CINC2017_DUPLICATES.get(name, name)[1:])
        strip = simulate(signal="ecg", fs=300, duration_s=20, seed=seed, **_CINC2017_SCENARIOS[code])
        write_signals(root / "cinc2017/training2017" / name, strip.data, ["ECG"], ["mV"], 300)
    rows = [f"{name},{code}" for name, code in code_by_name.items()]
    write_text(root / "cinc2017/REFERENCE-v3.csv", [*rows, "A09999,N"])  # listed, but without files


def write_hospitals(root):
    seeds = count(20)
    for name, strips in HOSPITALS.items():
        rows = []
        for record, person, group in strips:
            ecg = simulate(signal="ecg", rhythm=group, rate_bpm=80, fs=ECG_RATE_HZ, duration_s=10, seed=next(seeds))
            diagnoses = "Dx: 164889003,427172004" if record == "JS02" else "Dx: 164889003"
            leads = ecg.data * [[1], [1.5], [0.5]]
            write_signals(root / name / record, leads, ["I", "II", "V1"], ["mV"] * 3, ECG_RATE_HZ, diagnoses)
            rows.append(f"{record}.hea,{person},{'not_af' if group == 'sinus' else group},{group}")
        write_text(root / name / "labels.csv", ["file,subject,label,group", *rows])


def write_mitdb_signals(root):
    """Write two records in sinus rhythm, one with AF in its middle third, and one without a signal."""
    for seed, (name, rhythm, duration_s) in enumerate(
        [("100", "sinus", 60), ("101", "sinus", 60), ("201", "paroxysmal", 150)]
    ):
        ecg = simulate(signal="ecg", rhythm=rhythm, fs=ECG_RATE_HZ, duration_s=duration_s, seed=seed)
        rhythms = [(0.0, "N")]
        for start_s, end_s in ecg.reference.af_spans:
            rhythms += [(start_s, "AFIB"), (end_s, "N")]
        write_signals(root / "mitdb" / name, ecg.data, ["MLII"], ["mV"], ECG_RATE_HZ)
        write_annotations(root / "mitdb" / name, ecg.reference.beats_s, rhythms, fs=ECG_RATE_HZ)
    write_interval_set(root, "mitdb", {"202": (50, 0)})
