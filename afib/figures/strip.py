"""The close-up: any channels of a stretch, with its beats, labels, episodes, findings and edits."""

from dataclasses import dataclass

import numpy as np

from afib.analysis import Analysis
from afib.common import spans
from afib.common.arrays import Floats
from afib.common.spans import Span
from afib.figures import rhythm, twelve_leads
from afib.figures.plot import BLUE, FULL_HEIGHT, GREEN, GREY, ORANGE, PURPLE, YELLOW, Plot
from afib.figures.sheet import LARGE_BOX_MV, Sheet, Trace
from afib.figures.signals import choose_channel_colour
from afib.figures.strip_samples import (
    MILLIVOLTS_PER_UNIT,
    centre_in_millivolts,
    extract_samples,
)
from afib.findings import beat_labels
from afib.findings.finding import select_spans
from afib.recording import Recording
from afib.steps import motion_beats

VIEW_S = 10.0

_MAX_STACKED_LEADS = 3
_WIDE_SCREEN_PX = 840
_NARROW_SCREEN_PX = 320
_MIN_NARROW_ROW_S = 2.5
_MAX_NARROW_ROWS = 8
_PAPER_MV_PER_S = 2.5  # a second is as wide as this is tall: 25 mm/s over 10 mm/mV
_MIN_LANE_MV = 1.5
_MAX_LANE_MV = 4.0
_LANE_HEADROOM_MV = 0.5

# A motion lane reaches at most this many times the median amplitude. A movement may run off its lane, so that it does
# not flatten the beats beside it.
_MAX_LANE_TO_MEDIAN_RATIO = 20
_MAX_OVERSHOOT_LANES = 1.5
_MOTION_SHEET_PX = 210
_MIN_LANE_PX = 33
_MAX_LANE_PX = 170

# Bands along the bottom of a plot, as fractions of its height.
_AF_BAND = (0, 0.025)
_RATE_BAND = (0.025, 0.05)
_FLUTTER_BAND = (0.05, 0.075)
_MARKED_BAND = (0.075, 0.1)


@dataclass(frozen=True)
class StripOptions:
    """How the close-up is drawn. Without `channels`, all axes; up to three leads, or twelve, or the clearest."""

    channels: tuple[str, ...] = ()
    narrow: bool = False


def choose_channels(analysis: Analysis, options: StripOptions) -> tuple[str, ...]:
    recording = analysis.recording
    if chosen_channels := tuple(channel for channel in recording.channels if channel in options.channels):
        return chosen_channels
    if recording.signal == "mcg":
        return motion_beats.find_working_axes(recording)
    lead_rows = recording.find_channel_rows(getattr(analysis.settings, "leads", ""))
    leads = tuple(recording.channels[row] for row in lead_rows)
    if len(leads) <= _MAX_STACKED_LEADS or _arrange_twelve_leads(leads):
        return leads
    return analysis.measurement.steps["filter"].channels


def _arrange_twelve_leads(channels: tuple[str, ...]) -> list[list[str]]:
    """Return the channels in the standard three rows of four; no rows unless all twelve leads are among them."""
    channel_by_lead = twelve_leads.find_channels(channels)
    if not all(lead in channel_by_lead for row in twelve_leads.ROWS for lead in row):
        return []
    return [[channel_by_lead[lead] for lead in row] for row in twelve_leads.ROWS]


