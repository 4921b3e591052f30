"""The findings that need a readable ECG."""

from afib.beats.leads import Leads
from afib.common.spans import Spans
from afib.findings import flutter, rate
from afib.findings.finding import Finding
from afib.recording import Beats, Recording


def find_in_readable_ecg(
    recording: Recording, leads: Leads, beats: Beats, strips: Spans, wide_fast_spans: Spans
) -> tuple[tuple[Finding, ...], flutter.AtrialWaves]:
    """Return the findings, and the search for flutter waves, which has a figure."""
    atrial_waves = flutter.search_atrial_waves(leads, beats, strips, wide_fast_spans)
    return (*flutter.find_flutter(atrial_waves), *rate.find_abnormal_rates(beats)), atrial_waves
