"""An analysis as tables."""

import numpy as np
import pandas as pd

from afib import spans
from afib.analysis import Analysis
from afib.arrays import ratio


def episodes(analysis: Analysis) -> pd.DataFrame:
    """Return each episode's start, end, length and mean heart rate."""
    found, beats = analysis.judgement.episodes, analysis.measurement.beats
    rates = np.full(len(found), np.nan)
    if beats is not None:
        first, last = np.searchsorted(beats.times_s, found + np.array([-1e-6, 1e-6])).T
        count, total_ms = (np.r_[0, np.cumsum(x)] for x in (beats.trusted, np.nan_to_num(beats.rr_ms)))
        first, last = np.minimum(first, len(count) - 1), np.maximum(last - 1, 0)
        rates = ratio(60000 * (count[last] - count[first]), total_ms[last] - total_ms[first], np.nan)
    columns = {"start_s": found[:, 0], "end_s": found[:, 1], "duration_s": found[:, 1] - found[:, 0]}
    return pd.DataFrame(columns).round(3).assign(heart_rate_bpm=rates.round(1))


def episodes_shown(analysis: Analysis) -> pd.DataFrame:
    """Return the episodes as people read them."""
    table = episodes(analysis)
    return pd.DataFrame(
        {
            "Start": table["start_s"].map(spans.timestamp),
            "End": table["end_s"].map(spans.timestamp),
            "Length": table["duration_s"].map(spans.clock),
            "Heart rate": [f"{rate:.0f} bpm" if np.isfinite(rate) else "" for rate in table["heart_rate_bpm"]],
        }
    )
