from dataclasses import dataclass, field

import joblib
import pytest
from sklearn.ensemble import HistGradientBoostingClassifier, RandomForestClassifier

from afib.models.robustboost import RobustBoost


@pytest.fixture
def one_process():
    """Keep parallel work in this process, where the patches apply."""
    with joblib.parallel_config(backend="sequential"):
        yield


@pytest.fixture
def few_trees(monkeypatch):
    def shrink(estimator_type, **parameters):
        fit = estimator_type.fit
        monkeypatch.setattr(estimator_type, "fit", lambda self, x, y: fit(self.set_params(**parameters), x, y))

    shrink(RandomForestClassifier, n_estimators=3, min_samples_leaf=1)
    shrink(HistGradientBoostingClassifier, max_iter=6, learning_rate=0.8)
    shrink(RobustBoost, n_estimators=2)


@dataclass
class FoldLog:
    """What a method did.

    `fits` holds the rows that each classifier was fitted on. `judgements` pairs those rows with the name of each
    recording that the classifier judged; they are None for a packaged classifier.
    """

    fits: list = field(default_factory=list)
    judgements: list = field(default_factory=list)
    rows_by_classifier_id: dict = field(default_factory=dict)

    def get_training_rows(self, classifier):
        return self.rows_by_classifier_id.get(id(classifier.centre))


@pytest.fixture
def watch_folds(monkeypatch, one_process):
    """Return a function that starts a `FoldLog` of a method, without changing what the method does."""

    def watch(method):
        log, name_by_measurement = FoldLog(), {}
        fit, measure, judge = method.fit, method.measure, method.judge
        # Copies of a classifier share its `centre`, and copies of a feature table its `spans`. So the arrays' ids
        # identify them, as long as the arrays stay alive.
        arrays = []

        def watched_fit(rows, *arguments, **options):
            classifier = fit(rows, *arguments, **options)
            arrays.append(classifier.centre)
            log.rows_by_classifier_id[id(classifier.centre)] = rows
            log.fits.append(rows)
            return classifier

        def watched_measure(recording, settings):
            measurement = measure(recording, settings)
            if measurement.features is not None:
                arrays.append(measurement.features.spans)
                name_by_measurement[id(measurement.features.spans)] = recording.name
            return measurement

        def watched_judge(measurement, classifier, settings):
            name = name_by_measurement[id(measurement.features.spans)]
            log.judgements.append((log.get_training_rows(classifier), name))
            return judge(measurement, classifier, settings)

        for name, watched in (("fit", watched_fit), ("measure", watched_measure), ("judge", watched_judge)):
            monkeypatch.setitem(vars(method), name, watched)
        return log

    return watch
