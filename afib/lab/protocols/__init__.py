"""How each packaged model is trained and measured: a module a method, with `train` and `evaluate`."""

from dataclasses import replace
from importlib import import_module
from types import ModuleType

from afib import methods
from afib.models.file import packaged
from afib.models.model import Evaluation, Model


def _protocol(method: str) -> ModuleType:
    return import_module(f"{__name__}.{methods.get(method).id.replace('-', '_')}")


def evaluate(method: str, repeats: int | None = None) -> Evaluation:
    """Measure a method on the public data. `repeats` applies to the protocols that draw at random."""
    return _protocol(method).evaluate(packaged(method), repeats)


def build(method: str, repeats: int | None = None) -> Model:
    """Train a method's model on the public data, with its evaluation on its card."""
    model: Model = _protocol(method).train()
    evaluation = _protocol(method).evaluate(model, repeats)
    return replace(model, card=model.card.model_copy(update={"evaluation": evaluation}))
