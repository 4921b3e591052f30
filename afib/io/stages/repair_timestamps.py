"""Make sense of a sensor's timestamps: their unit, their faults, and the rate they really show."""

import numpy as np

from afib.common.arrays import Floats, Ints
from afib.errors import AfibError, quoted
from afib.io import vocabulary
from afib.io.contents import Table
from afib.io.phrases import Phrases
from afib.io.vocabulary import SECONDS_PER_UNIT

MAX_BRIDGED_GAP_S = 0.1  # holes up to this long are interpolated; longer ones stay gaps
NEVER_ADVANCES = "The time column never advances. Choose another one, or give the sampling rate."
_TIME_UNITS = ("s", "ms", "µs", "ns")
# Times since 1970 that count as dates: from 1973 to 2286.
_MIN_EPOCH_S = 1e8
_MAX_EPOCH_S = 1e10
_RESTART_GAP_S = 1.0  # a clock that goes back by more has restarted, and gets a gap this long
_MIN_PACKETS = 5  # to tell that they are all of one size
_MIN_LASTING_LAG_PACKETS = 4  # a lag that ends sooner was a late packet, and no lost one
_MAX_ROUNDED_CHANGE_STEPS = 3.5  # the median change of rounded readings, in steps of their last digit
_MIN_ROUNDED_SUCCESSIVE_FRACTION = 0.1  # of the changes of rounded readings come in successive rows


def choose_time_column(table: Table, sensor: str = "") -> str | None:
    """Choose among time columns: the sensor's own, a fine one, and one that all files of a recording share."""

    def rank(name: str) -> tuple[bool, ...]:
        values, column_sensor = table.columns[name][:5000], vocabulary.parse(name).sensor
        is_for_this_sensor = bool(sensor) and column_sensor == sensor
        is_fine = len(np.unique(values)) > 0.3 * len(values)
        return (
            is_for_this_sensor or not column_sensor,
            is_for_this_sensor,
            is_fine,
            name not in table.clock_columns,
            _guess_epoch_unit(values) is not None,
        )

    names = [name for name in table.columns if name in table.clock_columns or vocabulary.parse(name).role == "time"]
    return max(names, key=rank, default=None)


def convert_to_seconds(table: Table, name: str, notes: list[str], *, max_step_s: float = 0.9) -> Floats:
    """Return a time column in seconds. Without a stated unit, the size of its values tells."""
    values = table.columns[name]
    if name in table.clock_columns:
        return values
    unit = vocabulary.parse(name).unit
    if unit not in SECONDS_PER_UNIT:
        unit = _guess_time_unit(values, max_step_s)
        notes.append(f"{quoted(name)} states no unit; by the size of its values it is in {unit}.")
    return values * SECONDS_PER_UNIT[unit]


def _guess_time_unit(times: Floats, max_step_s: float) -> str:
    step, epoch_unit = compute_mean_step(times[np.isfinite(times)]), _guess_epoch_unit(times)
    # Time since boot can be as large as an epoch time in a coarser unit; its steps give it away.
    if epoch_unit and step * SECONDS_PER_UNIT[epoch_unit] < 60 * max_step_s:
        return epoch_unit
    return next((unit for unit in _TIME_UNITS if step * SECONDS_PER_UNIT[unit] < max_step_s), "ns")


def _guess_epoch_unit(times: Floats) -> str | None:
    """Return the unit in which these would be times since 1970, if there is one."""
    finite = times[np.isfinite(times)]
    if not len(finite):
        return None
    start = float(np.median(finite[:100]))
    return next((unit for unit in _TIME_UNITS if _MIN_EPOCH_S < start * SECONDS_PER_UNIT[unit] < _MAX_EPOCH_S), None)


def compute_mean_step(times: Floats) -> float:
    """Return the mean step between samples, leaving gaps out. Rounded or bursty timestamps average out."""
    steps = np.abs(np.diff(times))
    if not steps.any():
        return 0.0
    max_step = 4 * np.percentile(steps[steps > 0], 90, method="lower")
    waits = steps[steps > max_step]
    # Long waits that come all the time, and fill most of it, are the pauses between packets.
    if len(waits) >= 20 and len(waits) * np.median(waits) > 3 * steps[steps <= max_step].sum():
        max_step = 4 * np.median(waits)
    return float(steps[steps <= max_step].mean())


def make_increasing(times_s: Floats, values: Floats, phrases: Phrases, notes: list[str]) -> tuple[Floats, Floats]:
    """Return strictly rising times, and the samples that are real readings rather than duplicates."""
    steps_s = np.diff(times_s)
    if (steps_s < 0).sum() > (steps_s > 0).sum():
        times_s, values = times_s[::-1], values[:, ::-1]
        steps_s = np.diff(times_s)
    if not (steps_s > 0).any():
        raise AfibError(NEVER_ADVANCES)
    restarts = steps_s < -_RESTART_GAP_S
    if restarts.any():
        times_s = times_s + np.append(0, np.cumsum(np.where(restarts, _RESTART_GAP_S - steps_s, 0)))
        notes.append(
            f"The clock starts again within the {phrases.noun}; the parts follow each other with a gap between."
        )
    order = np.argsort(times_s, kind="stable")
    times_s, values = times_s[order], values[:, order]
    is_new = np.append(True, (np.diff(values) != 0).any(axis=0) | (np.diff(times_s) > 0))
    if len(values) > 1 and not is_new.all() and compute_mean_step(np.unique(times_s)) < MAX_BRIDGED_GAP_S:
        times_s, values = times_s[is_new], values[:, is_new]
    return _spread_shared_timestamps(times_s), values


