"""A MATLAB file's arrays and tables, also those inside structs and cells."""

import runpy
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd

try:
    from matio import load_from_mat
except ImportError:
    load_from_mat = runpy.run_path(str(Path(__file__).with_name("matlab_arrays.py")))["load_from_mat"]

_RATE_NAMES = ("fs", "sfreq", "srate", "rate", "sr", "samplingrate", "samplerate", "samplingfrequency")
_MAX_DEPTH = 6  # of nested structs and cells
_MAX_ITEMS = 64  # in an array of structs or cells
_BYTES_PER_ITEM = 1024  # about what an array takes in memory, beside its values


def convert(path: Path, spend: Callable[[int], None]) -> Iterator[tuple[str, object]]:
    if h5py.is_hdf5(path):
        if _links_to_other_files(path):
            yield "refused.json", "links"
            return
        _count_hdf5(path, spend)
    for name, value in load_from_mat(str(path)).items():
        yield from _convert_variable((name,), value)


def _links_to_other_files(path: Path) -> bool:
    """Format 7.3 is HDF5, which can take its data from any other file on the computer."""
    with h5py.File(path, "r") as file:

        def is_external(name: str, link: Any) -> bool | None:
            """None tells h5py to go on to the next link."""
            if not isinstance(link, h5py.HardLink):
                return True
            item = file[name]
            return True if isinstance(item, h5py.Dataset) and (item.external or item.is_virtual) else None

        return bool(file.visititems_links(is_external))


def _count_hdf5(path: Path, spend: Callable[[int], None]) -> None:
    """Count what format 7.3 would take once loaded. Cells can share an array, which is then loaded for each."""
    sizes: dict[Any, int] = {}

    def count(item: Any) -> int:
        if item.id in sizes:
            spend(sizes[item.id])
            return sizes[item.id]
        if isinstance(item, h5py.Group):
            own_bytes = _BYTES_PER_ITEM * len(item)
            spend(own_bytes)
            children = [item[name] for name in item if name != "#refs#"]  # which holds what the cells refer to
        else:
            has_references = h5py.check_ref_dtype(item.dtype) is not None
            own_bytes = (item.size or 0) * (_BYTES_PER_ITEM if has_references else item.dtype.itemsize)
            spend(own_bytes)
            children = [file[link] for link in np.ravel(item[()]) if link] if has_references else []
        sizes[item.id] = own_bytes + sum(map(count, children))
        return sizes[item.id]

    with h5py.File(path, "r") as file:
        count(file)


def _convert_variable(names: tuple[str, ...], value: Any) -> Iterator[tuple[str, object]]:
    # The field x of a struct acc is known by both.
    variable = "_".join(names[-2:]) if names[-1].lower() in ("x", "y", "z") else names[-1]
    member = "/".join((*names[:-1], variable))
    if isinstance(value, pd.DataFrame):
        if isinstance(value.index, pd.DatetimeIndex):
            value = value.assign(time_s=(value.index - pd.Timestamp(0, tz=value.index.tz)).total_seconds())
        elif isinstance(value.index, pd.TimedeltaIndex):
            value = value.assign(time_s=value.index.total_seconds())
        yield f"{member}.csv", value.to_csv(index=False).encode()
    elif not isinstance(value, np.ndarray) or len(names) > _MAX_DEPTH:
        return
    elif value.dtype.kind in "iuf":
        if value.size > 1:
            yield f"{member}.npy", value
        elif value.size and names[-1].lower().replace("_", "").removesuffix("hz") in _RATE_NAMES:
            yield f"{member}.rate", repr(float(value.item())).encode()
    elif (value.dtype.names or value.dtype.kind == "O") and value.size <= _MAX_ITEMS:
        for number, item in enumerate(value.flat, 1):
            item_names = names if value.size == 1 else (*names[:-1], f"{names[-1]} {number}")
            if value.dtype.names:
                for field in value.dtype.names:
                    yield from _convert_variable((*item_names, field), item[field])
            else:
                yield from _convert_variable((*item_names, names[-1]), item)
