"""Pauses in a phyphox export. Its clock stands still in a pause; only `meta/time.csv` shows one."""

import numpy as np

from afib.io.contents import Table

_MIN_PAUSE_S = 0.5  # long enough that the grid keeps it as a gap


def extract_pauses(tables: list[Table]) -> list[tuple[float, float]]:
    """Remove the table of events, if there is one, and return the time and length of each pause."""
    pauses = []
    for table in list(tables):
        columns = {name.lower(): values for name, values in table.columns.items()}
        if "experiment time" in columns and "system time" in columns:
            tables.remove(table)
            # Events alternate: START, PAUSE, START. Each PAUSE lasts until the START after it.
            starts_s, durations_s = columns["experiment time"][1:-1:2], np.diff(columns["system time"])[1::2]
            pauses += [
                (start_s, max(duration_s, _MIN_PAUSE_S))
                for start_s, duration_s in zip(starts_s, durations_s, strict=True)
                if np.isfinite(start_s) and np.isfinite(duration_s)
            ]
    return pauses
