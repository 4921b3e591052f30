"""Load the heavy libraries while the first visitor is still reading the first screen."""

import gc
import threading
from importlib import import_module

_MODULES = (
    "afib.io",
    "afib.methods.mcg_beats",
    "afib.methods.ecg_rhythm",
    "afib.simulate",
    "afib.ui.notebook.frame",
    "afib.ui.notebook.overview",
    "afib.ui.viewer",
    "sleepecg",
)
_started = threading.Lock()
_imported = threading.Event()


def start() -> None:
    """Begin in the background, once a process."""
    if _started.acquire(blocking=False):
        threading.Thread(target=_load, name="afib warm-up", daemon=True).start()


def wait() -> None:
    """Return once the imports are done. Two threads that import SciPy at once can each see half of it."""
    start()
    _imported.wait()


def _load() -> None:
    try:
        for module in _MODULES:
            import_module(module)
        from afib.figures.gallery import plot
        from afib.methods import analyze
        from afib.simulate import simulate

        # One small analysis loads the model and Plotly's validators, which are imports too.
        plot(analyze(simulate(duration_s=25)), "explanation")
        # Streamlit collects garbage after every rerun; without this it would walk all the libraries' objects each time.
        gc.freeze()
    finally:
        _imported.set()
