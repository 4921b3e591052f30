"""What a reason's picture shows of the recording, beside a simulated example of the class that it speaks against."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from afib.analysis import Analysis
from afib.common import spans
from afib.common.arrays import Floats
from afib.features.ecg import p_wave
from afib.figures import reason_data, svg
from afib.figures.plot import BLUE, GREY, ORANGE, is_in_view
from afib.figures.strip_samples import restore_polarity
from afib.figures.svg import Box
from afib.simulate.rhythms import simulate_heart
from afib.simulate.scenario import Scenario
from afib.wording.reasons import Reason
from afib.wording.signs import Evidence

# All of these are chosen by eye.
_MIN_EXAMPLE_BARS = 8
_MIN_COURSE_RANGE_FRACTION = 0.2  # above and below the median interval, so that a steady pulse looks steady
_HISTOGRAM_EDGES = np.linspace(0.37, 1.75, 24)  # in median intervals; the median is in the middle of a bar
_SPECTRUM_BARS = 90
_BEAT_VIEW_S = (-0.36, 0.14)
_BEAT_RANGE_LIMITS = (0.12, 0.5)  # above and below the baseline, in QRS amplitudes
_BEAT_HEADROOM = 1.6  # the range, over the tallest wave where a P wave belongs
_ATRIAL_VIEW_S = 4.0
_HIDDEN_QRS_S = (-0.06, 0.08)
# The waves of a textbook beat, as Gaussians: lag in s, width in s, and height in half heights of the picture.
_QRS_WAVES = ((0, 0.016, 3), (0.035, 0.014, -0.7))
_P_WAVE = (-0.17, 0.035, 0.55)


class Panels(NamedTuple):
    title: str
    elements: list[str]
    example_label: str


def draw_evidence(analysis: Analysis, reason: Reason, own_box: Box, example_box: Box) -> Panels:
    assert reason.evidence is not None
    title, draw = _PANELS[reason.evidence]
    steady_name = "Normal" if reason.evidence == "beat" else "Steady"
    return Panels(
        title, draw(analysis, reason, own_box, example_box), f"{steady_name if reason.for_af else 'AF'} example"
    )


def _choose_colours(reason: Reason) -> tuple[str, str]:
    """Return the colours of the recording and of the example."""
    return (ORANGE, BLUE) if reason.for_af else (BLUE, ORANGE)


@cache
def _simulate_intervals(*, af: bool) -> Floats:
    """Return some minutes of intervals, with a median of one."""
    scenario = Scenario(rhythm="af" if af else "sinus", duration_s=180, breathing=0.5)
    intervals = np.diff(simulate_heart(scenario, np.random.default_rng(0)).times_s)
    return intervals / np.median(intervals)


def _make_example(values: Floats, reason: Reason, width_fraction: float = 1) -> Floats:
    """Return intervals of the other class with the median of `values`, as many as fill a narrower box as densely."""
    count = max(round(len(values) * width_fraction), _MIN_EXAMPLE_BARS)
    return np.nanmedian(values) * _simulate_intervals(af=not reason.for_af)[:count]


def _draw_lengths(lengths: Floats, reason: Reason, own_box: Box, example_box: Box) -> list[str]:
    example = _make_example(lengths, reason, example_box.width / own_box.width)
    longest = float(max(np.nanmax(lengths), example.max()))
    own_colour, example_colour = _choose_colours(reason)
    return [svg.bars(own_box, lengths, longest, own_colour), svg.bars(example_box, example, longest, example_colour)]


def _draw_intervals(analysis: Analysis, reason: Reason, own_box: Box, example_box: Box) -> list[str]:
    return _draw_lengths(reason_data.select_intervals_ms(analysis), reason, own_box, example_box)


def _draw_cycles(analysis: Analysis, reason: Reason, own_box: Box, example_box: Box) -> list[str]:
    return _draw_lengths(reason_data.select_cycles_s(analysis, reason), reason, own_box, example_box)


def _draw_course(analysis: Analysis, reason: Reason, own_box: Box, example_box: Box) -> list[str]:
    rr_ms = reason_data.select_intervals_ms(analysis)
    series_bpm = 60000 / rr_ms, 60000 / _make_example(rr_ms, reason, example_box.width / own_box.width)
    all_bpm = np.concatenate(series_bpm)
    median_bpm = np.nanmedian(all_bpm)
    limits = (
        min(np.nanmin(all_bpm), (1 - _MIN_COURSE_RANGE_FRACTION) * median_bpm),
        max(np.nanmax(all_bpm), (1 + _MIN_COURSE_RANGE_FRACTION) * median_bpm),
    )
    return [
        svg.line(np.linspace(box.left + 1, box.right - 1, len(rates_bpm)), box.to_y(rates_bpm, limits), colour, 1.6)
        for rates_bpm, box, colour in zip(series_bpm, (own_box, example_box), _choose_colours(reason), strict=True)
    ]


def _draw_histogram(analysis: Analysis, reason: Reason, own_box: Box, example_box: Box) -> list[str]:
    rr_ms = reason_data.select_intervals_ms(analysis)
    rr_ms = rr_ms[np.isfinite(rr_ms)]
    edges_ms = np.median(rr_ms) * _HISTOGRAM_EDGES
    counts = [
        np.histogram(np.clip(values, edges_ms[0], edges_ms[-1]), edges_ms)[0].astype(float)
        for values in (rr_ms, _make_example(rr_ms, reason))
    ]
    elements = []
    for heights, box, colour in zip(counts, (own_box, example_box), _choose_colours(reason), strict=True):
        elements += [_draw_floor(box), svg.bars(box, heights, np.max(counts), colour)]
    return elements


def _draw_floor(box: Box) -> str:
    return svg.line([box.left, box.right], [box.bottom, box.bottom], GREY, 1)


def _draw_spectrum(analysis: Analysis, reason: Reason, own_box: Box, example_box: Box) -> list[str]:
    """Draw the recording's spectrum, and that of an impulse at each beat of the example."""
    hz, power = reason_data.select_spectrum(analysis, reason)
    duration_s = 1 / (hz[1] - hz[0])
    beats_s = np.cumsum(_simulate_intervals(af=not reason.for_af)) * 60 / (analysis.heart_rate_bpm or 60)
    beats_s = beats_s[beats_s < duration_s]
    example_power = np.abs(np.exp(2j * np.pi * np.outer(hz, beats_s)) @ np.hamming(len(beats_s))) ** 2
    elements = []
    for values, box, colour in zip(
        (power, example_power), (own_box, example_box), _choose_colours(reason), strict=True
    ):
        peaks = np.array([part.max() for part in np.array_split(values, min(len(values), _SPECTRUM_BARS))])
        x, y = np.linspace(box.left, box.right, len(peaks)), box.to_y(peaks, (0, peaks.max()))
        area = svg.polygon([box.left, *x, box.right], [box.bottom, *y, box.bottom], colour, 0.4)
        elements += [area, svg.line(x, y, colour, 1)]
    return elements


