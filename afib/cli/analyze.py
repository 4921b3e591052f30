"""`afib analyze`."""

import atexit
import gc
import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from afib.cli import options
from afib.errors import AfibError

if TYPE_CHECKING:
    from afib.analysis import Analysis

_NEW_OBJECTS = 100_000  # between collections


@click.command()
@click.argument("paths", metavar="PATH...", nargs=-1, required=True)
@options.job
@click.option("--json", "as_json", is_flag=True, help="Print one line of JSON a PATH.")
def analyze(paths: tuple[str, ...], as_json: bool, **job_options: Any) -> None:
    """Give a verdict on each PATH: a file, a zip, or a folder of one recording's sensor files."""
    # Most of a short run is imports, and a tenth of that is the collector walking objects that all stay.
    gc.set_threshold(_NEW_OBJECTS)
    atexit.register(gc.freeze)
    from afib.io.stages.collect_files import from_path

    failed, job = False, options.make_job(**job_options)
    for path in paths:
        try:
            analysis = job.run(from_path(Path(path)), path)
            click.echo(json.dumps(analysis.to_dict()) if as_json else describe(analysis))
        except AfibError as error:
            failed = True
            click.echo(
                json.dumps({"file": path, "error": str(error)}) if as_json else f"{path}: {error}", err=not as_json
            )
    sys.exit(int(failed))


def describe(analysis: "Analysis") -> str:
    from afib.findings.finding import by_kind
    from afib.wording.statement import URGENT, VERDICT_NAMES

    statement, facts = analysis.statement, [analysis.method]
    if analysis.probability is not None:
        facts.append(analysis.judgement.scale.phrase(analysis.probability))
    if analysis.heart_rate_bpm is not None:
        facts.append(f"{analysis.heart_rate_bpm:.0f} bpm")
    lines = [
        f"{analysis.recording.name}: {VERDICT_NAMES[analysis.verdict]} ({', '.join(facts)})",
        f"{statement.headline}.",
        *analysis.reasons,
        *(f"Finding: {line}" for _, line in by_kind(statement.findings)),
        *(f"Note: {warning}" for warning in analysis.warnings),
        f"{statement.advice} {URGENT}".strip(),
    ]
    return "\n  ".join(lines)
