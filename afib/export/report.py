"""The report: one HTML file with no script and no outside reference, for A4 or Letter paper.

The template gets only text, numbers and lists of them. Every attribute of an analysis is read here, where the type
checker sees it.
"""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, StrictUndefined

from afib import methods
from afib.analysis import Analysis
from afib.common import privacy
from afib.common.time_format import format_duration
from afib.common.version import __version__
from afib.export import report_figures, report_strips, report_twelve_leads, tables
from afib.figures.reasons import draw_reason
from afib.figures.strip_samples import MILLIVOLTS_PER_UNIT, choose_clearest_channel
from afib.findings.finding import summarise_by_kind
from afib.recording import SIGNAL_NAMES, Recording
from afib.wording import key_figures
from afib.wording.heart_sounds import SYSTOLE_LABEL, describe_heart_sounds
from afib.wording.statement import DISCLAIMER, EMERGENCY_ADVICE

_MAX_EPISODES = 6
_MAX_READERS_MARKS = 20
_TEMPLATE = Environment(autoescape=True, undefined=StrictUndefined).from_string(
    Path(__file__).with_name("report.html").read_text(encoding="utf-8")
)

_TemplateValues = dict[str, Any]


def _describe_recording(recording: Recording) -> _TemplateValues:
    return {
        "recording_name": recording.name,
        "signal_name": SIGNAL_NAMES[recording.signal],
        "sampling_rate_hz": recording.fs,
        "source": recording.source,
        "checksum": recording.checksum,
    }


def _describe_verdict(analysis: Analysis) -> _TemplateValues:
    statement, scale = analysis.statement, analysis.judgement.scale
    start_s, end_s = analysis.recording.span_s
    key_numbers = []
    if analysis.heart_rate_bpm is not None:
        key_numbers.append(("Heart rate", f"{analysis.heart_rate_bpm:.0f} bpm"))
    if analysis.breathing and analysis.breathing.rate_per_minute and analysis.verdict != "unreadable":
        key_numbers.append(("Breathing", f"{analysis.breathing.rate_per_minute:.0f} a minute"))
    search = analysis.heart_sound_search
    if search and search.sounds:
        key_numbers.append((SYSTOLE_LABEL, f"{search.sounds.systole_ms:.0f} ms"))
    key_numbers.append(("Readable", f"{analysis.readable_share:.0%} of {format_duration(end_s - start_s)}"))
    score_meaning = ""
    if analysis.probability is not None:
        key_numbers.append((scale.name, scale.format_value(analysis.probability)))
        key_numbers.append(
            (key_figures.name_af_burden(analysis.recording.edits), f"{analysis.judgement.af_burden:.1%}")
        )
        score_meaning = f"{scale.name}: {scale.meaning}"
    return {
        "tone": statement.tone,
        "headline": statement.headline,
        "scope": statement.scope,
        "summary": statement.summary,
        "advice": statement.advice,
        "urgent_advice": EMERGENCY_ADVICE,
        "findings": [line for _, line in summarise_by_kind(statement.findings)],
        "key_numbers": key_numbers,
        "warnings": analysis.warnings,
        "heart_sounds_note": describe_heart_sounds(search) if search and not search.sounds else "",
        "score_meaning": score_meaning,
        "disclaimer": DISCLAIMER,
        "reasons": [(reason.caption, draw_reason(analysis, reason)) for reason in analysis.evidence],
    }


def _describe_overview(analysis: Analysis) -> _TemplateValues:
    overview = analysis.overview
    if overview is None:
        return {"overview_numbers": [], "overview_svgs": []}
    numbers = [
        (number.label, number.value, "" if number.at_s is None else analysis.recording.format_time(number.at_s))
        for number in key_figures.list_key_figures(overview)
    ]
    svgs = report_figures.draw_rate_and_burden(overview, analysis.model_episodes)
    return {"overview_numbers": numbers, "overview_svgs": svgs}


