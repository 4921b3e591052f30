"""The report's twelve-lead ECG: three rows of four leads and a rhythm strip, as SVG at true scale."""

from typing import NamedTuple

import numpy as np

from afib.analysis import Analysis
from afib.common.arrays import Floats
from afib.common.spans import Span
from afib.export import report_marks
from afib.figures import svg
from afib.figures.strip_samples import MILLIVOLTS_PER_UNIT, centre_in_millivolts, extract_samples
from afib.figures.twelve_leads import MIN_LEADS, RHYTHM_LEAD, ROWS, find_channels

SHEET_S = 10.0
_COLUMN_S = SHEET_S / len(ROWS[0])

# Lengths are in the picture's units. The sheet is 260 by 160 mm, which fits A4 and Letter on their side.
_MM = 4
_SECOND = 25 * _MM
_MILLIVOLT = 10 * _MM
_LARGE_BOX = 5 * _MM
_LEFT = 10 * _MM  # holds the calibration pulse
_ROW_HEIGHT = 40 * _MM
_WIDTH = _LEFT + round(SHEET_S * _SECOND)
_HEIGHT = (len(ROWS) + 1) * _ROW_HEIGHT
_PULSE_S = 0.2
_TRACE_WIDTH = 0.25 * _MM


class TwelveLeadSheet(NamedTuple):
    """`scale` is the paper's speed and gain in words. `notes` name the leads that are blank or were left out."""

    svg: str
    start_s: float
    scale: str
    notes: list[str]


class _Trace(NamedTuple):
    times_s: Floats
    millivolts: Floats

    def crop(self, start_s: float, end_s: float) -> "_Trace":
        is_inside = (self.times_s >= start_s) & (self.times_s <= end_s)
        return _Trace(self.times_s[is_inside], self.millivolts[is_inside])

    @property
    def is_blank(self) -> bool:
        return not np.nan_to_num(self.millivolts).any()


def _read_trace(analysis: Analysis, channel: str, view: Span) -> _Trace:
    """Return a lead with its baseline at zero, where the calibration pulse starts."""
    times_s, samples = extract_samples(analysis, channel, view)
    millivolts, _ = centre_in_millivolts(samples, analysis.recording.unit(channel))
    if np.isfinite(millivolts).any():
        millivolts -= np.nanmedian(millivolts)
    return _Trace(times_s, millivolts)


def _to_x(times_s: Floats | float, start_s: float) -> Floats:
    return _LEFT + _SECOND * (np.asarray(times_s) - start_s)


def _draw_grid(step: int, colour: str, line_width: float) -> str:
    verticals = "".join(f"M{x} 0V{_HEIGHT}" for x in range(0, _WIDTH + 1, step))
    horizontals = "".join(f"M0 {y}H{_WIDTH}" for y in range(0, _HEIGHT + 1, step))
    return f'<path d="{verticals}{horizontals}" fill="none" stroke="{colour}" stroke-width="{line_width}"/>'


def _draw_calibration_pulse(baseline: float) -> str:
    """Draw 1 mV for 0.2 s."""
    rise = 2 * _MM
    fall, top = rise + _PULSE_S * _SECOND, baseline - _MILLIVOLT
    x, y = [0, rise, rise, fall, fall, fall + rise], [baseline, baseline, top, top, baseline, baseline]
    return svg.line(x, y, svg.INK, _TRACE_WIDTH)


def _draw_lead(label: str, trace: _Trace, left: float, baseline: float, start_s: float) -> list[str]:
    return [
        svg.line([left, left], [baseline - 3 * _MM, baseline + 3 * _MM], svg.INK, _TRACE_WIDTH / 2),
        svg.line(_to_x(trace.times_s, start_s), baseline - _MILLIVOLT * trace.millivolts, svg.INK, _TRACE_WIDTH),
        svg.text(left + _MM, baseline - 13 * _MM, label, bold=True),
    ]


