"""Of a file that holds several recordings, keep the one that the user chose."""

from afib.errors import SeveralRecordingsError, quoted
from afib.io.contents import Contents


def select(contents: Contents, wanted: str | None) -> None:
    """Drop the other recordings' tables, or ask which to keep."""
    names = tuple(dict.fromkeys(table.recording for table in contents.tables if table.recording))
    if len(names) < 2:
        return
    if wanted not in names:
        raise SeveralRecordingsError(
            f"This file holds {len(names)} recordings, numbered in its own order. "
            f"Choose one (--column ecg={quoted(names[0])} on the command line).",
            names,
        )
    contents.tables = [table for table in contents.tables if table.recording in ("", wanted)]
    contents.recording_names = names
    contents.notes.append(f"This is {wanted} of {len(names)} in the file.")
