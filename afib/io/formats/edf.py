"""EDF, EDF+ and BDF. The header's patient and recording fields are never looked at."""

import warnings

import numpy as np

from afib.errors import AfibError, quoted
from afib.io import limits, vocabulary
from afib.io.contents import Contents, Table, as_samples
from afib.io.parsing.cell_values import time_of_day


def fits(content: bytes) -> bool:
    return (
        content.startswith((b"0       ", b"\xffBIOSEMI"))
        and content[252:256].strip().isdigit()
        and b"\n" not in content[:256]
    )


def read(name: str, content: bytes) -> Contents:
    """Read the channels, as one table for each sampling rate."""
    import edfio

    limits.check_shape(int(content[252:256]))
    contents = Contents("EDF")
    tables: dict[float, Table] = {}
    try:
        with warnings.catch_warnings(action="ignore"):
            edf = (edfio.read_edf if content[:1] == b"0" else edfio.read_bdf)(content)
            if content[193:197] == b"DF+D" and not edf.is_continuous:
                raise AfibError(f"{quoted(name)} is a discontinuous EDF+. Split it at its gaps, and give one part.")
            contents.time_of_day_s = time_of_day(content[176:184].decode("latin-1").replace(".", ":"))
            if edf.num_data_records < int(content[236:244]):
                contents.warnings.append("The file is shorter than its header says; the part that is there was read.")
            # A sleep study has dozens of channels. Where some are known by name, only those are converted.
            known = [signal for signal in edf.signals if vocabulary.parse(signal.label).role in ("ecg", "motion")]
            signals = [signal for signal in known or edf.signals if not vocabulary.is_private(signal.label)]
            limits.check_shape(1, sum(len(signal.digital) for signal in signals))
            for index, signal in enumerate(signals):
                table = tables.setdefault(signal.sampling_frequency, Table(name, {}, fs=signal.sampling_frequency))
                label = (
                    signal.label
                    if [s.label for s in signals].count(signal.label) == 1
                    else f"{signal.label} {index + 1}"
                )
                table.columns[f"{label} ({signal.physical_dimension})"] = as_samples(signal.data, np.float32)
    except AfibError:
        raise
    except Exception as error:  # edfio reports damaged input with whatever error it runs into
        raise AfibError(
            f"{quoted(name)} is a damaged EDF file: its header does not fit its data. Export it again."
        ) from error
    contents.tables = [
        table for rate, table in tables.items() if 0 < rate < np.inf and len(next(iter(table.columns.values())))
    ]
    if not contents.tables:
        raise AfibError(f"{quoted(name)} holds no samples, only a header or annotations. Export the signals too.")
    return contents
