"""Every export of an analysis in one zip, with a README.txt that explains each file and column."""

import csv
import json
import textwrap

from afib.analysis import Analysis
from afib.common.version import __version__
from afib.export import annotations, tables
from afib.export.columns import TABLE_DESCRIPTIONS, describe_columns
from afib.export.notebook import to_notebook
from afib.export.packing import pack
from afib.export.settings_file import SettingsFile
from afib.wording.statement import DISCLAIMER

_LINE_CHARACTERS = 100


def to_zip(analysis: Analysis, *, report: bytes, recording_path: str) -> bytes:
    """Return the zip. It holds no samples: the notebook reads the recording from `recording_path`."""
    documents = {
        "report.html": (report, "The report, for reading and printing. Open it in a browser."),
        "result.json": (
            json.dumps(analysis.to_dict(), indent=1).encode(),
            "The result, as `afib analyze --json` prints it. A name that ends in _s is in seconds, _hz in hertz, and "
            "_bpm in beats a minute. probability is the model's score, and af_burden is AF's share of the readable "
            "time, both from 0 to 1. "
            "breathing_per_minute is the breathing rate in chest motion; it is null where no one rate is clear. "
            "systole_ms is the time in milliseconds from the first heart sound to the second, in chest motion; it is "
            "null where the sounds do not stand out or do not repeat. "
            "The key reader holds the reader's corrections, if there are any.",
        ),
        "settings.json": (
            SettingsFile.from_analysis(analysis).to_bytes(),
            "The settings and edits. They restore this analysis on the Recording page, or with --settings.",
        ),
        "notebook.ipynb": (
            to_notebook(analysis, recording_path),
            "A Jupyter notebook that repeats the analysis. Put the recording beside it.",
        ),
    }
    files = {name: content for name, (content, _) in documents.items()}
    sections = [_introduce(analysis), *(f"{name}\n{_indent(text)}" for name, (_, text) in documents.items())]
    for table in tables.TABLES:
        files[f"{table}.csv"] = tables.to_csv(analysis, table)
        sections.append(_explain_table(analysis, table, files[f"{table}.csv"]))
    for name, content in annotations.to_wfdb(analysis).items():
        files[name] = content
        sections.append(f"{name}\n{_indent(annotations.describe_file(name))}")
    sections.append(_indent(annotations.describe_codes(analysis.recording)))
    return pack({"README.txt": ("\n\n".join(sections) + "\n").encode()} | files)


def _introduce(analysis: Analysis) -> str:
    paragraphs = [
        f"An analysis by afib {__version__}, with the method {analysis.method}. AF is atrial fibrillation.",
        f"Result: {analysis.statement.headline}.",
        *analysis.warnings,
        f"{analysis.statement.full_advice} {DISCLAIMER}",
    ]
    return "\n".join(textwrap.fill(paragraph, _LINE_CHARACTERS) for paragraph in paragraphs)


def _explain_table(analysis: Analysis, table: str, content: bytes) -> str:
    """Explain the columns that this CSV file has, in their order."""
    columns = describe_columns(analysis, table)
    lines = [f"{table}.csv", _indent(TABLE_DESCRIPTIONS[table].content)]
    for name in next(csv.reader([content.partition(b"\n")[0].decode()])):
        meaning, unit = columns[name]
        lines.append(_indent(f"- {name}{f' ({unit})' if unit else ''}: {meaning}", hanging=2))
    return "\n".join(lines)


def _indent(text: str, hanging: int = 0) -> str:
    return "\n".join(
        textwrap.fill(line, _LINE_CHARACTERS, initial_indent=" " * 4, subsequent_indent=" " * (4 + hanging))
        for line in text.splitlines()
    )
