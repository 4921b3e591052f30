"""Make sense of a sensor's timestamps: their unit, their faults, and the rate they really show."""

import numpy as np

from afib.common.arrays import Floats, Ints
from afib.errors import AfibError, quoted
from afib.io import vocabulary
from afib.io.contents import Table

BRIDGE_S = 0.1  # holes up to this long are interpolated; longer ones stay gaps
_EPOCH_S = (1e8, 1e10)
_RESTART_GAP_S = 1.0
_FEWEST_PACKETS, _CATCHING_UP = 4, 4
_FEW_STEPS, _BACK_TO_BACK = 3.5, 0.1


def best_column(table: Table, sensor: str = "") -> str | None:
    """Choose among time columns: the sensor's own, a fine one, and one that all files of a recording share."""

    def merit(name: str) -> tuple[bool, ...]:
        values, owner = table.columns[name][:5000], vocabulary.parse(name).sensor
        return (
            owner in ("", sensor),
            owner == sensor != "",
            len(np.unique(values)) > 0.3 * len(values),
            name not in table.clocks,
            _epoch_unit(values) is not None,
        )

    names = [name for name in table.columns if name in table.clocks or vocabulary.parse(name).role == "time"]
    return max(names, key=merit, default=None)


def in_seconds(table: Table, name: str, notes: list[str], *, longest_step_s: float = 0.9) -> Floats:
    """Return a time column in seconds. Without a stated unit, the size of its values tells."""
    values = table.columns[name]
    if name in table.clocks:
        return values
    unit = vocabulary.parse(name).unit
    if unit not in vocabulary.SECONDS:
        step = typical_step(values[np.isfinite(values)])
        fitting = [u for u in ("s", "ms", "µs", "ns") if step * vocabulary.SECONDS[u] < longest_step_s]
        epoch = _epoch_unit(values)
        # Time since boot can be as large as an epoch time in a coarser unit; its steps give it away.
        believable = epoch and step * vocabulary.SECONDS[epoch] < 60 * longest_step_s
        unit = epoch if epoch and believable else (fitting or ["ns"])[0]
        notes.append(f"{quoted(name)} states no unit; by the size of its values it is in {unit}.")
    return values * vocabulary.SECONDS[unit]


def _epoch_unit(values: Floats) -> str | None:
    known = values[np.isfinite(values)]
    size = float(np.median(known[:100])) if len(known) else 0.0
    units = ("s", "ms", "µs", "ns")
    return next((unit for unit in units if _EPOCH_S[0] < size * vocabulary.SECONDS[unit] < _EPOCH_S[1]), None)


def typical_step(times: Floats) -> float:
    """Return the mean step between samples, leaving gaps out. Rounded or bursty stamps average out."""
    steps = np.abs(np.diff(times))
    if not steps.any():
        return 0.0
    longest = 4 * np.percentile(steps[steps > 0], 90, method="lower")
    waits = steps[steps > longest]
    # Long waits that come all the time, and fill most of it, are the pauses between packets.
    if len(waits) >= 20 and len(waits) * np.median(waits) > 3 * steps[steps <= longest].sum():
        longest = 4 * np.median(waits)
    return float(steps[steps <= longest].mean())


def clean(times_s: Floats, values: Floats, notes: list[str]) -> tuple[Floats, Floats]:
    """Return strictly rising times, and the samples that are real readings rather than repeats."""
    steps = np.diff(times_s)
    if (steps < 0).sum() > (steps > 0).sum():
        times_s, values = times_s[::-1], values[:, ::-1]
        steps = np.diff(times_s)
    if not (steps > 0).any():
        raise AfibError("The time column never advances. Choose another one, or give the sampling rate.")
    restarts = steps < -_RESTART_GAP_S
    if restarts.any():
        times_s = times_s + np.r_[0, np.cumsum(np.where(restarts, _RESTART_GAP_S - steps, 0))]
        notes.append("The clock starts again within the file; the parts follow each other with a gap between.")
    order = np.argsort(times_s, kind="stable")
    times_s, values = times_s[order], values[:, order]
    fresh = np.r_[True, (np.diff(values) != 0).any(axis=0) | (np.diff(times_s) > 0)]
    if len(values) > 1 and fresh.mean() < 1 and typical_step(np.unique(times_s)) < BRIDGE_S:
        times_s, values = times_s[fresh], values[:, fresh]
    return _spread(times_s), values


