"""All features of one ECG strip: rhythm, atrial activity, beat shape and quality. None depends on the unit."""

from dataclasses import replace

import numpy as np

from afib.beats.ecg import EcgBeats
from afib.common.arrays import Floats
from afib.common.spans import Span
from afib.features import atrial, ectopy, rhythm
from afib.features.table import Feature
from afib.recording import Beats

FEWEST_BEATS = 5
_QUALITY, _IRREGULAR = "Signal quality", "Beat-to-beat irregularity"
_REGROUPED = {
    "Steady stretches": _IRREGULAR,
    "Spread of intervals": _IRREGULAR,
    "Smooth waves (breathing)": "Repeating patterns",
}
FEATURES = (
    *(replace(feature, group=_REGROUPED.get(feature.group, feature.group)) for feature in rhythm.WINDOW_FEATURES),
    *ectopy.FEATURES,
    *atrial.FEATURES,
    Feature("trusted", "Time between trusted beats", _QUALITY, "%"),
    Feature("contrast", "QRS contrast", _QUALITY),
    Feature("contrast_low", "QRS contrast, 10th percentile", _QUALITY),
    Feature("likeness", "Likeness of beats", _QUALITY),
    Feature("likeness_low", "Likeness of beats, lower quartile", _QUALITY),
    Feature("disturbance", "Disturbance", _QUALITY),
    Feature("disturbance_high", "Disturbance, 90th percentile", _QUALITY),
    Feature("scatter", "Scatter around the median beat", _QUALITY, "%"),
    Feature("wander", "Size of the whole trace against the QRS complex", _QUALITY),
)


def describe(found: EcgBeats, beats: Beats, strip: Span) -> tuple[Floats, atrial.MedianBeat] | None:
    """Return a strip's `FEATURES` and its median beat, or None if it has too few beats.

    `beats` are those of `found`, with their trust.
    """
    fs = found.filtered.fs
    first, last = np.searchsorted(beats.times_s, strip)
    start = round(strip[0] * fs)
    x = np.nan_to_num(found.filtered.data[0, start : round(strip[1] * fs)]).astype(float)
    if last - first < FEWEST_BEATS or len(x) < 3 * fs:
        return None
    own = Beats(beats.times_s[first:last], beats.trusted[first : last - 1])
    contrast, likeness, disturbance = (a[first:last] for a in (found.contrast, found.likeness, found.disturbance))
    peaks, rr_s = np.clip(np.round(own.times_s * fs).astype(int) - start, 0, len(x) - 1), np.diff(own.times_s)

    every = atrial.beat_windows(x, peaks, fs)
    usual = likeness >= min(0.9, float(np.median(likeness)))
    template = atrial.median_beat(every[usual], fs)
    before_s = np.r_[np.median(rr_s), rr_s]
    quality = [
        100 * rr_s[own.trusted].sum() / (strip[1] - strip[0]),
        *np.percentile(contrast, (50, 10)),
        *np.percentile(likeness, (50, 25)),
        *np.percentile(disturbance, (50, 90)),
        100 * np.mean(template.high - template.low) / template.size,
        x.std() / template.size,
    ]
    values = (
        rhythm.whole_rhythms([own])[0],
        ectopy.describe(rr_s, own.trusted, every, template, disturbance),
        atrial.describe(x, peaks, every[usual], before_s[usual], template),
        quality,
    )
    return np.concatenate(values), template
