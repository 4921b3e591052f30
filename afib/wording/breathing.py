"""The breathing in words, for the app, the command and the report."""

from afib.dsp.breathing import Breathing, Problem

_WHY_NO_RATE: dict[Problem, str] = {
    "short": "there are too few seconds of signal. Record for a minute or more.",
    "movement": "the sensor was moving. Lie still, and breathe quietly.",
    "unclear": "the chest's slow motion has no one clear rate. The breaths may be too few, uneven or shallow, or "
    "the app may have removed gravity.",
}


def format_rate(rate_per_minute: float) -> str:
    return f"{rate_per_minute:.0f} breaths a minute"


def describe_rate(breathing: Breathing) -> str:
    """Give the rate, or say why there is none."""
    if breathing.rate_per_minute is None:
        return f"No breathing rate: {_WHY_NO_RATE[breathing.problem]}"
    return f"About {format_rate(breathing.rate_per_minute)}."


def describe_pulse(*, explains_intervals: bool, has_af: bool) -> str:
    """Say that the pulse follows the breathing, if it does. Many healthy pulses do not, so that is not said."""
    if not explains_intervals:
        return ""
    if has_af:
        return "The pulse partly follows the breathing, but this does not rule out the AF that was found."
    return "The pulse follows the breathing, which is normal."
