"""Apps known by their column names, and how to raise each one's sampling rate."""

import re
from typing import NamedTuple

from afib.io.contents import Table


class _App(NamedTuple):
    header_pattern: str  # searched in the column names, in lower case and joined by "|"
    rate_advice: str


_APPS = {
    "phyphox": _App(r"^time \(s\)\|.*\((m/s\^2|rad/s)\)", "use the experiment Acceleration with g, with its rate at 0"),
    "Sensor Logger": _App(r"seconds_elapsed", "set Settings > Sampling Frequencies to 100 Hz or the maximum"),
    "Physics Toolbox": _App(r"\|(gfx|ax|wx)\b.*\|(gfy|ay|wy)\b", "set the sensor collection rate to Fastest"),
    "MATLAB Mobile": _App(r"^timestamp\|x\|y\|z$", "set Sensors > Sample rate to 100 Hz"),
    "SensorLog": _App(r"timestamp_sincereboot", "set the logging rate to 100 Hz"),
    "AndroSensor": _App(r"time since start in ms", "set the update and recording intervals to their shortest"),
    "Science Journal": _App(r"^relative_time\|", "the rate cannot be raised, so record with phyphox or Sensor Logger"),
    "Shimmer": _App(r"timestamp\w*_cal", "set the sampling rate to 256 Hz"),
    "MetaWear": _App(r"^epoch? \(ms\)\|", "set the sensor's frequency to 100 Hz"),
    "Polar Sensor Logger": _App(r"^phone timestamp", "choose the highest sampling rate"),
}


def recognise(tables: list[Table]) -> str | None:
    """Name the app whose layout the tables have."""
    headers = ["|".join(table.columns).lower() for table in tables]
    for name, app in _APPS.items():
        if any(re.search(app.header_pattern, header) for header in headers):
            return name
    return None


def format_rate_advice(source: str) -> str:
    """Say how to record at a higher rate."""
    if source in _APPS:
        return f"In {source}, {_APPS[source].rate_advice}."
    return "Set the sampling rate to 100 Hz or more, and record again."
