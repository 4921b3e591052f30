"""Small drawings of a rhythm. They are sketches, so that they are there before any recording is fetched."""

import math
import random
from functools import cache
from itertools import accumulate

_WIDTH_PX = 280
_HEIGHT_PX = 44
_DURATION_S = 7.0
_AF_INTERVALS_S = (0.62, 1.05, 0.55, 0.8, 0.5, 1.15, 0.7, 0.58, 0.95)
_INTERVALS_S = {
    "steady": (0.85,) * 8,
    "breathing": (0.8, 0.9, 1.05, 1.05, 0.9, 0.8, 0.8, 0.9),
    "af": _AF_INTERVALS_S,
    "rapid": tuple(0.55 * interval_s for interval_s in _AF_INTERVALS_S * 2),
    "early": (0.95, 0.95, 0.55, 1.35, 0.95, 0.95, 0.95),
    "onset": (1.1, 1.1, 1.1, 0.45, 0.7, 0.4, 0.6, 0.42, 0.75),
    "paroxysm": (1.0, 1.0, 0.45, 0.7, 0.4, 0.65, 0.45, 1.0, 1.0),
    "pause": (0.8, 0.8, 3.3, 0.8, 0.8),
    "flutter": (0.6,) * 11,
    "movement": (0.85,) * 8,
    "noise": (),
}
# A tachogram needs many more beats than a waveform does.
_TACHOGRAMS_S = {
    "paroxysm": (0.95, 0.98, 1.0, 0.97) * 4 + _AF_INTERVALS_S * 2 + (0.95, 0.98, 1.0, 0.97) * 4,
    "bigeminy": (0.55, 1.1) * 20,
}
_TACHOGRAM_RANGE_S = (0.35, 1.3)
_MOVEMENT_SPAN_S = (2.6, 4.4)
_COLOUR = "#2f86c5"  # legible on the light and the dark background
# The waves of one beat, as Gaussians: delay in s, width in s, and height.
_WAVES: dict[str, tuple[tuple[float, float, float], ...]] = {
    "ecg": ((0, 0.018, 1.3), (0.04, 0.02, -0.3), (0.24, 0.06, 0.25)),
    "mcg": ((0, 0.05, 0.9), (0.3, 0.035, 0.45)),
}
_P_WAVE = (-0.17, 0.035, 0.18)


@cache
def draw_sketch(rhythm: str, signal: str) -> str:
    """Return an SVG picture: a waveform, or for beat intervals a tachogram."""
    shapes = _draw_tachogram(rhythm) if signal == "rr" else _draw_waveform(rhythm, signal)
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH_PX} {_HEIGHT_PX}">{shapes}</svg>'


def _draw_tachogram(rhythm: str) -> str:
    intervals_s = _TACHOGRAMS_S[rhythm]
    shortest_s, longest_s = _TACHOGRAM_RANGE_S
    dots = []
    for index, interval_s in enumerate(intervals_s):
        x = (index + 0.5) / len(intervals_s) * _WIDTH_PX
        y = (longest_s - interval_s) / (longest_s - shortest_s) * _HEIGHT_PX
        dots.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="2" fill="{_COLOUR}"/>')
    return "".join(dots)


def _draw_waveform(rhythm: str, signal: str) -> str:
    beats_s = list(accumulate(_INTERVALS_S[rhythm], initial=0.3))
    noise = random.Random(0)
    waves = _WAVES[signal]
    if signal == "ecg" and rhythm in ("steady", "pause", "early"):
        waves += (_P_WAVE,)
    points = []
    for index in range(2 * _WIDTH_PX):
        x = index / 2
        time_s = x / _WIDTH_PX * _DURATION_S
        y = sum(
            height * math.exp(-(((time_s - beat_s - delay_s) / width_s) ** 2))
            for beat_s in beats_s
            for delay_s, width_s, height in waves
        )
        if signal == "mcg":
            y *= math.cos(index * math.pi / 2)  # each wave is a burst of vibration
        else:
            y -= 0.4  # a low baseline leaves room for the R wave
        if rhythm == "flutter":
            y += 0.3 * (0.5 - time_s * 5 % 1)  # a saw-tooth at 5 Hz
        elif rhythm == "noise":
            y = noise.gauss(0, 0.3)
        elif rhythm == "movement" and _MOVEMENT_SPAN_S[0] < time_s < _MOVEMENT_SPAN_S[1]:
            y = 0.5 * math.sin(time_s * 9) + noise.gauss(0, 0.2)
        points.append(f"{x:g},{_HEIGHT_PX / 2 * (1 - y):.1f}")
    style = f'fill="none" stroke="{_COLOUR}" stroke-width="1.4" stroke-linejoin="round"'
    return f'<polyline {style} points="{" ".join(points)}"/>'
