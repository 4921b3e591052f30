"""EDF, EDF+ and BDF. The header's patient and recording fields are never looked at."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from afib.common.arrays import Floats
from afib.errors import AfibError, quoted
from afib.io import limits, vocabulary
from afib.io.contents import Contents, as_samples
from afib.io.parsing import channels
from afib.io.parsing.cell_values import parse_time_of_day
from afib.io.parsing.channels import Channel

_ALWAYS_ALLOWED_SAMPLES = 10**7  # gaps included
# Fields of the header, which takes 256 bytes and as many again for each channel.
_START_TIME = slice(176, 184)
_VARIANT = slice(193, 197)  # of "EDF+D" or "BDF+D", for a discontinuous file
_RECORD_COUNT = slice(236, 244)
_CHANNEL_COUNT = slice(252, 256)


def matches(content: bytes) -> bool:
    head = content[:256].replace(b"\0", b" ")
    return (
        head.startswith((b"0       ", b"\xffBIOSEMI")) and head[_CHANNEL_COUNT].strip().isdigit() and b"\n" not in head
    )


def _pad_with_spaces(content: bytes) -> bytes:
    """The standard pads the header's fields with spaces, but some recorders end them with NUL."""
    header_bytes = 256 * (1 + int(content[_CHANNEL_COUNT].replace(b"\0", b" ")))
    if b"\0" not in content[:header_bytes]:
        return content
    return b"".join((content[:header_bytes].replace(b"\0", b" "), memoryview(content)[header_bytes:]))


def read(name: str, content: bytes) -> Contents:
    """Read the channels, as one table for each sampling rate."""
    import edfio

    content = _pad_with_spaces(content)
    limits.check_shape(int(content[_CHANNEL_COUNT]))
    contents = Contents("EDF")
    try:
        with warnings.catch_warnings(action="ignore"):
            edf = (edfio.read_edf if content[:1] == b"0" else edfio.read_bdf)(content)
            contents.time_of_day_s = parse_time_of_day(content[_START_TIME].decode("latin-1").replace(".", ":"))
            if edf.num_data_records < int(content[_RECORD_COUNT]):
                contents.warnings.append("The file is shorter than its header says; the part that is there was read.")
            edf_channels = _convert_signals(edf.signals)
            if content[_VARIANT] == b"DF+D" and edf.num_data_records:
                edf_channels = _insert_gaps(name, edf_channels, _read_record_onsets(content, edf.num_data_records))
    except AfibError:
        raise
    except Exception as error:  # edfio reports damaged input with whatever error it runs into
        raise AfibError(
            f"{quoted(name)} is a damaged EDF file: its header, with {int(content[_CHANNEL_COUNT])} channels and "
            f"{quoted(content[_RECORD_COUNT].decode('latin-1').strip())} data records, does not fit its "
            f"{len(content):,} bytes. Export it again."
        ) from error
    contents.tables = channels.to_tables(name, edf_channels)
    return contents


def _convert_signals(signals: Sequence[Any]) -> list[Channel]:
    """A sleep study has dozens of channels. Where an ECG is known by name, only it and any motion are converted."""
    recognised = [
        signal
        for signal in signals
        if vocabulary.parse(f"{signal.label} ({signal.physical_dimension})").role in ("ecg", "motion")
    ]
    if any(vocabulary.parse(signal.label).role == "ecg" for signal in recognised):
        signals = recognised
    limits.check_shape(1, sum(len(signal.digital) for signal in signals))
    return [
        Channel(signal.label, signal.physical_dimension, signal.sampling_frequency, as_samples(signal.data, np.float32))
        for signal in signals
    ]


def _read_record_onsets(content: bytes, record_count: int) -> Floats:
    """Return when each data record starts: the first thing in its annotations. edfio does not expose that."""
    channel_count = int(content[_CHANNEL_COUNT])
    sample_bytes = 2 if content[:1] == b"0" else 3
    labels = [content[256 + 16 * index : 272 + 16 * index].strip() for index in range(channel_count)]
    annotation_channel = [label[1:] for label in labels].index(b"DF Annotations")  # EDF or BDF
    samples_per_record = np.frombuffer(content, "S8", channel_count, 256 + 216 * channel_count).astype(int)
    bytes_per_record = samples_per_record * sample_bytes
    first_start = 256 * (channel_count + 1) + bytes_per_record[:annotation_channel].sum()
    starts = first_start + bytes_per_record.sum() * np.arange(record_count)
    return np.array([float(content[start : start + 32].partition(b"\x14")[0]) for start in starts])


def _insert_gaps(name: str, edf_channels: list[Channel], onsets_s: Floats) -> list[Channel]:
    """Lay each data record where it belongs, with NaN between."""
    gapped_channels: list[Channel] = []
    for channel in edf_channels:
        records = channel.samples.reshape(len(onsets_s), -1)
        starts = np.round((onsets_s - onsets_s[0]) * channel.fs)
        if not (np.diff(starts) >= records.shape[1] - 1).all():
            raise AfibError(f"The data records of {quoted(name)} overlap in time. Export it again.")
        if starts[-1] > max(limits.MAX_GRID_POINTS_PER_SAMPLE * records.size, _ALWAYS_ALLOWED_SAMPLES):
            raise AfibError(f"{quoted(name)} is almost all gap. Split it at its long gaps, and give one part.")
        limits.check_shape(1, starts[-1] + sum(len(other.samples) for other in gapped_channels))
        samples = np.full(int(starts[-1]) + records.shape[1], np.nan, np.float32)
        samples[starts.astype(int)[:, None] + np.arange(records.shape[1])] = records
        gapped_channels.append(channel._replace(samples=samples))
    return gapped_channels
