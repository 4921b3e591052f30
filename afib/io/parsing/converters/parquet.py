"""A Parquet table's plain columns, as comma-separated text."""

import io
from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa
from pyarrow import csv, parquet

_MOST_CELLS, _CELLS_A_BYTE = 2**24, 100


def convert(path: Path) -> Iterator[tuple[str, object]]:
    file = parquet.ParquetFile(path, page_checksum_verification=True)
    if file.metadata.num_rows * file.metadata.num_columns > max(_MOST_CELLS, _CELLS_A_BYTE * path.stat().st_size):
        yield "refused.json", "size"
        return
    table, columns = file.read(use_threads=False), {}
    for name, column in zip(table.column_names, table.columns, strict=True):
        if pa.types.is_duration(column.type):
            columns[f"{name.replace('__index_level_0__', 'time')} ({column.type.unit})"] = column.cast(pa.int64())
        elif not (pa.types.is_nested(column.type) or pa.types.is_binary(column.type)):
            columns[name.replace("__index_level_0__", "time" if pa.types.is_temporal(column.type) else "index")] = (
                column
            )
    text = io.BytesIO()
    csv.write_csv(pa.table(columns), text)
    yield "table.csv", text.getvalue()
