"""The stretch that is in view. It is the same on every page."""

import math

from afib.analysis import Analysis
from afib.common import spans
from afib.common.spans import Span
from afib.figures.strip import VIEW_S
from afib.ui.shared import browser
from afib.ui.shared.state import Notebook

_LENGTHS_S = (2.5, 5.0, 10.0, 20.0, 30.0, 60.0)
_NARROW_LENGTH_S = 5.0  # of a waveform on a phone's screen
_TACHOGRAM_LENGTH_FACTOR = 12  # a tachogram shows this many times as long a stretch as a waveform


def close_up_span(notebook: Notebook, analysis: Analysis) -> Span:
    """Return the stretch that close-ups show, from a whole second."""
    start_s, end_s = analysis.recording.span_s
    length_s = get_length_s(notebook, analysis)
    if notebook.view_start_s is None:
        notebook.view_start_s = _find_default_start_s(analysis, length_s)
    view_start_s = max(min(math.floor(notebook.view_start_s), math.ceil(end_s - length_s)), math.floor(start_s))
    return view_start_s, view_start_s + length_s


def list_lengths_s(analysis: Analysis) -> list[float]:
    return [length_s * _get_length_factor(analysis) for length_s in _LENGTHS_S]


def get_length_s(notebook: Notebook, analysis: Analysis) -> float:
    is_waveform_on_phone = browser.is_narrow() and analysis.recording.signal != "rr"
    length_s = notebook.view_length_s or (_NARROW_LENGTH_S if is_waveform_on_phone else VIEW_S)
    return length_s * _get_length_factor(analysis)


def set_length_s(notebook: Notebook, analysis: Analysis, length_s: float) -> None:
    if length_s != get_length_s(notebook, analysis):
        notebook.view_length_s = min(max(length_s / _get_length_factor(analysis), _LENGTHS_S[0]), _LENGTHS_S[-1])


def _get_length_factor(analysis: Analysis) -> int:
    return _TACHOGRAM_LENGTH_FACTOR if analysis.recording.signal == "rr" else 1


def _find_default_start_s(analysis: Analysis, length_s: float) -> float:
    """Start at a serious finding or the first AF if there is any, and in any case past the phone being put down."""
    for finding in analysis.statement.serious_findings:
        if finding.kind in ("wide_fast", "pause"):
            return finding.view_start_s
    candidate_spans = analysis.readable_spans
    if analysis.verdict == "af":
        candidate_spans = spans.intersect(analysis.judgement.episodes, candidate_spans)
    return next((math.ceil(start_s) for start_s, end_s in candidate_spans if end_s - start_s > length_s), 0)