def _spread_shared_timestamps(times_s: Floats) -> Floats:
    """Space out samples that share a timestamp, as from a coarse clock or a burst of packets."""
    timestamps_s, first_rows, counts = np.unique(times_s, return_index=True, return_counts=True)
    if len(timestamps_s) == len(times_s):
        return times_s
    tick_s = float(np.median(np.diff(timestamps_s)))
    packet_size = int(np.median(counts))
    has_equal_packets = (counts[1:-1] == packet_size).all() and counts.max() == packet_size
    if packet_size > 1 and len(timestamps_s) >= _MIN_PACKETS and has_equal_packets:
        timestamps_s = _space_packets_evenly(timestamps_s, tick_s)
        tick_s = float(np.diff(timestamps_s).min())
        first_rows[0] = counts[0] - packet_size  # the first packet may lack its start
        position_in_packet = np.arange(len(times_s)) - np.repeat(first_rows, counts)
        return np.repeat(timestamps_s, counts) + position_in_packet * tick_s / packet_size
    tick_lengths_s = np.minimum(np.append(np.diff(timestamps_s), tick_s), 2 * tick_s)
    steps_s, starts_s = tick_lengths_s / counts, timestamps_s.copy()
    if np.median(counts) > 1:  # the first and last ticks are only partly filled
        steps_s[[0, -1]] = np.minimum(steps_s[[0, -1]], np.median(steps_s))
        starts_s[0] = timestamps_s[0] + tick_lengths_s[0] - steps_s[0] * counts[0]
    position_in_tick = np.arange(len(times_s)) - np.repeat(first_rows, counts)
    return np.repeat(starts_s, counts) + position_in_tick * np.repeat(steps_s, counts)


def find_lasting_delays(lag: Floats, min_rows: int) -> Floats:
    """Return how much the lag grows at each row. Packets come late and in bursts, so it must last for `min_rows`."""
    following_lags = np.lib.stride_tricks.sliding_window_view(np.pad(lag, (0, min_rows - 1), "edge"), min_rows)
    return np.diff(following_lags.min(axis=1))


def _space_packets_evenly(timestamps_s: Floats, period_s: float) -> Floats:
    """Give packets of one size even times. One that is late is caught up on; one that is lost leaves its slot empty."""
    lag_s = timestamps_s - period_s * np.arange(len(timestamps_s))
    lost_counts = np.maximum(np.round(find_lasting_delays(lag_s, _MIN_LASTING_LAG_PACKETS) / period_s), 0)
    slots = np.append(0, np.cumsum(1 + lost_counts))
    fitted_period_s = np.polyfit(slots, timestamps_s - timestamps_s[0], 1)[0]
    return timestamps_s[0] + slots * fitted_period_s


def drop_held_readings(times_s: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Keep only the rows where a sensor's reading changes, if it is held while other sensors fire."""
    is_changed = np.append(True, (np.diff(values) != 0).any(axis=0))
    run_lengths = np.diff(np.flatnonzero(is_changed))
    if len(run_lengths) < 10:
        return times_s, values
    # One coarse axis repeats by chance; three axes together hardly ever do.
    moving_axes = np.count_nonzero(np.ptp(values, axis=1) > 0)
    min_repeated_fraction = 0.05 if moving_axes > 1 else 0.75
    if (run_lengths > 1).mean() > min_repeated_fraction and not _repeats_from_rounding(values, run_lengths):
        return times_s[is_changed], values[:, is_changed]
    return times_s, values


def _repeats_from_rounding(values: Floats, run_lengths: Ints) -> bool:
    """Tell whether readings repeat because they are rounded, as a browser's are, and not because they are slow.

    They then move by a step or two of their last digit, and can do so in one row after another.
    """
    changes = np.nan_to_num(np.abs(np.diff(values))).max(axis=0)
    changes = changes[changes > 0]
    return bool(
        len(changes)
        and np.median(changes) < _MAX_ROUNDED_CHANGE_STEPS * changes.min()
        and (run_lengths == 1).mean() > _MIN_ROUNDED_SUCCESSIVE_FRACTION
    )


def spread_bursts(times_s: Floats) -> Floats:
    """Space samples evenly between gaps if they were timed on arrival, a packet at a time."""
    steps_s = np.diff(times_s)
    if len(steps_s) < 10:
        return times_s
    mean_step_s = compute_mean_step(times_s)
    if np.median(steps_s) > 0.3 * mean_step_s:
        return times_s
    packet_s = float(np.median(steps_s[steps_s > mean_step_s]))
    stretches = np.split(times_s, np.flatnonzero(steps_s > max(4 * packet_s, MAX_BRIDGED_GAP_S)) + 1)
    return np.concatenate([np.linspace(stretch[0], stretch[-1], len(stretch)) for stretch in stretches])
