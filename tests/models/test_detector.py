import numpy as np
import pytest

from afib.models.detector import read_detector, save_detector
from afib.models.fit import TrainingRows, boosted_trees, fit_detector


@pytest.mark.parametrize("classes", [("low", "high"), ("low", "middle", "high")])
def test_a_detector_names_its_classes_after_saving_and_reading(classes, tmp_path):
    levels = np.arange(300) % len(classes)
    values = np.column_stack((1000 + 10.0 * levels, np.zeros(300)))
    rows = TrainingRows(("level", "constant"), values, np.array(classes)[levels], np.arange(300))
    trees = boosted_trees(300, rounds=20, leaves=4, learning_rate=0.3, feature_fraction=1.0)
    save_detector(fit_detector(rows, trees), tmp_path / "levels.npz")

    detector = read_detector(tmp_path / "levels.npz")
    probabilities = detector.probabilities(values)
    assert detector.features == rows.features
    assert np.array(detector.classes)[probabilities.argmax(axis=1)].tolist() == rows.labels.tolist()
    assert probabilities.sum(axis=1) == pytest.approx(1)
