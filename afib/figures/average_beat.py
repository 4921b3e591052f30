"""The average beat of the chest with its two heart sounds, under that of a simultaneous ECG."""

import numpy as np
import plotly.graph_objects as go
from scipy import ndimage

from afib.analysis import Analysis
from afib.beats.motion import MotionBeats
from afib.dsp.movement import sensor_rows
from afib.dsp.windows import windows
from afib.figures.plot import BLUE, GREEN, ORANGE, PURPLE, Plot, titled
from afib.figures.signals import main_row
from afib.figures.strip import lag_s

_FIRST_S, _SECOND_S = (-0.06, 0.1), (0.2, 0.5)  # from the beat's time, and from the first sound
_SOUND_S = 0.015
_STANDS_OUT = 1.3  # times the quiet before it, for a second sound
_ECG_S, _MOST_BEATS = (-0.35, 0.55), 300


def heart_sounds_s(found: MotionBeats) -> list[float]:
    """Return when the mean beat's first sound peaks, and its second if one stands out."""
    sensors = [(found.template[rows] ** 2).sum(axis=0) for rows in sensor_rows(found.filtered.channels).values()]
    sharp = [
        (np.gradient(found.template[rows], axis=1) ** 2).sum(axis=0)
        for rows in sensor_rows(found.filtered.channels).values()
    ]
    energy = ndimage.gaussian_filter1d(
        sum(x / (x.max() or 1) for x in (*sensors, *sharp)), _SOUND_S * found.filtered.fs
    )
    lags_s = found.lags_s
    first = int(np.where((lags_s >= _FIRST_S[0]) & (lags_s <= _FIRST_S[1]), energy, -1).argmax())
    rise = energy - np.minimum.accumulate(np.where(lags_s >= lags_s[first], energy, np.inf))
    later_s = lags_s - lags_s[first]
    second = int(np.where((later_s >= _SECOND_S[0]) & (later_s <= _SECOND_S[1]), rise, -np.inf).argmax())
    clear = energy[second] > _STANDS_OUT * (energy[second] - rise[second])
    return [float(lags_s[index]) for index in ([first, second] if clear else [first])]


def average_beat(found: MotionBeats, analysis: Analysis, beside: Analysis | None = None) -> go.Figure:
    row, recording = main_row(found.filtered.channels), analysis.recording
    channel = found.filtered.channels[row]
    titles = [titled(channel, recording.unit(channel))]
    plot = Plot("Time from the beat's mark (ms)", ["ECG", *titles] if beside else titles, height=360 if beside else 260)
    if beside is not None:
        lead = beside.measurement.steps["filter"]
        times_s = analysis.beats_s[:: len(analysis.beats_s) // _MOST_BEATS + 1] - lag_s(recording, beside.recording)
        peaks = np.round(times_s * lead.fs).astype(int)
        peaks = peaks[(peaks >= 0) & (peaks < lead.data.shape[1])]
        if len(peaks):
            mean = np.nan_to_num(windows(lead.data[0], peaks, *_ECG_S, lead.fs)).mean(axis=0)
            plot.line(1000 * np.linspace(*_ECG_S, len(mean)), -mean if lead.inverted else mean, "ECG", PURPLE, width=2)
    plot.line(1000 * found.lags_s, found.template[row], "Chest", BLUE, row=int(beside is not None), width=2)
    names = (("First sound: ejection begins", GREEN), ("Second sound: it ends", ORANGE))
    for at_s, (name, colour) in zip(heart_sounds_s(found), names, strict=False):
        plot.mark(1000 * at_s, name, colour)
    return plot.figure()
