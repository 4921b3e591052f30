"""Parse `.npy` bytes from a stranger: numbers only, and never more memory than the bytes that are there."""

import io
import math
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray


def parse(content: bytes) -> NDArray[Any]:
    """Return a read-only view of the array, or raise ValueError with the cause."""
    stream, formats = io.BytesIO(content), np.lib.format
    try:
        with warnings.catch_warnings(action="ignore"):
            is_version_1 = formats.read_magic(stream) <= (1, 0)
            read_header = formats.read_array_header_1_0 if is_version_1 else formats.read_array_header_2_0
            shape, fortran_order, dtype = read_header(stream)
    except Exception:  # the header is Python source, and fails in the tokenizer's and the parser's own ways
        raise ValueError("its header is damaged") from None
    if dtype.kind not in "biuf":
        raise ValueError("it holds objects or text, not numbers")
    if min(shape, default=0) < 0 or math.prod(shape) * dtype.itemsize > len(content) - stream.tell():
        raise ValueError("it is shorter than its header says")
    values = np.frombuffer(content, dtype, math.prod(shape), stream.tell())
    return values.reshape(shape, order="F" if fortran_order else "C")
