"""One finding, and the names of the kinds."""

from collections.abc import Iterable
from itertools import groupby
from typing import Literal, NamedTuple, TypeAlias

from afib.common import spans
from afib.common.spans import Spans
from afib.common.time_format import format_timestamp

Kind: TypeAlias = Literal["wide_fast", "pause", "flutter", "fast", "slow", "paced", "wide", "premature"]
# The most urgent first.
KIND_NAMES: dict[Kind, str] = {
    "wide_fast": "Fast, broad beats",
    "pause": "Pause",
    "flutter": "Flutter waves",
    "fast": "Fast pulse",
    "slow": "Slow pulse",
    "paced": "Paced beats",
    "wide": "Broad beats",
    "premature": "Early beats",
}
_CONTEXT_S = 2.0  # of signal shown before a finding


class Finding(NamedTuple):
    kind: Kind
    start_s: float
    end_s: float
    text: str

    @property
    def view_start_s(self) -> float:
        """Where a strip should start to show it, with a little of what came before."""
        return self.start_s - _CONTEXT_S

    def to_dict(self) -> dict[str, str | float]:
        return self._asdict() | {"start_s": round(float(self.start_s), 3), "end_s": round(float(self.end_s), 3)}


class Objection(NamedTuple):
    """Why an ECG is not called normal, as a clause. Unless it `is_abnormal`, evidence is merely lacking."""

    reason: str
    is_abnormal: bool


def select_spans(findings: Iterable[Finding], *kinds: Kind) -> Spans:
    """Return the start and end of each finding of these kinds."""
    return spans.from_pairs((finding.start_s, finding.end_s) for finding in findings if finding.kind in kinds)


def sort_by_urgency(findings: Iterable[Finding]) -> list[Finding]:
    """Sort findings by how urgent their kind is, and within a kind the longest first."""
    kinds = list(KIND_NAMES)
    return sorted(findings, key=lambda finding: (kinds.index(finding.kind), -(finding.end_s - finding.start_s)))


def summarise_by_kind(findings: Iterable[Finding]) -> list[tuple[Finding, str]]:
    """Return the longest finding of each kind, with a line that describes it and counts the others."""
    summaries = []
    for kind, findings_of_kind in groupby(sort_by_urgency(findings), lambda finding: finding.kind):
        longest, *others = findings_of_kind
        line = longest.text
        if kind != "premature":  # early beats are spread over the recording, and have no start worth giving
            subject = f"The longest of {len(others) + 1:,}, it" if others else "It"
            line += f" {subject} starts at {format_timestamp(longest.start_s)}."
        summaries.append((longest, line))
    return summaries
