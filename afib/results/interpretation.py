"""What follows from a measurement and its judgement together: the judged time, all findings, and the reasons."""

from dataclasses import replace

import numpy as np

from afib.common import spans
from afib.common.arrays import Floats
from afib.common.spans import Spans
from afib.errors import format_count
from afib.findings import premature
from afib.findings.finding import Finding, select_spans
from afib.models.explain import Explanation
from afib.recording import Recording
from afib.results.judgement import Judgement
from afib.results.measurement import Measurement
from afib.settings import Settings
from afib.wording.reasons import Reason, find_reasons, lead_with_breathing
from afib.wording.signs import CUES_BY_SETTING
from afib.wording.statement import Statement


def find_readable_spans(recording: Recording, measurement: Measurement, judgement: Judgement) -> Spans:
    """Return the time that the verdict rests on."""
    readable = judgement.judged_spans
    if measurement.used_spans is not None:
        readable = spans.intersect(readable, measurement.used_spans)
    if len(readable) and recording.signal != "rr":
        # A pause has no beats, but its waveform was read.
        readable = np.vstack((readable, select_spans(measurement.findings, "pause")))
    return spans.intersect(readable, spans.complement(recording.gaps, *recording.span_s))


def collect_findings(measurement: Measurement, judgement: Judgement) -> tuple[Finding, ...]:
    """Return all findings in order of time.

    Premature beats are added here, because a beat can be premature only outside AF and flutter.
    """
    findings, beats = list(measurement.findings), measurement.available_beats
    if beats is not None and judgement.verdict != "unreadable" and not judgement.is_af_throughout:
        af_or_flutter = np.vstack((judgement.episodes, select_spans(findings, "flutter")))
        findings += premature.find_premature_beats(beats, af_or_flutter)
    if beats is not None and beats.reader_labels is not None:
        typed_s = beats.times_s[beats.has_reader_label()]
        findings = [_mention_readers_types(finding, typed_s) for finding in findings]
    return tuple(sorted(findings, key=lambda finding: finding.start_s))


def _mention_readers_types(finding: Finding, typed_s: Floats) -> Finding:
    """Add to a finding that rests on beats' types how many of them are the reader's."""
    count = int(np.count_nonzero((typed_s >= finding.start_s) & (typed_s <= finding.end_s)))
    if not count or finding.kind not in ("premature", "paced", "wide_fast"):
        return finding
    return finding._replace(text=f"{finding.text} The reader set the type of {format_count(count, 'beat')} here.")


def list_reasons(
    recording: Recording,
    statement: Statement,
    explanation: Explanation | None,
    settings: Settings,
    *,
    pulse_follows_breathing: bool = False,
) -> list[Reason]:
    """Return the model's evidence, unless that would mislead or the reader overruled it."""
    if explanation is None:
        return []
    if statement.unmarked_verdict == "not_af":  # evidence against AF would contradict the reader's marks
        return []
    if spans.contain(recording.edits.rejected_spans, np.mean(explanation.span_s, keepdims=True)):
        return []
    # The model takes the waves of a ventricular or paced rhythm for P waves, and its steadiness for a good sign.
    not_conducted = select_spans(statement.findings, "wide_fast", "paced")
    if statement.verdict != "af" and spans.overlap_s(not_conducted, spans.from_pairs([explanation.span_s])).any():
        return []
    has_flutter = any(finding.kind == "flutter" for finding in statement.findings)
    redefined_cues = {cue for name in settings.changed_values() for cue in CUES_BY_SETTING.get(name, ())}
    features = tuple(
        replace(feature, reason_key="") if feature.reason_key in redefined_cues else feature
        for feature in explanation.features
    )
    reasons = find_reasons(replace(explanation, features=features), af=statement.verdict == "af", flutter=has_flutter)
    return lead_with_breathing(reasons) if pulse_follows_breathing else reasons
