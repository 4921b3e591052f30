"""Find a motion sensor's failing axis. The body moves all axes together, so a fault is what one axis does alone."""

from dataclasses import dataclass

import numpy as np

from afib.common.arrays import Floats
from afib.dsp.movement import group_rows_by_sensor


@dataclass(frozen=True)
class AxisFaultParameters:
    """When an axis counts as faulty, or a sensor as too coarse. A step is the change from one sample to the next."""

    # The blocks in which the axes' largest steps are compared. Origin: chosen by hand, not tuned.
    block_s: float = 1.0
    # An axis's largest step over the other axes', above which it is surely faulty. A sharp heart sound through the
    # chest can reach 15. Origin: set by hand on the development people of `vhd` and `mscardio`.
    faulty_step_ratio: float = 25.0
    # The same ratio, above which the axis may be faulty.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    suspect_step_ratio: float = 2.5
    # The fraction of the blocks that may be faulty; rarer faults cost less than losing the axis would.
    # Origin: set by hand on the development people of `vhd` and `mscardio`.
    max_faulty_fraction: float = 0.04
    # A channel is coarse if nearly all its steps are under this many times its resolution.
    # Origin: set by hand on simulated signals.
    coarse_step_limit: float = 2.5
    # The percentile of the steps that stands for "nearly all". Origin: chosen by hand, not tuned.
    coarse_step_percentile: float = 99.0
    # If a sensor's typical largest step is under this many times its resolution, a quiet axis may rest on one value
    # without being stuck. Origin: chosen by hand, for the rounded readings that browsers give.
    rounded_step_limit: float = 8.0


AXIS_FAULT = AxisFaultParameters()


def is_coarse(raw: Floats) -> bool:
    """Tell whether no channel moves by more than a step or two of its last digit."""
    for steps in np.abs(np.diff(raw)):
        changes = steps[steps > 0]
        if not len(changes):
            continue
        if np.percentile(changes, AXIS_FAULT.coarse_step_percentile) >= AXIS_FAULT.coarse_step_limit * changes.min():
            return False
    return True


def find_coarse_axes(data: Floats, channels: tuple[str, ...]) -> list[str]:
    """Return the axes of a sensor so rounded that it hides the heart, if the other sensor is finer."""
    sensors = group_rows_by_sensor(channels).values()
    if len(sensors) < 2:
        return []
    coarse_sensors = [rows for rows in sensors if is_coarse(data[rows])]
    if len(coarse_sensors) != 1:
        return []
    rows = coarse_sensors[0]
    if not (np.abs(np.diff(data[rows])) > 0).any():  # a sensor that never moves is stuck, which earns a warning
        return []
    return [channels[row] for row in rows]


def find_faulty_axes(data: Floats, fs: float, channels: tuple[str, ...], max_step_ratio: float) -> dict[str, str]:
    """Return the axes to leave out, each with what it does wrong. At least one axis always stays."""
    block_samples = round(AXIS_FAULT.block_s * fs)
    block_count = (data.shape[1] - 1) // block_samples
    if not block_count:
        return {}
    steps = np.abs(np.diff(data[:, : block_count * block_samples + 1]))
    max_steps = steps.reshape(len(data), block_count, block_samples).max(axis=2)  # by axis and block
    is_changing = max_steps > 0
    max_faulty_blocks = AXIS_FAULT.max_faulty_fraction * is_changing.any(axis=0).sum()
    faults = {}
    for rows in group_rows_by_sensor(channels).values():
        can_be_stuck = not _is_rounded(steps[rows], max_steps[rows])
        for row in rows:
            sibling_rows = [other for other in rows if other != row]
            sibling_steps = np.nan_to_num(max_steps[sibling_rows]).max(axis=0, initial=0)
            is_other_changing = np.delete(is_changing, row, axis=0).any(axis=0)
            is_jumping = (sibling_steps > 0) & (max_steps[row] > max_step_ratio * sibling_steps)
            block_counts = {
                "has missing samples": np.sum(is_other_changing & np.isnan(max_steps[row])),
                "is stuck": np.sum(is_other_changing & (max_steps[row] == 0)) if can_be_stuck else 0,
                "jumps about on its own": np.sum(is_jumping),
            }
            if sum(block_counts.values()) > max_faulty_blocks:
                faults[channels[row]] = max(block_counts, key=lambda fault: block_counts[fault])
    return faults if len(faults) < len(channels) else {}


def _is_rounded(steps: Floats, max_steps: Floats) -> bool:
    """Tell whether a sensor moves, but typically by only a few times its resolution."""
    resolution = np.min(steps, where=steps > 0, initial=np.inf)
    typical_step = np.median(np.nan_to_num(max_steps).max(axis=0))
    return bool(0 < typical_step < AXIS_FAULT.rounded_step_limit * resolution)
