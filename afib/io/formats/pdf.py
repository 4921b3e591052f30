"""The PDF of a watch or an ECG machine. Its trace is drawn as lines, from which the samples are recovered."""

import json
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import interpolate

from afib.common import safe_npy
from afib.common.arrays import Floats
from afib.errors import AfibError, SeveralRecordingsError, format_count, quoted
from afib.io.contents import Contents
from afib.io.parsing import channels, isolation, trace_strips, traces
from afib.io.parsing.trace_captions import STANDARD_SPEED_MM_PER_S, Caption, Scale, list_values
from afib.io.parsing.trace_strips import Strip
from afib.io.parsing.traces import Drawing

SOURCE = "PDF"
_ADVICE = "Share the PDF from the watch's or the device's own app, or export the samples as CSV."
_EXPORT_ADVICE = "Export the ECG from the machine or its archive as XML, DICOM or SCP-ECG."
_REFUSALS = {
    "pages": "has over 100 pages, which is more than an ECG report needs. Save only the pages with the ECG.",
    "drawing": "holds far more drawing or text than an ECG report needs. Save only the pages with the ECG.",
    "password": "has a password. Save it without one.",
}
# How far the drawn rate may be from a printed one, or from a whole number, to be taken as that.
_MAX_PRINTED_RATE_ERROR_FRACTION = 0.04
_MAX_WHOLE_RATE_ERROR_FRACTION = 0.002
_MIN_FINE_RATE_HZ = 90.0  # what an ECG in any other format needs
_MIN_COARSE_RATE_HZ = 60.0  # Origin: the lowest tried; 152 development ECGs all kept their verdicts at it.
_COARSE_UPSAMPLING_FACTOR = 4
_MAX_LISTED_CHOICES = 6


class _Choice(NamedTuple):
    """An ECG, with the speed and the gain for those of its leads where the PDF leaves them unclear."""

    strip: Strip
    speed: float | None
    gain: float | None

    def resolve(self, scale: Scale) -> tuple[float, float]:
        speed = self.speed if self.speed and len(scale.speeds) > 1 else scale.speeds[0]
        return speed, self.gain if self.gain and len(scale.gains) > 1 else scale.gains[0]


def matches(content: bytes) -> bool:
    return b"%PDF-" in content[:1024]


def read(name: str, content: bytes, wanted: str | None = None) -> Contents:
    """Read the PDF's ECG; of several, the one called `wanted`."""
    parts = isolation.convert("pdf", "a PDF", name, content, _REFUSALS)
    text, drawing = json.loads(parts["captions.json"]), traces.find_drawing(safe_npy.parse(parts["lines.npy"]))
    if drawing is None and text["picture_count"]:
        raise AfibError(f"{quoted(name)} is a scan or a photo: it holds a picture, and not the samples. {_ADVICE}")
    if drawing is None:
        pages = format_count(text["page_count"], "page")
        raise AfibError(f"{quoted(name)} is a PDF of {pages} without an ECG trace drawn in it. {_ADVICE}")
    captions = [Caption(*fields) for fields in text["captions"]]
    ecgs, joined_ecgs = trace_strips.find_ecgs(drawing, captions)
    if not ecgs:
        raise AfibError(
            f"{quoted(name)} shows only a few seconds of each lead, and no rhythm strip. Print it with a rhythm strip. "
            f"Or: {_EXPORT_ADVICE}"
        )
    choices = _list_choices(ecgs, joined_ecgs)
    chosen = _choose(name, list(choices), wanted, len(ecgs))
    contents = _read_choice(name, drawing, captions, choices[chosen])
    if len(choices) > 1:
        contents.recording_names = tuple(choices)
        contents.notes.append(f"This is the ECG on {chosen}, as chosen.")
    if choices[chosen].strip in joined_ecgs:
        contents.warnings.append(
            "The strips were joined as chosen, but the PDF does not show that they follow each other. "
            "If they do not, the intervals at each join are wrong."
        )
    if unread_pages := drawing.pages.keys() - {page for ecg in ecgs for page in ecg.pages}:
        numbers = ", ".join(map(str, sorted(unread_pages)))
        contents.warnings.append(f"Pages with only a few seconds of each lead were left out: {numbers}.")
    return contents


def _list_choices(ecgs: list[Strip], joined_ecgs: list[Strip]) -> dict[str, _Choice]:
    """Name each way to read the PDF, by its pages and never by its text."""
    places = [_name_pages(ecg) for ecg in ecgs]
    names = [
        f"{place} strip {places[: index + 1].count(place)}" if places.count(place) > 1 else place
        for index, place in enumerate(places)
    ]
    names += [f"{_name_pages(ecg)} joined" for ecg in joined_ecgs]
    choices = {}
    for name, ecg in zip(names, ecgs + joined_ecgs, strict=True):
        speeds = sorted({speed for lead in ecg.leads if len(lead.scale.speeds) > 1 for speed in lead.scale.speeds})
        gains = sorted({gain for lead in ecg.leads if len(lead.scale.gains) > 1 for gain in lead.scale.gains})
        for speed, gain in product(speeds or [0.0], gains or [0.0]):
            scale = (f" at {speed:g} mm/s" if speed else "") + (f" at {gain:g} mm/mV" if gain else "")
            choices[name + scale] = _Choice(ecg, speed or None, gain or None)
    return choices


