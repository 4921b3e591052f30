"""What to call a file's columns and parts in a warning, which may be passed on: by role or by number."""

from afib.io import vocabulary
from afib.io.contents import Table
from afib.io.stages.identify_columns import Stream

_COLUMN_OF_KIND = {"rr": "the column of intervals", "beats": "the column of beats", "ecg": "the ECG's column"}


def describe_names(tables: list[Table], streams: list[Stream]) -> dict[str, str]:
    """Return a description for each name that the file gives to a table or a column."""
    descriptions: dict[str, str] = {}
    for table in [*tables, *(stream.table for stream in streams)]:
        for number, name in enumerate(table.columns, 1):
            descriptions.setdefault(name, f"numeric column {number}")
        descriptions.setdefault(table.name, "the file")
    for stream in streams:
        for number, (channel, name) in enumerate(stream.columns.items(), 1):
            is_one_of_several_leads = stream.kind == "ecg" and len(stream.columns) > 1
            role = _COLUMN_OF_KIND.get(stream.kind, f"the column of {channel}")
            descriptions[name] = f"channel {number}" if is_one_of_several_leads else role
        if stream.time_column:
            descriptions[stream.time_column] = "the time column"
    return {vocabulary.without_unit(name): text for name, text in descriptions.items()} | descriptions
