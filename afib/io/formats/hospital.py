"""HL7 aECG, GE MUSE, Philips XML, SCP-ECG, DICOM waveforms and ISHNE, through ecgdatakit."""

import json
import re

import numpy as np

from afib.errors import AfibError, quoted
from afib.io.contents import Contents
from afib.io.parsing import channels, isolation
from afib.io.parsing.cell_values import parse_time_of_day
from afib.io.parsing.channels import Channel

_FORMAT_OF_XML_ROOT = {"AnnotatedECG": "HL7 aECG", "RestingECG": "GE MUSE", "restingecgdata": "Philips XML"}
_XML_ROOT = re.compile(rf"<(?:\w+:)?({'|'.join(_FORMAT_OF_XML_ROOT)})[\s>]".encode())
# Without its preamble, DICOM starts with an early tag of group 2 or 8, and then its type or its short length.
_BARE_DICOM = re.compile(
    rb"DICM\x02\0|[\2\x08]\0[\0-\x20]\0(?:UL|OB|UI|CS|DA|TM|[\2-\x40]\0\0\0[ -~\0]|\x04\0\0\0.{4}[\2\x08]\0)", re.DOTALL
)
_STANDARD_LEADS = ["I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6"]
# The weights of leads I and II in each of the other limb leads (Einthoven and Goldberger).
_DERIVED_LEADS = {"III": (-1, 1), "aVR": (-0.5, -0.5), "aVL": (1, -0.5), "aVF": (-0.5, 1)}
_REFUSALS = {
    "picture": "is DICOM with a picture in it, and no waveform. Export the ECG as a DICOM waveform.",
    "document": "is DICOM with a PDF in it, and no waveform. Save that PDF and give it, or export a DICOM waveform.",
    "no waveform": "is DICOM with no waveform, picture or PDF in it. Export the ECG as a DICOM waveform.",
}
_MAX_CALIBRATION_S = 1.5


def _identify_format(content: bytes) -> str:
    """Name the format; empty if it is none of these."""
    head = content[:4096].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if head.startswith(b"<") and (root := _XML_ROOT.search(head)):
        return _FORMAT_OF_XML_ROOT[root[1].decode()]
    # The first section of an SCP-ECG file lists itself, as starting at byte 7.
    is_scp = content[8:10] == content[22:24] == bytes(2) and content[28:32] == b"\7\0\0\0"
    has_signature = {
        "DICOM": content[128:132] == b"DICM" or bool(_BARE_DICOM.match(content)),
        "ISHNE": content.startswith(b"ISHNE1.0"),
        "SCP-ECG": is_scp,
    }
    return next((name for name, is_present in has_signature.items() if is_present), "")


def matches(content: bytes) -> bool:
    return bool(_identify_format(content))


def read(name: str, content: bytes) -> Contents:
    source = _identify_format(content)
    if source in _FORMAT_OF_XML_ROOT.values() and b"<!ENTITY" in content[: 2**20].replace(b"\0", b""):
        raise AfibError(f"{quoted(name)} declares XML entities, which an ECG has no need of. Export it again.")
    parts = isolation.convert("hospital", source, name, content, _REFUSALS)
    metadata, leads = json.loads(parts["channels.json"]), _add_limb_leads(channels.from_converter(parts))
    leads.sort(
        key=lambda lead: _STANDARD_LEADS.index(lead.label) if lead.label in _STANDARD_LEADS else len(_STANDARD_LEADS)
    )
    # Where some leads were recorded for a few seconds only, their times are not known.
    longest_s = max((len(lead.samples) / lead.fs for lead in leads if lead.fs > 0), default=0)
    full_length_leads = [lead for lead in leads if len(lead.samples) >= 0.99 * longest_s * lead.fs]
    contents = Contents(source, channels.to_tables(name, _remove_calibration_pulse(full_length_leads)))
    contents.time_of_day_s = parse_time_of_day(metadata["time"])
    for table in contents.tables:
        table.signal_hint = "ecg"
    if len(full_length_leads) < len(leads):
        contents.notes.append(
            f"{len(leads) - len(full_length_leads)} leads are shorter than the rest, and were left out."
        )
    if metadata["checksum_failed"]:
        contents.warnings.append("The file does not match its checksum: it was edited or damaged. Look at the trace.")
    return contents


def _add_limb_leads(leads: list[Channel]) -> list[Channel]:
    """Add the four leads that follow from I and II, to a file that stores only the other eight."""
    by_label = {lead.label: lead for lead in leads}
    if by_label.keys() != set(_STANDARD_LEADS) - _DERIVED_LEADS.keys():
        return leads
    lead_i, lead_ii = by_label["I"], by_label["II"]
    if len(lead_i.samples) != len(lead_ii.samples):
        return leads
    return leads + [
        lead_i._replace(label=label, samples=weight_i * lead_i.samples + weight_ii * lead_ii.samples)
        for label, (weight_i, weight_ii) in _DERIVED_LEADS.items()
    ]


def _remove_calibration_pulse(leads: list[Channel]) -> list[Channel]:
    """Cut off a closing pulse that is the same in every lead, as Philips adds."""
    if len(leads) < 3 or len({len(lead.samples) for lead in leads}) > 1:
        return leads
    tail = np.array([lead.samples[-round(_MAX_CALIBRATION_S * leads[0].fs) - 1 :] for lead in leads])
    differing_samples = np.flatnonzero((tail != tail[0]).any(axis=0))
    if not len(differing_samples):
        return leads
    shared_tail = tail[0, differing_samples[-1] + 1 :]
    if not (len(shared_tail) and np.ptp(shared_tail) > 0):
        return leads
    return [lead._replace(samples=lead.samples[: -len(shared_tail)]) for lead in leads]
