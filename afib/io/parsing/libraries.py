"""What to tell a user whose installation lacks the library for one format."""

import sys
from importlib.util import find_spec

from afib.errors import AfibError, quoted

_PACKAGE_BY_MODULE = {
    "bioread": "bioread",
    "ecgdatakit": "ecgdatakit",
    "h5py": "h5py",
    "matio": "mat-io",
    "pdfminer": "pdfminer.six",
    "pyarrow": "pyarrow",
    "pydicom": "pydicom",
    "python_calamine": "python-calamine",
}
_NOTES = {
    "mat-io": " On this computer that may need a C compiler. Only MATLAB's tables and timetables need this library: "
    "plain arrays open without it, and so does a table that is saved as CSV."
}


def describe_missing(module: str, format_name: str, name: str) -> AfibError:
    package = _PACKAGE_BY_MODULE.get(module.partition(".")[0])
    if package is None:  # one that a library needs in turn; its package may have another name
        return AfibError(
            f"{quoted(name)} cannot be opened as {format_name}: the module {module} is missing. Install afib again."
        )
    return AfibError(
        f"{quoted(name)} cannot be opened as {format_name}: the library {package} is not installed. Other formats "
        f"still open. On the computer that runs afib, run `{_format_install_line(package)}`, and open the file again."
        + _NOTES.get(package, "")
    )


def _format_install_line(package: str) -> str:
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    if find_spec("pip"):
        return f"{python} -m pip install --prefer-binary {package}"
    return f"uv pip install --python {python} {package}"  # uv's environments have no pip
