"""What the two six-axis papers share: the choice of sensors, their 200 Hz, and features named by axis."""

from dataclasses import replace
from typing import Any, Literal, TypeAlias

import numpy as np

from afib.common.arrays import Floats
from afib.dsp import artefacts, filters
from afib.errors import AfibError
from afib.features.table import Feature
from afib.recording import MOTION_CHANNELS, Recording
from afib.settings import setting
from afib.steps import motion_beats

RATE_HZ = 200.0
Sensors: TypeAlias = Literal["auto", "both", "acc", "gyro"]
SENSORS = {"both": MOTION_CHANNELS, "acc": MOTION_CHANNELS[:3], "gyro": MOTION_CHANNELS[3:]}


def sensors_setting() -> Any:
    help = "Auto takes what the recording has. Each choice has a model of its own."
    return setting("auto", "Sensors", help, step="filter", paper="both", fitted=False)


def prepared(recording: Recording, sensors: str) -> tuple[Floats, float, tuple[str, ...]]:
    """Return the chosen axes at the papers' rate, that rate exactly, and their names."""
    complete = [name for name, axes in SENSORS.items() if set(axes) <= set(recording.channels)]
    if not complete or sensors not in ("auto", *complete):
        raise AfibError(
            f"This method needs all three axes of each sensor that it uses, and the recording has "
            f"{', '.join(recording.channels)}. Set sensors to auto, or use mcg-beats, which takes any axes."
        )
    working = set(motion_beats.working_axes(recording))
    if sensors == "auto":
        sensors = next((name for name in complete if set(SENSORS[name]) <= working), complete[0])
    channels = SENSORS[sensors]
    raw = artefacts.without_flat(recording.select(channels).data.astype(float), recording.fs)
    # Each axis has features of its own, so these methods cannot do without one: all its time counts as missing.
    if not set(channels) <= working:
        raw = np.full(raw.shape, np.nan)
    return *filters.resample(raw, recording.fs, RATE_HZ), channels


def by_axis(features: tuple[Feature, ...], channels: tuple[str, ...]) -> tuple[Feature, ...]:
    """Repeat features for each axis, as `acc_x.name`."""
    return tuple(replace(f, name=f"{axis}.{f.name}", label=f"{f.label}, {axis}") for axis in channels for f in features)


def sensors_of(features: tuple[str, ...]) -> str:
    """Tell from features' names which sensors they are of."""
    kinds = {name.partition("_")[0] for name in features}
    return kinds.pop() if len(kinds) == 1 else "both"
