"""Settings, declared once a method. Widgets, options, validation and the docs derive from them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Self, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from afib.errors import AfibError, quoted, wrong_type


@dataclass(frozen=True)
class SettingSpec:
    """One setting as a user sees it.

    `step` names the first step that reads it. `paper` is the published value, if there is one.
    `fitted` is False where the model's measured accuracy does not depend on the value it was fitted with, as for the
    size of a vote. With `channels`, the value names some of the recording's channels, with commas between.
    `choice_labels` gives the words for each choice. `active_when` names other settings, each with the values at which
    this one has an effect.
    """

    name: str
    label: str
    help: str
    step: str
    default: Any
    unit: str = ""
    limits: tuple[float, float, float] | None = None
    choices: tuple[str, ...] = ()
    paper: Any = None
    fitted: bool = True
    channels: bool = False
    choice_labels: Mapping[str, str] = field(default_factory=dict, hash=False)
    active_when: Mapping[str, tuple[Any, ...]] = field(default_factory=dict, hash=False)

    def format_value(self, value: Any) -> str:
        """Write a value of this setting with its unit, or a choice in its words."""
        if isinstance(value, bool):
            return "on" if value else "off"
        if self.channels:
            return value or "all"
        return self.choice_labels.get(value, value) if isinstance(value, str) else f"{value:.4g} {self.unit}".strip()

    @property
    def allowed_values(self) -> str:
        if self.limits:
            return f"{self.limits[0]:g} to {self.format_value(self.limits[1])}"
        if self.channels:
            return "names from the file, such as II,V1"
        return ", ".join(self.choices) or "true, false"


def setting(
    default: Any,
    label: str,
    help: str,
    *,
    step: str,
    unit: str = "",
    limits: tuple[float, float, float] | None = None,
    paper: Any = None,
    fitted: bool = True,
    channels: bool = False,
    choice_labels: Mapping[str, str] | None = None,
    active_when: Mapping[str, tuple[Any, ...]] | None = None,
) -> Any:
    """Declare a field. `limits` are the lowest value, the highest, and a slider's increment."""
    extra: dict[str, Any] = {"step": step, "unit": unit, "limits": limits, "paper": paper, "fitted": fitted}
    extra |= {"channels": channels, "choice_labels": dict(choice_labels or {}), "active_when": dict(active_when or {})}
    low, high = limits[:2] if limits else (None, None)
    return Field(default, title=label, description=help, ge=low, le=high, json_schema_extra=extra)


class Settings(BaseModel):
    """Base of each method's settings. Fields are declared in the order of the steps that read them."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @classmethod
    @cache
    def specs(cls) -> dict[str, SettingSpec]:
        """Describe every setting, by name."""
        specs = {}
        for name, info in cls.model_fields.items():
            extra: Any = info.json_schema_extra
            choices = get_args(info.annotation)
            specs[name] = SettingSpec(
                name, str(info.title), str(info.description), default=info.default, choices=choices, **extra
            )
        return specs

    @classmethod
    def parse(cls, values: Settings | Mapping[str, Any] | None) -> Self:
        """Check values, which may be text, and fill in the defaults."""
        if isinstance(values, cls):
            return values
        values_by_name, specs = settings_as_dict(values), cls.specs()
        for name, value in values_by_name.items():
            if name not in specs:
                raise AfibError(f"There is no setting {quoted(name)}. There are: {', '.join(specs)}.")
            if specs[name].choices:
                values_by_name[name] = str(value)
        try:
            return cls(**values_by_name)
        except ValidationError as error:
            first_error = error.errors()[0]
            if not first_error["loc"]:
                raise AfibError(first_error["msg"].removeprefix("Value error, ")) from None
            spec = specs[str(first_error["loc"][0])]
            raise AfibError(
                f"{spec.name} cannot be {quoted(first_error['input'])}: use {spec.allowed_values}."
            ) from None

    def require_below(self, low: str, high: str) -> None:
        """Refuse a pair of settings that are in the wrong order."""
        if getattr(self, low) >= getattr(self, high):
            raise ValueError(
                f"{low} ({getattr(self, low):g}) must be below {high} ({getattr(self, high):g}): "
                "lower the first or raise the second."
            )

    def is_active(self, name: str) -> bool:
        """Tell whether a setting has an effect, given the values of the others."""
        return all(getattr(self, other) in values for other, values in self.specs()[name].active_when.items())

    def cache_key(self, step: str) -> tuple[Any, ...]:
        """Return the values that the steps up to and including `step` can depend on."""
        specs = list(self.specs().values())
        last = max(index for index, spec in enumerate(specs) if spec.step == step)
        return tuple(getattr(self, spec.name) for spec in specs[: last + 1])

    def changed_values(self) -> dict[str, Any]:
        """Return the values that differ from the defaults."""
        return self.model_dump(exclude_defaults=True)


def settings_as_dict(settings: Settings | Mapping[str, Any] | None) -> dict[str, Any]:
    """Return settings as a new dict of values by name."""
    if isinstance(settings, Settings):
        return settings.model_dump()
    try:
        return {} if settings is None else dict(settings)
    except (TypeError, ValueError):
        raise wrong_type(settings, "settings", 'a dict of values by name, such as {"threshold": 0.4}') from None
