"""HL7 aECG, GE MUSE, Philips XML, SCP-ECG, DICOM waveforms and ISHNE, through ecgdatakit."""

import json
import re

import numpy as np

from afib.errors import AfibError, quoted
from afib.io.contents import Contents
from afib.io.parsing import channels, isolation
from afib.io.parsing.cell_values import time_of_day
from afib.io.parsing.channels import Channel

_XML_ROOTS = {"AnnotatedECG": "HL7 aECG", "RestingECG": "GE MUSE", "restingecgdata": "Philips XML"}
_USUAL_ORDER = ["I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6"]
_FROM_I_AND_II = {"III": (-1, 1), "aVR": (-0.5, -0.5), "aVL": (1, -0.5), "aVF": (-0.5, 1)}
_FAULTS = {"picture": "is DICOM with a picture or a PDF in it, and no waveform. Export the ECG as a DICOM waveform."}
_CALIBRATION_S = 1.5


def kind(content: bytes) -> str:
    """Name the format; empty if it is none of these."""
    head = content[:4096].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if head.startswith(b"<") and (root := re.search(rf"<(?:\w+:)?({'|'.join(_XML_ROOTS)})[\s>]".encode(), head)):
        return _XML_ROOTS[root[1].decode()]
    # The first section of an SCP-ECG file lists itself, as starting at byte 7.
    is_scp = content[8:10] == content[22:24] == bytes(2) and content[28:32] == b"\7\0\0\0"
    marks = {"DICOM": content[128:132] == b"DICM", "ISHNE": content.startswith(b"ISHNE1.0"), "SCP-ECG": is_scp}
    return next((name for name, marked in marks.items() if marked), "")


def fits(content: bytes) -> bool:
    return bool(kind(content))


def read(name: str, content: bytes) -> Contents:
    source = kind(content)
    if source in _XML_ROOTS.values() and b"<!ENTITY" in content[: 2**20].replace(b"\0", b""):
        raise AfibError(f"{quoted(name)} declares XML entities, which an ECG has no need of. Export it again.")
    parts = isolation.convert("hospital", source, name, content, _FAULTS)
    facts, leads = json.loads(parts["channels.json"]), _with_limb_leads(channels.converted(parts))
    leads.sort(key=lambda lead: [*_USUAL_ORDER, lead.label].index(lead.label))
    # Where some leads were recorded for a few seconds only, their times are not known.
    longest_s = max((len(lead.samples) / lead.fs for lead in leads if lead.fs > 0), default=0)
    whole = [lead for lead in leads if len(lead.samples) >= 0.99 * longest_s * lead.fs]
    contents = Contents(source, channels.to_tables(name, _without_calibration(whole)))
    contents.time_of_day_s = time_of_day(facts["time"])
    for table in contents.tables:
        table.hint = "ecg"
    if len(whole) < len(leads):
        contents.notes.append(f"{len(leads) - len(whole)} leads are shorter than the rest, and were left out.")
    if facts["unsound"]:
        contents.warnings.append("The file does not match its checksum: it was edited or damaged. Look at the trace.")
    return contents


def _with_limb_leads(leads: list[Channel]) -> list[Channel]:
    """Add the four leads that follow from I and II, to a file that stores only the other eight."""
    named = {lead.label: lead for lead in leads}
    if named.keys() != set(_USUAL_ORDER) - _FROM_I_AND_II.keys() or len(named["I"].samples) != len(named["II"].samples):
        return leads
    one, two = named["I"], named["II"]
    derived = (one._replace(label=n, samples=a * one.samples + b * two.samples) for n, (a, b) in _FROM_I_AND_II.items())
    return [*leads, *derived]


def _without_calibration(leads: list[Channel]) -> list[Channel]:
    """Cut off a closing pulse that is the same in every lead, as Philips adds."""
    if len(leads) < 3 or len({len(lead.samples) for lead in leads}) > 1:
        return leads
    tail = np.array([lead.samples[-round(_CALIBRATION_S * leads[0].fs) - 1 :] for lead in leads])
    count = int(np.r_[(tail == tail[0]).all(axis=0)[::-1], False].argmin())
    pulse = count and np.ptp(tail[0, -count:]) > 0 and count < tail.shape[1]
    return [lead._replace(samples=lead.samples[:-count]) for lead in leads] if pulse else leads
