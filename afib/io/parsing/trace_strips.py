"""Sort a PDF's rows into ECGs: which rows are leads of the same time, and which follow each other."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, groupby, pairwise
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from afib.common.arrays import Floats
from afib.io.parsing.trace_captions import Caption, Scale, find_lead_names, find_scales, list_values
from afib.io.parsing.trace_rows import Row
from afib.io.parsing.traces import Drawing, Page

# Origin of each: chosen by hand, not tuned.
_MIN_SIMULTANEOUS_SIMILARITY = 0.4  # of when rows are steep
_MIN_SAME_TIME_SIMILARITY = 0.6  # of when two groups of leads are steep
_MAX_DISTINCT_LEAD_SIMILARITY = 0.8  # of the rows' slopes; above it, they are one shape repeated
_MAX_SAME_DURATION_ERROR_FRACTION = 0.02
_MAX_SAME_EDGE_ERROR_PT = 5.0
_MIN_LAST_ROW_SHORTFALL_PT = 70.0  # 1 s at 25 mm/s
_MIN_RHYTHM_ROW_FRACTION = 0.6  # of a sheet's width
_RESTING_ECG_S = 10.0
_COMPARED_POINTS = 2000


class Lead(NamedTuple):
    """Rows that follow each other in time. `name` is empty where none is printed."""

    name: str
    rows: list[Row]
    scale: Scale


@dataclass(frozen=True, eq=False)
class Strip:
    """Leads of the same time. `times` is the same for strips on whose pages the same times of day are printed."""

    leads: list[Lead]
    duration_s: float
    times: tuple[int, ...]

    @property
    def pages(self) -> list[int]:
        return sorted({row.page for lead in self.leads for row in lead.rows})

    @property
    def names(self) -> list[str]:
        return [lead.name for lead in self.leads]

    @property
    def rows(self) -> list[Row]:
        """The first lead's rows."""
        return self.leads[0].rows


def find_ecgs(drawing: Drawing, captions: Sequence[Caption]) -> tuple[list[Strip], list[Strip]]:
    """Return the ECGs; and, where it is unclear whether one goes on in the next, also those joined."""
    strips: list[Strip] = []
    for strip in (strip for page in drawing.pages.values() for strip in _split_page(drawing, page, captions)):
        if strips and _show_same_time(strips[-1], strip):
            further_leads = [lead for lead in strip.leads if not lead.name or lead.name not in strips[-1].names]
            strips[-1] = replace(strips[-1], leads=strips[-1].leads + further_leads)
        else:
            strips.append(strip)
    runs: list[list[Strip]] = []
    for strip in strips:
        if runs and _can_follow(runs[-1][-1], strip):
            runs[-1].append(strip)
        else:
            runs.append([strip])
    ecgs: list[Strip] = []
    joined = []
    for run in runs:
        parts = _split_run(run)
        ecgs += map(_join_in_time, parts)
        joined += [_join_in_time(run)] if len(parts) > 1 else []
    return ecgs, joined


def _split_page(drawing: Drawing, page: Page, captions: Sequence[Caption]) -> Iterator[Strip]:
    names_by_row = find_lead_names(page, captions)
    entries = list(zip(names_by_row, page.rows, find_scales(page, captions), strict=True))
    if any(len(names) > 1 for names in names_by_row):  # a hospital's sheet, whose upper rows change lead as they go
        width_pt = max(row.right_pt for row in page.rows) - min(row.left_pt for row in page.rows)
        entries = [
            (names, row, scale)
            for names, row, scale in entries
            if len(names) == 1 and row.width_pt > _MIN_RHYTHM_ROW_FRACTION * width_pt
        ]
    single_rows = [Lead(names[0] if names else "", [row], scale) for names, row, scale in entries]
    for scale, group in groupby(single_rows, lambda lead: lead.scale):
        for leads in _arrange_rows(drawing, list(group)):
            duration_s = sum(row.width_pt for row in leads[0].rows) / page.points_per_mm / scale.speeds[0]
            yield Strip(leads, duration_s, list_values(captions, "times", page.rows[0].page))


def _arrange_rows(drawing: Drawing, single_rows: list[Lead]) -> list[list[Lead]]:
    """Tell whether rows are leads or follow each other in time. A name that comes again starts another strip."""
    names, rows = [lead.name for lead in single_rows if lead.name], [lead.rows[0] for lead in single_rows]
    if len(set(names)) < 2 and not _are_unnamed_leads(drawing, rows):
        return [[Lead(names[0] if names else "", part, single_rows[0].scale)] for part in _split_after_short_rows(rows)]
    is_named = len(names) == len(rows) and len(set(names)) > 1
    left_pt = min(row.left_pt for row in rows)
    strips: list[list[Lead]] = [[]]
    for lead in single_rows:
        if is_named and lead.name in [other.name for other in strips[-1]]:
            strips.append([])
        strips[-1].append(Lead(lead.name if is_named else "", [lead.rows[0].starting_at(left_pt)], lead.scale))
    return strips


def _split_after_short_rows(rows: list[Row]) -> list[list[Row]]:
    """A row that stops well before the others is the last of its ECG."""
    min_right_pt = max(row.right_pt for row in rows) - _MIN_LAST_ROW_SHORTFALL_PT
    ends = [index + 1 for index, row in enumerate(rows[:-1]) if row.right_pt < min_right_pt]
    return [rows[start:end] for start, end in pairwise([0, *ends, len(rows)])]


