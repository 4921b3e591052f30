"""`afib analyze`."""

import json
import sys
from typing import Any

import click

import afib
from afib.cli import options


@click.command()
@click.argument("paths", metavar="PATH...", nargs=-1, required=True)
@options.method
@options.reading
@options.values
@options.model
@click.option("--json", "as_json", is_flag=True, help="Print one line of JSON a PATH.")
def analyze(
    paths: tuple[str, ...], method: str | None, values: dict[str, str], model: str | None, as_json: bool, **reading: Any
) -> None:
    """Give a verdict on each PATH: a file, a zip, or a folder of one recording's sensor files."""
    failed, loaded = False, afib.load_model(model) if model else None
    for path in paths:
        try:
            result = afib.analyze(afib.read(path, **reading), method, values, model=loaded).to_dict()
        except afib.AfibError as error:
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
