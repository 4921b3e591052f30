"""The close-up: any channels of a stretch, with its beats, labels, episodes, findings and edits."""

from dataclasses import dataclass

import numpy as np

from afib.analysis import Analysis
from afib.beats import ecg
from afib.common import spans
from afib.common.arrays import Floats, nearest
from afib.common.spans import Span
from afib.dsp import filters
from afib.figures import rhythm
from afib.figures.plot import BLUE, GREEN, GREY, ORANGE, PURPLE, YELLOW, Plot
from afib.figures.sheet import Sheet, Trace
from afib.figures.signals import main_row
from afib.findings.finding import spans_of
from afib.recording import Recording
from afib.steps import motion_beats

MILLIVOLTS = {"V": 1000.0, "mV": 1.0, "µV": 0.001}
VIEW_S = 10.0
_TWELVE = (("I", "AVR", "V1", "V4"), ("II", "AVL", "V2", "V5"), ("III", "AVF", "V3", "V6"))
_MARGIN_S = 5.0  # filtered on each side of the view, so that its edges are settled
_BANDS_HZ = {"ecg": (0.5, 40.0), "mcg": (3.0, 45.0)}
_WIDE_PX, _NARROW_PX = 840, 320
_MV_A_SECOND = 2.5  # 25 mm/s over 10 mm/mV
_USUAL_MV = 1.2  # a lead without a unit is drawn this tall
_LANE_MV, _HEADROOM_MV = (1.5, 4.0), 0.5
_JOLT = 20  # medians; a movement may run off its lane, so that it does not flatten the beats beside it
_MOTION_PX, _LANE_PX = 210, (33, 170)
_LONGEST_NARROW_ROWS = 8
_MOST_LEADS = 3


@dataclass(frozen=True)
class Display:
    """How the close-up is drawn. Without `channels`, all axes; up to three leads, or twelve, or the clearest."""

    channels: tuple[str, ...] = ()
    raw: bool = False
    gain: float = 1.0
    narrow: bool = False


def channels_shown(analysis: Analysis, display: Display) -> tuple[str, ...]:
    recording = analysis.recording
    if chosen := tuple(name for name in recording.channels if name in display.channels):
        return chosen
    if recording.signal == "mcg":
        return motion_beats.working_axes(recording)
    used = tuple(recording.channels[row] for row in recording.rows(getattr(analysis.settings, "leads", "")))
    return used if len(used) <= _MOST_LEADS or _twelve_leads(used) else analysis.measurement.steps["filter"].channels


def telling_channel(analysis: Analysis, view: Span) -> str:
    """Return the one channel to show of a stretch: that of its flutter waves, or else the clearest that is there."""
    channels, waves = analysis.measurement.steps["filter"].channels, analysis.measurement.steps.get("atrial_waves")
    if waves is None:
        return channels[main_row(channels)]
    seen = spans.contain(waves.spans[waves.margin > 0], np.array([np.mean(view)]))
    if seen and spans.covered(spans_of(analysis.statement.findings, "flutter"), spans.of([view])):
        return waves.leads.names[waves.lead[nearest(waves.spans.mean(axis=1), np.array(np.mean(view)))]]
    shown = slice(*(round(at_s * waves.leads.each[0].fs) for at_s in view))
    return max(waves.leads.each, key=lambda lead: np.isfinite(lead.data[0, shown]).sum()).channels[0]


def _twelve_leads(channels: tuple[str, ...]) -> list[list[str]]:
    """Return the channels in the usual three rows of four, if they are the standard leads."""
    named = {name.upper().removeprefix("ECG").removeprefix("LEAD").strip(" _-"): name for name in channels}
    return [[named[lead] for lead in row] for row in _TWELVE] if named.keys() >= set(np.ravel(_TWELVE)) else []


def samples(analysis: Analysis, channel: str, view: Span, *, raw: bool = False) -> tuple[Floats, Floats]:
    """Return one channel's times and values in view, in the recorded polarity. Excluded stretches are included."""
    recording = analysis.recording.original or analysis.recording
    first = max(round((view[0] - _MARGIN_S) * recording.fs), 0)
    x = recording.data[recording.channels.index(channel), first : round((view[1] + _MARGIN_S) * recording.fs)]
    low_hz, high_hz = _BANDS_HZ[recording.signal]
    band_hz, fs = (
        (getattr(analysis.settings, "low_hz", low_hz), getattr(analysis.settings, "high_hz", high_hz)),
        recording.fs,
    )
    if not raw and recording.signal == "ecg":
        lead = ecg.clean(x, fs, channel, *band_hz)
        x, fs = lead.data[0] * (-1 if lead.inverted else 1), lead.fs
    elif not raw:
        x = filters.band_pass(x, fs, *band_hz)
    times_s = first / recording.fs + np.arange(len(x)) / fs
    shown = slice(*np.searchsorted(times_s, (view[0], view[1] + 1 / fs)))
    return times_s[shown], x[shown].astype(float)


