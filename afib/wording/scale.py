"""What a method's number between 0 and 1 is. Only a calibrated one is called a probability."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Scale:
    name: str
    meaning: str
    as_percent: bool

    def shown(self, value: float | None) -> str:
        """Write a value without ever claiming certainty."""
        if value is None:
            return "–"
        limited = min(max(value, 0.01), 0.99)
        sign = "> " if value > limited else "< " if value < limited else ""
        return f"{sign}{limited:.0%}" if self.as_percent else f"{sign}{limited:.2f}"

    def phrase(self, value: float | None) -> str:
        return f"{self.name} {self.shown(value)}"


PROBABILITY = Scale(
    "Probability of AF", "The model's estimate from this signal alone. It does not know the person's risk.", True
)
SCORE = Scale("AF score", "How much this looks like AF, from 0 to 1. It is not the chance of having AF.", False)
VOTES = Scale("Beats voting AF", "In the most AF-like 30 s. It is a share of votes, not the chance of having AF.", True)
