"""What a reader should know before relying on a result."""

from afib.models.model import Card
from afib.recording import Recording
from afib.results.measurement import Measurement
from afib.settings import Settings
from afib.wording.statement import Statement

# The detectors follow hardly any heart rate outside this range. Origin: physiology.
_PLAUSIBLE_RATE_BPM = (30, 210)


def list_warnings(
    recording: Recording, measurement: Measurement, statement: Statement, unfitted_settings: list[str]
) -> list[str]:
    """Return the warnings about the recording, the measurement and the settings, in that order."""
    warnings = [
        *recording.caveats,
        *measurement.warnings,
        _warn_of_sampling_rate(recording, measurement.heart_rate_bpm),
        statement.unjudged,
    ]
    if unfitted_settings:
        warnings.append(
            "The settings differ from those the model was fitted with, so its measured accuracy "
            f"does not apply: {'; '.join(unfitted_settings)}."
        )
    return [warning for warning in warnings if warning]


def describe_unfitted_settings(settings: Settings, card: Card) -> list[str]:
    """Describe each setting whose value is not the one that the model was fitted with."""
    descriptions = []
    for name, spec in settings.specs().items():
        value, fitted_value = getattr(settings, name), card.settings.get(name, spec.default)
        if spec.fitted and value != fitted_value:
            descriptions.append(f"{spec.label} is {spec.shown(value)}, not {spec.shown(fitted_value)}")
    return descriptions


def _warn_of_sampling_rate(recording: Recording, heart_rate_bpm: float | None) -> str:
    """Question a sampling rate that the user gave, if it leads to no plausible heart rate. Empty otherwise."""
    given_hz = recording.reading.get("fs")
    if not given_hz or recording.signal == "rr":
        return ""
    if heart_rate_bpm is None:
        symptom = "no heartbeat was found"
    elif _PLAUSIBLE_RATE_BPM[0] <= heart_rate_bpm <= _PLAUSIBLE_RATE_BPM[1]:
        return ""
    else:
        symptom = f"a heart rate of {heart_rate_bpm:.0f} bpm is hardly possible"
    return f"The sampling rate was given as {given_hz:g} Hz, and {symptom}. Check that rate."
