"""The first seconds of a file's numbers under one reading, for the user to recognise."""

import numpy as np

from afib import methods
from afib.beats import ecg
from afib.common.arrays import Floats
from afib.errors import AfibError, Candidate
from afib.figures import svg
from afib.figures.plot import BLUE, FAINT
from afib.recording import Recording

_WIDTH = 300
_HEIGHT = 112
_WAVEFORM_BOX = svg.Box(8, 4, 284, 76)
_TACHOGRAM_BOX = svg.Box(36, 18, 256, 62)
_WAVEFORM_S = 5.0
_UNTIMED_SAMPLES = 1000  # drawn while there is no rate at all
_TACHOGRAM_INTERVALS = 60
_MAX_TICKS = 6
_MOTION_CHANNELS = ("acc_x", "acc_y", "acc_z", "gyro_x", "gyro_y", "gyro_z")
_PULSE_RATES_HZ = (40.0, 20_000.0)  # the sampling rates at which beats are looked for
_MIN_PULSE_BEATS = 3


def draw_reading(candidate: Candidate, fs: float | None) -> str:
    """Return an SVG picture: a tachogram, or a strip of the first channel. `fs` sets its time axis."""
    if candidate.signal == "rr":
        elements = _draw_tachogram(_scale_intervals(candidate, fs)[:_TACHOGRAM_INTERVALS])
    else:
        elements = _draw_waveform(np.atleast_2d(candidate.values)[0], fs)
    return svg.picture(elements, _WIDTH, _HEIGHT, f"The start of the file, read as: {candidate.label}")


def estimate_pulse_bpm(candidate: Candidate, fs: float | None) -> float | None:
    """Return the pulse that the first numbers would have at this sampling rate; None if no beats stand out."""
    if candidate.signal == "rr":
        rr_ms = _scale_intervals(candidate, fs)
        return float(60_000 / rr_ms.mean()) if len(rr_ms) else None
    if fs is None:
        return None
    # At a rate far from the true one, a detector skips or doubles beats, and so reports a pulse that looks normal.
    # The beats are therefore found at the likeliest rate, and only their times follow `fs`.
    find_pulse_bpm = _find_ecg_pulse_bpm if candidate.signal == "ecg" else _find_motion_pulse_bpm
    for search_fs in dict.fromkeys((candidate.suggested_fs or fs, fs)):
        is_searchable = _PULSE_RATES_HZ[0] <= search_fs <= _PULSE_RATES_HZ[1]
        if is_searchable and (pulse_bpm := find_pulse_bpm(np.atleast_2d(candidate.values).astype(float), search_fs)):
            return pulse_bpm * fs / search_fs
    return None


def _find_ecg_pulse_bpm(values: Floats, fs: float) -> float | None:
    beats = ecg.find_beats(ecg.filter_lead(values[0], fs, "ecg"))
    if len(beats.times_s) < _MIN_PULSE_BEATS or np.median(beats.template_correlation) < ecg.ATYPICAL_BEAT_CORRELATION:
        return None
    return float(60 / np.diff(beats.times_s).mean())


def _find_motion_pulse_bpm(values: Floats, fs: float) -> float | None:
    axes = values[: len(_MOTION_CHANNELS)]
    try:
        return methods.analyze(Recording("", "mcg", axes, _MOTION_CHANNELS[: len(axes)], fs=fs)).heart_rate_bpm
    except AfibError:
        return None


def _scale_intervals(candidate: Candidate, fs: float | None) -> Floats:
    """Return the intervals in ms. Those that were counted in samples follow the rate."""
    rr_ms = np.ravel(candidate.values).astype(float)
    rr_ms = rr_ms[np.isfinite(rr_ms) & (rr_ms > 0)]
    if candidate.needs_rate and candidate.suggested_fs and fs:
        return rr_ms * candidate.suggested_fs / fs
    return rr_ms


def _draw_waveform(values: Floats, fs: float | None) -> list[str]:
    shown = values[: round(_WAVEFORM_S * fs) if fs else _UNTIMED_SAMPLES].astype(float)
    if not np.isfinite(shown).any():
        return []
    box, x_limits = _WAVEFORM_BOX, (0.0, len(shown) / (fs or 1))
    x = box.to_x(np.arange(len(shown)) / (fs or 1), x_limits)
    y = box.to_y(shown, (np.nanmin(shown), np.nanmax(shown)))
    return [*_draw_x_axis(box, x_limits[1], "Time (s)" if fs else "Sample number"), svg.line(x, y, BLUE, 1.1)]


def _draw_tachogram(rr_ms: Floats) -> list[str]:
    if not len(rr_ms):
        return []
    box, times_s = _TACHOGRAM_BOX, np.cumsum(rr_ms) / 1000
    # The axis has a margin, so that a steady pulse does not fill it and look irregular.
    low_ms, high_ms = 0.8 * rr_ms.min(), 1.1 * rr_ms.max()
    x, y = box.to_x(times_s, (0, times_s[-1])), box.to_y(rr_ms, (low_ms, high_ms))
    return [
        *_draw_x_axis(box, times_s[-1], "Time (s)"),
        svg.text(0, box.top - 7, "Interval (ms)"),
        svg.text(box.left - 4, box.top + 8, f"{high_ms:.0f}", "end"),
        svg.text(box.left - 4, box.bottom, f"{low_ms:.0f}", "end"),
        *(f'<circle cx="{left:.1f}" cy="{top:.1f}" r="2" fill="{BLUE}"/>' for left, top in zip(x, y, strict=True)),
    ]


def _draw_x_axis(box: svg.Box, end: float, title: str) -> list[str]:
    """Draw grid lines from zero to `end`, at a round step."""
    round_steps = np.array([1, 2, 5, 10]) * 10 ** np.floor(np.log10(end / _MAX_TICKS))
    step = round_steps[round_steps >= end / _MAX_TICKS][0]
    elements = [svg.text(box.left + box.width / 2, _HEIGHT - 3, title, "middle")]
    for tick in step * np.arange(int(end / step) + 1):
        x = float(box.to_x(tick, (0, end)))
        elements += [
            svg.line([x, x], [box.top, box.bottom], FAINT, 0.6),
            svg.text(x, box.bottom + 14, f"{tick:g}", "middle"),
        ]
    return elements
