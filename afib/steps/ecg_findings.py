"""The findings that need a readable ECG."""

import numpy as np

from afib.beats.leads import Leads
from afib.common import spans
from afib.common.spans import Spans
from afib.findings import flutter, paced, rate, wide
from afib.findings.finding import Finding, select_spans
from afib.recording import Beats, Recording

# A fast pulse is that of broad beats if they fill this fraction of it. Origin: chosen by hand, not tuned.
_MIN_WIDE_FAST_FRACTION = 0.25


def find_in_readable_ecg(
    recording: Recording, leads: Leads, beats: Beats, strips: Spans, wide_fast_spans: Spans
) -> tuple[tuple[Finding, ...], flutter.AtrialWaves]:
    """Return the findings, and the search for flutter waves, which has a figure."""
    atrial_waves = flutter.search_atrial_waves(leads, beats, strips, wide_fast_spans)
    rates = [finding for finding in rate.find_abnormal_rates(beats) if not _repeats_wide_fast(finding, wide_fast_spans)]
    pacing = paced.find_paced(beats)
    wide_runs = wide.find_wide(leads, beats, np.vstack((wide_fast_spans, select_spans(pacing, "paced"))))
    return (*flutter.find_flutter(atrial_waves), *rates, *pacing, *wide_runs), atrial_waves


def _repeats_wide_fast(finding: Finding, wide_fast_spans: Spans) -> bool:
    """Tell whether it is a fast pulse largely of broad beats, for which the mild advice on a fast pulse is wrong."""
    overlap_s = spans.overlap_s(wide_fast_spans, select_spans([finding], "fast")).sum()
    return bool(overlap_s >= _MIN_WIDE_FAST_FRACTION * (finding.end_s - finding.start_s))
