"""Hospitals' and laboratories' files."""

import numpy as np
import pytest

import afib
from afib.errors import AfibError
from afib.io import read_files
from tests import documents
from tests.dialects import ECG_MV, PRIVATE_WORDS

# Multiples of four, so that the other limb leads are whole numbers too.
LEAD_I = 4 * np.round(50 * ECG_MV).astype(int)
LEAD_II = 4 * np.round(50 * (0.6 * ECG_MV + np.roll(ECG_MV, 3))).astype(int)
OTHER_LIMB_LEADS = [LEAD_II - LEAD_I, -(LEAD_I + LEAD_II) // 2, LEAD_I - LEAD_II // 2, LEAD_II - LEAD_I // 2]
COUNTS = np.array([LEAD_I, LEAD_II, *OTHER_LIMB_LEADS, *(np.roll(LEAD_I, shift) for shift in range(6))])
WRITERS = {
    "HL7 aECG": documents.write_aecg,
    "GE MUSE": documents.write_muse,
    "DICOM": documents.write_dicom,
    "ISHNE": documents.write_ishne,
}


@pytest.mark.parametrize("source", WRITERS)
def test_each_format_gives_the_same_twelve_leads_and_nothing_private(source):
    recording = read_files({"unnamed": WRITERS[source](COUNTS, 200)})
    assert (recording.source, recording.fs, recording.channels, recording.units[0]) == (
        source,
        200,
        documents.TWELVE_LEADS,
        "mV",
    )
    assert recording.data == pytest.approx(0.005 * COUNTS, abs=1e-5)
    assert not [word for word in PRIVATE_WORDS if word in repr(recording)]


def test_dicom_without_a_waveform_is_refused_as_such():
    with pytest.raises(AfibError, match="no waveform"):
        read_files({"a.dcm": documents.write_dicom(None, 0)})


def test_one_subject_in_three_formats_gives_the_same_samples(data):
    first, *others = (afib.read(data / "devices" / name) for name in ("hl7_aecg.xml", "scp_ecg.scp", "dicom_ecg.dcm"))
    assert (first.data.shape, first.fs, first.channels) == ((12, 5000), 500, documents.TWELVE_LEADS)
    for other in others:
        assert other.data == pytest.approx(first.data, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "leads", "fs", "seconds"),
    [("philips.xml", 12, 500, 10.5), ("ishne.ecg", 3, 200, 1500), ("biopac.acq", 1, 1000, 61.9)],
)
def test_real_files(data, name, leads, fs, seconds):
    """Philips's closing calibration pulse is cut off, and BIOPAC's other channels are left out."""
    recording = afib.read(data / "devices" / name)
    assert (len(recording.channels), recording.fs, recording.duration_s) == (
        leads,
        fs,
        pytest.approx(seconds, abs=0.05),
    )
    assert afib.analyze(recording).verdict == "not_af"


def test_a_flipped_bit_is_told_by_the_checksum(data):
    content = bytearray((data / "devices/scp_ecg.scp").read_bytes())
    content[200] ^= 1
    assert "checksum" in read_files({"a.scp": bytes(content)}).warnings[0]
