"""The `afib` command. Each subcommand imports what it needs when it runs."""

from typing import Any

import click
from tqdm import tqdm

from afib.cli import output
from afib.cli.analyze import analyze
from afib.cli.app import app
from afib.cli.batch import batch
from afib.cli.data import data
from afib.cli.lab import evaluate, train
from afib.cli.record import record
from afib.common import progress
from afib.common.version import __version__
from afib.errors import AfibError


class _ProgressBars:
    """Show each running loop on a terminal, once it has taken a second."""

    def __init__(self) -> None:
        self._bars: dict[str, tqdm] = {}

    def __call__(self, label: str, done: int, total: int) -> None:
        if label not in self._bars:
            self._bars[label] = tqdm(desc=label, total=total, delay=1, leave=False, disable=None)
        self._bars[label].update()
        if done == total:
            self._bars.pop(label).close()


class _CommandGroup(click.Group):
    """Run each subcommand with progress bars, and turn an `AfibError` into a message and exit status 1."""

    def main(self, *args: Any, **kwargs: Any) -> Any:
        output.allow_any_character()
        return super().main(*args, **kwargs)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with progress.reporting(_ProgressBars()):
                return super().invoke(ctx)
        except AfibError as error:
            raise click.ClickException(str(error)) from None


@click.group(cls=_CommandGroup, commands=[app, analyze, record, batch, data, train, evaluate])
@click.version_option(__version__, prog_name="afib")
def main() -> None:
    """Detect atrial fibrillation in chest motion, ECG and beat intervals. Not a medical device."""
