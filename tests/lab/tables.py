"""Read numbers back from an evaluation's tables."""

import re

from afib.models.file import load_packaged


def read_rows(tables, title):
    """Return the rows of the one table whose title starts so."""
    (table,) = (table for table in tables if table.title.startswith(title))
    assert {len(row) for row in table.rows} == {len(table.columns)}
    return table.rows


def read_packaged_rows(method, title):
    """Return the rows of a table as it is published, on the card of the packaged model."""
    return read_rows(load_packaged(method).card.evaluation.tables, title)


def read_table(evaluation, title, key_columns=1):
    """Return the rows of the table whose title starts so, by their first cell or their first few."""
    rows = read_rows(evaluation.tables, title)
    return {row[0] if key_columns == 1 else tuple(row[:key_columns]): row[key_columns:] for row in rows}


def read_counts(cells):
    """Return each "3 of 4" in the cells as (3, 4), and "no cases" as (0, 0)."""
    text = " ".join(cells).replace("no cases", "0 of 0").replace(",", "")
    return [(int(count), int(total)) for count, total in re.findall(r"(\d+) of (\d+)", text)]


def get_counts(*scores):
    return [(score.count, score.total) for score in scores]
