"""Random cases for the quiz, each with its answer and the lesson in it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, cast

import numpy as np

from afib.data.cases import CASES
from afib.simulate.scenario import Scenario
from afib.wording.statement import Verdict

QUESTION_COUNT = 10
REAL_CASES = [name for name, case in CASES.items() if case.quiz_answer]
_REAL_CASE_FRACTION = 0.5
_MOTION_FRACTION = 0.7  # of the simulated questions; the others are ECGs
# The scenario's values, the range of heart rates in bpm, the right answer, and the lesson.
_SIMULATED_KINDS: tuple[tuple[dict[str, Any], tuple[int, int], Verdict, str], ...] = (
    ({"rhythm": "af"}, (60, 95), "af",
     "AF. The intervals scatter, and none tells you the next."),
    ({"rhythm": "af"}, (110, 145), "af",
     "Rapid AF. The scatter is smaller in milliseconds, but still has no pattern."),
    ({}, (50, 100), "not_af",
     "Sinus rhythm. The intervals drift a little, and stay close together."),
    ({"breathing": 4}, (50, 70), "not_af",
     "Sinus rhythm with deep breathing. The intervals swing widely, but in a smooth wave."),
    ({"rhythm": "premature", "irregularity": 1.6}, (60, 90), "not_af",
     "Premature beats. A few intervals are short, some with a pause after them, and the rest are steady."),
    ({"rhythm": "bigeminy"}, (60, 90), "not_af",
     "Bigeminy. Every second beat is early: irregular, but regularly so."),
    ({"noise": 30, "motion": 8}, (60, 90), "unreadable",
     "A poor signal. The heart was regular, but nobody could tell from this."),
)  # fmt: skip


@dataclass(frozen=True)
class Question:
    """A real `case`, or else a `scenario`."""

    answer: Verdict
    lesson: str
    scenario: Scenario = field(default_factory=Scenario)
    case: str = ""


def random_question(rng: np.random.Generator, real_cases: Sequence[str] = ()) -> Question:
    """Draw a simulated question, or one of the real cases."""
    if real_cases and rng.random() < _REAL_CASE_FRACTION:
        name = real_cases[int(rng.integers(len(real_cases)))]
        case = CASES[name]
        return Question(cast(Verdict, case.quiz_answer), f"{case.title}. {case.look_for}", case=name)
    kind_values, rate_range_bpm, answer, lesson = _SIMULATED_KINDS[rng.integers(len(_SIMULATED_KINDS))]
    signal = "mcg" if answer == "unreadable" or rng.random() < _MOTION_FRACTION else "ecg"
    drawn_values = {
        "signal": signal,
        "fs": 100 if signal == "mcg" else 250,
        "duration_s": 45,
        "rate_bpm": int(rng.integers(*rate_range_bpm)),
    }
    return Question(answer, lesson, Scenario.parse({**kind_values, **drawn_values, "seed": int(rng.integers(10**6))}))
