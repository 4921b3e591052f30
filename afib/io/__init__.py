"""Make a Recording from the files or the arrays that people bring."""

from afib.io.array_input import from_array
from afib.io.file_input import read, read_files

__all__ = ["from_array", "read", "read_files"]
