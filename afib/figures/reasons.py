"""The picture of a reason: the evidence beside an example of the other class, and a scale from not AF to AF."""

import numpy as np

from afib.analysis import Analysis
from afib.figures import svg
from afib.figures.plot import BLUE, GREY, ORANGE
from afib.figures.reason_breathing import draw_breathing_reason
from afib.figures.reason_evidence import draw_evidence
from afib.figures.svg import Box
from afib.wording.reasons import Comparison, Reason

# In pixels, at the size for which the text is meant.
_WIDTH = 288
_RECORDING_BOX = Box(0, 17, 188, 42)
_EXAMPLE_BOX = Box(202, 17, 86, 42)
_TITLE_BASELINE = 11
_LABEL_BASELINE = 72
_DESCENDER_HEIGHT = 3
_EVIDENCE_HEIGHT = 79
_SCALE_HEIGHT = 48
_SCALE_MARGIN = 6  # leaves room for the marker at either end
_BAND_HEIGHT = 5
_MIN_BAND_WIDTH = 4
_LETTER_WIDTH = 7  # on average, in the widest common font
# The scale reaches at most this far beyond the usual ranges, as a fraction of their extent.
_MAX_OVERSHOOT_FRACTION = 0.5


def draw_reason(analysis: Analysis, reason: Reason, *, small: bool = False) -> str:
    """Return a reason's picture as SVG; empty if it has no value to show.

    A `small` picture has the scale only where there is no evidence to draw.
    """
    if reason.evidence == "breathing":
        height = _LABEL_BASELINE + _DESCENDER_HEIGHT if small else _EVIDENCE_HEIGHT + _SCALE_HEIGHT
        return draw_breathing_reason(analysis, _WIDTH, height)
    if reason.comparison is None:
        return ""
    elements, description, top = [], reason.comparison.text, 0
    if reason.evidence:
        panels = draw_evidence(analysis, reason, _RECORDING_BOX, _EXAMPLE_BOX)
        own_label = ", ".join(filter(None, ("This recording", reason.time_note)))
        elements = [
            svg.text(0, _TITLE_BASELINE, panels.title),
            *panels.elements,
            svg.text(0, _LABEL_BASELINE, own_label, bold=True),
            svg.text(_WIDTH, _LABEL_BASELINE, panels.example_label, "end"),
        ]
        description = f"{panels.title}. {own_label}, beside an example. {description}"
        top = _EVIDENCE_HEIGHT
        if small:
            return svg.picture(elements, _WIDTH, _LABEL_BASELINE + _DESCENDER_HEIGHT, description)
    elements += _draw_scale(reason.comparison, top)
    return svg.picture(elements, _WIDTH, top + _SCALE_HEIGHT, description)


def _draw_scale(comparison: Comparison, top: float) -> list[str]:
    """Draw the middle half of each class as a band, with AF always on the right, and the value as a marker."""
    low = min(comparison.not_af.lower, comparison.af.lower)
    high = max(comparison.not_af.upper, comparison.af.upper)
    overshoot = _MAX_OVERSHOOT_FRACTION * (high - low) or abs(comparison.value - low)
    shown_value = float(np.clip(comparison.value, low - overshoot, high + overshoot))
    limits = min(low, shown_value), max(high, shown_value)
    if comparison.af.median < comparison.not_af.median:
        limits = limits[1], limits[0]

    track = Box(_SCALE_MARGIN, top + 23, _WIDTH - 2 * _SCALE_MARGIN, 2 * _BAND_HEIGHT)
    elements = [svg.rectangle(track, GREY, 0.2)]
    # Where the bands overlap, each has half of the track's height, so that neither hides the other.
    overlaps = max(comparison.not_af.lower, comparison.af.lower) < min(comparison.not_af.upper, comparison.af.upper)
    for lane, (usual, colour) in enumerate(((comparison.not_af, BLUE), (comparison.af, ORANGE))):
        left, right = np.sort(track.to_x([usual.lower, usual.upper], limits))
        width = max(right - left, _MIN_BAND_WIDTH)
        band = track._replace(left=(left + right - width) / 2, width=width)
        if overlaps:
            band = band._replace(top=track.top + lane * _BAND_HEIGHT, height=_BAND_HEIGHT)
        elements.append(svg.rectangle(band, colour))

    x = float(track.to_x(shown_value, limits))
    return [
        *elements,
        _write_above_marker(x, top + 11, comparison.value_text),
        svg.polygon([x - 5, x + 5, x], [track.top - 8, track.top - 8, track.top], svg.INK),
        svg.line([x, x], [track.top - 2, track.bottom], svg.INK, 2),
        svg.text(0, track.bottom + 12, comparison.not_af_text),
        svg.text(_WIDTH, track.bottom + 12, comparison.af_text, "end"),
    ]


def _write_above_marker(x: float, y: float, words: str) -> str:
    """Centre words on x or, where they might run over an edge, start them at that edge."""
    if _LETTER_WIDTH * len(words) / 2 <= min(x, _WIDTH - x):
        return svg.text(x, y, words, "middle", bold=True)
    return svg.text(0, y, words, bold=True) if x < _WIDTH / 2 else svg.text(_WIDTH, y, words, "end", bold=True)