def _are_unnamed_leads(drawing: Drawing, rows: list[Row]) -> bool:
    """Pages with the same step are read alike, and the fullest shows best how."""
    alike_rows = [
        page.rows
        for page in drawing.pages.values()
        if np.allclose([row.step_pt for row in page.rows], rows[0].step_pt, _MAX_SAME_DURATION_ERROR_FRACTION)
    ]
    fullest_rows = max([rows, *alike_rows], key=lambda rows: sum(len(row.y) for row in rows))
    if len(drawing.pages[rows[0].page].rows) > len(rows):
        return _are_simultaneous(rows)
    return _are_simultaneous(fullest_rows) and (len(fullest_rows) == len(rows) or _are_simultaneous(rows))


def _beat_together(first: Strip, second: Strip) -> bool:
    if abs(first.duration_s / second.duration_s - 1) > _MAX_SAME_DURATION_ERROR_FRACTION:
        return False
    envelopes = [_compute_envelopes(_compute_slopes(strip)).sum(axis=0) for strip in (first, second)]
    similarity = _compute_similarity(*(envelope / (envelope.std() + 1e-30) for envelope in envelopes))
    return similarity > _MIN_SAME_TIME_SIMILARITY


def _times_differ(first: Strip, second: Strip) -> bool:
    return bool(first.times and second.times and first.times != second.times)


def _show_same_time(first: Strip, second: Strip) -> bool:
    """Tell whether the second strip beats with the first, and is not merely a steady rhythm going on."""
    if _times_differ(first, second) or not _beat_together(first, second):
        return False
    if not _have_same_leads(first, second):
        return True
    shape_similarity = np.median(list(map(_compute_similarity, _compute_slopes(first), _compute_slopes(second))))
    return len(first.leads) > 1 and not any(second.names) and bool(shape_similarity < _MAX_DISTINCT_LEAD_SIMILARITY / 2)


def _have_same_leads(first: Strip, second: Strip) -> bool:
    """Names may be printed on the first page only."""
    return len(first.leads) == len(second.leads) and (first.names == second.names or not any(second.names))


def _can_follow(before: Strip, after: Strip) -> bool:
    """A strip goes on only in the same leads and scale, on the next page, and from the end of a full row."""
    return (
        _have_same_leads(before, after)
        and [lead.scale for lead in before.leads] == [lead.scale for lead in after.leads]
        and after.pages[0] - before.pages[-1] <= 1
        and not _ends_early(before, after)
    )


def _ends_early(strip: Strip, neighbour: Strip) -> bool:
    return strip.rows[-1].right_pt < max(row.right_pt for row in strip.rows + neighbour.rows) - _MAX_SAME_EDGE_ERROR_PT


def _starts_late(strip: Strip, neighbour: Strip) -> bool:
    """An ECG's first row starts after its calibration pulse."""
    return strip.rows[0].left_pt > min(row.left_pt for row in strip.rows + neighbour.rows) + _MAX_SAME_EDGE_ERROR_PT


def _split_run(run: list[Strip]) -> list[list[Strip]]:
    """Split strips that could follow each other where an ECG starts, and wherever nothing shows that they do."""
    parts = [[run[0]]]
    for strip in run[1:]:
        before = parts[-1][-1]
        if _starts_late(strip, before) or _times_differ(before, strip):
            parts.append([])
        parts[-1].append(strip)
    return [piece for part in parts for piece in ([part] if _is_one_ecg(part) else [[strip] for strip in part])]


def _is_one_ecg(strips: list[Strip]) -> bool:
    first, last = strips[0], strips[-1]
    is_resting_ecg = abs(first.duration_s / _RESTING_ECG_S - 1) < _MAX_SAME_DURATION_ERROR_FRACTION
    if is_resting_ecg and abs(last.duration_s / _RESTING_ECG_S - 1) < _MAX_SAME_DURATION_ERROR_FRACTION:
        return False
    have_same_times = bool(first.times) and first.times == last.times
    return (
        _starts_late(first, last) or _ends_early(last, first) or (have_same_times and not _beat_together(first, last))
    )


def _join_in_time(strips: list[Strip]) -> Strip:
    leads = [
        lead._replace(rows=[row for strip in strips for row in strip.leads[index].rows])
        for index, lead in enumerate(strips[0].leads)
    ]
    return Strip(leads, sum(strip.duration_s for strip in strips), strips[0].times)


def _are_simultaneous(rows: list[Row]) -> bool:
    """Tell whether rows are of one length and beat together, without being one shape repeated."""
    lengths = [len(row.y) for row in rows]
    if len(rows) < 2 or np.ptp(lengths) > 2:
        return False
    slopes = np.nan_to_num([np.diff(row.y[: min(lengths)]) for row in rows])
    return bool(
        np.median([_compute_similarity(*pair) for pair in combinations(_compute_envelopes(slopes), 2)])
        > _MIN_SIMULTANEOUS_SIMILARITY
        and min(_compute_similarity(*pair) for pair in combinations(slopes, 2)) < _MAX_DISTINCT_LEAD_SIMILARITY
    )


def _compute_slopes(strip: Strip) -> Floats:
    """Return each lead's slope at evenly spaced times, whatever its speed and step."""
    slopes = [np.nan_to_num(np.concatenate([np.diff(row.y) for row in lead.rows])) for lead in strip.leads]
    times = np.linspace(0, 1, _COMPARED_POINTS)
    return np.array([np.interp(times, np.linspace(0, 1, len(slope)), slope) for slope in slopes])


def _compute_envelopes(slopes: Floats) -> Floats:
    envelopes = ndimage.uniform_filter1d(np.abs(slopes), slopes.shape[1] // 100 + 1)
    return envelopes / (envelopes.std(axis=1, keepdims=True) + 1e-30)


def _compute_similarity(first: Floats, second: Floats) -> float:
    """Return a correlation that is 1 only if the two agree in amplitude too."""
    first, second = first - first.mean(), second - second.mean()
    return float(2 * first @ second / (first @ first + second @ second + 1e-30))
