"""What a method's number between 0 and 1 is. Only a calibrated one is called a probability."""

from dataclasses import dataclass

_MIN_SHOWN = 0.01
_MAX_SHOWN = 0.99


@dataclass(frozen=True)
class Scale:
    name: str
    meaning: str
    as_percent: bool

    def format_value(self, value: float | None) -> str:
        """Write a value without ever claiming certainty."""
        if value is None:
            return "–"
        number_format = ".0%" if self.as_percent else ".2f"
        if value < _MIN_SHOWN:
            return f"< {_MIN_SHOWN:{number_format}}"
        if value > _MAX_SHOWN:
            return f"> {_MAX_SHOWN:{number_format}}"
        return f"{value:{number_format}}"

    def format_with_name(self, value: float | None) -> str:
        return f"{self.name} {self.format_value(value)}"


PROBABILITY = Scale(
    "Probability of AF",
    "The model's estimate from this signal alone. It does not know the person's risk.",
    as_percent=True,
)
SCORE = Scale(
    "AF score", "How much this looks like AF, from 0 to 1. It is not the chance of having AF.", as_percent=False
)
VOTES = Scale(
    "Beats voting AF", "In the most AF-like 30 s. It is a share of votes, not the chance of having AF.", as_percent=True
)
