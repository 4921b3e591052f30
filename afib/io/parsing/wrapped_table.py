"""A table whose columns are no channels, but one series that is wrapped over them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from afib.io import vocabulary
from afib.io.contents import as_samples
from afib.io.parsing import header, number_runs
from afib.io.parsing.header import Header

_MIN_PACKET_WIDTH = 4  # samples after a stamp; up to three columns after a time are far more often axes


def unwrap(frame: pd.DataFrame, layout: Header) -> tuple[pd.DataFrame, Header] | None:
    """Return the series as one column, after its times if the rows are stamped. None if the columns are channels."""
    if frame.shape[1] < 2 or not all(map(pd.api.types.is_numeric_dtype, frame.dtypes)):
        return None
    if any(vocabulary.parse(name).role for name in (layout.names or [])[1:]):
        return None
    start = frame.head(number_runs.INSPECTED_ROWS).to_numpy(float)
    name = header.find_lone_name(layout.preamble)
    if not layout.names and number_runs.is_wrapped(start):
        return pd.DataFrame(number_runs.unwrap(frame.to_numpy(float))), replace(layout, names=name)
    steps, width = np.diff(as_samples(start[:, 0])), start.shape[1] - 1
    if width < _MIN_PACKET_WIDTH or not (steps > 0).all() or not number_runs.is_wrapped(start[:, 1:]):
        return None
    matrix = as_samples(frame.to_numpy(float))
    first_name = layout.names[0] if layout.names else ""
    is_count = np.median(steps) in (1, width) and vocabulary.parse(first_name).role != "time"
    if is_count and np.ptp(steps) > 0:
        return None  # rows are missing, and nothing says for how long
    if is_count:
        return pd.DataFrame(number_runs.unwrap(matrix[:, 1:])), replace(layout, names=name)
    times = number_runs.time_packets(matrix[:, 0], np.full(len(matrix), width))
    names = [first_name if vocabulary.parse(first_name).role == "time" else "time", *(name or [""])]
    return pd.DataFrame({0: times, 1: matrix[:, 1:].ravel()}), replace(layout, names=names)
