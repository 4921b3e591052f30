"""The standard layout of twelve leads, on screen and in the report."""

from collections.abc import Sequence

ROWS = (("I", "aVR", "V1", "V4"), ("II", "aVL", "V2", "V5"), ("III", "aVF", "V3", "V6"))
RHYTHM_LEAD = "II"
MIN_LEADS = 8  # for the layout to be used: some devices store only I, II and V1 to V6


def find_channels(channels: Sequence[str]) -> dict[str, str]:
    """Return the channel for each standard lead that is among these."""
    channel_by_name = {
        channel.upper().removeprefix("ECG").removeprefix("LEAD").strip(" _-"): channel for channel in channels
    }
    return {lead: channel_by_name[lead.upper()] for row in ROWS for lead in row if lead.upper() in channel_by_name}
