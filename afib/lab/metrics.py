"""Scores with 95% intervals that count people, not their many beats or clips, as the evidence."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from afib.beats.matching import matched
from afib.common.arrays import Floats, Mask, ratio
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
    return Score(
        label=label, count=count, total=total, low=round(float(low), 5), high=round(float(high), 5), people=persons
    )


def share_of_strips(label: str, hits: ArrayLike, strips: ArrayLike) -> Score:
    """Return a share in a data set that does not say whose each strip is."""
    return share(label, hits, strips).model_copy(update={"people": 0})


class Counts(NamedTuple):
    """One person's confusion matrix, AF being positive."""

    person: str
    tp: int
    fn: int
    fp: int
    tn: int

    @classmethod
    def of(cls, person: str, is_af: Mask, called_af: Mask) -> "Counts":
        cells = (is_af & called_af, is_af & ~called_af, ~is_af & called_af, ~is_af & ~called_af)
        return cls(person, *(int(np.sum(cell)) for cell in cells))


def rates(counts: Sequence[Counts]) -> dict[str, Score]:
    """Return sensitivity, specificity, the predictive values and accuracy."""
    people, tp, fn, fp, tn = (np.array(column) for column in zip(*counts, strict=True))
    shares = {
        "Sensitivity": (tp, tp + fn),
        "Specificity": (tn, tn + fp),
        "PPV": (tp, tp + fp),
        "NPV": (tn, tn + fn),
        "Accuracy": (tp + tn, tp + fn + fp + tn),
    }
    return {name: share(name, hits, people, totals) for name, (hits, totals) in shares.items()}


def f1(cells: ArrayLike) -> float:
    """Return the harmonic mean of sensitivity and PPV, from the four cells in the order of `Counts`."""
    tp, fn, fp, _ = np.asarray(cells, float)
    return float(ratio(2 * tp, 2 * tp + fn + fp, np.nan))


def kappa(cells: ArrayLike) -> float:
    """Return Cohen's kappa, from the four cells in the order of `Counts`."""
    tp, fn, fp, tn = np.asarray(cells, float)
    return float(ratio(2 * (tp * tn - fn * fp), (tp + fp) * (fp + tn) + (tp + fn) * (fn + tn), np.nan))


def bootstrap(per_person: ArrayLike, statistic: Callable[[Floats], float], digits: int = 3) -> str:
    """Write a statistic of counts summed over people, with a 95% interval from resampling the people."""
    found, random = np.asarray(per_person, float), np.random.default_rng(0)
    draws = [statistic(found[random.integers(len(found), size=len(found))].sum(axis=0)) for _ in range(1000)]
    low, high = np.nanpercentile(draws, (2.5, 97.5))
    return f"{statistic(found.sum(axis=0)):.{digits}f} ({low:.{digits}f} to {high:.{digits}f})"


def table(title: str, columns: Sequence[str], rows: Sequence[Sequence[Any]], note: str = "") -> ScoreTable:
    """Return a table whose cells are written out as text."""
    cells = [[f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row] for row in rows]
    return ScoreTable(title=title, note=note, columns=list(columns), rows=cells)


def by_variant(variants: Mapping[str, tuple[Score, Score]], note: str) -> ScoreTable:
    """Return the headline scores of each classifier of a model."""
    rows = [[name, *scores] for name, scores in variants.items()]
    return table("Each classifier as shipped", ["Classifier", "AF found", "Without AF, called not AF"], rows, note)


def mean_by_person(values: ArrayLike) -> str:
    """Write the mean of one value a person, with a bootstrap interval."""
    found = np.asarray(values, float)
    mean = bootstrap(np.column_stack((found, np.ones(len(found)))), lambda sums: sums[0] / sums[1])
    return f"{mean}, {len(found)} people"


def delayed_f1(found_s: Floats, reference_s: Floats, tolerance_s: float) -> float:
    """Return the F1 of beats after removing their median delay, as the chest moves after the R peak."""
    if len(found_s) < 2:
        return 0.0
    after = found_s[np.minimum(np.searchsorted(found_s, reference_s - 0.1), len(found_s) - 1)]
    delay_s = float(np.median(after - reference_s))
    return 2 * matched(found_s - delay_s, reference_s, tolerance_s) / (len(found_s) + len(reference_s))
