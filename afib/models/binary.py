"""What our two-class scikit-learn estimators share. Each fits a predictor, and keeps it as `predictor_`."""

from typing import Any

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from afib.common.arrays import Floats
from afib.models.predictors import Predictor


class BinaryClassifier(ClassifierMixin, BaseEstimator):
    predictor_: Predictor

    def _validate_training_data(self, X: Any, y: Any) -> tuple[Floats, Floats]:
        """Return the rows, and the labels as -1 and +1."""
        x, y = validate_data(self, X, y, dtype=float)
        check_classification_targets(y)
        self.classes_, class_index = np.unique(y, return_inverse=True)
        if len(self.classes_) != 2:
            raise ValueError(
                f"Only binary classification is supported. The labels have {len(self.classes_)} class(es)."
            )
        return x, np.where(class_index == 1, 1.0, -1.0)

    def decision_function(self, X: Any) -> Floats:
        check_is_fitted(self)
        return self.predictor_(validate_data(self, X, reset=False, dtype=float))[:, 0]

    def predict(self, X: Any) -> Any:
        is_positive = self.decision_function(X) > 0
        return self.classes_[is_positive.astype(int)]

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        return tags
