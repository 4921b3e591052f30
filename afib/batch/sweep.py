"""Analyse one recording at several values of one setting."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from afib import methods
from afib.analysis import Analysis
from afib.common import progress
from afib.errors import AfibError, quoted, require_type, wrong_type
from afib.io import read
from afib.recording import Recording
from afib.results.sweep import SweepPoint, find_changes
from afib.settings import Settings, settings_as_dict

_COLUMNS = ("value", "verdict", "probability", "heart_rate_bpm", "readable_share")
# Enough to show a curve's shape, and few enough to wait for. Origin: chosen by hand.
VALUE_COUNT = 9
# The most values that are added to place the changes of verdict. Origin: chosen by hand.
_MAX_ADDED_VALUES = 8
_GRID_DIGITS = 10  # decimals kept, so that 0.05 + 2 * 0.05 is the slider's 0.15


def sweep(
    recording: Recording | str | PathLike[str],
    setting: str,
    values: Iterable[Any] | None = None,
    *,
    method: str | None = None,
    settings: Mapping[str, Any] | None = None,
) -> pd.DataFrame:
    """Analyse a recording at several values of one setting, to see where the verdict changes.

    The packaged model judges every value, and is not fitted again.

    Parameters
    ----------
    recording : Recording or path-like
        A recording from `afib.read` or `afib.from_array`, or the path of a file to read first.
    setting : str
        The name of the setting to vary. Each method's page in ``docs/methods/`` lists its settings, and so does the
        error for an unknown name.
    values : iterable, optional
        The values to try, in this order. By default, about nine across the setting's range, with the current one
        among them; or every choice, if the setting has choices. Values that clash with another setting, such as a low
        cut-off above the high one, are left out of the default.
    method : str, optional
        A method's id, as in `afib.analyze`. By default, the default for the recording's signal.
    settings : mapping, optional
        The values of the other settings, by name. A value for `setting` itself counts as its current one.

    Returns
    -------
    pandas.DataFrame
        A row for each value, with the columns ``value``, ``verdict``, ``probability``, ``heart_rate_bpm`` and
        ``readable_share`` (0 to 1). Where the verdict is ``"unreadable"``, the probability and the rate are NaN.

    Raises
    ------
    AfibError
        If the file cannot be read, an argument has the wrong type, the method has no such setting, or a value is not
        allowed or does not suit the recording. The message gives the cause and the fix.

    Examples
    --------
    >>> import afib
    >>> table = afib.sweep("sample_data/simulated_af.csv", "threshold")
    >>> table["value"].tolist()
    [0.05, 0.15, 0.25, 0.4, 0.5, 0.6, 0.75, 0.85, 0.95]
    >>> afib.sweep("sample_data/simulated_sinus.csv", "low_hz", [2, 8])[["value", "verdict"]]
       value verdict
    0    2.0  not_af
    1    8.0  not_af
    """
    expected = "a Recording or the path of a file. To make a Recording of numbers, call afib.from_array"
    require_type(recording, (Recording, str, PathLike), "recording", expected)
    require_type(setting, str, "setting", 'the name of one setting, such as "threshold"')
    if method is not None:
        require_type(method, str, "method", f"one of {', '.join(methods.REGISTRY)}")
    if not isinstance(recording, Recording):
        recording = _read_for_method(recording, method)
    implementation = methods.get(method or methods.DEFAULTS[recording.signal])
    implementation.check_signal(recording)
    settings_type, others = implementation.settings_type, settings_as_dict(settings)
    if setting not in settings_type.specs():
        names = ", ".join(settings_type.specs())
        raise AfibError(f"There is no setting {quoted(setting)} in {implementation.id}. There are: {names}.")
    if values is None:
        values = choose_values(recording, settings_type.parse(others), setting)
    variants = [settings_type.parse(others | {setting: value}) for value in _list_values(values)]

    scratch, points = _copy_with_own_cache(recording), []
    for variant in progress.track(variants, "Trying values", len(variants)):
        try:
            points.append(_summarise(methods.analyze(scratch, implementation.id, variant), setting))
        except AfibError as error:
            raise AfibError(
                f"{setting} cannot be {quoted(getattr(variant, setting))} here. {error} "
                "To sweep only some values, list them in `values`."
            ) from None
    table = pd.DataFrame({column: [getattr(point, column) for point in points] for column in _COLUMNS})
    return table.astype({"probability": float, "heart_rate_bpm": float})


def explore(analysis: Analysis, name: str) -> Iterator[tuple[SweepPoint, int]]:
    """Yield the results across a numeric setting's range, each with the number of values that are known to follow.

    All else is as in `analysis`: the edits, the model and the other settings. Its own result comes first, then that at
    the model's value, then the rest. At the end, values are added on either side of each change of verdict.
    """
    settings, scratch = analysis.settings, _copy_with_own_cache(analysis.recording)
    grid = _list_allowed_values(settings, name)
    current, default = getattr(settings, name), get_default_value(analysis, name)
    required = [current, default] if _is_allowed(settings, name, default) else [current]
    waiting = sorted(set(_spread(grid, required)) - {current}, key=lambda value: (value != default, value))
    points = [_summarise(analysis, name)]
    max_count = 1 + len(waiting) + _MAX_ADDED_VALUES
    yield points[0], len(waiting)
    while waiting:
        value = waiting.pop(0)
        try:
            variant = settings.model_dump() | {name: value}
            points.append(_summarise(methods.analyze(scratch, analysis.method, variant, model=analysis.model), name))
        except AfibError as error:
            points.append(SweepPoint(value, "failed", problem=str(error)))
        waiting = waiting or _halve_changes(points, grid)[: max_count - len(points)]
        yield points[-1], len(waiting)


def get_default_value(analysis: Analysis, name: str) -> Any:
    """Return the value of a setting that the model was fitted with."""
    return analysis.model.card.settings.get(name, analysis.settings.specs()[name].default)


def choose_values(recording: Recording, settings: Settings, name: str) -> list[Any]:
    """Return the values that a sweep tries unless it is given some."""
    spec, current = settings.specs()[name], getattr(settings, name)
    if spec.channels:
        return list(dict.fromkeys(["", *recording.channels, current]))
    allowed = _list_allowed_values(settings, name)
    return _spread(allowed, [current]) if spec.limits else allowed


def _list_allowed_values(settings: Settings, name: str) -> list[Any]:
    """Return every value that the setting's widget offers, except those that clash with another setting."""
    spec = settings.specs()[name]
    offered: Sequence[Any] = spec.choices or (False, True)
    if spec.limits:
        low, high, step = spec.limits
        step_count = int(round((high - low) / step, _GRID_DIGITS))
        offered = [type(spec.default)(round(low + index * step, _GRID_DIGITS)) for index in range(step_count + 1)]
    return [value for value in offered if _is_allowed(settings, name, value)]


