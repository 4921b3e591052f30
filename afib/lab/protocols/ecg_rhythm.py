"""Cross-validate on `cinc2017`; then try other devices: the ECG of `vhd`, and the signals of `mitdb`."""

from functools import cache

import numpy as np
import pandas as pd
from sklearn.model_selection import StratifiedGroupKFold

from afib import methods, spans
from afib.arrays import Floats
from afib.beats.agreement import matched
from afib.lab import datasets, folds, metrics
from afib.lab.datasets import Case
from afib.lab.folds import Measured
from afib.methods.ecg_steps import STRIP_S, EcgSettings
from afib.models.model import Card, Evaluation, Model, ScoreTable
from afib.spans import Spans

METHOD = methods.get("ecg-rhythm")
CLASSES = ("normal", "af", "other", "noisy")


@cache
def _measured() -> list[Measured]:
    return folds.parallel(
        lambda c: folds.measure(METHOD, c, c.read("ecg"), EcgSettings()), datasets.challenge(), "cinc2017"
    )


def train() -> Model:
    rows = folds.rows(_measured())
    card = Card(
        training_data=f"{len(rows.labels):,} single-lead strips of `cinc2017`, labelled by the challenge's experts.",
        settings=EcgSettings().model_dump(),
        limits="It learned from one hand-held device, like a watch. Atrial flutter has no class of its own, and with a "
        "steady pulse it can be called normal; "
        "so can a paced rhythm. It looks for nothing but the rhythm.",
    )
    return Model(METHOD.id, {"default": METHOD.fit(rows, EcgSettings())}, card)


def _cross_validated() -> pd.DataFrame:
    measured = _measured()
    frame = pd.DataFrame([(m.case.person, m.case.label) for m in measured], columns=["person", "label"])
    training, splitter = folds.rows(measured), StratifiedGroupKFold(10, shuffle=True, random_state=0)
    tests = [test for _, test in splitter.split(frame, frame["label"], frame["person"])]
    fitted = folds.parallel(
        lambda test: METHOD.fit(training.where(~np.isin(training.people, frame["person"][test])), EcgSettings()),
        tests,
        "Folds",
    )
    for test, classifier in zip(tests, fitted, strict=True):
        judged = [folds.judge(METHOD, measured[index], classifier, EcgSettings()) for index in test]
        frame.loc[test, "called"] = [judgement.rhythm or "noisy" for judgement in judged]
        frame.loc[test, "probability"] = np.array([judgement.probability for judgement in judged], float)
    return frame


def _f1_row(name: str, frame: pd.DataFrame) -> list[str]:
    truth, called = (np.array([frame[column] == label for label in CLASSES]) for column in ("label", "called"))
    counts = np.vstack((2 * (truth & called), truth.astype(int) + called)).T

    def mean_f1(*classes: int) -> str:
        return metrics.bootstrap(counts, lambda sums: float(np.mean([sums[c] / sums[4 + c] for c in classes])))

    return [f"{name} ({len(frame):,})", mean_f1(0, 1, 2), *(mean_f1(c) for c in range(4))]


def _calibration(frame: pd.DataFrame) -> ScoreTable:
    bands = frame.dropna().groupby(
        pd.cut(frame["probability"].dropna(), [0, 0.05, 0.25, 0.5, 0.75, 0.95, 1]), observed=True
    )
    rows = [
        [
            f"{band.left:.0%} to {band.right:.0%}",
            f"{part['probability'].mean():.1%}",
            metrics.share("", part["label"] == "af", part["person"]),
        ]
        for band, part in bands
    ]
    return metrics.table("Calibration", ["Probability of AF", "Mean", "Strips that are AF"], rows)