def _draw_marks(analysis: Analysis, view: Span) -> list[str]:
    """Draw the beats along the top of the rhythm strip, and the stretches along its bottom."""
    top = _HEIGHT - _ROW_HEIGHT + 3 * _MM
    elements = []
    for beat in report_marks.list_beats(analysis, view):
        x = float(_to_x(beat.time_s, view[0]))
        elements.append(svg.polygon([x - 3, x + 3, x], [top - 6, top - 6, top], beat.colour))
        elements.append(svg.text(x + 5, top, beat.label))
    for row, stretches in enumerate(report_marks.list_stretches(analysis, view)):
        bottom = _HEIGHT - row * _LARGE_BOX
        for left, right in _to_x(stretches.spans, view[0]):
            elements.append(svg.rectangle(svg.Box(left, bottom - _MM, right - left, _MM), stretches.colour))
            elements.append(svg.text(left + _MM, bottom - 1.5 * _MM, stretches.label))
    return elements


def _find_faults(analysis: Analysis, channels: dict[str, str], cells: dict[str, _Trace]) -> dict[str, str]:
    """Say what is wrong with each lead that has a fault."""
    recording = analysis.recording
    used_rows = recording.find_channel_rows(getattr(analysis.settings, "leads", ""))
    faults = {}
    for lead, trace in cells.items():
        if lead not in channels:
            faults[lead] = "not in the recording"
        elif trace.is_blank:
            faults[lead] = "blank"
        elif recording.channels.index(channels[lead]) not in used_rows:
            faults[lead] = "left out of the analysis"
    return faults


def _describe_faults(faults: dict[str, str]) -> list[str]:
    return [
        f"{fault.capitalize()}: {', '.join(lead for lead in faults if faults[lead] == fault)}."
        for fault in dict.fromkeys(faults.values())
    ]


def draw_sheet(analysis: Analysis, wanted_start_s: float) -> TwelveLeadSheet | None:
    """Draw ten seconds from about this time; None unless the recording has most of the twelve leads."""
    recording, channels = analysis.recording, find_channels(analysis.recording.channels)
    if recording.signal != "ecg" or len(channels) < MIN_LEADS:
        return None
    start_s = max(min(wanted_start_s, np.floor(recording.span_s[1] - SHEET_S)), recording.span_s[0])
    view = start_s, start_s + SHEET_S
    traces = {lead: _read_trace(analysis, channel, view) for lead, channel in channels.items()}
    no_trace = _Trace(np.empty(0), np.empty(0))
    cells = {
        lead: traces.get(lead, no_trace).crop(start_s + column * _COLUMN_S, start_s + (column + 1) * _COLUMN_S)
        for column, leads in enumerate(zip(*ROWS, strict=True))
        for lead in leads
    }
    faults = _find_faults(analysis, channels, cells)
    baselines = (np.arange(len(ROWS) + 1) + 0.5) * _ROW_HEIGHT

    elements = [_draw_grid(_MM, "#f7dcdc", 0.4), _draw_grid(_LARGE_BOX, "#e9a9a9", 0.7)]
    for leads, baseline in zip(ROWS, baselines, strict=False):
        for column, lead in enumerate(leads):
            label = f"{lead}: {faults[lead]}" if lead in faults else lead
            elements += _draw_lead(label, cells[lead], _LEFT + column * _COLUMN_S * _SECOND, baseline, start_s)
    rhythm_lead = next((lead for lead in (RHYTHM_LEAD, *cells) if lead not in faults), next(iter(traces)))
    elements += _draw_lead(f"{rhythm_lead}, rhythm strip", traces[rhythm_lead], _LEFT, baselines[-1], start_s)
    elements += _draw_marks(analysis, view)

    notes, scale = _describe_faults(faults), "25 mm/s"
    if all(recording.unit(channel) in MILLIVOLTS_PER_UNIT for channel in channels.values()):
        scale += ", 10 mm/mV"
        elements += [_draw_calibration_pulse(baseline) for baseline in baselines]
    else:
        notes.append("The file gives no voltage unit, so heights are not to scale and there is no calibration pulse.")
    return TwelveLeadSheet(svg.picture(elements, _WIDTH, _HEIGHT, "Twelve-lead ECG"), start_s, scale, notes)
