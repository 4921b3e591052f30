"""The `afib` command. Each subcommand imports what it needs when it runs."""

from typing import Any

import click

from afib.cli.analyze import analyze
from afib.cli.app import app
from afib.cli.lab import evaluate, train
from afib.errors import AfibError
from afib.version import __version__


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except AfibError as error:
            raise click.ClickException(str(error)) from None


@click.group(cls=_Commands, commands=[app, analyze, train, evaluate])
@click.version_option(__version__, prog_name="afib")
def main() -> None:
    """Detect atrial fibrillation in chest motion, ECG and beat intervals. Not a medical device."""
