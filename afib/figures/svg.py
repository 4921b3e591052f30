"""The few SVG elements that small pictures are made of.

Text and outlines take the colour of the text around the picture, so one picture serves light, dark and print.
"""

from html import escape
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from afib.common.arrays import Floats
from afib.common.spans import Span

INK = "currentColor"


class Box(NamedTuple):
    """A part of a picture, in pixels from its top left corner."""

    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height

    def to_x(self, values: ArrayLike, limits: Span) -> Floats:
        """Place values from left to right."""
        return self.left + self.width * _to_fractions(values, limits)

    def to_y(self, values: ArrayLike, limits: Span) -> Floats:
        """Place values from bottom to top."""
        return self.bottom - self.height * _to_fractions(values, limits)


def _to_fractions(values: ArrayLike, limits: Span) -> Floats:
    return (np.asarray(values, float) - limits[0]) / (limits[1] - limits[0] or 1)


def _format_path(x: ArrayLike, y: ArrayLike) -> str:
    """Join points by lines, with a gap at each NaN."""
    commands, command = [], "M"
    for point_x, point_y in np.column_stack((x, y)).tolist():
        if np.isfinite(point_y):
            commands.append(f"{command}{point_x:.1f} {point_y:.1f}")
        command = "L" if np.isfinite(point_y) else "M"
    return "".join(commands)


def line(x: ArrayLike, y: ArrayLike, colour: str, width: float = 1.4) -> str:
    return (
        f'<path d="{_format_path(x, y)}" fill="none" stroke="{colour}" stroke-width="{width}" stroke-linejoin="round"/>'
    )


def polygon(x: ArrayLike, y: ArrayLike, colour: str, opacity: float = 1) -> str:
    return f'<path d="{_format_path(x, y)}Z" fill="{colour}" fill-opacity="{opacity}"/>'


def rectangle(box: Box, colour: str, opacity: float = 1) -> str:
    return polygon(
        [box.left, box.right, box.right, box.left], [box.top, box.top, box.bottom, box.bottom], colour, opacity
    )


def bars(box: Box, heights: Floats, max_height: float, colour: str) -> str:
    """Fill a box with bars side by side. NaN leaves a gap."""
    step = box.width / max(len(heights), 1)
    path = "".join(
        f"M{box.left + (index + 0.5) * step:.1f} {box.bottom:g}V{top:.1f}"
        for index, top in enumerate(box.to_y(heights, (0, max_height)).tolist())
        if np.isfinite(top)
    )
    return f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="{0.7 * step:.2f}"/>'


def text(x: float, y: float, words: str, anchor: str = "start", *, bold: bool = False) -> str:
    weight = ' font-weight="600"' if bold else ""
    return f'<text x="{x:.1f}" y="{y:g}" text-anchor="{anchor}" fill="{INK}"{weight}>{escape(words)}</text>'


def crop(box: Box, elements: list[str]) -> str:
    """Hide what lies outside a box."""
    left, top, width, height = (f"{size:g}" for size in box)
    return (
        f'<svg x="{left}" y="{top}" width="{width}" height="{height}" viewBox="{left} {top} {width} {height}">'
        f"{''.join(elements)}</svg>"
    )


def picture(elements: list[str], width: float, height: float, description: str) -> str:
    """Return an element for an HTML page. `description` is what a screen reader says in its place."""
    return (
        f'<svg viewBox="0 0 {width:g} {height:g}" width="100%" font-size="11.5" role="img" '
        f'aria-label="{escape(description)}">{"".join(elements)}</svg>'
    )
