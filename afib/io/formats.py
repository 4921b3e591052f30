"""Send each file to the reader of its format, going by its content."""

from afib.errors import AfibError, quoted
from afib.io import phyphox, sources, text, wfdb_record
from afib.io.contents import Contents
from afib.io.files import Files, suffix


def read_contents(files: Files) -> Contents:
    """Read all files of one recording. Among several, those that hold no table are passed over."""
    headers = [name for name in files if suffix(name) == ".hea"]
    if len(headers) > 1:
        raise AfibError(f"These are {len(headers)} WFDB records. Give one at a time.")
    if headers:
        return wfdb_record.read(headers[0], files)
    contents, faults = Contents(), []
    for name in sorted(files):
        try:
            contents.add(_read_file(name, files[name]))
        except AfibError as error:
            faults.append(error)
    contents.pauses = phyphox.take_pauses(contents.tables)
    if not contents.tables:
        raise faults[0] if faults else AfibError("There are no samples here. Give the sensor files too.")
    contents.source = sources.recognise(contents.tables) or contents.source
    contents.simulated |= any("simulated" in name.lower() for name in files)
    return contents


def _read_file(name: str, content: bytes) -> Contents:
    if suffix(name) in (".atr", ".qrs") or (suffix(name) == ".dat" and b"\0" in content[:4096]):
        raise AfibError(f"{quoted(name)} is part of a WFDB record. Select it together with its .hea file.")
    return text.read(name, text.decode(name, content))
