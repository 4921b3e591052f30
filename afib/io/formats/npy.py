"""NumPy's `.npy`: one array of numbers, with no names and no rate."""

import numpy as np

from afib.common.safe_npy import parse
from afib.errors import AfibError, quoted
from afib.io import limits, vocabulary
from afib.io.contents import Contents, Table, as_samples
from afib.io.files import stem


def matches(content: bytes) -> bool:
    return content.startswith(b"\x93NUMPY")


def read(name: str, content: bytes) -> Contents:
    """Read a vector, or a matrix whose longer side is time."""
    try:
        array = np.atleast_2d(parse(content).squeeze())
    except ValueError as error:
        raise AfibError(
            f"{quoted(name)} cannot be read: {error}. Save a plain array of numbers with numpy.save."
        ) from None
    if array.ndim > 2 or not array.size:
        raise AfibError(f"{quoted(name)} has the shape {array.shape}. Save one row or one column for each channel.")
    rows = array if array.shape[0] <= array.shape[1] else array.T
    limits.check_shape(*rows.shape)
    columns = {f"column {index + 1}": as_samples(row) for index, row in enumerate(rows)}
    if len(rows) == 1 and vocabulary.parse(stem(name)).role in ("ecg", "rr", "motion", "time"):
        return Contents("NumPy", [Table(name, {stem(name): columns["column 1"]})])
    return Contents("NumPy", [Table(name, columns, has_header=False)])
