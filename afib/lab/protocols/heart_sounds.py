"""Whether the time between the heart sounds repeats, and shortens as the heart rate rises.

The data sets have no phonocardiogram or echocardiogram, so its accuracy cannot be measured.
"""

from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from afib import methods
from afib.io import read_files
from afib.lab import datasets, folds, metrics, retime
from afib.lab.datasets import Case
from afib.lab.development import select_chest_development_people
from afib.lab.protocols.chest import PHONE_GROUP
from afib.models.model import Model, ScoreTable
from afib.phone import browser_motion, samples
from afib.recording import Recording

_CLIP_S = 60
_TOLERANCE_MS = 20
_COLUMNS = ("People", "Recordings", "Withheld", "Two clips agree within 20 ms", "r with the heart rate")
_NOTE = (
    "The clips are a recording's first two minutes, or its halves if it is shorter, as most of `mscardio` are (about "
    "50 s each). Each is analysed alone. Withheld is a share of the readable clips, and agreement a share of the "
    "recordings with a time for both. r is Pearson's, over each recording's means; the search does not use the heart "
    "rate. The 60 Hz rows take the latest reading at each event of a browser, and are not from a real one. There is "
    "no reference for the true time, or for any valve event."
)


def _pass_through_browser(recording: Recording) -> Recording:
    events = browser_motion.to_motion_events(recording, rounded=False)
    return read_files({samples.FILE_NAME: samples.to_csv(events)}).select_channels(recording.channels)


def measure_clips(case: Case, model: Model) -> list[dict[str, Any]]:
    """Return a row for each readable clip of a recording, in each form."""
    recording = case.read("mcg")
    clip_s = min(_CLIP_S, recording.duration_s / 2)
    rows = []
    for start_s in (0, clip_s):
        clip = recording.clip(start_s, start_s + clip_s)
        if case.group == PHONE_GROUP:
            forms = {"`mscardio`": clip, "`mscardio`, at 60 Hz": _pass_through_browser(clip)}
        else:
            as_phone = retime.reduce_to_phone_accelerometer(clip)
            forms = {"`vhd`, six axes": clip, "`vhd`, accelerometer at 100 Hz": as_phone}
        for form, form_clip in forms.items():
            analysis = methods.analyze(form_clip, model=model)
            if analysis.verdict != "unreadable":
                systole_ms = analysis.heart_sounds.systole_ms if analysis.heart_sounds else np.nan
                source = {"form": form, "person": case.person, "file": case.path.name}
                rows.append(source | {"systole_ms": systole_ms, "rate_bpm": analysis.heart_rate_bpm})
    return rows


def score_clips(clips: pd.DataFrame) -> list[object]:
    """Return the share withheld, the agreement of two clips, and the correlation with the heart rate."""
    withheld = metrics.compute_proportion("", clips["systole_ms"].isna(), clips["person"])
    by_recording = clips.dropna(subset="systole_ms").groupby(["person", "file"])
    times_ms = by_recording["systole_ms"].agg(["min", "max", "count"]).reset_index()
    pairs = times_ms[times_ms["count"] == 2]
    agreement = metrics.compute_proportion("", pairs["max"] - pairs["min"] <= _TOLERANCE_MS, pairs["person"])
    means = by_recording[["systole_ms", "rate_bpm"]].mean()
    correlation = means["systole_ms"].corr(means["rate_bpm"]) if len(means) > 2 else np.nan
    return [withheld, agreement, f"{correlation:.2f} ({len(means)} recordings)"]


def make_heart_sounds_table(model: Model) -> ScoreTable:
    cases = datasets.list_labelled_cases("vhd") + datasets.list_labelled_cases("mscardio")
    clips = pd.DataFrame(chain(*folds.map_in_parallel(lambda case: measure_clips(case, model), cases, "heart sounds")))
    is_development = clips["person"].isin(select_chest_development_people(cases))
    rows = [
        [people, form, *score_clips(form_clips)]
        for people, half in (("Test", clips[~is_development]), ("Development", clips[is_development]))
        for form, form_clips in half.groupby("form")
    ]
    return metrics.make_table("The time between the heart sounds", _COLUMNS, rows, _NOTE)
