"""From a DataFrame of cells to a table of numeric columns. Delimited text, JSON and arrays share this."""

import re

import numpy as np
import pandas as pd

from afib.common.arrays import Floats
from afib.errors import AfibError, quoted
from afib.io import vocabulary
from afib.io.contents import Contents, Table, as_samples
from afib.io.parsing import cell_values, stated_facts
from afib.io.parsing.header import Header
from afib.io.phrases import FILE, Phrases

# A number before "Hz", or after a name for the sampling rate.
_STATED_RATE = re.compile(
    r"(?<![\d.])(?<!\d,)(\d{1,5}(?:[.,]\d{1,9})?)[\s\",]{0,3}(?:hz|hertz)\b"
    r"|(?:\bfs|sampl\w{1,3}[ _]?(?:rate|freq\w{0,5}))(?: ?[(\[]hz[)\]])?[\s\":=,;]{1,5}(\d{1,5}(?:[.,]\d{1,9})?)"
    r"(?![.,]?\d|[ ,]?(?:khz|[mµμu]?s|m?sec)\b)"
)
_STATED_VOLTAGE = re.compile(r"[\s,;:\"]([µμum]V)[\s,;\"]*$", re.MULTILINE)


class NoNumbersError(AfibError):
    """No samples could be had from a text. `cause` is the message without what it shows of the file."""

    def __init__(self, cause: str, found: str = "") -> None:
        super().__init__(f"{cause} {found}".rstrip())
        self.cause = cause


def to_contents(name: str, frame: pd.DataFrame, header: Header, phrases: Phrases = FILE) -> Contents:
    """Keep a frame's numeric and time columns. Text columns, where names and ids live, end here."""
    contents = Contents(simulated="simulated" in header.preamble.lower(), phrases=phrases)
    table = Table(name, {}, fs=find_stated_rate(header.preamble), has_header=header.names is not None)
    voltage = _STATED_VOLTAGE.search(header.preamble)
    if re.search(r"\b(ecg|ekg)\b", header.preamble.lower()):
        table.signal_hint = "ecg"
    else:
        table.unsupported_signal = vocabulary.find_unsupported_signal(header.preamble)
        if voltage and not table.unsupported_signal:
            table.signal_hint = "ecg"
    if voltage and not table.fs:
        table.fs = _find_translated_rate(header.preamble)
    if not table.fs and header.names and len(header.names) == 1:
        table.fs = find_stated_rate(header.names[0])  # a title such as "ECG, 200 Hz"
    if not table.fs:
        rate = stated_facts.find_rate([stated_facts.parse_lines(header.preamble)], " ".join(header.names or []))
        table.fs, table.rate_doubt = rate.hz, rate.doubt
    frame = _split_interval_cells(frame, header.names or [])
    for index in range(frame.shape[1]):
        label = header.names[index] if header.names and header.names[index] else f"column {index + 1}"
        if voltage and frame.shape[1] == 1 and not header.names:
            label += f" ({voltage[1]})"
        if label in table.columns:
            label += f" {index + 1}"
        if not vocabulary.is_private(label):
            _add_column(table, label, frame.iloc[:, index], contents)
    if not table.columns:
        raise make_no_numbers_error(name, phrases)
    contents.tables.append(table)
    return contents


def make_no_numbers_error(name: str, phrases: Phrases = FILE, found: str = "") -> NoNumbersError:
    return NoNumbersError(
        f"{quoted(name)} has no rows of numbers. {phrases.supply} the raw samples or intervals as plain numbers, "
        "and check that the recording was started.",
        found,
    )


def _to_text(column: pd.Series) -> pd.Series:
    return column.astype("string").str.strip(" \t'\"")


def _split_interval_cells(frame: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """Repeat each row for every interval that its cell of intervals holds."""
    for key, name in zip(frame.columns, names, strict=False):
        if vocabulary.parse(name).role == "rr" and not pd.api.types.is_numeric_dtype(frame[key]):
            interval_lists = cell_values.split_interval_lists(_to_text(frame[key]))
            if interval_lists is not None:
                frame = frame.copy()
                frame[key] = interval_lists
                return frame.explode(key, ignore_index=True)
    return frame


def _add_column(table: Table, label: str, column: pd.Series, contents: Contents) -> None:
    is_signal = vocabulary.parse(label).role in vocabulary.SIGNAL_ROLES
    if pd.api.types.is_numeric_dtype(column):
        values = column.to_numpy(float, na_value=np.nan)
    else:
        label, cells = _move_unit_to_label(label, _to_text(column))
        times_s = cell_values.parse_times(cells)
        values = cell_values.parse_numbers(cells) if times_s is None else times_s
        bad_count = _count_bad_cells(label, cells, values, is_signal=is_signal)
        if bad_count > np.isfinite(values).sum():
            return
        if bad_count:
            messages = contents.warnings if is_signal else contents.notes
            messages.append(f"Cells of {quoted(label)} that are not numbers count as missing: {bad_count:,}.")
        if times_s is not None:
            table.clock_columns += (label,)
            contents.time_of_day_s = contents.time_of_day_s or cell_values.parse_time_of_day(cells.dropna().iloc[0])
    samples = as_samples(values)
    if np.isfinite(samples).any():
        table.columns[label] = samples
    elif is_signal:
        contents.warnings.append(f"The column {quoted(label)} is empty.")


def _move_unit_to_label(label: str, cells: pd.Series) -> tuple[str, pd.Series]:
    """Return the label with the cells' unit, and the cells without it. Markers such as "n/a" become NA."""
    cells, units = cell_values.split_off_units(cells.mask(cells.str.lower().isin(cell_values.MISSING_MARKERS)))
    if len(units) > 1 and vocabulary.parse(label).role:
        raise AfibError(
            f"The cells of {quoted(label)} carry different units ({', '.join(units)}). Save them in one unit."
        )
    if len(units) == 1:
        label = f"{vocabulary.without_unit(label)} ({units[0]})"
    return label, cells


def _count_bad_cells(label: str, cells: pd.Series, values: Floats, *, is_signal: bool) -> int:
    """Count the cells that did not parse. Refuse many of them in a signal, or in times with an unknown unit."""
    bad_cells = cells[cells.notna().to_numpy() & np.isnan(values)]
    is_time_with_word = (
        vocabulary.parse(label).role == "time" and bad_cells.head(9).str.fullmatch(r"[\d.,]+ ?[^\W\d]+\.?").all()
    )
    if (is_signal or is_time_with_word) and len(bad_cells) > max(0.02 * len(cells), 3):
        raise AfibError(
            f"{len(bad_cells):,} cells of {quoted(label)} are not plain numbers, such as "
            f"{quoted(bad_cells.iloc[0], 16)}. Save them without units or brackets, and with any minus sign in front."
        )
    return len(bad_cells)


def find_stated_rate(preamble: str) -> float | None:
    lines = [line for line in preamble.lower().splitlines() if not re.search("filter|notch|pass|mains", line)]
    rates_hz = {
        float((before_unit or after_name).replace(",", "."))
        for before_unit, after_name in _STATED_RATE.findall("\n".join(lines))
    }
    return rates_hz.pop() if len(rates_hz) == 1 else None


def _find_translated_rate(preamble: str) -> float | None:
    """Find a watch's rate in any language: the one line that ends in a likely number and a word."""
    rates = re.findall(r"^[^\d\n]+,([1-9]\d{2}(?:[.,]\d+)?) ?[^\W\d]{2,12}\.?,*$", preamble, re.MULTILINE)
    return float(rates[0].replace(",", ".")) if len(rates) == 1 else None
