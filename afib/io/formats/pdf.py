"""The PDF of a watch or a Kardia. Its trace is drawn as one line a sample, so the samples can be had exactly."""

import json
from itertools import combinations, groupby
from typing import Any

import numpy as np
from scipy import ndimage

from afib.common import safe_npy
from afib.common.arrays import Floats
from afib.errors import AfibError, quoted
from afib.io.contents import Contents
from afib.io.parsing import channels, isolation, traces
from afib.io.parsing.traces import Drawing, Row

_INSTEAD = "Share the PDF from the watch's or the device's own app, or export the samples as CSV."
_FAULTS = {
    "size": "has more than an ECG report needs: the limit is 100 pages and 700,000 lines. Give the report alone.",
    "password": "has a password. Save it without one.",
}
_SPEED_MM_S, _GAIN_MM_MV = 25.0, 10.0
_CAPTION_AGREES, _WHOLE = 0.04, 0.002
_BESIDE_POINTS = 60.0  # from a lead's name to its row
_IN_STEP, _SAME_TRACE = 0.4, 0.8


def fits(content: bytes) -> bool:
    return b"%PDF-" in content[:1024]


def read(name: str, content: bytes) -> Contents:
    parts = isolation.convert("pdf", "a PDF", name, content, _FAULTS)
    facts, drawing = json.loads(parts["facts.json"]), traces.find(safe_npy.parse(parts["lines.npy"]))
    if drawing is None and facts["pictures"]:
        raise AfibError(f"{quoted(name)} is a scan or a photo: it holds a picture, and not the samples. {_INSTEAD}")
    if drawing is None:
        raise AfibError(f"{quoted(name)} is a PDF without an ECG trace drawn in it. {_INSTEAD}")
    contents, mm = Contents("PDF"), drawing.points_a_mm
    speed = next((value for value in facts["speeds"] if 5 <= value <= 100), _SPEED_MM_S)
    gain = next((value for value in facts["gains"] if 1 <= value <= 40), _GAIN_MM_MV)
    fs = _rate(speed * mm / drawing.step, facts["rates"])
    contents.notes.append(f"The trace was taken from the drawing, at {speed:g} mm/s and {gain:g} mm/mV.")
    if not facts["speeds"]:
        contents.warnings.append(f"The PDF states no paper speed that afib can read; {speed:g} mm/s was assumed.")
    leads = _leads(name, drawing, facts["leads"])
    length = max(map(len, leads.values()))
    padded = {lead: np.r_[y - np.nanmedian(y), np.full(length - len(y), np.nan)] for lead, y in leads.items()}
    contents.tables = channels.to_tables(
        name, [channels.Channel(n, "mV", fs, y / mm / gain) for n, y in padded.items()]
    )
    return contents


def _rate(drawn_hz: float, printed_hz: list[float]) -> float:
    """A printed rate counts if the drawing bears it out; the mains' frequency is printed too."""
    whole = round(drawn_hz) if abs(round(drawn_hz) / drawn_hz - 1) < _WHOLE else drawn_hz
    return float(next((hz for hz in printed_hz if abs(hz / drawn_hz - 1) < _CAPTION_AGREES), whole))


def _leads(name: str, drawing: Drawing, labels: list[Any]) -> dict[str, Floats]:
    """Tell whether the rows of a page are leads or follow each other in time, and join them accordingly."""
    pages = [list(rows) for _, rows in groupby(drawing.rows, lambda row: row.page)]
    first = max(pages, key=lambda rows: sum(len(row.y) for row in rows))
    names = _names(drawing, first, labels)
    if any(len(own) > 1 for own in names):  # a hospital's sheet, whose upper rows change lead every few seconds
        whole = {own[0]: row.y for own, row in zip(names, first, strict=True) if len(own) == 1}
        if not whole:
            raise AfibError(f"{quoted(name)} shows only a few seconds of each lead. Export the ECG as XML or DICOM.")
        return whole
    named = [own[0] for own in names if own]
    if len(set(named)) < 2 and not _simultaneous(first):
        return {named[0] if named else "ECG": drawing.joined(drawing.rows)}
    stacks = [rows for rows in pages if len(rows) == len(first)]
    titles = named if len(set(named)) == len(first) else [f"Lead {number + 1}" for number in range(len(first))]
    return {title: drawing.joined([rows[index] for rows in stacks]) for index, title in enumerate(titles)}


def _names(drawing: Drawing, rows: list[Row], labels: list[Any]) -> list[list[str]]:
    """Return the names of leads that stand beside each row."""
    names: list[list[str]] = [[] for _ in rows]
    for page, lead, x, y in labels:
        distances = np.abs([((x + 1j * y) * drawing.turn).imag - row.level for row in rows])
        if page == rows[0].page and distances.min() < _BESIDE_POINTS and lead not in names[distances.argmin()]:
            names[distances.argmin()].append(lead)
    return names


def _simultaneous(rows: list[Row]) -> bool:
    """Tell whether rows are of one length and beat together, without being one shape repeated."""
    if len(rows) < 2 or np.ptp([len(row.y) for row in rows]) > 2:
        return False
    slopes = np.nan_to_num([np.diff(row.y[: min(len(row.y) for row in rows)]) for row in rows])
    activity = ndimage.uniform_filter1d(np.abs(slopes), slopes.shape[1] // 100 + 1)

    def likeness(values: Floats) -> list[float]:
        centred = values - values.mean(axis=1, keepdims=True)
        return [2 * a @ b / (a @ a + b @ b + 1e-30) for a, b in combinations(centred, 2)]

    levelled = activity / (activity.std(axis=1, keepdims=True) + 1e-30)
    return bool(np.median(likeness(levelled)) > _IN_STEP and min(likeness(slopes)) < _SAME_TRACE)
