"""A series of numbers in a nested document, and what its surroundings say that it is."""

import re
from dataclasses import dataclass
from typing import Any

from afib.io import limits, vocabulary
from afib.io.parsing import stated_facts
from afib.io.parsing.stated_facts import Facts, Rate, to_words

CHANNEL_KEY = re.compile(r"(channel|ch|lead)( (no|nr|number|id|index|name))?")
_PLAIN_WORD = (
    r"(raw|samples?|data|values?|wave ?forms?|signals?|readings?|points|series|amplitudes?|measurements?|voltages?)"
)
_PLAIN_KEY = re.compile(rf"({_PLAIN_WORD} ?)*((micro|milli) ?volts?|[muµμ]v|ms)?|column \d+")


def is_plain_key(key: str) -> bool:
    """Tell whether a key says only that there are samples, and not of what."""
    return _PLAIN_KEY.fullmatch(to_words(key)) is not None


@dataclass(frozen=True, eq=False)
class Series:
    """Lists of cells that belong side by side, by their keys.

    Attributes
    ----------
    location
        The keys and indices that lead to them.
    scopes
        The facts of each dict around them, the nearest first.
    sensor
        What their own records call them.
    rate_doubt
        Why the rate that stands near them cannot be trusted.
    """

    columns: dict[str, list[Any]]
    location: tuple[str | int, ...]
    scopes: tuple[Facts, ...]
    sensor: str = ""
    warning: str = ""
    rate_doubt: str = ""

    def __len__(self) -> int:
        return max(map(len, self.columns.values()))

    @property
    def keys_above(self) -> list[str]:
        """The keys that lead here, the nearest first."""
        return [step for step in reversed(self.location) if isinstance(step, str)]

    @property
    def label(self) -> str:
        """The signal, lead or sensor that the nearest label or key names. A lead outranks a plain "ECG"."""
        scopes = self.scopes
        labels = [stated_facts.name_signal(self.sensor)]
        for index in range(max(len(scopes), len(self.keys_above))):
            labels += map(stated_facts.name_signal, self.keys_above[index : index + 1])
            labels += map(stated_facts.find_label, scopes[index : index + 1])
        labels = [label for label in labels if label]
        if labels[:1] == ["ECG"]:
            return next((label for label in labels if label != "ECG" and vocabulary.parse(label).role == "ecg"), "ECG")
        return next(iter(labels), "")

    @property
    def channel_number(self) -> int | None:
        """The number that stands beside them as their channel's."""
        number = stated_facts.find_number(self.scopes[:1], CHANNEL_KEY)
        return int(number) if number is not None and 0 <= number <= limits.MAX_CHANNELS else None

    @property
    def subject(self) -> str:
        """Words that tell which of the facts are about this series."""
        label = self.label
        is_ecg = vocabulary.parse(label).role == "ecg"
        return "ecg" if is_ecg else " ".join([label, *map(to_words, self.columns)])

    @property
    def rate(self) -> Rate:
        if self.rate_doubt:
            return Rate(doubt=self.rate_doubt)
        return stated_facts.find_rate(self.scopes, self.subject)

    @property
    def holds_intervals(self) -> bool:
        names = [self.label if is_plain_key(key) else key for key in self.columns]
        return any(vocabulary.parse(name).role in ("rr", "beats") for name in names)

    @property
    def has_times(self) -> bool:
        return any(vocabulary.parse(key).role == "time" for key in self.columns)
