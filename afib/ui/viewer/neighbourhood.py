"""The samples and beats around the view, which are sent ahead so that the browser can move without asking."""

from base64 import b64encode
from typing import Any

import numpy as np

from afib.analysis import Analysis
from afib.common.arrays import Floats
from afib.common.spans import Span
from afib.figures.strip_samples import MILLIVOLTS_PER_UNIT, compute_start_delay_s, extract_samples
from afib.recording import Reference

# How far the neighbourhood reaches on each side, in lengths of the view. Origin: ten steps, and one to spare.
_MAX_REACH_VIEWS = 11
_MAX_REACH_S = 3600.0  # which limits the beats of a long tachogram
# Of all channels together. Origin: at 2.7 bytes each, half of the 2 MB that a page may weigh.
_MAX_SAMPLES = 400_000
# Of one channel in one view: at least, and at most. Origin: one and two for each pixel of a fine screen.
_MIN_SAMPLES_PER_VIEW = 2000
_MAX_SAMPLES_PER_VIEW = 5000
_MAX_COUNT = 32767  # samples travel as 16-bit integers
_GAP_COUNT = -32768
_AMPLITUDE_BLOCK_S = 2.5  # long enough to hold a beat


def describe(
    analysis: Analysis, view: Span, channels: tuple[str, ...], *, raw: bool, ecg_analysis: Analysis | None = None
) -> dict[str, Any]:
    """Return a `Neighbourhood`. `ecg_analysis` is that of an ECG recorded together with chest motion."""
    length_s, trace_count = view[1] - view[0], max(len(channels) + (ecg_analysis is not None), 1)
    affordable_views = _MAX_SAMPLES / trace_count / _MIN_SAMPLES_PER_VIEW
    reach_s = min(length_s * np.clip((affordable_views - 1) / 2, 1, _MAX_REACH_VIEWS), _MAX_REACH_S)
    first_s, last_s = analysis.recording.span_s
    span = float(max(view[0] - reach_s, first_s)), float(min(view[1] + reach_s, last_s))
    max_samples = int(min(_MAX_SAMPLES / trace_count, _MAX_SAMPLES_PER_VIEW * max((span[1] - span[0]) / length_s, 1)))
    traces = [_describe_trace(analysis, channel, span, max_samples, raw=raw) for channel in channels]
    if ecg_analysis is not None:
        delay_s = compute_start_delay_s(analysis.recording, ecg_analysis.recording)
        lead = ecg_analysis.measurement.steps["filter"].channels[0]
        ecg = _describe_trace(ecg_analysis, lead, (span[0] - delay_s, span[1] - delay_s), max_samples, raw=raw)
        traces.insert(0, ecg | {"name": "ECG", "startS": ecg["startS"] + delay_s, "isCompanion": True})
    return {
        "spanS": span,
        "traces": traces,
        "beats": _describe_beats(analysis, span),
        "reference": _describe_reference(analysis.recording.reference, span),
    }


def _describe_trace(analysis: Analysis, channel: str, span: Span, max_samples: int, *, raw: bool) -> dict[str, Any]:
    has_samples = span[1] > 0 and span[0] < analysis.recording.duration_s
    times_s, samples = extract_samples(analysis, channel, span, raw=raw) if has_samples else (np.empty(0), np.empty(0))
    start_s, step_s = (float(times_s[0]), float(times_s[1] - times_s[0])) if len(times_s) > 1 else (span[0], 1.0)
    centre, amplitude = _measure_usual_range(samples, max(round(_AMPLITUDE_BLOCK_S / step_s), 1))
    thinned, stride = thin_keeping_peaks(samples - centre, max_samples)
    units_per_count = float(np.fmax.reduce(np.abs(thinned), initial=0)) / _MAX_COUNT or 1.0
    counts = np.nan_to_num(np.round(thinned / units_per_count), nan=_GAP_COUNT).astype("<i2")
    unit = analysis.recording.unit(channel)
    return {
        "name": channel,
        "unit": unit,
        "millivoltsPerUnit": MILLIVOLTS_PER_UNIT.get(unit),
        "amplitude": amplitude,
        "baseline": float(np.nanmedian(samples) - centre) if np.isfinite(samples).any() else 0.0,
        "startS": start_s + step_s * (stride - 1) / 2,
        "stepS": step_s * stride,
        "unitsPerCount": units_per_count,
        "counts": b64encode(counts.tobytes()).decode(),
        "isCompanion": False,
    }


