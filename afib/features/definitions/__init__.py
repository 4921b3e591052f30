"""What each feature means, in one line. A setting's name in braces stands for its value.

Features that differ only in their window, axis or frequency are one family, and share a definition.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from afib.features.definitions import ecg, motion, rhythm
from afib.features.options import DEFAULT_RHYTHM
from afib.features.table import Feature
from afib.settings import Settings


@dataclass(frozen=True)
class Description:
    """A feature for people.

    Attributes
    ----------
    name, group, unit
        As in its `Feature`.
    title
        A name that is understood without the features around it. It leaves out the `variant`.
    variant
        The window or the axis, where the method measures the same thing on several; otherwise empty.
    """

    name: str
    group: str
    unit: str
    title: str
    variant: str
    definition: str

    @property
    def label(self) -> str:
        return f"{self.title} ({self.variant})" if self.variant else self.title


@dataclass(frozen=True)
class Glossary:
    """A method's definitions by family, the terms that they share, and what its variants differ in."""

    definitions: dict[str, str]
    terms: str
    variant_kind: str = ""


_WINDOWS = Glossary(rhythm.WINDOW_DEFINITIONS | rhythm.STRETCH_DEFINITIONS, rhythm.WINDOW_TERMS, "Window")
GLOSSARIES = {
    "rr-episodes": _WINDOWS,
    "mcg-beats": _WINDOWS,
    "ecg-rhythm": Glossary(rhythm.WINDOW_DEFINITIONS | ecg.DEFINITIONS, ecg.TERMS),
    "hurnanen2017": Glossary(motion.HURNANEN_DEFINITIONS, motion.HURNANEN_TERMS),
    "lahdenoja2018": Glossary(motion.LAHDENOJA_DEFINITIONS, motion.LAHDENOJA_TERMS, "Axis"),
    "tadi2019": Glossary(motion.TADI_DEFINITIONS, motion.TADI_TERMS, "Axis and signal"),
    "mei2018": Glossary(rhythm.MEI_DEFINITIONS, rhythm.MEI_TERMS),
    "czabanski2020": Glossary(rhythm.CZABANSKI_DEFINITIONS, rhythm.CZABANSKI_TERMS),
}
# For labels that make sense only after the one before them, such as "Their range". By family.
_TITLES = {
    "triple_ratio": "Most similar triple, against chance",
    "side_lag": "Lag of the side peak of the autocovariance",
    "side_peak": "Height of the side peak of the autocovariance",
    **ecg.TITLES,
}
# The end of a label that names a window or an axis: " (48 beats)", ", acc_x" or " (SSA), acc_x".
_VARIANT = re.compile(r" \((?P<window>[^()]*\d beats)\)$|(?: \((?P<signal>\w+)\))?, (?P<axis>(?:acc|gyro)_[xyz])$")
# What a family's members add to its name: a window, a lag or a frequency; or a selection of beats.
_MEMBER_SUFFIX = re.compile(r"_(-?[\d.]+|clean|trusted)$")


def _list_values(settings: Settings) -> dict[str, Any]:
    """Return what may stand in braces: the settings, and what follows from them."""
    values = settings.model_dump()
    values["longest_pattern"] = values.get("pattern_beats", DEFAULT_RHYTHM.max_lag)
    if "equal_percent" in values:
        values["twice_equal_percent"] = 2 * values["equal_percent"]
    if "atrial_low_hz" in values:
        values["f_band"] = f"{values['atrial_low_hz']:g}–{values['atrial_high_hz']:g} Hz"
    return values


def explain_terms(method: str, settings: Settings) -> str:
    """Say what a method's features are measured on, and explain the terms that their definitions share."""
    return GLOSSARIES[method].terms.format_map(_list_values(settings))


def describe(method: str, settings: Settings, features: Iterable[Feature]) -> dict[str, Description]:
    """Describe features of a method, by name, with the numbers of these settings."""
    values = _list_values(settings)
    definitions = {family: text.format_map(values) for family, text in GLOSSARIES[method].definitions.items()}
    return {feature.name: _describe_one(feature, definitions) for feature in features}


def _describe_one(feature: Feature, definitions: dict[str, str]) -> Description:
    name = re.sub(r"^([a-z_]+\.)+(?=[a-z])", "", feature.name)  # without the axis and the signal
    family = name if name in definitions else _MEMBER_SUFFIX.sub("", name)
    title, variant = feature.label, ""
    if match := _VARIANT.search(title):
        title, variant = title[: match.start()], ", ".join(filter(None, match.group("window", "axis", "signal")))
    return Description(
        feature.name, feature.group, feature.unit, _TITLES.get(family, title), variant, definitions[family]
    )
