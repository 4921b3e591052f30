"""The plain facts that features can stand for. A fact is stated only where the values make it true."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf


@dataclass(frozen=True)
class Sign:
    """A fact for or against AF, and the clause that gives its number at ``{}``.

    `cue` is that of the feature that is quoted, and `high` tells on which side of the other class it must lie. `needs`
    gives, by cue, the lowest and highest values with which the fact is true.
    """

    cue: str
    af: bool
    high: bool
    fact: str
    number: str
    needs: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    def holds(self, values: Mapping[str, float]) -> bool:
        return all(low <= values.get(cue, float("nan")) <= high for cue, (low, high) in self.needs.items())


def _both_ways(
    cue: str, number: str, for_af: str, against: str, *, high_in_af: bool = True, divide: float | None = None
) -> tuple[Sign, Sign]:
    """Return a fact and its opposite. `divide` parts them for a value with a plain unit; others go by the ranges."""
    over, under = ({}, {}) if divide is None else ({cue: (divide, inf)}, {cue: (-inf, divide)})
    return Sign(cue, True, high_in_af, for_af, number, over), Sign(cue, False, not high_in_af, against, number, under)


# The median change from one interval to the next, in percent; and the change that a tenth of them exceed.
_IRREGULAR, _STEADY = {"change_p50": (4.5, inf)}, {"change_p50": (0, 4.5), "change_p90": (0, 12)}
_UNEVEN = {"change_p90": (12, inf)}
_STEP, _CYCLE_STEP = "one interval differs from the next by about {}", "it changes by about {} from second to second"
_ALIKE = "where it belongs, the beats are {} alike"
SIGNS = (
    Sign("triple_match", True, True, "The pulse is irregular, with no repeating pattern",
         "even its most alike runs of beats differ by {}", _IRREGULAR | {"triple_match": (3.5, inf)}),
    Sign("triple_match", False, False, "The pulse is uneven, but in a pattern that repeats",
         "the same runs of beats come back to within {}", _UNEVEN | {"triple_match": (0, 4.5)}),
    Sign("change", True, True, "The time between beats keeps changing", _STEP, _IRREGULAR),
    Sign("change", False, False, "The pulse is steady", _STEP, _STEADY),
    Sign("steady", True, False, "The pulse does not settle", "it is steady {} of the time",
         _IRREGULAR | {"steady": (0, 10)}),
    Sign("steady", False, True, "The pulse settles between its uneven beats", "it is steady {} of the time",
         _UNEVEN | {"steady": (20, inf)}),
    Sign("mode", False, True, "Most intervals are of one length", "{} of them are", {"mode": (55, inf)}),
    Sign("lag1", False, False, "The pulse rises and falls smoothly, as it does with breathing",
         "its steps are {} as large as those of a random pulse", {"lag1": (0, 75), "change_p50": (2, inf)}),
    Sign("p_likeness", True, False, "No P wave before the beats", _ALIKE, {"p_likeness": (-inf, 55)}),
    Sign("p_likeness", False, True, "A P wave comes before the beats", _ALIKE,
         {"p_likeness": (70, inf), "p_own_likeness": (50, inf)}),
    Sign("atrial_period", False, True, "The atria keep a steady beat of their own",
         "their waves repeat with a likeness of {}", {"atrial_period": (35, inf), "p_likeness": (-inf, 70)}),
    *_both_ways("entropy", "the entropy of its spectrum is {}",
                "The chest's motion does not repeat evenly", "The chest's motion repeats evenly"),
    *_both_ways("harmonics", "its harmonics stand at {} against the rest",
                "The pulse has no clear pitch", "The pulse has a clear pitch", high_in_af=False),
    *_both_ways("cycle_change", _CYCLE_STEP,
                "The length of the heart's cycle keeps changing", "The length of the heart's cycle is steady",
                divide=80),
    *_both_ways("log_cycle_change", "its variability, as a logarithm, is {}",
                "The length of the heart's cycle keeps changing", "The length of the heart's cycle is steady"),
    *_both_ways("interval_sd", "their standard deviation is {}",
                "The intervals vary widely", "The intervals vary little", divide=60),
    *_both_ways("afev", "their score for AF evidence is {}",
                "The changes between beats scatter with no pattern", "The changes between beats are small or repeat"),
    *_both_ways("rate_deviation", "it strays from its median by about {}",
                "The heart rate jumps about", "The heart rate stays close to one value", divide=4),
    *_both_ways("pnn50", "{} of the intervals differ from the last by over 50 ms",
                "The time between beats keeps changing", "The time between beats seldom jumps", divide=25),
)  # fmt: skip
