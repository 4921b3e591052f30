"""The report: one HTML file with no script and no outside reference, for one or two A4 pages."""

from pathlib import Path

import numpy as np
from jinja2 import Environment, StrictUndefined

from afib import methods
from afib.analysis import Analysis
from afib.common import spans
from afib.common.version import __version__
from afib.export import report_figures, tables
from afib.figures.ecg import MILLIVOLTS
from afib.findings.finding import by_kind
from afib.recording import SIGNAL_NAMES
from afib.wording.statement import DISCLAIMER, URGENT

_MOST_EPISODES = 8
_TEMPLATE = Environment(autoescape=True, undefined=StrictUndefined).from_string(
    Path(__file__).with_name("report.html").read_text(encoding="utf-8")
)


def _strip_starts(analysis: Analysis) -> list[float]:
    """Choose three strips: findings, the stretch that was explained, and others spread over what was readable."""
    start_s, end_s = analysis.recording.span_s
    wanted = list(np.linspace(start_s, end_s, 4)[:-1])
    if analysis.explanation is not None:
        edges = analysis.readable
        so_far = np.r_[0, np.cumsum(np.diff(edges))]
        spread = np.interp(so_far[-1] * np.array([0.05, 0.75, 0.4]), np.repeat(so_far, 2)[1:-1], edges.ravel())
        wanted = [np.mean(analysis.explanation.span_s) - report_figures.STRIP_S / 2, *spread]
    wanted = [*(finding.view_s for finding, _ in by_kind(analysis.statement.findings)[:2]), *wanted]
    chosen: list[float] = []
    for at_s in np.floor(np.clip(wanted, start_s, max(end_s - report_figures.STRIP_S, start_s))):
        if len(chosen) < 3 and all(abs(at_s - other) >= report_figures.STRIP_S for other in chosen):
            chosen.append(float(at_s))
    return sorted(chosen)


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


def to_html(analysis: Analysis) -> bytes:
    recording, beats = analysis.recording, analysis.measurement.beats
    filtered = analysis.measurement.steps.get("filter")
    calibrated = recording.signal == "ecg" and filtered and recording.unit(filtered.channels[0]) in MILLIVOLTS
    longest = np.sort(np.argsort(-np.diff(analysis.judgement.episodes)[:, 0])[:_MOST_EPISODES])
    rhythm = beats is not None and beats.trusted.any() and analysis.verdict != "unreadable"
    return _TEMPLATE.render(
        analysis=analysis,
        recording=recording,
        signal=SIGNAL_NAMES[recording.signal],
        statement=analysis.statement,
        urgent=URGENT,
        findings=[line for _, line in by_kind(analysis.statement.findings)],
        figures=_figures(analysis),
        strips=[report_figures.strip(analysis, at_s) for at_s in _strip_starts(analysis)] if filtered else [],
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
