"""The model file: a zip of one JSON description and plain arrays. Nothing in it is ever executed."""

import io
import json
import zipfile
from dataclasses import fields
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from afib.common import safe_npy
from afib.common.paths import PACKAGED_MODELS
from afib.errors import AfibError, quoted
from afib.models.classifier import Classifier
from afib.models.model import Card, Model
from afib.models.predictors import PREDICTORS, Predictor, require

FORMAT_VERSION = 2  # 1 lacks each score's count of people and each classifier's own scores, which default to none
SUFFIX = ".afibmodel"
MAX_UNPACKED_BYTES = 256 * 2**20
_ARRAYS = ("centre", "scale", "slopes", "ranges", "cases", "case_is_af")
_KINDS = {predictor: kind for kind, predictor in PREDICTORS.items()}


def to_bytes(model: Model) -> bytes:
    """Return the model's file. The same model always gives the same bytes."""
    arrays: dict[str, NDArray[Any]] = {}
    # Variants may share a predictor (a vote and its members); it is stored once.
    predictors = list(dict.fromkeys(m for classifier in model.classifiers.values() for m in classifier.members))
    for index, predictor in enumerate(predictors):
        arrays |= {f"predictors/{index}/{f.name}": getattr(predictor, f.name) for f in fields(predictor)}
    variants = []
    for index, (name, classifier) in enumerate(model.classifiers.items()):
        arrays |= {f"classifiers/{index}/{array}": getattr(classifier, array) for array in _ARRAYS}
        members = [predictors.index(member) for member in classifier.members]
        variants.append(
            {
                "variant": name,
                "features": classifier.features,
                "classes": classifier.classes,
                "members": members,
            }
        )
    description = {
        "format": "afib-model",
        "format_version": FORMAT_VERSION,
        "method": model.method,
        "card": model.card.model_dump(),
        "predictors": [_KINDS[type(predictor)] for predictor in predictors],
        "classifiers": variants,
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(zipfile.ZipInfo("model.json"), json.dumps(description, indent=1), zipfile.ZIP_DEFLATED)
        for name, array in arrays.items():
            content = io.BytesIO()
            np.save(content, np.asarray(array, order="C"), allow_pickle=False)
            archive.writestr(zipfile.ZipInfo(f"{name}.npy"), content.getvalue(), zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def from_bytes(content: bytes) -> Model:
    """Open a model file's content."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            require(sum(member.file_size for member in archive.infolist()) <= MAX_UNPACKED_BYTES, "size")
            return _unpack(archive)
    except AfibError:
        raise
    except Exception as error:  # zip, JSON, NumPy and our own checks each have their own kinds
        raise AfibError("This model file is damaged, or is not an afib model. Download or train it again.") from error


def load_model(path: str | PathLike[str]) -> Model:
    """Open a model file made by the Lab page or by ``afib train``."""
    try:
        return from_bytes(Path(path).read_bytes())
    except OSError as error:
        raise AfibError(f"Cannot open the model {quoted(path)}: {error.strerror}. Check the path.") from None


def packaged_path(method: str) -> Path:
    return PACKAGED_MODELS / f"{method}{SUFFIX}"


@cache
def packaged(method: str) -> Model:
    """Return the model that ships with afib for a method."""
    return load_model(packaged_path(method))


def _unpack(archive: zipfile.ZipFile) -> Model:
    description = json.loads(archive.read("model.json"))
    require(description["format"] == "afib-model", "format")
    if description["format_version"] > FORMAT_VERSION:
        raise AfibError("This model file was made by a newer afib. Upgrade afib to open it.")
    predictors: list[Predictor] = []
    for index, kind in enumerate(description["predictors"]):
        names = [f.name for f in fields(PREDICTORS[kind])]
        predictors.append(PREDICTORS[kind](*(_array(archive, f"predictors/{index}/{n}") for n in names)))
    classifiers = {
        str(entry["variant"]): Classifier(
            features=tuple(map(str, entry["features"])),
            classes=tuple(map(str, entry["classes"])),
            members=tuple(predictors[member] for member in entry["members"]),
            **{name: _array(archive, f"classifiers/{index}/{name}") for name in _ARRAYS},
        )
        for index, entry in enumerate(description["classifiers"])
    }
    require(classifiers, "classifiers")
    return Model(str(description["method"]), classifiers, Card.model_validate(description["card"]))


def _array(archive: zipfile.ZipFile, name: str) -> NDArray[Any]:
    array = safe_npy.parse(archive.read(f"{name}.npy")).copy()
    require(array.dtype.str in ("<f8", "<f4", "<i8", "<i4", "|b1"), "array type")
    require(np.isfinite(array).all(), "array values")
    return array
