"""Measure everything, or only the named `PARTS`: ``python -m benchmarks [PART]...``."""

import tempfile
from importlib import import_module
from pathlib import Path

import click

PARTS = ("cold", "library", "browser", "viewer", "classroom", "phones")
_MET_LABELS = {None: "", True: "yes", False: "**no**"}


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
def main(parts: tuple[str, ...]) -> None:
    """Print a Markdown table of each measurement beside its target."""
    click.echo("| Work | Measured | Target | Met |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        for part in parts or PARTS:
            for result in import_module(f"benchmarks.{part}").run(Path(folder)):
                click.echo(f"| {result.work} | {result.measured} | {result.target} | {_MET_LABELS[result.met]} |")


if __name__ == "__main__":
    main()
