"""`afib data`."""

import textwrap

import click

from afib.errors import counted


@click.group()
def data() -> None:
    """List and fetch public recordings."""


@data.command("list")
def list_sets() -> None:
    """Name the sets and records that can be fetched. This asks nothing of the network."""
    from afib.data import catalogue, store

    for name, data_set in catalogue.SETS.items():
        records = catalogue.find(name)
        stored_count = len(records) - len(store.missing(records))
        size = catalogue.megabytes(records)
        record_names = " ".join(record.name for record in records)
        click.echo(f"{name}: {counted(len(records), 'record')}, {size}; {stored_count} at hand")
        for line in (f"{data_set.content}. {data_set.labels}.", data_set.credit, record_names):
            click.echo(textwrap.fill(line, 100, initial_indent="  ", subsequent_indent="  ", break_on_hyphens=False))
    click.echo(f"They are kept in {store.root()}")


@data.command()
@click.argument("names", metavar="SET[/RECORD]...", nargs=-1, required=True)
def get(names: tuple[str, ...]) -> None:
    """Download sets or records into AFIB_DATA, or else the user's cache folder. Run it again to resume."""
    from afib.data import catalogue, store

    records = list(dict.fromkeys(record for name in names for record in catalogue.find(name)))
    store.get(records)
    for name in dict.fromkeys(record.set for record in records):
        data_set = catalogue.SETS[name]
        count = sum(record.set == name for record in records)
        click.echo(f"{counted(count, 'record')} in {store.root() / name}\n  {data_set.labels}.\n  {data_set.credit}")
