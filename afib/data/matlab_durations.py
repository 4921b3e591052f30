"""MATLAB's `duration` objects, in which `vhd` has its R peaks. SciPy leaves them undecoded.

mat-io decodes them, but has no wheel for some computers, and the real cases must open on all. This is only for files
whose checksum is known.
"""

import io

import numpy as np
from scipy.io import loadmat

_HEADER_BYTES = 128
_CELL_VALUE = 1  # the kind of a property whose value is in a cell of its own


def read_seconds(duration: np.ndarray, variables: dict) -> np.ndarray:
    """Return the values of an object that `loadmat` found among `variables`."""
    cells = _load_object_cells(variables["__function_workspace__"].tobytes())
    # SciPy gives a reference in the last field: a mark, the dimensions, the object's number and its class's.
    object_number = int(duration.item()[-1].ravel()[-2])
    cell_number = _find_properties(cells[0].tobytes(), object_number).get("millis")
    return np.empty(0) if cell_number is None else cells[2 + cell_number].ravel() / 1000


def _load_object_cells(workspace: bytes) -> np.ndarray:
    """The workspace is a MATLAB file with a short header. Its first cell is an index, and the values follow it."""
    version_and_order, body = workspace[:4], workspace[8:]
    file = io.BytesIO(b"MATLAB".ljust(_HEADER_BYTES - 4) + version_and_order + body)
    store = loadmat(file, variable_names=["__function_workspace__"])["__function_workspace__"]
    return store["MCOS"][0, 0].item()[-1].ravel()


def _find_properties(index: bytes, object_number: int) -> dict[str, int]:
    """Return the cell of each of an object's properties."""
    words = np.frombuffer(index, "<u4").tolist()
    classes_start, _, objects_start, position = (offset // 4 for offset in words[2:6])
    names = index[40 : 4 * classes_start].decode("ascii").split("\0")
    # An object has six words, and the fifth numbers its block of properties.
    # A block is a count and three words for each property, padded to an even number of words.
    for _ in range(words[objects_start + 6 * object_number + 4]):
        length = 1 + 3 * words[position]
        position += length + length % 2
    properties = np.reshape(words[position + 1 : position + 1 + 3 * words[position]], (-1, 3))
    return {names[name - 1]: int(value) for name, kind, value in properties if kind == _CELL_VALUE}
