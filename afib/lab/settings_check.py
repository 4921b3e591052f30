"""Score changed settings beside the defaults on a cohort, with one model that is not fitted again."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Literal

from afib import methods
from afib.analysis import Analysis
from afib.batch.job import Job
from afib.common import privacy, progress
from afib.errors import AfibError, format_count
from afib.io import read_files
from afib.lab.cohort import LABELS_FILE, Member
from afib.recording import Recording
from afib.wording.statement import Verdict

Grade = Literal["right", "wrong", "unreadable"]
GRADES: tuple[Grade, ...] = ("right", "wrong", "unreadable")


@dataclass(frozen=True)
class VerdictPair:
    """One recording's label, and its verdicts at the default and at the changed settings."""

    file: str
    subject: str
    label: str
    default: Verdict
    changed: Verdict

    @property
    def new_grade(self) -> Grade | None:
        """What the changed settings make of it; None if the verdict is as before."""
        if self.changed == self.default:
            return None
        if self.changed == "unreadable":
            return "unreadable"
        return "right" if self.changed == self.label else "wrong"


@dataclass(frozen=True)
class Counts:
    """Recordings, at one set of settings. An unreadable one counts as neither found nor cleared."""

    af_found: int
    af_total: int
    others_cleared: int
    others_total: int
    unreadable: int

    @classmethod
    def of(cls, labels_and_verdicts: Iterable[tuple[str, Verdict]]) -> "Counts":
        pairs = list(labels_and_verdicts)
        labels, verdicts = [label for label, _ in pairs], [verdict for _, verdict in pairs]
        return cls(
            af_found=pairs.count(("af", "af")),
            af_total=labels.count("af"),
            others_cleared=pairs.count(("not_af", "not_af")),
            others_total=labels.count("not_af"),
            unreadable=verdicts.count("unreadable"),
        )

    @property
    def right(self) -> int:
        return self.af_found + self.others_cleared


@dataclass(frozen=True)
class SettingsCheck:
    """`problems` says, by file, why a recording could not be analysed both ways. Such a one is in no count."""

    pairs: list[VerdictPair]
    problems: dict[str, str]
    is_simulated: bool

    @property
    def default_counts(self) -> Counts:
        return Counts.of((pair.label, pair.default) for pair in self.pairs)

    @property
    def changed_counts(self) -> Counts:
        return Counts.of((pair.label, pair.changed) for pair in self.pairs)

    def list_newly(self, grade: Grade) -> list[VerdictPair]:
        return [pair for pair in self.pairs if pair.new_grade == grade]

    def summarise(self) -> str:
        """Say what the changed settings did, and how many recordings are right with and without them."""
        recordings, right = format_count(len(self.pairs), "recording"), self.changed_counts.right
        if not any(pair.new_grade for pair in self.pairs):
            return f"Your settings change no verdict: they get {right} of {recordings} right, as the defaults do."
        difference = right - self.default_counts.right
        comparison = (
            "as many as" if difference == 0 else f"{abs(difference)} {'more' if difference > 0 else 'fewer'} than"
        )
        newly_right, newly_wrong, newly_unreadable = (len(self.list_newly(grade)) for grade in GRADES)
        return (
            f"Your settings get {right} of {recordings} right, {comparison} the defaults: {newly_right} newly right, "
            f"{newly_wrong} newly wrong and {newly_unreadable} newly unreadable."
        )


def run(members: list[Member], analysis: Analysis) -> SettingsCheck:
    """Analyse each member twice with the method and model of `analysis`: at the defaults, and at its settings."""
    if not members:
        raise AfibError(f"No recording has a label. Give some the label af or not_af in {LABELS_FILE}.")
    pairs, problems, is_simulated = [], {}, False
    for member in progress.track(members, "Recordings", len(members)):
        try:
            recording = _read_like(member, analysis)
            default, changed = (
                methods.analyze(recording, analysis.method, settings, model=analysis.model).verdict
                for settings in (None, analysis.settings)
            )
        except AfibError as error:
            problems[member.file] = privacy.describe_error(error, [member.file, PurePosixPath(member.file).name])
            continue
        pairs.append(VerdictPair(member.file, member.subject, member.label, default, changed))
        is_simulated |= recording.simulated
    if not pairs:
        raise AfibError(f"None of the recordings could be analysed. The first: {problems[members[0].file]}")
    return SettingsCheck(pairs, problems, is_simulated)


def _read_like(member: Member, analysis: Analysis) -> Recording:
    """Read the signal that was analysed; from a file that lacks it, another that the method reads."""
    files = member.load_files()
    try:
        return read_files(files, analysis.recording.signal)
    except AfibError:
        return Job(analysis.method).read(files)
