"""The report: one HTML file with no script and no outside reference, for one or two A4 pages."""

from pathlib import Path

import numpy as np
from jinja2 import Environment, StrictUndefined

from afib import methods
from afib.analysis import Analysis
from afib.common import spans
from afib.common.version import __version__
from afib.export import report_figures, report_strips, tables
from afib.figures.strip import MILLIVOLTS
from afib.findings.finding import by_kind
from afib.recording import SIGNAL_NAMES
from afib.wording import course
from afib.wording.statement import DISCLAIMER, URGENT

_MOST_EPISODES = 6
_TEMPLATE = Environment(autoescape=True, undefined=StrictUndefined).from_string(
    Path(__file__).with_name("report.html").read_text(encoding="utf-8")
)


def _strips(analysis: Analysis) -> list[tuple[str, str]]:
    """Return each strip's caption and picture."""
    if analysis.recording.signal == "rr":
        return []
    return [
        (
            f"{why} · {report_figures.lead(analysis, at_s)} · from {analysis.recording.when(at_s)}",
            report_figures.strip(analysis, at_s),
        )
        for at_s, why in report_strips.choose(analysis)
    ]


def _figures(analysis: Analysis) -> list[tuple[str, str]]:
    found = [("Readable", f"{analysis.readable_share:.0%} of {spans.clock(np.diff(analysis.recording.span_s)[0])}")]
    if analysis.heart_rate_bpm is not None:
        found.insert(0, ("Heart rate", f"{analysis.heart_rate_bpm:.0f} bpm"))
    if analysis.probability is not None:
        found += [
            (analysis.judgement.scale.name, analysis.judgement.scale.shown(analysis.probability)),
            ("AF burden", f"{analysis.judgement.af_burden:.1%}"),
        ]
    return found


def to_html(analysis: Analysis, identifier: str = "", comment: str = "") -> bytes:
    """Return the report. The identifier and the comment are shown as plain text, and kept nowhere else."""
    recording, beats, overview = analysis.recording, analysis.pulse, analysis.overview
    calibrated = recording.signal == "ecg" and all(recording.unit(lead) in MILLIVOLTS for lead in recording.channels)
    longest = np.sort(np.argsort(-np.diff(analysis.judgement.episodes)[:, 0])[:_MOST_EPISODES])
    rhythm = analysis.verdict != "unreadable"
    return _TEMPLATE.render(
        analysis=analysis,
        recording=recording,
        signal=SIGNAL_NAMES[recording.signal],
        statement=analysis.statement,
        urgent=URGENT,
        findings=[line for _, line in by_kind(analysis.statement.findings)],
        figures=_figures(analysis),
        identifier=identifier,
        comment=comment,
        strips=_strips(analysis),
        course=course.figures(overview) if overview else [],
        course_pictures=report_figures.course(overview) if overview else [],
        scale="25 mm/s, 10 mm/mV" if calibrated else "25 mm/s",
        rhythm=[report_figures.tachogram(analysis, beats), report_figures.poincare(beats)] if beats and rhythm else [],
        episodes=tables.episodes_shown(analysis).iloc[longest],
        method=methods.get(analysis.method),
        card=analysis.model.card,
        settings=[
            f"{spec.label} {spec.shown(getattr(analysis.settings, name))}"
            for name, spec in analysis.settings.specs().items()
        ],
        disclaimer=DISCLAIMER,
        version=__version__,
    ).encode()
