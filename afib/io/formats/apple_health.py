"""Apple Health's whole export: a few small ECG files beside gigabytes of everything else."""

import re
from collections.abc import Collection

from afib.errors import AfibError, SeveralRecordingsError, quoted
from afib.io.contents import Contents
from afib.io.files import Files, is_system_file, stem
from afib.io.formats import delimited

SOURCE = "Apple Health"
# The first group of each is the export's folder, with its closing slash.
_ECG_FILE = re.compile(r"((?:.*/)?)electrocardiograms/[^/]+\.csv", re.IGNORECASE)
_EXPORT_MARKS = (re.compile(r"((?:.*/)?apple_health_export/).*"), re.compile(r"((?:.*/)?)export_cda\.xml"))
_SUMMARY_FILE = re.compile(r"((?:.*/)?)export\w*\.xml", re.IGNORECASE)  # other programs use this name too
_TOP_FOLDERS = ("", "apple_health_export/")
# An ECG's header is translated, but its order is not: the watch's model, the rate, the lead, and the unit.
_ECG_HEADER = re.compile(
    r"""Watch\d+,\d+.*\n
    [^\d\n]+(?P<rate>\d{3}(?:[.,]\d+)?)(?![\d.,]*\d).*\n
    [\s,;]*[^\W\d].*\n
    [^\W\d][^\d\n]*[,;\t]"?(?P<unit>[^\d\n,;"]+)[",;]*\n""",
    re.VERBOSE,
)
# A sample with a decimal comma, which a spreadsheet may have cut into two cells.
_SAMPLE_WITH_COMMA = re.compile(r'^"?(-?\d+)"?[,;\t] ?"?(\d+)[",;\t]*$', re.MULTILINE)
_MAX_HEADER_CHARACTERS = 2000


def matches(text: str) -> bool:
    """Tell whether a text is one ECG of an export, in any language."""
    return bool(_ECG_HEADER.search(text, 0, _MAX_HEADER_CHARACTERS))


def read(name: str, text: str) -> Contents:
    """Read the samples under a header in English. Apple gives them in µV, however it spells that."""
    header = next(_ECG_HEADER.finditer(text, 0, _MAX_HEADER_CHARACTERS))
    unit = "mV" if header["unit"].strip() == "mV" else "µV"
    rate = header["rate"].replace(",", ".")
    samples = text[header.end() :]
    if "." not in samples:
        samples = _SAMPLE_WITH_COMMA.sub(r"\1.\2", samples)
    contents = delimited.read(name, f"Sample Rate,{rate} hertz\n\nLead,Lead I\nUnit,{unit}\n\n{samples}")
    contents.source = SOURCE
    return contents


def _find_exports(names: Collection[str]) -> dict[str, list[str]]:
    """Return the ECG files of each export among these files, by the export's folder."""
    ecgs_by_folder: dict[str, list[str]] = {}
    for name in names:
        if (ecg := _ECG_FILE.fullmatch(name)) and not is_system_file(name):
            ecgs_by_folder.setdefault(ecg[1], []).append(name)
    folders = {mark[1] for pattern in _EXPORT_MARKS for mark in map(pattern.fullmatch, names) if mark}
    folders |= {summary[1] for summary in map(_SUMMARY_FILE.fullmatch, names) if summary} & ecgs_by_folder.keys()
    return {folder: ecgs_by_folder.get(folder, []) for folder in sorted(folders)}


def is_export(names: Collection[str]) -> bool:
    """Tell whether the files of a zip or a folder are an export. One without ECGs counts only at the top."""
    return any(ecgs or folder in _TOP_FOLDERS for folder, ecgs in _find_exports(names).items())


def select_needed_files(names: Collection[str]) -> list[str]:
    """Of an export, return only the ECGs, so that the rest is never read. Other files are all needed."""
    if not is_export(names):
        return list(names)
    ecg_files = [name for ecgs in _find_exports(names).values() for name in ecgs]
    if not ecg_files:
        raise AfibError("This Apple Health export holds no ECG. Record one with the watch's ECG app, and export again.")
    return ecg_files


def without_summaries(names: Collection[str]) -> list[str]:
    """Of exports that lie among other recordings, keep only the ECGs."""
    folders = tuple(folder for folder, ecgs in _find_exports(names).items() if ecgs)
    return [name for name in names if not name.startswith(folders) or _ECG_FILE.fullmatch(name)]


def list_ecgs(names: Collection[str]) -> tuple[str, ...]:
    """Name the ECGs of an export, the newest first; none if these are other files."""
    if not all(map(_ECG_FILE.fullmatch, names)):
        return ()
    return tuple(sorted(map(stem, names), reverse=True))


def select_ecg(files: Files, wanted: str | None) -> Files:
    """Return the one ECG that the user chose."""
    ecg_names = list_ecgs(files)
    if len(ecg_names) == 1:
        return files
    if wanted in ecg_names:
        return {name: content for name, content in files.items() if stem(name) == wanted}
    raise SeveralRecordingsError(
        f"This export holds {len(ecg_names)} ECGs, from {quoted(ecg_names[-1])} to {quoted(ecg_names[0])}. Choose one "
        "(--column ecg=NAME on the command line), or give the export to the Batch page or afib batch for all.",
        ecg_names,
    )
