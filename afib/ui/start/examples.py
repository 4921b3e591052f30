"""The simulated samples and the real cases, as one list of examples."""

from dataclasses import dataclass

from afib.common import samples
from afib.data.cases import CASES

# These need no download, and between them have each signal, both verdicts, and a real heart.
FEATURED = ("af", "sinus", samples.REAL_ECG, "rr-paroxysmal")


@dataclass(frozen=True)
class Example:
    """What a card says. `name` is the `sample` of a link, and `sketch` the name of the card's picture."""

    name: str
    title: str
    signal: str
    sketch: str
    look_for: str
    is_real: bool


# The sketch of each simulated sample, and what to look for in it.
_SIMULATED_CARDS = {
    "sinus": ("steady", "A regular pulse at 66 a minute."),
    "af": ("af", "A pulse with no pattern."),
    "rapid-af": ("rapid", "An irregular pulse at 135 a minute."),
    "paroxysmal": ("paroxysm", "AF for a part of four minutes."),
    "premature": ("early", "Early beats in a regular pulse. It is not AF."),
    "deep-breathing": ("breathing", "The rate rises and falls with each breath. It is not AF."),
    "movement": ("movement", "Stretches with movement are left out."),
    "poor": ("noise", "Too much noise for a verdict."),
    "ecg-af": ("af", "Irregular beats without P waves."),
    "ecg-flutter": ("flutter", "Saw-tooth waves between the beats."),
    "rr-paroxysmal": ("paroxysm", "AF that starts and stops."),
    "rr-bigeminy": ("bigeminy", "Every second beat is early. It is not AF."),
}


def list_examples() -> list[Example]:
    """Return every example, the real ones first."""
    examples = [
        Example(name, case.title, case.signal, case.sketch, case.look_for, is_real=True) for name, case in CASES.items()
    ]
    look_for = "Record 208 of MIT-BIH."
    examples.append(Example(samples.REAL_ECG, samples.REAL_ECG_TITLE, "ecg", "early", look_for, is_real=True))
    for name, sample in samples.SAMPLES.items():
        sketch, look_for = _SIMULATED_CARDS[name]
        signal = sample.scenario.get("signal", "mcg")
        examples.append(Example(name, sample.title, signal, sketch, look_for, is_real=False))
    return examples
