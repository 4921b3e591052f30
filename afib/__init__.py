"""Detect atrial fibrillation in chest motion, ECG and beat intervals.

`read` opens a file, and `from_array` takes numbers. `analyze` gives the verdict, and `table` and `plot` show its
details. `sweep` shows how the verdict depends on a setting. The names in `__all__` are the public interface
(docs/interface.md); the submodules may change.

afib is not a medical device. Only an ECG read by a clinician decides.

Examples
--------
>>> import afib
>>> analysis = afib.analyze("sample_data/simulated_af.csv")
>>> analysis.verdict
'af'
>>> afib.table(analysis, "episodes").shape[0]
1
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from afib.common.version import __version__
from afib.errors import AfibError

if TYPE_CHECKING:
    from afib.analysis import Analysis
    from afib.batch.sweep import sweep
    from afib.export.tables import table
    from afib.figures.gallery import plot
    from afib.io import from_array, read
    from afib.methods import analyze
    from afib.models.file import load_model
    from afib.recording import Recording

__all__ = [
    "AfibError",
    "Analysis",
    "Recording",
    "__version__",
    "analyze",
    "from_array",
    "load_model",
    "plot",
    "read",
    "sweep",
    "table",
]

# Loaded on first use, so that the command and the app's first screen do not wait for SciPy and pandas.
_MODULE_BY_NAME = {
    "Analysis": "analysis",
    "Recording": "recording",
    "analyze": "methods",
    "from_array": "io",
    "load_model": "models.file",
    "plot": "figures.gallery",
    "read": "io",
    "sweep": "batch.sweep",
    "table": "export.tables",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULE_BY_NAME:
        raise AttributeError(f"module 'afib' has no attribute {name!r}")
    return getattr(import_module(f"afib.{_MODULE_BY_NAME[name]}"), name)


def __dir__() -> list[str]:
    return __all__
