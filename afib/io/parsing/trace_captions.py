"""What is printed for each row of a PDF's trace: the name of its lead, its speed and its gain."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from afib.io.parsing.traces import Page

STANDARD_SPEED_MM_PER_S = 25.0
_STANDARD_GAIN_MM_PER_MV = 10.0
_MAX_LABEL_DISTANCE_PT = 60.0  # from a lead's name to its row
# A row's own speed or gain stands between these heights above its baseline. Origin: chosen by hand, not tuned.
_OWN_CAPTION_HEIGHTS_PT = (-15.0, 45.0)
_MAX_RATE_SPREAD_FRACTION = 0.02  # between rows that were sampled alike


class Caption(NamedTuple):
    """`kind` is "lead", "speed", "gain" or "rate"; or "times", whose value is shared by pages with the same times."""

    page: int
    kind: str
    value: Any
    x: float
    y: float


class Scale(NamedTuple):
    """The speeds in mm/s and the gains in mm/mV that may hold for a row: one of each, unless that is unclear."""

    speeds: tuple[float, ...]
    gains: tuple[float, ...]


def list_values(captions: Sequence[Caption], kind: str, page: int | None = None) -> tuple[Any, ...]:
    """Return the different values of one kind, on a page or in the whole document."""
    return tuple(dict.fromkeys(item.value for item in captions if item.kind == kind and page in (None, item.page)))


def find_lead_names(page: Page, captions: Sequence[Caption]) -> list[list[str]]:
    """Return the names of leads that stand beside each row."""
    names_by_row: list[list[str]] = [[] for _ in page.rows]
    for name, heights in _measure_heights(page, captions, "lead"):
        distances = np.abs(heights)
        names = names_by_row[distances.argmin()]
        if distances.min() < _MAX_LABEL_DISTANCE_PT and name not in names:
            names.append(name)
    return names_by_row


def find_scales(page: Page, captions: Sequence[Caption]) -> list[Scale]:
    speeds = _match_speeds_to_steps(page, captions) or _assign(page, captions, "speed", STANDARD_SPEED_MM_PER_S)
    return list(map(Scale, speeds, _assign(page, captions, "gain", _STANDARD_GAIN_MM_PER_MV)))


def _measure_heights(page: Page, captions: Sequence[Caption], kind: str) -> list[tuple[Any, list[float]]]:
    """Return the value of each caption on the page, and how far above each row it stands."""
    baselines = np.array([row.baseline for row in page.rows])
    return [
        (caption.value, (((caption.x + 1j * caption.y) * page.rotation).imag - baselines).tolist())
        for caption in captions
        if (caption.page, caption.kind) == (page.rows[0].page, kind)
    ]


def _match_speeds_to_steps(page: Page, captions: Sequence[Caption]) -> list[tuple[float, ...]]:
    """Where the rows' steps are in the ratio of the page's speeds, they tell which row has which. Else nothing."""
    speeds = np.array(list_values(captions, "speed", page.rows[0].page))
    if len(speeds) < 2:
        return []
    steps = np.array([row.step_pt for row in page.rows])
    matches = np.abs((steps / steps.max())[:, None] / (speeds / speeds.max()) - 1) < _MAX_RATE_SPREAD_FRACTION
    if not (matches.any(axis=0).all() and matches.any(axis=1).all()):
        return []
    return [(float(speed),) for speed in speeds[matches.argmax(axis=1)]]


def _assign(page: Page, captions: Sequence[Caption], kind: str, standard: float) -> list[tuple[float, ...]]:
    """Give each row the values beside it; or else those that stand apart on its page; or else the document's."""
    page_values = list_values(captions, kind, page.rows[0].page)
    if len(page_values) < 2:
        return [page_values or list_values(captions, kind) or (standard,)] * len(page.rows)
    lowest, highest = _OWN_CAPTION_HEIGHTS_PT
    own_values: list[set[float]] = [set() for _ in page.rows]
    general_values: set[float] = set()
    for value, heights in _measure_heights(page, captions, kind):
        beside = [values for values, height in zip(own_values, heights, strict=True) if lowest < height < highest]
        (beside[0] if len(beside) == 1 else general_values).add(value)
    return [tuple(sorted(values or general_values or page_values)) for values in own_values]
