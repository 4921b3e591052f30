"""The heart sounds in words, for the app, the command and the report."""

from afib.beats.heart_sounds import HeartSoundSearch

SYSTOLE_LABEL = "First to second heart sound"


def describe_heart_sounds(search: HeartSoundSearch) -> str:
    """Give the time between the sounds, or say why there is none."""
    if search.sounds is None:
        return f"The heart sounds are not timed, because {search.problem}. The verdict does not depend on them."
    return f"The second heart sound comes {search.sounds.systole_ms:.0f} ms after the first (systole)."
