"""Stretches in which the usual QRS complex is wide, as in bundle branch block."""

from dataclasses import dataclass

import numpy as np

from afib.beats import qrs_width
from afib.beats.leads import Leads
from afib.common import spans
from afib.common.spans import Spans
from afib.common.time_format import format_duration
from afib.findings.finding import Finding
from afib.recording import Beats


@dataclass(frozen=True)
class WideParameters:
    """When stretches that are not narrow make a finding."""

    # A run carries on across a stretch or two that are narrow or noisy. Origin: chosen by hand, not tuned.
    max_gap_s: float = 65.0
    # A run needs this many stretches, or half of all, because a long recording gives noise many tries.
    # Origin: chosen by hand, not tuned.
    min_stretches: int = 3
    # The width is reported to the nearest multiple of this. Origin: chosen by hand, about the measure's precision.
    width_step_ms: int = 10


WIDE = WideParameters()


def find_wide(leads: Leads, beats: Beats, explained_spans: Spans) -> list[Finding]:
    """Return the runs of wide complexes, but for those mostly inside spans where another finding explains them."""
    complexes = qrs_width.measure_usual_complexes(leads, beats)
    widths_s = complexes.width_s
    if not np.isfinite(widths_s).any():
        return []
    stretches = np.clip(complexes.median_beats.spans, beats.times_s[0], beats.times_s[-1])
    is_explained = spans.overlap_s(explained_spans, stretches) > np.diff(stretches)[:, 0] / 2
    is_candidate = (widths_s >= qrs_width.get_narrow_limit_s(leads)) & ~is_explained
    min_stretches = min(WIDE.min_stretches, np.isfinite(widths_s).sum() / 2)

    findings = []
    for start_s, end_s in spans.merge(stretches[is_candidate], bridge_s=WIDE.max_gap_s):
        run_widths_s = widths_s[is_candidate & (stretches[:, 0] >= start_s) & (stretches[:, 1] <= end_s)]
        width_s = float(np.median(run_widths_s))
        if len(run_widths_s) >= min_stretches and width_s >= qrs_width.get_wide_limit_s(leads):
            findings.append(_describe(start_s, end_s, width_s))
    return findings


def _describe(start_s: float, end_s: float, width_s: float) -> Finding:
    width_ms = round(1000 * width_s / WIDE.width_step_ms) * WIDE.width_step_ms
    text = (
        f"Broad beats for {format_duration(end_s - start_s)}: the QRS complex lasts about {width_ms} ms, "
        f"and under {1000 * qrs_width.WIDTH_LIMITS.min_wide_s:.0f} ms is usual."
    )
    return Finding("wide", float(start_s), float(end_s), text)
