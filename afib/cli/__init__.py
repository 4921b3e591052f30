"""The `afib` command. Each subcommand imports what it needs when it runs."""

from typing import Any

import click
from tqdm import tqdm

from afib.cli.analyze import analyze
from afib.cli.app import app
from afib.cli.batch import batch
from afib.cli.data import data
from afib.cli.lab import evaluate, train
from afib.cli.record import record
from afib.common import progress
from afib.common.version import __version__
from afib.errors import AfibError


class _Bar:
    """Show the running loop on a terminal, once it has taken a second."""

    def __init__(self) -> None:
        self._bars: dict[str, tqdm] = {}

    def __call__(self, what: str, done: int, total: int) -> None:
        if what not in self._bars:
            self._bars[what] = tqdm(desc=what, total=total, delay=1, leave=False, disable=None)
        self._bars[what].update()
        if done == total:
            self._bars.pop(what).close()


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            with progress.reporting(_Bar()):
                return super().invoke(ctx)
        except AfibError as error:
            raise click.ClickException(str(error)) from None


@click.group(cls=_Commands, commands=[app, analyze, record, batch, data, train, evaluate])
@click.version_option(__version__, prog_name="afib")
def main() -> None:
    """Detect atrial fibrillation in chest motion, ECG and beat intervals. Not a medical device."""
