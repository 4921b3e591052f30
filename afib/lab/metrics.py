"""Scores with 95% intervals that count people, not their many beats or clips, as the evidence."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats
from sklearn.metrics import roc_curve

from afib.beats.matching import count_matched_beats
from afib.common.arrays import Floats, Mask, safe_divide
from afib.models.model import Curve, Score, ScoreTable

_BOOTSTRAP_DRAWS = 1000
# A variance below this is rounding error.
_MIN_VARIANCE = 1e-15
# How long before an R peak a detected beat may lie and still be taken as its own.
_MAX_ADVANCE_S = 0.1


def compute_proportion(label: str, hits: ArrayLike, people: ArrayLike, totals: ArrayLike = 1) -> Score:
    """Return the proportion of cases that are hits. Each entry is one case, or `hits` out of `totals` cases.

    The interval is Clopper and Pearson's at the effective sample size (Korn and Graubard 1998): the number
    of independent cases that would scatter as much as these people do. If they do not scatter at all, each
    person counts as one case.
    """
    by_person = pd.DataFrame({"hits": np.asarray(hits, float), "totals": totals}).groupby(np.asarray(people)).sum()
    by_person = by_person[by_person["totals"] > 0]
    count, total = int(by_person["hits"].sum()), int(by_person["totals"].sum())
    if not total:
        return Score(label=label, count=0, total=0, low=0, high=1)
    proportion = count / total
    variance = ((by_person["hits"] - proportion * by_person["totals"]) ** 2).sum() / total**2
    sample_size = min(proportion * (1 - proportion) / variance, total) if variance > _MIN_VARIANCE else len(by_person)
    successes, failures = proportion * sample_size, (1 - proportion) * sample_size
    low = float(stats.beta.ppf(0.025, successes, failures + 1)) if count else 0.0
    high = float(stats.beta.ppf(0.975, successes + 1, failures)) if count < total else 1.0
    return Score(label=label, count=count, total=total, low=round(low, 5), high=round(high, 5), people=len(by_person))


def compute_strip_proportion(label: str, hits: ArrayLike, strips: ArrayLike) -> Score:
    """Return a proportion in a data set that does not say whose each strip is."""
    return compute_proportion(label, hits, strips).model_copy(update={"people": 0})


class ConfusionCounts(NamedTuple):
    """A confusion matrix, AF being positive."""

    tp: int
    fn: int
    fp: int
    tn: int


def count_confusion(is_af: Mask, predicted_af: Mask) -> ConfusionCounts:
    return ConfusionCounts(
        tp=int(np.sum(is_af & predicted_af)),
        fn=int(np.sum(is_af & ~predicted_af)),
        fp=int(np.sum(~is_af & predicted_af)),
        tn=int(np.sum(~is_af & ~predicted_af)),
    )


def compute_rates(people_and_counts: Sequence[tuple[str, ConfusionCounts]]) -> dict[str, Score]:
    """Return sensitivity, specificity, the predictive values and accuracy. A person may be listed several times."""
    people = [person for person, _ in people_and_counts]
    tp, fn, fp, tn = np.transpose([counts for _, counts in people_and_counts])
    hits_and_totals = {
        "Sensitivity": (tp, tp + fn),
        "Specificity": (tn, tn + fp),
        "PPV": (tp, tp + fp),
        "NPV": (tn, tn + fn),
        "Accuracy": (tp + tn, tp + fn + fp + tn),
    }
    return {name: compute_proportion(name, hits, people, totals) for name, (hits, totals) in hits_and_totals.items()}


def compute_f1(counts: ArrayLike) -> float:
    """Return the harmonic mean of sensitivity and PPV, from four counts in the order of `ConfusionCounts`."""
    tp, fn, fp, _ = np.asarray(counts, float)
    return float(safe_divide(2 * tp, 2 * tp + fn + fp, np.nan))


def compute_kappa(counts: ArrayLike) -> float:
    """Return Cohen's kappa, from four counts in the order of `ConfusionCounts`."""
    tp, fn, fp, tn = np.asarray(counts, float)
    return float(safe_divide(2 * (tp * tn - fn * fp), (tp + fp) * (fp + tn) + (tp + fn) * (fn + tn), np.nan))


def compute_roc_curve(label: str, is_af: ArrayLike, scores: ArrayLike) -> Curve:
    false_positive_rates, sensitivities, _ = roc_curve(is_af, scores)
    return Curve(label=label, false_alarms=false_positive_rates.round(4).tolist(), hits=sensitivities.round(4).tolist())


def format_with_bootstrap(counts_by_person: ArrayLike, statistic: Callable[[Floats], float]) -> str:
    """Write a statistic of counts summed over people, with a 95% interval from resampling the people."""
    counts = np.asarray(counts_by_person, float)
    random = np.random.default_rng(0)
    resampled = [
        statistic(counts[random.integers(len(counts), size=len(counts))].sum(axis=0)) for _ in range(_BOOTSTRAP_DRAWS)
    ]
    low, high = np.nanpercentile(resampled, (2.5, 97.5))
    return f"{statistic(counts.sum(axis=0)):.3f} ({low:.3f} to {high:.3f})"


def format_mean_by_person(values: ArrayLike) -> str:
    """Write the mean of one value a person, with a bootstrap interval."""
    values_and_ones = [(value, 1) for value in np.asarray(values, float)]
    mean = format_with_bootstrap(values_and_ones, lambda sums: sums[0] / sums[1])
    return f"{mean}, {len(values_and_ones)} people"


def make_table(title: str, columns: Sequence[str], rows: Sequence[Sequence[Any]], note: str = "") -> ScoreTable:
    """Return a table whose cells are written out as text."""
    cells = [[f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row] for row in rows]
    return ScoreTable(title=title, note=note, columns=list(columns), rows=cells)


def make_variant_table(variants: Mapping[str, tuple[Score, Score]], note: str) -> ScoreTable:
    """Return the sensitivity and the specificity of each classifier of a model."""
    rows = [[name, *scores] for name, scores in variants.items()]
    return make_table("Each classifier as shipped", ["Classifier", "AF found", "Without AF, called not AF"], rows, note)


def compute_delay_corrected_f1(detected_s: Floats, reference_s: Floats, tolerance_s: float) -> float:
    """Return the F1 of beats after removing their median delay, as the chest moves after the R peak."""
    if len(detected_s) < 2:
        return 0.0
    following = np.minimum(np.searchsorted(detected_s, reference_s - _MAX_ADVANCE_S), len(detected_s) - 1)
    delay_s = float(np.median(detected_s[following] - reference_s))
    hits = count_matched_beats(detected_s - delay_s, reference_s, tolerance_s)
    return 2 * hits / (len(detected_s) + len(reference_s))
