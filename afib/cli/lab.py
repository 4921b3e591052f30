"""`afib train` and `afib evaluate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from afib.cli import options

if TYPE_CHECKING:
    from afib.lab.study import Study

_repeats = click.option("--repeats", type=click.IntRange(1), help="Random draws, for a paper's protocol.  [default: 1]")
_data = click.option(
    "--data",
    type=click.Path(exists=True, path_type=Path),
    help="Your own folder or zip of recordings with a labels.csv.  [default: the public data in AFIB_DATA]",
)
_folds = click.option(
    "--folds", type=click.IntRange(2), default=5, show_default=True, help="Folds of people, with --data."
)


def _study(method: str, data: Path, values: dict[str, str], folds: int, reading: dict[str, Any]) -> "Study":
    from afib.export import markdown
    from afib.lab import cohort, study

    found = study.run(cohort.from_path(data), method, values, folds, reading)
    click.echo(markdown.evaluation(found.model.card.evaluation))
    for row in found.results[found.results["verdict"] != found.results["label"]].itertuples():
        click.echo(f"{row.file}: labelled {row.label}, verdict {row.verdict}. {row.problem}".strip(), err=True)
    return found


def _public_only(values: dict[str, str], reading: dict[str, Any]) -> None:
    if values or any(reading.values()):
        raise click.UsageError("Settings and reading options need --data; the public protocols fix their own.")


@click.command()
@click.argument("method")
@_data
@click.option("--out", type=click.Path(dir_okay=False, path_type=Path), help="Model file.  [default: the packaged one]")
@options.values
@_folds
@_repeats
@options.reading
def train(
    method: str,
    data: Path | None,
    out: Path | None,
    values: dict[str, str],
    folds: int,
    repeats: int | None,
    **reading: Any,
) -> None:
    """Fit METHOD and write the model with its card. `afib train all` rebuilds every packaged model."""
    from afib import methods
    from afib.lab import protocols
    from afib.models import file

    if data and not out:
        raise click.UsageError("Give --out FILE for a model of your own data.")
    if method == "all" and out:
        raise click.UsageError("One file holds one method's model: name the method, or leave --out away.")
    if not data:
        _public_only(values, reading)
    for name in methods.REGISTRY if method == "all" else [method]:
        model = _study(name, data, values, folds, reading).model if data else protocols.build(name, repeats)
        path = out or file.packaged_path(name)
        options.write(path, file.to_bytes(model))
        file.packaged.cache_clear()
        click.echo(f"Wrote {path}")


@click.command()
@click.argument("method")
@_data
@options.values
@_folds
@_repeats
@options.reading
def evaluate(
    method: str, data: Path | None, values: dict[str, str], folds: int, repeats: int | None, **reading: Any
) -> None:
    """Measure METHOD on people it was not fitted to, and print its tables."""
    from afib.export import markdown
    from afib.lab import protocols

    if data:
        _study(method, data, values, folds, reading)
    else:
        _public_only(values, reading)
        click.echo(markdown.evaluation(protocols.evaluate(method, repeats)))
