"""Model cards and settings as Markdown, for the terminal, the app and the docs."""

from collections.abc import Sequence

from afib.models.model import Evaluation, ScoreTable
from afib.settings import Settings


def table(columns: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    return "\n".join("| " + " | ".join(row) + " |" for row in (columns, ["---"] * len(columns), *rows))


def score_table(scores: ScoreTable) -> str:
    return "\n\n".join(filter(None, (f"### {scores.title}", scores.note, table(scores.columns, scores.rows))))


def evaluation(measured: Evaluation) -> str:
    return "\n\n".join([measured.protocol, *map(score_table, measured.tables)])


def settings_table(settings: type[Settings]) -> str:
    rows = [
        [f"`{s.name}`", s.shown(s.default), s.allowed, "" if s.paper is None else s.shown(s.paper), s.help]
        for s in settings.specs().values()
    ]
    return table(["Setting", "Default", "Allowed", "Paper", "Meaning"], rows)
