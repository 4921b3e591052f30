"""Join the like parts of a list where they are packets of one stream, and leave them apart where they are not."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from afib.common.arrays import Floats, Ints
from afib.io import limits, vocabulary
from afib.io.parsing import cell_values, number_runs, stated_facts
from afib.io.parsing.series import CHANNEL_KEY, Series
from afib.io.parsing.stated_facts import Fact
from afib.io.vocabulary import SECONDS_PER_UNIT

MIN_RECORDING_LENGTH = 1000  # samples: 10 s at 100 Hz
_MIN_RECORDING_S = 8.0  # a hospital's ECG lasts 10 s
_MIN_RECORDING_BEATS = 20
_MIN_UNSTAMPED_PACKETS = 17  # fewer lists that carry no stamp may be the leads of an ECG
_MIN_STAMPED_FRACTION = 0.9
_MAX_SEAMLESS_ERROR = 0.01  # of a long part's length, for the next to begin where it ends
_MAX_RATE_ERROR = 0.2  # of the stated rate, for the stamps to bear it out
_UNFIT_WARNING = "The packets were put end to end, although their stamps do not fit the rate. Some may be missing."
_COUNTER_KEY = re.compile(r"(seq|sequence|packet|frame|counter|index)( (no|nr|num|number|id|index|count|counter))?")
_UNSTAMPED_WARNING = "The packets carry no time or number, so a lost one would not be noticed."


def join(parts: list[Series], depth: int, outer_scope_count: int) -> list[Series]:
    """Join the parts that were found in the items of one list, which lies `depth` steps into the document."""
    streams: dict[tuple[object, ...], list[tuple[Series, list[Fact]]]] = {}
    for part in parts:
        facts = [fact for scope in part.scopes[: len(part.scopes) - outer_scope_count] for fact in scope]
        channel = next((fact.value for fact in facts if CHANNEL_KEY.fullmatch(fact.key)), None)
        identity = (part.location[depth + 1 :], tuple(part.columns), part.label, channel)
        streams.setdefault(identity, []).append((part, facts))
    limits.check_shape(len(streams))
    joined = []
    for members in streams.values():
        stream, own_facts = zip(*members, strict=True)
        joined += _join_stream(list(stream), list(own_facts))
    return joined


def _join_stream(parts: list[Series], own_facts: list[list[Fact]]) -> list[Series]:
    first, counts = parts[0], np.array([len(part) for part in parts])
    if len(parts) == 1:
        return parts
    time_key, stamps = _read_stamps(own_facts)
    if stamps is not None and np.isnan(stamps).any():  # a packet without its stamp counts as lost
        stamped = np.flatnonzero(np.isfinite(stamps))
        if _are_packets(first, counts[stamped], stamps[stamped], has_counter=False):
            return _join_stream([parts[index] for index in stamped], [own_facts[index] for index in stamped])
        stamps = None
    counters = np.array([stated_facts.find_number([facts], _COUNTER_KEY) for facts in own_facts], float)
    if not _are_packets(first, counts, stamps, has_counter=bool(np.isfinite(counters).all())):
        return parts
    if stamps is not None and (axes := _split_vectors(parts)):
        return [replace(first, columns={time_key: stamps.tolist(), **axes})]
    if first.has_times:
        return [replace(first, columns=_concatenate(parts))]
    if stamps is not None:
        if np.median(np.diff(stamps)) < 0:  # the newest comes first
            parts, counts, stamps = parts[::-1], counts[::-1], stamps[::-1]
        fs = first.rate.hz
        if fs and not first.holds_intervals and not _fit_rate(stamps, counts, fs, _MAX_RATE_ERROR):
            doubt = f"states {fs:g} Hz, which the stamps of its packets do not bear out"
            return [replace(first, columns=_concatenate(parts), rate_doubt=doubt, warning=_UNFIT_WARNING)]
        times = np.repeat(stamps, counts) if first.holds_intervals else number_runs.time_packets(stamps, counts)
        return [replace(first, columns={time_key: times.tolist(), **_concatenate(parts)})]
    if axes := _split_vectors(parts):
        return [replace(first, columns=axes)]
    gaps = number_runs.count_lost_packets(counters) * int(np.median(counts))
    warning = "" if np.isfinite(counters).all() or first.holds_intervals else _UNSTAMPED_WARNING
    return [replace(first, columns=_concatenate(parts, gaps.tolist()), warning=warning)]


def _read_stamps(own_facts: list[list[Fact]]) -> tuple[str, Floats | None]:
    """Return a name for the time column, and the time of each packet if nearly all have one, and it advances."""
    keys = dict.fromkeys(fact.key for facts in own_facts[:3] for fact in facts)
    for key in (key for key in keys if vocabulary.parse(key).role == "time"):
        cells = [next((fact.value for fact in facts if fact.key == key), None) for facts in own_facts]
        stamps, unit = number_runs.to_numbers(list(cells)), vocabulary.parse(key).unit
        if (
            np.isnan(stamps).all()
            and (times_s := cell_values.parse_times(pd.Series(cells, dtype="string"))) is not None
        ):
            stamps, unit = times_s, "s"
        if np.isfinite(stamps).mean() > _MIN_STAMPED_FRACTION and np.nanmax(stamps) > np.nanmin(stamps):
            return f"time ({unit})" if unit else "time", stamps
    return "", None


def _are_packets(first: Series, counts: Ints, stamps: Floats | None, *, has_counter: bool) -> bool:
    """Packets are too short to be a recording each, or their stamps say that each begins where the last ends."""
    length, fs = np.median(counts), first.rate.hz
    if first.holds_intervals:
        return bool(length < _MIN_RECORDING_BEATS)
    if fs and stamps is not None and _fit_rate(stamps, counts, fs, _MAX_SEAMLESS_ERROR):
        return True
    is_short = length / fs < _MIN_RECORDING_S if fs else length < MIN_RECORDING_LENGTH
    if not fs and length >= _MIN_RECORDING_BEATS and _may_be_intervals(first, counts):
        return False
    is_ordered = stamps is not None or has_counter or first.has_times
    return bool(is_short and (is_ordered or len(counts) >= _MIN_UNSTAMPED_PACKETS))


def _fit_rate(stamps: Floats, counts: Ints, fs: float, tolerance: float) -> bool:
    """Tell whether the stamps, in some unit, advance by as much as the packets last at this rate."""
    steps = (np.median(np.abs(np.diff(stamps))), np.ptp(stamps) / (len(stamps) - 1))  # with gaps; with a coarse clock
    units_s = [SECONDS_PER_UNIT[unit] for unit in ("s", "ms", "µs", "ns")]
    return bool((np.abs(np.outer(steps, units_s) * fs / counts.mean() - 1) < tolerance).any())


def _may_be_intervals(first: Series, counts: Ints) -> bool:
    """Tell whether unnamed lists of unlike lengths may each be the intervals of one session."""
    values = number_runs.to_numbers(next(iter(first.columns.values())))
    return not first.label and bool(np.ptp(counts[:-1]) > 1) and number_runs.have_size_of_intervals(values)


def _split_vectors(parts: list[Series]) -> dict[str, list[Any]] | None:
    """Return a column for each position, where each list is one sample of several channels, as [x, y, z] is."""
    first, width = parts[0], len(parts[0])
    if first.holds_intervals or not 1 < width < _MIN_UNSTAMPED_PACKETS:
        return None
    if any(len(cells) != width for part in parts for cells in part.columns.values()) or first.has_times:
        return None
    columns: dict[str, list[Any]] = {}
    for key in first.columns:
        rows = [part.columns[key] for part in parts]
        matrix = number_runs.to_numbers([cell for row in rows for cell in row]).reshape(-1, width)
        sensor = vocabulary.find_sensor(key) or vocabulary.find_sensor(first.label)
        has_axis = vocabulary.parse(key).role == "motion" and key[-1].lower() in "xyz"
        if width == 3 and sensor and not has_axis:
            names = [f"{key if vocabulary.find_sensor(key) else first.label} {axis}" for axis in "xyz"]
        elif not has_axis and number_runs.are_channels(matrix):
            names = [f"column {len(columns) + index + 1}" for index in range(width)]
        else:
            return None
        columns |= dict(zip(names, matrix.T.tolist(), strict=True))
    return columns


def _concatenate(parts: list[Series], gaps: list[int] | None = None) -> dict[str, list[Any]]:
    """Put the parts end to end, each after its gap of empty cells."""
    columns: dict[str, list[Any]] = {key: [] for key in parts[0].columns}
    for part, gap in zip(parts, gaps or [0] * len(parts), strict=True):
        for key, cells in part.columns.items():
            columns[key] += [None] * gap + cells + [None] * (len(part) - len(cells))
    return columns