def in_millivolts(x: Floats, unit: str) -> tuple[Floats, float]:
    """Centre an ECG, and return its height too. A lead without a known unit gets a usual height."""
    known = x[np.isfinite(x)]
    low, high = np.percentile(known, (0.2, 99.8)) if len(known) else (0.0, 0.0)
    scale = MILLIVOLTS.get(unit) or _USUAL_MV / (high - low or 1.0)
    return scale * (x - (low + high) / 2), float(scale * (high - low))


def _ecg_sheet(analysis: Analysis, view: Span, display: Display) -> Sheet:
    recording, names, traces, tallest = analysis.recording, channels_shown(analysis, display), {}, 0.0
    for name in names:
        times_s, x = samples(analysis, name, view, raw=display.raw)
        millivolts, height = in_millivolts(x, recording.unit(name))
        traces[name], tallest = Trace(name, times_s, display.gain * millivolts), max(tallest, height)
    length_s, lanes = view[1] - view[0], [[trace] for trace in traces.values()]
    if display.narrow:
        row_s = max(2.5, length_s / _LONGEST_NARROW_ROWS)
        view = (view[0], view[0] + row_s) if len(names) > 3 else view
    elif layout := _twelve_leads(names):
        lanes = [*([traces[name] for name in row] for row in layout), [traces[layout[1][0]]]]
        row_s, view = VIEW_S, (view[0], view[0] + VIEW_S)
    else:
        row_s = VIEW_S / 2 if length_s <= VIEW_S and len(names) <= 2 else VIEW_S
    height = float(np.ceil(2 * np.clip(display.gain * tallest + _HEADROOM_MV, *_LANE_MV)) / 2)
    px_a_mv = (_NARROW_PX if display.narrow else _WIDE_PX) / row_s / _MV_A_SECOND
    sheet = Sheet(view, row_s, lanes, [height] * len(lanes), px_a_mv)
    sheet.as_ecg_paper(0.5 / display.gain if all(recording.unit(name) in MILLIVOLTS for name in names) else None)
    return sheet


def _filling(x: Floats) -> tuple[Floats, float]:
    """Scale a trace to a lane of height one. Returns the size that reaches the lane's edge too."""
    x = x - np.nanmedian(x) if np.isfinite(x).any() else x
    sizes = np.abs(x[np.isfinite(x)])
    top = float(min(sizes.max(), _JOLT * np.median(sizes) or np.inf)) if sizes.any() else 1.0
    return 0.5 * x / top, top


def _motion_sheet(analysis: Analysis, view: Span, display: Display, beside: Analysis | None) -> Sheet:
    recording, lanes = analysis.recording, []
    for name in channels_shown(analysis, display):
        times_s, x = samples(analysis, name, view, raw=display.raw)
        values, top = _filling(x)
        label = name if display.narrow else f"{name} ±{top / display.gain:.2g} {recording.unit(name)}"
        lanes.append(
            [Trace(label, times_s, np.clip(display.gain * values, -1.5, 1.5), GREEN if "gyro" in name else BLUE)]
        )
    heights, lane_px = [1.0] * len(lanes), float(np.clip(_MOTION_PX / len(lanes), *_LANE_PX))
    if beside is not None:
        late_s, lead = lag_s(recording, beside.recording), beside.measurement.steps["filter"].channels[0]
        times_s, x = samples(beside, lead, (view[0] - late_s, view[1] - late_s), raw=display.raw)
        height, (millivolts, tall) = max(2 * _LANE_PX[0] / lane_px, 1), in_millivolts(x, "")
        lanes.insert(0, [Trace("ECG", times_s + late_s, 0.8 * height * millivolts / (tall or 1), PURPLE)])
        heights.insert(0, height)
    sheet = Sheet(view, view[1] - view[0], lanes, heights, lane_px)
    sheet.labels_beside()
    return sheet