def _is_allowed(settings: Settings, name: str, value: Any) -> bool:
    try:
        settings.parse(settings.model_dump() | {name: value})
    except AfibError:
        return False
    return True


def _spread(grid: list[Any], required: list[Any]) -> list[Any]:
    """Pick evenly spaced values from the grid. Each required value replaces the nearest of them, but never an end."""
    if len(grid) <= VALUE_COUNT:
        return sorted({*grid, *required})
    picked = [grid[round(position)] for position in np.linspace(0, len(grid) - 1, VALUE_COUNT)]
    nearest = {picked[np.abs(np.subtract(picked, value)).argmin()] for value in required}
    return sorted({picked[0], picked[-1], *required, *(set(picked) - nearest)})


def _halve_changes(points: list[SweepPoint], grid: list[Any]) -> list[Any]:
    """Return the grid's middle value inside each change of verdict that has room for one."""
    between = ([value for value in grid if low.value < value < high.value] for low, high in find_changes(points))
    return [values[len(values) // 2] for values in between if values]


def _list_values(values: Iterable[Any]) -> list[Any]:
    expected = "a list of the values to try, such as [0.3, 0.5, 0.7]"
    if isinstance(values, str | bytes | Mapping):
        raise wrong_type(values, "values", expected)
    try:
        listed = [value.item() if isinstance(value, np.generic) else value for value in values]
    except TypeError:
        raise wrong_type(values, "values", expected) from None
    if not listed:
        raise AfibError(f"`values` is empty. Pass {expected}, or leave it out to try the whole range.")
    return listed


def _read_for_method(path: str | PathLike[str], method: str | None) -> Recording:
    recording = read(path)
    signal = methods.choose_signal(recording, method) if method else recording.signal
    return recording if signal == recording.signal else read(path, signal)


def _copy_with_own_cache(recording: Recording) -> Recording:
    """Return a copy that starts with the recording's step results, but keeps new ones to itself.

    A step keeps only its last result, so a sweep on the recording itself would slow the next change of a setting.
    The samples are shared. The recordings that it refers to, such as the unedited one, are copied likewise.
    """
    copies: dict[int, Recording] = {}

    def copy_once(item: Any) -> Any:
        if not isinstance(item, Recording):
            return item
        if id(item) not in copies:
            duplicate = copies[id(item)] = copy(item)
            vars(duplicate)["original"] = copy_once(item.original)
            vars(duplicate)["cache"] = {slot: copy_once(result) for slot, result in item.cache.items()}
        return copies[id(item)]

    return copy_once(recording)


def _summarise(analysis: Analysis, name: str) -> SweepPoint:
    value = getattr(analysis.settings, name)
    if analysis.verdict == "unreadable":
        return SweepPoint(value, "unreadable", readable_share=analysis.readable_share)
    return SweepPoint(
        value,
        analysis.verdict,
        analysis.probability,
        analysis.judgement.boundary,
        analysis.heart_rate_bpm,
        analysis.readable_share,
        analysis.judgement.scale,
    )
