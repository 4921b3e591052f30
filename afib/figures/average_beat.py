"""The average beat of the chest with its two heart sounds, under that of a simultaneous ECG."""

import numpy as np
import plotly.graph_objects as go

from afib.analysis import Analysis
from afib.beats.heart_sounds import HeartSounds
from afib.beats.motion import MotionBeats
from afib.dsp.windows import cut_windows
from afib.figures.plot import BLUE, GREEN, ORANGE, PURPLE, Plot, choose_stride, format_axis_title
from afib.figures.signals import choose_main_channel_index
from afib.figures.strip_samples import compute_start_delay_s, restore_polarity

_ECG_WINDOW_S = (-0.35, 0.55)
_MAX_AVERAGED_ECG_BEATS = 300
_PANEL_HEIGHT_PX = 105


def _add_average_ecg(plot: Plot, analysis: Analysis, ecg_analysis: Analysis) -> None:
    """Draw the mean of the ECG around the beats that were found in the chest's motion."""
    lead = ecg_analysis.measurement.steps["filter"]
    beats_s = analysis.beats_s[:: choose_stride(len(analysis.beats_s), _MAX_AVERAGED_ECG_BEATS)]
    beats_s = beats_s - compute_start_delay_s(analysis.recording, ecg_analysis.recording)
    beat_samples = np.round(beats_s * lead.fs).astype(int)
    beat_samples = beat_samples[(beat_samples >= 0) & (beat_samples < lead.data.shape[1])]
    if len(beat_samples):
        mean_beat = np.nan_to_num(cut_windows(lead.data[0], beat_samples, *_ECG_WINDOW_S, lead.fs)).mean(axis=0)
        lags_ms = 1000 * np.linspace(*_ECG_WINDOW_S, len(mean_beat))
        plot.add_line(lags_ms, restore_polarity(mean_beat, lead.inverted), "ECG", PURPLE, width=2)


def _mark_sounds(plot: Plot, sounds: HeartSounds) -> None:
    """Draw a named line at each sound, and the time between them."""
    first_ms, second_ms = 1000 * sounds.first_s, 1000 * sounds.second_s
    plot.add_vertical_line(first_ms, colour=GREEN)
    plot.add_vertical_line(second_ms, colour=ORANGE)
    plot.shade(np.array([[first_ms, second_ms]]))
    style = {"yref": "paper", "y": 1, "yanchor": "bottom", "showarrow": False}
    plot.layout["annotations"] = [
        {"x": first_ms, "text": "First<br>sound", **style},
        {"x": (first_ms + second_ms) / 2, "text": f"<b>{sounds.systole_ms:.0f} ms</b>", **style, "yanchor": "top"},
        {"x": second_ms, "text": "Second<br>sound", **style},
    ]


def draw_average_beat(beats: MotionBeats, analysis: Analysis, ecg_analysis: Analysis | None = None) -> go.Figure:
    """Draw the mean beat of one axis, and under it the envelope of all axes in which the sounds were sought."""
    channel_index = choose_main_channel_index(beats.filtered.channels)
    channel = beats.filtered.channels[channel_index]
    titles = [format_axis_title(channel, analysis.recording.unit(channel)), "Envelope"]
    if ecg_analysis is not None:
        titles.insert(0, "ECG")
    plot = Plot("Time from the beat's mark (ms)", titles, height=100 + _PANEL_HEIGHT_PX * len(titles))
    plot.layout["showlegend"] = False  # each panel has one line, which its axis names
    if ecg_analysis is not None:
        _add_average_ecg(plot, analysis, ecg_analysis)
    plot.add_line(1000 * beats.lags_s, beats.mean_beat[channel_index], "Chest", BLUE, row=len(titles) - 2, width=2)
    if search := analysis.heart_sound_search:
        plot.add_line(1000 * search.lags_s, search.envelope, "Envelope", BLUE, row=len(titles) - 1, width=2)
    if analysis.heart_sounds:
        _mark_sounds(plot, analysis.heart_sounds)
    return plot.to_figure()
