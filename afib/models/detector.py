"""A fitted classifier inside a step, such as the one that gives each beat its type.

Unlike a method's model, a detector ships only with afib: users neither train nor replace it.
"""

import io
import zipfile
from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path

import numpy as np
from scipy.special import expit, softmax

from afib.common.arrays import Floats
from afib.common.paths import PACKAGED_MODELS
from afib.models.classifier import standardise
from afib.models.predictors import PREDICTORS, Predictor


@dataclass(frozen=True, eq=False)
class Detector:
    """Features in, the probability of each class out. A missing feature counts as its `centre`."""

    features: tuple[str, ...]
    classes: tuple[str, ...]
    centre: Floats
    scale: Floats
    predictor: Predictor

    def probabilities(self, x: Floats) -> Floats:
        """Return the probability of each of `classes` for each row of `features`."""
        scores = self.predictor(standardise(x, self.centre, self.scale))
        if scores.shape[1] == 1:
            return expit(np.hstack((-scores, scores)))
        return softmax(scores, axis=1)


def get_detector_path(name: str) -> Path:
    return PACKAGED_MODELS / f"{name}.npz"


def save_detector(detector: Detector, path: Path) -> None:
    """Write a detector as plain arrays. The same detector always gives the same bytes."""
    predictor = detector.predictor
    arrays = {
        "features": detector.features,
        "classes": detector.classes,
        "centre": detector.centre,
        "scale": detector.scale,
        "kind": next(kind for kind, predictor_type in PREDICTORS.items() if type(predictor) is predictor_type),
        **{f"predictor_{field.name}": getattr(predictor, field.name) for field in fields(predictor)},
    }
    with zipfile.ZipFile(path, "w") as archive:  # `np.savez` would store the time of writing
        for name, array in arrays.items():
            content = io.BytesIO()
            np.save(content, np.asarray(array, order="C"), allow_pickle=False)
            archive.writestr(zipfile.ZipInfo(f"{name}.npy"), content.getvalue(), zipfile.ZIP_DEFLATED)


def read_detector(path: Path) -> Detector:
    with np.load(path, allow_pickle=False) as arrays:
        predictor_type = PREDICTORS[str(arrays["kind"])]
        predictor = predictor_type(*(arrays[f"predictor_{field.name}"] for field in fields(predictor_type)))
        features, classes = tuple(arrays["features"].tolist()), tuple(arrays["classes"].tolist())
        return Detector(features, classes, arrays["centre"], arrays["scale"], predictor)


@cache
def load_detector(name: str) -> Detector:
    """Return a detector that ships with afib."""
    return read_detector(get_detector_path(name))
