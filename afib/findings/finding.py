"""One finding, and the names of the kinds."""

from collections.abc import Iterable
from itertools import groupby
from typing import Literal, NamedTuple, TypeAlias

from afib.common import spans
from afib.common.spans import Spans

Kind: TypeAlias = Literal["wide_fast", "pause", "flutter", "fast", "slow", "premature"]
# The most pressing first.
KIND_NAMES: dict[Kind, str] = {
    "wide_fast": "Fast, broad beats",
    "pause": "Pause",
    "flutter": "Flutter waves",
    "fast": "Fast pulse",
    "slow": "Slow pulse",
    "premature": "Early beats",
}
_LEAD_IN_S = 2.0


class Finding(NamedTuple):
    kind: Kind
    start_s: float
    end_s: float
    text: str

    @property
    def view_s(self) -> float:
        """Where a strip should start to show it, with a little of what came before."""
        return self.start_s - _LEAD_IN_S

    def to_dict(self) -> dict[str, str | float]:
        return self._asdict() | {"start_s": round(float(self.start_s), 3), "end_s": round(float(self.end_s), 3)}


def spans_of(findings: Iterable[Finding], *kinds: Kind) -> Spans:
    """Return when the findings of these kinds are."""
    return spans.of((finding.start_s, finding.end_s) for finding in findings if finding.kind in kinds)


def most_telling(findings: Iterable[Finding]) -> list[Finding]:
    """Sort findings by how pressing their kind is, and within a kind the longest first."""
    return sorted(findings, key=lambda finding: (list(KIND_NAMES).index(finding.kind), finding.start_s - finding.end_s))


def by_kind(findings: Iterable[Finding]) -> list[tuple[Finding, str]]:
    """Return each kind's most telling finding, and a line that gives it and counts the others."""
    lines = []
    for _, same in groupby(most_telling(findings), lambda finding: finding.kind):
        first, *others = same
        which = f"The longest of {len(others) + 1:,}, it" if others else "It"
        when = "" if first.kind == "premature" else f" {which} starts at {spans.timestamp(first.start_s)}."
        lines.append((first, first.text + when))
    return lines
