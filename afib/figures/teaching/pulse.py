"""Stretches of a signal, with the intervals between its beats."""

import numpy as np
import plotly.graph_objects as go

from afib.analysis import Analysis
from afib.common.arrays import Floats
from afib.common.spans import Span
from afib.figures import rhythm
from afib.figures.plot import BLUE, GREEN, GREY, ORANGE, PURPLE, is_in_view, with_opacity
from afib.figures.strip_samples import extract_samples
from afib.figures.teaching import beat
from afib.figures.teaching.slide import HEIGHT_PX, Slide
from afib.recording import Beats

INTERVALS_TITLE = "Time between beats (ms)"
_MIN_INTERVAL_RANGE_MS = 400  # of an axis, so that a steady pulse looks steady
_HEADROOM = 0.45  # above a trace, for its labels, as a fraction of its height


def add_signal(slide: Slide, analysis: Analysis, view: Span, row: int = 0) -> tuple[Floats, Floats]:
    """Draw an ECG's main lead or the chest's z axis, and return the times and values that were drawn."""
    is_ecg = analysis.recording.signal == "ecg"
    channel = analysis.measurement.steps["filter"].channels[0] if is_ecg else "acc_z"
    times_s, values = extract_samples(analysis, channel, view)
    slide.add_line(times_s, values, colour=PURPLE if is_ecg else BLUE, row=row, width=2 if is_ecg else 1.4)
    low, high = np.nanmin(values), np.nanmax(values)
    slide.update_y_axis(row, range=[low, high + _HEADROOM * (high - low)])
    return times_s, values


def add_intervals(slide: Slide, beats: Beats, view: Span, row: int) -> tuple[Floats, Floats]:
    """Draw each interval at the beat that ends it, and return the times and intervals that were drawn."""
    shown = is_in_view(beats.times_s[1:], view)
    times_s, rr_ms = beats.times_s[1:][shown], beats.rr_ms[shown]
    slide.add_line(times_s, rr_ms, colour=with_opacity(BLUE, 0.5), row=row, width=2)
    slide.add_markers(times_s, rr_ms, row=row, size=10 if len(rr_ms) < 60 else 5)
    if np.isfinite(rr_ms).any():
        low_ms, high_ms = np.nanmin(rr_ms), np.nanmax(rr_ms)
        padding_ms = max((_MIN_INTERVAL_RANGE_MS - (high_ms - low_ms)) / 2, 0.2 * (high_ms - low_ms))
        tick_ms = 200 if high_ms - low_ms < 600 else 400
        slide.show_y_axis(row, range=[low_ms - padding_ms, high_ms + padding_ms], dtick=tick_ms)
    return times_s, rr_ms


def draw_two_rhythms(sinus: Analysis, af: Analysis, view: Span) -> go.Figure:
    """Draw sinus rhythm over AF, with each interval's length, and in an ECG the place of the P wave."""
    slide = Slide("Time (s)", ["Sinus rhythm", "AF"], x_range=view)
    for row, (analysis, p_wave_name) in enumerate(((sinus, "P wave"), (af, "No P wave"))):
        times_s, values = add_signal(slide, analysis, view, row)
        beats_s = _write_intervals(slide, analysis, view, float(np.nanmax(values)), row)
        if analysis.recording.signal == "ecg":
            p_wave_s = beats_s[np.diff(beats_s).argmax() + 1] + beat.find_p_wave_s(sinus)
            slide.point_at(p_wave_name, p_wave_s, np.interp(p_wave_s, times_s, values), row, right_px=-8, up_px=30)
    return slide.to_figure()


def _write_intervals(slide: Slide, analysis: Analysis, view: Span, y: float, row: int = 0) -> Floats:
    """Mark the beats at a height, write the milliseconds between them, and return their times."""
    beats_s = analysis.beats_s[is_in_view(analysis.beats_s, view)]
    slide.add_markers(beats_s, np.full(len(beats_s), y), colour=GREEN, row=row, size=11, symbol="triangle-down")
    for start_s, interval_s in zip(beats_s[:-1], np.diff(beats_s), strict=True):
        slide.write(f"{1000 * interval_s:.0f}", start_s + interval_s / 2, y, row, yanchor="bottom")
    return beats_s


def find_early_beat(beats: Beats) -> int:
    """Return the index of the beat after which the interval grows most: the clearest early beat, if there is one."""
    return int(np.nanargmax(np.diff(beats.rr_ms))) + 1


def draw_measured_beats(analysis: Analysis, view: Span, early_beat_s: float | None = None) -> go.Figure:
    slide = Slide("Time (s)", [INTERVALS_TITLE], x_range=view)
    _, values = add_signal(slide, analysis, view)
    _write_intervals(slide, analysis, view, float(np.nanmax(values)))
    if early_beat_s is not None:
        slide.point_at("Early beat", early_beat_s, float(np.nanmax(values)), up_px=54)
    return slide.to_figure()


def draw_poincare_plot(beats: Beats) -> go.Figure:
    limits_ms = rhythm.choose_rr_range_ms(beats.rr_ms[beats.trusted])
    slide = Slide("Interval (ms)", ["Next interval (ms)"], x_range=(limits_ms[0], limits_ms[1]))
    slide.add_line(limits_ms, limits_ms, colour=GREY, dash="dash")
    slide.add_markers(*rhythm.sample_interval_pairs(beats), colour=with_opacity(BLUE, 0.7), size=10)
    slide.write("No change", limits_ms[1], limits_ms[1], xanchor="right", yanchor="top")
    slide.show_y_axis(range=limits_ms, nticks=4)
    slide.update_x_axis(nticks=4)
    return slide.to_figure()


