"""The samples that a strip shows, on screen, in the report or as sound: their channel, filter and scale."""

import numpy as np

from afib.analysis import Analysis
from afib.beats import ecg
from afib.common import spans
from afib.common.arrays import Floats, nearest_index
from afib.common.spans import Span, Spans
from afib.dsp import filters
from afib.figures.signals import choose_main_channel_index
from afib.findings.finding import select_spans
from afib.recording import Recording

MILLIVOLTS_PER_UNIT = {"V": 1000.0, "mV": 1.0, "µV": 0.001}
_FILTER_PADDING_S = 5.0  # filtered on each side of the view, so that the filter has settled at its edges
_DEFAULT_BANDS_HZ = {"ecg": (0.5, 40.0), "mcg": (3.0, 45.0)}  # for a method without a band among its settings
_UNCALIBRATED_AMPLITUDE_MV = 1.2  # a lead without a known unit is drawn this tall
_AMPLITUDE_PERCENTILES = (0.2, 99.8)


def find_nearest_segment(segments: Spans, view: Span) -> int:
    """Return the index of the segment whose middle is nearest to that of the view."""
    return int(nearest_index(segments.mean(axis=1), np.array(np.mean(view))))


def choose_clearest_channel(analysis: Analysis, view: Span) -> str:
    """Return the one channel to show of a view: that of its flutter waves, or else the clearest that has samples."""
    waves = analysis.measurement.steps.get("atrial_waves")
    if waves is None:
        channels = analysis.measurement.steps["filter"].channels
        return channels[choose_main_channel_index(channels)]
    has_flutter_waves = spans.contain(waves.spans[waves.margin > 0], np.array([np.mean(view)]))
    flutter_spans = select_spans(analysis.statement.findings, "flutter")
    if has_flutter_waves and spans.overlap_s(flutter_spans, spans.from_pairs([view])):
        return waves.leads.names[waves.lead_index[find_nearest_segment(waves.spans, view)]]
    leads = waves.leads.traces  # the main lead comes first, so it wins a tie
    visible = slice(round(view[0] * leads[0].fs), round(view[1] * leads[0].fs))
    return max(leads, key=lambda lead: np.isfinite(lead.data[0, visible]).sum()).channels[0]


def restore_polarity(samples: Floats, inverted: bool) -> Floats:
    """Undo the flip by which a lead was turned upright for beat detection."""
    return -samples if inverted else samples


def extract_samples(analysis: Analysis, channel: str, view: Span, *, raw: bool = False) -> tuple[Floats, Floats]:
    """Return one channel's times and values in view, in the recorded polarity. Excluded stretches are included."""
    recording = analysis.recording.original or analysis.recording
    fs = recording.fs
    first_sample = max(round((view[0] - _FILTER_PADDING_S) * fs), 0)
    end_sample = round((view[1] + _FILTER_PADDING_S) * fs)
    samples = recording.data[recording.channels.index(channel), first_sample:end_sample]
    default_low_hz, default_high_hz = _DEFAULT_BANDS_HZ[recording.signal]
    low_hz = getattr(analysis.settings, "low_hz", default_low_hz)
    high_hz = getattr(analysis.settings, "high_hz", default_high_hz)
    if not raw and recording.signal == "ecg":
        lead = ecg.filter_lead(samples, fs, channel, low_hz, high_hz)
        samples, fs = restore_polarity(lead.data[0], lead.inverted), lead.fs
    elif not raw:
        samples = filters.band_pass(samples, fs, low_hz, high_hz)
    times_s = first_sample / recording.fs + np.arange(len(samples)) / fs
    visible = slice(*np.searchsorted(times_s, (view[0], view[1] + 1 / fs)))
    return times_s[visible], samples[visible].astype(float)


def centre_in_millivolts(samples: Floats, unit: str) -> tuple[Floats, float]:
    """Return an ECG centred on zero, and its peak-to-peak amplitude. Without a known unit, it gets a typical one."""
    finite_samples = samples[np.isfinite(samples)]
    low, high = np.percentile(finite_samples, _AMPLITUDE_PERCENTILES) if len(finite_samples) else (0.0, 0.0)
    if unit in MILLIVOLTS_PER_UNIT:
        scale = MILLIVOLTS_PER_UNIT[unit]
    elif high > low:
        scale = _UNCALIBRATED_AMPLITUDE_MV / (high - low)
    else:
        scale = _UNCALIBRATED_AMPLITUDE_MV
    return scale * (samples - (low + high) / 2), float(scale * (high - low))


def compute_start_delay_s(recording: Recording, other: Recording) -> float:
    """Return how much later another signal of the same file starts; zero if their clocks are not the same one."""
    delay_s = other.origin_s - recording.origin_s
    return delay_s if -other.duration_s < delay_s < recording.duration_s else 0.0
