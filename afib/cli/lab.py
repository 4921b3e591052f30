"""`afib train` and `afib evaluate`."""

from pathlib import Path

import click

from afib.cli import options

_repeats = click.option("--repeats", type=click.IntRange(1), help="Random draws, for a protocol that repeats.")


@click.command()
@click.argument("method")
@click.option("--out", type=click.Path(dir_okay=False, path_type=Path), help="Model file.  [default: the packaged one]")
@_repeats
def train(method: str, out: Path | None, repeats: int | None) -> None:
    """Fit METHOD, or `all`, on the public data in AFIB_DATA, and write the model with its card."""
    from afib import methods
    from afib.lab import protocols
    from afib.models import file

    for name in methods.REGISTRY if method == "all" else [method]:
        path = out or file.packaged_path(name)
        options.write(path, file.to_bytes(protocols.build(name, repeats)))
        file.packaged.cache_clear()
        click.echo(f"Wrote {path}")


@click.command()
@click.argument("method")
@_repeats
def evaluate(method: str, repeats: int | None) -> None:
    """Measure METHOD on the public data in AFIB_DATA, and print its tables."""
    from afib.export import markdown
    from afib.lab import protocols

    click.echo(markdown.evaluation(protocols.evaluate(method, repeats)))
