"""The plain facts that features can stand for. A fact is stated only where the values make it true."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf, log1p
from typing import Literal, NamedTuple, TypeAlias

Evidence: TypeAlias = Literal[
    "intervals", "course", "histogram", "cycles", "spectrum", "beat", "atrial_waves", "breathing"
]


class Cue(NamedTuple):
    """What a feature's value is called under a reason, and which part of the recording shows it.

    With `is_logarithm` the feature is the logarithm of one plus a time in ms, and that time is what is written.
    """

    label: str
    evidence: Evidence
    is_logarithm: bool = False


# By the `reason_key` of the feature.
CUES = {
    "triple_match": Cue("Mismatch between runs of beats", "course"),
    "change": Cue("Change from beat to beat", "intervals"),
    "steady": Cue("Time with a steady pulse", "course"),
    "mode": Cue("Intervals of one length", "histogram"),
    "lag1": Cue("Jumpiness", "course"),
    "p_likeness": Cue("Likeness of the beats there", "beat"),
    "atrial_period": Cue("Regularity of the small waves", "atrial_waves"),
    "entropy": Cue("Spread of the spectrum", "spectrum"),
    "harmonics": Cue("Strength of the peaks", "spectrum"),
    "cycle_change": Cue("Change from second to second", "cycles"),
    "log_cycle_change": Cue("Change from second to second", "cycles", is_logarithm=True),
    "interval_sd": Cue("Spread of the intervals", "histogram"),
    "afev": Cue("Scatter of the changes", "intervals"),
    "rate_deviation": Cue("Distance from the middle rate", "course"),
    "pnn50": Cue("Changes over 50 ms", "intervals"),
}
# Away from its default, each of these settings changes what some cues mean, so that their facts may be false.
CUES_BY_SETTING = {"equal_percent": ("steady", "mode"), "p_from_ms": ("p_likeness",), "p_to_ms": ("p_likeness",)}


@dataclass(frozen=True)
class Sign:
    """A fact for or against AF.

    Attributes
    ----------
    cue
        The `reason_key` of the feature whose value is shown.
    is_high
        Whether that value lies above those of the class that the fact speaks against, or else below.
    contrast
        A sentence on what the other class does.
    conditions
        By cue, the lowest and highest values with which the fact is true.
    """

    cue: str
    for_af: bool
    is_high: bool
    fact: str
    contrast: str
    conditions: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    def is_true_of(self, values_by_cue: Mapping[str, float]) -> bool:
        return all(
            cue in values_by_cue and low <= values_by_cue[cue] <= high for cue, (low, high) in self.conditions.items()
        )


def _make_opposite_signs(
    cue: str,
    af_words: tuple[str, str],
    not_af_words: tuple[str, str],
    *,
    is_high_in_af: bool = True,
    boundary: float | None = None,
) -> tuple[Sign, Sign]:
    """Return a fact and its opposite, each from its fact and its contrast.

    For a value with a plain unit, the fact of AF is true from `boundary` up. Others go by the training data's ranges.
    """
    af_conditions = {} if boundary is None else {cue: (boundary, inf)}
    not_af_conditions = {} if boundary is None else {cue: (-inf, boundary)}
    return (
        Sign(cue, True, is_high_in_af, *af_words, af_conditions),
        Sign(cue, False, not is_high_in_af, *not_af_words, not_af_conditions),
    )


# `change_p50` is the median change from one interval to the next, in percent; a tenth of them exceed `change_p90`.
_IRREGULAR_PULSE = {"change_p50": (4.5, inf)}
_STEADY_PULSE = {"change_p50": (0, 4.5), "change_p90": (0, 12)}
_UNEVEN_PULSE = {"change_p90": (12, inf)}
# From this median change on, the cycles of chest motion count as changing. Origin: chosen by hand, not tuned.
_MIN_CYCLE_CHANGE_MS = 80
_CHANGING_INTERVALS = ("The time between beats keeps changing", "Normally it changes little.")
_CHANGING_CYCLE = ("The length of the heart's cycle keeps changing", "Normally it changes little.")
_STEADY_CYCLE = ("The length of the heart's cycle is mostly steady", "In AF it keeps changing.")
SIGNS = (
    Sign("triple_match", for_af=True, is_high=True, fact="The pulse is irregular, with no repeating pattern",
         contrast="That is typical of AF.", conditions=_IRREGULAR_PULSE | {"triple_match": (3.5, inf)}),
    Sign("triple_match", for_af=False, is_high=False, fact="The pulse is uneven, but in a pattern that repeats",
         contrast="AF has no pattern.", conditions=_UNEVEN_PULSE | {"triple_match": (0, 4.5)}),
    Sign("change", True, True, *_CHANGING_INTERVALS, conditions=_IRREGULAR_PULSE),
    Sign("change", for_af=False, is_high=False, fact="The pulse changes little from beat to beat",
         contrast="In AF it changes a lot.", conditions=_STEADY_PULSE),
    Sign("steady", for_af=True, is_high=False, fact="The pulse does not settle",
         contrast="Without AF it has steady stretches.", conditions=_IRREGULAR_PULSE | {"steady": (0, 10)}),
    Sign("steady", for_af=False, is_high=True, fact="The pulse settles between its uneven beats",
         contrast="In AF it does not settle.", conditions=_UNEVEN_PULSE | {"steady": (20, inf)}),
    Sign("mode", for_af=False, is_high=True, fact="Most intervals are of one length",
         contrast="In AF they have many lengths.", conditions={"mode": (55, inf)}),
    Sign("lag1", for_af=False, is_high=False,
         fact="The pulse speeds up and slows down smoothly, as it does with breathing",
         contrast="In AF it jumps.", conditions={"lag1": (0, 75), "change_p50": (2, inf)}),
    Sign("p_likeness", for_af=True, is_high=False, fact="No P wave before the beats",
         contrast="A normal beat starts with this small wave.", conditions={"p_likeness": (-inf, 55)}),
    Sign("p_likeness", for_af=False, is_high=True, fact="A P wave comes before the beats",
         contrast="In AF it is missing.", conditions={"p_likeness": (70, inf), "p_own_likeness": (50, inf)}),
    Sign("atrial_period", for_af=False, is_high=True, fact="The atria keep a steady beat of their own",
         contrast="In AF they only quiver.", conditions={"atrial_period": (35, inf), "p_likeness": (-inf, 70)}),
    *_make_opposite_signs(
        "entropy",
        ("The chest's motion does not repeat evenly", "With a steady pulse it does."),
        ("The chest's motion repeats evenly", "In AF it does not.")),
    *_make_opposite_signs(
        "harmonics",
        ("The chest's motion has no one clear rate", "With a steady pulse it has."),
        ("The chest's motion has one clear rate", "In AF it has none."), is_high_in_af=False),
    *_make_opposite_signs("cycle_change", _CHANGING_CYCLE, _STEADY_CYCLE, boundary=_MIN_CYCLE_CHANGE_MS),
    *_make_opposite_signs("log_cycle_change", _CHANGING_CYCLE, _STEADY_CYCLE, boundary=log1p(_MIN_CYCLE_CHANGE_MS)),
    *_make_opposite_signs(
        "interval_sd",
        ("The intervals vary widely", "Normally they are much alike."),
        ("The intervals vary little", "In AF they vary widely."), boundary=60),
    *_make_opposite_signs(
        "afev",
        ("The changes between beats have no pattern", "Without AF they are small or repeat."),
        ("The changes between beats are small or repeat", "In AF they have no pattern.")),
    *_make_opposite_signs(
        "rate_deviation",
        ("The heart rate jumps about", "Normally it stays close to one value."),
        ("The heart rate mostly stays close to one value", "In AF it jumps about."), boundary=4),
    *_make_opposite_signs(
        "pnn50", _CHANGING_INTERVALS, ("The time between beats seldom jumps", "In AF it mostly does."), boundary=25),
)  # fmt: skip
