"""How each packaged detector is fitted: a module a detector, named after it, with a function `train`."""

import pkgutil
from importlib import import_module
from pathlib import Path

from afib.models.detector import get_detector_path, load_detector, save_detector


def list_names() -> list[str]:
    """Return the detectors' names. A module whose name starts with an underscore is none."""
    return [module.name for module in pkgutil.iter_modules(__path__) if not module.name.startswith("_")]


def rebuild(name: str) -> Path:
    """Fit a detector to the public data, and replace the packaged one."""
    path = get_detector_path(name)
    save_detector(import_module(f"{__name__}.{name}").train(), path)
    load_detector.cache_clear()
    return path
