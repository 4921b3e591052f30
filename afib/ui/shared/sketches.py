"""Small drawings of a rhythm. They are sketches, so that they are there before any recording is fetched."""

import math
import random
from functools import cache
from itertools import accumulate

_WIDTH, _HEIGHT, _SHOWN_S = 280, 44, 7.0
_UNEVEN = (0.62, 1.05, 0.55, 0.8, 0.5, 1.15, 0.7, 0.58, 0.95)
_INTERVALS_S = {
    "steady": (0.85,) * 8,
    "breathing": (0.8, 0.9, 1.05, 1.05, 0.9, 0.8, 0.8, 0.9),
    "af": _UNEVEN,
    "rapid": tuple(0.55 * interval_s for interval_s in _UNEVEN * 2),
    "early": (0.95, 0.95, 0.55, 1.35, 0.95, 0.95, 0.95),
    "onset": (1.1, 1.1, 1.1, 0.45, 0.7, 0.4, 0.6, 0.42, 0.75),
    "paroxysm": (1.0, 1.0, 0.45, 0.7, 0.4, 0.65, 0.45, 1.0, 1.0),
    "pause": (0.8, 0.8, 3.3, 0.8, 0.8),
    "flutter": (0.6,) * 11,
    "noise": (),
}
# The waves of one beat: delay, width and height.
_WAVES = {"ecg": ((0, 0.018, 1.3), (0.04, 0.02, -0.3), (0.24, 0.06, 0.25)), "mcg": ((0, 0.05, 0.9), (0.3, 0.035, 0.45))}
_P_WAVE = (-0.17, 0.035, 0.18)


@cache
def sketch(name: str, signal: str) -> str:
    """Return an SVG picture."""
    beats_s, noise = list(accumulate(_INTERVALS_S[name], initial=0.3)), random.Random(0)
    waves = _WAVES[signal] + ((_P_WAVE,) if signal == "ecg" and name in ("steady", "pause") else ())
    points = []
    for step in range(2 * _WIDTH):
        at_s = step / 2 / _WIDTH * _SHOWN_S
        y = sum(
            height * math.exp(-(((at_s - beat_s - delay_s) / width_s) ** 2))
            for beat_s in beats_s
            for delay_s, width_s, height in waves
        )
        y = y * math.cos(step * math.pi / 2) if signal == "mcg" else y - 0.4
        y += 0.3 * (0.5 - at_s * 5 % 1) if name == "flutter" else 0
        y = noise.gauss(0, 0.3) if name == "noise" else y
        points.append(f"{step / 2:g},{_HEIGHT / 2 * (1 - y):.1f}")
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}">'
        f'<polyline fill="none" stroke="#2f86c5" stroke-linejoin="round" points="{" ".join(points)}"/></svg>'
    )