def lag_s(recording: Recording, other: Recording) -> float:
    """Return how much later another signal of the same file starts; zero if their clocks are not the same one."""
    late_s = other.origin_s - recording.origin_s
    return late_s if -other.duration_s < late_s < recording.duration_s else 0.0


def strip(
    analysis: Analysis,
    view: Span,
    display: Display | None = None,
    beside: Analysis | None = None,
    *,
    bare: bool = False,
    beats_s: Floats | None = None,
) -> Plot:
    """Draw a stretch with its beats; unless `bare`, with all that is known of it. `beside` is a simultaneous ECG.

    `beats_s` are marked in place of the trusted beats.
    """
    recording, display = analysis.recording, display or Display()
    if recording.signal == "rr":
        assert analysis.measurement.beats is not None
        plot = rhythm.tachogram(analysis.measurement.beats, view)
        for at_s, name, colour in _edited_beats(recording):
            plot.marks_above(at_s, name, colour, "cross" if colour == ORANGE else "x")
    else:
        plot = sheet = (
            _ecg_sheet(analysis, view, display)
            if recording.signal == "ecg"
            else _motion_sheet(analysis, view, display, beside)
        )
        found_s = analysis.beats_s[~np.isin(analysis.beats_s, recording.edits.added_beats_s)]
        sheet.marks(found_s if beats_s is None else beats_s, "Beat", GREEN, "triangle-down")
        for at_s, name, colour in _edited_beats(recording):
            sheet.marks(at_s, name, colour, "cross" if colour == ORANGE else "x")
        if not bare:
            _labels(sheet, recording)
    if not bare:
        annotate(plot, analysis, band=recording.signal != "rr")
    return plot


def _edited_beats(recording: Recording) -> list[tuple[Floats, str, str]]:
    edits = recording.edits
    return [(np.array(edits.added_beats_s), "Added", ORANGE), (np.array(edits.removed_beats_s), "Removed", GREY)]


def _labels(sheet: Sheet, recording: Recording) -> None:
    """Write the file's own beat labels, each with the rhythm where that changes or the view begins."""
    reference = recording.reference
    if reference is None:
        return
    first, last = np.searchsorted(reference.beats_s, sheet.view)
    words, before = list(reference.symbols[first:last]) or [""] * (last - first), ""
    starts_s = [at_s for at_s, _ in reference.rhythms]
    for index, current in enumerate(np.searchsorted(starts_s, reference.beats_s[first:last], side="right") - 1):
        if current >= 0 and (name := reference.rhythms[current][1]) != before:
            words[index], before = f"{words[index]} ({name})", name
    sheet.words(reference.beats_s[first:last], words, "The file's labels", PURPLE)


def annotate(plot: Plot, analysis: Analysis, *, band: bool = False) -> None:
    """Tint episodes, findings, and what was excluded, rejected or not judged. With `band`, AF is only a bar."""
    recording, findings = analysis.recording, analysis.statement.findings
    excluded, urgent = np.sort(spans.of(recording.edits.excluded_s)), spans_of(findings, "wide_fast", "pause")
    plot.shade(analysis.judgement.episodes, "AF", ORANGE, heights=(0, 0.025) if band else (0, 1))
    plot.shade(np.sort(spans.of(recording.edits.rejected_s)), "Rejected as AF", GREY, heights=(0, 0.025))
    plot.shade(spans.complement(np.vstack((analysis.readable, excluded, urgent)), *recording.span_s), "Not judged")
    plot.shade(excluded, "Excluded", PURPLE)
    plot.shade(urgent, "Finding", YELLOW)
    plot.shade(spans_of(findings, "fast", "slow"), "Fast or slow", YELLOW, heights=(0.025, 0.05))
    plot.shade(spans_of(findings, "flutter"), "Flutter waves", BLUE, heights=(0.05, 0.075))


def overview(analysis: Analysis, view: Span, *, height: int = 210) -> Plot:
    """Draw the whole recording, with the place of the close-up: its intervals or, without any, its first channel."""
    recording = analysis.recording
    if analysis.pulse is not None:
        plot = rhythm.tachogram(analysis.pulse, recording.span_s, height=height, untrusted=False)
    else:
        plot = Plot.over_time(recording.span_s, [""], height=height)
        if recording.signal != "rr":
            plot.wave(recording.data[0], recording.fs, recording.span_s)
    annotate(plot, analysis)
    if recording.reference is not None and recording.reference.af is not None:
        plot.shade(recording.reference.af, "AF in the file's labels", PURPLE, heights=(0.96, 1))
    plot.frame(view, "Close-up")
    return plot