def _draw_ecg_sheet(analysis: Analysis, view: Span, options: StripOptions) -> Sheet:
    recording, leads = analysis.recording, choose_channels(analysis, options)
    traces = {}
    max_amplitude_mv = 0.0
    for lead in leads:
        times_s, samples = extract_samples(analysis, lead, view)
        millivolts, amplitude_mv = centre_in_millivolts(samples, recording.unit(lead))
        traces[lead] = Trace(lead, times_s, millivolts)
        max_amplitude_mv = max(max_amplitude_mv, amplitude_mv)

    duration_s = view[1] - view[0]
    lanes = [[trace] for trace in traces.values()]
    if options.narrow:
        row_s = max(_MIN_NARROW_ROW_S, duration_s / _MAX_NARROW_ROWS)
        if len(leads) > _MAX_STACKED_LEADS:
            view = view[0], view[0] + row_s
    elif layout := _arrange_twelve_leads(leads):
        lanes = [[traces[lead] for lead in row] for row in layout]
        lanes.append([traces[layout[1][0]]])  # lead II again, as the rhythm strip
        row_s = VIEW_S
        view = view[0], view[0] + VIEW_S
    else:
        row_s = VIEW_S / 2 if duration_s <= VIEW_S and len(leads) <= 2 else VIEW_S

    needed_mv = np.clip(max_amplitude_mv + _LANE_HEADROOM_MV, _MIN_LANE_MV, _MAX_LANE_MV)
    lane_mv = float(np.ceil(needed_mv / LARGE_BOX_MV) * LARGE_BOX_MV)
    px_per_mv = (_NARROW_SCREEN_PX if options.narrow else _WIDE_SCREEN_PX) / row_s / _PAPER_MV_PER_S
    sheet = Sheet(view, row_s, lanes, [lane_mv] * len(lanes), px_per_mv)
    is_calibrated = all(recording.unit(lead) in MILLIVOLTS_PER_UNIT for lead in leads)
    sheet.draw_ecg_grid(is_calibrated=is_calibrated)
    return sheet


def _scale_to_lane(samples: Floats) -> tuple[Floats, float]:
    """Return a trace scaled to a lane of height one, and the amplitude that reaches the lane's edge."""
    if np.isfinite(samples).any():
        samples = samples - np.nanmedian(samples)
    amplitudes = np.abs(samples[np.isfinite(samples)])
    full_scale = 1.0
    if amplitudes.any():
        full_scale = float(amplitudes.max())
        median_amplitude = np.median(amplitudes)
        if median_amplitude > 0:
            full_scale = min(full_scale, float(_MAX_LANE_TO_MEDIAN_RATIO * median_amplitude))
    return 0.5 * samples / full_scale, full_scale


def _draw_motion_sheet(analysis: Analysis, view: Span, options: StripOptions) -> Sheet:
    recording = analysis.recording
    lanes = []
    for channel in choose_channels(analysis, options):
        times_s, samples = extract_samples(analysis, channel, view)
        values, full_scale = _scale_to_lane(samples)
        values = np.clip(values, -_MAX_OVERSHOOT_LANES, _MAX_OVERSHOOT_LANES)
        label = channel if options.narrow else f"{channel} ±{full_scale:.2g} {recording.unit(channel)}"
        lanes.append([Trace(label, times_s, values, choose_channel_colour(channel))])
    lane_heights = [1.0] * len(lanes)
    lane_px = float(np.clip(_MOTION_SHEET_PX / len(lanes), _MIN_LANE_PX, _MAX_LANE_PX))
    sheet = Sheet(view, view[1] - view[0], lanes, lane_heights, lane_px)
    sheet.move_labels_to_margin()
    return sheet


def draw_strip(
    analysis: Analysis,
    view: Span,
    options: StripOptions | None = None,
    *,
    beats_only: bool = False,
    beats_s: Floats | None = None,
) -> Plot:
    """Draw a stretch with its beats; unless `beats_only`, also with its labels, episodes and findings.

    `beats_s` are marked in place of the trusted beats.
    """
    recording = analysis.recording
    if recording.signal == "rr":
        assert analysis.measurement.beats is not None
        plot = rhythm.draw_tachogram(analysis.measurement.beats, view)
        _mark_edited_beats(plot, analysis)
        if not beats_only:
            shade_results(plot, analysis)
        return plot

    options = options or StripOptions()
    if recording.signal == "ecg":
        sheet = _draw_ecg_sheet(analysis, view, options)
    else:
        sheet = _draw_motion_sheet(analysis, view, options)
    if beats_s is None:
        beats_s = analysis.beats_s[~analysis.is_added_by_reader]
    sheet.mark_times(beats_s, "Beat", GREEN, "triangle-down")
    _mark_edited_beats(sheet, analysis)
    if not beats_only:
        _write_beat_types(sheet, analysis)
        _write_reference_labels(sheet, recording)
        shade_results(sheet, analysis, af_band=_AF_BAND)
    return sheet