def _other_device(model: Model) -> ScoreTable:
    def pieces(case: Case) -> list[tuple[str, str, bool]]:
        recording = case.read("ecg")
        starts_s = np.arange(0, recording.duration_s - STRIP_S + 1e-6, STRIP_S)
        verdicts = [methods.analyze(recording.clip(s, s + STRIP_S), model=model).verdict for s in starts_s]
        return [(case.person, case.group, verdict == case.label) for verdict in verdicts]

    cases = [case for case in datasets.labelled("vhd") if case.label]
    frame = pd.DataFrame(
        [row for rows in folds.parallel(pieces, cases, "vhd") for row in rows], columns=["person", "group", "agrees"]
    )
    parts = [("all", frame), *frame.groupby("group")]
    rows = [[str(name).replace("_", " "), metrics.share("", part["agrees"], part["person"])] for name, part in parts]
    note = f"Pieces of 30 s; unreadable counts as disagreeing; {datasets.VHD_LABELS}."
    return metrics.table("Another device: the ECG of `vhd`", ["Patients", "Verdict agrees with the label"], rows, note)


def _flutter(case: Case) -> Spans:
    """Return the ventricular flutter, which has no beats to find."""
    import wfdb

    marks = wfdb.rdann(str(case.path.with_suffix("")), "atr")
    return (marks.sample[np.isin(marks.symbol, ["[", "]"])] / marks.fs).reshape(-1, 2)


def _holter(model: Model) -> ScoreTable:
    def counted(case: Case) -> Floats:
        recording, flutter = case.read("ecg"), _flutter(case)
        analysis, reference = methods.analyze(recording, model=model), recording.reference
        assert reference is not None and reference.af is not None
        found, true = (times_s[~spans.contain(flutter, times_s)] for times_s in (analysis.beats_s, reference.beats_s))
        hits = matched(found, true, 0.15)
        af = metrics.Counts.of("", spans.contain(reference.af, true), spans.contain(analysis.judgement.episodes, true))
        return np.array([hits, len(true) - hits, len(found) - hits, *af[1:4]])

    cases = [case for case in datasets.records("mitdb") if case.path.with_suffix(".dat").exists()]
    counts = folds.parallel(counted, cases, "mitdb")
    named = [*zip((case.path.stem for case in cases), counts, strict=True), ("Pooled", np.sum(counts, axis=0))]
    rows = [[name, f"{2 * c[0] / (2 * c[0] + c[1] + c[2]):.4f}", *(f"{n:,}" for n in c)] for name, c in named]
    columns = ["Record", "R peak F1", "Found", "Missed", "Extra", "AF beats found", "AF beats missed", "False AF beats"]
    return metrics.table(
        "Holter signals: `mitdb`",
        columns,
        rows,
        "R peaks within 150 ms; ventricular flutter is left out. The detector's handling of tall P waves and of "
        "downward beats answers misses seen on these records, so its figures may be a little optimistic.",
    )


def evaluate(model: Model, repeats: int | None) -> Evaluation:
    frame = _cross_validated()
    odd = frame[frame["person"].str[1:].astype(int) % 2 == 1]
    scores = metrics.table(
        "Challenge score",
        ["Strips", "Score", *(f"F1 {label}" for label in CLASSES)],
        [_f1_row("All", frame), _f1_row("Odd-numbered", odd)],
        "The score is the mean F1 of normal, AF and other. The features and the trees were designed on the "
        "even-numbered strips, so the odd ones are the fair test. The 2017 winners scored 0.83 on the hidden set.",
    )
    matrix = pd.crosstab(frame["label"], frame["called"]).reindex(index=CLASSES, columns=CLASSES, fill_value=0)
    confusion = metrics.table(
        "Confusion matrix", ["Label", *(f"Called {c}" for c in CLASSES)], matrix.reset_index().to_numpy().tolist()
    )
    af, rest = odd[odd["label"] == "af"], odd[odd["label"].isin(["normal", "other"])]
    return Evaluation(
        protocol="10-fold cross-validation on `cinc2017`, all four classes kept; the headlines are of the half that "
        "had no part in the design. The set does not say whose each strip is, so one person may be in two folds.",
        sensitivity=metrics.share("AF strips called AF (`cinc2017`)", af["called"] == "af", af["person"]),
        specificity=metrics.share(
            "Normal and other strips called not AF (`cinc2017`)",
            rest["called"].isin(["normal", "other"]),
            rest["person"],
        ),
        tables=[scores, confusion, _calibration(frame), _other_device(model), _holter(model)],
    )
