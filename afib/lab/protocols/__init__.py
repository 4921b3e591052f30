"""How each packaged model is trained and measured: a module a method, with `train` and `evaluate`."""

from dataclasses import replace
from importlib import import_module
from types import ModuleType

from afib import methods
from afib.models.file import load_packaged
from afib.models.model import Evaluation, Model


def _import_protocol(method: str) -> ModuleType:
    return import_module(f"{__name__}.{methods.get(method).id.replace('-', '_')}")


def evaluate(method: str, repeats: int = 1) -> Evaluation:
    """Measure a method on the public data. `repeats` applies to the protocols that draw at random."""
    return _import_protocol(method).evaluate(load_packaged(method), repeats)


def train_and_evaluate(method: str, repeats: int = 1) -> Model:
    """Train a method's model on the public data, with its evaluation on its card."""
    model: Model = _import_protocol(method).train()
    evaluation = _import_protocol(method).evaluate(model, repeats)
    return replace(model, card=model.card.model_copy(update={"evaluation": evaluation}))
