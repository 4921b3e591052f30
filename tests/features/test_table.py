import numpy as np

from afib.features import formula
from afib.features.formula import Formula
from afib.features.table import Feature, FeatureTable


def test_each_formula_gives_the_column_of_its_name():
    formulas = (
        Formula("double", "Twice", "Group", "ms", lambda x: 2 * x, "key"),
        Formula("square", "Squared", "Group", "ms²", lambda x: x**2),
    )
    values = formula.evaluate(formulas, np.array([1, 3, 5]))
    table = FeatureTable(formula.list_features(formulas), values, np.zeros((3, 2)))
    assert table.features[0] == Feature("double", "Twice", "Group", "ms", "key")
    assert table.select_columns(("double", "square")).tolist() == [[2, 1], [6, 9], [10, 25]]
    assert table.select_columns(("square", "double")).tolist() == [[1, 2], [9, 6], [25, 10]]
