"""`afib analyze`."""

import atexit
import gc
import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from afib.cli import options
from afib.common import privacy
from afib.errors import AfibError

if TYPE_CHECKING:
    from afib.analysis import Analysis

_GC_THRESHOLD = 100_000  # new objects between two runs of the garbage collector


@click.command()
@click.argument("paths", metavar="PATH...", nargs=-1, required=True)
@options.add_job_options
@click.option("--json", "as_json", is_flag=True, help="Print one line of JSON a PATH.")
def analyze(paths: tuple[str, ...], as_json: bool, **job_options: Any) -> None:
    """Give a verdict on each PATH: a file, a zip, or a folder of one recording's sensor files."""
    # Most of a short run is imports, and a tenth of that is the garbage collector visiting objects in use.
    gc.set_threshold(_GC_THRESHOLD)
    atexit.register(gc.freeze)
    from afib.io.stages.collect_files import read_from_path

    job = options.make_job(**job_options)
    exit_status = 0
    for path in paths:
        try:
            analysis = job.run(read_from_path(Path(path)), path)
            click.echo(json.dumps(analysis.to_dict()) if as_json else format_result(analysis))
        except AfibError as error:
            exit_status = 1
            if as_json:
                message = privacy.describe_error(error, [path, str(Path(path)), Path(path).name, *job.named_columns])
                click.echo(json.dumps({"file": path, "error": message}))
            else:
                click.echo(f"{path}: {error}", err=True)
    sys.exit(exit_status)


def format_result(analysis: "Analysis") -> str:
    """Return the result as text for a terminal."""
    from afib.findings.finding import summarise_by_kind
    from afib.results import corrections
    from afib.wording.breathing import describe_rate
    from afib.wording.heart_sounds import describe_heart_sounds
    from afib.wording.statement import EMERGENCY_ADVICE

    statement = analysis.statement
    facts = [analysis.method]
    if analysis.probability is not None:
        facts.append(analysis.judgement.scale.format_with_name(analysis.probability))
    if analysis.heart_rate_bpm is not None:
        facts.append(f"{analysis.heart_rate_bpm:.0f} bpm")
    lines = [
        f"{analysis.recording.name}: {statement.verdict_name} ({', '.join(facts)})",
        f"{statement.headline}. {statement.scope}".strip(),
        *analysis.reasons,
        *(f"Finding: {line}" for _, line in summarise_by_kind(statement.findings)),
        *([describe_rate(analysis.breathing)] if analysis.breathing and analysis.verdict != "unreadable" else []),
        *([describe_heart_sounds(analysis.heart_sound_search)] if analysis.heart_sound_search else []),
        *(f"Reader: {line}." for line in corrections.list_in_words(analysis.recording.edits)),
        *(f"Note: {warning}" for warning in analysis.warnings),
        f"{statement.advice} {EMERGENCY_ADVICE}".strip(),
    ]
    return "\n  ".join(lines)
