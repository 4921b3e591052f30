"""What the protocols of the papers' chest-motion methods share."""

from collections.abc import Mapping

from afib.lab import datasets, metrics
from afib.lab.datasets import Case
from afib.models.model import Evaluation, Score, ScoreTable

Verdicts = list[tuple[Case, str]]
GROUPS = {
    "af": "`vhd` AF patients",
    "regular": "`vhd` regular rhythm",
    "irregular_not_af": "`vhd` irregular, not AF",
    "presumed_sinus": "`mscardio` phone recordings",
}
_JOINED = {"other patients": ["regular", "irregular_not_af"]}


def cases() -> list[Case]:
    """Return every labelled chest recording."""
    return [case for name in ("vhd", "mscardio") for case in datasets.labelled(name) if case.label]


def called(verdicts: Verdicts, group: str, wanted: str, label: str = "") -> Score:
    groups = _JOINED.get(group, [group])
    chosen = [(case.person, verdict == wanted) for case, verdict in verdicts if case.group in groups]
    return metrics.share(label, [hit for _, hit in chosen], [person for person, _ in chosen])


def headline(verdicts: Verdicts, sensors: str) -> tuple[Score, Score]:
    """Return one classifier's sensitivity and specificity; the latter on phones, if it can read them."""
    found = called(verdicts, "af", "af", f"AF patients called AF (`vhd`, {sensors})")
    phones = called(verdicts, "presumed_sinus", "not_af", f"Phone recordings called not AF (`mscardio`, {sensors})")
    others = called(verdicts, "other patients", "not_af", f"Other patients called not AF (`vhd`, {sensors})")
    return found, phones if phones.total else others


def evaluation(
    by_guard: Mapping[bool, Verdicts],
    variants: dict[str, tuple[Score, Score]],
    note: str,
    tables: list[ScoreTable],
    protocol: str = "",
) -> Evaluation:
    """Report whole recordings with the quality guard on and off, ahead of the method's own tables.

    `variants` holds each classifier's `headline`, the default's first.
    """
    rows = [
        [name, "on" if guard else "off", called(verdicts, group, "af"), called(verdicts, group, "unreadable")]
        for group, name in GROUPS.items()
        for guard, verdicts in by_guard.items()
    ]
    note += " The guard's constants were set on half of these people; with it off, nothing was."
    sensitivity, specificity = next(iter(variants.values()))
    return Evaluation(
        protocol=(protocol or "Each person is judged by a classifier fitted without them")
        + f"; {datasets.VHD_LABELS}; {datasets.MSCARDIO_LABELS}.",
        sensitivity=sensitivity,
        specificity=specificity,
        variants=variants,
        tables=[
            metrics.table("Whole recordings", ["Recordings", "Guard", "Called AF", "Unreadable"], rows, note),
            metrics.by_variant(
                variants, "Guard on. Without AF: phones for a classifier that can read them, else patients."
            ),
            *tables,
        ],
    )
