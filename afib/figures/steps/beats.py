"""The pictures of the beat detectors."""

import numpy as np

from afib.beats.ecg import EcgBeats
from afib.beats.motion import MotionBeats
from afib.common.spans import Span
from afib.dsp.movement import group_rows_by_sensor
from afib.figures.plot import BLUE, GREEN, PURPLE, Plot, cut_waveform, is_in_view
from afib.figures.signals import choose_main_channel_index, format_channel_title
from afib.figures.steps.choice import add_default_waveform
from afib.recording import Recording

_AXIS_LINE_STYLES = {"x": (PURPLE, "dot"), "y": (GREEN, "dash")}


def draw_motion_beats(result: MotionBeats, default: MotionBeats | None, recording: Recording, view: Span) -> list[Plot]:
    filtered = result.filtered
    channel_index = choose_main_channel_index(filtered.channels)
    channel_title = format_channel_title(recording, filtered.channels[channel_index])
    plot = Plot.over_time(view, [channel_title, "Match (SD)"], height=320)
    plot.add_waveform(filtered.data[channel_index], filtered.fs, view)
    plot.add_waveform(result.match, filtered.fs, view, "Match with the template", PURPLE, row=1)
    visible = is_in_view(result.times_s, view)
    beats_s, contrast = result.times_s[visible], result.contrast[visible]
    plot.add_markers(beats_s, contrast, "Beat", GREEN, row=1, size=9, symbol="triangle-down")
    if default:
        add_default_waveform(plot, filtered, default.filtered, recording, view)
        plot.add_default_line(*cut_waveform(default.match, default.filtered.fs, view), row=1)
    return [plot, _draw_template(result, default, recording)]


def _draw_template(beats: MotionBeats, default: MotionBeats | None, recording: Recording) -> Plot:
    """Draw the learned beat, with a panel for each sensor and a line for each axis."""
    channels = beats.filtered.channels
    channel_indices_by_sensor = group_rows_by_sensor(channels).values()
    titles = []
    for channel_indices in channel_indices_by_sensor:
        channel = channels[channel_indices[0]]
        axis_suffix = channel[-2:]  # such as "_x"
        titles.append(format_channel_title(recording, channel).replace(axis_suffix, ""))
    plot = Plot("Template: time from the beat (s)", titles, height=130 + 90 * len(titles))
    for row, channel_indices in enumerate(channel_indices_by_sensor):
        for channel_index in channel_indices:
            channel = channels[channel_index]
            colour, dash = _AXIS_LINE_STYLES.get(channel[-1], (BLUE, "solid"))
            plot.add_line(beats.lags_s, beats.mean_beat[channel_index], channel[-1], colour, row, dash=dash, width=1.8)
            if default and channel in default.filtered.channels:
                plot.add_default_line(
                    default.lags_s, default.mean_beat[default.filtered.channels.index(channel)], row=row
                )
    return plot


def draw_ecg_beats(result: EcgBeats, default: EcgBeats | None, recording: Recording, view: Span) -> list[Plot]:
    lead = result.filtered
    beats_s = result.times_s[is_in_view(result.times_s, view)]
    plot = Plot.over_time(view, [format_channel_title(recording, lead.channels[0])])
    plot.add_waveform(lead.data[0], lead.fs, view, "Turned upright")
    peaks = np.minimum(np.round(beats_s * lead.fs).astype(int), lead.data.shape[1] - 1)
    plot.add_markers(beats_s, lead.data[0, peaks], "R peak", GREEN, size=9)
    if default:
        add_default_waveform(plot, lead, default.filtered, recording, view)
    return [plot]
