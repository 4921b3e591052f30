"""A result in words, for the app, the command and the report. Nothing here may reassure more than the signal does."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

from afib.common import spans
from afib.common.spans import Spans
from afib.common.time_format import format_duration
from afib.findings.finding import Finding, Kind, Objection, select_spans, sort_by_urgency
from afib.recording import Signal

Verdict: TypeAlias = Literal["af", "not_af", "unreadable"]
Tone: TypeAlias = Literal["warning", "clear", "qualified", "unknown"]
VERDICT_NAMES: dict[Verdict, str] = {"af": "AF", "not_af": "Not AF", "unreadable": "Unreadable"}
HEADLINES: dict[Verdict, str] = {
    "af": "Signs of atrial fibrillation",
    "not_af": "No sign of atrial fibrillation",
    "unreadable": "Unreadable: no verdict",
}
DISCLAIMER = "afib is not a medical device. Only an ECG read by a clinician decides whether this is AF."
EMERGENCY_ADVICE = "If the person feels faint or breathless, or has chest pain, do not wait: call the emergency number."
_ECG_SCOPE = "afib reads only the rhythm. It cannot detect or rule out a heart attack."
_REJECTED_HEADLINE = "The model found AF, and the reader rejected it"
_TRIMMED_HEADLINE = "The model found AF, and the reader rejected part of it"
_SHORT_RUN_HEADLINE = "Possible atrial fibrillation, too short to confirm"
_PACED_HEADLINE = "Atrial fibrillation cannot be ruled out"
_SHORT_RUN_ADVICE = "Short runs can come before longer AF. Show this ECG to a clinician, who may record for longer."
_VERDICT_ADVICE: dict[Verdict, str] = {
    "af": "Ask a clinician to confirm it.",
    "not_af": "AF can come and go, so one recording does not rule it out. Atrial flutter can be missed.",
    "unreadable": "",
}
_FINDING_ADVICE: dict[Kind, str] = {
    "wide_fast": "This can be a life-threatening rhythm, though movement can mimic it. Check on the person and get "
    "a clinician now. If they do not respond and are not breathing normally, call the emergency number and start CPR.",
    "pause": "Show the pause to a clinician today.",
    "flutter": "Flutter carries a risk of stroke, as AF does. Ask a clinician to look at this ECG today.",
    "fast": "Exercise, fever and worry speed the pulse. If none of them explains it, ask a clinician today.",
    "slow": "Sleep, training and some medicines slow the pulse. If none of them explains it, ask a clinician soon.",
    "paced": "A pacemaker can hide AF. Ask the pacemaker clinic, which can read the device's own record.",
    "wide": "Broad beats often come from bundle branch block. If that is not known already, ask a clinician soon.",
    "premature": "Early beats are common, but this many are worth showing to a clinician.",
}
_LONG_PAUSE_ADVICE = (
    "A pause this long can be life-threatening. Check on the person and the electrodes, and get a clinician now. "
    "If they do not respond and are not breathing normally, call the emergency number and start CPR."
)
# From this length a pause in an ECG gets urgent advice. Origin: the 2021 ESC pacing guideline's limit for a pause
# without symptoms.
_MIN_URGENT_PAUSE_S = 6.0
# A fast or slow pulse for this fraction of the judged time is serious.
_MIN_SERIOUS_RATE_FRACTION = 0.8
# Unjudged time is mentioned from this fraction of the recording,
_MENTIONED_UNJUDGED_FRACTION = 0.01
# but never under this length, which the edges outside the first and the last beat reach,
_MIN_MENTIONED_UNJUDGED_S = 4.0
# and always from this length, which has room for an episode.
_ALWAYS_MENTIONED_UNJUDGED_S = 30.0
# With this fraction unjudged, a recording is not called normal and gets no tick.
_LARGELY_UNJUDGED_FRACTION = 0.2


@dataclass(frozen=True, eq=False)
class Statement:
    """A verdict in the light of the findings, of how much was judged, and of the reader's corrections.

    `unmarked_verdict` is what the verdict would be without the AF that the reader marked, and None if they marked none.
    `has_model_runs` tells whether the model found any run of AF, however short, and whether or not it was rejected.
    """

    verdict: Verdict
    model_rhythm: str | None
    model_summary: str
    signal: Signal
    findings: tuple[Finding, ...]
    episodes: Spans
    judged_s: float
    duration_s: float
    is_af_rejected: bool = False
    objections: tuple[Objection, ...] = ()
    unmarked_verdict: Verdict | None = None
    has_model_runs: bool = False

    @property
    def is_af_marked(self) -> bool:
        return self.unmarked_verdict is not None

    @cached_property
    def _unjudged_fraction(self) -> float:
        """The fraction that was not judged; zero if it is not worth mentioning."""
        unjudged_s = self.duration_s - self.judged_s
        mentioned_s = max(_MENTIONED_UNJUDGED_FRACTION * self.duration_s, _MIN_MENTIONED_UNJUDGED_S)
        if self.verdict == "unreadable" or unjudged_s < min(mentioned_s, _ALWAYS_MENTIONED_UNJUDGED_S):
            return 0.0
        return unjudged_s / self.duration_s

    @property
    def _is_largely_unjudged(self) -> bool:
        return self._unjudged_fraction >= _LARGELY_UNJUDGED_FRACTION

    def _is_serious(self, kind: Kind) -> bool:
        """Tell whether a kind is serious here. A rate is so only in AF, or for most of the judged time."""
        if kind not in ("fast", "slow"):
            return kind != "premature"
        rate_spans = select_spans(self.findings, kind)
        is_in_af = self.verdict == "af" and len(spans.intersect(rate_spans, self.episodes)) > 0
        return is_in_af or spans.total_duration_s(rate_spans) >= _MIN_SERIOUS_RATE_FRACTION * self.judged_s

    @cached_property
    def serious_findings(self) -> list[Finding]:
        """The findings that no normal rhythm has, the most urgent first."""
        serious_kinds = set(filter(self._is_serious, {finding.kind for finding in self.findings}))
        return sort_by_urgency(finding for finding in self.findings if finding.kind in serious_kinds)

    @property
    def rhythm(self) -> str | None:
        """The model's class, but normal only with evidence. Against evidence it is other, and without any None."""
        if self.verdict == "not_af" and self.serious_findings:
            return "other"
        if self.model_rhythm != "normal":
            return self.model_rhythm
        if self._has_finding("premature") or any(objection.is_abnormal for objection in self.objections):
            return "other"
        return None if self.objections or self._is_largely_unjudged else "normal"

    def _has_finding(self, kind: Kind) -> bool:
        return any(finding.kind == kind for finding in self.findings)

    @property
    def _is_urgent(self) -> bool:
        """Whether an ECG shows a rhythm that can kill within minutes."""
        pauses = select_spans(self.findings, "pause")
        has_long_pause = bool((pauses[:, 1] - pauses[:, 0] >= _MIN_URGENT_PAUSE_S).any())
        return self.signal == "ecg" and (has_long_pause or self._has_finding("wide_fast"))

    @property
    def _has_short_runs(self) -> bool:
        """Whether an ECG shows AF, but too briefly for the verdict. In other signals such runs are mostly false."""
        return self.signal == "ecg" and self.verdict == "not_af" and len(self.episodes) > 0

    @property
    def rhythm_name(self) -> str:
        """The rhythm as it is shown beside the verdict; empty where it adds nothing."""
        if self.signal != "ecg":
            return ""
        if self.rhythm == "normal":
            return "Normal where judged" if self._unjudged_fraction else "Normal"
        return "Other" if self.rhythm == "other" else ""

    @property
    def tone(self) -> Tone:
        """Only "clear" gets a tick."""
        if self.verdict == "af" or self.serious_findings or self.is_af_marked:
            return "warning"
        if self.verdict == "unreadable":
            return "unknown"
        if self.findings or self.objections or self.model_rhythm == "other" or self._has_short_runs:
            return "qualified"
        return "qualified" if self._is_largely_unjudged or self.is_af_rejected else "clear"

    @cached_property
    def serious_findings_phrase(self) -> str:
        """The serious findings in words, such as "pauses and a slow pulse"."""
        kind_counts = Counter(finding.kind for finding in self.serious_findings)
        if "wide_fast" in kind_counts:  # its phrase already says both
            del kind_counts["fast"], kind_counts["wide"]
        pause = "possible pause" if self.signal == "rr" else "pause"
        phrases = {
            "wide_fast": "fast, broad beats",
            "pause": f"{pause}s" if kind_counts["pause"] > 1 else f"a {pause}",
            "flutter": "possible atrial flutter",
            "fast": "a fast pulse",
            "slow": "a slow pulse",
            "paced": "paced beats",
            "wide": "broad beats",
        }
        return " and ".join(phrases[kind] for kind in kind_counts)

    @property
    def verdict_name(self) -> str:
        """The verdict in a word or two, as it is shown beside the score."""
        if self.is_af_marked and self.unmarked_verdict != "af":
            return "Short AF marked by the reader" if self.verdict == "not_af" else "AF marked by the reader"
        return "AF rejected by the reader" if self.is_af_rejected else VERDICT_NAMES[self.verdict]

    @property
    def _marked_headline(self) -> str:
        """What the reader marked, and then what the model found."""
        marked = "The reader marked a short run of AF" if self.verdict == "not_af" else "The reader marked AF"
        if self.unmarked_verdict == "af":
            return f"{marked}, and the model also found signs of it"
        if self.unmarked_verdict == "unreadable":
            return f"{marked}; the model could not read the recording"
        if self.is_af_rejected:
            return f"{marked}, and rejected AF that the model found"
        return f"{marked}; the model found {'only short runs' if self.has_model_runs else 'none'}"

    @property
    def _verdict_headline(self) -> str:
        if self.is_af_marked:
            return self._marked_headline
        if self.is_af_rejected:
            return _TRIMMED_HEADLINE if len(self.episodes) else _REJECTED_HEADLINE
        if self._has_short_runs:
            return _SHORT_RUN_HEADLINE
        return _PACED_HEADLINE if self.verdict == "not_af" and self._has_finding("paced") else HEADLINES[self.verdict]

    @property
    def headline(self) -> str:
        verdict_headline, is_overruled = self._verdict_headline, self.is_af_marked or self.is_af_rejected
        if not self.serious_findings_phrase:
            text = verdict_headline
        elif self.verdict == "af" and not self._is_urgent and not is_overruled:
            text = f"{verdict_headline}, with {self.serious_findings_phrase}"
        elif self.verdict == "not_af" and self._has_finding("flutter") and not is_overruled:
            text = self.serious_findings_phrase.capitalize()  # that it is not AF would be false comfort
        else:
            text = f"{self.serious_findings_phrase.capitalize()}. {verdict_headline}"
        if self._is_urgent:
            text = f"Urgent: {text[0].lower()}{text[1:]}"
        if self._unjudged_fraction:
            text += f" ({format_percent(self._unjudged_fraction)} not judged)"
        return text

    @property
    def summary(self) -> str:
        if self.serious_findings_phrase and self.is_af_marked:
            return f"{self.model_summary} The recording also shows {self.serious_findings_phrase}."
        if self.serious_findings_phrase and self.verdict == "af":
            return f"{self.model_summary} It comes with {self.serious_findings_phrase}."
        if self.serious_findings_phrase and self.verdict == "not_af":
            is_models_class = self.model_rhythm and not self.is_af_rejected and not self._has_short_runs
            opening = "This does not look like AF." if is_models_class else self.model_summary
            link = "The recording also shows" if self._has_short_runs else "But the recording shows"
            return f"{opening} {link} {self.serious_findings_phrase}."
        if self.model_rhythm == "normal" and self.objections:
            reasons = ", and ".join(objection.reason for objection in self.objections)
            return f"This does not look like AF. It cannot be called normal, because {reasons}."
        if self.model_rhythm == "normal" and self._unjudged_fraction:
            return "The part that was judged does not look like AF."
        if self.model_rhythm == "normal" and self.findings:
            return "This does not look like AF."
        return self.model_summary

    @property
    def unjudged_warning(self) -> str:
        """A sentence on how much was not judged; empty if that is next to nothing."""
        if not self._unjudged_fraction:
            return ""
        amount = f"{format_duration(self.duration_s - self.judged_s)} of {format_duration(self.duration_s)}"
        return f"{amount} could not be judged, and the verdict says nothing of that time."

    @property
    def scope(self) -> str:
        """What an ECG's result does not cover, to be shown beside any verdict. Empty for other signals."""
        return _ECG_SCOPE if self.signal == "ecg" else ""

    @property
    def full_advice(self) -> str:
        """The advice, the scope, and what to do in an emergency."""
        return " ".join(filter(None, (self.advice, self.scope, EMERGENCY_ADVICE)))

    @property
    def advice(self) -> str:
        """What to do about the most urgent finding and the verdict."""
        verdict_advice = _SHORT_RUN_ADVICE if self._has_short_runs else _VERDICT_ADVICE[self.verdict]
        if self.is_af_marked:
            verdict_advice = _VERDICT_ADVICE["af"]
        if not self.findings:
            return verdict_advice
        if not self.serious_findings:
            kind = sort_by_urgency(self.findings)[0].kind
            return f"{_FINDING_ADVICE[kind]} {verdict_advice}".strip()
        kind = self.serious_findings[0].kind
        if self._is_urgent:
            return _LONG_PAUSE_ADVICE if kind == "pause" else _FINDING_ADVICE[kind]
        if self.verdict == "af" or self.is_af_marked:
            return "Ask a clinician to confirm it today."
        if kind == "pause" and self.signal == "rr":
            return "If the sensor did not lose contact, show the pause to a clinician today."
        return _FINDING_ADVICE[kind]


def format_percent(fraction: float) -> str:
    """Write a fraction that is not zero in whole percent, and never as "0%"."""
    return f"{fraction:.0%}" if fraction >= 0.01 else "under 1%"
