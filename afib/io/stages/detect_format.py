"""Send each file to the reader of its format, going by its content rather than its name."""

from dataclasses import replace

from afib.errors import AfibError, quoted
from afib.io import apps, vocabulary
from afib.io.contents import Contents, Table
from afib.io.files import Files, stem, suffix
from afib.io.formats import delimited, edf, json_file, npy, opensignals, phyphox, wfdb_record
from afib.io.parsing import isolation

_TEXT_FORMATS = (
    (json_file.is_json, json_file.read),
    (opensignals.is_hrm, opensignals.read_hrm),
    (opensignals.is_opensignals, opensignals.read_opensignals),
)


def read_contents(files: Files) -> Contents:
    """Read all files of one recording."""
    headers = [name for name in files if suffix(name) == ".hea"]
    if len(headers) > 1:
        raise AfibError(
            f"These are {len(headers)} WFDB records. Give one at a time, or use the Batch page or afib batch."
        )
    if headers:
        return wfdb_record.read(headers[0], files)
    contents = _read_each(files)
    contents.pauses = phyphox.take_pauses(contents.tables)
    if not contents.tables:
        raise AfibError("There are no samples here, only the times of an experiment. Give the sensor files too.")
    contents.source = apps.recognise(contents.tables) or contents.source
    contents.simulated |= any("simulated" in name.lower() for name in files)
    return contents


def _read_each(files: Files) -> Contents:
    """Read several files. Those of other sensors, and those that hold no table, are passed over."""
    contents, faults = Contents(), []
    wanted = [name for name in sorted(files) if not vocabulary.is_other_sensor(stem(name))]
    for name in wanted or sorted(files):
        try:
            contents.add(_read_file(name, files[name]))
        except AfibError as error:
            faults.append(error)
            if vocabulary.file_sensor(stem(name)):
                contents.warnings.append(f"{error} The other files were read without it.")
    if not contents.tables:
        raise faults[0] if faults else AfibError("The file holds no numbers. Export the samples or intervals.")
    return contents


def _read_file(name: str, content: bytes) -> Contents:
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        if suffix(name) == ".zip":
            raise AfibError(f"{quoted(name)} is a zip inside a zip. Give the inner one.")
        sheets = isolation.convert("workbook", name, content)
        return replace(_read_each({f"{name}/{sheet}": data for sheet, data in sheets.items()}), source="Workbook")
    if (content.startswith(b"MATLAB") and content[126:128] in (b"IM", b"MI")) or (
        suffix(name) == ".mat" and b"\0" in content[:20]
    ):
        return _read_matlab(name, content)
    if content.startswith(b"\x93NUMPY"):
        return npy.read(name, content)
    if edf.is_edf(content):
        return edf.read(name, content)
    if suffix(name) in (".atr", ".qrs") or (suffix(name) == ".dat" and b"\0" in content[:4096]):
        raise AfibError(f"{quoted(name)} is part of a WFDB record. Select it together with its .hea file.")
    decoded = delimited.decode(name, content)
    return next((read for fits, read in _TEXT_FORMATS if fits(decoded)), delimited.read)(name, decoded)


def _read_matlab(name: str, content: bytes) -> Contents:
    variables = isolation.convert("matlab", name, content)
    rate = float(variables.pop("rate", b"0"))
    contents = _read_each({f"{name}/{variable}": data for variable, data in variables.items()})
    vectors = [table for table in contents.tables if table.name.endswith(".npy") and len(table.columns) == 1]
    if len(vectors) > 1 and len({len(values) for table in vectors for values in table.columns.values()}) == 1:
        # Vectors of one length, such as t, ax, ay and az, are the columns of one table.
        columns = {stem(table.name): values for table in vectors for values in table.columns.values()}
        contents.tables = [Table(name, columns), *(table for table in contents.tables if table not in vectors)]
    for table in contents.tables:
        table.fs = rate if rate > 0 else None
    return replace(contents, source="MATLAB")
