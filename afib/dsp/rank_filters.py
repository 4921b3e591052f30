"""Moving medians and percentiles of a series that may be shorter than the window, such as a short strip's beats.

SciPy's routine for one dimension can read outside such a series. Its general routine is right, but slower.
"""

from typing import Any, Literal

from numpy.typing import NDArray
from scipy import ndimage

Mode = Literal["mirror", "nearest", "reflect"]


def median_filter(values: NDArray[Any], size: int, mode: Mode = "reflect") -> NDArray[Any]:
    return percentile_filter(values, 50, size, mode)


def percentile_filter(values: NDArray[Any], percentile: float, size: int, mode: Mode = "reflect") -> NDArray[Any]:
    filtered: NDArray[Any]
    if len(values) < size:
        filtered = ndimage.percentile_filter(values[None], percentile, (1, size), mode=mode)[0]
    else:
        filtered = ndimage.percentile_filter(values, percentile, size, mode=mode)
    return filtered
