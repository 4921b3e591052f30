"""The registry of methods, and `analyze`."""

from collections.abc import Mapping
from functools import cache
from pkgutil import resolve_name
from typing import Any

from afib.analysis import Analysis
from afib.errors import AfibError, quoted
from afib.methods.base import Method
from afib.models.file import packaged
from afib.models.model import Model
from afib.recording import Recording, Signal
from afib.settings import Settings

# Named rather than imported, so that only the method in use is loaded.
REGISTRY = {
    "rr-episodes": "rr_episodes:RrEpisodes",
    "mcg-beats": "mcg_beats:McgBeats",
    "ecg-rhythm": "ecg_rhythm:EcgRhythm",
    "hurnanen2017": "hurnanen2017:Hurnanen",
    "lahdenoja2018": "lahdenoja2018:Lahdenoja",
    "tadi2019": "tadi2019:Tadi",
    "mei2018": "mei2018:Mei",
    "czabanski2020": "czabanski2020:Czabanski",
}
DEFAULTS: dict[Signal, str] = {"mcg": "mcg-beats", "ecg": "ecg-rhythm", "rr": "rr-episodes"}


@cache
def get(method: str) -> Method[Any]:
    """Return a method by its id."""
    if method not in REGISTRY:
        raise AfibError(f"There is no method {quoted(method)}. Use one of {', '.join(REGISTRY)}.")
    return resolve_name(f"{__name__}.{REGISTRY[method]}")()


def for_signal(signal: Signal) -> list[str]:
    """Return the ids of the methods that read a signal, its default first."""
    found = [method for method in REGISTRY if signal in get(method).signals]
    return sorted(found, key=lambda method: method != DEFAULTS[signal])


def analyze(
    recording: Recording,
    method: str | None = None,
    settings: Settings | Mapping[str, Any] | None = None,
    *,
    model: Model | None = None,
) -> Analysis:
    """Judge whether a recording shows atrial fibrillation.

    Parameters
    ----------
    method
        A method's id. By default the model's method, or else the default for the recording's signal. With
        nothing chosen at all, unreadable chest motion gives way to an ECG in the same file.
    settings
        Values by name. Those left out are the ones that the model was fitted with.
    model
        A model from `afib.load_model`, in place of the packaged one.

    Raises
    ------
    AfibError
        If the method, a setting or the model does not fit. A poor signal is no error: it is "unreadable".
    """
    chosen = get(method or (model.method if model else DEFAULTS[recording.signal]))
    if model and model.method == chosen.id and not isinstance(settings, Settings):
        settings = {**model.card.settings, **(settings or {})}
    analysis = chosen.run(recording, chosen.settings_type.parse(settings), model or packaged(chosen.id))
    if analysis.verdict == "unreadable" and not (method or settings or model):
        for ecg in filter(None, (read("shows no readable heartbeat") for read in recording.instead)):
            if (other := analyze(ecg)).verdict != "unreadable":
                return other
    return analysis
