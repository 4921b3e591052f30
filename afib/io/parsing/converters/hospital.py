"""The rhythm leads of a hospital's ECG file. The patient's details and the machine's reading are left behind."""

import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from ecgdatakit import ChecksumWarning, FileParser


def convert(path: Path) -> Iterator[tuple[str, object]]:
    with path.open("rb") as file:
        is_dicom = file.read(132)[128:] == b"DICM"
    if is_dicom:
        import pydicom

        waveforms = pydicom.dcmread(path).get("WaveformSequence")
        if not waveforms:
            yield "refused.json", "picture"
            return
    with warnings.catch_warnings(record=True, action="always") as raised_warnings:
        record = FileParser.parse(path)
    # Some devices declare zero as their mark of a missing sample, though every trace passes through it.
    padding = waveforms[0].get("WaveformPaddingValue") if is_dicom else None
    pads_with_zero = bool(padding and not any(padding))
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
        samples = np.asarray(lead.samples, np.float32)
        yield f"{index}.npy", np.nan_to_num(samples) if pads_with_zero else samples
