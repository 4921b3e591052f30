"""What a reader is told of a result, through every door. Nothing here may comfort more than the signal does."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

from afib.common import spans
from afib.common.spans import Spans
from afib.findings.finding import Finding, Kind, most_telling, spans_of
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
URGENT = "If the person feels faint or breathless, or has chest pain, do not wait: call the emergency number."
_NEXT_STEPS: dict[Verdict, str] = {
    "af": "Ask a clinician to confirm it.",
    "not_af": "AF can come and go, so one recording does not rule it out. Atrial flutter can be missed.",
    "unreadable": "",
}
_ADVICE: dict[Kind, str] = {
    "wide_fast": "Such beats can be a dangerous rhythm, or movement that mimics one. Have a clinician look now.",
    "pause": "Show the pause to a clinician today.",
    "flutter": "Flutter carries a risk of stroke, as AF does. Ask a clinician to look at this ECG today.",
    "fast": "Exercise, fever and worry speed the pulse. If none of them explains it, ask a clinician today.",
    "slow": "Sleep, training and some medicines slow the pulse. If none of them explains it, ask a clinician soon.",
    "premature": "Early beats are common, but this many are worth showing to a clinician.",
}
_THROUGHOUT = 0.8  # of the judged time
# Unjudged time is mentioned from 1%; but the edges outside the beats never are, and room for an episode always is.
_NOTABLE_S = (4.0, 30.0)
_LARGELY_UNJUDGED = 0.2


@dataclass(frozen=True, eq=False)
class Statement:
    """A verdict in the light of the findings, and of how much was judged. `called` and `said` are the model's own."""

    verdict: Verdict
    called: str | None
    said: str
    signal: Signal
    findings: tuple[Finding, ...]
    episodes: Spans
    judged_s: float
    length_s: float

    @cached_property
    def _unjudged(self) -> float:
        """The share that was not judged; zero if it is not worth a word."""
        lost_s = self.length_s - self.judged_s
        notable_s = min(max(0.01 * self.length_s, _NOTABLE_S[0]), _NOTABLE_S[1])
        return lost_s / self.length_s if self.verdict != "unreadable" and lost_s >= notable_s else 0.0

    @cached_property
    def serious(self) -> list[Finding]:
        """The findings that no normal rhythm has, the most telling first."""
        kinds: list[Kind] = ["wide_fast", "pause", "flutter"]
        rates: tuple[Kind, ...] = ("fast", "slow")
        for kind in rates:
            when = spans_of(self.findings, kind)
            in_af = len(spans.intersect(when, self.episodes)) and self.verdict == "af"
            kinds += [kind] if in_af or spans.total(when) >= _THROUGHOUT * self.judged_s else []
        return most_telling(finding for finding in self.findings if finding.kind in kinds)

    @property
    def rhythm(self) -> str | None:
        """The model's class, but never normal against a finding, or of a recording that was largely not judged."""
        if self.verdict == "not_af" and self.serious:
            return "other"
        return None if self.called == "normal" and self._unjudged >= _LARGELY_UNJUDGED else self.called

    @property
    def rhythm_name(self) -> str:
        """The rhythm as it is shown beside the verdict; empty where it adds nothing."""
        normal = "Normal where judged" if self._unjudged else "Normal"
        return {"normal": normal, "other": "Other"}.get(self.rhythm or "", "") if self.signal == "ecg" else ""

    @property
    def tone(self) -> Tone:
        """Only "clear" gets a tick."""
        if self.verdict == "af" or self.serious:
            return "warning"
        if self.verdict == "unreadable":
            return "unknown"
        return (
            "qualified" if self.findings or self.called == "other" or self._unjudged >= _LARGELY_UNJUDGED else "clear"
        )

    @cached_property
    def besides(self) -> str:
        """Name the serious findings: "pauses and a slow pulse"."""
        kinds = [finding.kind for finding in self.serious]
        pause = "possible pause" if self.signal == "rr" else "pause"
        phrases = {
            "wide_fast": "fast, broad beats",
            "pause": f"{pause}s" if kinds.count("pause") > 1 else f"a {pause}",
            "flutter": "possible atrial flutter",
            "fast": "a fast pulse",
            "slow": "a slow pulse",
        }
        kinds = [kind for kind in dict.fromkeys(kinds) if kind != "fast" or "wide_fast" not in kinds]
        return " and ".join(phrases[kind] for kind in kinds)

    @property
    def headline(self) -> str:
        text = HEADLINES[self.verdict]
        if self.verdict == "not_af" and any(finding.kind == "flutter" for finding in self.findings):
            text = self.besides.capitalize()  # that it is not AF would be false comfort
        elif self.besides:
            text = f"{text}, with {self.besides}" if self.verdict == "af" else f"{self.besides.capitalize()}. {text}"
        return f"{text} ({_percent(self._unjudged)} not judged)" if self._unjudged else text

    @property
    def summary(self) -> str:
        if self.besides and self.verdict == "af":
            return f"{self.said} It comes with {self.besides}."
        if self.besides and self.verdict == "not_af":
            said = "This does not look like AF." if self.called else self.said
            return f"{said} But the recording shows {self.besides}."
        if self.called == "normal" and (self._unjudged or self.findings):
            return (
                "The part that was judged does not look like AF." if self._unjudged else "This does not look like AF."
            )
        return self.said

    @property
    def unjudged(self) -> str:
        """Say how much was not judged; empty if next to nothing."""
        lost = f"{spans.clock(self.length_s - self.judged_s)} of {spans.clock(self.length_s)}"
        return f"{lost} could not be judged, and the verdict says nothing of that time." if self._unjudged else ""

    @property
    def advice(self) -> str:
        """What to do about the most pressing finding and the verdict."""
        pressing = (self.serious or most_telling(self.findings))[:1]
        steps = [_ADVICE[finding.kind] for finding in pressing]
        if pressing and pressing[0].kind == "pause" and self.signal == "rr":
            steps = ["If the sensor did not lose contact, show the pause to a clinician today."]
        if self.verdict == "af" and self.serious and pressing[0].kind != "wide_fast":
            return "Ask a clinician to confirm it today."
        return " ".join(steps if self.serious else [*steps, _NEXT_STEPS[self.verdict]]).strip()


def _percent(share: float) -> str:
    return f"{share:.0%}" if share >= 0.01 else "under 1%"
