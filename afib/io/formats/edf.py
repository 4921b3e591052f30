"""EDF, EDF+ and BDF. The header's patient and recording fields are never looked at."""

import warnings

import numpy as np

from afib.common.arrays import Floats
from afib.errors import AfibError, quoted
from afib.io import limits, vocabulary
from afib.io.contents import Contents, as_samples
from afib.io.parsing import channels
from afib.io.parsing.cell_values import time_of_day
from afib.io.parsing.channels import Channel

_OURS = ("ecg", "motion")
_ALWAYS_ALLOWED = 10**7  # samples, gaps included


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
    try:
        with warnings.catch_warnings(action="ignore"):
            edf = (edfio.read_edf if content[:1] == b"0" else edfio.read_bdf)(content)
            contents.time_of_day_s = time_of_day(content[176:184].decode("latin-1").replace(".", ":"))
            if edf.num_data_records < int(content[236:244]):
                contents.warnings.append("The file is shorter than its header says; the part that is there was read.")
            # A sleep study has dozens of channels. Where some are known by name, only those are converted.
            known = [s for s in edf.signals if vocabulary.parse(f"{s.label} ({s.physical_dimension})").role in _OURS]
            signals = known if any(vocabulary.parse(s.label).role == "ecg" for s in known) else edf.signals
            limits.check_shape(1, sum(len(signal.digital) for signal in signals))
            found = [
                Channel(s.label, s.physical_dimension, s.sampling_frequency, as_samples(s.data, np.float32))
                for s in signals
            ]
            if content[193:197] == b"DF+D" and edf.num_data_records:
                found = _with_gaps(name, found, _onsets_s(content, edf.num_data_records))
    except AfibError:
        raise
    except Exception as error:  # edfio reports damaged input with whatever error it runs into
        raise AfibError(
            f"{quoted(name)} is a damaged EDF file: its header does not fit its data. Export it again."
        ) from error
    contents.tables = channels.to_tables(name, found)
    return contents


def _onsets_s(content: bytes, records: int) -> Floats:
    """Return when each data record starts: the first thing in its annotations. edfio keeps that to itself."""
    count, width = int(content[252:256]), 2 if content[:1] == b"0" else 3
    labels = [content[256 + 16 * index : 272 + 16 * index].strip() for index in range(count)]
    sizes = np.frombuffer(content, "S8", count, 256 + 216 * count).astype(int) * width
    first = 256 * (count + 1) + sizes[: [label[1:] for label in labels].index(b"DF Annotations")].sum()
    starts = first + sizes.sum() * np.arange(records)
    return np.array([float(content[start : start + 32].partition(b"\x14")[0]) for start in starts])


def _with_gaps(name: str, found: list[Channel], onsets_s: Floats) -> list[Channel]:
    """Lay each data record where it belongs, with NaN between."""
    laid: list[Channel] = []
    for channel in found:
        records = channel.samples.reshape(len(onsets_s), -1)
        starts = np.round((onsets_s - onsets_s[0]) * channel.fs)
        if not (np.diff(starts) >= records.shape[1] - 1).all():
            raise AfibError(f"The data records of {quoted(name)} overlap in time. Export it again.")
        if starts[-1] > max(limits.MAX_GAP * records.size, _ALWAYS_ALLOWED):
            raise AfibError(f"{quoted(name)} is almost all gap. Split it at its long gaps, and give one part.")
        limits.check_shape(1, starts[-1] + sum(len(other.samples) for other in laid))
        samples = np.full(int(starts[-1]) + records.shape[1], np.nan, np.float32)
        samples[starts.astype(int)[:, None] + np.arange(records.shape[1])] = records
        laid.append(channel._replace(samples=samples))
    return laid