def _name_pages(ecg: Strip) -> str:
    return f"page {ecg.pages[0]}" if len(ecg.pages) == 1 else f"pages {ecg.pages[0]}-{ecg.pages[-1]}"


def _choose(name: str, choices: list[str], wanted: str | None, ecg_count: int) -> str:
    if len(choices) == 1:
        return choices[0]
    if wanted in choices:
        return wanted
    found = f"holds {ecg_count} ECG strips" if ecg_count > 1 else "prints several speeds or gains for one strip"
    listing = ", ".join(map(quoted, choices[:_MAX_LISTED_CHOICES])) + (", …" * (len(choices) > _MAX_LISTED_CHOICES))
    raise SeveralRecordingsError(
        f'{quoted(name)} {found}. Look at the PDF, and choose one of {listing} (--column ecg="{choices[0]}" on the '
        "command line).",
        choices,
    )


def _read_choice(name: str, drawing: Drawing, captions: list[Caption], choice: _Choice) -> Contents:
    contents, leads = Contents(SOURCE), choice.strip.leads
    scales = [choice.resolve(lead.scale) for lead in leads]
    points_per_mm = [drawing.pages[lead.rows[0].page].points_per_mm for lead in leads]
    points_per_s = [speed * size for (speed, _), size in zip(scales, points_per_mm, strict=True)]
    drawn_hz = max(speed / row.step_pt for speed, lead in zip(points_per_s, leads, strict=True) for row in lead.rows)
    fs = _choose_rate(drawn_hz, list_values(captions, "rate"))
    signals = []
    for lead, speed, size, (_, gain) in zip(leads, points_per_s, points_per_mm, scales, strict=True):
        heights = drawing.join_rows([row.with_step(speed / drawn_hz) for row in lead.rows])
        signals.append((heights - np.nanmedian(heights)) / size / gain)
    sample_count = max(map(len, signals))
    point_rate_hz = fs * max(
        sum(row.point_count for row in lead.rows) / np.isfinite(mv).sum()
        for lead, mv in zip(leads, signals, strict=True)
    )
    signals = [np.pad(mv, (0, sample_count - len(mv)), constant_values=np.nan) for mv in signals]
    # Few points on a fine grid are a simplified line, which keeps its peaks.
    if round(point_rate_hz) < _MIN_COARSE_RATE_HZ and fs < _COARSE_UPSAMPLING_FACTOR * _MIN_COARSE_RATE_HZ:
        raise AfibError(
            f"{quoted(name)} draws its trace with only {point_rate_hz:.0f} points a second, and afib needs "
            f"{_MIN_COARSE_RATE_HZ:.0f}. Save the PDF at a higher quality. Or: {_EXPORT_ADVICE}"
        )
    if min(round(point_rate_hz), fs) < _MIN_FINE_RATE_HZ:
        contents.warnings.append(
            f"The PDF draws only about {point_rate_hz:.0f} points a second. That is enough for the rhythm, but the "
            f"heights and widths of the waves are not reliable. {_EXPORT_ADVICE}"
        )
    if fs < _MIN_FINE_RATE_HZ:
        signals, fs = [_upsample(signal).astype(np.float64) for signal in signals], fs * _COARSE_UPSAMPLING_FACTOR
    labels = [lead.name or ("ECG" if len(leads) == 1 else f"Lead {number}") for number, lead in enumerate(leads, 1)]
    contents.tables = channels.to_tables(
        name, [channels.Channel(label, "mV", fs, mv) for label, mv in zip(labels, signals, strict=True)]
    )
    scale_text = "; ".join(f"{speed:g} mm/s and {gain:g} mm/mV" for speed, gain in dict.fromkeys(scales))
    contents.notes.append(f"The trace was taken from the drawing, at {scale_text}.")
    if not list_values(captions, "speed"):
        contents.warnings.append(
            f"The PDF states no paper speed that afib can read; {STANDARD_SPEED_MM_PER_S:g} mm/s was assumed."
        )
    if choice.gain or any(len(list_values(captions, "speed", page)) > 1 for page in choice.strip.pages):
        contents.warnings.append(f"The PDF prints several scales. Check that this strip's is {scale_text}.")
    return contents


def _choose_rate(drawn_hz: float, printed_rates_hz: tuple[float, ...]) -> float:
    """A printed rate counts only if the drawing bears it out, since the mains' frequency is printed too."""
    for printed_hz in printed_rates_hz:
        if printed_hz >= _MIN_FINE_RATE_HZ and abs(printed_hz / drawn_hz - 1) < _MAX_PRINTED_RATE_ERROR_FRACTION:
            return float(printed_hz)
    is_whole = abs(round(drawn_hz) / drawn_hz - 1) < _MAX_WHOLE_RATE_ERROR_FRACTION
    return float(round(drawn_hz) if is_whole else drawn_hz)


def _upsample(mv: Floats) -> Floats:
    """Lay a smooth curve through the drawn points. Gaps stay gaps."""
    points, is_drawn = np.arange(len(mv)), np.isfinite(mv)
    positions = np.arange(_COARSE_UPSAMPLING_FACTOR * len(mv)) / _COARSE_UPSAMPLING_FACTOR
    curve = interpolate.CubicSpline(points[is_drawn], mv[is_drawn])(np.minimum(positions, points[-1]))
    return np.where(np.isfinite(np.interp(positions, points, mv)), curve, np.nan)
