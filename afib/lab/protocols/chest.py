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


def cases() -> list[Case]:
    """Return every labelled chest recording."""
    return [case for name in ("vhd", "mscardio") for case in datasets.labelled(name) if case.label]


def called(verdicts: Verdicts, group: str, wanted: str, label: str = "") -> Score:
    chosen = [(case.person, verdict == wanted) for case, verdict in verdicts if case.group == group]
    return metrics.share(label, [hit for _, hit in chosen], [person for person, _ in chosen])


def evaluation(
    by_guard: Mapping[bool, Verdicts], note: str, tables: list[ScoreTable], protocol: str = ""
) -> Evaluation:
    """Report whole recordings with the quality guard on and off, ahead of the method's own tables."""
    rows = [
        [name, "on" if guard else "off", called(verdicts, group, "af"), called(verdicts, group, "unreadable")]
        for group, name in GROUPS.items()
        for guard, verdicts in by_guard.items()
    ]
    note += " The guard's constants were set on half of these people; with it off, nothing was."
    return Evaluation(
        protocol=(protocol or "Each person is judged by a classifier fitted without them")
        + f"; {datasets.VHD_LABELS}; {datasets.MSCARDIO_LABELS}.",
        sensitivity=called(by_guard[True], "af", "af", "AF patients called AF (`vhd`)"),
        specificity=called(by_guard[True], "presumed_sinus", "not_af", "Phone recordings called not AF (`mscardio`)"),
        tables=[
            metrics.table("Whole recordings", ["Recordings", "Guard", "Called AF", "Unreadable"], rows, note),
            *tables,
        ],
    )
