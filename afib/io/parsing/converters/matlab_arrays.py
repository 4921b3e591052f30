"""A MATLAB file's variables by SciPy and h5py alone, for computers that mat-io has no wheel for.

Arrays, structs and cells come out as mat-io gives them. Tables need mat-io. To leave one out would change which signal
is read, so it raises the error of the missing library.
"""

from pathlib import Path
from typing import Any

import h5py
import numpy as np
from scipy.io import loadmat
from scipy.io.matlab import MatlabOpaque, matfile_version, varmats_from_mat

_TABLE_CLASSES = ("table", "timetable")
_NUMERIC_CLASSES = ("double", "single", *(f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)))


def load_from_mat(path: str) -> dict[str, Any]:
    if h5py.is_hdf5(path):
        with h5py.File(path, "r") as file:
            # Not `file.items()`, which keeps h5py locked if an error ends the loop.
            return {name: _read_hdf5(file[name]) for name in list(file) if not name.startswith("#")}
    with Path(path).open("rb") as file:
        is_format_4 = matfile_version(file)[0] == 0
        # One variable at a time: before 1.18, SciPy gives all objects the same name, and keeps only the last.
        parts = [file] if is_format_4 else [part for name, part in varmats_from_mat(file) if name]
        variables = [variable for part in parts for variable in loadmat(part).items()]
    for _, value in variables:
        _check_objects(value)
    return {name: value for name, value in variables if not name.startswith("__")}


def _check_class(name: str | bytes) -> str:
    name = name.decode() if isinstance(name, bytes) else name
    if name in _TABLE_CLASSES:
        raise ModuleNotFoundError("MATLAB's tables need mat-io", name="matio")
    return name


def _check_objects(value: Any) -> None:
    """Refuse tables, and empty other objects, whose numbers are references and not data."""
    if isinstance(value, MatlabOpaque):
        *_, class_name, _ = value.item()
        _check_class(class_name)
        value[value.dtype.names[-1]] = None
    elif isinstance(value, np.ndarray) and value.dtype.hasobject:
        for items in [value[field] for field in value.dtype.names] if value.dtype.names else [value]:
            for item in items.flat:
                _check_objects(item)


def _read_hdf5(item: Any) -> np.ndarray | None:
    """Format 7.3 has each array transposed. Text, sparse matrices and objects give None."""
    class_name = _check_class(item.attrs.get("MATLAB_class", ""))
    if item.attrs.get("MATLAB_empty") or "MATLAB_sparse" in item.attrs:
        return None
    if class_name == "struct":
        return _read_struct(item)
    if class_name == "cell":
        return _follow_references(item)
    return item[()].T if class_name in _NUMERIC_CLASSES else None


def _follow_references(dataset: h5py.Dataset) -> np.ndarray:
    references = dataset[()].T
    cells = np.empty(references.shape, object)
    for index, reference in np.ndenumerate(references):
        cells[index] = _read_hdf5(dataset.file[reference])
    return cells


def _read_struct(group: h5py.Group) -> np.ndarray | None:
    names = [name.tobytes().decode() for name in group.attrs.get("MATLAB_fields", ())] or list(group)
    if not names:
        return None
    first_field = group[names[0]]
    # In an array of structs, each field is an array of references, and has no class.
    is_array = "MATLAB_class" not in first_field.attrs
    structs = np.empty(first_field.shape[::-1] if is_array else (1, 1), [(name, object) for name in names])
    for name in names:
        if is_array:
            structs[name] = _follow_references(group[name])
        else:
            structs[name][0, 0] = _read_hdf5(group[name])
    return structs
