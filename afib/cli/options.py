"""Options that several subcommands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from afib.errors import AfibError, quoted

F = TypeVar("F", bound=Callable[..., Any])


def _pairs(_context: click.Context, _option: click.Parameter, values: tuple[str, ...]) -> dict[str, str]:
    for value in values:
        if "=" not in value:
            raise click.BadParameter(f"{quoted(value)} has no equals sign. Write NAME=VALUE.")
    return {name.strip(): value.strip() for name, _, value in (pair.partition("=") for pair in values)}


method = click.option("--method", metavar="ID", help="The method.  [default: ours for the signal]")
model = click.option("--model", metavar="FILE", help="A model file, in place of the packaged model.")
values = click.option(
    "--set",
    "values",
    metavar="NAME=VALUE",
    multiple=True,
    callback=_pairs,
    help="Change a setting. Repeatable.",
)


def reading(command: F) -> F:
    """Add the options that correct how a file is read."""
    for option in (
        click.option("--unit", type=click.Choice(["s", "ms"]), help="Unit of intervals or beat times."),
        click.option(
            "--column",
            "columns",
            metavar="ROLE=NAME",
            multiple=True,
            callback=_pairs,
            help="The file's column for time, acc_x … gyro_z, ecg, rr or beats. Repeatable.",
        ),
        click.option("--fs", type=float, metavar="HZ", help="Sampling rate, for a file without one."),
        click.option("--signal", type=click.Choice(["mcg", "ecg", "rr"]), help="What to read from the file."),
    ):
        command = option(command)
    return command


def write(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise AfibError(f"Cannot write {quoted(path, 200)}: {error.strerror}. Choose another path.") from None