def _sum_waves(times_s: Floats, waves: tuple[tuple[float, float, float], ...]) -> Floats:
    return np.sum([height * np.exp(-(((times_s - lag_s) / width_s) ** 2)) for lag_s, width_s, height in waves], axis=0)


def _sketch_f_waves(times_s: Floats) -> Floats:
    """Return small waves of about 6 Hz that never repeat."""
    return 0.15 * (np.sin(2 * np.pi * 5.3 * times_s) + np.sin(2 * np.pi * 7.9 * times_s + 1))


def _draw_beat(analysis: Analysis, reason: Reason, own_box: Box, example_box: Box) -> list[str]:
    """Draw the median beat in its quartiles, so enlarged that a P wave shows and the QRS complex is cut off."""
    steps = analysis.measurement.steps
    beat = steps["median_beat"].results[analysis.judgement.explained_row]
    in_view = is_in_view(beat.lags_s, _BEAT_VIEW_S)
    lags_s = beat.lags_s[in_view]
    curves = np.array([beat.lower_quartile, beat.median, beat.upper_quartile])[:, in_view] / beat.qrs_amplitude
    curves = restore_polarity(curves, steps["filter"].inverted)
    tallest = np.abs(curves[:, is_in_view(lags_s, p_wave.WINDOW_S)]).max()
    half_range = np.clip(_BEAT_HEADROOM * tallest, *_BEAT_RANGE_LIMITS)
    lower, median, upper = own_box.to_y(curves, (-half_range, half_range))
    example = _sum_waves(lags_s, (*_QRS_WAVES, _P_WAVE) if reason.for_af else _QRS_WAVES)

    elements = []
    for box in (own_box, example_box):
        left, right = box.to_x(p_wave.WINDOW_S, _BEAT_VIEW_S)
        elements.append(svg.rectangle(box._replace(left=left, width=right - left), GREY, 0.22))
    own_colour, example_colour = _choose_colours(reason)
    x = own_box.to_x(lags_s, _BEAT_VIEW_S)
    quartile_band = svg.polygon([*x, *x[::-1]], [*lower, *upper[::-1]], own_colour, 0.25)
    example_line = svg.line(
        example_box.to_x(lags_s, _BEAT_VIEW_S), example_box.to_y(example, (-1, 1)), example_colour, 1.8
    )
    return [
        *elements,
        svg.crop(own_box, [quartile_band, svg.line(x, median, own_colour, 1.8)]),
        svg.crop(example_box, [example_line]),
    ]


