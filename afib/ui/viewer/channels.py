"""Which channels the viewer shows, and what it says about leads that are blank or were left out."""

from collections.abc import Sequence

import numpy as np

from afib.analysis import Analysis
from afib.common.arrays import Floats
from afib.figures import strip, twelve_leads


def _find_standard_leads(analysis: Analysis) -> dict[str, str]:
    """Return the channel of each standard lead; none unless there are enough for the standard layout."""
    channels = twelve_leads.find_channels(analysis.recording.channels)
    return channels if analysis.recording.signal == "ecg" and len(channels) >= twelve_leads.MIN_LEADS else {}


def arrange_twelve_leads(analysis: Analysis) -> list[list[str]]:
    """Return the channels in three rows of four, if the recording suits that. A lead that it lacks keeps its place."""
    channels = _find_standard_leads(analysis)
    return [[channels.get(lead, lead) for lead in row] for row in twelve_leads.ROWS] if channels else []


def choose_shown(analysis: Analysis, layout: str, chosen_channels: Sequence[str]) -> tuple[str, ...]:
    """Return the channels to send. Of twelve leads, the last is that of the rhythm strip."""
    if analysis.recording.signal == "rr":
        return ()
    standard_leads = _find_standard_leads(analysis)
    if standard_leads and (layout == "twelve" or not chosen_channels):
        rhythm_lead = _choose_rhythm_lead(analysis, standard_leads.get(twelve_leads.RHYTHM_LEAD))
        others = [lead for lead in standard_leads.values() if lead != rhythm_lead and layout == "twelve"]
        return (*others, rhythm_lead)
    return strip.choose_channels(analysis, strip.StripOptions(tuple(chosen_channels)))


def _choose_rhythm_lead(analysis: Analysis, usual_lead: str | None) -> str:
    """Return the usual lead; or, if it is missing, blank or left out, the main lead of the analysis."""
    recording = analysis.recording
    if usual_lead in _list_used_leads(analysis) and not _is_blank(recording.data[recording.channels.index(usual_lead)]):
        return usual_lead
    return analysis.measurement.steps["filter"].channels[0]


def _list_used_leads(analysis: Analysis) -> list[str]:
    recording = analysis.recording
    return [recording.channels[row] for row in recording.find_channel_rows(getattr(analysis.settings, "leads", ""))]


def describe_missing_leads(analysis: Analysis) -> str:
    """Name the leads of an ECG that are blank, that the settings leave out, or that the standard layout lacks."""
    recording = analysis.recording.original or analysis.recording
    if recording.signal != "ecg":
        return ""
    leads, used_leads = recording.channels, _list_used_leads(analysis)
    groups = {
        "Blank": [lead for lead, samples in zip(leads, recording.data, strict=True) if _is_blank(samples)],
        "Left out of the analysis": [lead for lead in leads if lead not in used_leads],
        "Not in the recording": [lead for row in arrange_twelve_leads(analysis) for lead in row if lead not in leads],
    }
    return " ".join(f"{title}: {', '.join(names)}." for title, names in groups.items() if names)


def _is_blank(samples: Floats) -> bool:
    """Tell whether all samples are missing or the same."""
    return not np.fmax.reduce(samples) > np.fmin.reduce(samples)