def _describe_strips(analysis: Analysis) -> _TemplateValues:
    """Draw the twelve leads at the most important time, and strips unless that sheet holds the whole recording."""
    recording = analysis.recording
    chosen_strips = report_strips.choose_strips(analysis)
    sheet = report_twelve_leads.draw_sheet(analysis, chosen_strips[0].start_s)
    is_all_on_sheet = sheet is not None and round(recording.selected_duration_s) <= report_twelve_leads.SHEET_S
    strips = []
    if recording.signal != "rr" and not is_all_on_sheet:
        for start_s, reason in chosen_strips:
            view = start_s, start_s + report_strips.STRIP_S
            channel = choose_clearest_channel(analysis, view)
            channel_name = privacy.name_channel(channel, recording.channels)
            caption = f"{reason} · {channel_name} · from {recording.format_time(start_s)}"
            strips.append((caption, report_figures.draw_strip(analysis, channel, view)))
    has_voltage_units = all(recording.unit(channel) in MILLIVOLTS_PER_UNIT for channel in recording.channels)
    is_calibrated = recording.signal == "ecg" and has_voltage_units
    return {
        "strips": strips,
        "paper_scale": "25 mm/s, 10 mm/mV" if is_calibrated else "25 mm/s",
        "sheet": sheet,
        "sheet_start": recording.format_time(sheet.start_s) if sheet else "",
    }


def _draw_intervals(analysis: Analysis) -> list[str]:
    beats = analysis.available_beats
    if beats is None or analysis.verdict == "unreadable":
        return []
    return [report_figures.draw_tachogram(analysis, beats), report_figures.draw_poincare_plot(beats)]


def _describe_episodes(analysis: Analysis) -> _TemplateValues:
    """List the longest of the model's episodes, in order of time."""
    episodes = analysis.model_episodes
    durations_s = episodes[:, 1] - episodes[:, 0]
    longest_indices = np.sort(np.argsort(-durations_s)[:_MAX_EPISODES])
    without_marks = replace(analysis, judgement=analysis.judgement.unmarked or analysis.judgement)
    table = tables.format_episodes(without_marks).iloc[longest_indices]
    return {
        "episode_count": len(episodes),
        "episode_columns": list(table.columns),
        "episode_rows": table.to_numpy().tolist(),
    }


def _describe_readers_marks(analysis: Analysis) -> _TemplateValues:
    entries = analysis.recording.edits.list_entries()
    return {"mark_count": len(entries), "marks": [entry.text for entry in entries[:_MAX_READERS_MARKS]]}


def _list_settings(analysis: Analysis) -> list[str]:
    recording, settings = analysis.recording, []
    for name, spec in analysis.settings.specs().items():
        value = getattr(analysis.settings, name)
        if spec.channels and value:
            chosen = [recording.channels[row] for row in recording.find_channel_rows(value)]
            value = ", ".join(privacy.name_channel(channel, recording.channels) for channel in chosen)
        settings.append(f"{spec.label} {spec.format_value(value)}")
    return settings


def _describe_method(analysis: Analysis) -> _TemplateValues:
    method, card = methods.get(analysis.method), analysis.model.card
    return {
        "method_id": method.id,
        "method_title": method.title,
        "method_summary": method.summary,
        "accuracy": [(score.label, score.full_text) for score in analysis.accuracy],
        "protocol": card.evaluation.protocol,
        "limits": card.limits,
        "training_data": card.training_data,
        "settings": _list_settings(analysis),
    }


def to_html(analysis: Analysis, identifier: str = "", comment: str = "") -> bytes:
    """Return the report. The identifier and the comment are shown as plain text, and kept nowhere else."""
    return _TEMPLATE.render(
        identifier=identifier,
        comment=comment,
        version=__version__,
        interval_svgs=_draw_intervals(analysis),
        **_describe_recording(analysis.recording),
        **_describe_verdict(analysis),
        **_describe_overview(analysis),
        **_describe_strips(analysis),
        **_describe_episodes(analysis),
        **_describe_readers_marks(analysis),
        **_describe_method(analysis),
    ).encode()