def _spread(times_s: Floats) -> Floats:
    """Space out samples that share a stamp, as from a coarse clock or a burst of packets."""
    stamps, first, counts = np.unique(times_s, return_index=True, return_counts=True)
    if len(stamps) == len(times_s):
        return times_s
    tick = float(np.median(np.diff(stamps)))
    size = int(np.median(counts))
    if size > 1 and len(stamps) > _FEWEST_PACKETS and (counts[1:-1] == size).all() and counts.max() == size:
        stamps = _packet_times(stamps, tick)
        tick = float(np.diff(stamps).min())
        # The first packet may lack its start.
        place = np.arange(len(times_s)) - np.repeat(np.r_[counts[0] - size, first[1:]], counts)
        return np.repeat(stamps, counts) + place * tick / size
    room = np.minimum(np.r_[np.diff(stamps), tick], 2 * tick)
    step, start = room / counts, stamps.copy()
    if np.median(counts) > 1:  # the first and last ticks are only partly filled
        step[[0, -1]] = np.minimum(step[[0, -1]], np.median(step))
        start[0] = stamps[0] + room[0] - step[0] * counts[0]
    place = np.arange(len(times_s)) - np.repeat(first, counts)
    return np.repeat(start, counts) + place * np.repeat(step, counts)


def lasting_delays(lag: Floats, rows: int) -> Floats:
    """Return how much the lag grows at each row. Packets come late and in bursts, so it must last for `rows`."""
    return np.diff(np.lib.stride_tricks.sliding_window_view(np.pad(lag, (0, rows - 1), "edge"), rows).min(axis=1))


def _packet_times(stamps: Floats, tick: float) -> Floats:
    """Put packets of one size on an even beat. One that is late is caught up on; one that is lost leaves its place."""
    lost = np.maximum(np.round(lasting_delays(stamps - tick * np.arange(len(stamps)), _CATCHING_UP) / tick), 0)
    places = np.r_[0, np.cumsum(1 + lost)]
    return stamps[0] + places * np.polyfit(places, stamps - stamps[0], 1)[0]


def drop_held(times_s: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Keep only the rows where a sensor's reading changes, if it is held while other sensors fire."""
    changed = np.r_[True, (np.diff(values) != 0).any(axis=0)]
    waits = np.diff(np.flatnonzero(changed))
    if len(waits) < 10:
        return times_s, values
    # One coarse axis repeats by chance; three axes together hardly ever do.
    moving = int((np.ptp(values, axis=1) > 0).sum())
    held = (waits > 1).mean() > (0.05 if moving > 1 else 0.75) and not _rounded(values, waits)
    return (times_s[changed], values[:, changed]) if held else (times_s, values)


def _rounded(values: Floats, waits: Ints) -> bool:
    """Tell whether readings repeat because they are rounded, as a browser's are, and not because they are slow.

    They then move by a step or two of their last digit, and can do so in one row after another.
    """
    moves = np.nan_to_num(np.abs(np.diff(values))).max(axis=0)
    moves = moves[moves > 0]
    return bool(len(moves) and np.median(moves) < _FEW_STEPS * moves.min() and (waits == 1).mean() > _BACK_TO_BACK)


def smooth_bursts(times_s: Floats) -> Floats:
    """Space samples evenly between gaps if they were stamped on arrival, a packet at a time."""
    steps = np.diff(times_s)
    if len(steps) < 10 or np.median(steps) > 0.3 * typical_step(times_s):
        return times_s
    packet_s = float(np.median(steps[steps > typical_step(times_s)]))
    parts = np.split(times_s, np.flatnonzero(steps > max(4 * packet_s, BRIDGE_S)) + 1)
    return np.concatenate([np.linspace(part[0], part[-1], len(part)) for part in parts])
