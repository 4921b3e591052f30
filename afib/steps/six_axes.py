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

# The sampling rate at which the features are defined. Origin: Lahdenoja 2018 and Jafari Tadi 2019.
RATE_HZ = 200.0
Sensors: TypeAlias = Literal["auto", "both", "acc", "gyro"]
CHANNELS_BY_SENSORS = {"both": MOTION_CHANNELS, "acc": MOTION_CHANNELS[:3], "gyro": MOTION_CHANNELS[3:]}


def make_sensors_setting() -> Any:
    description = "Automatic takes what the recording has. Each choice has a model of its own."
    labels = {"auto": "Automatic", "both": "Both sensors", "acc": "Accelerometer", "gyro": "Gyroscope"}
    return setting("auto", "Sensors", description, step="filter", paper="both", fitted=False, choice_labels=labels)


def prepare_axes(recording: Recording, sensors: str) -> tuple[Floats, float, tuple[str, ...]]:
    """Return the chosen axes at the papers' rate, that rate exactly, and their names."""
    available_sensors = [name for name, axes in CHANNELS_BY_SENSORS.items() if set(axes) <= set(recording.channels)]
    if not available_sensors or sensors not in ("auto", *available_sensors):
        raise AfibError(
            f"This method needs all three axes of each sensor that it uses, and the recording has "
            f"{', '.join(recording.channels)}. Set sensors to auto, or use mcg-beats, which takes any axes."
        )
    working_axes = set(motion_beats.find_working_axes(recording))
    if sensors == "auto":
        working_sensors = [name for name in available_sensors if set(CHANNELS_BY_SENSORS[name]) <= working_axes]
        sensors = (working_sensors or available_sensors)[0]
    channels = CHANNELS_BY_SENSORS[sensors]
    raw = artefacts.blank_flat_stretches(recording.select_channels(channels).data.astype(float), recording.fs)
    # Each axis has features of its own, so these methods cannot do without one: all its time counts as missing.
    if not set(channels) <= working_axes:
        raw = np.full(raw.shape, np.nan)
    return *filters.resample(raw, recording.fs, RATE_HZ), channels


def repeat_features_by_axis(features: tuple[Feature, ...], channels: tuple[str, ...]) -> tuple[Feature, ...]:
    """Repeat features for each axis, as `acc_x.name`."""
    return tuple(
        replace(feature, name=f"{axis}.{feature.name}", label=f"{feature.label}, {axis}")
        for axis in channels
        for feature in features
    )


def infer_sensors(feature_names: tuple[str, ...]) -> str:
    """Return the value of the `sensors` setting that gives features of these names."""
    sensors = {name.partition("_")[0] for name in feature_names}
    return sensors.pop() if len(sensors) == 1 else "both"
