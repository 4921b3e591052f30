"""Measure everything, or the named parts: ``python -m benchmarks [cold] [library] [browser] [classroom] [phones]``."""

import tempfile
from importlib import import_module
from pathlib import Path

import click

PARTS = ("cold", "library", "browser", "classroom", "phones")


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
def main(parts: tuple[str, ...]) -> None:
    """Print a Markdown table of each measurement beside its target."""
    click.echo("| Work | Measured | Target | Met |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        for part in parts or PARTS:
            for row in import_module(f"benchmarks.{part}").run(Path(folder)):
                met = "" if row.met is None else "yes" if row.met else "**no**"
                click.echo(f"| {row.work} | {row.measured} | {row.target} | {met} |")


if __name__ == "__main__":
    main()