def thin_keeping_peaks(samples: Floats, max_count: int) -> tuple[Floats, int]:
    """Return about `max_count` evenly spaced values at most, and how many samples each stands for.

    Each pair of values is the lowest and the highest of its samples, in the order in which they came.
    """
    if len(samples) <= max_count:
        return samples, 1
    stride = -(-len(samples) // max_count)
    blocks = _split_into_blocks(samples, 2 * stride)
    is_gap = np.isnan(blocks)
    lowest = np.where(is_gap, np.inf, blocks).argmin(axis=1)
    highest = np.where(is_gap, -np.inf, blocks).argmax(axis=1)
    columns = np.sort(np.column_stack((lowest, highest)))
    return np.take_along_axis(blocks, columns, axis=1).ravel(), stride


def _split_into_blocks(samples: Floats, block_size: int) -> Floats:
    return np.pad(samples, (0, -len(samples) % block_size), constant_values=np.nan).reshape(-1, block_size)


def _measure_usual_range(samples: Floats, block_size: int) -> tuple[float, float]:
    """Return the middle of a usual beat, and how far it reaches from there. A movement does not flatten the beats."""
    blocks = _split_into_blocks(samples, block_size)
    lows, highs = np.fmin.reduce(blocks, axis=1), np.fmax.reduce(blocks, axis=1)
    has_signal = highs > lows
    if not has_signal.any():
        return 0.0, 1.0
    lows, highs = lows[has_signal], highs[has_signal]
    return float(np.median(highs + lows) / 2), float(np.median(highs - lows) / 2)


def _describe_beats(analysis: Analysis, span: Span) -> dict[str, list[Any]]:
    """Return columns of the beats in a span, with one more on each side."""
    beats = analysis.measurement.beats
    if beats is None or not (len(analysis.beats_s) or analysis.recording.signal == "rr"):
        return {"timesS": []}
    first, end = np.searchsorted(beats.times_s, span)
    indices = np.arange(max(first - 1, 0), min(end + 1, len(beats.times_s)))
    times_s = beats.times_s[indices]
    has_labels = len(analysis.beats_s) > 0  # an unreadable file of intervals is drawn all the same
    return {
        "timesS": times_s.round(4).tolist(),
        "types": analysis.beat_labels[indices].tolist() if has_labels else ["unknown"] * len(indices),
        "groups": [] if beats.groups is None else beats.groups[indices].tolist(),
        "untrusted": np.flatnonzero(~np.insert(beats.trusted, 0, False)[indices]).tolist(),
        "added": np.flatnonzero(np.isin(times_s, analysis.recording.edits.added_beats_s)).tolist(),
        "typedByReader": np.flatnonzero(analysis.is_typed_by_reader[indices]).tolist() if has_labels else [],
    }


def _describe_reference(reference: Reference | None, span: Span) -> dict[str, list[Any]]:
    """Return the file's own labels of the beats in a span, and its rhythms from the one under way at the start."""
    if reference is None:
        return {"timesS": [], "symbols": [], "rhythms": []}
    beats = slice(*np.searchsorted(reference.beats_s, span))
    first, end = np.searchsorted([start_s for start_s, _ in reference.rhythms], span)
    return {
        "timesS": reference.beats_s[beats].round(3).tolist(),
        "symbols": list(reference.symbols[beats]),
        "rhythms": [(float(start_s), name) for start_s, name in reference.rhythms[max(first - 1, 0) : end]],
    }
