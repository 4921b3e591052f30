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

_ADVICE = "Share the PDF from the watch's or the device's own app, or export the samples as CSV."
_REFUSALS = {
    "size": "has more than an ECG report needs: the limit is 100 pages and 700,000 lines. Give the report alone.",
    "password": "has a password. Save it without one.",
}
_STANDARD_SPEED_MM_PER_S = 25.0
_STANDARD_GAIN_MM_PER_MV = 10.0
# How far the drawn rate may be from a printed one, or from a whole number, to be taken as that.
_MAX_PRINTED_RATE_ERROR_FRACTION = 0.04
_MAX_WHOLE_RATE_ERROR_FRACTION = 0.002
_MAX_LABEL_DISTANCE_PT = 60.0  # from a lead's name to its row
_MIN_SIMULTANEOUS_SIMILARITY = 0.4  # of when rows are steep
_MAX_DISTINCT_LEAD_SIMILARITY = 0.8  # of the rows' slopes; above it, they are one shape repeated


def matches(content: bytes) -> bool:
    return b"%PDF-" in content[:1024]


def read(name: str, content: bytes) -> Contents:
    parts = isolation.convert("pdf", "a PDF", name, content, _REFUSALS)
    captions, drawing = json.loads(parts["captions.json"]), traces.find_drawing(safe_npy.parse(parts["lines.npy"]))
    if drawing is None and captions["picture_count"]:
        raise AfibError(f"{quoted(name)} is a scan or a photo: it holds a picture, and not the samples. {_ADVICE}")
    if drawing is None:
        raise AfibError(f"{quoted(name)} is a PDF without an ECG trace drawn in it. {_ADVICE}")
    contents, points_per_mm = Contents("PDF"), drawing.points_per_mm
    mm_per_s = next((speed for speed in captions["speeds"] if 5 <= speed <= 100), _STANDARD_SPEED_MM_PER_S)
    mm_per_mv = next((gain for gain in captions["gains"] if 1 <= gain <= 40), _STANDARD_GAIN_MM_PER_MV)
    fs = _choose_rate(mm_per_s * points_per_mm / drawing.step_pt, captions["rates"])
    contents.notes.append(f"The trace was taken from the drawing, at {mm_per_s:g} mm/s and {mm_per_mv:g} mm/mV.")
    if not captions["speeds"]:
        contents.warnings.append(f"The PDF states no paper speed that afib can read; {mm_per_s:g} mm/s was assumed.")
    heights_by_lead = _join_leads(name, drawing, captions["leads"])
    sample_count = max(map(len, heights_by_lead.values()))
    leads = []
    for label, heights in heights_by_lead.items():
        mv = (heights - np.nanmedian(heights)) / points_per_mm / mm_per_mv
        leads.append(channels.Channel(label, "mV", fs, np.pad(mv, (0, sample_count - len(mv)), constant_values=np.nan)))
    contents.tables = channels.to_tables(name, leads)
    return contents


def _choose_rate(drawn_hz: float, printed_rates_hz: list[float]) -> float:
    """A printed rate counts only if the drawing bears it out, since the mains' frequency is printed too."""
    for printed_hz in printed_rates_hz:
        if abs(printed_hz / drawn_hz - 1) < _MAX_PRINTED_RATE_ERROR_FRACTION:
            return float(printed_hz)
    is_whole = abs(round(drawn_hz) / drawn_hz - 1) < _MAX_WHOLE_RATE_ERROR_FRACTION
    return float(round(drawn_hz) if is_whole else drawn_hz)


def _join_leads(name: str, drawing: Drawing, labels: list[Any]) -> dict[str, Floats]:
    """Tell whether the rows of a page are leads or follow each other in time, and join them accordingly."""
    pages = [list(rows) for _, rows in groupby(drawing.rows, lambda row: row.page)]
    fullest_page = max(pages, key=lambda rows: sum(len(row.y) for row in rows))
    names_by_row = _find_lead_names(drawing, fullest_page, labels)
    if any(len(names) > 1 for names in names_by_row):  # a hospital's sheet, whose upper rows change lead as they go
        rhythm_leads = {
            names[0]: row.y for names, row in zip(names_by_row, fullest_page, strict=True) if len(names) == 1
        }
        if not rhythm_leads:
            raise AfibError(f"{quoted(name)} shows only a few seconds of each lead. Export the ECG as XML or DICOM.")
        return rhythm_leads
    lead_names = [names[0] for names in names_by_row if names]
    if len(set(lead_names)) < 2 and not _are_simultaneous(fullest_page):
        return {lead_names[0] if lead_names else "ECG": drawing.join_rows(drawing.rows)}
    if len(set(lead_names)) != len(fullest_page):
        lead_names = [f"Lead {index + 1}" for index in range(len(fullest_page))]
    full_pages = [rows for rows in pages if len(rows) == len(fullest_page)]
    return {lead: drawing.join_rows([rows[index] for rows in full_pages]) for index, lead in enumerate(lead_names)}


def _find_lead_names(drawing: Drawing, rows: list[Row], labels: list[Any]) -> list[list[str]]:
    """Return the names of leads that stand beside each row."""
    names_by_row: list[list[str]] = [[] for _ in rows]
    for page, lead, x, y in labels:
        label_height = ((x + 1j * y) * drawing.rotation).imag
        distances = np.abs([label_height - row.baseline for row in rows])
        names = names_by_row[distances.argmin()]
        if page == rows[0].page and distances.min() < _MAX_LABEL_DISTANCE_PT and lead not in names:
            names.append(lead)
    return names_by_row


def _are_simultaneous(rows: list[Row]) -> bool:
    """Tell whether rows are of one length and beat together, without being one shape repeated."""
    lengths = [len(row.y) for row in rows]
    if len(rows) < 2 or np.ptp(lengths) > 2:
        return False
    slopes = np.nan_to_num([np.diff(row.y[: min(lengths)]) for row in rows])
    envelopes = ndimage.uniform_filter1d(np.abs(slopes), slopes.shape[1] // 100 + 1)
    envelopes = envelopes / (envelopes.std(axis=1, keepdims=True) + 1e-30)
    return bool(
        np.median(_compute_pairwise_similarity(envelopes)) > _MIN_SIMULTANEOUS_SIMILARITY
        and min(_compute_pairwise_similarity(slopes)) < _MAX_DISTINCT_LEAD_SIMILARITY
    )


def _compute_pairwise_similarity(rows: Floats) -> list[float]:
    """Return, for each pair of rows, a correlation that is 1 only if they agree in amplitude too."""
    centred = rows - rows.mean(axis=1, keepdims=True)
    return [
        2 * first @ second / (first @ first + second @ second + 1e-30) for first, second in combinations(centred, 2)
    ]
