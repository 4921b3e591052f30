"""What the user is asked where no reading that afib can analyse clearly wins."""

from collections.abc import Sequence

from afib.errors import AmbiguousFileError, Candidate, quoted
from afib.io.contents import Table
from afib.io.phrases import FILE, Phrases
from afib.io.readings.scores import Reading

SUPPORTED_SIGNALS = "afib reads chest motion, ECG and beat intervals"
_WAVEFORM_NAMES = {Reading.ECG: "an ECG", Reading.CHEST_MOTION: "chest motion"}


def ask_what_it_is(winner: Reading | None, candidates: Sequence[Candidate], rate_doubt: str = "") -> AmbiguousFileError:
    """Say what a file's unnamed numbers look like, and how to answer. An array's signal is never guessed."""
    if winner is Reading.HEART_RATE:
        return ask_for_more_than_a_heart_rate(FILE, candidates=candidates)
    choices = _list_choices(candidates)
    if winner in _WAVEFORM_NAMES and candidates[0].needs_rate:
        message = (
            f"These values look like {_WAVEFORM_NAMES[winner]}, but the file has no time column and "
            f"{rate_doubt or 'states no sampling rate'}. Give the rate in Hz ({FILE.rate_option})."
        )
    elif winner is Reading.SMOOTH_WAVE:
        message = (
            "These values rise and fall as a smooth wave, like a pulse wave (PPG), breathing, or intervals that were "
            f"interpolated. None of these can show AF here: {SUPPORTED_SIGNALS}. Export one of those, with one "
            f"interval a beat. If the file does hold one, say which: {choices}."
        )
    else:
        message = f"The file does not say what its numbers are, and they do not show it clearly. Say which: {choices}."
        if any(candidate.needs_rate for candidate in candidates):
            message += f" Give the rate in Hz where it is needed ({FILE.rate_option})."
    return AmbiguousFileError(message, candidates=candidates)


def _list_choices(candidates: Sequence[Candidate]) -> str:
    choices = []
    for candidate in candidates:
        options = " ".join(f"--{name} {value}" for name, value in candidate.read_options.items())
        rate = " with the sampling rate" if candidate.needs_rate else ""
        choices.append(f"{candidate.label[0].lower()}{candidate.label[1:]}{rate} ({options})")
    return ", or ".join(choices) or "the signal and its unit (--signal, --unit)"


def ask_for_more_than_a_heart_rate(
    phrases: Phrases, *, is_named: bool = False, candidates: Sequence[Candidate] = ()
) -> AmbiguousFileError:
    otherwise = phrases.name_columns if is_named else "give its sampling rate"
    return AmbiguousFileError(
        "These values look like a heart rate in beats a minute, which is averaged and cannot show AF. "
        f"{phrases.supply} the RR intervals or the raw signal. If they are samples of a waveform, {otherwise}.",
        candidates=candidates,
    )


def ask_for_a_supported_signal(subject: str, signal: str, table: Table, phrases: Phrases) -> AmbiguousFileError:
    alternative = "its pulse intervals, if the device gives them" if "PPG" in signal else "one of these"
    return AmbiguousFileError(
        f"{subject} in {quoted(table.name)} is {signal}, and {SUPPORTED_SIGNALS}. {phrases.supply} {alternative}. "
        f"If the name is wrong, {phrases.name_columns}."
    )
