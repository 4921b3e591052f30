"""Scores with 95% intervals that count people, not their many beats or clips, as the evidence."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from afib.models.model import Score, ScoreTable


def share(label: str, hits: ArrayLike, people: ArrayLike, totals: ArrayLike = 1) -> Score:
    """Return the share of cases that are hits. Each entry is one case, or `hits` out of `totals` cases.

    The interval is Clopper and Pearson's at the effective sample size (Korn and Graubard 1998): the number
    of independent cases that would scatter as much as these people do. If they do not scatter at all, each
    person counts as one case.
    """
    frame = pd.DataFrame({"hits": np.asarray(hits, float), "totals": totals}).groupby(np.asarray(people)).sum()
    frame = frame[frame["totals"] > 0]
    count, total, persons = int(frame["hits"].sum()), int(frame["totals"].sum()), len(frame)
    if not total:
        return Score(label=label, count=0, total=0, low=0, high=1)
    value = count / total
    variance = ((frame["hits"] - value * frame["totals"]) ** 2).sum() / total**2
    size = min(value * (1 - value) / variance, total) if variance > 1e-15 else persons
    low = stats.beta.ppf(0.025, value * size, (1 - value) * size + 1) if count else 0.0
    high = stats.beta.ppf(0.975, value * size + 1, (1 - value) * size) if count < total else 1.0
    return Score(label=label, count=count, total=total, low=round(float(low), 5), high=round(float(high), 5))


def table(title: str, columns: Sequence[str], rows: Sequence[Sequence[Any]], note: str = "") -> ScoreTable:
    """Return a table whose cells are written out as text."""
    cells = [[f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row] for row in rows]
    return ScoreTable(title=title, note=note, columns=list(columns), rows=cells)