def _draw_atrial_waves(analysis: Analysis, reason: Reason, own_box: Box, example_box: Box) -> list[str]:
    """Draw a few seconds of the main lead, with a gap for each QRS complex."""
    assert analysis.explanation is not None
    lead = analysis.measurement.steps["filter"]
    start_s, end_s = analysis.explanation.span_s
    start_s = max(start_s, (start_s + end_s - _ATRIAL_VIEW_S) / 2)
    view = start_s, start_s + _ATRIAL_VIEW_S
    indices = np.arange(round(view[0] * lead.fs), min(round(view[1] * lead.fs), lead.data.shape[1]), 2)
    times_s = indices / lead.fs
    is_qrs = spans.contain(analysis.beats_s[:, None] + np.array(_HIDDEN_QRS_S), times_s)
    samples = np.where(is_qrs, np.nan, restore_polarity(lead.data[0, indices], lead.inverted))
    finite_samples = samples[np.isfinite(samples)]
    limits = finite_samples.min(initial=0), finite_samples.max(initial=0)
    example_s = np.linspace(0, _ATRIAL_VIEW_S * example_box.width / own_box.width, round(2 * example_box.width))
    example_y = example_box.to_y(_sketch_f_waves(example_s), (-1, 1))
    own_colour, example_colour = _choose_colours(reason)
    return [
        svg.line(own_box.to_x(times_s, view), own_box.to_y(samples, limits), own_colour, 1.2),
        svg.line(example_box.to_x(example_s, (0, example_s[-1])), example_y, example_colour, 1.2),
    ]


_PANELS: dict[Evidence, tuple[str, Callable[[Analysis, Reason, Box, Box], list[str]]]] = {
    "intervals": ("Each bar is the time between two beats", _draw_intervals),
    "course": ("Heart rate, beat by beat", _draw_course),
    "histogram": ("How often each interval comes, short to long", _draw_histogram),
    "cycles": ("Each bar is the length of one cycle", _draw_cycles),
    "spectrum": ("Spectrum. Look for narrow, separate peaks", _draw_spectrum),
    "beat": ("Average beat. Shaded: where a P wave belongs", _draw_beat),
    "atrial_waves": ("The ECG without its QRS complexes", _draw_atrial_waves),
}
