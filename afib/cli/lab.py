"""`afib train` and `afib evaluate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from afib.cli import options

if TYPE_CHECKING:
    from afib.lab.study import Study

_repeats_option = click.option(
    "--repeats", type=click.IntRange(1), default=1, help="Random draws, for a paper's protocol.  [default: 1]"
)
_data_option = click.option(
    "--data",
    type=click.Path(exists=True, path_type=Path),
    help="Your own folder or zip of recordings with a labels.csv.  [default: the public data in AFIB_DATA]",
)
_folds_option = click.option(
    "--folds", type=click.IntRange(2), default=5, show_default=True, help="Folds of people, with --data."
)


def _run_study(
    method: str, data: Path, values: dict[str, str], fold_count: int, read_options: dict[str, Any]
) -> "Study":
    """Print the study's tables, and list on standard error the recordings whose verdict is not their label."""
    from afib.export import markdown
    from afib.lab import cohort, study

    cohort_study = study.run(cohort.from_path(data), method, values, fold_count, read_options)
    click.echo(markdown.format_evaluation(cohort_study.model.card.evaluation))
    results = cohort_study.results
    for row in results[results["verdict"] != results["label"]].itertuples():
        click.echo(f"{row.file}: labelled {row.label}, verdict {row.verdict}. {row.problem}".strip(), err=True)
    return cohort_study


def _refuse_cohort_options(values: dict[str, str], read_options: dict[str, Any]) -> None:
    if values or any(read_options.values()):
        raise click.UsageError("Settings and reading options need --data; the public protocols fix their own.")


@click.command()
@click.argument("method")
@_data_option
@click.option("--out", type=click.Path(dir_okay=False, path_type=Path), help="Model file.  [default: the packaged one]")
@options.add_set_option
@_folds_option
@_repeats_option
@options.add_read_options
def train(
    method: str,
    data: Path | None,
    out: Path | None,
    values: dict[str, str],
    folds: int,
    repeats: int,
    **read_options: Any,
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
        _refuse_cohort_options(values, read_options)
    method_ids = list(methods.REGISTRY) if method == "all" else [method]
    for method_id in method_ids:
        if data:
            model = _run_study(method_id, data, values, folds, read_options).model
        else:
            model = protocols.train_and_evaluate(method_id, repeats)
        path = out or file.packaged_path(method_id)
        options.write_file(path, file.to_bytes(model))
        file.load_packaged.cache_clear()
        click.echo(f"Wrote {path}")


@click.command()
@click.argument("method")
@_data_option
@options.add_set_option
@_folds_option
@_repeats_option
@options.add_read_options
def evaluate(
    method: str, data: Path | None, values: dict[str, str], folds: int, repeats: int, **read_options: Any
) -> None:
    """Measure METHOD on people it was not fitted to, and print its tables."""
    from afib.export import markdown
    from afib.lab import protocols

    if data:
        _run_study(method, data, values, folds, read_options)
    else:
        _refuse_cohort_options(values, read_options)
        click.echo(markdown.format_evaluation(protocols.evaluate(method, repeats)))