def _mark_edited_beats(plot: Plot, analysis: Analysis) -> None:
    recording = analysis.recording
    plot.mark_times(np.array(recording.edits.added_beats_s), "Added", ORANGE, "cross")
    plot.mark_times(np.array(recording.edits.removed_beats_s), "Removed", GREY, "x")
    plot.mark_times(analysis.beats_s[analysis.is_typed_by_reader], "Type set by the reader", PURPLE, "square-open")


def _write_beat_types(sheet: Sheet, analysis: Analysis) -> None:
    """Write a letter beside each beat of an ECG that is not normal."""
    if analysis.recording.signal == "ecg":
        labels = analysis.beat_labels
        for label, letter in beat_labels.LETTERS.items():
            sheet.letter_times(analysis.beats_s[labels == label], letter, f"{letter}: {label}", ORANGE)


def _write_reference_labels(sheet: Sheet, recording: Recording) -> None:
    """Write the file's own beat labels, each with the rhythm where that changes or the view begins."""
    reference = recording.reference
    if reference is None:
        return
    visible = slice(*np.searchsorted(reference.beats_s, sheet.view))
    beats_s = reference.beats_s[visible]
    labels = list(reference.symbols[visible]) or [""] * len(beats_s)
    rhythm_starts_s = [start_s for start_s, _ in reference.rhythms]
    previous_rhythm = ""
    for beat, rhythm_index in enumerate(np.searchsorted(rhythm_starts_s, beats_s, side="right") - 1):
        if rhythm_index < 0:  # before the first rhythm label
            continue
        _, rhythm_name = reference.rhythms[rhythm_index]
        if rhythm_name != previous_rhythm:
            labels[beat] += f" ({rhythm_name})"
            previous_rhythm = rhythm_name
    sheet.label_times(beats_s, labels, "The file's labels", PURPLE)


def shade_results(plot: Plot, analysis: Analysis, *, af_band: Span = FULL_HEIGHT) -> None:
    """Tint episodes, findings, and what was excluded, rejected or not judged."""
    recording, findings = analysis.recording, analysis.statement.findings
    excluded_spans = recording.edits.excluded_spans
    urgent_spans = select_spans(findings, "wide_fast", "pause")
    accounted_spans = np.vstack((analysis.readable_spans, excluded_spans, urgent_spans))
    unjudged_spans = spans.complement(accounted_spans, *recording.span_s)
    plot.shade(analysis.model_episodes, "AF", ORANGE, af_band)
    shade_readers_episodes(plot, analysis)
    plot.shade(unjudged_spans, "Not judged")
    plot.shade(excluded_spans, "Excluded", PURPLE)
    plot.shade(urgent_spans, "Finding", YELLOW)
    plot.shade(select_spans(findings, "fast", "slow"), "Fast or slow", YELLOW, _RATE_BAND)
    plot.shade(select_spans(findings, "flutter"), "Flutter waves", BLUE, _FLUTTER_BAND)


def shade_readers_episodes(plot: Plot, analysis: Analysis) -> None:
    """Tint what the reader rejected and marked. The marks have a band of their own, so they never hide the model's."""
    plot.shade(analysis.recording.edits.rejected_spans, "Rejected as AF", GREY, _AF_BAND)
    plot.shade(analysis.marked_episodes, "AF marked by the reader", GREEN, _MARKED_BAND)
