"""What each feature means, in one line. A number in a definition is that of the default settings.

Features that differ only in their window, axis or frequency are one family, and share a definition.
"""

import re
from dataclasses import dataclass

from afib.features.definitions import ecg, motion, rhythm
from afib.features.table import Feature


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
    "triple_ratio": "Distance to the most similar triple, against chance",
    "side_lag": "Lag of the side peak of the autocovariance",
    "side_peak": "Height of the side peak of the autocovariance",
    **ecg.TITLES,
}
# The end of a label that names a window or an axis: " (48 beats)", ", acc_x" or " (SSA), acc_x".
_VARIANT = re.compile(r" \((?P<window>[^()]*\d beats)\)$|(?: \((?P<signal>\w+)\))?, (?P<axis>(?:acc|gyro)_[xyz])$")
# What a family's members add to its name: a window, a lag or a frequency; or a selection of beats.
_MEMBER_SUFFIX = re.compile(r"_(-?[\d.]+|clean|trusted)$")


def describe(method: str, feature: Feature) -> Description:
    """Describe a feature of a method."""
    definitions = GLOSSARIES[method].definitions
    name = re.sub(r"^([a-z_]+\.)+(?=[a-z])", "", feature.name)  # without the axis and the signal
    family = name if name in definitions else _MEMBER_SUFFIX.sub("", name)
    title, variant = feature.label, ""
    if match := _VARIANT.search(title):
        title, variant = title[: match.start()], ", ".join(filter(None, match.group("window", "axis", "signal")))
    return Description(
        feature.name, feature.group, feature.unit, _TITLES.get(family, title), variant, definitions[family]
    )
