"""The plain facts that features can stand for. A fact is stated only where the values make it true."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf


@dataclass(frozen=True)
class Sign:
    """A fact for or against AF.

    Attributes
    ----------
    cue
        The `reason_key` of the feature whose value is quoted.
    is_high
        Whether that value lies above those of the class that the fact speaks against, or else below.
    value_clause
        The words that quote the value, at ``{}``.
    conditions
        By cue, the lowest and highest values with which the fact is true.
    """

    cue: str
    for_af: bool
    is_high: bool
    fact: str
    value_clause: str
    conditions: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    def is_true_of(self, values_by_cue: Mapping[str, float]) -> bool:
        return all(
            cue in values_by_cue and low <= values_by_cue[cue] <= high for cue, (low, high) in self.conditions.items()
        )


def _make_opposite_signs(
    cue: str,
    value_clause: str,
    af_fact: str,
    not_af_fact: str,
    *,
    is_high_in_af: bool = True,
    boundary: float | None = None,
) -> tuple[Sign, Sign]:
    """Return a fact and its opposite.

    For a value with a plain unit, the fact of AF is true from `boundary` up. Others go by the training data's ranges.
    """
    af_conditions = {} if boundary is None else {cue: (boundary, inf)}
    not_af_conditions = {} if boundary is None else {cue: (-inf, boundary)}
    return (
        Sign(cue, True, is_high_in_af, af_fact, value_clause, af_conditions),
        Sign(cue, False, not is_high_in_af, not_af_fact, value_clause, not_af_conditions),
    )


# `change_p50` is the median change from one interval to the next, in percent; a tenth of them exceed `change_p90`.
_IRREGULAR_PULSE = {"change_p50": (4.5, inf)}
_STEADY_PULSE = {"change_p50": (0, 4.5), "change_p90": (0, 12)}
_UNEVEN_PULSE = {"change_p90": (12, inf)}
_INTERVAL_CHANGE_CLAUSE = "one interval differs from the next by about {}"
_P_WAVE_CLAUSE = "where it belongs, the beats are {} alike"
SIGNS = (
    Sign("triple_match", for_af=True, is_high=True, fact="The pulse is irregular, with no repeating pattern",
         value_clause="even its most alike runs of beats differ by {}",
         conditions=_IRREGULAR_PULSE | {"triple_match": (3.5, inf)}),
    Sign("triple_match", for_af=False, is_high=False, fact="The pulse is uneven, but in a pattern that repeats",
         value_clause="the same runs of beats come back to within {}",
         conditions=_UNEVEN_PULSE | {"triple_match": (0, 4.5)}),
    Sign("change", for_af=True, is_high=True, fact="The time between beats keeps changing",
         value_clause=_INTERVAL_CHANGE_CLAUSE, conditions=_IRREGULAR_PULSE),
    Sign("change", for_af=False, is_high=False, fact="The pulse is steady",
         value_clause=_INTERVAL_CHANGE_CLAUSE, conditions=_STEADY_PULSE),
    Sign("steady", for_af=True, is_high=False, fact="The pulse does not settle",
         value_clause="it is steady {} of the time", conditions=_IRREGULAR_PULSE | {"steady": (0, 10)}),
    Sign("steady", for_af=False, is_high=True, fact="The pulse settles between its uneven beats",
         value_clause="it is steady {} of the time", conditions=_UNEVEN_PULSE | {"steady": (20, inf)}),
    Sign("mode", for_af=False, is_high=True, fact="Most intervals are of one length",
         value_clause="{} of them are", conditions={"mode": (55, inf)}),
    Sign("lag1", for_af=False, is_high=False, fact="The pulse rises and falls smoothly, as it does with breathing",
         value_clause="its steps are {} as large as those of a random pulse",
         conditions={"lag1": (0, 75), "change_p50": (2, inf)}),
    Sign("p_likeness", for_af=True, is_high=False, fact="No P wave before the beats",
         value_clause=_P_WAVE_CLAUSE, conditions={"p_likeness": (-inf, 55)}),
    Sign("p_likeness", for_af=False, is_high=True, fact="A P wave comes before the beats",
         value_clause=_P_WAVE_CLAUSE, conditions={"p_likeness": (70, inf), "p_own_likeness": (50, inf)}),
    Sign("atrial_period", for_af=False, is_high=True, fact="The atria keep a steady beat of their own",
         value_clause="their waves repeat with a likeness of {}",
         conditions={"atrial_period": (35, inf), "p_likeness": (-inf, 70)}),
    *_make_opposite_signs(
        "entropy", "the entropy of its spectrum is {}",
        "The chest's motion does not repeat evenly", "The chest's motion repeats evenly"),
    *_make_opposite_signs(
        "harmonics", "its harmonics stand at {} against the rest",
        "The pulse has no clear pitch", "The pulse has a clear pitch", is_high_in_af=False),
    *_make_opposite_signs(
        "cycle_change", "it changes by about {} from second to second",
        "The length of the heart's cycle keeps changing", "The length of the heart's cycle is steady", boundary=80),
    *_make_opposite_signs(
        "log_cycle_change", "its variability, as a logarithm, is {}",
        "The length of the heart's cycle keeps changing", "The length of the heart's cycle is steady"),
    *_make_opposite_signs(
        "interval_sd", "their standard deviation is {}",
        "The intervals vary widely", "The intervals vary little", boundary=60),
    *_make_opposite_signs(
        "afev", "their score for AF evidence is {}",
        "The changes between beats scatter with no pattern", "The changes between beats are small or repeat"),
    *_make_opposite_signs(
        "rate_deviation", "it strays from its median by about {}",
        "The heart rate jumps about", "The heart rate stays close to one value", boundary=4),
    *_make_opposite_signs(
        "pnn50", "{} of the intervals differ from the last by over 50 ms",
        "The time between beats keeps changing", "The time between beats seldom jumps", boundary=25),
)  # fmt: skip
