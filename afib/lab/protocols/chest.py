"""What the protocols of the papers' chest-motion methods share."""

from collections.abc import Iterator, Mapping, Sequence

from afib.lab import datasets, metrics
from afib.lab.datasets import Case
from afib.models.model import Evaluation, Score, ScoreTable
from afib.recording import Recording

CaseVerdicts = list[tuple[Case, str]]
PHONE_GROUP = "presumed_sinus"
NON_AF_PATIENT_GROUPS = ("regular", "irregular_not_af")
_GROUP_NAMES = {
    "af": "`vhd` AF patients",
    "regular": "`vhd` regular rhythm",
    "irregular_not_af": "`vhd` irregular, not AF",
    PHONE_GROUP: "`mscardio` phone recordings",
}


def cut_clips(recording: Recording, length_s: int) -> Iterator[tuple[int, Recording]]:
    """Yield whole clips that do not overlap, each with the time at which it starts."""
    for start_s in range(0, int(recording.duration_s) - length_s + 1, length_s):
        yield start_s, recording.clip(start_s, start_s + length_s)


def list_cases() -> list[Case]:
    """Return every labelled chest recording."""
    return [case for data_set in ("vhd", "mscardio") for case in datasets.list_labelled_cases(data_set) if case.label]


def score_verdict(verdicts: CaseVerdicts, groups: Sequence[str], wanted_verdict: str, label: str = "") -> Score:
    """Return the proportion of these groups' recordings that got a verdict."""
    in_groups = [(case, verdict) for case, verdict in verdicts if case.group in groups]
    hits = [verdict == wanted_verdict for _, verdict in in_groups]
    return metrics.compute_proportion(label, hits, [case.person for case, _ in in_groups])


def compute_headline_scores(verdicts: CaseVerdicts, sensors: str) -> tuple[Score, Score]:
    """Return one classifier's sensitivity and specificity; the latter on phones, if it can read them."""
    sensitivity = score_verdict(verdicts, ["af"], "af", f"AF patients called AF (`vhd`, {sensors})")
    on_phones = score_verdict(
        verdicts, [PHONE_GROUP], "not_af", f"Phone recordings called not AF (`mscardio`, {sensors})"
    )
    on_patients = score_verdict(
        verdicts, NON_AF_PATIENT_GROUPS, "not_af", f"Other patients called not AF (`vhd`, {sensors})"
    )
    return sensitivity, on_phones if on_phones.total else on_patients


def make_evaluation(
    verdicts_by_guard: Mapping[bool, CaseVerdicts],
    variants: dict[str, tuple[Score, Score]],
    note: str,
    tables: list[ScoreTable],
    protocol: str = "Each person is judged by a classifier fitted without them",
) -> Evaluation:
    """Report whole recordings with the quality guard on and off, ahead of the method's own tables.

    `variants` holds each classifier's headline scores, the default's first.
    """
    rows = [
        [
            name,
            "on" if guard else "off",
            score_verdict(verdicts, [group], "af"),
            score_verdict(verdicts, [group], "unreadable"),
        ]
        for group, name in _GROUP_NAMES.items()
        for guard, verdicts in verdicts_by_guard.items()
    ]
    note += " The guard's constants were set on half of these people; with it off, nothing was."
    sensitivity, specificity = next(iter(variants.values()))
    return Evaluation(
        protocol=f"{protocol}; {datasets.VHD_LABEL_NOTE}; {datasets.MSCARDIO_LABEL_NOTE}.",
        sensitivity=sensitivity,
        specificity=specificity,
        variants=variants,
        tables=[
            metrics.make_table("Whole recordings", ["Recordings", "Guard", "Called AF", "Unreadable"], rows, note),
            metrics.make_variant_table(
                variants, "Guard on. Without AF: phones for a classifier that can read them, else patients."
            ),
            *tables,
        ],
    )
