"""Where methods disagree about a recording, and how to say so."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from afib import methods
from afib.analysis import Analysis
from afib.common import spans
from afib.common.spans import Span, Spans
from afib.common.time_format import format_duration, format_span
from afib.wording.statement import Verdict

# A shorter difference is not reported, because methods place the ends of one episode a few beats apart.
# Origin: chosen by hand, a third of the shortest episode that counts as AF.
MIN_DISAGREEMENT_S = 10.0
# In a short recording, a difference counts from this fraction of its length. Origin: chosen by hand.
_MIN_DISAGREEMENT_FRACTION = 0.25
# Differences this close together are one stretch. Origin: chosen by hand, to span a few beats that were not judged.
_BRIDGE_S = 5.0
_MAX_LISTED_STRETCHES = 2
_VERDICT_PHRASES: dict[Verdict, tuple[str, str]] = {  # of one method, and of several
    "af": ("says AF", "say AF"),
    "not_af": ("says not AF", "say not AF"),
    "unreadable": ("finds it unreadable", "find it unreadable"),
}


@dataclass(frozen=True, eq=False)
class Answer:
    """What one method says of a recording. Time in neither set of spans was not judged."""

    title: str
    verdict: Verdict
    af_spans: Spans
    not_af_spans: Spans

    @classmethod
    def from_analysis(cls, analysis: Analysis) -> "Answer":
        """AF that the reader marked is left out, or all methods would seem to agree on it."""
        verdict, episodes = (analysis.judgement.unmarked or analysis.judgement).verdict, analysis.model_episodes
        judged = spans.from_pairs() if verdict == "unreadable" else analysis.readable_spans
        return cls(
            methods.get(analysis.method).title,
            verdict,
            spans.intersect(judged, episodes),
            spans.intersect(judged, spans.complement(episodes, *analysis.recording.span_s)),
        )


def find_stretches(answers: Sequence[Answer], view: Span) -> Spans:
    """Return the stretches that one method calls AF and another not AF. Time that is not judged contradicts nothing."""
    if not answers:
        return spans.from_pairs()
    contested = spans.intersect(
        np.vstack([answer.af_spans for answer in answers]), np.vstack([answer.not_af_spans for answer in answers])
    )
    stretches = spans.merge(contested, bridge_s=_BRIDGE_S)
    min_length_s = min(MIN_DISAGREEMENT_S, _MIN_DISAGREEMENT_FRACTION * (view[1] - view[0]))
    return stretches[spans.overlap_s(contested, stretches) >= min_length_s]


def describe(answers: Sequence[Answer], stretches: Spans) -> tuple[str, str]:
    """Return whether the methods agree, in a few words; and then which of them differ, and when."""
    if len(answers) < 2:
        return "There is nothing to compare.", "Fewer than two methods could run."
    titles_by_verdict = {
        verdict: titles
        for verdict in _VERDICT_PHRASES
        if (titles := [answer.title for answer in answers if answer.verdict == verdict])
    }
    if len(titles_by_verdict) > 1:
        verdicts = "; ".join(
            _with_verb(titles, *_VERDICT_PHRASES[verdict]) for verdict, titles in titles_by_verdict.items()
        )
        return "The methods disagree.", f"{verdicts}. {_describe_times(stretches)}".strip()
    shared_verdict = f"All {len(answers)} methods that ran" if len(answers) > 2 else "Both methods that ran"
    shared_verdict += f" {_VERDICT_PHRASES[answers[0].verdict][1]}"
    if not len(stretches):
        return f"{shared_verdict}.", ""
    return (
        f"{shared_verdict}, but they disagree on part of the recording.",
        f"{_describe_times(stretches)} {_describe_sides(answers, stretches)}",
    )


def _longest(stretches: Spans) -> Spans:
    return stretches[[np.argmax(np.diff(stretches))]]


def _describe_times(stretches: Spans) -> str:
    if not len(stretches):
        return ""
    if len(stretches) <= _MAX_LISTED_STRETCHES:
        return f"They differ {' and '.join(f'from {format_span(*stretch)}' for stretch in stretches)}."
    return (
        f"They differ in {len(stretches):,} stretches, {format_duration(spans.total_duration_s(stretches))} in all; "
        f"the longest is from {format_span(*_longest(stretches)[0])}."
    )


def _describe_sides(answers: Sequence[Answer], stretches: Spans) -> str:
    """Name the methods on each side of the longest stretch, by what each calls most of it."""
    longest = _longest(stretches)
    times_s = [
        (answer.title, spans.overlap_s(answer.af_spans, longest)[0], spans.overlap_s(answer.not_af_spans, longest)[0])
        for answer in answers
    ]
    for_af = [title for title, af_s, not_af_s in times_s if af_s > not_af_s]
    against_af = [title for title, af_s, not_af_s in times_s if not_af_s > af_s]
    place = "There" if len(stretches) == 1 else "In the longest" if len(stretches) > 2 else "In the longer"
    if not for_af or not against_af:
        return f"{place}, {_join([title for title, af_s, _ in times_s if af_s])} marked AF only part of the time."
    return f"{place}, {_with_verb(for_af, 'finds', 'find')} AF, but {_with_verb(against_af, 'does', 'do')} not."


def _join(titles: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(titles[:-1]), titles[-1])))


def _with_verb(titles: Sequence[str], singular: str, plural: str) -> str:
    return f"{_join(titles)} {singular if len(titles) == 1 else plural}"
