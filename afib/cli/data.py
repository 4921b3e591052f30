"""`afib data`."""

import textwrap

import click

from afib.errors import format_count


@click.group()
def data() -> None:
    """List and fetch public recordings."""


@data.command("list")
def list_sets() -> None:
    """Name the sets and records that can be fetched. This asks nothing of the network."""
    from afib.data import catalogue, store

    for name, data_set in catalogue.DATA_SETS.items():
        records = catalogue.find_records(name)
        stored_count = len(records) - len(store.find_missing(records))
        size = catalogue.format_download_size(records)
        record_names = " ".join(record.name for record in records)
        click.echo(f"{name}: {format_count(len(records), 'record')}, {size}; {stored_count} at hand")
        for line in (f"{data_set.content}. {data_set.label_source}.", data_set.credit, record_names):
            click.echo(textwrap.fill(line, 100, initial_indent="  ", subsequent_indent="  ", break_on_hyphens=False))
    click.echo(f"They are kept in {store.get_data_folder()}")


@data.command()
@click.argument("names", metavar="SET[/RECORD]...", nargs=-1, required=True)
def get(names: tuple[str, ...]) -> None:
    """Download sets or records into AFIB_DATA, or else the user's cache folder. Run it again to resume."""
    from afib.data import catalogue, store

    records = list(dict.fromkeys(record for name in names for record in catalogue.find_records(name)))
    store.fetch_records(records)
    for name in dict.fromkeys(record.set_name for record in records):
        data_set = catalogue.DATA_SETS[name]
        count = sum(record.set_name == name for record in records)
        click.echo(f"{format_count(count, 'record')} in {store.get_data_folder() / name}")
        click.echo(f"  {data_set.label_source}.\n  {data_set.credit}")
