"""A step of a method, and the cache that lets a changed setting redo only the later steps."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Literal, TypeVar

from afib.common.edits import Edits
from afib.recording import Recording
from afib.settings import Settings

S = TypeVar("S", bound=Settings)
T = TypeVar("T")


@dataclass(frozen=True)
class Step:
    """One cell of the notebook. Its settings and its result in `Measurement.steps` go by its `id`."""

    id: str
    page: Literal["preprocessing", "spectra", "rhythm", "features", "result"]
    title: str
    description: str


def cached(
    step: str | None, *, edited: bool = True
) -> Callable[[Callable[[Recording, S], T]], Callable[[Recording, S], T]]:
    """Keep a step's result on the recording, until a setting up to that step changes (None: it reads none).

    Each step keeps two results, the one at the default settings and the last at any others, so that comparing the two
    redoes nothing. That bounds the memory, which is freed with the recording. `edited` is False for a slow step that
    beats added or removed by hand cannot change.
    """

    def decorate(compute: Callable[[Recording, S], T]) -> Callable[[Recording, S], T]:
        @wraps(compute)
        def lookup(recording: Recording, settings: S) -> T:
            values = settings.cache_key(step) if step else ()
            is_default = all(
                value == spec.default for value, spec in zip(values, settings.specs().values(), strict=False)
            )
            slot = compute.__module__, compute.__name__, is_default
            key = (values, _select_measured_edits(recording) if edited else None)
            cached_key, result = recording.cache.get(slot, (None, None))
            if cached_key != key:
                result = compute(recording, settings)
                recording.cache[slot] = key, result
            return result

        return lookup

    return decorate


def _select_measured_edits(recording: Recording) -> Edits:
    """Leave out the edits that no step reads: episodes, and beats' types in a signal that shows no shapes."""
    unread = ["marked_s", "rejected_s"] + ([] if recording.signal == "ecg" else ["beat_types", "group_types"])
    return recording.edits.model_copy(update=dict.fromkeys(unread, ()))
