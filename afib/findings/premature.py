"""Beats that come early, outside AF."""

from dataclasses import dataclass

import numpy as np

from afib.common import spans
from afib.common.arrays import Floats, Mask
from afib.common.spans import Spans
from afib.dsp import rank_filters
from afib.findings.finding import Finding
from afib.recording import Beats, BeatType


@dataclass(frozen=True)
class PrematureParameters:
    """When the beat that ends an interval is premature, in a signal that shows no shapes."""

    # The interval is under this fraction of the one before. Origin: set on `mitdb`.
    max_ratio_to_previous: float = 0.85
    # The next interval is over this multiple of it; breathing does not turn so sharply. Origin: set on `mitdb`.
    min_rebound_ratio: float = 1.2
    # The interval is under this fraction of the undisturbed ones nearby. Origin: set on `mitdb`.
    max_ratio_to_undisturbed: float = 0.93
    # The same where the pulse swings with the breathing, which shortens single intervals by up to a quarter.
    # Origin: set on the development people of `mscardio`, and on one other of its recordings.
    max_ratio_with_breathing: float = 0.7
    # The number of undisturbed intervals that count as nearby. Origin: set on `mitdb`.
    neighbour_intervals: int = 15
    # The percentile of them that is compared: a low one, as some may span a dropped beat. Origin: set on `mitdb`.
    undisturbed_percentile: float = 30


PREMATURE = PrematureParameters()

# The fraction of the beats that must be premature for a finding. Origin: chosen by hand, not tuned.
MIN_PREMATURE_FRACTION = 0.1
# A ventricular escape beat ends an interval longer than this. Origin: physiology.
MIN_ESCAPE_RR_S = 1.0


def mark_premature_beats(beats: Beats, af_spans: Spans) -> tuple[Mask, Mask]:
    """Tell, for each interval, whether a premature beat ends it, and whether that can be assessed.

    It can be if the interval is trusted and lies outside AF. Where the beats have no types, timing decides, and the
    same must hold for both its neighbours, unless the reader gave the beat a type.
    """
    rr_ms = np.where(spans.contain(af_spans, beats.interval_spans.mean(axis=1)), np.nan, beats.rr_ms)
    if beats.types is None:
        is_premature, is_assessable = _mark_by_timing(rr_ms, swings_with_breathing=beats.swings_with_breathing)
        is_typed = beats.has_reader_label()[1:] & np.isfinite(rr_ms)
        is_typed_early = beats.has_reader_label("early", "supraventricular", "ventricular")[1:]
        return np.where(is_typed, is_typed_early, is_premature), is_assessable | is_typed
    is_assessable = np.isfinite(rr_ms)
    types = beats.types[1:]
    is_early_ventricular = (types == BeatType.VENTRICULAR) & ~_mark_late(rr_ms, types == BeatType.NORMAL)
    return ((types == BeatType.SUPRAVENTRICULAR) | is_early_ventricular) & is_assessable, is_assessable


def _mark_late(rr_ms: Floats, ends_in_normal_beat: Mask) -> Mask:
    """Mark the intervals that an escape beat may end: slow, and no shorter than those before normal beats nearby."""
    is_slow = rr_ms > 1000 * MIN_ESCAPE_RR_S
    normal = np.flatnonzero(ends_in_normal_beat & np.isfinite(rr_ms))
    if not len(normal):
        return is_slow
    local_ms = rank_filters.median_filter(rr_ms[normal], PREMATURE.neighbour_intervals, mode="mirror")
    return is_slow & (rr_ms >= np.interp(np.arange(len(rr_ms)), normal, local_ms))


def _mark_by_timing(rr_ms: Floats, *, swings_with_breathing: bool) -> tuple[Mask, Mask]:
    padded_ms = np.concatenate(([np.nan], rr_ms, [np.nan]))
    previous_ms, next_ms = padded_ms[:-2], padded_ms[2:]
    is_assessable = np.isfinite(previous_ms) & np.isfinite(rr_ms) & np.isfinite(next_ms)
    is_dip = (rr_ms < PREMATURE.max_ratio_to_previous * previous_ms) & (next_ms > PREMATURE.min_rebound_ratio * rr_ms)
    undisturbed = np.flatnonzero(is_assessable & ~is_dip)
    if not len(undisturbed):
        return np.zeros(len(rr_ms), bool), is_assessable
    local_ms = rank_filters.percentile_filter(
        rr_ms[undisturbed], PREMATURE.undisturbed_percentile, PREMATURE.neighbour_intervals, mode="mirror"
    )
    undisturbed_ms = np.interp(np.arange(len(rr_ms)), undisturbed, local_ms)
    # Between two dropped beats an interval also dips, but only to the length that the undisturbed ones have.
    max_ratio = PREMATURE.max_ratio_with_breathing if swings_with_breathing else PREMATURE.max_ratio_to_undisturbed
    is_premature = is_dip & (rr_ms < max_ratio * undisturbed_ms)
    return is_premature & is_assessable, is_assessable


def find_premature_beats(beats: Beats, af_spans: Spans) -> list[Finding]:
    """Return one finding, from the first premature beat to the last, if they are a tenth of the beats outside AF."""
    is_premature, is_assessable = mark_premature_beats(beats, af_spans)
    fraction = is_premature.sum() / max(is_assessable.sum(), 1)
    if fraction < MIN_PREMATURE_FRACTION:
        return []
    intervals = beats.interval_spans[is_premature]
    counted_beats = "the beats outside AF" if len(af_spans) else "the beats"
    text = f"Early beats: {fraction:.0%} of {counted_beats} come before their time"
    if beats.types is not None:
        ventricular_count = np.sum(beats.types[1:][is_premature] == BeatType.VENTRICULAR)
        text += f" ({ventricular_count:,} ventricular, {is_premature.sum() - ventricular_count:,} supraventricular)"
    return [Finding("premature", float(intervals[0, 0]), float(intervals[-1, 1]), f"{text}.")]
