"""Apps known by their column names, and where each hides its sampling rate."""

import re

from afib.io.contents import Table

_APPS = {
    "phyphox": (r"^time \(s\)\|.*\((m/s\^2|rad/s)\)", "use the experiment Acceleration with g, with its rate at 0"),
    "Sensor Logger": (r"seconds_elapsed", "set Settings > Sampling Frequencies to 100 Hz or the maximum"),
    "Physics Toolbox": (r"\|(gfx|ax|wx)\b.*\|(gfy|ay|wy)\b", "set the sensor collection rate to Fastest"),
    "MATLAB Mobile": (r"^timestamp\|x\|y\|z$", "set Sensors > Sample rate to 100 Hz"),
    "SensorLog": (r"timestamp_sincereboot", "set the logging rate to 100 Hz"),
    "AndroSensor": (r"time since start in ms", "set the update and recording intervals to their shortest"),
    "Science Journal": (r"^relative_time\|", "the rate cannot be raised, so record with phyphox or Sensor Logger"),
    "Shimmer": (r"timestamp\w*_cal", "set the sampling rate to 256 Hz"),
    "MetaWear": (r"^epoch? \(ms\)\|", "set the sensor's frequency to 100 Hz"),
    "Polar Sensor Logger": (r"^phone timestamp", "choose the highest sampling rate"),
}  # fmt: skip


def recognise(tables: list[Table]) -> str | None:
    """Name the app whose layout the tables have."""
    headers = ["|".join(table.columns).lower() for table in tables]
    return next((app for app, (mark, _) in _APPS.items() if any(re.search(mark, h) for h in headers)), None)


def rate_advice(source: str) -> str:
    """Say how to record at a higher rate."""
    if source in _APPS:
        return f"In {source}, {_APPS[source][1]}."
    return "Set the sampling rate to 100 Hz or more, and record again."
