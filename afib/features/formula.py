"""Declare a feature together with its formula, so that no name depends on a position in another list."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from afib.common.arrays import Floats
from afib.features.table import Feature

T = TypeVar("T", contravariant=True)


@dataclass(frozen=True)
class Formula(Generic[T]):
    """A `Feature`, and how its value comes from a `T`: an object that holds what several formulas share."""

    name: str
    label: str
    group: str
    unit: str
    compute: Callable[[T], Any]
    reason_key: str = ""


def list_features(formulas: Sequence[Formula[T]]) -> tuple[Feature, ...]:
    return tuple(
        Feature(formula.name, formula.label, formula.group, formula.unit, formula.reason_key) for formula in formulas
    )


def evaluate(formulas: Sequence[Formula[T]], source: T) -> Floats:
    """Return the formulas' values, along a new last axis."""
    return np.moveaxis(np.array([formula.compute(source) for formula in formulas], float), 0, -1)
