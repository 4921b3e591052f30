"""A Parquet table's plain columns, as comma-separated text."""

import io
from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa
from pyarrow import csv, parquet

_ALWAYS_ALLOWED_CELLS = 2**24
_MAX_CELLS_PER_BYTE = 100
_UNNAMED_INDEX = "__index_level_0__"  # as pandas saves it


def convert(path: Path) -> Iterator[tuple[str, object]]:
    file = parquet.ParquetFile(path, page_checksum_verification=True)
    max_cells = max(_ALWAYS_ALLOWED_CELLS, _MAX_CELLS_PER_BYTE * path.stat().st_size)
    if file.metadata.num_rows * file.metadata.num_columns > max_cells:
        yield "refused.json", "size"
        return
    table, columns = file.read(use_threads=False), {}
    for name, column in zip(table.column_names, table.columns, strict=True):
        if pa.types.is_duration(column.type):
            columns[f"{name.replace(_UNNAMED_INDEX, 'time')} ({column.type.unit})"] = column.cast(pa.int64())
        elif not (pa.types.is_nested(column.type) or pa.types.is_binary(column.type)):
            index_name = "time" if pa.types.is_temporal(column.type) else "index"
            columns[name.replace(_UNNAMED_INDEX, index_name)] = column
    text = io.BytesIO()
    csv.write_csv(pa.table(columns), text)
    yield "table.csv", text.getvalue()
