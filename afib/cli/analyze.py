"""`afib analyze`."""

import json
import sys
from pathlib import Path
from typing import Any

import click

from afib.cli import options
from afib.errors import AfibError


@click.command()
@click.argument("paths", metavar="PATH...", nargs=-1, required=True)
@options.job
@click.option("--json", "as_json", is_flag=True, help="Print one line of JSON a PATH.")
def analyze(paths: tuple[str, ...], as_json: bool, **job_options: Any) -> None:
    """Give a verdict on each PATH: a file, a zip, or a folder of one recording's sensor files."""
    from afib.io.collection import from_path

    failed, job = False, options.make_job(**job_options)
    for path in paths:
        try:
            result = job.run(from_path(Path(path)), path).to_dict()
        except AfibError as error:
            result, failed = {"file": path, "error": str(error)}, True
        click.echo(json.dumps(result) if as_json else _describe(result), err=not as_json and "error" in result)
    sys.exit(int(failed))


def _describe(result: dict[str, Any]) -> str:
    from afib.analysis import VERDICT_NAMES

    if "error" in result:
        return f"{result['file']}: {result['error']}"
    facts = [result["method"]]
    if result["probability"] is not None:
        facts.append(f"probability of AF {result['probability']:.2f}")
    if result["heart_rate_bpm"] is not None:
        facts.append(f"{result['heart_rate_bpm']:.0f} bpm")
    lines = [f"{result['file']}: {VERDICT_NAMES[result['verdict']]} ({', '.join(facts)})"]
    return "\n  ".join([*lines, *result["reasons"], *(f"Note: {warning}" for warning in result["warnings"])])
