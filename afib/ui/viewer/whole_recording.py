"""What the viewer knows of the whole recording: its events, its gaps and the overview. See `RecordingData`."""

from typing import Any

import numpy as np

from afib.analysis import Analysis
from afib.common import spans
from afib.common.arrays import Floats
from afib.common.spans import Spans
from afib.common.time_format import format_duration
from afib.figures.plot import cut_waveform
from afib.figures.rhythm import thin_intervals
from afib.findings.finding import KIND_NAMES, select_spans
from afib.ui.viewer import channels, position


def describe(analysis: Analysis) -> dict[str, Any]:
    recording, reference = analysis.recording, analysis.recording.reference
    excluded_spans = recording.edits.excluded_spans
    urgent_spans = select_spans(analysis.statement.findings, "wide_fast", "pause")
    accounted_spans = np.vstack((analysis.readable_spans, excluded_spans, urgent_spans))
    return {
        "signal": recording.signal,
        "spanS": [float(time_s) for time_s in recording.span_s],
        "timeOfDayS": recording.time_of_day_s,
        "events": _list_events(analysis),
        "unreadable": _to_list(spans.complement(accounted_spans, *recording.span_s)),
        "excluded": _to_list(excluded_spans),
        "hasBeats": analysis.measurement.beats is not None,
        "removedBeatsS": list(recording.edits.removed_beats_s),
        "hasReferenceBeats": reference is not None and len(reference.beats_s) > 0,
        "referenceAf": [] if reference is None or reference.af_spans is None else _to_list(reference.af_spans),
        "channels": recording.channels if recording.signal != "rr" else [],
        "twelveLeads": channels.arrange_twelve_leads(analysis),
        "leadNote": channels.describe_missing_leads(analysis),
        "lengthsS": position.list_lengths_s(analysis),
        "overview": _describe_overview(analysis),
    }


def _to_list(time_spans: Spans) -> list[list[float]]:
    return time_spans.round(3).tolist()


def _list_events(analysis: Analysis) -> list[dict[str, Any]]:
    events: list[dict[str, Any]] = [
        finding.to_dict() | {"title": KIND_NAMES[finding.kind], "source": "model"}
        for finding in analysis.statement.findings
    ]
    for event in events:
        event["startS"], event["endS"] = event.pop("start_s"), event.pop("end_s")
    for source, title, sentence, episodes in (
        ("model", "AF", "AF for {}.", analysis.model_episodes),
        ("reader", "AF", "AF for {}, marked by the reader.", analysis.marked_episodes),
        ("rejected", "Not AF", "Not AF for {}, marked by the reader.", analysis.rejected_episodes),
    ):
        for start_s, end_s in _to_list(episodes):
            words = {"title": title, "text": sentence.format(format_duration(end_s - start_s))}
            events.append({"kind": "af", "source": source, "startS": start_s, "endS": end_s} | words)
    return sorted(events, key=lambda event: event["startS"])


def _describe_overview(analysis: Analysis) -> dict[str, Any]:
    """Return the heart rate at as many beats as can be shown; or, without any beats, the first channel."""
    recording, beats = analysis.recording, analysis.available_beats
    values: Floats
    if beats is not None:
        times_s, rr_ms = thin_intervals(beats.times_s[1:], beats.rr_ms)
        values = (60_000 / rr_ms).round(1)
    elif recording.signal != "rr":
        times_s, values = cut_waveform(recording.data[0], recording.fs, recording.span_s, thin=True)
    else:
        times_s = values = np.empty(0)
    is_known = np.isfinite(values)
    return {
        "isHeartRate": beats is not None,
        "timesS": times_s[is_known].round(2).tolist(),
        "values": values[is_known].tolist(),
    }
