"""The average beat of the chest with its two heart sounds, under that of a simultaneous ECG."""

import numpy as np
import plotly.graph_objects as go
from scipy import ndimage

from afib.analysis import Analysis
from afib.beats.motion import MotionBeats
from afib.common.arrays import Floats
from afib.dsp.movement import group_rows_by_sensor
from afib.dsp.windows import cut_windows
from afib.figures.plot import BLUE, GREEN, ORANGE, PURPLE, Plot, choose_stride, format_axis_title, is_in_view
from afib.figures.signals import choose_main_channel_index
from afib.figures.strip_samples import compute_start_delay_s, restore_polarity

_FIRST_SOUND_WINDOW_S = (-0.06, 0.1)  # from the beat's time
_SECOND_SOUND_WINDOW_S = (0.2, 0.5)  # from the first sound
_ENERGY_SMOOTHING_S = 0.015  # the standard deviation of a Gaussian
_MIN_SECOND_SOUND_RATIO = 1.3  # its energy over the lowest since the first sound
_ECG_WINDOW_S = (-0.35, 0.55)
_MAX_AVERAGED_ECG_BEATS = 300


def _compute_sound_energy(beats: MotionBeats) -> Floats:
    """Return the smoothed energy of the mean beat and of its slope. Each sensor has the same weight in both."""
    sensors = [beats.mean_beat[rows] for rows in group_rows_by_sensor(beats.filtered.channels).values()]
    slopes = [np.gradient(sensor, axis=1) for sensor in sensors]
    energies = [(axes**2).sum(axis=0) for axes in (*sensors, *slopes)]
    total_energy = sum(energy / energy.max() if energy.any() else energy for energy in energies)
    return ndimage.gaussian_filter1d(total_energy, _ENERGY_SMOOTHING_S * beats.filtered.fs)


def find_heart_sounds_s(beats: MotionBeats) -> list[float]:
    """Return when the mean beat's first sound peaks, and its second if one stands out."""
    energy, lags_s = _compute_sound_energy(beats), beats.lags_s
    first_peak = int(np.where(is_in_view(lags_s, _FIRST_SOUND_WINDOW_S), energy, -np.inf).argmax())
    first_sound_s = float(lags_s[first_peak])
    lowest_since_first = np.minimum.accumulate(np.where(lags_s >= first_sound_s, energy, np.inf))
    rise = energy - lowest_since_first
    second_peak = int(np.where(is_in_view(lags_s - first_sound_s, _SECOND_SOUND_WINDOW_S), rise, -np.inf).argmax())
    if energy[second_peak] > _MIN_SECOND_SOUND_RATIO * lowest_since_first[second_peak]:
        return [first_sound_s, float(lags_s[second_peak])]
    return [first_sound_s]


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


def draw_average_beat(beats: MotionBeats, analysis: Analysis, ecg_analysis: Analysis | None = None) -> go.Figure:
    channel_index = choose_main_channel_index(beats.filtered.channels)
    channel = beats.filtered.channels[channel_index]
    x_title = "Time from the beat's mark (ms)"
    chest_title = format_axis_title(channel, analysis.recording.unit(channel))
    if ecg_analysis is None:
        plot = Plot(x_title, [chest_title], height=260)
    else:
        plot = Plot(x_title, ["ECG", chest_title], height=360)
        _add_average_ecg(plot, analysis, ecg_analysis)
    plot.add_line(1000 * beats.lags_s, beats.mean_beat[channel_index], "Chest", BLUE, row=plot.panel_count - 1, width=2)
    legend = (("First sound: ejection begins", GREEN), ("Second sound: it ends", ORANGE))
    for sound_s, (name, colour) in zip(find_heart_sounds_s(beats), legend, strict=False):
        plot.add_vertical_line(1000 * sound_s, name, colour)
    return plot.to_figure()
