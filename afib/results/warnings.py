"""What a reader should know before relying on a result."""

from afib.common import privacy
from afib.io import rate_warnings
from afib.models.model import ModelCard
from afib.recording import Recording
from afib.results.measurement import Measurement
from afib.settings import Settings
from afib.wording.statement import Statement


def list_warnings(
    recording: Recording, measurement: Measurement, statement: Statement, unfitted_settings: list[str]
) -> list[str]:
    """Return the warnings about the recording, the measurement and the settings, in that order.

    Every export takes its warnings from here, so none may hold a file's text.
    """
    warnings = [
        *recording.caveats,
        *measurement.warnings,
        *rate_warnings.warn_after_analysis(recording, measurement.heart_rate_bpm),
        statement.unjudged_warning,
    ]
    if unfitted_settings:
        warnings.append(
            "The settings differ from those the model was fitted with, so its measured accuracy "
            f"does not apply: {'; '.join(unfitted_settings)}."
        )
    names = {channel: privacy.name_channel(channel, recording.channels) for channel in recording.channels}
    return [privacy.withhold_file_text(warning, names) for warning in warnings if warning]


def describe_unfitted_settings(settings: Settings, card: ModelCard) -> list[str]:
    """Describe each setting whose value is not the one that the model was fitted with."""
    descriptions = []
    for name, spec in settings.specs().items():
        value, fitted_value = getattr(settings, name), card.settings.get(name, spec.default)
        if spec.fitted and value != fitted_value:
            descriptions.append(f"{spec.label} is {spec.format_value(value)}, not {spec.format_value(fitted_value)}")
    return descriptions
