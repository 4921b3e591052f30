"""Model cards and settings as Markdown, for the terminal, the app and the docs."""

from collections.abc import Sequence

from afib.models.model import Evaluation, ScoreTable
from afib.settings import Settings, SettingSpec


def format_table(columns: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    separator = ["---"] * len(columns)
    return "\n".join("| " + " | ".join(cells) + " |" for cells in (columns, separator, *rows))


def _format_score_table(scores: ScoreTable) -> str:
    paragraphs = (f"### {scores.title}", scores.note, format_table(scores.columns, scores.rows))
    return "\n\n".join(paragraph for paragraph in paragraphs if paragraph)


def format_evaluation(results: Evaluation) -> str:
    return "\n\n".join([results.protocol, *map(_format_score_table, results.tables)])


def _format_choice(spec: SettingSpec, choice: str) -> str:
    """Write a choice as it is typed, with the words that the app shows for it."""
    return f"`{choice}` ({spec.choice_labels[choice]})" if choice in spec.choice_labels else f"`{choice}`"


def format_settings_table(settings_type: type[Settings]) -> str:
    rows = []
    for spec in settings_type.specs().values():
        paper_value = "" if spec.paper is None else spec.format_value(spec.paper)
        default = f"`{spec.default}`" if spec.choices else spec.format_value(spec.default)
        allowed = ", ".join(_format_choice(spec, choice) for choice in spec.choices) or spec.allowed_values
        rows.append([f"`{spec.name}`", default, allowed, paper_value, spec.help])
    return format_table(["Setting", "Default", "Allowed", "Paper", "Meaning"], rows)