def _start_pulse_slide(analysis: Analysis, view: Span, *more_titles: str) -> tuple[Slide, float]:
    """Return a slide with the chest's motion on top, and the height of that trace's highest peak."""
    slide = Slide("Time (s)", ["Chest motion", INTERVALS_TITLE, *more_titles], x_range=view)
    _, values = add_signal(slide, analysis, view)
    return slide, float(np.nanmax(values))


def _get_beats(analysis: Analysis) -> Beats:
    """Return the trusted beats; or in an unreadable signal, whatever the beat finder took for beats."""
    if analysis.verdict == "unreadable" or analysis.measurement.beats is None:
        return Beats.from_times(analysis.measurement.steps["beats"].times_s)
    return analysis.measurement.beats


def draw_early_beat(analysis: Analysis, length_s: float) -> go.Figure:
    beats = _get_beats(analysis)
    early_beat = find_early_beat(beats)
    early_beat_s = beats.times_s[early_beat]
    view = choose_view(analysis, early_beat_s, length_s)
    slide, top = _start_pulse_slide(analysis, view)
    add_intervals(slide, beats, view, 1)
    slide.point_at("Early beat", early_beat_s, 0.8 * top, up_px=30)
    slide.point_at("Short interval", early_beat_s, beats.rr_ms[early_beat - 1], 1, right_px=34, up_px=0)
    return slide.to_figure()


def draw_movement(analysis: Analysis, length_s: float) -> go.Figure:
    artefacts = analysis.measurement.steps["artefacts"]
    movement_s = np.nanargmax(artefacts.envelope) / artefacts.fs
    view = choose_view(analysis, movement_s, length_s)
    slide, top = _start_pulse_slide(analysis, view)
    _, rr_ms = add_intervals(slide, _get_beats(analysis), view, 1)
    slide.write("Movement", movement_s, top, yanchor="bottom")
    slide.write("Left out", movement_s, float(np.nanmedian(rr_ms)), 1)
    return slide.to_figure()


def draw_noise(analysis: Analysis, length_s: float) -> go.Figure:
    view = choose_view(analysis, analysis.recording.duration_s / 2, length_s)
    slide, top = _start_pulse_slide(analysis, view)
    times_s, _ = add_intervals(slide, _get_beats(analysis), view, 1)
    slide.point_at("Noise", view[0] + length_s / 4, 0, right_px=20, up_px=-34)
    slide.write("False beats", times_s[len(times_s) // 2], top, yanchor="bottom", yshift=4)
    slide.add_markers(times_s, np.full(len(times_s), top), colour=GREEN, size=11, symbol="triangle-down")
    return slide.to_figure()


def draw_changing_pulse(analysis: Analysis, length_s: float, *, with_breathing: bool = False) -> go.Figure:
    """Draw the middle of a recording, with its slowest and fastest beat labelled, and on request its breathing."""
    view = choose_view(analysis, analysis.recording.duration_s / 2, length_s)
    breathing = analysis.breathing if with_breathing else None
    slide, _ = _start_pulse_slide(analysis, view, *(["Breathing"] if breathing else []))
    slide.update_y_axis(range=None)  # the signal has no label to make room for
    times_s, rr_ms = add_intervals(slide, _get_beats(analysis), view, 1)
    clear_of_titles_ms = np.where(times_s > view[0] + length_s / 3, rr_ms, np.nan)
    for name, index, up_px in (
        ("Slower", np.nanargmax(clear_of_titles_ms), 8),
        ("Faster", np.nanargmin(clear_of_titles_ms), -8),
    ):
        right_px = 26 if times_s[index] < view[1] - length_s / 4 else -26
        slide.point_at(name, times_s[index], rr_ms[index], 1, right_px=right_px, up_px=up_px)
    if breathing:
        shown = is_in_view(breathing.times_s, view)
        times_s, trace = breathing.times_s[shown], breathing.trace[shown]
        slide.add_line(times_s, trace, colour=GREEN, row=2, width=3)
        if breathing.rate_per_minute:
            _mark_one_breath(slide, times_s, trace, 60 / breathing.rate_per_minute, row=2)
    return slide.to_figure()


def _mark_one_breath(slide: Slide, times_s: Floats, trace: Floats, breath_s: float, row: int) -> None:
    """Draw a bar as long as the usual breath, up to the last breath's lowest point."""
    end_s = times_s[np.where(times_s > times_s[-1] - breath_s, np.nan_to_num(trace), np.inf).argmin()]
    bottom, top = float(np.nanmin(trace)), float(np.nanmax(trace))
    bar_y = top + 0.1 * (top - bottom)
    slide.add_line([end_s - breath_s, end_s], [bar_y, bar_y], colour=ORANGE, row=row, width=3)
    slide.write("One breath", end_s - breath_s / 2, bar_y, row, yanchor="bottom")
    slide.update_y_axis(row, range=[bottom - 0.1 * (top - bottom), top + _HEADROOM * (top - bottom)])


def choose_view(analysis: Analysis, middle_s: float, length_s: float) -> Span:
    """Return a stretch around a time, inside the recording."""
    start_s = float(np.clip(middle_s - length_s / 2, 0, analysis.recording.duration_s - length_s))
    return start_s, start_s + length_s


def draw_signal(analysis: Analysis, view: Span, title: str, height: int = HEIGHT_PX) -> go.Figure:
    slide = Slide("Time (s)", [title], height=height, x_range=view)
    add_signal(slide, analysis, view)
    slide.update_y_axis(range=None)
    return slide.to_figure()
