"""Options that several subcommands share."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from afib.errors import AfibError, quoted

if TYPE_CHECKING:
    from afib.batch.job import Job

_Command = TypeVar("_Command", bound=Callable[..., Any])


def _parse_assignments(
    _context: click.Context, _option: click.Parameter, assignments: tuple[str, ...]
) -> dict[str, str]:
    value_by_name = {}
    for assignment in assignments:
        name, equals_sign, value = assignment.partition("=")
        if not equals_sign:
            raise click.BadParameter(f"{quoted(assignment)} has no equals sign. Write NAME=VALUE.")
        value_by_name[name.strip()] = value.strip()
    return value_by_name


add_set_option = click.option(
    "--set",
    "values",
    metavar="NAME=VALUE",
    multiple=True,
    callback=_parse_assignments,
    help="Change a setting. Repeatable.",
)


def add_read_options(command: _Command) -> _Command:
    """Add the options that correct how a file is read."""
    for option in (
        click.option("--unit", type=click.Choice(["s", "ms"]), help="Unit of intervals or beat times."),
        click.option(
            "--column",
            "columns",
            metavar="ROLE=NAME",
            multiple=True,
            callback=_parse_assignments,
            help="The file's column for time, acc_x … gyro_z, ecg, rr or beats. Repeatable.",
        ),
        click.option("--fs", type=float, metavar="HZ", help="Sampling rate, for a file without one."),
        click.option("--signal", type=click.Choice(["mcg", "ecg", "rr"]), help="What to read from the file."),
    ):
        command = option(command)
    return command


def add_job_options(command: _Command) -> _Command:
    """Add the options that `make_job` takes."""
    for option in (
        click.option("--settings", type=click.Path(path_type=Path), help="A settings file. Other options override it."),
        click.option("--model", metavar="FILE", help="A model file, in place of the packaged model."),
        add_set_option,
        add_read_options,
        click.option("--method", metavar="ID", help="The method.  [default: ours for the signal]"),
    ):
        command = option(command)
    return command


def make_job(
    method: str | None, values: dict[str, str], model: str | None, settings: Path | None, **read_options: Any
) -> "Job":
    from afib.batch.job import Job
    from afib.export.settings_file import SettingsFile
    from afib.io.files import read_bytes
    from afib.models.file import load_model

    settings_file = SettingsFile.from_bytes(read_bytes(settings)) if settings else None
    return Job(method, values, read_options, load_model(model) if model else None, settings_file)


def write_file(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise AfibError(f"Cannot write {quoted(path, 200)}: {error.strerror}. Choose another path.") from None
