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
from afib.errors import AfibError, quoted, require_type
from afib.models.classifier import Classifier
from afib.models.model import Model, ModelCard
from afib.models.predictors import PREDICTORS, Predictor, require

FORMAT_VERSION = 2  # 1 lacks each score's count of people and each classifier's own scores, which default to none
SUFFIX = ".afibmodel"
MAX_UNPACKED_BYTES = 256 * 2**20
_CLASSIFIER_ARRAYS = ("centre", "scale", "slopes", "ranges", "cases", "case_is_af")
_PREDICTOR_KINDS = {predictor: kind for kind, predictor in PREDICTORS.items()}


def to_bytes(model: Model) -> bytes:
    """Return the model's file. The same model always gives the same bytes."""
    arrays: dict[str, NDArray[Any]] = {}
    # Variants may share a predictor (a vote and its members); it is stored once.
    predictors = list(
        dict.fromkeys(member for classifier in model.classifiers.values() for member in classifier.members)
    )
    for index, predictor in enumerate(predictors):
        arrays |= {f"predictors/{index}/{field.name}": getattr(predictor, field.name) for field in fields(predictor)}
    variants = []
    for index, (name, classifier) in enumerate(model.classifiers.items()):
        arrays |= {f"classifiers/{index}/{array}": getattr(classifier, array) for array in _CLASSIFIER_ARRAYS}
        members = [predictors.index(member) for member in classifier.members]
        variants.append(
            {"variant": name, "features": classifier.features, "classes": classifier.classes, "members": members}
        )
    description = {
        "format": "afib-model",
        "format_version": FORMAT_VERSION,
        "method": model.method,
        "card": model.card.model_dump(),
        "predictors": [_PREDICTOR_KINDS[type(predictor)] for predictor in predictors],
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
            return _read_model(archive)
    except AfibError:
        raise
    except Exception as error:  # zip, JSON, NumPy and our own checks each have their own kinds
        raise AfibError("This model file is damaged, or is not an afib model. Download or train it again.") from error


def load_model(path: str | PathLike[str]) -> Model:
    """Open a model file made by the Lab page or by ``afib train``.

    The file holds only numbers and text. Nothing in it is executed, so a stranger's model is safe to open.

    Parameters
    ----------
    path : path-like
        An ``.afibmodel`` file, written by this or any earlier release.

    Returns
    -------
    Model
        Pass it to `afib.analyze` as ``model``. It knows its method, and the settings that it was fitted with.

    Raises
    ------
    AfibError
        If the file is missing or damaged, or was written by a later release.

    Examples
    --------
    >>> import afib
    >>> model = afib.load_model("afib/models/packaged/hurnanen2017.afibmodel")
    >>> afib.analyze("sample_data/simulated_af.csv", model=model).to_dict()["method"]
    'hurnanen2017'
    """
    require_type(path, (str, PathLike), "path", "the path of an .afibmodel file")
    try:
        return from_bytes(Path(path).read_bytes())
    except OSError as error:
        raise AfibError(f"Cannot open the model {quoted(path)}: {error.strerror}. Check the path.") from None


def packaged_path(method: str) -> Path:
    return PACKAGED_MODELS / f"{method}{SUFFIX}"


@cache
def load_packaged(method: str) -> Model:
    """Return the model that ships with afib for a method."""
    return load_model(packaged_path(method))


def _read_model(archive: zipfile.ZipFile) -> Model:
    description = json.loads(archive.read("model.json"))
    require(description["format"] == "afib-model", "format")
    if description["format_version"] > FORMAT_VERSION:
        raise AfibError("This model file was made by a newer afib. Upgrade afib to open it.")
    predictors: list[Predictor] = []
    for index, kind in enumerate(description["predictors"]):
        names = [field.name for field in fields(PREDICTORS[kind])]
        arrays = [_read_array(archive, f"predictors/{index}/{name}") for name in names]
        predictors.append(PREDICTORS[kind](*arrays))
    classifiers = {
        str(entry["variant"]): Classifier(
            features=tuple(map(str, entry["features"])),
            classes=tuple(map(str, entry["classes"])),
            members=tuple(predictors[member] for member in entry["members"]),
            **{name: _read_array(archive, f"classifiers/{index}/{name}") for name in _CLASSIFIER_ARRAYS},
        )
        for index, entry in enumerate(description["classifiers"])
    }
    require(classifiers, "classifiers")
    return Model(str(description["method"]), classifiers, ModelCard.model_validate(description["card"]))


def _read_array(archive: zipfile.ZipFile, name: str) -> NDArray[Any]:
    array = safe_npy.parse(archive.read(f"{name}.npy")).copy()
    require(array.dtype.str in ("<f8", "<f4", "<i8", "<i4", "|b1"), "array type")
    require(np.isfinite(array).all(), "array values")
    return array
