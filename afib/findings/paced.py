"""Stretches in which a pacemaker drives the beats."""

from dataclasses import dataclass

import numpy as np

from afib.common import spans
from afib.common.time_format import format_duration
from afib.findings.finding import Finding
from afib.recording import Beats, BeatType


@dataclass(frozen=True)
class PacedParameters:
    """When paced beats make a finding."""

    # A run carries on while the heart beats by itself for this long. Origin: chosen by hand, not tuned.
    max_gap_s: float = 65.0
    # The fewest paced beats of a run. Origin: chosen by hand, not tuned.
    min_beats: int = 3


PACED = PacedParameters()


def find_paced(beats: Beats) -> list[Finding]:
    """Return the runs of paced beats."""
    paced_s = beats.times_s[beats.types == BeatType.PACED] if beats.types is not None else np.empty(0)
    findings = []
    for start_s, end_s in spans.merge(np.column_stack((paced_s, paced_s)), bridge_s=PACED.max_gap_s).tolist():
        count = np.count_nonzero((paced_s >= start_s) & (paced_s <= end_s))
        if count >= PACED.min_beats:
            text = f"{count:,} beats in {format_duration(end_s - start_s)} look as if a pacemaker drives them."
            findings.append(Finding("paced", start_s, end_s, text))
    return findings
