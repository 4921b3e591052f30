"""Send each file to the reader of its format, going by its content rather than its name."""

from pathlib import PurePosixPath

from afib.errors import AfibError, SeveralRecordingsError, quoted
from afib.io import apps, budget, vocabulary
from afib.io.annotation_files import is_annotation_file
from afib.io.contents import Contents
from afib.io.files import Files, stem, suffix
from afib.io.formats import (
    apple_health,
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
    unsupported,
    wfdb_record,
    workbook,
)

_BINARY_FORMATS = (npy, edf, hospital, parquet, biopac)
_TEXT_FORMATS = (apple_health, json_file, polar_hrm, opensignals)


def read_contents(files: Files, wanted: str | None = None) -> Contents:
    """Read all files of one recording. Of a PDF with several ECGs, read the one called `wanted`."""
    headers = [name for name in files if suffix(name) == ".hea"]
    segments = {file for name in headers for file in wfdb_record.list_needed_files(files[name], lambda _: None)}
    headers = [name for name in headers if PurePosixPath(name).name not in segments] or headers
    if len(headers) > 1:
        raise AfibError(
            f"These are {len(headers)} WFDB records. Give one at a time, or use the Batch page or afib batch."
        )
    if headers:
        return wfdb_record.read(headers[0], files)
    contents = _read_files(files, wanted)
    contents.pauses = phyphox.extract_pauses(contents.tables)
    if not contents.tables:
        raise AfibError("There are no samples here, only the times of an experiment. Give the sensor files too.")
    contents.source = apps.recognise(contents.tables) or contents.source
    contents.simulated |= any("simulated" in name.lower() for name in files)
    return contents


def _read_files(files: Files, wanted: str | None = None) -> Contents:
    """Read several files. Those of other sensors, and those that hold no table, are passed over."""
    contents, errors = Contents(), []
    relevant_names = [name for name in sorted(files) if not vocabulary.is_other_sensor(stem(name))]
    for name in relevant_names or sorted(files):
        budget.current().check_time()
        try:
            contents.add(_read_file(name, files[name], wanted))
        except (SeveralRecordingsError, budget.TooLargeError):
            raise
        except AfibError as error:
            errors.append(error)
            if sensor := vocabulary.find_motion_sensor(stem(name)):
                subject = "gyroscope" if sensor == "gyro" else "accelerometer"
                contents.warnings.append(f"The {subject}'s file was left out, and the others were read. {error}")
    if not contents.tables:
        if annotations := {name: content for name, content in files.items() if is_annotation_file(name, content)}:
            return wfdb_record.read_without_header(annotations)
        raise errors[0] if errors else AfibError("The file holds no numbers. Export the samples or intervals.")
    return contents


def _read_file(name: str, content: bytes, wanted: str | None) -> Contents:
    if workbook.matches(content):
        if suffix(name) == ".zip":
            raise AfibError(f"{quoted(name)} is a zip inside a zip. Give the inner one.")
        return workbook.read(name, content, _read_files)
    if matlab.matches(name, content):
        return matlab.read(name, content, _read_files)
    if pdf.matches(content):
        return pdf.read(name, content, wanted)
    for module in _BINARY_FORMATS:
        if module.matches(content):
            return module.read(name, content)
    if is_annotation_file(name, content) or (suffix(name) == ".dat" and b"\0" in content[:4096]):
        raise AfibError(f"{quoted(name)} is part of a WFDB record. Select it together with its .hea file.")
    unsupported.refuse_known_format(name, content)
    text = delimited.decode(name, content)
    for module in _TEXT_FORMATS:
        if module.matches(text):
            return module.read(name, text)
    return delimited.read(name, text)
