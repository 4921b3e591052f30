"""Send each file to the reader of its format, going by its content rather than its name."""

from pathlib import PurePosixPath

from afib.errors import AfibError, quoted
from afib.io import apps, vocabulary
from afib.io.contents import Contents
from afib.io.files import Files, stem, suffix
from afib.io.formats import (
    biopac,
    delimited,
    edf,
    hospital,
    json_file,
    matlab,
    npy,
    opensignals,
    parquet,
    pdf,
    phyphox,
    polar_hrm,
    unreadable,
    wfdb_record,
    workbook,
)

_BINARY_FORMATS = (npy, edf, pdf, hospital, parquet, biopac)
_TEXT_FORMATS = (json_file, polar_hrm, opensignals)


def read_contents(files: Files) -> Contents:
    """Read all files of one recording."""
    headers = [name for name in files if suffix(name) == ".hea"]
    segments = {part for name in headers for part in wfdb_record.named_files(files[name], lambda _: None)}
    headers = [name for name in headers if PurePosixPath(name).name not in segments] or headers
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
    if workbook.fits(content):
        if suffix(name) == ".zip":
            raise AfibError(f"{quoted(name)} is a zip inside a zip. Give the inner one.")
        return workbook.read(name, content, _read_each)
    if matlab.fits(name, content):
        return matlab.read(name, content, _read_each)
    if module := next((module for module in _BINARY_FORMATS if module.fits(content)), None):
        return module.read(name, content)
    if suffix(name) in (".atr", ".qrs") or (suffix(name) == ".dat" and b"\0" in content[:4096]):
        raise AfibError(f"{quoted(name)} is part of a WFDB record. Select it together with its .hea file.")
    unreadable.check(name, content)
    decoded = delimited.decode(name, content)
    return next((module for module in _TEXT_FORMATS if module.fits(decoded)), delimited).read(name, decoded)
