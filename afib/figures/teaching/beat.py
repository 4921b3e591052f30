"""Single beats, with their waves and sounds labelled."""

import numpy as np
import plotly.graph_objects as go

from afib.analysis import Analysis
from afib.common.arrays import Floats
from afib.common.spans import Span
from afib.dsp.filters import band_pass
from afib.dsp.windows import cut_windows
from afib.figures.plot import BLUE, GREEN, ORANGE, PURPLE, is_in_view
from afib.figures.signals import choose_main_channel_index
from afib.figures.strip_samples import compute_start_delay_s, restore_polarity
from afib.figures.teaching.slide import Slide
from afib.recording import MOTION_CHANNELS, Recording
from afib.simulate.waveforms import AORTIC_OPENING_S, compute_aortic_closing_s

# Times from the R peak, as usual in adults at rest.
_BEAT_WINDOW_S = (-0.32, 0.6)
_P_WAVE_WINDOW_S = (-0.24, -0.09)
_QRS_WINDOW_S = (-0.05, 0.05)
_T_WAVE_WINDOW_S = (0.16, 0.42)
_MITRAL_CLOSING_S = 0.03

_ISOVOLUMIC_RELAXATION_S = 0.08  # from the aortic valve's closing to the mitral valve's opening
_SENSORS_VIEW_S = (-0.25, 1.65)  # from an R peak: two beats at 60 bpm
_CHEST_BAND_HZ = (1, 45)  # leaves out gravity and breathing


def draw_sensors(ecg: Recording, motion: Recording) -> go.Figure:
    """Draw simulated beats in the ECG, the SCG and the GCG, with the valves' events in the first."""
    assert ecg.reference is not None
    previous_beat_s, beat_s, next_beat_s = ecg.reference.beats_s[2:5]
    times_s = np.arange(ecg.data.shape[1]) / ecg.fs - beat_s
    shown = is_in_view(times_s, _SENSORS_VIEW_S)
    axes = dict(zip(MOTION_CHANNELS, band_pass(motion.data, motion.fs, *_CHEST_BAND_HZ), strict=True))
    slide = Slide("Time (s)", ["ECG", "SCG", "GCG"], x_range=_SENSORS_VIEW_S)
    for row, (samples, colour) in enumerate(((ecg.data[0], PURPLE), (axes["acc_z"], BLUE), (axes["gyro_y"], GREEN))):
        slide.add_line(times_s[shown], samples[shown] / np.abs(samples[shown]).max(), colour=colour, row=row, width=2.5)
        slide.update_y_axis(row, range=[-1.1, 1.1] if row else [-0.4, 1.1])
    closing_s = float(compute_aortic_closing_s(np.array(beat_s - previous_beat_s)))
    slide.shade(np.array([[AORTIC_OPENING_S, closing_s]]), colour=ORANGE)
    slide.write("Ejection", (AORTIC_OPENING_S + closing_s) / 2, 0.8)
    slide.point_at("Next beat", next_beat_s - beat_s, 0.9, right_px=-18, up_px=20)
    slide.point_at("Aortic valve opens", AORTIC_OPENING_S, 0.9, 1, right_px=22, up_px=14)
    slide.point_at("Aortic valve closes", closing_s, -0.3, 1, right_px=22, up_px=-24)
    slide.point_at("Mitral valve closes", _MITRAL_CLOSING_S, 0.2, 2, right_px=44, up_px=36)
    slide.point_at("Mitral valve opens", closing_s + _ISOVOLUMIC_RELAXATION_S, -0.2, 2, right_px=22, up_px=-24)
    return slide.to_figure()


def average_ecg(ecg: Analysis) -> tuple[Floats, Floats]:
    """Return the times from the R peak, and the main lead's median beat about its baseline."""
    lead = ecg.measurement.steps["filter"]
    windows = cut_windows(lead.data[0], np.round(ecg.beats_s * lead.fs).astype(int), *_BEAT_WINDOW_S, lead.fs)
    beat = restore_polarity(np.nanmedian(windows, axis=0), lead.inverted)
    return np.linspace(*_BEAT_WINDOW_S, len(beat)), beat - np.median(beat)


def _find_peak(lags_s: Floats, values: Floats, window_s: Span) -> tuple[float, float]:
    peak = np.where(is_in_view(lags_s, window_s), values, -np.inf).argmax()
    return float(lags_s[peak]), float(values[peak])


def find_p_wave_s(ecg: Analysis) -> float:
    """Return the time from the R peak to the top of the median beat's P wave, which must be upright."""
    return _find_peak(*average_ecg(ecg), _P_WAVE_WINDOW_S)[0]


def _measure_mark_delay_s(chest: Analysis, ecg: Analysis) -> float:
    """Return the usual time from an R peak to the same beat's mark in the chest's motion."""
    marks_s = chest.beats_s - compute_start_delay_s(chest.recording, ecg.recording)
    nearest_r_peaks = np.abs(marks_s[:, None] - ecg.beats_s).argmin(axis=1)
    return float(np.median(marks_s - ecg.beats_s[nearest_r_peaks]))


def draw_heartbeat(chest: Analysis, ecg: Analysis, *, has_p_wave: bool) -> go.Figure:
    """Draw the average beat of an ECG over that of the chest, which was recorded with it."""
    slide = Slide("Time from the QRS (s)", ["ECG", "Chest motion"], x_range=_BEAT_WINDOW_S)
    lags_s, beat = average_ecg(ecg)
    slide.add_line(lags_s, beat, colour=PURPLE, width=3)
    if has_p_wave:
        slide.point_at("P wave", *_find_peak(lags_s, beat, _P_WAVE_WINDOW_S))
    else:
        slide.point_at("No P wave", sum(_P_WAVE_WINDOW_S) / 2, 0)
    slide.point_at("QRS", *_find_peak(lags_s, beat, _QRS_WINDOW_S), right_px=30, up_px=0)
    t_wave_s, _ = _find_peak(lags_s, np.abs(beat), _T_WAVE_WINDOW_S)
    slide.point_at("T wave", t_wave_s, float(np.interp(t_wave_s, lags_s, beat)))

    beats, delay_s = chest.measurement.steps["beats"], _measure_mark_delay_s(chest, ecg)
    motion = beats.mean_beat[choose_main_channel_index(beats.filtered.channels)]
    slide.add_line(beats.lags_s + delay_s, motion, row=1, width=3)
    if sounds := chest.heart_sounds:
        for name, sound_s in (("First sound", sounds.first_s), ("Second sound", sounds.second_s)):
            line_s = [sound_s + delay_s] * 2
            slide.add_line(line_s, [motion.min(), motion.max()], colour=ORANGE, row=1, width=2, dash="dash")
            slide.write(name, line_s[0], motion.max(), 1, yanchor="bottom")
    return slide.to_figure()
