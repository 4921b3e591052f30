"""The rhythm leads of a hospital's ECG file. The patient's details and the machine's reading are left behind."""

import io
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from ecgdatakit import ChecksumWarning, FileParser

_BARE_DICOM_STARTS = (b"DICM", b"\2\0", b"\x08\0")
_MIN_PADDING_S = 1.0  # of a padding value that the trace also takes. Origin: chosen by hand, not tuned.


def _is_dicom(head: bytes) -> bool:
    is_scp = head[8:10] == head[22:24] == bytes(2) and head[28:32] == b"\7\0\0\0"  # it starts with any two bytes
    return head[128:132] == b"DICM" or (head.startswith(_BARE_DICOM_STARTS) and not is_scp)


def _read_dicom(content: bytes) -> Any:
    import pydicom

    return pydicom.dcmread(io.BytesIO(bytes(128) + content if content.startswith(b"DICM") else content), force=True)


def _parse_dicom(dataset: Any, copy: Path) -> Any:
    """ecgdatakit needs a file with a preamble, and a header that states the encoding."""
    from pydicom import uid

    dataset.preamble = bytes(128)
    if "TransferSyntaxUID" not in dataset.file_meta:
        is_implicit = dataset.original_encoding[0]
        dataset.file_meta.TransferSyntaxUID = uid.ImplicitVRLittleEndian if is_implicit else uid.ExplicitVRLittleEndian
    dataset.save_as(copy)
    return FileParser.parse(copy)


def _parse_padded_dicom(dataset: Any, copy: Path) -> Any:
    """Some devices mark a missing sample by a value, such as zero, through which every trace passes."""
    record = _parse_dicom(dataset, copy)
    if not any(np.isnan(lead.samples).any() for lead in record.leads):
        return record
    for group in dataset.WaveformSequence:
        group.pop("WaveformPaddingValue", None)
    for lead, unpadded in zip(record.leads, _parse_dicom(dataset, copy).leads, strict=True):
        is_padding, values = np.isnan(lead.samples), unpadded.samples
        if not is_padding.any() or is_padding.all():
            continue
        margin = np.ptp(values[~is_padding]) / 10
        if values[~is_padding].min() - margin <= values[is_padding][0] <= values[~is_padding].max() + margin:
            for start, end in np.flatnonzero(np.diff(is_padding, prepend=False, append=False)).reshape(-1, 2):
                if end - start < _MIN_PADDING_S * lead.sampling_rate:
                    lead.samples[start:end] = values[start:end]
    return record


def convert(path: Path) -> Iterator[tuple[str, object]]:
    with warnings.catch_warnings(record=True, action="always") as raised_warnings:
        with path.open("rb") as file:
            is_dicom = _is_dicom(file.read(132))
        dataset: Any = _read_dicom(path.read_bytes()) if is_dicom else None
        if is_dicom and not dataset.get("WaveformSequence"):
            kinds = {"picture": "PixelData", "document": "EncapsulatedDocument"}
            yield "refused.json", next((kind for kind, tag in kinds.items() if tag in dataset), "no waveform")
            return
        record = _parse_padded_dicom(dataset, path.with_name("copy.dcm")) if is_dicom else FileParser.parse(path)
    start = record.recording.date
    yield (
        "channels.json",
        {
            "channels": [(lead.label, lead.units, float(lead.sampling_rate)) for lead in record.leads],
            "time": f"{start:%H:%M:%S}" if start and start.tzname() != "UTC" else "",
            "checksum_failed": any(issubclass(warning.category, ChecksumWarning) for warning in raised_warnings or ()),
        },
    )
    for index, lead in enumerate(record.leads):
        yield f"{index}.npy", np.asarray(lead.samples, np.float32)
