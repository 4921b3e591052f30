"""Which channels the viewer shows, and what it says about leads that are blank or were left out."""

from collections.abc import Sequence

import numpy as np

from afib.analysis import Analysis
from afib.common.arrays import Floats
from afib.figures import strip


def arrange_twelve_leads(analysis: Analysis) -> list[list[str]]:
    """Return the standard three rows of four; no rows unless the recording has all twelve leads."""
    return strip._arrange_twelve_leads(analysis.recording.channels)


def choose_shown(analysis: Analysis, layout: str, chosen_channels: Sequence[str]) -> tuple[str, ...]:
    """Return the channels to send. Of twelve leads, the last is that of the rhythm strip."""
    if analysis.recording.signal == "rr":
        return ()
    rows = arrange_twelve_leads(analysis)
    if rows and layout == "twelve":
        rhythm_lead = _choose_rhythm_lead(analysis, lead_ii=rows[1][0])
        return (*(lead for row in rows for lead in row if lead != rhythm_lead), rhythm_lead)
    channels = strip.choose_channels(analysis, strip.StripOptions(tuple(chosen_channels)))
    if rows and not chosen_channels and len(channels) > len(rows):
        return (_choose_rhythm_lead(analysis, lead_ii=rows[1][0]),)
    return channels


def _choose_rhythm_lead(analysis: Analysis, lead_ii: str) -> str:
    """Return lead II, as is usual; or, if it is blank, the main lead of the analysis."""
    recording = analysis.recording
    if _is_blank(recording.data[recording.channels.index(lead_ii)]):
        return analysis.measurement.steps["filter"].channels[0]
    return lead_ii


def describe_missing_leads(analysis: Analysis) -> str:
    """Name the leads of an ECG that are blank, and those that the settings leave out of the analysis."""
    recording = analysis.recording.original or analysis.recording
    if recording.signal != "ecg":
        return ""
    used_rows = recording.find_channel_rows(getattr(analysis.settings, "leads", ""))
    blank = [lead for lead, samples in zip(recording.channels, recording.data, strict=True) if _is_blank(samples)]
    left_out = [lead for row, lead in enumerate(recording.channels) if row not in used_rows]
    groups = {"Blank": blank, "Left out of the analysis": left_out}
    return " ".join(f"{title}: {', '.join(leads)}." for title, leads in groups.items() if leads)


def _is_blank(samples: Floats) -> bool:
    """Tell whether all samples are missing or the same."""
    return not np.fmax.reduce(samples) > np.fmin.reduce(samples)
