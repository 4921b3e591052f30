"""A workbook's sheets, as tab-separated text."""

import csv
import io
from collections.abc import Iterator
from pathlib import Path

from python_calamine import CalamineWorkbook


def convert(path: Path) -> Iterator[tuple[str, object]]:
    with path.open("rb") as file:
        workbook = CalamineWorkbook.from_filelike(file)
        for name in workbook.sheet_names:
            text = io.StringIO()
            csv.writer(text, delimiter="\t").writerows(workbook.get_sheet_by_name(name).to_python())
            yield f"{name}.csv", text.getvalue().encode()
