"""The registry of methods, and `analyze`."""

from collections.abc import Mapping
from functools import cache
from os import PathLike
from pkgutil import resolve_name
from typing import Any

from afib.analysis import Analysis
from afib.errors import AfibError, quoted, require_type
from afib.methods.base import Method
from afib.models.file import load_packaged
from afib.models.model import Model
from afib.recording import Recording, Signal
from afib.settings import Settings, settings_as_dict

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
    method_ids = [method for method in REGISTRY if signal in get(method).signals]
    return sorted(method_ids, key=lambda method: method != DEFAULTS[signal])


def analyze(
    recording: Recording | str | PathLike[str],
    method: str | None = None,
    settings: Settings | Mapping[str, Any] | None = None,
    *,
    model: Model | None = None,
) -> Analysis:
    """Judge whether a recording shows atrial fibrillation (AF).

    Parameters
    ----------
    recording : Recording or path-like
        A recording from `afib.read` or `afib.from_array`, or the path of a file to read first. Of a file with several
        signals, one that the method reads is taken.
    method : str, optional
        One of the ids below. By default, the method of `model`, or else the default for the recording's signal. If no
        method, settings, model or signal was chosen, unreadable chest motion gives way to an ECG in the same file.

        =================  ============  ==============================================================
        Id                 Reads         Idea
        =================  ============  ==============================================================
        ``mcg-beats``      chest motion  The default. Finds the beats, then judges their intervals.
        ``ecg-rhythm``     ECG           The default. Reads the intervals, P waves and shape of beats.
        ``rr-episodes``    any signal    The default for intervals. Finds episodes from intervals alone.
        ``hurnanen2017``   chest motion  Spectral entropy and cycle variability of one axis.
        ``lahdenoja2018``  chest motion  18 features on each axis, and a vote of 10 s segments.
        ``tadi2019``       chest motion  Singular spectrum analysis, and a vote of three classifiers.
        ``mei2018``        ECG           Descriptors of the intervals, and the spectrum.
        ``czabanski2020``  any signal    A Lagrangian SVM on 16 features of each beat.
        =================  ============  ==============================================================
    settings : mapping, optional
        Values by the setting's name. Those left out are the ones that the model was fitted with. Each method's page
        in ``docs/methods/`` lists its settings, and so does the error for an unknown name.
    model : Model, optional
        A model from `afib.load_model`, in place of the packaged one.

    Returns
    -------
    Analysis
        The verdict and its evidence. A poor signal is no error: its verdict is ``"unreadable"``.

    Raises
    ------
    AfibError
        If the file cannot be read, an argument has the wrong type, or the method, a setting or the model does not
        suit the recording. The message gives the cause and the fix.

    Examples
    --------
    >>> import afib
    >>> afib.analyze("sample_data/simulated_af.csv").verdict
    'af'

    Read a file once to try several methods or settings on it:

    >>> recording = afib.read("sample_data/simulated_sinus.csv")
    >>> afib.analyze(recording, "rr-episodes", {"threshold": 0.3}).verdict
    'not_af'
    """
    require_type(
        recording,
        (Recording, str, PathLike),
        "recording",
        "a Recording or the path of a file. To make a Recording of numbers, call afib.from_array(data, fs, signal=...)",
    )
    if method is not None:
        require_type(method, str, "method", f"one of {', '.join(REGISTRY)}")
    if model is not None:
        require_type(model, Model, "model", "the result of afib.load_model(path)")
    method_id = method or (model.method if model else None)
    if not isinstance(recording, Recording):
        recording = _read_for_method(recording, method_id)

    implementation = get(method_id or DEFAULTS[recording.signal])
    values = settings_as_dict(settings)
    if model and model.method == implementation.id:
        values = model.card.settings | values
    parsed_settings = implementation.settings_type.parse(values)
    analysis = implementation.run(recording, parsed_settings, model or load_packaged(implementation.id))
    if analysis.verdict == "unreadable" and recording.ecg_fallback and not (method_id or values):
        ecg = recording.ecg_fallback("shows no readable heartbeat")
        if ecg and (ecg_analysis := analyze(ecg)).verdict != "unreadable":
            return ecg_analysis
    return analysis


def choose_signal(recording: Recording, method: str) -> Signal:
    """Return the recording's signal if the method reads it, or else one that it reads from the same file."""
    readable = [signal for signal in get(method).signals if signal in recording.available_signals]
    return recording.signal if not readable or recording.signal in readable else readable[0]


def _read_for_method(path: str | PathLike[str], method: str | None) -> Recording:
    from afib.io import read

    recording = read(path)
    signal = choose_signal(recording, method) if method else recording.signal
    return recording if signal == recording.signal else read(path, signal)
